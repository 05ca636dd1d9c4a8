//! A point with its plan, its exact values and its start: all that comes before simulation.

use crate::engine::{Setup, Warmup, Window};
use crate::lists::{Chooser, ListPolicy, Lists};
use crate::model::{FirstCases, Outbreak, Schedule, Start, TwoState};
use crate::optimizer::{self, Policy, PolicyKind, Problem, Solution};
use crate::scenario::{Point, Simulation, StartKind};
use crate::streams::Streams;
use crate::theory::{self, Prediction};
use crate::{Error, Result};
use std::sync::Arc;

pub(super) fn problem(point: &Point) -> Problem {
    let Simulation { start, first_cases, warmup, horizon, seed, .. } = point.simulation;
    let outbreak = (start == StartKind::Healthy).then(|| Outbreak {
        first_cases: FirstCases { count: first_cases, named: point.named_cases.clone() },
        warmup: warmup.unwrap_or(0.0),
        horizon,
    });
    Problem::new(point.model.clone(), point.goal, outbreak, Streams::new(seed))
}

/// The policy that a study follows.
#[derive(Clone, Default)]
pub(crate) enum Followed<'a> {
    #[default]
    Scenarios,
    Rates(&'a dyn Policy),
    Lists(Arc<dyn ListPolicy>),
}

impl Followed<'_> {
    pub(super) fn solve(&self, point: &Point) -> Result<Solution> {
        let problem = problem(point);
        match self {
            Self::Scenarios => optimizer::solve(&problem, &point.policy),
            Self::Rates(policy) => optimizer::solve_with(&problem, *policy),
            Self::Lists(_) if point.goal.budget.is_none() => {
                Err(Error::input("a list policy needs policy.budget"))
            }
            Self::Lists(_) => Ok(optimizer::listed(&problem, &point.policy.rounds)),
        }
    }

    fn name<'a>(&'a self, point: &Point) -> &'a str {
        match self {
            Self::Scenarios => point.policy.kind.name(),
            Self::Rates(policy) => policy.name(),
            Self::Lists(policy) => policy.name(),
        }
    }

    /// `None` for a policy of rates. See [`Lists::new`] for `shows_beliefs`.
    pub fn lists(&self, point: &Point, shows_beliefs: bool) -> Option<Lists> {
        let chooser = match (self, point.policy.kind) {
            (Self::Lists(policy), _) => Chooser::Custom(policy.clone()),
            (Self::Scenarios, PolicyKind::Adaptive) => Chooser::Adaptive,
            (Self::Scenarios, PolicyKind::Rota) => Chooser::Rota,
            _ => return None,
        };
        let (outbreak, rounds) = (problem(point).outbreak, point.policy.rounds.clone());
        Some(Lists::new(
            &point.model,
            &point.goal,
            outbreak.as_ref(),
            rounds,
            chooser,
            shows_beliefs,
        ))
    }
}

#[derive(Debug)]
pub(crate) struct Planned {
    pub point: Point,
    /// The policy's name.
    pub policy: String,
    pub lists: Option<Lists>,
    pub solution: Arc<Solution>,
    /// Its `start` has moved to this struct's.
    pub prediction: Prediction,
    /// For rough counts of events.
    pub nearest: TwoState,
    /// The exact values for the whole population.
    pub theory: Window,
    start: Start,
    pub warmup: Warmup,
}

impl Planned {
    pub(super) fn new(point: Point, policy: &Followed, solution: Arc<Solution>) -> Self {
        let (model, plan, simulation) = (&point.model, &solution.schedules, point.simulation);
        let lists = policy.lists(&point, false);
        let outbreak = problem(&point).outbreak;
        let mut prediction = match (&outbreak, &lists) {
            (Some(outbreak), _) => theory::predict_outbreak(
                model,
                lists.is_none().then_some(plan),
                outbreak,
                point.output.timeline,
            ),
            (None, Some(_)) => theory::predict_illness(model),
            (None, None) => theory::predict(model, plan),
        };
        let theory = Window {
            mean: theory::mean(&prediction.people),
            both_infected: prediction.both_infected,
        };
        let steady = std::mem::take(&mut prediction.start);
        let start =
            outbreak.map_or(Start::Steady(steady), |outbreak| Start::Healthy(outbreak.first_cases));
        let warmup = match simulation.warmup {
            None if simulation.start == StartKind::Steady && !prediction.start_is_exact => {
                // A list settles about as fast as equal rates would.
                let rate = lists.as_ref().map(|lists| {
                    (lists.budget / plan.len() as f64).min(lists.rounds.interval.recip())
                });
                let alike = rate.map(|rate| vec![Schedule::rates(rate, rate); plan.len()]);
                Warmup::choose(model, alike.as_ref().unwrap_or(plan), simulation.horizon)
            }
            given => Warmup { needed: 0.0, length: given.unwrap_or(0.0) },
        };
        let policy = policy.name(&point).to_owned();
        Self {
            nearest: model.nearest(),
            point,
            policy,
            lists,
            solution,
            prediction,
            theory,
            start,
            warmup,
        }
    }

    pub fn setup(&self) -> Setup<'_> {
        let Point { model, simulation, output, roster, .. } = &self.point;
        Setup {
            model,
            plan: &self.solution.schedules,
            lists: self.lists.as_ref(),
            start: &self.start,
            warmup: self.warmup.length,
            horizon: simulation.horizon,
            streams: Streams::new(simulation.seed),
            per_person: self.lists.is_some() || output.people || roster.groups.is_some(),
            bins: output.timeline,
            monitor: &(),
        }
    }
}
