//! A quick steady-state simulation, for policies that tune their plans.

use super::{Choice, Setup, Simulator, Warmup, event_rate};
use crate::model::{Averages, Model, Schedule, Start, SteadyStart};
use crate::streams::Streams;

const REPLICATIONS: u32 = 4;

/// Simulates about `events` measured events after a warm-up, from the nearest known `start`.
/// Returns the means over people, but the total of tests.
pub(crate) fn estimate(
    model: &Model,
    plan: &[Schedule],
    start: SteadyStart,
    streams: Streams,
    events: f64,
) -> Averages {
    let horizon = events / f64::from(REPLICATIONS) / event_rate(model, plan);
    let horizon = if horizon.is_finite() { horizon } else { model.default_horizon() };
    let warmup = Warmup::choose(model, plan, horizon).length;
    let start = &Start::Steady(start);
    let setup = Setup { model, plan, start, warmup, horizon, streams, per_person: false, bins: 0 };
    let runs = Simulator::new(setup, Choice::Auto).run(0..REPLICATIONS).replications;
    let share = f64::from(REPLICATIONS).recip();
    runs.iter().map(|run| run.whole.mean).sum::<Averages>() * share
}
