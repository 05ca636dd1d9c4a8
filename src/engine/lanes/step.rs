//! One change of state in every lane at once, without a branch.
//!
//! A step draws the time to a cluster's next event from its total rate, and then which event it
//! is. A wait that passes the end of the warm-up or the horizon is cut there, and nothing happens:
//! it has no memory, so the next stretch can draw afresh.

use super::random;
use crate::engine::lags::Recorder;
use crate::engine::tally::Tally;
use crate::model::{Lag, Schedule, State};
use fearless_simd::prelude::*;

/// The lanes of the widest vector.
pub(super) const WIDEST: usize = 8;
/// Steps between two looks at which lanes are done. It decides which draws a warm-up leaves
/// unused, so it is part of every result.
const STEPS: usize = 8;

/// A value for each lane.
type Row<T = f64> = [T; WIDEST];

/// One place in each lane's cluster.
#[derive(Clone, Copy, Default)]
struct Place {
    /// The rate at which a healthy and an infected spell end by themselves.
    spells: [Row; 2],
    /// The rate at which the label changes in each `State`.
    flips: [Row; 4],
    /// A bit for each lane.
    infected: u64,
    labelled: u64,
    /// The time since the state changed.
    age: Row,
    time: [Row; 4],
    /// For each `Lag`, twice the area under the age.
    areas: [Row; 2],
}

/// Clusters of up to `N` people, one in each lane.
#[repr(align(64))]
pub(super) struct Lanes<const N: usize> {
    streams: [Row<u64>; 4],
    /// The time left of the warm-up, or of the horizon.
    left: Row,
    /// The time that contacts were both infected.
    shared: Row,
    /// The rate at which each place infects each other, and the lanes where the two are contacts.
    spread: [[Row; N]; N],
    linked: [[u64; N]; N],
    places: [Place; N],
    measuring: u64,
}

/// A place while the lanes run.
#[derive(Clone, Copy)]
struct Live<S: Simd> {
    infected: S::mask64s,
    labelled: S::mask64s,
    age: S::f64s,
    time: [S::f64s; 4],
    areas: [S::f64s; 2],
}

fn set_bit(bits: &mut u64, lane: usize, on: bool) {
    *bits = *bits & !(1 << lane) | u64::from(on) << lane;
}

#[inline(always)]
fn load<S: Simd>(simd: S, row: &Row) -> S::f64s {
    S::f64s::from_slice(simd, &row[..S::f64s::LEN])
}

#[inline(always)]
fn store<S: Simd>(vector: S::f64s, row: &mut Row) {
    vector.store_slice(&mut row[..S::f64s::LEN]);
}

impl<const N: usize> Lanes<N> {
    pub fn new() -> Self {
        Self {
            streams: Default::default(),
            left: Row::default(),
            shared: Row::default(),
            spread: [[Row::default(); N]; N],
            linked: [[0; N]; N],
            places: [Place::default(); N],
            measuring: 0,
        }
    }

    /// Empties a lane, and gives it a stream and a warm-up.
    pub fn reset(&mut self, lane: usize, stream: [u64; 4], warmup: f64) {
        self.streams.iter_mut().zip(stream).for_each(|(row, word)| row[lane] = word);
        self.left[lane] = warmup;
        set_bit(&mut self.measuring, lane, false);
        self.spread.as_flattened_mut().iter_mut().for_each(|row| row[lane] = 0.0);
        self.linked.as_flattened_mut().iter_mut().for_each(|bits| set_bit(bits, lane, false));
        (1..N).for_each(|place| self.seat(lane, place, State::Healthy, 0.0, [0.0; 2], [0.0; 4]));
    }

    pub fn seat(
        &mut self,
        lane: usize,
        place: usize,
        state: State,
        age: f64,
        spells: [f64; 2],
        flips: [f64; 4],
    ) {
        let place = &mut self.places[place];
        place.spells.iter_mut().zip(spells).for_each(|(row, rate)| row[lane] = rate);
        place.flips.iter_mut().zip(flips).for_each(|(row, rate)| row[lane] = rate);
        set_bit(&mut place.infected, lane, state.infected());
        set_bit(&mut place.labelled, lane, state.labelled());
        place.age[lane] = age;
    }

