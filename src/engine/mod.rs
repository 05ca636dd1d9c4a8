//! Simulation: from a model and a plan to the time averages of each replication.
//!
//! A replication's numbers depend on its setup and its number alone, never on which others run
//! beside it or on the threads.

mod draw;
mod estimate;
mod lags;
mod queue;
mod start;
mod warmup;

pub(crate) use estimate::{Estimate, estimate};
pub(crate) use lags::Lags;
pub(crate) use queue::{Entry, Happening};
pub(crate) use warmup::Warmup;

use crate::model::{Averages, Model, Schedule, Start};
use crate::streams::Streams;
use queue::{Listener, QueueEngine};
use std::ops::Range;

/// Events in a batch: long enough to hide the cost of merging, short enough to save often.
const BATCH_EVENTS: f64 = 1e7;
/// People and time bins that a batch may hold, over all its replications.
const BATCH_ROWS: usize = 1 << 17;

/// Which engine the user asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Choice {
    /// The fastest engine that can run each point.
    #[default]
    Auto,
    /// The general priority-queue engine.
    Queue,
}

/// What to simulate. Time runs from `-warmup`, and is measured from 0 up to `horizon`.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub model: &'a Model,
    pub plan: &'a [Schedule],
    pub start: &'a Start,
    pub warmup: f64,
    pub horizon: f64,
    pub streams: Streams,
    /// Whether to fill `Replication::people`. It changes no other number.
    pub per_person: bool,
    /// The length of `Replication::timeline`.
    pub bins: usize,
}

impl Setup<'_> {
    /// About how many events one replication has.
    pub fn events(&self) -> f64 {
        let starts = self.model.people.len() as f64;
        starts + (self.warmup + self.horizon) * event_rate(self.model, self.plan)
    }
}

/// About how many events a plan brings per unit time.
fn event_rate(model: &Model, plan: &[Schedule]) -> f64 {
    let tests = model.people.iter().zip(plan).map(|(person, schedule)| {
        let (s, c) = (schedule.screen_rate, schedule.retest_rate);
        // A fast retest soon ends the label that calls for it, unless the person is infected.
        if s == 0.0 { 0.0 } else { s.max(c * person.prevalence()) }
    });
    model.events_per_time(tests.sum())
}

/// The whole population's averages over a stretch of time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Window {
    /// Means over people, but the total of tests.
    pub mean: Averages,
    /// The share of contacts with both people infected. NaN without contacts.
    pub both_infected: f64,
}

impl Window {
    /// From integrals over `length` of time, summed over all people and all contacts.
    fn from_integrals(model: &Model, people: Averages, both_infected: f64, length: f64) -> Self {
        let contacts = model.contacts.as_ref().map_or(0, |contacts| contacts.graph.contacts());
        Self {
            mean: (people * length.recip()).over(model.people.len()),
            both_infected: both_infected / length / contacts as f64,
        }
    }
}

/// What one replication measured.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Replication {
    pub whole: Window,
    /// Each person's own averages, if the setup asks for them.
    pub people: Vec<Averages>,
    pub timeline: Vec<Window>,
    /// The number infected and the number isolated, at the horizon less at time 0. In the long
    /// run both average 0, so they show a warm-up that was too short.
    pub drift: [i64; 2],
}

/// Consecutive replications, and the episodes of them all.
pub(crate) struct Batch {
    pub replications: Vec<Replication>,
    pub lags: Lags,
}

/// A setup, prepared once for all its replications.
pub(crate) struct Simulator<'a> {
    setup: Setup<'a>,
    no_lags: Lags,
    events: f64,
    queue: QueueEngine<'a>,
}

impl<'a> Simulator<'a> {
    pub fn new(setup: Setup<'a>, _: Choice) -> Self {
        let (no_lags, events) = (Lags::new(setup.model, setup.plan), setup.events());
        Self { setup, no_lags, events, queue: QueueEngine::new(setup, events) }
    }

    /// The engine's name in results.
    pub fn engine(&self) -> &'static str {
        "queue"
    }

    /// Histograms with no episode yet, on this setup's scale.
    pub fn no_lags(&self) -> Lags {
        self.no_lags.clone()
    }

    /// About how many events one replication has.
    pub fn events(&self) -> f64 {
        self.events
    }

    /// How many replications are best run in one call.
    pub fn batch_size(&self) -> u32 {
        let people = if self.setup.per_person { self.setup.plan.len() } else { 0 };
        let rows = people + queue::BLOCKS * (1 + self.setup.bins);
        ((BATCH_EVENTS / self.events) as usize).min(BATCH_ROWS / rows).max(1) as u32
    }

    pub fn run(&self, replications: Range<u32>) -> Batch {
        self.queue.run(replications, &self.no_lags)
    }
}

/// Tells `listener` every measured event of the queue engine's first replication, in order.
pub(crate) fn log_events(setup: Setup, listener: Listener) {
    QueueEngine::new(setup, setup.events()).log(listener);
}
