//! Shares a scenario among shards that never talk to each other.
//!
//! Every replication of every point is laid in one row, as wide as its expected work, and each
//! shard takes an equal stretch. Few points are then planned by more than one shard.

use crate::scenario::{Scenario, Size};
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

/// Shard `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shard {
    pub count: u32,
    pub index: u32,
}

/// A shard's part of one point.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Share {
    pub point: usize,
    pub replications: Range<u32>,
    pub work: f64,
}

/// The row that shards cut up.
pub(super) struct WorkLine(Vec<Segment>);

struct Segment {
    /// The work of the points before this one, and of this one.
    before: f64,
    work: f64,
    replications: u32,
    /// A point with `precision` stays whole, as one shard must see all of it to stop.
    whole: bool,
}

impl WorkLine {
    pub fn new(scenario: &Scenario) -> Self {
        let stretches = (0..scenario.point_count()).scan(0.0, |total, index| {
            let Size { simulation, events: work, .. } = scenario.size(index);
            let before = std::mem::replace(total, *total + work);
            let whole = simulation.precision.is_some();
            Some(Segment { before, work, replications: simulation.replications, whole })
        });
        Self(stretches.collect())
    }

    /// The point and the replication with which the shard after the first `shards` begins.
    fn cut(&self, shards: u32, count: u32) -> (usize, u32) {
        let Some(last) = self.0.last().filter(|_| shards < count) else { return (self.0.len(), 0) };
        let at = (last.before + last.work) * f64::from(shards) / f64::from(count);
        let point = self.0.partition_point(|stretch| stretch.before < at).saturating_sub(1);
        let Segment { before, work, replications, whole } = self.0[point];
        let share = ((at - before) / work).min(1.0);
        let share = if whole { share.round() } else { share };
        (point, (share * f64::from(replications)).round() as u32)
    }

    /// In order, and for consecutive points. Empty when there are more shards than work.
    pub fn shares(&self, shard: Shard) -> Vec<Share> {
        let (from, to) =
            (self.cut(shard.index - 1, shard.count), self.cut(shard.index, shard.count));
        let share = |(point, stretch): (usize, &Segment)| {
            let start = if point == from.0 { from.1 } else { 0 };
            let end = if point == to.0 { to.1 } else { stretch.replications };
            let work = stretch.work * f64::from(end - start) / f64::from(stretch.replications);
            (start < end).then_some(Share { point, replications: start..end, work })
        };
        self.0.iter().enumerate().take(to.0 + 1).skip(from.0).filter_map(share).collect()
    }
}

impl Shard {
    pub const MOST: u32 = 1_000_000;

    pub fn new(index: u32, count: u32) -> Option<Self> {
        ((1..=count).contains(&index) && count <= Self::MOST).then_some(Self { index, count })
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('/');
        parts.and_then(|(i, n)| Self::new(i.parse().ok()?, n.parse().ok()?)).ok_or_else(|| {
            format!("write I/N, such as 1/8, with I from 1 to N and N at most {}", Self::MOST)
        })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_cover_every_replication_once_and_share_fairly() {
        let text = "
            population = { size = 3, infection_rate = 1, recovery_rate = 1 }
            policy = { kind = 'none' }
            simulation = { replications = 50 }
            sweep = { 'simulation.horizon' = [1000, 10, 300, 1] }
        ";
        let scenario = Scenario::parse("uneven", text).unwrap();
        let (row, widest) = (WorkLine::new(&scenario), scenario.size(0).events / 50.0);
        let total: f64 = (0..4).map(|index| scenario.size(index).events).sum();
        let everything: Vec<_> =
            (0..4).flat_map(|point| (0..50).map(move |r| (point, r))).collect();
        for count in (1..40).chain([199, 200, 1000]) {
            let mut covered = Vec::new();
            for shares in (1..=count).map(|index| row.shares(Shard { index, count })) {
                let own: f64 = shares.iter().map(|share| share.work).sum();
                assert!((own - total / f64::from(count)).abs() <= widest * 1.001, "of {count}");
                for Share { point, replications, .. } in shares {
                    covered.extend(replications.map(|replication| (point, replication)));
                }
            }
            assert_eq!(covered, everything);
        }
    }
}
