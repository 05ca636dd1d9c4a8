//! One change of state in every lane at once, without a branch.
//!
//! A step draws the time to a cluster's next event from its total rate, and then which event it
//! is. A wait that passes the end of the warm-up or the horizon is cut there, and nothing happens:
//! it has no memory, so the next stretch can draw afresh.

use crate::engine::lag_recorder::LagRecorder;
use crate::engine::tally::Tally;
use crate::engine::vector::{WIDEST, waits_and_choices};
use crate::model::{Schedule, State};
use crate::monitor::Monitor;
use fearless_simd::prelude::*;

/// Steps between two looks at which lanes are done. It decides which draws a warm-up leaves
/// unused, so it is part of every result.
const STEPS: usize = 16;

/// A value for each lane.
type Row<T = f64> = [T; WIDEST];

/// One place in each lane's cluster.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct PersonLanes {
    /// The rate at which a healthy and an infected spell end by themselves.
    spells: [Row; 2],
    /// The rate at which the label changes in each `State`.
    flips: [Row; 4],
    /// For someone alone, each `State`'s mean length and the chance that the spell ends it.
    means: [Row; 4],
    chances: [Row; 4],
    /// The time since the state changed.
    age: Row,
    time: [Row; 4],
    /// For each `Lag`, twice the area under the age.
    areas: [Row; 2],
    infections: Row,
    /// A bit for each lane.
    infected: u64,
    labelled: u64,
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
    places: [PersonLanes; N],
    measuring: u64,
    /// The lengths of episodes that wait to be recorded, negative if stale.
    episodes: [f64; 4 * STEPS * WIDEST],
}

