//! One block of people, run from the start of the warm-up to the horizon.
//!
//! Each class keeps a list of its people. A tick picks a place in a list, in proportion to the
//! class's bound, and a level below that bound, which says what happens to the person there.
//!
//! Every list is given some spare room, and ticks on an empty place do nothing. So the clock's rate
//! holds for a whole round of ticks, which can be drawn at once and have their memory fetched side
//! by side. A list that outgrows its room ends the round, and the unused ticks are dropped.

use super::ClockEngine;
use super::kinds::Class;
use super::ledger::{Change, Ledger};
use crate::engine::lags::Recorder;
use crate::engine::layout::{Job, Measured};
use crate::engine::tally::head_count;
use crate::engine::{CACHED_PEOPLE, draw, prefetch};
use crate::model::State;
use crate::streams::{Purpose, Stream};

const MOST_TICKS: usize = 128;
/// The share of ticks that may fall on spare room.
const SPARE: f64 = 0.15;

/// A class's people, as a stretch of `Crowd::listed`.
///
/// Nobody is taken off a healthy list: ticks on them do nothing while they are in another state.
/// People then leave a list only when a tick has found them in it, so no index is needed.
#[derive(Clone, Copy)]
struct List {
    class: Class,
    first: u32,
    len: u32,
    room: u32,
    /// How many people could be in it.
    capacity: u32,
    /// The places that a unit of rate covers.
    density: f64,
}

#[derive(Clone, Copy)]
struct Tick {
    time: f64,
    list: u32,
    place: u32,
    level: f64,
}

pub(super) struct Crowd<'a> {
    engine: &'a ClockEngine<'a>,
    /// The seat of person 0.
    first: usize,
    states: Vec<State>,
    lists: Vec<List>,
    listed: Vec<u32>,
    /// The running sum of the lists' rates, from 0.
    edges: Vec<f64>,
    ticks: Vec<Tick>,
    stream: Stream,
    now: f64,
    ledger: Ledger<'a>,
}

impl<'a> Crowd<'a> {
    pub fn new(engine: &'a ClockEngine, job: Job, lags: &'a mut Recorder) -> Self {
        let ClockEngine { setup, layout, kinds, .. } = engine;
        let (seats, now) = (layout.seats(job.block), 0.0 - setup.warmup);
        let (people, first) = (&layout.people[seats.clone()], seats.start);
        let mut stream = setup.streams.get(Purpose::Clock, job.starter.replication(), people[0]);
        let begin = |&person: &u32| {
            let (state, age) = job.starter.markov_person(person as usize, || &mut stream);
            (state, now - age)
        };
        let (states, since): (Vec<_>, _) = people.iter().map(begin).unzip();

        let empty = |&class: &Class| List {
            class,
            first: 0,
            len: 0,
            room: 0,
            capacity: 0,
            density: class.bound.recip(),
        };
        let mut lists: Vec<_> = kinds.classes.iter().map(empty).collect();
        for class in seats.flat_map(|seat| kinds.of(seat).classes) {
            lists[class as usize].capacity += 1;
        }
        let mut listed = 0;
        for list in &mut lists {
            (list.first, listed) = (listed, listed + list.capacity + 1);
        }
        let mut crowd = Self {
            engine,
            first,
            ledger: Ledger::new(engine, first, since, lags),
            states,
            edges: vec![0.0; lists.len() + 1],
            lists,
            listed: vec![0; listed as usize],
            ticks: Vec::with_capacity(MOST_TICKS),
            stream,
            now,
        };
        for who in 0..people.len() {
            crowd.enlist(who, State::Healthy);
            if crowd.states[who] != State::Healthy {
                crowd.enlist(who, crowd.states[who]);
            }
        }
        crowd
    }

    pub fn simulate(mut self) -> Measured {
        self.run_until(0.0);
        let before = head_count(&self.states);
        self.ledger.open(&self.states);
        self.run_until(self.engine.setup.horizon);
        let after = head_count(&self.states);
        Measured { drift: [0, 1].map(|k| after[k] - before[k]), ..self.ledger.close(&self.states) }
    }

    fn run_until(&mut self, end: f64) {
        let mut count = 4;
        while self.now < end {
            self.draw_ticks(count, end);
            if self.states.len() > CACHED_PEOPLE {
                self.look_ahead();
            }
            let used = self.apply_ticks(end);
            // Rounds grow while they run to their end, and shrink when they are cut short.
            count = ((count + 3 * used).div_ceil(3)).clamp(2, MOST_TICKS);
            self.ledger.settle_if_full();
        }
    }

