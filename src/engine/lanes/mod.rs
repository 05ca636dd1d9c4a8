//! Vector lanes: independent people, pairs and small households under the paper's Markov model.
//!
//! Each lane of a vector runs one cluster through one replication, and then takes the next that
//! waits. Its history comes from a stream of its own, so it does not depend on the lane, on what
//! runs beside it or on the width of the vector.

mod step;

use super::counts::{HeadCount, WrongLabels};
use super::jobs::{BlockJob, run_batch};
use super::lag_recorder::LagRecorder;
use super::layout::Layout;
use super::measurements::{Integrals, Measurements};
use super::start::{MarkovStart, Starter};
use super::vector::WIDEST;
use super::{Batch, LagHistograms, OwnEvents, Setup};
use crate::model::{Averages, Markov, Schedule, State};
use crate::streams::Purpose;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use std::ops::Range;
use step::Lanes;

/// Every step costs as much as the largest cluster, so beyond this one clock is faster.
pub(super) const LARGEST_CLUSTER: usize = 6;
const BLOCK_PEOPLE: usize = 64;
/// Blocks whose clusters wait together: enough to fill the lanes, few enough to stay in cache.
const ROUND_PEOPLE: usize = 1 << 13;
/// Events in a batch and in a task, for clusters of one.
const BATCH_EVENTS: f64 = 3e8;
const TASK_EVENTS: f64 = 1e6;
/// Starting a cluster costs about as much as this many events.
const START_EVENTS: f64 = 30.0;

pub(super) struct LaneEngine<'a> {
    setup: Setup<'a>,
    model: Markov,
    plan: &'a [Schedule],
    pub layout: Layout,
    level: Level,
    largest: usize,
    /// About how many events each cluster has in a replication, by its first member.
    expected: Vec<f32>,
    /// Their sum, and the most of them.
    events: f64,
    busiest: f64,
}

/// One cluster in one replication.
struct Run<'j> {
    members: &'j [u32],
    starter: &'j Starter<'j>,
}

/// What a run measured.
#[derive(Clone, Copy)]
struct Outcome<const N: usize> {
    people: [Averages; N],
    both_infected: f64,
    /// At time 0 and at the horizon.
    states: [[State; N]; 2],
}

/// The run that a lane holds.
#[derive(Clone, Copy)]
struct Tenant<const N: usize> {
    run: usize,
    /// Whose label always was and always will be wrong. The lanes hold finite ages only.
    always_wrong: [bool; N],
}

impl<'a> LaneEngine<'a> {
    pub fn new(setup: Setup<'a>, model: Markov, plan: &'a [Schedule], layout: Layout) -> Self {
        let (largest, layout) = (layout.largest_cluster(), layout.in_blocks_of(BLOCK_PEOPLE));
        let mut expected = vec![0.0; layout.people.len()];
        for positions in (0..layout.block_count()).flat_map(|block| layout.clusters(block)) {
            let members = &layout.people[positions];
            let rates = members.iter().map(|&member| {
                OwnEvents::guess(&model, &plan[member as usize], member as usize).changes
            });
            let events = (setup.warmup + setup.horizon) * rates.sum::<f64>();
            expected[members[0] as usize] = (START_EVENTS + events) as f32;
        }
        let all = expected.iter().copied().map(f64::from);
        let (events, busiest) = (all.clone().sum(), all.fold(0.0, f64::max));
        Self {
            setup,
            model,
            plan,
            layout,
            level: crate::processor::level(),
            largest,
            expected,
            events,
            busiest,
        }
    }

    /// A batch lasts as long as its busiest cluster, so the lanes beside that one come free.
    pub fn batch_size(&self) -> f64 {
        let filling = WIDEST as f64 * self.busiest;
        (BATCH_EVENTS / self.largest as f64 / filling).ceil() * filling / self.events
    }

    pub fn run(&self, replications: Range<u32>, no_lags: &LagHistograms) -> crate::Result<Batch> {
        // Lanes idle as a task ends, so a task should refill them several times.
        let least = TASK_EVENTS.max(8.0 * WIDEST as f64 * self.busiest);
        let tasks = (replications.len() as f64 * self.events / least) as usize;
        let round = ROUND_PEOPLE / BLOCK_PEOPLE.min(self.layout.people.len());
        run_batch(self.setup, &self.layout, replications, no_lags, tasks, |jobs, lags| {
            let run_round = |jobs| match self.largest {
                1 => self.run_round::<1>(jobs, lags),
                2 => self.run_round::<2>(jobs, lags),
                3 | 4 => self.run_round::<4>(jobs, lags),
                _ => self.run_round::<LARGEST_CLUSTER>(jobs, lags),
            };
            Ok(jobs.chunks(round).flat_map(run_round).collect())
        })
    }

