//! When a schedule takes samples.
//!
//! Most tests change nothing, so the next one that may is drawn directly: after an exponential wait
//! under Poisson timing, and after a geometric number of others under periodic timing.

use super::agent::Timer;
use super::observer::{EventKind, Observer};
use super::simulation::Simulation;
use crate::engine::{Setup, draw};
use crate::model::Timing;
use crate::streams::Stream;

/// Which results can change a label.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Eventful {
    /// Results arrive in order, so one that repeats the last can change nothing.
    Changes,
    /// No result ends a timed isolation.
    Positives,
    /// A report may come while a result is under way, and then any result may undo it.
    All,
}

pub(super) struct Sampling {
    pub eventful: Eventful,
    /// A result due at the instant of a periodic sample comes first. The two times are sums that
    /// round differently, so the result is brought forward by this, which is more than their rounding.
    pub head_start: f64,
    /// For each stage and last result: the chance of an eventful test, and −1/ln(1 − chance).
    odds: Vec<[(f64, f64); 2]>,
}

impl Sampling {
    pub fn new(&Setup { truth: model, programme, warmup, horizon, .. }: &Setup) -> Self {
        let may_tie = model.timing == Timing::Periodic
            && model.default_assay().delay > 0.0
            && programme.protocol().is_none();
        let head_start = if may_tie { 64.0 * f64::EPSILON * (warmup + horizon) } else { 0.0 };
        let eventful = match model.isolation.length {
            Some(_) => Eventful::Positives,
            None if model.illness.has_reports() && model.default_assay().delay > 0.0 => {
                Eventful::All
            }
            None => Eventful::Changes,
        };
        let odds = |stage, last: bool| {
            let chance = if eventful == Eventful::All {
                1.0
            } else {
                model.result_chance(crate::model::AssayId::DEFAULT, stage, !last)
            };
            (chance, libm::log1p(-chance).abs().recip())
        };
        let stages = 0..model.illness.stages.len();
        Self {
            eventful,
            head_start,
            odds: stages.map(|stage| [odds(stage, false), odds(stage, true)]).collect(),
        }
    }
}

/// A person's next test that changes nothing. It has its own stream, so that it changes no history.
pub(super) struct Uneventful {
    pub time: f64,
    /// The periodic ones that came before it since the last change.
    count: f64,
    stream: Stream,
}

impl Uneventful {
    pub fn new(stream: Stream) -> Self {
        Self { time: f64::INFINITY, count: 0.0, stream }
    }
}

impl<O: Observer> Simulation<'_, O> {
    /// Sets a person's test timer from their present status.
    #[inline(always)]
    pub fn plan_sample(&mut self, who: usize) {
        let (rate, (chance, mean_run)) = (self.test_rate(who), self.odds(who));
        let agent = &mut self.agents[who];
        agent.timers[Timer::Sample as usize] = match self.setup.truth.timing {
            Timing::Poisson => self.now + draw::wait(&mut agent.testing, rate * chance),
            Timing::Periodic if rate == 0.0 => {
                agent.next_sample = f64::INFINITY;
                f64::INFINITY
            }
            Timing::Periodic => {
                // Time must move on, even if the interval is lost in rounding.
                agent.next_sample = (agent.last_sample + rate.recip())
                    .max(agent.last_sample.next_up())
                    .max(self.now + self.engine.sampling.head_start);
                agent.next_sample
                    + (draw::exponential(&mut agent.testing) * mean_run).floor() * rate.recip()
            }
        };
        self.plan_uneventful_sample(who, 0.0);
    }

    #[inline(always)]
    pub fn sample(&mut self, who: usize) {
        if self.setup.truth.timing == Timing::Periodic {
            self.count_samples(who, self.samples_until(who, self.now).round() + 1.0);
            self.agents[who].last_sample = self.now;
        }
        let positive = match self.engine.sampling.eventful {
            Eventful::Changes => {
                self.agents[who].last_result ^= true;
                self.agents[who].last_result
            }
            Eventful::Positives => true,
            Eventful::All => {
                draw::uniform(&mut self.agents[who].testing) < self.chance_positive(who)
            }
        };
        let before = self.statuses[who].state;
        self.send_result(who, positive);
        // An instant change of label has already set the timer.
        if self.statuses[who].state == before {
            self.plan_sample(who);
        }
    }

    pub fn chance_positive(&self, who: usize) -> f64 {
        self.setup.truth.result_chance(
            crate::model::AssayId::DEFAULT,
            self.statuses[who].stage(),
            true,
        )
    }

    /// Counts the uneventful periodic samples before now, as their rate or chances are about to change.
    #[inline(always)]
    pub fn count_skipped_samples(&mut self, who: usize) {
        if self.agents[who].next_sample < self.now {
            let eventful = self.samples_until(who, self.agents[who].timers[Timer::Sample as usize]);
            self.count_samples(who, self.samples_until(who, self.now).ceil().min(eventful.round()));
        }
    }

    #[inline(always)]
    fn count_samples(&mut self, who: usize, count: f64) {
        let interval = self.test_rate(who).recip();
        let first = std::mem::replace(&mut self.agents[who].next_sample, f64::INFINITY);
        self.agents[who].last_sample = first + (count - 1.0) * interval;
        self.tell(who, EventKind::Samples { first, count, interval });
    }

    /// The intervals from the first sample that is not yet counted to `time`.
    #[inline(always)]
    fn samples_until(&self, who: usize, time: f64) -> f64 {
        (time - self.agents[who].next_sample) * self.test_rate(who)
    }

    pub fn uneventful_sample(&mut self, who: usize) {
        self.send_result(who, self.agents[who].last_result);
        self.plan_uneventful_sample(who, self.uneventful[who].count + 1.0);
    }

    #[inline(always)]
    fn plan_uneventful_sample(&mut self, who: usize, count: f64) {
        if !O::HEARS_EVERY_TEST {
            return;
        }
        let (rate, (chance, _), tests) =
            (self.test_rate(who), self.odds(who), self.setup.truth.default_assay());
        let eventful = self.samples_until(who, self.agents[who].timers[Timer::Sample as usize]);
        let own = &mut self.uneventful[who];
        own.count = count;
        own.time = match self.setup.truth.timing {
            // None is listed from the warm-up, unless its result arrives in the measured time.
            Timing::Poisson => {
                self.now.max(-tests.delay) + draw::wait(&mut own.stream, rate * (1.0 - chance))
            }
            Timing::Periodic if count < eventful.round() => {
                self.agents[who].next_sample + count * rate.recip()
            }
            Timing::Periodic => f64::INFINITY,
        };
    }

    #[inline(always)]
    fn test_rate(&self, who: usize) -> f64 {
        self.schedule(who).rate(self.statuses[who].state.labelled())
    }

    #[inline(always)]
    fn odds(&self, who: usize) -> (f64, f64) {
        self.engine.sampling.odds[self.statuses[who].stage()]
            [usize::from(self.agents[who].last_result)]
    }
}
