//! One block of people, run from the start of the warm-up to the horizon.
//!
//! Each class keeps a list of its people. A tick picks a place in a list, in proportion to the
//! class's bound, and a level below that bound, which says what happens to the person there.
//!
//! Every list is given some spare room, and ticks on an empty place do nothing. So the clock's rate
//! holds for a whole round of ticks, which can be drawn at once and have their memory fetched side
//! by side. A list that outgrows its room ends the round, and the unused ticks are dropped.

use super::accumulator::{Accumulator, Change};
use super::draws::Draws;
use super::profiles::{Profiles, RateClass};
use super::{ClockEngine, MOST_TICKS};
use crate::engine::counts::{HeadCount, WrongLabels};
use crate::engine::jobs::BlockJob;
use crate::engine::lag_recorder::LagRecorder;
use crate::engine::measurements::Measurements;
use crate::engine::network::CACHED_PEOPLE;
use crate::engine::start::MarkovStart;
use crate::model::State;
use crate::processor::prefetch;
use crate::streams::Purpose;
use std::hint::select_unpredictable;

/// A list gains and loses people about evenly, so a spare place lasts about this many ticks.
const TICKS_PER_SPARE: usize = 16;
/// The most that spare room may add to the clock's rate, as a share of it.
const SPARE: f64 = 0.7;

/// A class's people, as a stretch of `Block::listed`.
///
/// Nobody is taken off a healthy list: ticks on them do nothing while they are in another state.
/// People then leave a list only when a tick has found them in it, so no index is needed.
#[derive(Clone, Copy)]
struct List {
    class: RateClass,
    first: u32,
    end: u32,
    /// Where its room ends.
    limit: u32,
    /// How many people could be in it.
    capacity: u32,
    /// The places that a unit of rate covers.
    density: f64,
}

#[derive(Clone, Copy, Default)]
struct Tick {
    time: f64,
    level: f64,
    list: u32,
    /// Its place in `Block::listed`, and who was there when the round began.
    slot: u32,
    found: u32,
    effect: Effect,
}

/// `who` goes from one state to another, and so to a list, if they are then in the first.
#[derive(Clone, Copy, Default)]
struct Effect {
    who: u32,
    list: u16,
    from: u8,
    to: u8,
}

/// An effect's `from` when it has none.
const NO_STATE: u8 = 4;

pub(super) struct Block<'a> {
    engine: &'a ClockEngine<'a>,
    /// The position of person 0.
    first: usize,
    states: Vec<State>,
    lists: Vec<List>,
    listed: Vec<u32>,
    /// The running sum of the lists' rates, from 0.
    edges: Vec<f64>,
    ticks: [Tick; MOST_TICKS],
    /// Which of them are meetings.
    meetings: [u16; MOST_TICKS],
    draws: Draws,
    now: f64,
    accumulator: Accumulator<'a>,
}

impl<'a> Block<'a> {
    pub fn new(engine: &'a ClockEngine, job: BlockJob, lags: &'a mut LagRecorder) -> Self {
        let ClockEngine { setup, layout, profiles, .. } = engine;
        let (positions, now) = (layout.positions(job.block), 0.0 - setup.warmup);
        let (people, first) = (&layout.people[positions.clone()], positions.start);
        let mut stream = job.starter.stream(Purpose::Clock, people[0]);
        let begin = |&person: &u32| {
            let MarkovStart { state, age } =
                job.starter.markov_person(&engine.model, person as usize, || &mut stream);
            (state, now - age)
        };
        let (states, since): (Vec<_>, _) = people.iter().map(begin).unzip();

        let empty = |&class: &RateClass| List {
            class,
            first: 0,
            end: 0,
            limit: 0,
            capacity: 0,
            density: class.bound.recip(),
        };
        let mut lists: Vec<_> = profiles.classes.iter().map(empty).collect();
        for class in positions.flat_map(|position| profiles.of(position).classes) {
            lists[class as usize].capacity += 1;
        }
        let mut listed = 0;
        for list in &mut lists {
            (list.first, list.end, listed) = (listed, listed, listed + list.capacity + 1);
        }
        let mut block = Self {
            engine,
            first,
            accumulator: Accumulator::new(engine, first, since, lags),
            states,
            edges: vec![0.0; lists.len() + 1],
            lists,
            listed: vec![0; listed as usize],
            ticks: [Tick::default(); _],
            meetings: [0; _],
            draws: Draws::new(engine.level, &mut stream),
            now,
        };
        for who in 0..people.len() {
            block.enlist(who, State::Healthy);
            if block.states[who] != State::Healthy {
                block.enlist(who, block.states[who]);
            }
        }
        block
    }

