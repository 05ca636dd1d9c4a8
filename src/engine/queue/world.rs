//! One queue of people, run from the start of the warm-up to the horizon.
//!
//! At the same instant, results arrive first. Then people act in their order in the population,
//! each in the order of [`Event`]. An event exactly at the horizon is not measured.

use super::QueueEngine;
use super::calendar::Calendar;
use super::log::{Happening, Log};
use super::meetings::Reach;
use super::testing::Pending;
use super::timeline::Timeline;
use crate::engine::Setup;
use crate::engine::draw::Lengths;
use crate::engine::lags::Recorder;
use crate::engine::layout::Measured;
use crate::engine::start::Starter;
use crate::engine::tally::{Tally, head_count};
use crate::model::{Lag, Schedule, State, Timing};
use crate::streams::{Purpose, Stream};
use std::collections::VecDeque;
use std::ops::Range;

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

/// A person during a replication, in two lines of the cache.
#[repr(C, align(64))]
pub(super) struct Member {
    pub timers: [f64; 4],
    pub illness: Stream,
    pub testing: Stream,
    /// When the present state began.
    pub since: f64,
    pub last_sample: f64,
    /// The weight of the contacts that a narrowed meeting timer covers.
    pub covered: f64,
    /// The result of the latest sample, which the label follows after the delay.
    pub last_result: bool,
    pub reach: Reach,
}

