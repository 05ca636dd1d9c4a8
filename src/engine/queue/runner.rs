//! Runs batches of replications on the queue, or one for the event log.

use super::log::Log;
use super::meter::Meter;
use super::observer::Event;
use super::simulation::Simulation;
use super::world::World;
use crate::Result;
use crate::engine::jobs::run_batch;
use crate::engine::layout::Layout;
use crate::engine::start::Starter;
use crate::engine::{Batch, LagHistograms, Setup};
use crate::model::TwoState;
use std::ops::Range;

/// About the most blocks in a replication. Each has a timeline of its own.
const MOST_BLOCKS: usize = 32;
/// Events in a batch: enough to hide the cost of merging, and few enough to save often.
const BATCH_EVENTS: f64 = 1e7;
/// Fewer events than this are not worth a task and its histograms.
const TASK_EVENTS: f64 = 1e5;

pub(in crate::engine) struct QueueEngine<'a> {
    world: World<'a>,
    /// About how many one replication has.
    events: f64,
}

impl<'a> QueueEngine<'a> {
    pub fn new(setup: Setup<'a>, layout: Layout, events: f64) -> Self {
        // A long timeline must not cost more than its block's people.
        let blocks = if setup.bins > 256 {
            (setup.population() / (8 * setup.bins)).clamp(1, MOST_BLOCKS)
        } else {
            MOST_BLOCKS
        };
        let layout = layout.in_blocks_of(setup.population().div_ceil(blocks));
        Self { world: World::new(setup, layout), events }
    }

    pub fn layout(&self) -> &Layout {
        &self.world.layout
    }

    pub fn batch_size(&self) -> f64 {
        BATCH_EVENTS / self.events
    }

    pub fn run(&self, replications: Range<u32>, no_lags: &LagHistograms) -> Result<Batch> {
        match self.world.setup.hospital {
            Some(_) => self.measure::<true>(replications, no_lags),
            None => self.measure::<false>(replications, no_lags),
        }
    }

    fn measure<const ON_STAYS: bool>(
        &self,
        replications: Range<u32>,
        no_lags: &LagHistograms,
    ) -> Result<Batch> {
        let World { setup, layout, .. } = &self.world;
        let tasks = (replications.len() as f64 * self.events / TASK_EVENTS) as usize;
        run_batch(*setup, layout, replications, no_lags, tasks, |jobs, lags| {
            let meter = Meter::<ON_STAYS>::new(&self.world, lags);
            let mut simulation = Simulation::new(&self.world, meter);
            let mut measured = Vec::with_capacity(jobs.len());
            for job in jobs {
                for cluster in layout.clusters(job.block) {
                    simulation.run(cluster, job.starter)?;
                }
                measured.push(simulation.observer().take());
            }
            Ok(measured)
        })
    }
}

/// Tells `listener` every measured event of the queue engine's first replication, in order.
pub(crate) fn log_events(setup: Setup, listener: impl FnMut(Event)) -> Result<()> {
    let setup = Setup { per_person: false, bins: 0, ..setup };
    let world = World::new(setup, Layout::undivided(setup.truth));
    let two_state = TwoState::try_from(setup.truth).ok();
    let starter = Starter::new(setup, two_state.as_ref(), 0);
    Simulation::new(&world, Log::new(listener)).run(0..setup.population(), &starter)
}
