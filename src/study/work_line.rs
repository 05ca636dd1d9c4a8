//! Shares a scenario among shards that never talk to each other.
//!
//! Every replication of every point is laid on one line, as wide as its expected work, with each
//! point's draws after its replications. Each shard takes an equal length of the line. Few points
//! are then planned by more than one shard.

use super::shard::Shard;
use crate::scenario::{Scenario, Size};
use std::ops::Range;

/// Some or all of the work of one point.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Portion {
    pub replications: Range<u32>,
    pub draws: Range<u32>,
}

impl Portion {
    pub fn whole(size: &Size) -> Self {
        Self { replications: 0..size.simulation.replications, draws: 0..size.simulation.draws }
    }

    /// In expected events, for a point of this size.
    pub fn work(&self, size: &Size) -> f64 {
        let Self { replications, draws } = Self::whole(size);
        let share =
            |part: &Range<u32>, all: Range<u32>| part.len() as f64 / all.len().max(1) as f64;
        size.events * share(&self.replications, replications)
            + size.draw_events * share(&self.draws, draws)
    }
}

/// A shard's part of one point.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct ShardPart {
    /// From 0.
    pub point: usize,
    pub portion: Portion,
}

pub(super) struct WorkLine {
    segments: Vec<Segment>,
}

/// One point's replications, or its draws.
struct Segment {
    point: usize,
    unit: Unit,
    count: u32,
    /// The work of all the segments before this one.
    start: f64,
    work: f64,
    /// Replications with `precision` stay together, as one shard must see all of them to stop.
    is_indivisible: bool,
}

#[derive(Clone, Copy)]
enum Unit {
    Replication,
    Draw,
}

/// A place on the line: just before this unit of this segment.
struct Cut {
    segment: usize,
    unit: u32,
}

impl WorkLine {
    pub fn new(scenario: &Scenario) -> Self {
        let mut segments = Vec::with_capacity(scenario.point_count());
        let mut start = 0.0;
        for (point, size) in scenario.sizes().enumerate() {
            let simulation = size.simulation;
            segments.push(Segment {
                point,
                unit: Unit::Replication,
                count: simulation.replications,
                start,
                work: size.events,
                is_indivisible: simulation.precision.is_some(),
            });
            start += size.events;

            if simulation.draws > 0 {
                segments.push(Segment {
                    point,
                    unit: Unit::Draw,
                    count: simulation.draws,
                    start,
                    work: size.draw_events,
                    is_indivisible: false,
                });
                start += size.draw_events;
            }
        }
        Self { segments }
    }

    /// In order, and for consecutive points. Empty when there are more shards than work.
    pub fn parts(&self, shard: Shard) -> Vec<ShardPart> {
        let from = self.cut_after(shard.index - 1, shard.count);
        let to = self.cut_after(shard.index, shard.count);

        let mut parts: Vec<ShardPart> = Vec::new();
        let segments = self.segments.iter().enumerate().take(to.segment + 1).skip(from.segment);
        for (index, segment) in segments {
            let start = if index == from.segment { from.unit } else { 0 };
            let end = if index == to.segment { to.unit } else { segment.count };
            if start >= end {
                continue;
            }
            let begun = parts.pop_if(|last| last.point == segment.point);
            let mut portion = begun.map(|part| part.portion).unwrap_or_default();
            match segment.unit {
                Unit::Replication => portion.replications = start..end,
                Unit::Draw => portion.draws = start..end,
            }
            parts.push(ShardPart { point: segment.point, portion });
        }
        parts
    }

    /// Where the work of the first `shards` of `count` ends.
    fn cut_after(&self, shards: u32, count: u32) -> Cut {
        let total_work = match self.segments.last() {
            Some(last) if shards < count => last.start + last.work,
            _ => return Cut { segment: self.segments.len(), unit: 0 },
        };
        let position = total_work * f64::from(shards) / f64::from(count);
        let index =
            self.segments.partition_point(|segment| segment.start < position).saturating_sub(1);

        let segment = &self.segments[index];
        let mut fraction = ((position - segment.start) / segment.work).min(1.0);
        if segment.is_indivisible {
            fraction = fraction.round();
        }
        Cut { segment: index, unit: (fraction * f64::from(segment.count)).round() as u32 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_cover_every_replication_and_draw_once_and_share_fairly() {
        for draws in [0, 40] {
            let text = format!(
                "population = {{ size = 3, infection_rate = 1, recovery_rate = 1 }}
                 uncertain.population.infection_rate = [0.5, 2]
                 policy = {{ kind = 'none' }}
                 simulation = {{ replications = 50, draws = {draws}, draw_replications = 2 }}
                 sweep = {{ 'simulation.horizon' = [1000, 10, 300, 1] }}"
            );
            let scenario = Scenario::parse("uneven", &text).unwrap();
            for count in (1..40).chain([199, 200, 1000]) {
                assert_shared_fairly(&scenario, draws, count);
            }
        }
    }

    fn assert_shared_fairly(scenario: &Scenario, draws: u32, count: u32) {
        let line = WorkLine::new(scenario);
        let widest = scenario.size(0);
        let widest_unit = (widest.events / 50.0).max(widest.draw_events / 40.0);
        let total_work: f64 = scenario.sizes().map(|size| size.events + size.draw_events).sum();
        let fair_work = total_work / f64::from(count);

        let mut covered_replications = Vec::new();
        let mut covered_draws = Vec::new();
        for index in 1..=count {
            let parts = line.parts(Shard { index, count });
            let work: f64 = parts.iter().map(|it| it.portion.work(&scenario.size(it.point))).sum();
            assert!((work - fair_work).abs() <= widest_unit * 1.001, "of {count}");
            for ShardPart { point, portion } in parts {
                covered_replications.extend(portion.replications.map(|number| (point, number)));
                covered_draws.extend(portion.draws.map(|number| (point, number)));
            }
        }

        let all = |each| (0..4).flat_map(move |point| (0..each).map(move |number| (point, number)));
        assert_eq!(covered_replications, Vec::from_iter(all(50)));
        assert_eq!(covered_draws, Vec::from_iter(all(draws)));
    }
}