/// `f64::min` without its care for NaN.
#[inline(always)]
fn earlier(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

impl Member {
    #[inline(always)]
    fn next_time(&self) -> f64 {
        self.timers.into_iter().reduce(earlier).unwrap_or(f64::INFINITY)
    }
}

/// The people of one queue, known by their place in `ids`. Its memory serves cluster after cluster.
pub(super) struct World<'a, 'l> {
    pub engine: &'a QueueEngine<'a>,
    pub setup: Setup<'a>,
    spells: [Lengths; 2],
    /// For each `State`, the chance that a test contradicts the label.
    pub flip_chances: [f64; 4],
    /// The seat of the first of them.
    pub first: usize,
    pub ids: &'a [u32],
    pub members: Vec<Member>,
    /// Kept apart from `members`, as contacts read nothing else.
    pub states: Vec<State>,
    /// Infinite for the healthy.
    pub infected_since: Vec<f64>,
    pub whole: Tally,
    /// Empty unless the setup asks for them.
    pub tallies: Vec<Tally>,
    pub calendar: Calendar,
    /// Results under way. Every one takes the same time, so they arrive in order.
    pub pending: VecDeque<Pending>,
    pub now: f64,
    pub measured: Measured,
    pub timeline: Timeline,
    lags: &'a mut Recorder,
    pub log: Option<Log<'l>>,
}

impl<'a, 'l> World<'a, 'l> {
    pub fn new(engine: &'a QueueEngine<'a>, lags: &'a mut Recorder, log: Option<Log<'l>>) -> Self {
        let setup = engine.setup;
        Self {
            engine,
            setup,
            spells: [setup.model.spells.healthy, setup.model.spells.infected].map(Lengths::new),
            flip_chances: State::ALL.map(|state| setup.model.tests.flip_chance(state)),
            first: 0,
            ids: &[],
            members: Vec::new(),
            states: Vec::new(),
            infected_since: Vec::new(),
            whole: Tally::default(),
            tallies: Vec::new(),
            calendar: Calendar::default(),
            pending: VecDeque::new(),
            now: 0.0,
            measured: Measured::default(),
            timeline: Timeline::new(&setup),
            lags,
            log,
        }
    }

    /// All that was measured since the last call.
    pub fn take_measured(&mut self) -> Measured {
        self.measured.whole.people = std::mem::take(&mut self.whole).integrals();
        let timeline = std::mem::replace(&mut self.timeline, Timeline::new(&self.setup)).finish();
        Measured { timeline, ..std::mem::take(&mut self.measured) }
    }

    /// Runs one replication of a cluster, or of everybody.
    pub fn simulate(&mut self, seats: Range<usize>, starter: &Starter) {
        self.begin(seats, starter);
        self.run_until(0.0);
        let before = head_count(&self.states);
        self.log_start();
        self.run_until(self.setup.horizon);
        let after = head_count(&self.states);
        self.measured.drift = [0, 1].map(|k| self.measured.drift[k] + after[k] - before[k]);
        self.finish();
    }

    fn begin(&mut self, seats: Range<usize>, starter: &Starter) {
        let Setup { streams, warmup, per_person, .. } = self.setup;
        let ids = &self.engine.layout.people[seats.clone()];
        (self.first, self.ids, self.now) = (seats.start, ids, 0.0 - warmup);
        self.members.clear();
        self.members.reserve(ids.len());
        self.states.clear();
        self.infected_since.clear();
        self.tallies.resize(if per_person { ids.len() } else { 0 }, Tally::default());
        self.pending.clear();
        for &id in ids {
            let [mut illness, mut testing] = [Purpose::Illness, Purpose::Testing]
                .map(|purpose| streams.get(purpose, starter.replication(), id));
            let beginning = starter.person(id as usize, &mut illness, &mut testing);
            self.states.push(beginning.state);
            let infected = beginning.state.infected();
            self.infected_since.push(if infected { self.now } else { f64::INFINITY });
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
                last_sample: self.now - beginning.since_sample,
                covered: 0.0,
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
            if let Some(coming) = self.calendar.coming() {
                self.look_ahead(&coming);
            }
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

    #[inline(always)]
    fn step(&mut self, who: usize) {
        let [spell_end, sample, meeting, uneventful] = self.members[who].timers;
        let others = earlier(meeting, uneventful);
        if spell_end <= earlier(sample, others) {
            self.end_spell(who, None);
        } else if sample <= others {
            self.sample(who);
        } else if meeting <= uneventful {
            self.meet(who);
        } else {
            self.uneventful_sample(who);
        }
    }

    /// Tells the calendar that a person's timers have changed.
    #[inline(always)]
    pub fn reschedule(&mut self, who: usize) {
        self.calendar.schedule(who, self.members[who].next_time());
    }

    /// Infects a healthy person, from `source` or from outside, or lets an infected one recover.
    #[inline(always)]
    pub fn end_spell(&mut self, who: usize, source: Option<usize>) {
        let infected = !self.states[who].infected();
        if infected {
            self.infected_since[who] = self.now;
        } else {
            self.count_shared_infection(who);
        }
        self.change(who, State::new(infected, self.states[who].labelled()));
        let member = &mut self.members[who];
        let rate = self.setup.model.people[self.ids[who] as usize].leaving_rate(infected);
        let length = self.spells[usize::from(infected)].fresh(&mut member.illness, rate);
        member.timers[Event::SpellEnd as usize] = self.now + length;
        if self.setup.model.tests.timing == Timing::Poisson {
            self.plan_sample(who);
        }
        let happening = match source.map(|source| self.ids[source]) {
            source if infected => Happening::Infection { source },
            _ => Happening::Recovery,
        };
        self.log_event(who, happening);
    }

    #[inline(always)]
    pub fn change(&mut self, who: usize, state: State) {
        let member = &self.members[who];
        if let (Some(lag), true) = (Lag::of(self.states[who]), self.now >= 0.0) {
            self.lags.record(lag, self.now - member.since);
        }
        self.count_stay(who);
        (self.states[who], self.members[who].since) = (state, self.now);
        if self.engine.network.is_some() {
            self.plan_meeting(who);
            if state == State::Healthy && self.members[who].reach.watched {
                self.alert_watchers(who);
            }
        }
    }

    /// Measures the stay that ends now.
    #[inline(always)]
    fn count_stay(&mut self, who: usize) {
        let (since, state) = (self.members[who].since, self.states[who]);
        let from = if since > 0.0 { since } else { 0.0 };
        let test_rate = match self.setup.model.tests.timing {
            Timing::Poisson => self.schedule(who).rate(state.labelled()),
            // These are counted one by one.
            Timing::Periodic => 0.0,
        };
        self.whole.stay(state, since, from, self.now, test_rate);
        if let Some(tally) = self.tallies.get_mut(who) {
            tally.stay(state, since, from, self.now, test_rate);
        }
        if self.setup.bins > 0 {
            self.timeline.stay(state, since, self.now, test_rate);
        }
    }

    #[inline]
    pub fn schedule(&self, who: usize) -> &'a Schedule {
        &self.setup.plan[self.ids[who] as usize]
    }

    /// Measures the stays that the horizon cuts off. They are not whole episodes, so not lags.
    fn finish(&mut self) {
        for who in 0..self.ids.len() {
            self.count_stay(who);
            if self.states[who].infected() {
                self.count_shared_infection(who);
            }
        }
        if self.measured.people.is_empty() {
            // A giant cluster's tallies are converted in place, as a copy would raise the peak memory.
            let tallies = std::mem::take(&mut self.tallies);
            self.measured.people = tallies.into_iter().map(Tally::integrals).collect();
        } else {
            self.measured.people.extend(self.tallies.drain(..).map(Tally::integrals));
        }
    }
}
