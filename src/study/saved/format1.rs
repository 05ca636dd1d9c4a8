//! Saved work as 0.1.0 wrote it. These layouts never change.

use super::checkpoint::Checkpoint;
use super::episodes::SavedEpisodes;
use super::solution::SavedSolution;
use crate::study::statistics::Moments;
use crate::study::totals::{DriftSums, MetricSums, PersonSums, PointTotals, ReplicationSet};
use serde::Deserialize;
use std::borrow::Cow;

/// 0.1.0 had this many metrics, and wrote them without their number.
type FirstMetrics = [Moments; 11];

#[derive(Deserialize)]
struct FirstCheckpoint {
    point: usize,
    solution: SavedSolution,
    done: ReplicationSet,
    population: FirstMetrics,
    groups: Vec<FirstMetrics>,
    timeline: Vec<FirstMetrics>,
    people: Vec<PersonSums>,
    drift: DriftSums,
    episodes: SavedEpisodes,
}

pub(super) fn decode(body: &[u8]) -> Option<Checkpoint<'static>> {
    let saved: FirstCheckpoint = postcard::from_bytes(body).ok()?;
    let totals = PointTotals {
        done: saved.done,
        population: metric_sums(saved.population),
        groups: saved.groups.into_iter().map(metric_sums).collect(),
        timeline: saved.timeline.into_iter().map(metric_sums).collect(),
        people: saved.people,
        activity: Vec::new(),
        retained: Vec::new(),
        drift: saved.drift,
        unfinished: None,
        outbreak: None,
        stages: Vec::new(),
        service: Default::default(),
        ward_activity: Vec::new(),
    };
    Some(Checkpoint {
        point: saved.point,
        versions: ["0.1.0".into()].into(),
        solution: saved.solution,
        totals: Cow::Owned(totals),
        draws: Cow::default(),
        episodes: saved.episodes,
    })
}

fn metric_sums(moments: FirstMetrics) -> MetricSums {
    MetricSums::new(moments.into())
}
