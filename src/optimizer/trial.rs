//! Trial simulations of a plan in the scenario as it is assumed, from its own start. They use
//! streams that the reported run does not.
//!
//! All trials of one round share their streams (common random numbers), so the differences between
//! plans are far surer than their values.

use super::Problem;
use super::sample::Sample;
use crate::engine::{EngineChoice, Setup, Simulator, Warmup, event_rate};
use crate::model::{Schedule, Start};
use crate::monitor::Monitor;
use crate::numeric::SampleMean;
use crate::programme::Programme;
use crate::{Result, theory};

/// Events in a trial of the first round. Each later round has four times as many.
const PILOT_EVENTS: f64 = 150_000.0;
/// Events in a probe, which need only tell whether a plan is far over its budget.
const PROBE_EVENTS: f64 = 2_000.0;
/// The warm-up stops at this many events a person, unless the horizon is longer.
const WARMUP_EVENTS: f64 = 100.0;
/// A trial of the long run shares its events among about this many replications.
const LONG_RUN_REPLICATIONS: f64 = 16.0;
const FEWEST_REPLICATIONS: u32 = 4;
/// Where people mix, a trial that decides the spend or the winner should see this many infections
/// from outside in all, so that some replications have an outbreak and some do not.
const SEEDS_IN_A_TRIAL: f64 = 48.0;
/// The first round that decides either.
const FIRST_DECIDING_ROUND: u16 = 2;
const MOST_REPLICATIONS: u32 = 200_000;
/// Tuning streams from here on are this file's. Those below are for `spread`.
const FIRST_STREAMS: u16 = 1 << 15;

/// Runs trials of plans that are to be compared.
pub(super) struct Trials<'a> {
    pub problem: &'a Problem,
    /// The plan that sets the length of every trial, so that all plans get the same.
    pub reference: &'a [Schedule],
    pub monitor: &'a dyn Monitor,
    /// The people who stand for a very large crowd.
    sample: Option<Sample>,
}

/// What each replication of a trial measured.
#[derive(Debug, Default)]
pub(super) struct Trial {
    /// The objective.
    pub errors: Vec<f64>,
    /// Per unit time.
    pub tests: Vec<f64>,
}

/// Where a trial's replications begin, and how long they last.
struct Span {
    start: Start,
    warmup: f64,
    horizon: f64,
}

impl<'a> Trials<'a> {
    pub fn new(problem: &'a Problem, reference: &'a [Schedule], monitor: &'a dyn Monitor) -> Self {
        Self { problem, reference, monitor, sample: Sample::of(problem) }
    }

    /// Simulates `plan`. Each round is four times as long as the one before, on fresh streams.
    pub fn run(&self, plan: &[Schedule], round: u16) -> Result<Trial> {
        let events = PILOT_EVENTS * f64::from(4_u32.pow(round.into()));
        self.simulate(plan, round, events)
    }

    /// Roughly the tests per unit time, from a trial so short that even a wasteful plan is soon
    /// done.
    pub fn probe_tests(&self, plan: &[Schedule]) -> Result<f64> {
        let trial = self.simulate(plan, 0, PROBE_EVENTS)?;
        Ok(SampleMean::of(&trial.tests).mean)
    }

    fn simulate(&self, plan: &[Schedule], round: u16, events: f64) -> Result<Trial> {
        let Some(sample) = &self.sample else {
            return self.simulate_everyone(plan, round, events);
        };
        let reference = &sample.part_of(self.reference);
        let on_sample =
            Trials { problem: &sample.problem, reference, monitor: self.monitor, sample: None };
        let mut trial = on_sample.simulate_everyone(&sample.part_of(plan), round, events)?;

        let tests_per_test = sample.tests_per_test(self.problem, plan);
        for tests in &mut trial.tests {
            *tests *= tests_per_test;
        }
        Ok(trial)
    }

    fn simulate_everyone(&self, plan: &[Schedule], round: u16, events: f64) -> Result<Trial> {
        let Span { start, warmup, horizon } = self.span(plan, events);
        let setup = Setup {
            // A trial takes the assumed model for the truth.
            truth: &self.problem.model,
            programme: Programme::Rates(plan),
            hospital: None,
            start: &start,
            warmup,
            horizon,
            streams: self.problem.streams.for_tuning(FIRST_STREAMS + round),
            per_person: false,
            with_lags: false,
            bins: 0,
            by_stage: false,
            monitor: self.monitor,
        };
        let events_each = Setup { programme: Programme::Rates(self.reference), ..setup }.events();
        let wanted = (events / events_each).max(self.replications_for_seeds(round));
        let count = wanted.clamp(FEWEST_REPLICATIONS.into(), MOST_REPLICATIONS.into()) as u32;

        let simulator = Simulator::new(setup, EngineChoice::Queue);
        let batch_size = simulator.batch_size().max(FEWEST_REPLICATIONS);
        let mut trial = Trial::default();
        for first in (0..count).step_by(batch_size as usize) {
            let batch = simulator.run(first..count.min(first + batch_size))?;
            for replication in batch.replications {
                trial.errors.push(self.problem.goal.value(&replication.whole.mean));
                trial.tests.push(replication.whole.mean.tests);
            }
        }
        Ok(trial)
    }

    /// A large crowd has events enough in a few replications, but with few first cases all of those
    /// may die out by chance.
    fn replications_for_seeds(&self, round: u16) -> f64 {
        let problem = self.problem;
        match &problem.outbreak {
            Some(outbreak) if problem.model.has_mixing() && round >= FIRST_DECIDING_ROUND => {
                let seeds = problem.cases_from_outside(outbreak.warmup + outbreak.horizon);
                SEEDS_IN_A_TRIAL / seeds.max(1.0)
            }
            _ => 0.0,
        }
    }

    fn span(&self, plan: &[Schedule], events: f64) -> Span {
        if let Some(outbreak) = &self.problem.outbreak {
            let start = Start::Healthy(outbreak.first_cases.clone());
            return Span { start, warmup: outbreak.warmup, horizon: outbreak.horizon };
        }

        let model = &self.problem.model;
        let rate = event_rate(model, self.reference);
        let longest_horizon = 1e3 * model.default_horizon();
        let horizon = (events / LONG_RUN_REPLICATIONS / rate).min(longest_horizon);

        let longest_warmup = horizon.max(WARMUP_EVENTS * plan.len() as f64 / rate);
        let warmup = Warmup::choose(model, self.reference, horizon).length.min(longest_warmup);
        Span { start: Start::Steady(theory::start(model, plan)), warmup, horizon }
    }
}
