//! Simulation: from a model and a plan to the time averages of each replication.
//!
//! The priority queue runs every model. Two faster paths run the paper's Markov model: vector
//! lanes for clusters of a few people, and one clock for networks. All three draw every event.
//!
//! A replication's numbers depend on its setup and its number alone, never on which others run
//! beside it, on the threads or on the processor.

mod bits;
mod clock;
mod draw;

mod lags;
mod lanes;
mod layout;
mod network;
mod queue;
mod start;
mod tally;
#[cfg(test)]
mod tests;
mod vector;
mod warmup;
mod workload;

use crate::lists::Lists;
use crate::model::{Averages, Markov, Model, Schedule, Start, TwoState};
use crate::monitor::Monitor;
use crate::processor::prefetch;
use crate::streams::Streams;
use clock::ClockEngine;
pub(crate) use lags::Lags;
use lanes::LaneEngine;
use layout::Layout;
use queue::QueueEngine;
pub(crate) use queue::{Entry, Happening, log_events};
use std::ops::Range;
pub(crate) use tally::WrongLabels;
pub(crate) use warmup::Warmup;
pub(crate) use workload::{OwnEvents, event_rate};

/// People and time bins that a batch may hold, over all its replications.
const BATCH_ROWS: usize = 1 << 17;
/// Up to this many people stay in the cache, so that fetching ahead gains nothing.
const CACHED_PEOPLE: usize = 1 << 14;

/// Which engine the user asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EngineChoice {
    /// The fastest engine that can run each point. Saved work is known by these variants' names.
    Auto,
    /// The general priority-queue engine.
    Queue,
}

/// What to simulate. Time runs from `-warmup`, and is measured from 0 up to `horizon`.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub model: &'a Model,
    pub plan: &'a [Schedule],
    /// The policy that takes the samples, if the plan's rates do not.
    pub lists: Option<&'a Lists>,
    pub start: &'a Start,
    pub warmup: f64,
    pub horizon: f64,
    pub streams: Streams,
    /// Whether to fill `Replication::people`. It changes no other number.
    pub per_person: bool,
    /// The length of `Replication::timeline`.
    pub bins: usize,
    /// Once it is cancelled, replications end early, and their numbers mean nothing.
    pub monitor: &'a dyn Monitor,
}

impl Setup<'_> {
    /// About how many events one replication has.
    pub fn events(&self) -> f64 {
        let starts = self.model.people.len() as f64;
        let listed =
            self.lists.map_or(0.0, |lists| lists.rounds.events_per_time(starts, lists.budget));
        starts + (self.warmup + self.horizon) * (event_rate(self.model, self.plan) + listed)
    }
}

/// The whole population's averages over a stretch of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Window {
    /// Means over people, but totals of tests and infections.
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

/// Counts of what a list policy did to one person, or to several.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Practice {
    /// Under each label.
    pub samples: [u64; 2],
    /// Those begun while the person was not infected, and while they were.
    pub isolations: [u64; 2],
}

impl std::ops::AddAssign for Practice {
    fn add_assign(&mut self, other: Self) {
        self.samples = [0, 1].map(|k| self.samples[k] + other.samples[k]);
        self.isolations = [0, 1].map(|k| self.isolations[k] + other.isolations[k]);
    }
}

/// What one replication measured.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Replication {
    pub whole: Window,
    /// Each person's own averages, if the setup asks for them.
    pub people: Vec<Averages>,
    pub timeline: Vec<Window>,
    /// What a list policy did to each person.
    pub practice: Vec<Practice>,
    /// The number infected and the number isolated, at the horizon less at time 0. In the long
    /// run both average 0, so they show a warm-up that was too short.
    pub drift: [i64; 2],
    /// The episodes that the horizon cut off.
    pub unfinished: WrongLabels,
}

/// Consecutive replications, and the episodes of them all.
pub(crate) struct Batch {
    pub replications: Vec<Replication>,
    pub lags: Lags,
}

/// A setup, prepared once for all its replications.
pub(crate) struct Simulator<'a> {
    setup: Setup<'a>,
    /// Histograms with no episode yet, on this setup's scale.
    pub no_lags: Lags,
    /// About how many events one replication has.
    pub events: f64,
    path: Path<'a>,
}

enum Path<'a> {
    Queue(QueueEngine<'a>),
    Lanes(LaneEngine<'a>),
    Clock(ClockEngine<'a>),
}

impl<'a> Simulator<'a> {
    /// Picks the engine from the setup alone, never from the machine or from how a run goes.
    pub fn new(setup: Setup<'a>, choice: EngineChoice) -> Self {
        // A list ties everybody together.
        let layout = if setup.lists.is_some() {
            Layout::undivided(setup.model)
        } else {
            Layout::new(setup.model)
        };
        let events = setup.events();
        let may_be_fast = choice == EngineChoice::Auto && setup.bins == 0 && setup.lists.is_none();
        let path = match TwoState::try_from(setup.model)
            .and_then(|model| Markov::try_from(&model))
            .ok()
            .filter(|_| may_be_fast)
        {
            Some(model) if layout.largest_cluster() <= lanes::LARGEST_CLUSTER => {
                Path::Lanes(LaneEngine::new(setup, model, layout))
            }
            Some(ref model) if let Some(contacts) = ClockEngine::suits(model, setup.plan) => {
                Path::Clock(ClockEngine::new(setup, model, contacts, layout))
            }
            _ => Path::Queue(QueueEngine::new(setup, layout, events)),
        };
        let interval = setup.lists.map(|lists| lists.rounds.interval);
        Self { setup, no_lags: Lags::new(setup.model, setup.plan, interval), events, path }
    }

    /// The engine's name in results.
    pub fn engine(&self) -> &'static str {
        match self.path {
            Path::Queue(_) => "queue",
            Path::Lanes(_) => "lanes",
            Path::Clock(_) => "clock",
        }
    }

    /// How many replications are best run in one call.
    pub fn batch_size(&self) -> u32 {
        let (wanted, blocks) = match &self.path {
            Path::Queue(queue) => (queue.batch_size(), queue.layout.blocks()),
            Path::Lanes(lanes) => (lanes.batch_size(), lanes.layout.blocks()),
            Path::Clock(clock) => (clock.batch_size(), clock.layout.blocks()),
        };
        let people = if self.setup.per_person { self.setup.plan.len() } else { 0 };
        let rows = people + (1 + blocks) * (4 + self.setup.bins);
        (wanted.round() as usize).min(BATCH_ROWS / rows).max(1) as u32
    }

    pub fn run(&self, replications: Range<u32>) -> Batch {
        match &self.path {
            Path::Queue(queue) => queue.run(replications, &self.no_lags),
            Path::Lanes(lanes) => lanes.run(replications, &self.no_lags),
            Path::Clock(clock) => clock.run(replications, &self.no_lags),
        }
    }
}
