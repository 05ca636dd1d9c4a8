//! Saved work as the first release wrote it. These layouts never change.

use super::checkpoint::{self, Checkpoint, Episodes, SavedSolution};
use crate::study::sums::Moments;
use crate::study::totals::{MetricSums, PersonSums, Totals};
use serde::Deserialize;
use std::borrow::Cow;
use std::ops::Range;

type Metrics = [Moments; 11];

#[derive(Deserialize)]
struct Saved {
    point: usize,
    solution: SavedSolution,
    done: Vec<Range<u32>>,
    whole: Metrics,
    groups: Vec<Metrics>,
    timeline: Vec<Metrics>,
    people: Vec<PersonSums>,
    drift: [[i128; 2]; 2],
    episodes: Episodes,
}

pub(super) fn decode(body: &[u8]) -> Option<Checkpoint<'static>> {
    let Saved { point, solution, done, whole, groups, timeline, people, drift, episodes } =
        postcard::from_bytes(body).ok()?;
    let sums = |metrics: Metrics| MetricSums::of(metrics.into());
    let totals = Totals {
        done,
        whole: sums(whole),
        groups: groups.into_iter().map(sums).collect(),
        timeline: timeline.into_iter().map(sums).collect(),
        people,
        drift,
        ..Totals::default()
    };
    Some(Checkpoint {
        point,
        versions: ["0.1.0".into()].into(),
        solution: Cow::Owned(checkpoint::solution(solution)),
        totals: Cow::Owned(totals),
        episodes,
    })
}
