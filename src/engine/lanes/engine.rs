//! Sizes and orders the work of the lanes, and adds its results up by block.

use super::runs::{ClusterRun, LaneRunner, RunTotals};
use crate::engine::counts::{HeadCount, WrongLabels};
use crate::engine::jobs::{BlockJob, run_batch};
use crate::engine::lag_recorder::LagRecorder;
use crate::engine::layout::Layout;
use crate::engine::measurements::{Integrals, Measurements};
use crate::engine::outbreak::OutbreakTotals;
use crate::engine::vector::WIDEST;
use crate::engine::{Batch, LagHistograms, OwnEvents, Setup};
use crate::model::{Markov, Schedule};
use crate::{Result, processor};
use fearless_simd::{Level, dispatch};
use std::cmp::Reverse;
use std::ops::Range;

/// Every step costs as much as the largest cluster, so beyond this size the clock is faster.
pub(in crate::engine) const LARGEST_CLUSTER: usize = 6;
const BLOCK_PEOPLE: usize = 64;
/// People whose clusters wait for a lane together: enough to fill the lanes, and few enough to stay
/// in the cache.
const GROUP_PEOPLE: usize = 1 << 13;

/// Events in a batch and in a task, for clusters of one.
const BATCH_EVENTS: f64 = 3e8;
const TASK_EVENTS: f64 = 1e6;
/// Lanes idle as a task ends, so a task should fill them at least this many times.
const FILLS_PER_TASK: f64 = 8.0;
/// Starting a cluster costs about as much as this many events.
const START_EVENTS: f64 = 30.0;
/// Runs are sorted by their length only if the longest has more events than this.
const SORTED_EVENTS: f64 = 10.0 * START_EVENTS;
/// The low bits of a run's length that the sort ignores, as many ties sort faster.
const UNSORTED_BITS: u32 = 20;

pub(in crate::engine) struct LaneEngine<'a> {
    setup: Setup<'a>,
    model: Markov,
    pub layout: Layout,
    level: Level,
    largest_cluster: usize,
    /// About how many events each cluster has in a replication, by its first member.
    cluster_events: Vec<f32>,
    total_events: f64,
    most_cluster_events: f64,
}

impl<'a> LaneEngine<'a> {
    pub fn new(setup: Setup<'a>, model: Markov, plan: &[Schedule], layout: Layout) -> Self {
        let layout = layout.in_blocks_of(BLOCK_PEOPLE);
        let cluster_events = expected_events(&setup, &model, plan, &layout);
        let events = cluster_events.iter().copied().map(f64::from);
        Self {
            setup,
            model,
            level: processor::level(),
            largest_cluster: layout.largest_cluster(),
            total_events: events.clone().sum(),
            most_cluster_events: events.fold(0.0, f64::max),
            cluster_events,
            layout,
        }
    }

    /// In replications. A batch lasts at least as long as its busiest cluster, so it is rounded up
    /// to keep every lane busy for that long.
    pub fn batch_size(&self) -> f64 {
        let events_per_fill = WIDEST as f64 * self.most_cluster_events;
        let fills = (BATCH_EVENTS / self.largest_cluster as f64 / events_per_fill).ceil();
        fills * events_per_fill / self.total_events
    }

    pub fn run(&self, replications: Range<u32>, no_lags: &LagHistograms) -> Result<Batch> {
        let task_events =
            TASK_EVENTS.max(FILLS_PER_TASK * WIDEST as f64 * self.most_cluster_events);
        let tasks = (replications.len() as f64 * self.total_events / task_events) as usize;
        let jobs_per_group = GROUP_PEOPLE / BLOCK_PEOPLE.min(self.layout.people.len());

        run_batch(self.setup, &self.layout, replications, no_lags, tasks, |jobs, lags| {
            let run_group = |group| match self.largest_cluster {
                1 => self.run_group::<1>(group, lags),
                2 => self.run_group::<2>(group, lags),
                3 | 4 => self.run_group::<4>(group, lags),
                _ => self.run_group::<LARGEST_CLUSTER>(group, lags),
            };
            Ok(jobs.chunks(jobs_per_group).flat_map(run_group).collect())
        })
    }

    /// Runs jobs whose clusters have up to `N` people.
    fn run_group<const N: usize>(
        &self,
        jobs: &[BlockJob],
        lags: &mut LagRecorder,
    ) -> Vec<Measurements> {
        let mut runs = Vec::new();
        for &BlockJob { block, starter } in jobs {
            let clusters = self.layout.clusters(block).map(|range| &self.layout.people[range]);
            runs.extend(clusters.map(|members| ClusterRun { members, starter }));
        }

        let order = self.longest_first(&runs);
        let runner = LaneRunner { setup: self.setup, model: &self.model };
        let totals: Vec<RunTotals<N>> =
            dispatch!(self.level, simd => runner.simulate(simd, &runs, &order, lags));

        let mut finished = runs.iter().zip(&totals);
        let measure_job = |job: &BlockJob| {
            let cluster_count = self.layout.clusters(job.block).len();
            let mut measurements = Measurements::default();
            for (run, totals) in finished.by_ref().take(cluster_count) {
                self.add_run(&mut measurements, run, totals);
            }
            measurements
        };
        jobs.iter().map(measure_job).collect()
    }

    /// The order in which to start the runs, so that no long one is left to finish alone.
    fn longest_first(&self, runs: &[ClusterRun]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..runs.len()).collect();
        if self.most_cluster_events > SORTED_EVENTS {
            order.sort_unstable_by_key(|&run| {
                let events = self.cluster_events[runs[run].first_member() as usize];
                Reverse(events.to_bits() >> UNSORTED_BITS)
            });
        }
        order
    }

    #[inline]
    fn add_run<const N: usize>(
        &self,
        block: &mut Measurements,
        run: &ClusterRun,
        totals: &RunTotals<N>,
    ) {
        let people = &totals.people[..run.members.len()];
        let integrals = people.iter().copied().sum();
        let people_infected = people.iter().filter(|person| person.infections > 0.0).count();
        block.whole +=
            Integrals { people: integrals, both_infected: totals.both_infected, test_cost: 0.0 };
        block.outbreak += OutbreakTotals::of_two_states(&integrals, people_infected);
        block.drift += HeadCount::among(totals.at_horizon.into_iter());
        block.drift -= HeadCount::among(totals.at_time_zero.into_iter());
        block.unfinished += WrongLabels::among(totals.at_horizon.into_iter());
        if self.setup.per_person {
            block.people.extend(people);
        }
    }
}

/// About how many events each cluster has in a replication, by its first member. Others have 0.
fn expected_events(setup: &Setup, model: &Markov, plan: &[Schedule], layout: &Layout) -> Vec<f32> {
    let change_rate = |&person: &u32| {
        let index = person as usize;
        OwnEvents::guess(model, &plan[index], index).changes
    };

    let mut by_first_member = vec![0.0; layout.people.len()];
    for positions in (0..layout.block_count()).flat_map(|block| layout.clusters(block)) {
        let members = &layout.people[positions];
        let rate: f64 = members.iter().map(change_rate).sum();
        let events = START_EVENTS + (setup.warmup + setup.horizon) * rate;
        by_first_member[members[0] as usize] = events as f32;
    }
    by_first_member
}
