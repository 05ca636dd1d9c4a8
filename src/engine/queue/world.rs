//! One queue of people, run from the start of the warm-up to the horizon.
//!
//! At the same instant, results arrive first. Then people act in their order in the population,
//! each in the order of [`Event`]. An event exactly at the horizon is not measured.

use super::calendar::Calendar;
use super::log::{Happening, Log};
use super::meetings::Reach;
use super::tally::{Tally, Timeline};
use super::testing::Pending;
use super::{Block, QueueEngine};
use crate::engine::draw::Lengths;
use crate::engine::start::Starter;
use crate::engine::{Lags, Setup};
use crate::model::{Lag, Schedule, State, Timing};
use crate::streams::{Purpose, Stream};
use std::collections::VecDeque;

/// What a person has a timer for.
#[derive(Clone, Copy)]
pub(super) enum Event {
    /// An infection from outside, or a recovery.
    SpellEnd,
    /// A periodic test, or a Poisson test whose result differs from the one before.
    Sample,
    /// A chance to infect a contact.
    Meeting,
    /// Any other Poisson test. Drawn only for the log.
    UneventfulSample,
}

/// A person during a replication.
pub(super) struct Member {
    pub timers: [f64; 4],
    pub illness: Stream,
    pub testing: Stream,
    /// When the present state began.
    pub since: f64,
    pub infected_since: f64,
    pub last_sample: f64,
    /// The result of the latest sample, which the label follows after the delay.
    pub last_result: bool,
    pub reach: Reach,
}

impl Member {
    #[inline]
    fn next_time(&self) -> f64 {
        self.timers.into_iter().fold(f64::INFINITY, |a, b| if b < a { b } else { a })
    }
}

/// The people of one queue, known by their place in `ids`. Its memory serves cluster after cluster.
pub(super) struct World<'a, 'l> {
    pub engine: &'a QueueEngine<'a>,
    pub setup: Setup<'a>,
    spells: [Lengths; 2],
    pub ids: &'a [u32],
    pub members: Vec<Member>,
    /// Kept apart from `members`, as contacts read nothing else.
    pub states: Vec<State>,
    pub tallies: Vec<Tally>,
    calendar: Calendar,
    /// Results under way. Every one takes the same time, so they arrive in order.
    pub pending: VecDeque<Pending>,
    pub now: f64,
    pub block: Block,
    pub lags: Lags,
    pub log: Option<Log<'l>>,
}

impl<'a, 'l> World<'a, 'l> {
    pub fn new(engine: &'a QueueEngine<'a>, lags: Lags, log: Option<Log<'l>>) -> Self {
        let setup = engine.setup;
        Self {
            engine,
            setup,
            spells: [setup.model.spells.healthy, setup.model.spells.infected].map(Lengths::new),
            ids: &[],
            members: Vec::new(),
            states: Vec::new(),
            tallies: Vec::new(),
            calendar: Calendar::default(),
            pending: VecDeque::new(),
            now: 0.0,
            block: Block { timeline: Timeline::new(&setup), ..Block::default() },
            lags,
            log,
        }
    }

    /// All that was measured since the last call.
    pub fn take_block(&mut self) -> Block {
        let fresh = Block { timeline: Timeline::new(&self.setup), ..Block::default() };
        std::mem::replace(&mut self.block, fresh)
    }

    /// Runs one replication of a cluster, or of everybody.
    pub fn simulate(&mut self, ids: &'a [u32], starter: &Starter) {
        self.begin(ids, starter);
        self.run_until(0.0);
        self.count_drift(-1);
        self.log_start();
        self.run_until(self.setup.horizon);
        self.count_drift(1);
        self.finish();
    }

    fn begin(&mut self, ids: &'a [u32], starter: &Starter) {
        let Setup { streams, warmup, .. } = self.setup;
        (self.ids, self.now) = (ids, 0.0 - warmup);
        self.members.clear();
        self.members.reserve(ids.len());
        self.states.clear();
        self.tallies.clear();
        self.tallies.resize(ids.len(), Tally::default());
        self.pending.clear();
        for &id in ids {
            let [mut illness, mut testing] = [Purpose::Illness, Purpose::Testing]
                .map(|purpose| streams.get(purpose, starter.replication(), id));
            let beginning = starter.person(id as usize, &mut illness, &mut testing);
            self.states.push(beginning.state);
            self.members.push(Member {
                timers: [
                    self.now + beginning.spell_left,
                    f64::INFINITY,
                    f64::INFINITY,
                    f64::INFINITY,
                ],
                illness,
                testing,
                since: self.now - beginning.age,
                infected_since: self.now,
                last_sample: self.now - beginning.since_sample,
                last_result: beginning.state.labelled(),
                reach: Reach::default(),
            });
        }
        for who in 0..ids.len() {
            self.plan_sample(who);
            self.plan_meeting(who);
        }
        self.calendar.reset(self.members.iter().map(Member::next_time));
    }

