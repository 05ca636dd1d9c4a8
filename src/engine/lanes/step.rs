//! Steps of Gillespie's direct method in every lane at once, without a branch.
//!
//! A step draws the time to a cluster's next event from its total rate, and then which event it
//! is. A wait that passes the end of the warm-up or the horizon is cut there, and nothing happens:
//! it is memoryless, so the time after the cut can draw afresh.
//!
//! Steps are taken a stretch at a time, in several passes. Each pass is a short loop, whose
//! iterations overlap in the processor.

use super::clusters::ClusterLanes;
use super::member::MemberLanes;
use super::rows::{STEPS, StateMasks, Trajectory, add_where, load, store};
use crate::engine::lag_recorder::LagRecorder;
use crate::engine::vector::VectorStreams;
use crate::model::PerState;
use crate::monitor::Monitor;
use fearless_simd::prelude::*;

/// The running sum of a cluster's rates, up to and including each of one member's two events.
#[derive(Clone, Copy)]
struct RateSums<S: Simd> {
    spell_end: S::f64s,
    label_flip: S::f64s,
}

impl<const N: usize> ClusterLanes<N> {
    /// Steps all the lanes until another of them is out of time.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, lags: &mut LagRecorder, monitor: &dyn Monitor) {
        let zero = S::f64s::splat(simd, 0.0);
        let busy = load(simd, &self.time_left).simd_gt(zero);
        let measuring = S::mask64s::from_bitmask(simd, self.measuring);

        let mut streams = VectorStreams::load(simd, &self.streams, 0);
        let mut sojourns = [zero; STEPS];
        let mut choices = [zero; STEPS];
        let mut episodes = [zero; STEPS];
        let mut trajectory = [[self.members[0].masks(simd); N]; STEPS + 1];
        let mut buffered = 0;

        while !(busy & load(simd, &self.time_left).simd_eq(zero)).any_true() {
            streams.fill_waits_and_choices(&mut sojourns, &mut choices);
            if N == 1 {
                self.walk_alone(simd, &choices, &mut sojourns, &mut trajectory);
            } else {
                self.walk(simd, &choices, &mut sojourns, &mut trajectory);
            }
            let happened = self.cut_to_time_left(simd, &mut sojourns);

            self.measure_both_infected(simd, &sojourns, &trajectory);
            for (index, member) in self.members.iter_mut().enumerate() {
                member.follow(simd, index, &trajectory, &sojourns, &happened, &mut episodes);
            }

            self.buffer_episodes(simd, &episodes, measuring, &mut buffered);
            let may_overflow = buffered + STEPS * S::f64s::LEN > self.episode_buffer.len();
            if may_overflow {
                lags.record_signed(&self.episode_buffer[..buffered]);
                buffered = 0;
                if monitor.is_cancelled() {
                    break;
                }
            }
        }

