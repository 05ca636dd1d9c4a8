//! A point with its plan, its exact values and its start: all that comes before simulation.

use crate::Result;
use crate::engine::{Setup, Warmup, Window};
use crate::model::{Averages, Start};
use crate::optimizer::{self, Policy, Problem, Solution};
use crate::scenario::{Point, StartKind};
use crate::streams::Streams;
use crate::theory::{self, Prediction};
use std::sync::Arc;

pub(super) fn solve(point: &Point, policy: Option<&dyn Policy>) -> Result<Solution> {
    let streams = Streams::new(point.simulation.seed);
    let problem = Problem { model: point.model.clone(), goal: point.goal, streams };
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
    /// The exact values for the whole population.
    pub theory: Window,
    start: Start,
    pub warmup: Warmup,
}

impl Planned {
    pub(super) fn new(point: Point, policy: Option<&dyn Policy>, solution: Arc<Solution>) -> Self {
        let (model, plan, simulation) = (&point.model, &solution.schedules, point.simulation);
        let mut prediction = theory::predict(model, plan);
        let mean = prediction.people.iter().copied().sum::<Averages>().over(plan.len());
        let theory = Window { mean, both_infected: prediction.both_infected };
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
        Self { point, policy, solution, prediction, theory, start, warmup }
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
