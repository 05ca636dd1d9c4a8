//! The general engine: a priority queue of infections, recoveries, tests and meetings.
//!
//! Each person draws from streams of their own, so people who cannot affect each other give the
//! same history in separate queues as in one. Runs use a queue for each cluster, and the event log
//! one for everybody.

mod calendar;
mod log;
mod meetings;
mod tally;
mod testing;
mod world;

pub(crate) use log::{Entry, Happening, Listener};

use super::start::Starter;
use super::{Batch, Lags, Replication, Setup, Window};
use crate::model::{Averages, Clusters};
use log::Log;
use meetings::Network;
use rayon::prelude::*;
use std::ops::Range;
use tally::{Integrals, Tally, Timeline};
use world::World;

/// About the most pieces that one replication is cut into. They are summed in order, so the
/// number must not depend on the threads.
pub(super) const BLOCKS: usize = 32;
/// Fewer events than this are not worth a task and its histograms.
const TASK_EVENTS: f64 = 1e5;

pub(super) struct QueueEngine<'a> {
    setup: Setup<'a>,
    network: Option<Network<'a>>,
    clusters: Clusters,
    /// Each person's place within their cluster. Empty without contacts.
    places: Vec<u32>,
    /// Runs of clusters with about the same number of people.
    blocks: Vec<Range<usize>>,
    blocks_per_task: usize,
}

/// What some clusters measured in one replication.
#[derive(Default)]
struct Block {
    whole: Integrals,
    timeline: Timeline,
    /// Each member's tally, cluster by cluster, if the setup asks for them.
    people: Vec<Tally>,
    drift: [i64; 2],
}

impl<'a> QueueEngine<'a> {
    pub fn new(setup: Setup<'a>, events: f64) -> Self {
        let people = setup.plan.len();
        let contacts = setup.model.contacts.as_ref();
        let clusters = contacts.map_or_else(|| Clusters::alone(people), |c| c.graph.clusters());
        let mut places = vec![0; if contacts.is_some() { people } else { 0 }];
        let (mut blocks, mut first, mut size) = (Vec::new(), 0, 0);
        for (cluster, members) in clusters.iter().enumerate() {
            for (&member, place) in members.iter().zip(0..).skip(1) {
                places[member as usize] = place;
            }
            size += members.len();
            if size * BLOCKS >= people || cluster + 1 == clusters.count() {
                blocks.push(first..cluster + 1);
                (first, size) = (cluster + 1, 0);
            }
        }
        let blocks_per_task = (TASK_EVENTS * blocks.len() as f64 / events).ceil() as usize;
        Self {
            setup,
            network: contacts.map(Network::new),
            clusters,
            places,
            blocks,
            blocks_per_task,
        }
    }

    pub fn run(&self, replications: Range<u32>, no_lags: &Lags) -> Batch {
        let starters: Vec<_> = replications.map(|index| Starter::new(self.setup, index)).collect();
        let tasks: Vec<(Vec<Block>, Lags)> = (0..starters.len() * self.blocks.len())
            .into_par_iter()
            .with_min_len(self.blocks_per_task)
            .fold(
                || (Vec::new(), World::new(self, no_lags.clone(), None)),
                |(mut blocks, mut world), index| {
                    let starter = &starters[index / self.blocks.len()];
                    for cluster in self.blocks[index % self.blocks.len()].clone() {
                        world.simulate(self.clusters.members(cluster), starter);
                    }
                    blocks.push(world.take_block());
                    (blocks, world)
                },
            )
            .map(|(blocks, world)| (blocks, world.lags))
            .collect();
        let (mut blocks, mut lags) = (Vec::new(), no_lags.clone());
        for (task_blocks, task_lags) in tasks {
            blocks.extend(task_blocks);
            lags.merge(task_lags);
        }
        let replications = blocks.chunks(self.blocks.len()).map(|all| self.join(all)).collect();
        Batch { replications, lags }
    }

    /// Runs the first replication with everybody in one queue, so that events come in order.
    pub fn log(&self, listener: Listener) {
        let Setup { model, plan, .. } = self.setup;
        let everybody: Vec<u32> = (0..plan.len() as u32).collect();
        let log = Log::new(&self.setup, listener);
        let mut world = World::new(self, Lags::new(model, plan), Some(log));
        world.simulate(&everybody, &Starter::new(self.setup, 0));
    }

    fn join(&self, blocks: &[Block]) -> Replication {
        let Setup { model, plan, horizon, bins, per_person, .. } = self.setup;
        let (mut whole, mut timeline) = (Integrals::default(), vec![Integrals::default(); bins]);
        let mut drift = [0; 2];
        for block in blocks {
            whole += block.whole;
            timeline.iter_mut().zip(&block.timeline.bins).for_each(|(sum, &bin)| *sum += bin);
            drift = [drift[0] + block.drift[0], drift[1] + block.drift[1]];
        }
        let mut people = vec![Averages::default(); if per_person { model.people.len() } else { 0 }];
        let measured = blocks.iter().flat_map(|block| &block.people);
        for (&person, tally) in self.clusters.iter().flatten().zip(measured) {
            let integrals = tally.integrals(&plan[person as usize], model.tests.timing);
            people[person as usize] = integrals * horizon.recip();
        }
        let window = |sum: Integrals, length: f64| {
            Window::from_integrals(model, sum.people, sum.both_infected, length)
        };
        let timeline = timeline.into_iter().map(|bin| window(bin, horizon / bins as f64)).collect();
        Replication { whole: window(whole, horizon), people, timeline, drift }
    }
}
