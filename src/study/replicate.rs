//! The second stage: run a point's replications in parallel batches, and sum them as they finish.
//! Its draws follow, and are saved with them.

use super::doubt::{DrawRunner, DrawTotals};
use super::planned::PlannedPoint;
use super::saved::{Checkpoint, Journal, RunningPoint, RunningSums, SavedEpisodes};
use super::simulated::{SimulatedPoint, lacks_precision};
use super::totals::{LagSummary, PointTotals, Subject, retention_limit};
use super::work_line::Portion;
use crate::engine::{EngineChoice, Setup, Simulator};
use crate::model::PerLag;
use crate::monitor::Monitor;
use crate::scenario::{Scenario, Size};
use crate::{Result, VERSION};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Fewer events than this are not worth another thread.
const LEAST_EVENTS_PER_WORKER: f64 = 2e5;

/// What some or all of a point's work came to.
pub(super) struct Replicated {
    pub simulated: SimulatedPoint,
    pub draws: DrawTotals,
}

/// Runs the replications of one point.
pub(super) struct Replicator<'a> {
    scenario: &'a Scenario,
    planned: &'a PlannedPoint,
    simulator: Simulator<'a>,
    journal: Option<&'a Journal>,
    monitor: &'a dyn Monitor,
    /// The one that was asked for.
    engine: EngineChoice,
    size: Size,
    retention_limit: u32,
}

impl<'a> Replicator<'a> {
    pub fn new(
        scenario: &'a Scenario,
        planned: &'a PlannedPoint,
        engine: EngineChoice,
        journal: Option<&'a Journal>,
        monitor: &'a dyn Monitor,
    ) -> Self {
        let point = &planned.point;
        // The event log comes from the queue, and must show the replication that was measured.
        let own_engine = if point.output.events { EngineChoice::Queue } else { engine };
        Self {
            scenario,
            planned,
            simulator: Simulator::new(Setup { monitor, ..planned.setup() }, own_engine),
            journal,
            monitor,
            engine,
            size: scenario.size(point.number - 1),
            retention_limit: retention_limit(point, scenario.point_count()),
        }
    }

    /// Runs what was not saved of the `wanted` work, and more replications if `precision` asks.
    pub fn run(&self, wanted: &Portion, saved: Option<Checkpoint>) -> Result<Replicated> {
        let mut histograms = self.simulator.no_lags.clone();
        let Some(checkpoint) = saved else {
            let totals = PointTotals::new(&self.planned.point);
            let sums = RunningSums { totals, histograms, draws: DrawTotals::default() };
            return self.complete(wanted, sums, &BTreeSet::new());
        };

        let totals = checkpoint.totals.into_owned();
        let draws = checkpoint.draws.into_owned();
        let already_done = Portion {
            replications: 0..totals.count().min(wanted.replications.len() as u32),
            draws: 0..draws.results.len() as u32,
        };
        self.monitor.expect(-already_done.work(&self.size));

        let versions = &checkpoint.versions;
        match checkpoint.episodes {
            SavedEpisodes::Summarised(lags) => {
                Ok(Replicated { simulated: self.simulated(totals, lags, versions), draws })
            }
            SavedEpisodes::Histograms(saved_histograms) => {
                saved_histograms.add_to(&mut histograms);
                self.complete(wanted, RunningSums { totals, histograms, draws }, versions)
            }
        }
    }

    /// Adds what `sums` lacks, while the journal saves it. `versions` are the releases that did
    /// the work so far.
    fn complete(
        &self,
        wanted: &Portion,
        sums: RunningSums,
        versions: &BTreeSet<String>,
    ) -> Result<Replicated> {
        let running = Arc::new(RunningPoint::new(self.planned, sums, versions.clone()));
        if let Some(journal) = self.journal {
            journal.watch(running.clone());
        }

        // A shard may have only draws.
        if !wanted.replications.is_empty() {
            self.run_until_precise(&running, wanted.replications.clone())?;
        }
        self.run_draws(&running, wanted.draws.clone())?;
        self.monitor.check()?;

        let lags = LagSummary::of(&running.lock().histograms);
        if let Some(journal) = self.journal {
            let has_all = wanted.replications == Portion::whole(&self.size).replications;
            let episodes = if has_all {
                SavedEpisodes::Summarised(lags)
            } else {
                SavedEpisodes::histograms(&running.lock().histograms)
            };
            journal.finish(&running, episodes);
        }

        let totals = std::mem::take(&mut running.lock().totals);
        let draws = std::mem::take(&mut running.lock().draws);
        Ok(Replicated { simulated: self.simulated(totals, lags, versions), draws })
    }