    pub fn simulate(mut self) -> Measurements {
        self.run_until(0.0);
        let before = HeadCount::among(self.states.iter().copied());
        self.accumulator.open(&self.states);
        self.run_until(self.engine.setup.horizon);
        let mut drift = HeadCount::among(self.states.iter().copied());
        drift -= before;
        Measurements {
            drift,
            unfinished: WrongLabels::among(self.states.iter().copied()),
            ..self.accumulator.close(&self.states)
        }
    }

    fn run_until(&mut self, end: f64) {
        let mut count = 4;
        while self.now < end && !self.engine.setup.monitor.is_cancelled() {
            let total = self.make_room(count);
            let due = self.draw_ticks(count, total, end);
            self.find_effects(due);
            let used = match self.apply_ticks(due) {
                Some(used) => used,
                None if due < count => {
                    self.now = end;
                    due + 1
                }
                None => due,
            };
            // The draws of dropped ticks have decided nothing, so they serve again.
            self.draws.spend(used);
            // Rounds grow while they run to their end, and shrink when they are cut short.
            count = (3 * count + 5 * used).div_ceil(6).clamp(2, MOST_TICKS);
            self.accumulator.settle_if_full();
        }
    }

    /// Fixes each list's room for `count` ticks, and returns the clock's rate.
    fn make_room(&mut self, count: usize) -> f64 {
        let rate: f64 =
            self.lists.iter().map(|list| f64::from(list.end - list.first) * list.class.bound).sum();
        let spare = rate * (SPARE / self.lists.len() as f64);
        let mut total = 0.0;
        for (list, edge) in self.lists.iter_mut().zip(&mut self.edges[1..]) {
            let spare = ((spare * list.density) as u32).min(1 + (count / TICKS_PER_SPARE) as u32);
            list.limit = (list.end + spare).min(list.first + list.capacity);
            total += f64::from(list.limit - list.first) * list.class.bound;
            *edge = total;
        }
        total
    }

    /// Draws `count` ticks, and returns how many of them come before `end`.
    #[inline(never)]
    fn draw_ticks(&mut self, count: usize, total: f64, end: f64) -> usize {
        let ([waits, spots, levels], ticks) = (self.draws.next(count), &mut self.ticks[..count]);
        let (mut time, mean_wait) = (self.now, total.recip());
        let inner_edges = &self.edges[1..self.lists.len()];
        for ((tick, wait), spot) in ticks.iter_mut().zip(waits).zip(spots) {
            time += wait * mean_wait;
            let list = inner_edges.partition_point(|&edge| edge <= spot * total);
            (tick.time, tick.list) = (time, list as u32);
        }
        for ((tick, spot), level) in ticks.iter_mut().zip(spots).zip(levels) {
            let (list, edge) = (&self.lists[tick.list as usize], self.edges[tick.list as usize]);
            let place = ((spot * total - edge) * list.density) as u32;
            (tick.slot, tick.level) =
                (list.first + place.min(list.capacity), level * list.class.bound);
        }
        if time < end { count } else { ticks.partition_point(|tick| tick.time < end) }
    }