    fn run_until(&mut self, end: f64) {
        loop {
            let (time, who) = self.calendar.peek();
            if let Some(result) =
                self.pending.pop_front_if(|next| next.due <= time && next.due < end)
            {
                self.now = result.due;
                self.deliver(result);
                self.reschedule(result.who as usize);
            } else if time < end {
                self.now = time;
                self.step(who);
                self.reschedule(who);
            } else {
                self.now = end;
                return;
            }
        }
    }

    #[inline]
    fn step(&mut self, who: usize) {
        let due = |event: Event| self.members[who].timers[event as usize] == self.now;
        if due(Event::SpellEnd) {
            self.end_spell(who, None);
        } else if due(Event::Sample) {
            self.sample(who);
        } else if due(Event::Meeting) {
            self.meet(who);
        } else {
            self.uneventful_sample(who);
        }
    }

    /// Tells the calendar that a person's timers have changed.
    #[inline]
    pub fn reschedule(&mut self, who: usize) {
        self.calendar.schedule(who, self.members[who].next_time());
    }

    /// Infects a healthy person, from `source` or from outside, or lets an infected one recover.
    #[inline]
    pub fn end_spell(&mut self, who: usize, source: Option<usize>) {
        let infected = !self.states[who].infected();
        if !infected {
            self.count_shared_infection(who);
        }
        self.change(who, State::new(infected, self.states[who].labelled()));
        let member = &mut self.members[who];
        let rate = self.setup.model.people[self.ids[who] as usize].leaving_rate(infected);
        let length = self.spells[usize::from(infected)].fresh(&mut member.illness, rate);
        member.timers[Event::SpellEnd as usize] = self.now + length;
        member.infected_since = self.now;
        if self.setup.model.tests.timing == Timing::Poisson {
            self.plan_sample(who);
        }
        let happening = match source.map(|source| self.ids[source]) {
            source if infected => Happening::Infection { source },
            _ => Happening::Recovery,
        };
        self.log_event(who, happening);
    }

    #[inline]
    pub fn change(&mut self, who: usize, state: State) {
        let member = &self.members[who];
        if let (Some(lag), true) = (Lag::of(self.states[who]), self.now >= 0.0) {
            self.lags.record(lag, self.now - member.since);
        }
        self.count_stay(who);
        (self.states[who], self.members[who].since) = (state, self.now);
        if self.engine.network.is_some() {
            self.plan_meeting(who);
            self.alert_watchers(who);
        }
    }

    /// Measures the stay that ends now.
    #[inline]
    fn count_stay(&mut self, who: usize) {
        let (since, state) = (self.members[who].since, self.states[who]);
        self.tallies[who].stay(state, since, if since > 0.0 { since } else { 0.0 }, self.now);
        if self.setup.bins > 0 {
            let timing = self.setup.model.tests.timing;
            self.block.timeline.stay(state, since, self.now, self.schedule(who), timing);
        }
    }

    #[inline]
    pub fn schedule(&self, who: usize) -> &'a Schedule {
        &self.setup.plan[self.ids[who] as usize]
    }

    fn count_drift(&mut self, sign: i64) {
        for state in &self.states {
            self.block.drift[0] += sign * i64::from(state.infected());
            self.block.drift[1] += sign * i64::from(state.labelled());
        }
    }

    /// Measures the stays that the horizon cuts off. They are not whole episodes, so not lags.
    fn finish(&mut self) {
        for who in 0..self.ids.len() {
            self.count_stay(who);
            if self.states[who].infected() {
                self.count_shared_infection(who);
                // So that the other end of each contact does not count it again.
                self.states[who] = State::Healthy;
            }
            let timing = self.setup.model.tests.timing;
            self.block.whole.people += self.tallies[who].integrals(self.schedule(who), timing);
        }
        match (self.setup.per_person, self.block.people.is_empty()) {
            // A giant cluster's tallies are moved, as a copy would raise the peak memory.
            (true, true) => std::mem::swap(&mut self.block.people, &mut self.tallies),
            (true, false) => self.block.people.append(&mut self.tallies),
            (false, _) => {}
        }
    }
}