    /// Runs clusters of up to `N` people. The places that a smaller one leaves have no rates.
    fn run_round<const N: usize>(
        &self,
        jobs: &[BlockJob],
        lags: &mut LagRecorder,
    ) -> Vec<Measurements> {
        let mut runs = Vec::new();
        for &BlockJob { block, starter } in jobs {
            let members =
                self.layout.clusters(block).map(|positions| &self.layout.people[positions]);
            runs.extend(members.map(|members| Run { members, starter }));
        }
        let mut order: Vec<usize> = (0..runs.len()).collect();
        if self.busiest > 10.0 * START_EVENTS {
            // The longest go first, so that none is left to finish alone.
            let events = |run: usize| self.expected[runs[run].members[0] as usize].to_bits();
            // Only the first few digits matter, and many ties sort faster.
            order.sort_unstable_by_key(|&run| std::cmp::Reverse(events(run) >> 20));
        }
        let outcomes: Vec<Outcome<N>> =
            dispatch!(self.level, simd => self.simulate(simd, &runs, &order, lags));
        let mut outcomes = runs.iter().zip(&outcomes);
        let measure = |job: &BlockJob| {
            let mut measured = Measurements::default();
            for (_, (run, outcome)) in self.layout.clusters(job.block).zip(&mut outcomes) {
                let people = &outcome.people[..run.members.len()];
                let (sum, both_infected) = (people.iter().copied().sum(), outcome.both_infected);
                measured.whole += Integrals { people: sum, both_infected };
                let [first, last] =
                    outcome.states.map(|states| HeadCount::among(states.into_iter()));
                measured.drift += last;
                measured.drift -= first;
                let [_, at_horizon] = outcome.states;
                measured.unfinished += WrongLabels::among(at_horizon.into_iter());
                if self.setup.per_person {
                    measured.people.extend(people);
                }
            }
            measured
        };
        jobs.iter().map(measure).collect()
    }

    /// Keeps the lanes full until every run is done.
    #[inline(always)]
    fn simulate<S: Simd, const N: usize>(
        &self,
        simd: S,
        runs: &[Run],
        order: &[usize],
        lags: &mut LagRecorder,
    ) -> Vec<Outcome<N>> {
        let (people, states) = ([Averages::default(); N], [[State::Healthy; N]; 2]);
        let mut outcomes = vec![Outcome { people, both_infected: 0.0, states }; runs.len()];
        let (mut lanes, mut waiting) = (Lanes::<N>::new(), order.iter());
        let mut tenants: [Option<Tenant<N>>; WIDEST] = [None; WIDEST];
        let tenants = &mut tenants[..S::f64s::LEN];
        loop {
            for (lane, tenant) in tenants.iter_mut().enumerate() {
                if !lanes.is_done(lane) {
                    continue;
                }
                if let Some(leaving) = tenant.take_if(|_| lanes.is_measuring(lane)) {
                    self.collect(&lanes, lane, &runs[leaving.run], leaving, &mut outcomes);
                }
                if let (None, Some(&run)) = (*tenant, waiting.as_slice().first()) {
                    waiting.next();
                    let always_wrong = self.admit(&mut lanes, lane, &runs[run]);
                    *tenant = Some(Tenant { run, always_wrong });
                }
                if let (Some(Tenant { run, .. }), true) = (*tenant, lanes.is_done(lane)) {
                    outcomes[run].states[0] = lanes.states(lane);
                    lanes.measure(lane, self.setup.horizon);
                }
            }
            if tenants.iter().all(Option::is_none) || self.setup.monitor.is_cancelled() {
                return outcomes;
            }
            lanes.advance(simd, lags, self.setup.monitor);
        }
    }

    /// Puts a run in a lane, at the start of its warm-up. Returns whose age is infinite.
    fn admit<const N: usize>(&self, lanes: &mut Lanes<N>, lane: usize, run: &Run) -> [bool; N] {
        let (model, Setup { streams, warmup, .. }) = (&self.model, self.setup);
        let plan = self.plan;
        let (replication, first) = (run.starter.replication(), run.members[0]);
        lanes.reset(lane, streams.state(Purpose::Lane, replication, first), warmup);
        let mut always_wrong = [false; N];
        for (place, &member) in run.members.iter().enumerate() {
            let index = member as usize;
            let stream = || streams.get(Purpose::Illness, replication, member);
            let MarkovStart { state, age } = run.starter.markov_person(model, index, stream);
            let spells = [false, true].map(|infected| model.people[index].leaving_rate(infected));
            let flips = model.tests.flip_rates(&plan[index]).to_array();
            always_wrong[place] = age.is_infinite();
            let age = if age.is_infinite() { 0.0 } else { age };
            lanes.set_person(lane, place, state, age, spells, flips);
            let Some(contacts) = &model.contacts else { continue };
            for (other, weight) in contacts.graph.weighted_neighbours(index) {
                let other = run.members.partition_point(|&member| (member as usize) < other);
                lanes.link(lane, place, other, contacts.rate * weight);
            }
        }
        always_wrong
    }

    fn collect<const N: usize>(
        &self,
        lanes: &Lanes<N>,
        lane: usize,
        run: &Run,
        tenant: Tenant<N>,
        outcomes: &mut [Outcome<N>],
    ) {
        let outcome = &mut outcomes[tenant.run];
        (outcome.states[1], outcome.both_infected) = (lanes.states(lane), lanes.shared(lane));
        for (place, &member) in run.members.iter().enumerate() {
            let mut tally = lanes.tally(lane, place, &self.plan[member as usize]);
            if tenant.always_wrong[place] {
                tally.set_infinite_age(outcome.states[1][place]);
            }
            outcome.people[place] = tally.integrals();
        }
    }
}
