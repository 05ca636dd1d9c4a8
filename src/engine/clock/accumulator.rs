//! Measures a block from its changes of state, many at a time.
//!
//! Nothing that is measured feeds back into the run. So changes can wait in a list, where the
//! memory that each will need is known well before it is read.

use super::{ClockEngine, MOST_TICKS};
use crate::engine::bits::Bits;
use crate::engine::lag_recorder::LagRecorder;
use crate::engine::measurements::{Integrals, Measurements};
use crate::engine::network::CACHED_PEOPLE;
use crate::engine::tally::{Stay, Tally};
use crate::model::State;
use crate::processor::prefetch;

const WAITING: usize = 128;
const ROOM: usize = WAITING + MOST_TICKS;

#[derive(Clone, Copy)]
pub(super) struct Change {
    pub time: f64,
    pub who: u32,
    pub from: State,
    pub to: State,
}

pub(super) struct Accumulator<'a> {
    engine: &'a ClockEngine<'a>,
    /// The position of person 0.
    first: usize,
    waiting: Box<[Change; ROOM]>,
    count: usize,
    /// When each person's state began.
    since: Vec<f64>,
    measuring: bool,
    whole: Tally,
    /// Empty unless the setup asks for them.
    people: Vec<Tally>,
    lags: &'a mut LagRecorder,
    infected: Bits,
    /// How many contacts are both infected, since when, and the integral until then.
    pairs: i64,
    pairs_since: f64,
    both_infected: f64,
}

impl<'a> Accumulator<'a> {
    pub fn new(
        engine: &'a ClockEngine,
        first: usize,
        since: Vec<f64>,
        lags: &'a mut LagRecorder,
    ) -> Self {
        let mut infected = Bits::default();
        infected.resize(since.len());
        Self {
            engine,
            first,
            waiting: Box::new(
                [Change { time: 0.0, who: 0, from: State::Healthy, to: State::Healthy }; _],
            ),
            count: 0,
            measuring: false,
            whole: Tally::default(),
            people: vec![Tally::default(); if engine.setup.per_person { since.len() } else { 0 }],
            lags,
            infected,
            since,
            pairs: 0,
            pairs_since: 0.0,
            both_infected: 0.0,
        }
    }

    #[inline]
    pub fn note(&mut self, change: Change, happens: bool) {
        self.waiting[self.count % ROOM] = change;
        self.count += usize::from(happens);
    }

    #[inline]
    pub fn settle_if_full(&mut self) {
        if self.count >= WAITING {
            self.settle();
        }
    }

    /// Starts the measured time.
    pub fn open(&mut self, states: &[State]) {
        self.settle();
        self.measuring = true;
        for who in (0..states.len()).filter(|&who| states[who].infected()) {
            self.pairs += self.toggle(who);
        }
    }

    /// Measures the stays that the horizon cuts off. They are not whole episodes, so not lags.
    pub fn close(mut self, states: &[State]) -> Measurements {
        let horizon = self.engine.setup.horizon;
        self.settle();
        states.iter().enumerate().for_each(|(who, &state)| self.count_stay(who, state, horizon));
        self.count_pairs(horizon);
        Measurements {
            whole: Integrals { people: self.whole.integrals(), both_infected: self.both_infected },
            people: self.people.into_iter().map(Tally::integrals).collect(),
            ..Measurements::default()
        }
    }

    fn settle(&mut self) {
        let count = std::mem::take(&mut self.count);
        if self.measuring {
            self.count_stays(count);
            self.count_shared_infections(count);
        } else {
            self.waiting[..count]
                .iter()
                .for_each(|change| self.since[change.who as usize] = change.time);
        }
    }

    #[inline(never)]
    fn count_stays(&mut self, count: usize) {
        if self.since.len() > CACHED_PEOPLE {
            let changed = self.waiting[..count].iter().map(|change| change.who as usize);
            changed.clone().for_each(|who| prefetch(&self.since[who]));
            for tally in changed.filter_map(|who| self.people.get(who)) {
                tally.prefetch();
            }
        }
        let (mut lengths, mut episodes) = ([0.0; ROOM], 0);
        for index in 0..count {
            let Change { time, who, from, to } = self.waiting[index];
            let infections = f64::from(to.infected() & !from.infected());
            self.whole.infections += infections;
            self.people
                .get_mut(who as usize)
                .into_iter()
                .for_each(|own| own.infections += infections);
            self.count_stay(who as usize, from, time);
            let length = time - std::mem::replace(&mut self.since[who as usize], time);
            lengths[episodes] = length * [0.0, 1.0, -1.0, 0.0][from as usize];
            episodes += usize::from(from.infected() != from.labelled());
        }
        self.lags.record_signed(&lengths[..episodes]);
    }

    #[inline(always)]
    fn count_stay(&mut self, who: usize, state: State, end: f64) {
        let (since, profile) = (self.since[who], self.engine.profiles.of(self.first + who));
        let (from, rate) =
            (if since > 0.0 { since } else { 0.0 }, profile.tests[usize::from(state.labelled())]);
        self.whole.add_stay(Stay { state, since, from, to: end, test_rate: rate });
        if let Some(tally) = self.people.get_mut(who) {
            tally.add_stay(Stay { state, since, from, to: end, test_rate: rate });
        }
    }

    #[inline(never)]
    fn count_shared_infections(&mut self, waiting: usize) {
        let mut count = 0;
        for index in 0..waiting {
            let change = self.waiting[index];
            self.waiting[count] = change;
            count += usize::from(change.from.infected() != change.to.infected());
        }
        if self.since.len() > CACHED_PEOPLE {
            let positions =
                self.waiting[..count].iter().map(|change| self.first + change.who as usize);
            self.engine.network.prefetch_neighbours(positions);
        }
        for index in 0..count {
            let Change { time, who, to, .. } = self.waiting[index];
            self.count_pairs(time);
            self.pairs += self.toggle(who as usize) * (2 * i64::from(to.infected()) - 1);
        }
    }

    #[inline]
    fn count_pairs(&mut self, until: f64) {
        self.both_infected += self.pairs as f64 * (until - self.pairs_since);
        self.pairs_since = until;
    }

    /// Turns a person's bit, and returns how many of their contacts are infected.
    #[inline(always)]
    fn toggle(&mut self, who: usize) -> i64 {
        self.infected.set(who, !self.infected.get(who));
        let others = self.engine.network.neighbours(self.first + who).iter();
        let others = others.map(|&position| position as usize - self.first);
        others.map(|other| i64::from(self.infected.get(other))).sum()
    }
}
