//! Where a replication begins. The engine gets this as data and never calls theory.

use super::PerState;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) enum Start {
    /// Everyone is healthy but for the first cases.
    Healthy(FirstCases),
    Steady(SteadyStart),
}

#[derive(Clone, Debug)]
pub(crate) struct FirstCases {
    pub count: usize,
    /// Who they are. Otherwise they are drawn afresh in each replication.
    pub named: Option<Arc<[u32]>>,
}

/// The stretch of time that a run from a healthy start measures.
#[derive(Clone, Debug)]
pub(crate) struct Outbreak {
    pub first_cases: FirstCases,
    pub warmup: f64,
    pub horizon: f64,
}

/// The long run, or the nearest thing to it that is known. A warm-up does the rest.
#[derive(Clone, Debug, Default)]
pub(crate) struct SteadyStart {
    /// Each person's chance of each `State`.
    pub shares: Vec<PerState>,
    /// The clusters whose members' states are drawn together, in order of first member.
    pub joint: Vec<JointStart>,
}

#[derive(Clone, Debug)]
pub(crate) struct JointStart {
    /// The whole cluster, in order.
    pub members: Vec<u32>,
    /// Running sums of the 4^n chances. Bits 2k and 2k + 1 of an index are member k's `State`.
    pub cumulative: Arc<[f64]>,
}
