//! A point with its plan, its exact values and its start: all that comes before simulation.

use crate::Result;
use crate::engine::{Setup, Warmup, Window};
use crate::model::{Outbreak, Start, TwoState};
use crate::optimizer::{self, Policy, Problem, Solution};
use crate::scenario::{Point, Simulation, StartKind};
use crate::streams::Streams;
use crate::theory::{self, Prediction};
use std::sync::Arc;

pub(super) fn problem(point: &Point) -> Problem {
    let Simulation { start, first_cases, warmup, horizon, seed, .. } = point.simulation;
    let outbreak = (start == StartKind::Healthy).then(|| Outbreak {
        first_cases,
        warmup: warmup.unwrap_or(0.0),
        horizon,
    });
    Problem::new(point.model.clone(), point.goal, outbreak, Streams::new(seed))
}

pub(super) fn solve(point: &Point, policy: Option<&dyn Policy>) -> Result<Solution> {
    let problem = problem(point);
    match policy {
        Some(policy) => optimizer::solve_with(&problem, policy),
        None => optimizer::solve(&problem, &point.policy),
    }
}

#[derive(Debug)]
pub(crate) struct Planned {
    pub point: Point,
    /// The policy's name.
    pub policy: String,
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
    pub(super) fn new(point: Point, policy: Option<&dyn Policy>, solution: Arc<Solution>) -> Self {
        let (model, plan, simulation) = (&point.model, &solution.schedules, point.simulation);
        let mut prediction = theory::predict(model, plan);
        let theory = Window {
            mean: theory::mean(&prediction.people),
            both_infected: prediction.both_infected,
        };
        let steady = std::mem::take(&mut prediction.start);
        let start = match simulation.start {
            StartKind::Steady => Start::Steady(steady),
            StartKind::Healthy => Start::Healthy { first_cases: simulation.first_cases },
        };
        let warmup = match simulation.warmup {
            None if simulation.start == StartKind::Steady && !prediction.start_is_exact => {
                Warmup::choose(model, plan, simulation.horizon)
            }
            given => Warmup { needed: 0.0, length: given.unwrap_or(0.0) },
        };
        let policy = policy.map_or(point.policy.kind.name(), Policy::name).to_owned();
        Self {
            nearest: model.nearest(),
            point,
            policy,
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
            start: &self.start,
            warmup: self.warmup.length,
            horizon: simulation.horizon,
            streams: Streams::new(simulation.seed),
            per_person: output.people || roster.groups.is_some(),
            bins: output.timeline,
        }
    }
}
