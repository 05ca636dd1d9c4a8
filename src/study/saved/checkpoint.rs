//! The unit of saved work: one point's plan, with some of its replications and draws.

use super::episodes::SavedEpisodes;
use super::solution::SavedSolution;
use crate::study::doubt::DrawTotals;
use crate::study::totals::PointTotals;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::BTreeSet;

/// postcard writes fields in order and without their names. Changing the order or the type of
/// anything that this holds means raising `record::FORMAT`, and a reader for the old one.
#[derive(Serialize, Deserialize)]
pub(crate) struct Checkpoint<'a> {
    /// From 0.
    pub point: usize,
    /// The releases that planned or simulated any of it.
    pub versions: BTreeSet<String>,
    pub solution: SavedSolution,
    /// Borrowed for writing, as a copy of a million people's sums would raise peak memory.
    pub totals: Cow<'a, PointTotals>,
    pub episodes: SavedEpisodes,
    pub draws: Cow<'a, DrawTotals>,
}

impl Checkpoint<'_> {
    /// Whether 0.2.0 began it, which did not lengthen a service's horizon to whole cycles.
    pub fn has_stated_horizon(&self) -> bool {
        self.versions.contains("0.2.0")
    }

    /// Whether `other` holds other replications under the same plan.
    pub(super) fn can_merge(&self, other: &Checkpoint) -> bool {
        self.solution.has_same_plan(&other.solution)
            && !self.totals.done.overlaps(&other.totals.done)
    }

    /// Adds another shard's replications and draws of the same point.
    pub(super) fn merge(&mut self, other: Checkpoint) {
        self.versions.extend(other.versions);
        self.totals.to_mut().merge(&other.totals);
        self.draws.to_mut().merge(other.draws.into_owned());
        if let SavedEpisodes::Histograms(ours) = &mut self.episodes
            && let SavedEpisodes::Histograms(theirs) = other.episodes
        {
            ours.merge(theirs);
        }
    }
}
