//! Measures a crowd from its changes of state, many at a time.
//!
//! Nothing that is measured feeds back into the run. So changes can wait in a list, where the
//! memory that each will need is known well before it is read.

use super::ClockEngine;
use crate::engine::lags::Recorder;
use crate::engine::layout::{Integrals, Measured};
use crate::engine::tally::Tally;
use crate::engine::{CACHED_PEOPLE, prefetch};
use crate::model::{Lag, State};

const WAITING: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Change {
    pub time: f64,
    pub who: u32,
    pub from: State,
    pub to: State,
}

pub(super) struct Ledger<'a> {
    engine: &'a ClockEngine<'a>,
    /// The seat of person 0.
    first: usize,
    waiting: Vec<Change>,
    /// Those of them that begin or end an infection, and those that end an episode.
    picked: Vec<Change>,
    /// When each person's state began.
    since: Vec<f64>,
    measuring: bool,
    whole: Tally,
    /// Empty unless the setup asks for them.
    people: Vec<Tally>,
    lags: &'a mut Recorder,
    /// A bit for each person, so that a million fit the cache.
    infected: Vec<u64>,
    /// How many contacts are both infected, since when, and the integral until then.
    pairs: i64,
    pairs_since: f64,
    both_infected: f64,
}

impl<'a> Ledger<'a> {
    pub fn new(
        engine: &'a ClockEngine,
        first: usize,
        since: Vec<f64>,
        lags: &'a mut Recorder,
    ) -> Self {
        Self {
            engine,
            first,
            waiting: Vec::new(),
            picked: Vec::new(),
            measuring: false,
            whole: Tally::default(),
            people: vec![Tally::default(); if engine.setup.per_person { since.len() } else { 0 }],
            lags,
            infected: vec![0; since.len().div_ceil(64)],
            since,
            pairs: 0,
            pairs_since: 0.0,
            both_infected: 0.0,
        }
    }

    #[inline]
    pub fn note(&mut self, change: Change) {
        self.waiting.push(change);
    }

    #[inline]
    pub fn settle_if_full(&mut self) {
        if self.waiting.len() >= WAITING {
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
    pub fn close(mut self, states: &[State]) -> Measured {
        let horizon = self.engine.setup.horizon;
        self.settle();
        states.iter().enumerate().for_each(|(who, &state)| self.count_stay(who, state, horizon));
        self.count_pairs(horizon);
        Measured {
            whole: Integrals { people: self.whole.integrals(), both_infected: self.both_infected },
            people: self.people.into_iter().map(Tally::integrals).collect(),
            ..Measured::default()
        }
    }

    fn settle(&mut self) {
        let mut changes = std::mem::take(&mut self.waiting);
        if self.measuring {
            self.count_stays(&changes);
            self.count_shared_infections(&changes);
        } else {
            changes.iter().for_each(|change| self.since[change.who as usize] = change.time);
        }
        changes.clear();
        self.waiting = changes;
    }

    fn count_stays(&mut self, changes: &[Change]) {
        if self.since.len() > CACHED_PEOPLE {
            for who in changes.iter().map(|change| change.who as usize) {
                prefetch(&self.since[who]);
                self.engine.network.prefetch_slots(self.first + who);
                if let Some(tally) = self.people.get(who) {
                    [&tally.time[0], &tally.tests].into_iter().for_each(prefetch);
                }
            }
        }
        let mut count = 0;
        self.picked.clear();
        self.picked.extend(changes);
        for &change in changes {
            let Change { time, from, .. } = change;
            let who = change.who as usize;
            self.count_stay(who, from, time);
            let length = time - std::mem::replace(&mut self.since[who], time);
            self.picked[count] = Change { time: length, ..change };
            count += usize::from(from.infected() != from.labelled());
        }
        for &Change { time: length, from, .. } in &self.picked[..count] {
            self.lags.record(if from.labelled() { Lag::Stale } else { Lag::Missed }, length);
        }
    }

    #[inline]
    fn count_stay(&mut self, who: usize, state: State, end: f64) {
        let (since, kind) = (self.since[who], self.engine.kinds.of(self.first + who));
        let (from, rate) =
            (if since > 0.0 { since } else { 0.0 }, kind.tests[usize::from(state.labelled())]);
        self.whole.stay(state, since, from, end, rate);
        if let Some(tally) = self.people.get_mut(who) {
            tally.stay(state, since, from, end, rate);
        }
    }

    fn count_shared_infections(&mut self, changes: &[Change]) {
        let mut count = 0;
        for &change in changes {
            self.picked[count] = change;
            count += usize::from(change.from.infected() != change.to.infected());
        }
        if self.since.len() > CACHED_PEOPLE {
            for change in &self.picked[..count] {
                self.engine.network.prefetch_neighbours(self.first + change.who as usize);
            }
        }
        for index in 0..count {
            let Change { time, who, to, .. } = self.picked[index];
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
    #[inline]
    fn toggle(&mut self, who: usize) -> i64 {
        self.infected[who / 64] ^= 1 << (who % 64);
        let others = self.engine.network.neighbours(self.first + who).iter();
        let others = others.map(|&seat| seat as usize - self.first);
        others.map(|other| (self.infected[other / 64] >> (other % 64) & 1) as i64).sum()
    }
}
