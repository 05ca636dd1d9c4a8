//! One combination of a scenario's settings, checked and ready to plan.

use crate::input::Roster;
use crate::model::{Goal, Model, named};
use crate::optimizer::Builtin;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Point {
    /// From 1.
    pub number: usize,
    /// The case's name, or empty.
    pub case: String,
    /// The value of each swept key, as it is written in results.
    pub swept: Vec<String>,
    pub roster: Arc<Roster>,
    pub model: Model,
    pub goal: Goal,
    /// Whether the scenario says what its budget counts.
    pub names_budget_counts: bool,
    pub policy: Builtin,
    pub simulation: Simulation,
    pub output: Output,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Simulation {
    /// As given, or else `Timescale::default_horizon`. Above 0.
    pub horizon: f64,
    /// At least 1.
    pub replications: u32,
    pub precision: Option<f64>,
    /// At least `replications`.
    pub max_replications: u32,
    pub seed: u64,
    pub start: StartKind,
    /// At most the number of people, and 0 unless the start is healthy.
    pub first_cases: usize,
    /// `None`: whatever the start needs.
    pub warmup: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StartKind {
    Steady,
    Healthy,
}
named!(StartKind { Steady => "steady", Healthy => "healthy" });

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Output {
    pub people: bool,
    pub report: bool,
    pub events: bool,
    /// The number of time bins, or 0 for no timeline.
    pub timeline: usize,
}

/// How much work a point is, known without building it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Size {
    pub people: usize,
    /// The expected number, for a random graph.
    pub contacts: usize,
    pub simulation: Simulation,
    pub output: Output,
    /// Expected in the first round of replications, less any warm-up that the run chooses. Shards
    /// are cut by it, so saved work relies on its staying as it is for the models that exist.
    pub events: f64,
    /// With that warm-up, and the replications that `precision` will need.
    pub all_events: f64,
    /// The results that one queue holds at a time.
    pub results_under_way: f64,
    /// Roughly how long one core takes to plan.
    pub planning_seconds: f64,
}
