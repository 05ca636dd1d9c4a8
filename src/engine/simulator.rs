//! Picks an engine for a setup, and runs its replications.

use super::clock::ClockEngine;
use super::lags::LagHistograms;
use super::lanes::{self, LaneEngine};
use super::layout::Layout;
use super::queue::QueueEngine;
use super::{Batch, Setup};
use crate::Result;
use crate::model::{Markov, Schedule, TwoState};
use crate::programme::Programme;
use std::ops::Range;

/// People and time bins that a batch may hold, over all its replications.
const BATCH_ROWS: usize = 1 << 17;
/// However few its rows, each replication of a batch holds about a kilobyte: its start, what was
/// measured, and its result.
const BATCH_REPLICATIONS: usize = 1 << 11;

/// Which engine the user asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EngineChoice {
    /// The fastest engine that can run each point.
    Auto,
    /// The general priority-queue engine.
    Queue,
}

/// A setup, prepared once for all its replications.
pub(crate) struct Simulator<'a> {
    pub(super) setup: Setup<'a>,
    /// Histograms with no episode yet, on this setup's scale.
    pub no_lags: LagHistograms,
    /// About how many events one replication has.
    pub events: f64,
    pub(super) engine: Engine<'a>,
}

pub(super) enum Engine<'a> {
    Queue(QueueEngine<'a>),
    Lanes(LaneEngine<'a>),
    Clock(ClockEngine<'a>),
}

impl<'a> Simulator<'a> {
    /// Picks the engine from the setup alone, never from the machine or from how a run goes.
    pub fn new(setup: Setup<'a>, choice: EngineChoice) -> Self {
        let events = setup.events();
        let engine = match setup.programme {
            Programme::Rates(plan) if setup.hospital.is_none() => {
                Engine::for_rates(setup, plan, choice, events)
            }
            // People compete for a service's tests, or move between wards, so they cannot be
            // simulated apart.
            _ => Engine::Queue(QueueEngine::new(setup, Layout::undivided(setup.truth), events)),
        };
        let no_lags = LagHistograms::new(setup.truth, setup.programme);
        Self { setup, no_lags, events, engine }
    }

    /// The engine's name in results.
    pub fn engine(&self) -> &'static str {
        match self.engine {
            Engine::Queue(_) => "queue",
            Engine::Lanes(_) => "lanes",
            Engine::Clock(_) => "clock",
        }
    }

    /// How many replications are best run in one call.
    pub fn batch_size(&self) -> u32 {
        let (preferred, layout) = match &self.engine {
            Engine::Queue(queue) => (queue.batch_size(), queue.layout()),
            Engine::Lanes(lanes) => (lanes.batch_size(), &lanes.layout),
            Engine::Clock(clock) => (clock.batch_size(), &clock.layout),
        };
        let people = if self.setup.per_person { self.setup.population() } else { 0 };
        // A row is about as large as the cells of eight stages.
        let stage_rows = self.setup.stage_bins() * self.setup.truth.illness.stages.len() / 8;
        let rows = people + (1 + layout.block_count()) * (4 + self.setup.bins + stage_rows);
        let most = (BATCH_ROWS / rows).min(BATCH_REPLICATIONS);
        (preferred.round() as usize).min(most).max(1) as u32
    }

    /// Fails if the run is cancelled, or a list policy of the user's own fails.
    pub fn run(&self, replications: Range<u32>) -> Result<Batch> {
        let batch = match &self.engine {
            Engine::Queue(queue) => queue.run(replications, &self.no_lags),
            Engine::Lanes(lanes) => lanes.run(replications, &self.no_lags),
            Engine::Clock(clock) => clock.run(replications, &self.no_lags),
        }?;
        // A replication that was cut short has numbers that mean nothing.
        self.setup.monitor.check()?;
        Ok(batch)
    }
}

impl<'a> Engine<'a> {
    fn for_rates(
        setup: Setup<'a>,
        plan: &'a [Schedule],
        choice: EngineChoice,
        events: f64,
    ) -> Self {
        let layout = Layout::new(setup.truth);
        // Only the queue keeps a timeline.
        if choice == EngineChoice::Auto
            && setup.bins == 0
            && let Ok(two_state) = TwoState::try_from(setup.truth)
            && let Ok(markov) = Markov::try_from(&two_state)
        {
            if layout.largest_cluster() <= lanes::LARGEST_CLUSTER {
                return Self::Lanes(LaneEngine::new(setup, markov, plan, layout));
            }
            if let Some(contacts) = ClockEngine::suits(&markov, plan) {
                return Self::Clock(ClockEngine::new(setup, &markov, plan, contacts, layout));
            }
        }
        Self::Queue(QueueEngine::new(setup, layout, events))
    }
}
