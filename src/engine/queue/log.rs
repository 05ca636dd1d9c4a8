//! The event log. It only watches: nothing here touches the streams that drive a run.

use super::world::{Event, World};
use crate::engine::{Setup, draw};
use crate::model::{Lag, State, Timing};
use crate::streams::{Purpose, Stream};

pub(crate) type Listener<'l> = &'l mut (dyn FnMut(Entry) + Send);

/// One measured event.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub time: f64,
    pub person: u32,
    pub happening: Happening,
    /// After the event.
    pub state: State,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Happening {
    /// The person as the measured time finds them.
    Start {
        wrong_since: Option<f64>,
    },
    /// From a contact, or else from outside.
    Infection {
        source: Option<u32>,
    },
    Recovery,
    /// A result arrives.
    Result {
        positive: bool,
        sampled: f64,
    },
}

/// The listener to a queue that holds everybody.
pub(super) struct Log<'l> {
    listener: Listener<'l>,
    uneventful: Vec<Stream>,
}

impl<'l> Log<'l> {
    pub fn new(setup: &Setup, listener: Listener<'l>) -> Self {
        let stream = |person| setup.streams.get(Purpose::UneventfulTests, 0, person);
        Self { listener, uneventful: (0..setup.plan.len() as u32).map(stream).collect() }
    }
}

impl World<'_, '_> {
    #[inline(always)]
    pub fn log_event(&mut self, who: usize, happening: Happening) {
        if let (Some(log), true) = (&mut self.log, self.now >= 0.0) {
            let (person, state) = (self.ids[who], self.states[who]);
            (log.listener)(Entry { time: self.now, person, happening, state });
        }
    }

    pub fn log_start(&mut self) {
        for who in 0..self.log.as_ref().map_or(0, |_| self.ids.len()) {
            let wrong_since = Lag::of(self.states[who]).map(|_| self.members[who].since);
            self.log_event(who, Happening::Start { wrong_since });
        }
    }

    /// Times the next Poisson test that repeats the last result.
    pub fn plan_uneventful_sample(&mut self, who: usize) {
        let (tests, schedule) = (&self.setup.model.tests, self.schedule(who));
        let (Some(log), Timing::Poisson) = (&mut self.log, tests.timing) else { return };
        let (member, state) = (&mut self.members[who], self.states[who]);
        let repeats = 1.0 - tests.flip_chance(State::new(state.infected(), member.last_result));
        let rate = schedule.rate(state.labelled()) * repeats;
        let wait = draw::wait(&mut log.uneventful[who], rate);
        // None is listed from the warm-up, unless its result arrives in the measured time.
        member.timers[Event::UneventfulSample as usize] = self.now.max(-tests.delay) + wait;
    }

    pub fn uneventful_sample(&mut self, who: usize) {
        self.send_result(who);
        self.plan_uneventful_sample(who);
    }
}