    pub fn link(&mut self, lane: usize, place: usize, other: usize, rate: f64) {
        self.spread[place][other][lane] = rate;
        set_bit(&mut self.linked[place][other], lane, true);
    }

    /// Forgets what the warm-up gathered, and starts the measured time.
    pub fn measure(&mut self, lane: usize, horizon: f64) {
        (self.left[lane], self.shared[lane]) = (horizon, 0.0);
        set_bit(&mut self.measuring, lane, true);
        for place in &mut self.places {
            place.time.iter_mut().chain(&mut place.areas).for_each(|row| row[lane] = 0.0);
        }
    }

    pub fn is_done(&self, lane: usize) -> bool {
        self.left[lane] == 0.0
    }

    pub fn is_measuring(&self, lane: usize) -> bool {
        self.measuring >> lane & 1 == 1
    }

    pub fn states(&self, lane: usize) -> [State; N] {
        let state =
            |at: &Place| State::new(at.infected >> lane & 1 == 1, at.labelled >> lane & 1 == 1);
        self.places.each_ref().map(state)
    }

    pub fn shared(&self, lane: usize) -> f64 {
        self.shared[lane]
    }

    pub fn tally(&self, lane: usize, place: usize, schedule: &Schedule) -> Tally {
        let Place { time, areas, .. } = &self.places[place];
        let time = time.each_ref().map(|row| row[lane]);
        let tests =
            schedule.rate(false) * (time[0] + time[1]) + schedule.rate(true) * (time[2] + time[3]);
        Tally { time, ages: areas.each_ref().map(|row| row[lane] / 2.0), tests }
    }

