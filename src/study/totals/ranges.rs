//! Which of a point's replications have been run.

use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A set of replications, by their numbers from 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ReplicationSet {
    /// In order, with no two touching.
    ranges: Vec<Range<u32>>,
}

impl ReplicationSet {
    pub fn count(&self) -> u32 {
        self.ranges.iter().map(|range| range.end - range.start).sum()
    }

    /// One past the last replication.
    pub fn end(&self) -> u32 {
        self.ranges.last().map_or(0, |range| range.end)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        other.ranges.iter().any(|range| self.missing(range.clone()) != [range.clone()])
    }

    /// The parts of `wanted` that are not in the set.
    pub fn missing(&self, wanted: Range<u32>) -> Vec<Range<u32>> {
        let gap_starts = std::iter::once(0).chain(self.ranges.iter().map(|range| range.end));
        let gap_ends = self.ranges.iter().map(|range| range.start).chain([u32::MAX]);
        gap_starts
            .zip(gap_ends)
            .map(|(start, end)| start.max(wanted.start)..end.min(wanted.end))
            .filter(|gap| !gap.is_empty())
            .collect()
    }

    /// Adds replications that are not in the set yet.
    pub fn insert(&mut self, range: Range<u32>) {
        self.ranges.push(range);
        self.join_touching();
    }

    /// Adds a set that does not overlap this one.
    pub fn merge(&mut self, other: &Self) {
        self.ranges.extend_from_slice(&other.ranges);
        self.join_touching();
    }

    fn join_touching(&mut self) {
        self.ranges.sort_by_key(|range| range.start);
        self.ranges.dedup_by(|next, joined| {
            let touches = joined.end == next.start;
            if touches {
                joined.end = next.end;
            }
            touches
        });
    }
}
