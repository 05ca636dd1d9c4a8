//! What a plan does in the scenario itself, from its own start: exactly where that is cheap, and
//! otherwise by simulating it on streams that the reported run does not use.

use super::Problem;
use crate::engine::{EngineChoice, Setup, Simulator, Warmup, event_rate};
use crate::model::{Averages, Schedule, Start};
use crate::numeric::SampleMean;
use crate::programme::Programme;
use crate::theory;

/// Events in a trial of the first round. Each later round has four times as many.
const PILOT_EVENTS: f64 = 150_000.0;
/// Events in a probe, which need only tell whether a plan is far over its budget.
const PROBE_EVENTS: f64 = 2_000.0;
/// The warm-up stops at this many events a person, unless the horizon is longer.
const WARMUP_EVENTS: f64 = 100.0;
const FEWEST_REPLICATIONS: f64 = 4.0;
const MOST_REPLICATIONS: f64 = 200_000.0;
/// Tuning streams from here on are this file's.
const FIRST_STREAMS: u16 = 1 << 15;
/// Up to this many different people, theory follows an outbreak faster than a simulation does.
const FEW_KINDS: usize = 64;

/// The objective and the tests per unit time of each replication.
#[derive(Default)]
pub(super) struct Trial {
    pub errors: Vec<f64>,
    pub tests: Vec<f64>,
}

/// The means over people, NaN where theory does not know them. `None` where it is not worth asking.
pub(super) fn exact(problem: &Problem, plan: &[Schedule]) -> Option<Averages> {
    let model = &problem.model;
    let Some(outbreak) = &problem.outbreak else { return Some(theory::means_briefly(model, plan)) };
    let own = |person: usize| (model.people[person], plan[person]);
    let changes = (1..plan.len()).filter(|&person| own(person) != own(person - 1)).count();
    let is_cheap = model.spread().is_none() && changes < FEW_KINDS;
    is_cheap.then(|| theory::mean(&theory::predict_outbreak(model, Some(plan), outbreak, 0).people))
}

/// The objective, or NaN where theory does not give it cheaply.
pub(super) fn exact_error(problem: &Problem, plan: &[Schedule]) -> f64 {
    exact(problem, plan).map_or(f64::NAN, |means| problem.goal.value(&means))
}

/// Simulates a plan. The length of the trial comes from `yardstick`, so that rivals share it.
pub(super) fn run(
    problem: &Problem,
    plan: &[Schedule],
    yardstick: &[Schedule],
    round: u16,
) -> Trial {
    let events = PILOT_EVENTS * f64::from(1_u32 << (2 * round));
    simulate(problem, plan, yardstick, round, events)
}

/// Roughly the tests per unit time, from a trial so short that even a wasteful plan is soon done.
pub(super) fn probe(problem: &Problem, plan: &[Schedule], yardstick: &[Schedule]) -> f64 {
    let Trial { tests, .. } = simulate(problem, plan, yardstick, 0, PROBE_EVENTS);
    SampleMean::of(&tests).mean
}

fn simulate(
    problem: &Problem,
    plan: &[Schedule],
    yardstick: &[Schedule],
    round: u16,
    events: f64,
) -> Trial {
    let model = &problem.model;
    let (start, warmup, horizon) = match &problem.outbreak {
        Some(outbreak) => {
            (Start::Healthy(outbreak.first_cases.clone()), outbreak.warmup, outbreak.horizon)
        }
        None => {
            let rate = event_rate(model, yardstick);
            let horizon =
                (events / 16.0 / rate).min(1e3 * model.nearest_two_state().default_horizon());
            let affordable = horizon.max(WARMUP_EVENTS * plan.len() as f64 / rate);
            (
                Start::Steady(theory::start(model, plan)),
                Warmup::choose(model, yardstick, horizon).length.min(affordable),
                horizon,
            )
        }
    };
    let setup = Setup {
        truth: model,
        programme: Programme::Rates(plan),
        start: &start,
        warmup,
        horizon,
        streams: problem.streams.for_tuning(FIRST_STREAMS + round),
        per_person: false,
        bins: 0,
        monitor: &(),
    };
    let wanted = events / Setup { programme: Programme::Rates(yardstick), ..setup }.events();
    let count = wanted.clamp(FEWEST_REPLICATIONS, MOST_REPLICATIONS) as u32;
    let simulator = Simulator::new(setup, EngineChoice::Queue);
    let batch_size = simulator.batch_size().max(FEWEST_REPLICATIONS as u32);
    let mut trial = Trial::default();
    for first in (0..count).step_by(batch_size as usize) {
        for replication in simulator
            .run(first..count.min(first + batch_size))
            .expect("nothing cancels a trial")
            .replications
        {
            trial.errors.push(problem.goal.value(&replication.whole.mean));
            trial.tests.push(replication.whole.mean.tests);
        }
    }
    trial
}