    /// Steps all the lanes until another of them is done.
    ///
    /// The loops are plain, as a closure that is not inlined loses the vector instructions.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, lags: &mut Recorder) {
        let (zero, width) = (S::f64s::splat(simd, 0.0), S::f64s::LEN);
        let mut streams = [S::u64s::splat(simd, 0); 4];
        for (stream, row) in streams.iter_mut().zip(&self.streams) {
            *stream = S::u64s::from_slice(simd, &row[..width]);
        }
        let mut live = [self.places[0].wake(simd); N];
        for (live, place) in live.iter_mut().zip(&self.places) {
            *live = place.wake(simd);
        }
        let (mut left, mut shared) = (load(simd, &self.left), load(simd, &self.shared));
        let (measuring, busy) =
            (S::mask64s::from_bitmask(simd, self.measuring), left.simd_gt(zero));
        while !(busy & left.simd_eq(zero)).any_true() {
            // Drawing ahead keeps the long sums of the logarithm out of the steps' way.
            let mut draws = [(zero, zero); STEPS];
            for (wait, choice) in &mut draws {
                *wait =
                    random::minus_log::<S>(random::uniform::<S>(random::next::<S>(&mut streams)));
                *choice = random::uniform::<S>(random::next::<S>(&mut streams));
            }
            let (mut episodes, mut count) = ([0.0; STEPS * WIDEST], 0);
            for &draw in &draws {
                let episode = self.step(simd, &mut live, &mut left, &mut shared, draw);
                let ended = episode.simd_ne(zero) & measuring;
                episode.compress(ended).store_slice(&mut episodes[count..count + width]);
                count += ended.to_bitmask().count_ones() as usize;
            }
            for episode in &episodes[..count] {
                lags.record(
                    if episode.is_sign_negative() { Lag::Stale } else { Lag::Missed },
                    episode.abs(),
                );
            }
        }
        for (stream, row) in streams.iter().zip(&mut self.streams) {
            stream.store_slice(&mut row[..width]);
        }
        for (live, place) in live.iter().zip(&mut self.places) {
            place.keep(live);
        }
        store::<S>(left, &mut self.left);
        store::<S>(shared, &mut self.shared);
    }

    /// Returns the length of the episode that ended: negative if stale, and 0 if none did.
    #[inline(always)]
    fn step<S: Simd>(
        &self,
        simd: S,
        live: &mut [Live<S>; N],
        left: &mut S::f64s,
        shared: &mut S::f64s,
        (wait, choice): (S::f64s, S::f64s),
    ) -> S::f64s {
        let zero = S::f64s::splat(simd, 0.0);
        // Running sums of the rates: each place's spell, and then its label.
        let (mut sums, mut total) = ([(zero, zero); N], zero);
        for (k, (place, &Live { infected, labelled, .. })) in
            self.places.iter().zip(&*live).enumerate()
        {
            let mut force = load(simd, &place.spells[0]);
            for (j, other) in live.iter().enumerate() {
                if j != k {
                    let meets = other.infected & !(other.labelled | labelled);
                    force = meets.select(force + load(simd, &self.spread[k][j]), force);
                }
            }
            let spell = infected.select(load(simd, &place.spells[1]), force);
            let up = infected.select(load(simd, &place.flips[1]), load(simd, &place.flips[0]));
            let down = infected.select(load(simd, &place.flips[3]), load(simd, &place.flips[2]));
            let before = if k == 0 { spell } else { total + spell };
            total = before + labelled.select(down, up);
            sums[k] = (before, total);
        }

        let wait = wait / total;
        let happens = wait.simd_lt(*left);
        let stay = happens.select(wait, *left);
        *left -= stay;
        for k in 0..N {
            for j in 0..k {
                let linked = S::mask64s::from_bitmask(simd, self.linked[k][j]);
                let both = linked & live[k].infected & live[j].infected;
                *shared = both.select(*shared + stay, *shared);
            }
        }

        let (choice, mut undecided, mut episode) = (choice * total, happens, zero);
        for (live, (spell, label)) in live.iter_mut().zip(sums) {
            let spell = undecided & choice.simd_lt(spell);
            let changes = undecided & choice.simd_lt(label);
            undecided ^= changes;
            let age = live.pass(stay);
            let ends = changes & (live.infected ^ live.labelled);
            episode = ends.select(live.labelled.select(-age, age), episode);
            live.age = changes.select(zero, age);
            live.infected ^= spell;
            live.labelled ^= changes ^ spell;
        }
        episode
    }
}

impl Place {
    #[inline(always)]
    fn wake<S: Simd>(&self, simd: S) -> Live<S> {
        let ([a, b, c, d], [missed, stale]) = (&self.time, &self.areas);
        Live {
            infected: S::mask64s::from_bitmask(simd, self.infected),
            labelled: S::mask64s::from_bitmask(simd, self.labelled),
            age: load(simd, &self.age),
            time: [load(simd, a), load(simd, b), load(simd, c), load(simd, d)],
            areas: [load(simd, missed), load(simd, stale)],
        }
    }

    #[inline(always)]
    fn keep<S: Simd>(&mut self, live: &Live<S>) {
        (self.infected, self.labelled) = (live.infected.to_bitmask(), live.labelled.to_bitmask());
        store::<S>(live.age, &mut self.age);
        for (&sum, row) in live.time.iter().zip(&mut self.time) {
            store::<S>(sum, row);
        }
        for (&sum, row) in live.areas.iter().zip(&mut self.areas) {
            store::<S>(sum, row);
        }
    }
}

impl<S: Simd> Live<S> {
    /// Measures a stay in the present state, and returns the age at its end.
    #[inline(always)]
    fn pass(&mut self, stay: S::f64s) -> S::f64s {
        let Self { infected, labelled, age, .. } = *self;
        let states = [
            !(infected | labelled),
            infected & !labelled,
            labelled & !infected,
            infected & labelled,
        ];
        for (time, state) in self.time.iter_mut().zip(states) {
            *time = state.select(*time + stay, *time);
        }
        let older = age + stay;
        for (area, state) in self.areas.iter_mut().zip([states[1], states[2]]) {
            *area = state.select(*area + stay * (age + older), *area);
        }
        older
    }
}
