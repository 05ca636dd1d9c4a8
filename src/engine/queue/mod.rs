//! The general engine: a priority queue of infections, stages, tests, labels and meetings.
//!
//! Each person draws from streams of their own, so people who cannot affect each other give the
//! same history in separate queues as in one. Runs use a queue for each cluster, and the event log
//! one for everybody.

mod agent;
mod event_queue;
mod labels;
mod log;
mod look_ahead;
mod meetings;
mod meter;
mod observer;
mod rounds;
mod sampling;
mod simulation;
mod timeline;

use super::draw::SpellSampler;
use super::jobs::{BlockJob, run_batch};
use super::layout::Layout;
use super::network::Network;
use super::start::Starter;
use super::{Batch, LagHistograms, Setup};
use crate::model::TwoState;
use log::Log;
use meter::Meter;
pub(crate) use observer::{Event, EventKind};
use sampling::Sampling;
use simulation::Simulation;
use std::ops::Range;

/// About the most blocks in a replication. Each has a timeline of its own.
const BLOCKS: usize = 32;
/// Events in a batch: long enough to hide the cost of merging, short enough to save often.
const BATCH_EVENTS: f64 = 1e7;
/// Fewer events than this are not worth a task and its histograms.
const TASK_EVENTS: f64 = 1e5;

pub(super) struct QueueEngine<'a> {
    setup: Setup<'a>,
    pub layout: Layout,
    /// For each position, the first of a run of people with the same rates and schedule.
    alike: Vec<u32>,
    network: Option<Network>,
    /// For each stage.
    spells: Vec<SpellSampler>,
    isolation: SpellSampler,
    sampling: Sampling,
    events: f64,
}

impl<'a> QueueEngine<'a> {
    pub fn new(setup: Setup<'a>, layout: Layout, events: f64) -> Self {
        // A long timeline must not cost more than its block's people.
        let blocks = if setup.bins > 256 {
            (setup.population() / (8 * setup.bins)).clamp(1, BLOCKS)
        } else {
            BLOCKS
        };
        let layout = layout.in_blocks_of(setup.population().div_ceil(blocks));
        let network = setup.truth.contacts.as_ref().map(|contacts| Network::new(contacts, &layout));
        let spells =
            setup.truth.illness.stages.iter().map(|stage| SpellSampler::new(stage.spell)).collect();
        let (isolation, sampling) =
            (SpellSampler::new(setup.truth.isolation.spell), Sampling::new(&setup));
        let settings =
            |id: u32| (setup.truth.people[id as usize], *setup.programme.schedule(id as usize));
        let runs = layout.people.chunk_by(|&a, &b| settings(a) == settings(b));
        let alike = runs.flat_map(|run| std::iter::repeat_n(run[0], run.len())).collect();
        Self { setup, layout, alike, network, spells, isolation, sampling, events }
    }

    pub fn batch_size(&self) -> f64 {
        BATCH_EVENTS / self.events
    }

    pub fn run(&self, replications: Range<u32>, no_lags: &LagHistograms) -> crate::Result<Batch> {
        let tasks = (replications.len() as f64 * self.events / TASK_EVENTS) as usize;
        run_batch(self.setup, &self.layout, replications, no_lags, tasks, |jobs, lags| {
            let mut simulation = Simulation::new(self, Meter::new(self, lags));
            let run = |job: &BlockJob| {
                self.layout
                    .clusters(job.block)
                    .for_each(|positions| simulation.run(positions, job.starter));
                simulation.observer.take()
            };
            let measured = jobs.iter().map(run).collect();
            self.setup.programme.protocol().map_or(Ok(()), |protocol| protocol.check())?;
            Ok(measured)
        })
    }
}

/// Tells `listener` every measured event of the queue engine's first replication, in order.
pub(crate) fn log_events(setup: Setup, listener: impl FnMut(Event)) {
    let setup = Setup { per_person: false, bins: 0, ..setup };
    let engine = QueueEngine::new(setup, Layout::undivided(setup.truth), setup.events());
    let log = Log { listener, starts: Vec::new() };
    let two_state = TwoState::try_from(setup.truth).ok();
    Simulation::new(&engine, log)
        .run(0..setup.population(), &Starter::new(setup, two_state.as_ref(), 0));
}
