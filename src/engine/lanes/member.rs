//! One member of each lane's cluster: their rates, their state, and what is measured of them.

use super::rows::{Row, STEPS, StateMasks, Trajectory, add_to_row, add_where, load, store};
use crate::engine::bits::{bit, set_bit};
use crate::engine::start::MarkovStart;
use crate::engine::tally::Tally;
use crate::model::{PerLag, PerState, State, TestsDone};
use fearless_simd::prelude::*;

/// The rates of one person. All are 0 for the padding of a small cluster.
#[derive(Clone, Copy, Default)]
pub(super) struct MemberRates {
    /// From outside the cluster.
    pub infection: f64,
    pub recovery: f64,
    /// The rate at which the label changes.
    pub flips: PerState,
}

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct MemberLanes {
    pub infection_rate: Row,
    pub recovery_rate: Row,
    pub flip_rates: PerState<Row>,
    /// For someone alone, the mean time in each state.
    pub mean_sojourns: PerState<Row>,
    /// For someone alone, the chance that the spell ends before the label changes.
    pub spell_end_chances: PerState<Row>,

    /// The time since the state changed.
    age: Row,
    time: PerState<Row>,
    /// Twice the area under the age of a wrong label.
    double_areas: PerLag<Row>,
    infections: Row,

    /// A bit for each lane.
    infected: u64,
    labelled: u64,
}

impl MemberLanes {
    #[inline]
    pub fn set(&mut self, lane: usize, start: MarkovStart, rates: MemberRates) {
        self.infection_rate[lane] = rates.infection;
        self.recovery_rate[lane] = rates.recovery;
        for state in State::ALL {
            self.flip_rates[state][lane] = rates.flips[state];
        }

        set_bit(&mut self.infected, lane, start.state.infected());
        set_bit(&mut self.labelled, lane, start.state.labelled());
        self.age[lane] = start.age;
    }

    /// Fills the tables for someone alone, whose rates depend on their own state only.
    #[inline]
    pub fn tabulate(&mut self, lane: usize, rates: MemberRates) {
        for state in State::ALL {
            let spell_end_rate = if state.infected() { rates.recovery } else { rates.infection };
            let total_rate = spell_end_rate + rates.flips[state];
            self.mean_sojourns[state][lane] = total_rate.recip();
            self.spell_end_chances[state][lane] = spell_end_rate / total_rate;
        }
    }

    #[inline]
    pub fn clear_totals(&mut self, lane: usize) {
        for state in State::ALL {
            self.time[state][lane] = 0.0;
        }
        self.double_areas.missed[lane] = 0.0;
        self.double_areas.stale[lane] = 0.0;
        self.infections[lane] = 0.0;
    }

    #[inline]
    pub fn state(&self, lane: usize) -> State {
        State::new(bit(self.infected, lane), bit(self.labelled, lane))
    }

    #[inline]
    pub fn tally(&self, lane: usize, done: &TestsDone) -> Tally {
        let time_in = |state: State| self.time[state][lane];
        let time_unlabelled = time_in(State::Healthy) + time_in(State::Missed);
        let time_labelled = time_in(State::Stale) + time_in(State::Found);
        Tally {
            time: State::ALL.map(time_in),
            ages: [self.double_areas.missed[lane] / 2.0, self.double_areas.stale[lane] / 2.0],
            tests: done.screen_rate * time_unlabelled + done.retest_rate * time_labelled,
            infections: self.infections[lane],
        }
    }

    #[inline(always)]
    pub fn masks<S: Simd>(&self, simd: S) -> StateMasks<S> {
        StateMasks {
            infected: S::mask64s::from_bitmask(simd, self.infected),
            labelled: S::mask64s::from_bitmask(simd, self.labelled),
        }
    }

    /// Moves this `member` along a stretch, as far as its steps `happened`, and measures them.
    ///
    /// Each episode's length goes into `episodes` at the step that ends it, negative if stale. A
    /// step changes one member only, so all of them share the array. Other steps hold 0.
    #[inline(always)]
    pub fn follow<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        member: usize,
        trajectory: &Trajectory<S, N>,
        sojourns: &[S::f64s; STEPS],
        happened: &[S::mask64s; STEPS],
        episodes: &mut [S::f64s; STEPS],
    ) {
        let zero = S::f64s::splat(simd, 0.0);
        let one = S::f64s::splat(simd, 1.0);
        let mut age = load(simd, &self.age);
        let mut infections = load(simd, &self.infections);
        let mut time = PerState { healthy: zero, missed: zero, stale: zero, found: zero };
        let mut double_areas = PerLag { missed: zero, stale: zero };
        let mut reached = trajectory[0][member];

        for step in 0..STEPS {
            let StateMasks { infected, labelled } = trajectory[step][member];
            let missed = infected & !labelled;
            let stale = labelled & !infected;

            let sojourn = sojourns[step];
            add_where::<S>(!(infected | labelled), sojourn, &mut time.healthy);
            add_where::<S>(missed, sojourn, &mut time.missed);
            add_where::<S>(stale, sojourn, &mut time.stale);
            add_where::<S>(infected & labelled, sojourn, &mut time.found);

            let final_age = age + sojourn;
            let double_area = sojourn * (age + final_age);
            add_where::<S>(missed, double_area, &mut double_areas.missed);
            add_where::<S>(stale, double_area, &mut double_areas.stale);

            let next = trajectory[step + 1][member];
            let spell_ends = happened[step] & (infected ^ next.infected);
            let label_flips = happened[step] & (labelled ^ next.labelled);
            let changes = if N == 1 { happened[step] } else { spell_ends | label_flips };
            add_where::<S>(spell_ends & !infected, one, &mut infections);

            let signed_length = labelled.select(-final_age, final_age);
            let of_earlier_members = if member == 0 { zero } else { episodes[step] };
            episodes[step] = (changes & (missed | stale)).select(signed_length, of_earlier_members);

            age = changes.select(zero, final_age);
            reached.infected ^= spell_ends;
            reached.labelled ^= label_flips;
        }

        self.infected = reached.infected.to_bitmask();
        self.labelled = reached.labelled.to_bitmask();
        store::<S>(age, &mut self.age);
        store::<S>(infections, &mut self.infections);
        add_to_row(simd, time.healthy, &mut self.time.healthy);
        add_to_row(simd, time.missed, &mut self.time.missed);
        add_to_row(simd, time.stale, &mut self.time.stale);
        add_to_row(simd, time.found, &mut self.time.found);
        add_to_row(simd, double_areas.missed, &mut self.double_areas.missed);
        add_to_row(simd, double_areas.stale, &mut self.double_areas.stale);
    }
}
