//! Cuts a replication into blocks of people who cannot affect each other, runs the blocks in
//! parallel, and joins what they measured.
//!
//! The blocks depend on the setup alone and are summed in order, so neither the threads nor the
//! batch can move a digit.

use super::lags::Recorder;
use super::start::Starter;
use super::tally::{HeadCount, WrongLabels};
use super::{ActivityCounts, Batch, LagHistograms, PopulationAverages, Replication, Setup};
use crate::Result;
use crate::model::{Averages, Model, TwoState};
use rayon::prelude::*;
use std::ops::{AddAssign, Range};

/// Enough for a thread that finishes early to find more work.
const TASKS_PER_THREAD: usize = 8;

/// Gives each person a position, so that every cluster and every block is a run of positions.
pub(super) struct Layout {
    /// Who has each position.
    pub people: Vec<u32>,
    /// The first position of each cluster, and then the number of people.
    clusters: Vec<u32>,
    /// The first cluster of each block, and then the number of clusters.
    blocks: Vec<usize>,
}

/// One block in one replication.
#[derive(Clone, Copy)]
pub(super) struct Job<'j> {
    pub block: usize,
    pub starter: &'j Starter<'j>,
}

/// What a job measured.
#[derive(Default)]
pub(super) struct Measured {
    pub whole: Integrals,
    pub timeline: Vec<Integrals>,
    /// The integrals of each position, if the setup asks for them.
    pub people: Vec<Averages>,
    pub drift: HeadCount,
    pub unfinished: WrongLabels,
    /// Empty but under a list policy, whose one block holds everybody in order.
    pub activity: Vec<ActivityCounts>,
}

/// Integrals summed over some people and the contacts among them.
#[derive(Clone, Copy, Default)]
pub(super) struct Integrals {
    pub people: Averages,
    pub both_infected: f64,
}

impl AddAssign for Integrals {
    fn add_assign(&mut self, other: Self) {
        self.people += other.people;
        self.both_infected += other.both_infected;
    }
}

impl Layout {
    /// The model's clusters, all in one block.
    pub fn new(model: &Model) -> Self {
        let count = model.people.len() as u32;
        let Some(contacts) = &model.contacts else {
            let (people, clusters) = ((0..count).collect(), (0..=count).collect());
            return Self { people, clusters, blocks: vec![0, count as usize] };
        };
        let (mut people, mut clusters) = (Vec::with_capacity(count as usize), vec![0]);
        for members in contacts.graph.clusters().iter() {
            people.extend(members);
            clusters.push(people.len() as u32);
        }
        Self { people, blocks: vec![0, clusters.len() - 1], clusters }
    }

    /// Everybody in their own order, as if they were one cluster.
    pub fn undivided(model: &Model) -> Self {
        let count = model.people.len() as u32;
        Self { people: (0..count).collect(), clusters: vec![0, count], blocks: vec![0, 1] }
    }

    /// Ends each block at the cluster that brings it to `people`.
    pub fn in_blocks_of(mut self, people: usize) -> Self {
        let (last, mut first_position) = (self.clusters.len() - 1, 0);
        self.blocks.truncate(1);
        for (cluster, &position) in self.clusters.iter().enumerate().skip(1) {
            if (position - first_position) as usize >= people || cluster == last {
                self.blocks.push(cluster);
                first_position = position;
            }
        }
        self
    }

    pub fn blocks(&self) -> usize {
        self.blocks.len() - 1
    }

    pub fn positions(&self, block: usize) -> Range<usize> {
        self.clusters[self.blocks[block]] as usize..self.clusters[self.blocks[block + 1]] as usize
    }

    /// The positions of each cluster in a block.
    pub fn clusters(&self, block: usize) -> impl Iterator<Item = Range<usize>> {
        let edges = &self.clusters[self.blocks[block]..=self.blocks[block + 1]];
        edges.windows(2).map(|edge| edge[0] as usize..edge[1] as usize)
    }

    pub fn largest_cluster(&self) -> usize {
        self.clusters.windows(2).map(|edge| (edge[1] - edge[0]) as usize).max().unwrap_or(0)
    }

    /// Hands all the jobs to `work`, in up to `tasks` parallel parts.
    pub fn run(
        &self,
        setup: Setup,
        replications: Range<u32>,
        no_lags: &LagHistograms,
        tasks: usize,
        work: impl Fn(&[Job], &mut Recorder) -> Result<Vec<Measured>> + Sync,
    ) -> Result<Batch> {
        let two_state = TwoState::try_from(setup.truth).ok();
        let starters: Vec<_> =
            replications.map(|index| Starter::new(setup, two_state.as_ref(), index)).collect();
        let jobs: Vec<_> = (0..self.blocks())
            .flat_map(|block| starters.iter().map(move |starter| Job { block, starter }))
            .collect();
        let threads = rayon::current_num_threads();
        let tasks = if threads > 1 { tasks.clamp(1, TASKS_PER_THREAD * threads) } else { 1 };
        let (measured, lags) = jobs
            .par_chunks(jobs.len().div_ceil(tasks).max(1))
            .with_max_len(1)
            .map(|jobs| {
                let mut recorder = Recorder::new(no_lags.clone());
                Ok((work(jobs, &mut recorder)?, recorder.finish()))
            })
            .try_reduce_with(|(mut measured, mut lags), (more, more_lags)| {
                measured.extend(more);
                lags.merge(more_lags);
                Ok((measured, lags))
            })
            .unwrap_or_else(|| Result::Ok((Vec::new(), no_lags.clone())))?;
        let join = |first| self.join(&setup, measured[first..].iter().step_by(starters.len()));
        Ok(Batch { replications: (0..starters.len()).map(join).collect(), lags })
    }

    fn join<'m>(&self, setup: &Setup, blocks: impl Iterator<Item = &'m Measured>) -> Replication {
        let Setup { truth: model, horizon, bins, per_person, .. } = *setup;
        let (mut whole, mut timeline) = (Integrals::default(), vec![Integrals::default(); bins]);
        let mut people = vec![Averages::default(); if per_person { self.people.len() } else { 0 }];
        let (mut drift, mut in_order) = (HeadCount::default(), self.people.iter());
        let mut activity = Vec::new();
        let mut unfinished = WrongLabels::default();
        for block in blocks {
            activity.extend(&block.activity);
            whole += block.whole;
            unfinished += block.unfinished;
            timeline.iter_mut().zip(&block.timeline).for_each(|(sum, &bin)| *sum += bin);
            drift += block.drift;
            for (&integrals, &person) in block.people.iter().zip(&mut in_order) {
                people[person as usize] = integrals * horizon.recip();
            }
        }
        let window = |sum: Integrals, length: f64| {
            PopulationAverages::from_integrals(model, sum.people, sum.both_infected, length)
        };
        let timeline = timeline.into_iter().map(|bin| window(bin, horizon / bins as f64)).collect();
        Replication { whole: window(whole, horizon), people, timeline, activity, drift, unfinished }
    }
}