    /// Fixes each list's room, and draws `count` ticks, or as many as come before `end`.
    fn draw_ticks(&mut self, count: usize, end: f64) {
        let rate: f64 = self.lists.iter().map(|list| f64::from(list.len) * list.class.bound).sum();
        let spare = rate * (SPARE / self.lists.len() as f64);
        let mut total = 0.0;
        for (list, edge) in self.lists.iter_mut().zip(&mut self.edges[1..]) {
            let spare = (spare * list.density).min(count as f64) as u32;
            list.room = (list.len + spare).min(list.capacity);
            total += f64::from(list.room) * list.class.bound;
            *edge = total;
        }
        self.ticks.clear();
        let (mut time, mean_wait, mut stream) = (self.now, total.recip(), self.stream.clone());
        let inner_edges = &self.edges[1..self.lists.len()];
        while self.ticks.len() < count && time < end {
            time += draw::exponential(&mut stream) * mean_wait;
            let spot = draw::uniform(&mut stream) * total;
            let index = inner_edges.partition_point(|&edge| edge <= spot);
            let list = &self.lists[index];
            let place = ((spot - self.edges[index]) * list.density) as u32;
            let level = draw::uniform(&mut stream) * list.class.bound;
            self.ticks.push(Tick { time, list: index as u32, place, level });
        }
        self.stream = stream;
    }

    /// Returns how many ticks were used.
    fn apply_ticks(&mut self, end: f64) -> usize {
        for used in 0..self.ticks.len() {
            let tick = self.ticks[used];
            if tick.time >= end {
                self.now = end;
                return used;
            }
            self.now = tick.time;
            if !self.apply(tick) {
                return used + 1;
            }
        }
        self.ticks.len()
    }

    /// Returns whether every list still fits its room.
    #[inline]
    fn apply(&mut self, tick: Tick) -> bool {
        let ClockEngine { kinds, network, .. } = self.engine;
        let list = &mut self.lists[tick.list as usize];
        if tick.place >= list.len {
            return true;
        }
        let (slot, mut from) = ((list.first + tick.place) as usize, list.class.state);
        let mut who = self.listed[slot] as usize;
        let kind = kinds.of(self.first + who);
        let [spell, own, all] = kinds.running_rates(kind, from);
        let to = if tick.level < own {
            if from != State::Healthy {
                list.len -= 1;
                self.listed[slot] = self.listed[(list.first + list.len) as usize];
            }
            State::ALL[from as usize ^ (2 - usize::from(tick.level < spell))]
        } else if tick.level < all {
            let met = network.pick(self.first + who, (tick.level - own) / kind.reach);
            (who, from) = (*met as usize - self.first, State::Healthy);
            State::Missed
        } else {
            return true;
        };
        if self.states[who] != from {
            return true;
        }
        self.states[who] = to;
        self.ledger.note(Change { time: tick.time, who: who as u32, from, to });
        to == State::Healthy || self.enlist(who, to)
    }

    /// Returns whether the list still fits its room.
    #[inline]
    fn enlist(&mut self, who: usize, state: State) -> bool {
        let class = self.engine.kinds.of(self.first + who).classes[state as usize];
        let list = &mut self.lists[class as usize];
        self.listed[(list.first + list.len) as usize] = who as u32;
        list.len += 1;
        list.len <= list.room
    }

    /// Fetches what the ticks will read if the lists stay as they are, one link of the chain at a
    /// time for all of them.
    fn look_ahead(&self) {
        let ClockEngine { kinds, network, .. } = self.engine;
        let slot = |tick: &Tick| {
            let list = &self.lists[tick.list as usize];
            &self.listed[(list.first + tick.place.min(list.capacity)) as usize]
        };
        let mut seats = [0; MOST_TICKS];
        for (seat, tick) in seats.iter_mut().zip(&self.ticks) {
            *seat = self.first + *slot(tick) as usize;
        }
        let seats = &seats[..self.ticks.len()];
        for &seat in seats {
            prefetch(&self.states[seat - self.first]);
            kinds.prefetch_index(seat);
        }
        let (mut meetings, mut count) = ([(0, 0.0); MOST_TICKS], 0);
        for (&seat, tick) in seats.iter().zip(&self.ticks) {
            let (kind, state) = (kinds.of(seat), self.lists[tick.list as usize].class.state);
            let [_, own, all] = kinds.running_rates(kind, state);
            meetings[count] = (seat, (tick.level - own) / kind.reach);
            count += usize::from((own <= tick.level) & (tick.level < all));
        }
        let meetings = &meetings[..count];
        meetings.iter().for_each(|&(seat, _)| network.prefetch_slots(seat));
        meetings.iter().for_each(|&(seat, _)| network.prefetch_weights(seat));
        let mut met = [&0; MOST_TICKS];
        for (met, &(seat, uniform)) in met.iter_mut().zip(meetings) {
            *met = network.pick(seat, uniform);
            prefetch(*met);
        }
        for &&seat in &met[..count] {
            prefetch(&self.states[seat as usize - self.first]);
            kinds.prefetch_index(seat as usize);
        }
    }
}
