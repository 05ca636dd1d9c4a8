//! Keeps the lanes full: a lane takes a run through its warm-up and its measured time, hands in
//! the totals, and takes the next.

use super::clusters::ClusterLanes;
use super::member::MemberRates;
use crate::engine::Setup;
use crate::engine::lag_recorder::LagRecorder;
use crate::engine::start::Starter;
use crate::engine::vector::WIDEST;
use crate::model::{Averages, Markov, State};
use crate::streams::Purpose;
use fearless_simd::prelude::*;

/// One cluster in one replication.
pub(super) struct ClusterRun<'j> {
    /// In their order in the population.
    pub members: &'j [u32],
    pub starter: &'j Starter<'j>,
}

impl ClusterRun<'_> {
    pub fn first_member(&self) -> u32 {
        self.members[0]
    }
}

/// What a run measured, by member. A cluster of fewer than `N` is padded with healthy people.
#[derive(Clone, Copy)]
pub(super) struct RunTotals<const N: usize> {
    /// Integrals over the measured time.
    pub people: [Averages; N],
    pub both_infected: f64,
    pub at_time_zero: [State; N],
    pub at_horizon: [State; N],
}

/// The run that a lane holds.
#[derive(Clone, Copy)]
struct ActiveRun<const N: usize> {
    index: usize,
    /// Whose label always was and always will be wrong. The lanes hold finite ages only.
    always_wrong: [bool; N],
}

pub(super) struct LaneRunner<'a> {
    pub setup: Setup<'a>,
    pub model: &'a Markov,
}

impl LaneRunner<'_> {
    /// The totals of each of the `runs`. They are started in the given `order`.
    #[inline(always)]
    pub fn simulate<S: Simd, const N: usize>(
        &self,
        simd: S,
        runs: &[ClusterRun],
        order: &[usize],
        lags: &mut LagRecorder,
    ) -> Vec<RunTotals<N>> {
        let empty = RunTotals {
            people: [Averages::default(); N],
            both_infected: 0.0,
            at_time_zero: [State::Healthy; N],
            at_horizon: [State::Healthy; N],
        };
        let mut totals = vec![empty; runs.len()];
        let mut waiting = order.iter();
        let mut lanes = ClusterLanes::<N>::new();
        let mut active_runs: [Option<ActiveRun<N>>; WIDEST] = [None; WIDEST];
        let active_runs = &mut active_runs[..S::f64s::LEN];

        loop {
            for (lane, active) in active_runs.iter_mut().enumerate() {
                if !lanes.is_out_of_time(lane) {
                    continue;
                }

                // The horizon is reached.
                if lanes.is_measuring(lane)
                    && let Some(ActiveRun { index, always_wrong }) = active.take()
                {
                    self.collect(&lanes, lane, &runs[index], always_wrong, &mut totals[index]);
                }

                if active.is_none()
                    && let Some(&index) = waiting.next()
                {
                    let always_wrong = self.admit(&mut lanes, lane, &runs[index]);
                    *active = Some(ActiveRun { index, always_wrong });
                }

                // The warm-up is over, or the run that was just admitted has none.
                if lanes.is_out_of_time(lane)
                    && let Some(ActiveRun { index, .. }) = *active
                {
                    totals[index].at_time_zero = lanes.states(lane);
                    lanes.start_measuring(lane, self.setup.horizon);
                }
            }

            if active_runs.iter().all(Option::is_none) || self.setup.monitor.is_cancelled() {
                return totals;
            }
            lanes.advance(simd, lags, self.setup.monitor);
        }
    }

    /// Puts a run in a lane, at the start of its warm-up. Returns whose age is infinite.
    fn admit<const N: usize>(
        &self,
        lanes: &mut ClusterLanes<N>,
        lane: usize,
        run: &ClusterRun,
    ) -> [bool; N] {
        let Setup { streams, warmup, .. } = self.setup;
        let replication = run.starter.replication();
        lanes.reset(lane, streams.state(Purpose::Lane, replication, run.first_member()), warmup);

        let mut always_wrong = [false; N];
        for (member, &person) in run.members.iter().enumerate() {
            let index = person as usize;
            let make_stream = || streams.get(Purpose::Illness, replication, person);
            let mut start = run.starter.markov_person(self.model, index, make_stream);
            if start.age.is_infinite() {
                always_wrong[member] = true;
                start.age = 0.0;
            }

            let rates = MemberRates {
                infection: self.model.people[index].infection_rate,
                recovery: self.model.people[index].recovery_rate,
                flips: self.model.tests.flip_rates(&self.setup.tests_done(index)),
            };
            lanes.set_member(lane, member, start, rates);

            let Some(contacts) = &self.model.contacts else { continue };
            for (contact, weight) in contacts.graph.weighted_neighbours(index) {
                let other = run.members.partition_point(|&person| (person as usize) < contact);
                lanes.link(lane, member, other, contacts.rate * weight);
            }
        }
        always_wrong
    }

    /// Reads the totals of a run that has reached the horizon.
    fn collect<const N: usize>(
        &self,
        lanes: &ClusterLanes<N>,
        lane: usize,
        run: &ClusterRun,
        always_wrong: [bool; N],
        totals: &mut RunTotals<N>,
    ) {
        totals.at_horizon = lanes.states(lane);
        totals.both_infected = lanes.both_infected[lane];
        for (member, &person) in run.members.iter().enumerate() {
            let done = self.setup.tests_done(person as usize);
            let mut tally = lanes.members[member].tally(lane, &done);
            if always_wrong[member] {
                tally.set_infinite_age(totals.at_horizon[member]);
            }
            totals.people[member] = tally.integrals();
        }
    }
}
