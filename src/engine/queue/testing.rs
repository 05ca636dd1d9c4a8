//! Samples, and the results that follow them.

use super::log::Happening;
use super::world::{Event, World};
use crate::engine::draw;
use crate::model::{State, Timing};

/// A result on its way.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub due: f64,
    sampled: f64,
    pub who: u32,
    positive: bool,
}

impl World<'_, '_> {
    /// Sets a person's test timer from their present state.
    #[inline(always)]
    pub fn plan_sample(&mut self, who: usize) {
        let (state, tests) = (self.states[who], &self.setup.model.tests);
        let rate = self.schedule(who).rate(state.labelled());
        let member = &mut self.members[who];
        member.timers[Event::Sample as usize] = match tests.timing {
            Timing::Periodic => {
                // Time must move on, even if the interval is lost in rounding.
                let next = (member.last_sample + rate.recip()).max(member.last_sample.next_up());
                next.max(self.now)
            }
            Timing::Poisson => {
                // Results arrive in order, so one that repeats the last can change nothing.
                let differs =
                    self.flip_chances[State::new(state.infected(), member.last_result) as usize];
                self.now + draw::wait(&mut member.testing, rate * differs)
            }
        };
        if self.log.is_some() {
            self.plan_uneventful_sample(who);
        }
    }

    #[inline(always)]
    pub fn sample(&mut self, who: usize) {
        let (member, tests) = (&mut self.members[who], &self.setup.model.tests);
        let mut differs = true;
        if tests.timing == Timing::Periodic {
            let state = State::new(self.states[who].infected(), member.last_result);
            differs = draw::uniform(&mut member.testing) < self.flip_chances[state as usize];
            if self.now >= 0.0 {
                self.whole.tests += 1.0;
                self.tallies.get_mut(who).into_iter().for_each(|tally| tally.tests += 1.0);
                self.timeline.sample(self.now);
            }
        }
        member.last_sample = self.now;
        member.last_result ^= differs;
        if differs || self.log.is_some() {
            self.send_result(who);
        }
        // An instant change of label has already set the timer.
        if !differs || tests.delay > 0.0 {
            self.plan_sample(who);
        }
    }

    #[inline(always)]
    pub fn send_result(&mut self, who: usize) {
        let (tests, positive) = (&self.setup.model.tests, self.members[who].last_result);
        let mut result = Pending { due: self.now, sampled: self.now, who: who as u32, positive };
        if tests.delay == 0.0 {
            return self.deliver(result);
        }
        // A result due at the instant of a periodic sample comes first. The two times are sums
        // that round differently, so the result is brought forward by more than their rounding.
        let rounding = match tests.timing {
            Timing::Periodic => 64.0 * f64::EPSILON * (self.setup.warmup + self.setup.horizon),
            Timing::Poisson => 0.0,
        };
        result.due += (tests.delay - rounding).max(0.0);
        self.pending.push_back(result);
    }

    #[inline(always)]
    pub fn deliver(&mut self, result: Pending) {
        let Pending { sampled, positive, .. } = result;
        let who = result.who as usize;
        if self.states[who].labelled() != positive {
            self.change(who, State::new(self.states[who].infected(), positive));
            self.plan_sample(who);
        }
        self.log_event(who, Happening::Result { positive, sampled });
    }
}
