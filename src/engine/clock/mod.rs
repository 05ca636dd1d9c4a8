//! One clock: networks under the paper's Markov model, with no queue.
//!
//! A block's events come from one Poisson clock that runs at a bound on their total rate. Each tick
//! proposes an event, which happens if the state allows it. Such thinning is exact, and its cost
//! does not grow with the number of people.

mod accumulator;
mod block;
mod draws;
mod profiles;

use super::jobs::{BlockJob, run_batch};
use super::layout::Layout;
use super::network::CACHED_PEOPLE;
use super::network::Network;
use super::{Batch, LagHistograms, OwnEvents, Setup};
use crate::Result;
use crate::model::{Contacts, Markov, Schedule};
use block::Block;
use fearless_simd::Level;
use profiles::Profiles;
use std::ops::Range;

/// Small clusters share a clock up to this many people, who fit the cache together.
const BLOCK_PEOPLE: usize = 4096;
/// The ticks of the longest round.
const MOST_TICKS: usize = 256;
const BATCH_EVENTS: f64 = 3e7;
const TASK_EVENTS: f64 = 2e5;
/// Among fewer people, rounds are too short to beat the queue.
const FEWEST_PEOPLE: usize = 64;

pub(super) struct ClockEngine<'a> {
    setup: Setup<'a>,
    model: Markov,
    pub layout: Layout,
    network: Network,
    profiles: Profiles,
    events: f64,
    level: Level,
}

impl<'a> ClockEngine<'a> {
    /// The contacts, if few enough ticks would be wasted on them for the clock to beat the queue.
    pub fn suits<'m>(model: &'m Markov, plan: &[Schedule]) -> Option<&'m Contacts> {
        let contacts = model.contacts.as_ref()?;
        let (mut ticks, mut queued) = (0.0, 0.0);
        for (index, (person, schedule)) in model.people.iter().zip(plan).enumerate() {
            let own = OwnEvents::guess(model, schedule, index);
            // A healthy person's events are proposed whatever their state.
            let idle = person.infection_rate + model.tests.false_positive * schedule.screen_rate;
            // The queue stops wasting meetings after a few tries.
            let tries = own.changes * (2 + contacts.graph.slots(index).len() / 8) as f64;
            ticks += own.changes + own.meetings + idle;
            queued += own.changes + own.meetings.min(tries);
        }
        // What an event in the queue costs, in ticks. It suffers more from leaving the cache.
        let cost = if plan.len() > CACHED_PEOPLE { 5.0 } else { 2.5 };
        (plan.len() >= FEWEST_PEOPLE && ticks <= cost * queued).then_some(contacts)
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
        Self {
            setup,
            model: model.clone(),
            layout,
            network,
            profiles,
            events: setup.events(),
            level: crate::processor::level(),
        }
    }

    pub fn batch_size(&self) -> f64 {
        BATCH_EVENTS / self.events
    }

    pub fn run(&self, replications: Range<u32>, no_lags: &LagHistograms) -> Result<Batch> {
        let tasks = (replications.len() as f64 * self.events / TASK_EVENTS) as usize;
        run_batch(self.setup, &self.layout, replications, no_lags, tasks, |jobs, lags| {
            Ok(jobs.iter().map(|&job: &BlockJob| Block::new(self, job, lags).simulate()).collect())
        })
    }
}
