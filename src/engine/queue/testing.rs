//! Samples, and the results that follow them.

use super::observer::{Happening, Observer};
use super::simulation::{Event, Simulation};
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

impl<O: Observer> Simulation<'_, O> {
    /// Sets a person's test timer from their present state.
    #[inline(always)]
    pub fn plan_sample(&mut self, who: usize) {
        let (rate, differs) =
            (self.schedule(who).rate(self.states[who].labelled()), self.chance_of_new_result(who));
        let agent = &mut self.agents[who];
        agent.timers[Event::Sample as usize] = match self.setup.model.tests.timing {
            // Time must move on, even if the interval is lost in rounding.
            Timing::Periodic => {
                (agent.last_sample + rate.recip()).max(agent.last_sample.next_up()).max(self.now)
            }
            // Results arrive in order, so one that repeats the last can change nothing.
            Timing::Poisson => self.now + draw::wait(&mut agent.testing, rate * differs),
        };
        self.plan_uneventful_sample(who);
    }

    #[inline(always)]
    pub fn sample(&mut self, who: usize) {
        let (tests, mut differs) = (&self.setup.model.tests, true);
        if tests.timing == Timing::Periodic {
            differs = draw::uniform(&mut self.agents[who].testing) < self.chance_of_new_result(who);
            self.tell(who, Happening::Sample);
        }
        self.agents[who].last_sample = self.now;
        self.agents[who].last_result ^= differs;
        if differs || O::HEARS_EVERY_TEST {
            self.send_result(who);
        }
        // An instant change of label has already set the timer.
        if !differs || tests.delay > 0.0 {
            self.plan_sample(who);
        }
    }

    #[inline(always)]
    pub fn deliver(&mut self, Pending { who, sampled, positive, .. }: Pending) {
        let (who, happening) = (who as usize, Happening::Result { positive, sampled });
        if self.states[who].labelled() == positive {
            return self.tell(who, happening);
        }
        self.change(who, State::new(self.states[who].infected(), positive), happening);
        self.plan_sample(who);
    }

    pub fn uneventful_sample(&mut self, who: usize) {
        self.send_result(who);
        self.plan_uneventful_sample(who);
    }

    #[inline(always)]
    fn chance_of_new_result(&self, who: usize) -> f64 {
        self.engine.flip_chances
            [State::new(self.states[who].infected(), self.agents[who].last_result) as usize]
    }

    #[inline(always)]
    fn send_result(&mut self, who: usize) {
        let (tests, positive) = (&self.setup.model.tests, self.agents[who].last_result);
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
    fn plan_uneventful_sample(&mut self, who: usize) {
        let tests = &self.setup.model.tests;
        if O::HEARS_EVERY_TEST && tests.timing == Timing::Poisson {
            let rate = self.schedule(who).rate(self.states[who].labelled())
                * (1.0 - self.chance_of_new_result(who));
            let wait = draw::wait(&mut self.uneventful[who], rate);
            // None is listed from the warm-up, unless its result arrives in the measured time.
            self.agents[who].timers[Event::UneventfulSample as usize] =
                self.now.max(-tests.delay) + wait;
        }
    }
}