        lags.record_signed(&self.episode_buffer[..buffered]);
        streams.store(&mut self.streams, 0);
    }

    /// Chooses each step's event. `sojourns` come in with mean 1, and each is divided by the total
    /// rate of the state that it ends.
    #[inline(always)]
    fn walk<S: Simd>(
        &self,
        simd: S,
        choices: &[S::f64s; STEPS],
        sojourns: &mut [S::f64s; STEPS],
        trajectory: &mut Trajectory<S, N>,
    ) {
        let mut states = trajectory[0];
        for (state, member) in states.iter_mut().zip(&self.members) {
            *state = member.masks(simd);
        }
        trajectory[0] = states;

        for step in 0..STEPS {
            let sums = self.rate_sums(simd, &states);
            let total_rate = sums[N - 1].label_flip;
            apply_event(simd, &sums, choices[step] * total_rate, &mut states);

            sojourns[step] /= total_rate;
            trajectory[step + 1] = states;
        }
    }

    /// Adds up the rates of all events, member by member.
    #[inline(always)]
    fn rate_sums<S: Simd>(&self, simd: S, states: &[StateMasks<S>; N]) -> [RateSums<S>; N] {
        let zero = S::f64s::splat(simd, 0.0);
        let mut sums = [RateSums { spell_end: zero, label_flip: zero }; N];
        let mut total = zero;
        for (index, member) in self.members.iter().enumerate() {
            let state = states[index];
            let force = self.force_of_infection(simd, index, states);
            let spell_end_rate = state.infected.select(load(simd, &member.recovery_rate), force);

            // The compiler may not drop an addition of 0, so the first is left out here.
            let spell_end = if index == 0 { spell_end_rate } else { total + spell_end_rate };
            total = spell_end + state.look_up(simd, &member.flip_rates);
            sums[index] = RateSums { spell_end, label_flip: total };
        }
        sums
    }

    /// The rate at which a healthy member is infected. Nothing passes to or from the isolated.
    #[inline(always)]
    fn force_of_infection<S: Simd>(
        &self,
        simd: S,
        member: usize,
        states: &[StateMasks<S>; N],
    ) -> S::f64s {
        let mut force = load(simd, &self.members[member].infection_rate);
        for (other, source) in states.iter().enumerate() {
            if other != member {
                let can_infect = source.infected & !(source.labelled | states[member].labelled);
                let meeting_rate = load(simd, &self.meeting_rates[member][other]);
                add_where::<S>(can_infect, meeting_rate, &mut force);
            }
        }
        force
    }

    /// [`ClusterLanes::walk`] for people alone, from their tables. Each step is tried from all four
    /// states, so that the next has little to wait for.
    #[inline(always)]
    fn walk_alone<S: Simd>(
        &self,
        simd: S,
        choices: &[S::f64s; STEPS],
        sojourns: &mut [S::f64s; STEPS],
        trajectory: &mut Trajectory<S, N>,
    ) {
        const ONLY: usize = 0;

        let MemberLanes { mean_sojourns, spell_end_chances, .. } = &self.members[ONLY];
        let PerState { healthy, missed, stale, found } = spell_end_chances;
        let mut state = self.members[ONLY].masks(simd);
        trajectory[0][ONLY] = state;

        for step in 0..STEPS {
            let StateMasks { infected, labelled } = state;
            let choice = choices[step];
            let if_unlabelled = infected
                .select(choice.simd_lt(load(simd, missed)), choice.simd_lt(load(simd, healthy)));
            let if_labelled = infected
                .select(choice.simd_lt(load(simd, found)), choice.simd_lt(load(simd, stale)));
            let spell_ends = labelled.select(if_labelled, if_unlabelled);

            sojourns[step] *= state.look_up(simd, mean_sojourns);
            state =
                StateMasks { infected: infected ^ spell_ends, labelled: labelled ^ !spell_ends };
            trajectory[step + 1][ONLY] = state;
        }
    }

    /// Cuts the sojourns to the time that is left, and returns which of the events happen within
    /// it.
    #[inline(always)]
    fn cut_to_time_left<S: Simd>(
        &mut self,
        simd: S,
        sojourns: &mut [S::f64s; STEPS],
    ) -> [S::mask64s; STEPS] {
        let zero = S::f64s::splat(simd, 0.0);
        let mut time_left = load(simd, &self.time_left);
        let mut happened = [S::mask64s::splat(simd, false); STEPS];
        for (sojourn, happened) in sojourns.iter_mut().zip(&mut happened) {
            let available = time_left.max(zero);
            time_left -= *sojourn;
            *sojourn = sojourn.min(available);
            *happened = time_left.simd_gt(zero);
        }

        store::<S>(time_left.max(zero), &mut self.time_left);
        happened
    }

    #[inline(always)]
    fn measure_both_infected<S: Simd>(
        &mut self,
        simd: S,
        sojourns: &[S::f64s; STEPS],
        trajectory: &Trajectory<S, N>,
    ) {
        let mut total = load(simd, &self.both_infected);
        for member in 0..N {
            for other in 0..member {
                let mut pair_time = S::f64s::splat(simd, 0.0);
                for (&sojourn, states) in sojourns.iter().zip(trajectory) {
                    let both_infected = states[member].infected & states[other].infected;
                    add_where::<S>(both_infected, sojourn, &mut pair_time);
                }

                let linked = S::mask64s::from_bitmask(simd, self.linked[member][other]);
                add_where::<S>(linked, pair_time, &mut total);
            }
        }
        store::<S>(total, &mut self.both_infected);
    }

    /// Appends the episodes that ended in measured time to the `buffered` ones.
    #[inline(always)]
    fn buffer_episodes<S: Simd>(
        &mut self,
        simd: S,
        episodes: &[S::f64s; STEPS],
        measuring: S::mask64s,
        buffered: &mut usize,
    ) {
        let zero = S::f64s::splat(simd, 0.0);
        for &lengths in episodes {
            let ended = lengths.simd_ne(zero) & measuring;
            let room = &mut self.episode_buffer[*buffered..*buffered + S::f64s::LEN];
            lengths.compress(ended).store_slice(room);
            *buffered += ended.to_bitmask().count_ones() as usize;
        }
    }
}

/// Applies the first event whose running sum lies above `choice`.
#[inline(always)]
fn apply_event<S: Simd, const N: usize>(
    simd: S,
    sums: &[RateSums<S>; N],
    choice: S::f64s,
    states: &mut [StateMasks<S>; N],
) {
    // Each mask says whether the choice is one of the events so far, so an event is chosen where
    // its mask differs from the one before.
    let mut up_to_previous = S::mask64s::splat(simd, false);
    for (member, (state, sums)) in states.iter_mut().zip(sums).enumerate() {
        let up_to_spell_end = choice.simd_lt(sums.spell_end);
        let up_to_label_flip = if member + 1 < N {
            choice.simd_lt(sums.label_flip)
        } else {
            S::mask64s::splat(simd, true)
        };

        state.infected ^= up_to_spell_end ^ up_to_previous;
        state.labelled ^= up_to_label_flip ^ up_to_spell_end;
        up_to_previous = up_to_label_flip;
    }
}
