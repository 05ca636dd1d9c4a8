//! Shares a scenario among shards that never talk to each other.
//!
//! Every replication of every point is laid on one line, as wide as its expected work, and each
//! shard takes an equal length of it. Few points are then planned by more than one shard.

use super::shard::Shard;
use crate::scenario::Scenario;
use std::ops::Range;

/// A shard's part of one point.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct ShardPart {
    /// From 0.
    pub point: usize,
    pub replications: Range<u32>,
    /// In expected events.
    pub work: f64,
}

pub(super) struct WorkLine {
    /// One for each point.
    segments: Vec<Segment>,
}

struct Segment {
    /// The work of all the points before this one.
    start: f64,
    work: f64,
    replications: u32,
    /// A point with `precision` stays whole, as one shard must see all of it to stop.
    is_indivisible: bool,
}

/// A place on the line: just before this replication of this point.
struct Cut {
    point: usize,
    replication: u32,
}

impl WorkLine {
    pub fn new(scenario: &Scenario) -> Self {
        let mut segments = Vec::with_capacity(scenario.point_count());
        let mut start = 0.0;
        for point in 0..scenario.point_count() {
            let size = scenario.size(point);
            segments.push(Segment {
                start,
                work: size.events,
                replications: size.simulation.replications,
                is_indivisible: size.simulation.precision.is_some(),
            });
            start += size.events;
        }
        Self { segments }
    }

    /// In order, and for consecutive points. Empty when there are more shards than work.
    pub fn parts(&self, shard: Shard) -> Vec<ShardPart> {
        let from = self.cut_after(shard.index - 1, shard.count);
        let to = self.cut_after(shard.index, shard.count);

        let mut parts = Vec::new();
        for (point, segment) in self.segments.iter().enumerate().take(to.point + 1).skip(from.point)
        {
            let start = if point == from.point { from.replication } else { 0 };
            let end = if point == to.point { to.replication } else { segment.replications };
            if start < end {
                let work = segment.work * f64::from(end - start) / f64::from(segment.replications);
                parts.push(ShardPart { point, replications: start..end, work });
            }
        }
        parts
    }

    /// Where the work of the first `shards` of `count` ends.
    fn cut_after(&self, shards: u32, count: u32) -> Cut {
        let total_work = match self.segments.last() {
            Some(last) if shards < count => last.start + last.work,
            _ => return Cut { point: self.segments.len(), replication: 0 },
        };
        let position = total_work * f64::from(shards) / f64::from(count);
        let point =
            self.segments.partition_point(|segment| segment.start < position).saturating_sub(1);

        let segment = &self.segments[point];
        let mut fraction = ((position - segment.start) / segment.work).min(1.0);
        if segment.is_indivisible {
            fraction = fraction.round();
        }
        Cut { point, replication: (fraction * f64::from(segment.replications)).round() as u32 }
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
        let line = WorkLine::new(&scenario);
        let widest_replication = scenario.size(0).events / 50.0;
        let total_work: f64 = (0..4).map(|point| scenario.size(point).events).sum();
        let everything: Vec<_> =
            (0..4).flat_map(|point| (0..50).map(move |replication| (point, replication))).collect();

        for count in (1..40).chain([199, 200, 1000]) {
            let fair_work = total_work / f64::from(count);
            let mut covered = Vec::new();
            for index in 1..=count {
                let parts = line.parts(Shard { index, count });
                let work: f64 = parts.iter().map(|part| part.work).sum();
                assert!((work - fair_work).abs() <= widest_replication * 1.001, "of {count}");
                for ShardPart { point, replications, .. } in parts {
                    covered.extend(replications.map(|replication| (point, replication)));
                }
            }
            assert_eq!(covered, everything);
        }
    }
}
