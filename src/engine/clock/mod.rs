//! One clock: networks under the paper's Markov model, with no queue.
//!
//! A block's events come from one Poisson clock that runs at a bound on their total rate. Each tick
//! proposes an event, which happens if the state allows it. Such thinning is exact, and its cost
//! does not grow with the number of people.

mod crowd;
mod kinds;
mod ledger;

use super::layout::{Job, Layout};
use super::network::Network;
use super::{Batch, Lags, Setup, own_events};
use crate::model::Contacts;
use crowd::Crowd;
use kinds::Kinds;
use std::ops::Range;

/// Small clusters share a clock up to this many people, who fit the cache together.
const BLOCK_PEOPLE: usize = 4096;
const BATCH_EVENTS: f64 = 3e7;
const TASK_EVENTS: f64 = 2e5;
/// An event in the queue costs about as much as this many ticks.
const TICKS_PER_QUEUE_EVENT: f64 = 4.0;

pub(super) struct ClockEngine<'a> {
    setup: Setup<'a>,
    layout: Layout,
    network: Network,
    kinds: Kinds,
    events: f64,
}

impl<'a> ClockEngine<'a> {
    /// Whether few enough ticks would be wasted for the clock to beat the queue.
    pub fn suits(setup: &Setup, contacts: &Contacts) -> bool {
        let (mut ticks, mut queued) = (0.0, 0.0);
        for (index, (person, schedule)) in setup.model.people.iter().zip(setup.plan).enumerate() {
            let own = own_events(setup, index);
            // A healthy person's events are proposed whatever their state.
            let idle =
                person.infection_rate + setup.model.tests.false_positive * schedule.screen_rate;
            // The queue stops wasting meetings once it has tried about every contact.
            let tries = own.changes * (contacts.graph.slots(index).len() + 2) as f64;
            ticks += own.changes + own.meetings + idle;
            queued += own.changes + own.meetings.min(tries);
        }
        ticks <= TICKS_PER_QUEUE_EVENT * queued
    }

    pub fn new(setup: Setup<'a>, contacts: &Contacts, layout: Layout, events: f64) -> Self {
        let layout = layout.in_blocks_of(BLOCK_PEOPLE);
        let network = Network::new(contacts, &layout);
        Self { kinds: Kinds::new(&setup, &layout, &network), setup, layout, network, events }
    }

    pub fn blocks(&self) -> usize {
        self.layout.blocks()
    }

    pub fn batch_size(&self) -> f64 {
        BATCH_EVENTS / self.events
    }

    pub fn run(&self, replications: Range<u32>, no_lags: &Lags) -> Batch {
        let tasks = (replications.len() as f64 * self.events / TASK_EVENTS) as usize;
        self.layout.run(self.setup, replications, no_lags, tasks, |jobs, lags| {
            jobs.iter().map(|&job: &Job| Crowd::new(self, job, lags).simulate()).collect()
        })
    }
}