    /// Works out what each tick does if its place keeps its person. Each loop follows one link of
    /// the chain from a list to a contact, for all the ticks and without a branch.
    #[inline(never)]
    fn find_effects(&mut self, count: usize) {
        let (ClockEngine { profiles, network, .. }, first) = (self.engine, self.first);
        let (ticks, large) = (&mut self.ticks[..count], self.states.len() > CACHED_PEOPLE);
        ticks.iter_mut().for_each(|tick| tick.found = self.listed[tick.slot as usize]);
        if large {
            profiles.prefetch(ticks.iter().map(|tick| first + tick.found as usize));
        }
        let mut count = 0;
        for (tick, index) in ticks.iter_mut().zip(0..) {
            let state = self.lists[tick.list as usize].class.state;
            let meets;
            (tick.effect, meets) = own_effect(profiles, first, tick.found, state, tick.level);
            self.meetings[count] = index;
            count += usize::from(meets);
        }
        let meetings = self.meetings[..count].iter().map(|&index| usize::from(index));
        if large {
            network.prefetch_slots(meetings.clone().map(|k| first + ticks[k].found as usize));
        }
        for k in meetings.clone() {
            ticks[k].effect.who = meeting_slot(self.engine, first, &ticks[k]) as u32;
        }
        for k in meetings.clone() {
            ticks[k].effect.who = network.contact(ticks[k].effect.who as usize) - first as u32;
        }
        for k in meetings {
            ticks[k].effect = infection(profiles, first, ticks[k].effect.who);
        }
        if large {
            ticks.iter().for_each(|tick| prefetch(&self.states[tick.effect.who as usize]));
        }
    }

    /// The same for one tick, whose place has changed hands.
    #[cold]
    fn effect(&self, tick: Tick) -> Effect {
        let (ClockEngine { profiles, network, .. }, first) = (self.engine, self.first);
        let state = self.lists[tick.list as usize].class.state;
        match own_effect(profiles, first, tick.found, state, tick.level) {
            (effect, false) => effect,
            (_, true) => {
                let met = network.contact(meeting_slot(self.engine, first, &tick));
                infection(profiles, first, met - first as u32)
            }
        }
    }

    /// Returns how many ticks were used, if a list outgrew its room. What happens is random, so
    /// everything is written either way, and no branch depends on it.
    #[inline(never)]
    fn apply_ticks(&mut self, count: usize) -> Option<usize> {
        for used in 0..count {
            let Tick { time, list, slot, found, mut effect, .. } = self.ticks[used];
            let (list, there) = (list as usize, self.listed[slot as usize]);
            let filled = slot < self.lists[list].end;
            if filled & (there != found) {
                effect = self.effect(Tick { found: there, ..self.ticks[used] });
            }
            let (from, to) = (self.states[effect.who as usize], State::ALL[effect.to as usize & 3]);
            let happens = filled & (from as u8 == effect.from);
            self.states[effect.who as usize] = select_unpredictable(happens, to, from);
            self.accumulator.note(Change { time, who: effect.who, from, to }, happens);
            self.now = time;

            let (leaves, source) = (happens & (effect.from != 0), &mut self.lists[list]);
            source.end -= u32::from(leaves);
            self.listed[slot as usize] =
                select_unpredictable(leaves, self.listed[source.end as usize], there);

            let target = &mut self.lists[usize::from(effect.list)];
            self.listed[target.end as usize] = effect.who;
            target.end += u32::from(happens & (to != State::Healthy));
            if target.end > target.limit {
                return Some(used + 1);
            }
        }
        None
    }

    fn enlist(&mut self, who: usize, state: State) {
        let class = self.engine.profiles.of(self.first + who).classes[state as usize];
        let list = &mut self.lists[class as usize];
        self.listed[list.end as usize] = who as u32;
        list.end += 1;
    }
}

/// What a `level` does to a person themselves, and whether it is a meeting instead.
#[inline(always)]
fn own_effect(
    profiles: &Profiles,
    first: usize,
    who: u32,
    from: State,
    level: f64,
) -> (Effect, bool) {
    let profile = profiles.of(first + who as usize);
    let [spell, own, all] = profiles.running_rates(profile, from);
    let to = from as u8 ^ (2 - u8::from(level < spell));
    let from = from as u8 + NO_STATE * u8::from(level >= own);
    let effect = Effect { who, list: profile.classes[to as usize & 3], from, to };
    (effect, (own <= level) & (level < all))
}

#[inline(always)]
fn meeting_slot(engine: &ClockEngine, first: usize, tick: &Tick) -> usize {
    let position = first + tick.found as usize;
    let profile = engine.profiles.of(position);
    let [_, own, _] = engine.profiles.running_rates(profile, State::Missed);
    engine.network.pick_slot(position, (tick.level - own) / profile.reach)
}

#[inline(always)]
fn infection(profiles: &Profiles, first: usize, who: u32) -> Effect {
    let list = profiles.of(first + who as usize).classes[State::Missed as usize];
    Effect { who, list, from: State::Healthy as u8, to: State::Missed as u8 }
}