/// A place's `State` in each lane.
#[derive(Clone, Copy)]
struct States<S: Simd> {
    infected: S::mask64s,
    labelled: S::mask64s,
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
            places: [PersonLanes::default(); N],
            measuring: 0,
            episodes: [0.0; _],
        }
    }

    /// Empties a lane, and gives it a stream and a warm-up.
    pub fn reset(&mut self, lane: usize, stream: [u64; 4], warmup: f64) {
        self.streams.iter_mut().zip(stream).for_each(|(row, word)| row[lane] = word);
        self.left[lane] = warmup;
        set_bit(&mut self.measuring, lane, false);
        self.spread.as_flattened_mut().iter_mut().for_each(|row| row[lane] = 0.0);
        self.linked.as_flattened_mut().iter_mut().for_each(|bits| set_bit(bits, lane, false));
        (1..N).for_each(|place| {
            self.set_person(lane, place, State::Healthy, 0.0, [0.0; 2], [0.0; 4])
        });
    }

    pub fn set_person(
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
        for state in 0..if N == 1 { 4 } else { 0 } {
            let total = spells[state % 2] + flips[state];
            (place.means[state][lane], place.chances[state][lane]) =
                (total.recip(), spells[state % 2] / total);
        }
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
            place
                .time
                .iter_mut()
                .chain(&mut place.areas)
                .chain([&mut place.infections])
                .for_each(|row| row[lane] = 0.0);
        }
    }

    pub fn is_done(&self, lane: usize) -> bool {
        self.left[lane] == 0.0
    }

    pub fn is_measuring(&self, lane: usize) -> bool {
        self.measuring >> lane & 1 == 1
    }

    pub fn states(&self, lane: usize) -> [State; N] {
        let state = |at: &PersonLanes| {
            State::new(at.infected >> lane & 1 == 1, at.labelled >> lane & 1 == 1)
        };
        self.places.each_ref().map(state)
    }

    pub fn shared(&self, lane: usize) -> f64 {
        self.shared[lane]
    }

    pub fn tally(&self, lane: usize, place: usize, schedule: &Schedule) -> Tally {
        let PersonLanes { time, areas, infections, .. } = &self.places[place];
        let time = time.each_ref().map(|row| row[lane]);
        let tests =
            schedule.rate(false) * (time[0] + time[1]) + schedule.rate(true) * (time[2] + time[3]);
        Tally {
            time,
            ages: areas.each_ref().map(|row| row[lane] / 2.0),
            tests,
            infections: infections[lane],
        }
    }

    /// Steps all the lanes until another of them is done.
    ///
    /// Each pass over the steps is a short loop, whose turns overlap in the processor. The loops
    /// are plain, as a closure that is not inlined loses the vector instructions.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, lags: &mut LagRecorder, monitor: &dyn Monitor) {
        let (zero, width) = (S::f64s::splat(simd, 0.0), S::f64s::LEN);
        let mut streams = [S::u64s::splat(simd, 0); 4];
        for (stream, row) in streams.iter_mut().zip(&self.streams) {
            *stream = S::u64s::from_slice(simd, &row[..width]);
        }
        let (busy, mut count) = (load(simd, &self.left).simd_gt(zero), 0);
        let measuring = S::mask64s::from_bitmask(simd, self.measuring);
        let (mut stays, mut choices) = ([zero; STEPS], [zero; STEPS]);
        let mut episodes = [zero; STEPS];
        let mut path = [[self.places[0].states(simd); N]; STEPS + 1];
        while !(busy & load(simd, &self.left).simd_eq(zero)).any_true() {
            waits_and_choices::<S, STEPS>(&mut streams, &mut stays, &mut choices);
            if N == 1 {
                self.walk_alone(simd, &choices, &mut stays, &mut path);
            } else {
                self.walk(simd, &choices, &mut stays, &mut path);
            }
            let happened = self.cut(simd, &mut stays);
            self.count_shared(simd, &stays, &path);
            for (k, place) in self.places.iter_mut().enumerate() {
                place.follow(simd, k, &path, &stays, &happened, &mut episodes);
            }
            for &episode in &episodes {
                let ended = episode.simd_ne(zero) & measuring;
                episode.compress(ended).store_slice(&mut self.episodes[count..count + width]);
                count += ended.to_bitmask().count_ones() as usize;
            }
            if count + STEPS * width > self.episodes.len() {
                lags.record_signed(&self.episodes[..std::mem::take(&mut count)]);
                if monitor.is_cancelled() {
                    break;
                }
            }
        }
        lags.record_signed(&self.episodes[..count]);
        for (stream, row) in streams.iter().zip(&mut self.streams) {
            stream.store_slice(&mut row[..width]);
        }
    }

    /// Chooses each step's event, and scales its wait to the rate of the state that it ends.
    #[inline(always)]
    fn walk<S: Simd>(
        &self,
        simd: S,
        choices: &[S::f64s; STEPS],
        stays: &mut [S::f64s; STEPS],
        path: &mut [[States<S>; N]; STEPS + 1],
    ) {
        let (zero, mut now) = (S::f64s::splat(simd, 0.0), path[0]);
        for (states, place) in now.iter_mut().zip(&self.places) {
            *states = place.states(simd);
        }
        path[0] = now;
        for step in 0..STEPS {
            // Running sums of the rates: each place's spell, and then its label.
            let (mut sums, mut total) = ([(zero, zero); N], zero);
            for (k, PersonLanes { spells, flips, .. }) in self.places.iter().enumerate() {
                let States { infected, labelled } = now[k];
                let mut force = load(simd, &spells[0]);
                for (j, other) in now.iter().enumerate() {
                    if j != k {
                        let meets = other.infected & !(other.labelled | labelled);
                        force = meets.select(force + load(simd, &self.spread[k][j]), force);
                    }
                }
                let spell = infected.select(load(simd, &spells[1]), force);
                let before = if k == 0 { spell } else { total + spell };
                total = before + now[k].pick(simd, flips);
                sums[k] = (before, total);
            }
            let (choice, mut decided) = (choices[step] * total, S::mask64s::splat(simd, false));
            for (k, (states, (spell, label))) in now.iter_mut().zip(sums).enumerate() {
                let spell = choice.simd_lt(spell);
                let label =
                    if k + 1 < N { choice.simd_lt(label) } else { S::mask64s::splat(simd, true) };
                states.infected ^= spell ^ decided;
                states.labelled ^= label ^ spell;
                decided = label;
            }
            (stays[step], path[step + 1]) = (stays[step] / total, now);
        }
    }

    /// The same from a table: alone, a person's rates depend on their own state only. Each step
    /// is tried from all four, so that the next has little to wait for.
    #[inline(always)]
    fn walk_alone<S: Simd>(
        &self,
        simd: S,
        choices: &[S::f64s; STEPS],
        stays: &mut [S::f64s; STEPS],
        path: &mut [[States<S>; N]; STEPS + 1],
    ) {
        let PersonLanes { chances: [a, b, c, d], means, .. } = &self.places[0];
        let mut now = self.places[0].states(simd);
        path[0][0] = now;
        for step in 0..STEPS {
            let (States { infected, labelled }, choice) = (now, choices[step]);
            let up = infected.select(choice.simd_lt(load(simd, b)), choice.simd_lt(load(simd, a)));
            let down =
                infected.select(choice.simd_lt(load(simd, d)), choice.simd_lt(load(simd, c)));
            let spell = labelled.select(down, up);
            stays[step] *= now.pick(simd, means);
            now = States { infected: infected ^ spell, labelled: labelled ^ !spell };
            path[step + 1][0] = now;
        }
    }

    /// Cuts the stays to the time that is left, and returns which of the events happen in it.
    #[inline(always)]
    fn cut<S: Simd>(&mut self, simd: S, stays: &mut [S::f64s; STEPS]) -> [S::mask64s; STEPS] {
        let (zero, mut left) = (S::f64s::splat(simd, 0.0), load(simd, &self.left));
        let mut happened = [S::mask64s::splat(simd, false); STEPS];
        for (stay, happened) in stays.iter_mut().zip(&mut happened) {
            let before = left;
            left -= *stay;
            (*stay, *happened) = (stay.min(before.max(zero)), left.simd_gt(zero));
        }
        store::<S>(left.max(zero), &mut self.left);
        happened
    }

    #[inline(always)]
    fn count_shared<S: Simd>(
        &mut self,
        simd: S,
        stays: &[S::f64s; STEPS],
        path: &[[States<S>; N]; STEPS + 1],
    ) {
        let mut shared = load(simd, &self.shared);
        for k in 0..N {
            for j in 0..k {
                let (linked, mut own) =
                    (S::mask64s::from_bitmask(simd, self.linked[k][j]), S::f64s::splat(simd, 0.0));
                for (&stay, states) in stays.iter().zip(path) {
                    own = (states[k].infected & states[j].infected).select(own + stay, own);
                }
                shared = linked.select(shared + own, shared);
            }
        }
        store::<S>(shared, &mut self.shared);
    }
}

