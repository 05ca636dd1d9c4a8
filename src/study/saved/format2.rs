//! Saved work as 0.2.0 wrote it. These layouts never change.

use super::checkpoint::Checkpoint;
use super::episodes::SavedEpisodes;
use super::solution::SavedSolution;
use crate::model::{Averages, PopulationAverages};
use crate::study::totals::{
    ActivitySums, DriftSums, MetricSums, PersonSums, PointTotals, ReplicationSet,
    RetainedReplication,
};
use serde::Deserialize;
use std::borrow::Cow;
use std::collections::BTreeSet;

#[derive(Deserialize)]
struct SecondCheckpoint {
    point: usize,
    versions: BTreeSet<String>,
    solution: SavedSolution,
    done: ReplicationSet,
    population: MetricSums,
    groups: Vec<MetricSums>,
    timeline: Vec<MetricSums>,
    people: Vec<PersonSums>,
    activity: Vec<ActivitySums>,
    retained: Vec<SecondReplication>,
    drift: DriftSums,
    episodes: SavedEpisodes,
}

#[derive(Deserialize)]
struct SecondReplication {
    replication: u32,
    mean: Averages,
    both_infected: f64,
    prevalence_curve: Vec<f32>,
}

impl SecondReplication {
    fn restore(self) -> RetainedReplication {
        let Self { replication, mean, both_infected, prevalence_curve } = self;
        let population = PopulationAverages::new(mean, both_infected);
        RetainedReplication::without_outbreak(replication, population, prevalence_curve)
    }
}

pub(super) fn decode(body: &[u8]) -> Option<Checkpoint<'static>> {
    let saved: SecondCheckpoint = postcard::from_bytes(body).ok()?;
    let totals = PointTotals {
        done: saved.done,
        population: saved.population,
        groups: saved.groups,
        timeline: saved.timeline,
        people: saved.people,
        activity: saved.activity,
        retained: saved.retained.into_iter().map(SecondReplication::restore).collect(),
        drift: saved.drift,
        unfinished: None,
        outbreak: None,
        stages: Vec::new(),
        service: Default::default(),
        ward_activity: Vec::new(),
    };
    Some(Checkpoint {
        point: saved.point,
        versions: saved.versions,
        solution: saved.solution,
        totals: Cow::Owned(totals),
        draws: Cow::default(),
        episodes: saved.episodes,
    })
}
