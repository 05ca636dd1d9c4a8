//! Merges the rows of an edge list into distinct pairs, in memory that grows with the pairs.

use crate::input::table::Table;
use crate::text::counted;
use crate::{Error, limits};

/// The rows from one person to another. Sorted by key, the two directions of a pair are neighbours.
struct Arrow {
    /// The lower person, the higher, and one bit for the direction.
    key: u64,
    weight: f64,
}

pub(super) struct Pairs {
    arrows: Vec<Arrow>,
    /// The length at which repeats are next merged.
    merge_at: usize,
    limit: usize,
}

pub(super) struct Merged {
    /// Sorted, so that the order of the rows does not matter.
    pub pairs: Vec<[u32; 2]>,
    pub weights: Vec<f64>,
    /// Whether every pair is listed in both directions.
    pub is_mirrored: bool,
    /// Whether the two directions have the same weight too.
    pub is_symmetric: bool,
}

/// There are more distinct pairs than the limit.
pub(super) struct TooMany;

impl TooMany {
    pub fn at(self, table: &Table, line: u64) -> Error {
        let limit = counted(limits::CONTACTS, "contact", "contacts");
        table.report.error_at(line, &format!("by here the file is over the limit of {limit}"))
    }
}

impl Pairs {
    const BATCH: usize = 1 << 16;

    pub fn new(limit: usize) -> Self {
        Self { arrows: Vec::new(), merge_at: Self::BATCH, limit }
    }

    pub fn add(&mut self, from: u32, to: u32, weight: f64) -> Result<(), TooMany> {
        let key =
            u64::from(from.min(to)) << 32 | u64::from(from.max(to)) << 1 | u64::from(from > to);
        self.arrows.push(Arrow { key, weight });
        if self.arrows.len() >= self.merge_at {
            // Next when the list has doubled, or sooner if it could cross the limit by then.
            let room = self.merge()?.max(self.limit / 100);
            self.merge_at = self.arrows.len() + self.arrows.len().min(room).max(Self::BATCH);
        }
        Ok(())
    }

    /// Gives the number of pairs that there is still room for.
    fn merge(&mut self) -> Result<usize, TooMany> {
        // A stable sort adds the weights in the file's order, and finds the sorted part ready.
        self.arrows.sort_by_key(|arrow| arrow.key);
        self.arrows.dedup_by(|later, first| {
            let is_repeat = later.key == first.key;
            if is_repeat {
                first.weight += later.weight;
            }
            is_repeat
        });
        self.limit.checked_sub(self.by_pair().count()).ok_or(TooMany)
    }

    fn by_pair(&self) -> impl Iterator<Item = &[Arrow]> {
        self.arrows.chunk_by(|a, b| a.key >> 1 == b.key >> 1)
    }

    pub fn finish(mut self) -> Result<Merged, TooMany> {
        self.merge()?;
        let people = |key: u64| [(key >> 32) as u32, key as u32 >> 1];
        Ok(Merged {
            pairs: self.by_pair().map(|arrows| people(arrows[0].key)).collect(),
            weights: self.by_pair().map(|arrows| arrows.iter().map(|a| a.weight).sum()).collect(),
            is_mirrored: !self.arrows.is_empty() && self.by_pair().all(|arrows| arrows.len() == 2),
            is_symmetric: self
                .by_pair()
                .all(|arrows| matches!(arrows, [a, b] if a.weight == b.weight)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_counts_distinct_pairs_and_stops_the_reading() {
        let limit = 100_000;
        let mut pairs = Pairs::new(limit as usize);
        for other in 1..=limit {
            assert!(pairs.add(0, other, 1.0).is_ok() && pairs.add(other, 0, 1.0).is_ok());
        }
        assert!(pairs.merge().is_ok_and(|room| room == 0));
        assert!((2..2 + Pairs::BATCH as u32).any(|other| pairs.add(1, other, 1.0).is_err()));
    }
}
