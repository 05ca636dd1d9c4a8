//! The second stage: run a point's replications in parallel batches, and sum them as they finish.

use super::planned::PlannedPoint;
use super::saved::{Checkpoint, Journal, RunningPoint, RunningSums, SavedEpisodes};
use super::simulated::{SimulatedPoint, lacks_precision};
use super::totals::{LagSummary, PointTotals, Subject, retention_limit};
use crate::engine::{EngineChoice, Setup, Simulator};
use crate::model::PerLag;
use crate::monitor::Monitor;
use crate::scenario::Scenario;
use crate::{Result, VERSION};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Fewer events than this are not worth another thread.
const LEAST_EVENTS_PER_WORKER: f64 = 2e5;

/// Runs the replications of one point.
pub(super) struct Replicator<'a> {
    planned: &'a PlannedPoint,
    simulator: Simulator<'a>,
    journal: Option<&'a Journal>,
    monitor: &'a dyn Monitor,
    /// In the monitor's unit.
    work_per_replication: f64,
    retention_limit: u32,
}

impl<'a> Replicator<'a> {
    pub fn new(
        scenario: &Scenario,
        planned: &'a PlannedPoint,
        engine: EngineChoice,
        journal: Option<&'a Journal>,
        monitor: &'a dyn Monitor,
    ) -> Self {
        let point = &planned.point;
        // The event log comes from the queue, and must show the replication that was measured.
        let engine = if point.output.events { EngineChoice::Queue } else { engine };
        let work = scenario.size(point.number - 1).events;
        Self {
            planned,
            simulator: Simulator::new(Setup { monitor, ..planned.setup() }, engine),
            journal,
            monitor,
            work_per_replication: work / f64::from(point.simulation.replications),
            retention_limit: retention_limit(point, scenario.point_count()),
        }
    }

    /// Runs those of the `wanted` replications that were not saved, and more if `precision` asks.
    pub fn run(&self, wanted: Range<u32>, saved: Option<Checkpoint>) -> Result<SimulatedPoint> {
        let mut histograms = self.simulator.no_lags.clone();
        let Some(checkpoint) = saved else {
            let sums = RunningSums { totals: PointTotals::new(&self.planned.point), histograms };
            return self.complete(wanted, sums, &BTreeSet::new());
        };

        let totals = checkpoint.totals.into_owned();
        let already_done = totals.count().min(wanted.end - wanted.start);
        self.monitor.expect(-self.work_per_replication * f64::from(already_done));

        match checkpoint.episodes {
            SavedEpisodes::Summarised(lags) => {
                Ok(self.simulated(totals, lags, &checkpoint.versions))
            }
            SavedEpisodes::Histograms(saved_histograms) => {
                saved_histograms.add_to(&mut histograms);
                self.complete(wanted, RunningSums { totals, histograms }, &checkpoint.versions)
            }
        }
    }

    /// Adds what `sums` lacks, while the journal saves it. `versions` are the releases that did
    /// the work so far.
    fn complete(
        &self,
        wanted: Range<u32>,
        sums: RunningSums,
        versions: &BTreeSet<String>,
    ) -> Result<SimulatedPoint> {
        let running = Arc::new(RunningPoint::new(self.planned, sums, versions.clone()));
        if let Some(journal) = self.journal {
            journal.watch(running.clone());
        }

        self.run_until_precise(&running, wanted.clone())?;
        self.monitor.check()?;

        let lags = LagSummary::of(&running.lock().histograms);
        if let Some(journal) = self.journal {
            let is_whole_point = wanted == (0..self.planned.point.simulation.replications);
            let episodes = if is_whole_point {
                SavedEpisodes::Summarised(lags)
            } else {
                SavedEpisodes::histograms(&running.lock().histograms)
            };
            journal.finish(&running, episodes);
        }

        let totals = std::mem::take(&mut running.lock().totals);
        Ok(self.simulated(totals, lags, versions))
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
        self.work_per_replication * replications.len() as f64
    }
}