impl<S: Simd> States<S> {
    /// Each lane's entry in a table by `State`.
    #[inline(always)]
    fn pick(self, simd: S, [healthy, missed, stale, found]: &[Row; 4]) -> S::f64s {
        let unlabelled = self.infected.select(load(simd, missed), load(simd, healthy));
        self.labelled.select(self.infected.select(load(simd, found), load(simd, stale)), unlabelled)
    }
}

impl PersonLanes {
    #[inline(always)]
    fn states<S: Simd>(&self, simd: S) -> States<S> {
        let infected = S::mask64s::from_bitmask(simd, self.infected);
        States { infected, labelled: S::mask64s::from_bitmask(simd, self.labelled) }
    }

    /// Measures place `k` along the path, and notes each episode at the step that ends it.
    #[inline(always)]
    fn follow<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        k: usize,
        path: &[[States<S>; N]; STEPS + 1],
        stays: &[S::f64s; STEPS],
        happened: &[S::mask64s; STEPS],
        episodes: &mut [S::f64s; STEPS],
    ) {
        let (zero, mut age) = (S::f64s::splat(simd, 0.0), load(simd, &self.age));
        let mut infections = load(simd, &self.infections);
        let (mut time, mut areas, mut last) = ([zero; 4], [zero; 2], path[0][k]);
        for step in 0..STEPS {
            let (States { infected, labelled }, next) = (path[step][k], path[step + 1][k]);
            let (stay, older) = (stays[step], age + stays[step]);
            let (missed, stale) = (infected & !labelled, labelled & !infected);
            let states = [!(infected | labelled), missed, stale, infected & labelled];
            for (time, state) in time.iter_mut().zip(states) {
                *time = state.select(*time + stay, *time);
            }
            for (area, state) in areas.iter_mut().zip([missed, stale]) {
                *area = state.select(*area + stay * (age + older), *area);
            }
            let spell = happened[step] & (infected ^ next.infected);
            infections = (spell & !infected).select(infections + 1.0, infections);
            let label = happened[step] & (labelled ^ next.labelled);
            let changes = if N == 1 { happened[step] } else { spell | label };
            let length = labelled.select(-older, older);
            let earlier = if k == 0 { zero } else { episodes[step] };
            episodes[step] = (changes & (missed | stale)).select(length, earlier);
            age = changes.select(zero, older);
            last = States { infected: last.infected ^ spell, labelled: last.labelled ^ label };
        }
        (self.infected, self.labelled) = (last.infected.to_bitmask(), last.labelled.to_bitmask());
        store::<S>(age, &mut self.age);
        store::<S>(infections, &mut self.infections);
        for (sum, row) in time.into_iter().zip(&mut self.time) {
            store::<S>(load(simd, row) + sum, row);
        }
        for (sum, row) in areas.into_iter().zip(&mut self.areas) {
            store::<S>(load(simd, row) + sum, row);
        }
    }
}