    fn run_draws(&self, running: &RunningPoint, wanted: Range<u32>) -> Result<()> {
        let missing = running.lock().draws.missing(wanted);
        if missing.is_empty() {
            return Ok(());
        }
        running.lock().draws.results.reserve_exact(missing.len());
        let Self { scenario, planned: stated, monitor, .. } = *self;
        let runner = DrawRunner { scenario, stated, monitor };
        runner.simulate(&missing, self.engine, |draw| running.lock().draws.add(draw))
    }

    fn simulated(
        &self,
        mut totals: PointTotals,
        lags: PerLag<LagSummary>,
        versions: &BTreeSet<String>,
    ) -> SimulatedPoint {
        totals.sort_retained(self.retention_limit);
        let other_versions =
            versions.iter().filter(|&version| version != VERSION).cloned().collect();
        SimulatedPoint { totals, lags, engine: self.simulator.engine(), other_versions }
    }

    /// Sequential sampling: runs `wanted`, and doubles it until the precision is reached.
    fn run_until_precise(&self, running: &RunningPoint, mut wanted: Range<u32>) -> Result<()> {
        let most = self.planned.point.simulation.max_replications;
        // The monitor knows only of these.
        let expected_end = wanted.end;
        loop {
            // Saved work beyond `wanted` shows that an earlier attempt found it too few.
            let was_too_few = running.lock().totals.done.end() > wanted.end;
            if !was_too_few {
                let gaps = running.lock().totals.done.missing(wanted.clone());
                for gap in gaps {
                    if gap.end > expected_end {
                        self.monitor.expect(self.work(&gap));
                    }
                    self.run_in_batches(running, gap)?;
                }
                if wanted.end >= most
                    || self.monitor.is_cancelled()
                    || !lacks_precision(self.planned, &running.lock().totals)
                {
                    return Ok(());
                }
            }
            wanted.end = most.min(2 * wanted.end);
        }
    }

    /// Each worker takes one batch after another, so memory does not grow with their number.
    fn run_in_batches(&self, running: &RunningPoint, replications: Range<u32>) -> Result<()> {
        let count = replications.len() as u64;
        let events = count as f64 * self.simulator.events;
        let worthwhile_workers = (events / LEAST_EVENTS_PER_WORKER).max(1.0) as u64;
        let workers = worthwhile_workers.min(count).min(rayon::current_num_threads() as u64);

        let least_batches = count.div_ceil(self.simulator.batch_size().into());
        let batches = least_batches.next_multiple_of(workers).min(count);
        let start_of = |batch: u64| replications.start + (count * batch / batches) as u32;

        let next_batch = AtomicU64::new(0);
        (0..workers).into_par_iter().try_for_each(|_| {
            loop {
                let batch = next_batch.fetch_add(1, Ordering::Relaxed);
                if batch >= batches || self.monitor.is_cancelled() {
                    return Ok(());
                }
                self.run_batch(running, start_of(batch)..start_of(batch + 1))?;
            }
        })
    }

    fn run_batch(&self, running: &RunningPoint, replications: Range<u32>) -> Result<()> {
        let batch = self.simulator.run(replications.clone())?;
        self.monitor.advance(self.work(&replications));

        let PlannedPoint { point, scoring, hospital, .. } = self.planned;
        let occupancy = hospital.as_ref().map(|hospital| &hospital.occupancy);
        let mut sums = running.lock();
        sums.totals.add_batch(
            Subject { point, scoring, occupancy },
            replications,
            &batch.replications,
            self.retention_limit,
        );
        sums.histograms.merge(batch.lags);
        Ok(())
    }

    fn work(&self, replications: &Range<u32>) -> f64 {
        Portion { replications: replications.clone(), draws: 0..0 }.work(&self.size)
    }
}
