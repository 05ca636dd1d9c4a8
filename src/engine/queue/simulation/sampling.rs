//! The samples of a plan of rates, by thinning.
//!
//! Most tests change nothing, so the next one that may is drawn directly: after an exponential wait
//! under Poisson timing, and after a geometric number of others under periodic timing.
//!
//! Refusals only lower a Poisson rate. Periodic samples are counted one by one, so for someone who
//! may refuse, the refusals are what is skipped, and every sample that they give is drawn.

use super::Simulation;
use super::agent::Timer;
use crate::engine::draw;
use crate::engine::queue::eventful::{EventfulChance, EventfulResults};
use crate::engine::queue::observer::{EventKind, Observer};
use crate::model::{AssayId, Timing};

impl<O: Observer> Simulation<'_, O> {
    /// Sets a person's sample timer from their present status.
    #[inline(always)]
    pub(super) fn plan_sample(&mut self, who: usize) {
        let time = match self.setup.truth.timing {
            Timing::Poisson => {
                let rate = self.test_rate(who) * self.eventful_chance(who).chance;
                self.now + draw::wait(&mut self.agents[who].testing_stream, rate)
            }
            Timing::Periodic => self.draw_periodic_sample(who),
        };
        self.set_timer(who, Timer::Sample, time);
        self.plan_uneventful_sample(who, 0.0);
    }

    /// The time of the next periodic sample that is not skipped.
    #[inline(always)]
    fn draw_periodic_sample(&mut self, who: usize) -> f64 {
        let rate = self.asked_rate(who);
        if rate == 0.0 {
            self.agents[who].first_uncounted_sample = f64::INFINITY;
            return f64::INFINITY;
        }
        let EventfulChance { geometric_scale, .. } = if self.skips_refusals(who) {
            EventfulChance::new(self.person(who).uptake)
        } else {
            self.eventful_chance(who)
        };

        let interval = rate.recip();
        let agent = &mut self.agents[who];
        // Time must move on, even if the interval is lost in rounding.
        agent.first_uncounted_sample = (agent.last_counted_sample + interval)
            .max(agent.last_counted_sample.next_up())
            .max(self.now + self.world.eventful.result_head_start);
        let skipped = (draw::exponential(&mut agent.testing_stream) * geometric_scale).floor();
        agent.first_uncounted_sample + skipped * interval
    }

    #[inline(always)]
    pub(super) fn take_eventful_sample(&mut self, who: usize) {
        let mut results = self.world.eventful.results;
        if self.setup.truth.timing == Timing::Periodic {
            let skipped = self.intervals_until(who, self.now).round();
            self.count_periodic_samples(who, skipped + 1.0);
            self.agents[who].last_counted_sample = self.now;
        }
        if self.skips_refusals(who) {
            let interval = self.asked_rate(who).recip();
            self.tell_observer(who, EventKind::Samples { first: self.now, count: 1.0, interval });
            results = EventfulResults::All;
        }

        // The timer was drawn given that the result is eventful, which may settle what it is.
        let positive = match results {
            EventfulResults::Changes => {
                let agent = &mut self.agents[who];
                agent.last_result = !agent.last_result;
                agent.last_result
            }
            EventfulResults::Positives => true,
            EventfulResults::All => {
                let chance = self.chance_positive(who, AssayId::DEFAULT);
                draw::uniform(&mut self.agents[who].testing_stream) < chance
            }
        };

        let was_labelled = self.is_labelled(who);
        self.send_result(who, positive);
        // An instant change of label has already set the timer.
        if self.is_labelled(who) == was_labelled {
            self.plan_sample(who);
        }
    }

    #[inline]
    pub(super) fn chance_positive(&self, who: usize, assay: AssayId) -> f64 {
        self.setup.truth.result_chance(assay, self.statuses[who].stage(), true)
    }

    /// Counts the uneventful periodic samples before now, as their rate or their chances are about
    /// to change.
    #[inline(always)]
    pub(super) fn count_skipped_samples(&mut self, who: usize) {
        if self.agents[who].first_uncounted_sample < self.now {
            let before_now = self.intervals_until(who, self.now).ceil();
            self.count_periodic_samples(who, before_now.min(self.samples_before_eventful(who)));
        }
    }

    /// Moves the rhythm on past this many samples that were due.
    #[inline(always)]
    fn count_periodic_samples(&mut self, who: usize, count: f64) {
        let interval = self.asked_rate(who).recip();
        let agent = &mut self.agents[who];
        let first = std::mem::replace(&mut agent.first_uncounted_sample, f64::INFINITY);
        agent.last_counted_sample = first + (count - 1.0) * interval;
        if !self.skips_refusals(who) {
            self.tell_observer(who, EventKind::Samples { first, count, interval });
        }
    }

    /// How many periodic samples that are not yet counted come before the eventful one.
    #[inline(always)]
    fn samples_before_eventful(&self, who: usize) -> f64 {
        self.intervals_until(who, self.agents[who].timers.sample).round()
    }

    /// From the first periodic sample that is not yet counted.
    #[inline(always)]
    fn intervals_until(&self, who: usize, time: f64) -> f64 {
        (time - self.agents[who].first_uncounted_sample) * self.asked_rate(who)
    }

    pub(super) fn take_uneventful_sample(&mut self, who: usize) {
        self.send_result(who, self.agents[who].last_result);
        self.plan_uneventful_sample(who, self.uneventful_tests[who].index + 1.0);
    }

    /// `index` counts the uneventful samples since the sample timer was set.
    #[inline(always)]
    fn plan_uneventful_sample(&mut self, who: usize, index: f64) {
        if !O::HEARS_EVERY_TEST || self.skips_refusals(who) {
            return;
        }
        let rate = self.test_rate(who);
        let time = match self.setup.truth.timing {
            Timing::Poisson => {
                // None is needed from the warm-up, unless its result arrives in the measured time.
                let earliest = self.now.max(-self.setup.truth.default_assay().delay);
                let uneventful_rate = rate * (1.0 - self.eventful_chance(who).chance);
                earliest + draw::wait(&mut self.uneventful_tests[who].stream, uneventful_rate)
            }
            Timing::Periodic if index < self.samples_before_eventful(who) => {
                self.agents[who].first_uncounted_sample + index * rate.recip()
            }
            Timing::Periodic => f64::INFINITY,
        };
        self.uneventful_tests[who].index = index;
        self.set_timer(who, Timer::UneventfulSample, time);
    }

    /// The rate of the tests that are done.
    #[inline(always)]
    fn test_rate(&self, who: usize) -> f64 {
        self.asked_rate(who) * self.person(who).uptake
    }

    #[inline(always)]
    pub(super) fn asked_rate(&self, who: usize) -> f64 {
        if self.is_away(who) { 0.0 } else { self.schedule(who).asked_rate(self.is_labelled(who)) }
    }

    /// Whether the periodic samples that are skipped are refusals, and not uneventful tests.
    #[inline(always)]
    fn skips_refusals(&self, who: usize) -> bool {
        self.world.eventful.has_periodic_refusals && self.person(who).uptake < 1.0
    }

    #[inline(always)]
    fn eventful_chance(&self, who: usize) -> EventfulChance {
        self.world.eventful.chance(self.statuses[who].stage(), self.agents[who].last_result)
    }
}
