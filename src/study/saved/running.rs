//! A point whose replications are under way: workers add to it, and the journal copies it.

use super::checkpoint::Checkpoint;
use super::episodes::SavedEpisodes;
use super::solution::SavedSolution;
use crate::VERSION;
use crate::engine::LagHistograms;
use crate::optimizer::Solution;
use crate::study::doubt::DrawTotals;
use crate::study::planned::PlannedPoint;
use crate::study::totals::PointTotals;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// A person's schedule, a retained replication, or a stage's sums in one bin, takes about a
/// quarter of a row.
const SMALL_ITEMS_PER_ROW: usize = 4;
/// The sums of every metric, for a time bin or a group, take about this many rows.
const ROWS_PER_METRIC_SUMS: usize = 4;

pub(crate) struct RunningPoint {
    /// From 0.
    pub(super) point: usize,
    /// The size of its plan and its sums, in units of one person's sums.
    pub(super) rows: usize,
    pub(super) began: Instant,
    /// Whether some of it was saved before, so that its cost is more than `began` shows.
    pub(super) is_resumed: bool,
    versions: BTreeSet<String>,
    solution: Arc<Solution>,
    population: usize,
    sums: Mutex<RunningSums>,
}

pub(crate) struct RunningSums {
    pub totals: PointTotals,
    pub histograms: LagHistograms,
    pub draws: DrawTotals,
}

impl RunningSums {
    /// The replications and draws that are done.
    pub(super) fn count(&self) -> u32 {
        self.totals.count() + self.draws.results.len() as u32
    }
}

impl RunningPoint {
    /// `versions` are the releases that did the work in `sums`.
    pub fn new(planned: &PlannedPoint, sums: RunningSums, mut versions: BTreeSet<String>) -> Self {
        let is_resumed = !versions.is_empty();
        versions.insert(VERSION.into());

        let population = planned.population();
        let PointTotals { people, timeline, groups, stages, .. } = &sums.totals;
        let stage_sums: usize = stages.iter().map(Vec::len).sum();
        let rows = (population + stage_sums) / SMALL_ITEMS_PER_ROW
            + people.len()
            + ROWS_PER_METRIC_SUMS * (timeline.len() + groups.len());

        Self {
            point: planned.point.number - 1,
            rows,
            began: Instant::now(),
            is_resumed,
            versions,
            solution: planned.solution.clone(),
            population,
            sums: Mutex::new(sums),
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, RunningSums> {
        self.sums.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// [`Self::rows`], with the replications that have been retained so far, and the draws.
    pub(super) fn current_rows(&self) -> usize {
        let sums = self.lock();
        self.rows + sums.totals.retained.len() / SMALL_ITEMS_PER_ROW + sums.draws.results.len()
    }

    /// The work so far, given the locked sums.
    pub(super) fn checkpoint<'a>(
        &self,
        sums: &'a RunningSums,
        episodes: SavedEpisodes,
    ) -> Checkpoint<'a> {
        Checkpoint {
            point: self.point,
            versions: self.versions.clone(),
            solution: SavedSolution::new(&self.solution, self.population),
            totals: Cow::Borrowed(&sums.totals),
            episodes,
            draws: Cow::Borrowed(&sums.draws),
        }
    }
}
