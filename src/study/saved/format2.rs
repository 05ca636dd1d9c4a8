//! Saved work as 0.2.0 wrote it. These layouts never change.

use super::checkpoint::{self, Checkpoint, Episodes, SavedSolution};
use crate::study::totals::{MetricSums, PersonSums, Totals};
use crate::study::{ActivitySums, Run};
use serde::Deserialize;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

#[derive(Deserialize)]
struct Saved {
    point: usize,
    versions: BTreeSet<String>,
    solution: SavedSolution,
    done: Vec<Range<u32>>,
    whole: MetricSums,
    groups: Vec<MetricSums>,
    timeline: Vec<MetricSums>,
    people: Vec<PersonSums>,
    practice: Vec<ActivitySums>,
    runs: Vec<Run>,
    drift: [[i128; 2]; 2],
    episodes: Episodes,
}

pub(super) fn decode(body: &[u8]) -> Option<Checkpoint<'static>> {
    let saved: Saved = postcard::from_bytes(body).ok()?;
    let totals = Totals {
        done: saved.done,
        whole: saved.whole,
        groups: saved.groups,
        timeline: saved.timeline,
        people: saved.people,
        practice: saved.practice,
        runs: saved.runs,
        drift: saved.drift,
        unfinished: None,
    };
    Some(Checkpoint {
        point: saved.point,
        versions: saved.versions,
        solution: Cow::Owned(checkpoint::solution(saved.solution)),
        totals: Cow::Owned(totals),
        episodes: saved.episodes,
    })
}
