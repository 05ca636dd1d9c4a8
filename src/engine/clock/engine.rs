//! Decides whether the clock suits a model, and sizes its work.

use super::block::BlockSimulation;
use super::inputs::ClockInputs;
use super::profiles::Profiles;
use crate::engine::jobs::{BlockJob, run_batch};
use crate::engine::layout::Layout;
use crate::engine::network::{CACHED_PEOPLE, Network};
use crate::engine::{Batch, LagHistograms, OwnEvents, Setup};
use crate::model::{Contacts, Markov, Schedule};
use crate::{Result, processor};
use std::ops::Range;

/// Small clusters share a clock up to this many people, who fit in the cache together.
const BLOCK_PEOPLE: usize = 4096;
const BATCH_EVENTS: f64 = 3e7;
const TASK_EVENTS: f64 = 2e5;

/// Among fewer people, bursts of ticks are too short to beat the queue.
const FEWEST_PEOPLE: usize = 64;
/// What an event in the queue costs, in ticks.
const CACHED_QUEUE_COST: f64 = 2.5;
/// The queue suffers more than the clock when people no longer fit in the cache.
const UNCACHED_QUEUE_COST: f64 = 5.0;

pub(in crate::engine) struct ClockEngine<'a> {
    inputs: ClockInputs<'a>,
    pub layout: Layout,
    /// About how many events one replication has.
    events: f64,
}

impl<'a> ClockEngine<'a> {
    /// The contacts, if few enough ticks would be wasted on them for the clock to beat the queue.
    pub fn suits<'m>(model: &'m Markov, plan: &[Schedule]) -> Option<&'m Contacts> {
        let contacts = model.contacts.as_ref()?;

        let mut tick_rate = 0.0;
        let mut queue_event_rate = 0.0;
        for (index, (person, schedule)) in model.people.iter().zip(plan).enumerate() {
            let OwnEvents { changes, meetings } = OwnEvents::guess(model, schedule, index);

            // A healthy person's events are proposed whatever their state.
            let false_positives = model.tests.false_positive * schedule.done_by(person).screen_rate;
            let rate_while_healthy = person.infection_rate + false_positives;
            tick_rate += changes + meetings + rate_while_healthy;

            // After each change, the queue stops wasting meetings within a few tries.
            let tries_per_change = 2 + contacts.graph.slots(index).len() / 8;
            queue_event_rate += changes + meetings.min(changes * tries_per_change as f64);
        }

        let cost = if plan.len() > CACHED_PEOPLE { UNCACHED_QUEUE_COST } else { CACHED_QUEUE_COST };
        let beats_queue = plan.len() >= FEWEST_PEOPLE && tick_rate <= cost * queue_event_rate;
        beats_queue.then_some(contacts)
    }

    pub fn new(
        setup: Setup<'a>,
        model: &Markov,
        plan: &[Schedule],
        contacts: &Contacts,
        layout: Layout,
    ) -> Self {
        let layout = layout.in_blocks_of(BLOCK_PEOPLE);
        let network = Network::new(contacts, &layout);
        let profiles = Profiles::new(model, plan, &layout, &network);
        let level = processor::level();
        let inputs = ClockInputs { setup, model: model.clone(), network, profiles, level };
        Self { inputs, layout, events: setup.events() }
    }

    /// In replications.
    pub fn batch_size(&self) -> f64 {
        BATCH_EVENTS / self.events
    }

    pub fn run(&self, replications: Range<u32>, no_lags: &LagHistograms) -> Result<Batch> {
        let Self { inputs, layout, events } = self;
        let tasks = (replications.len() as f64 * events / TASK_EVENTS) as usize;
        run_batch(inputs.setup, layout, replications, no_lags, tasks, |jobs, lags| {
            let simulate = |&job: &BlockJob| BlockSimulation::new(inputs, layout, job, lags).run();
            Ok(jobs.iter().map(simulate).collect())
        })
    }
}
