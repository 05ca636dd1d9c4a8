//! Single replications, which are retained for quantiles and for paired differences.

use super::outbreak::OutbreakValues;
use crate::engine::Replication;
use crate::model::{PopulationAverages, Scoring, Statistic};
use crate::numeric::thinned;
use crate::scenario::Point;
use serde::{Deserialize, Serialize};

/// This many replications retain their prevalence curve.
const CURVES: u32 = 200;
/// A prevalence curve is thinned to at most this many of the timeline's bins.
pub(crate) const CURVE_BINS: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RetainedReplication {
    /// From 0.
    pub replication: u32,
    population: PopulationAverages,
    /// The share infected over time. Empty without a timeline, and after the first [`CURVES`].
    pub prevalence_curve: Vec<f32>,
    /// `None` for the long run. It is boxed, since millions of replications may have none.
    outbreak: Option<Box<OutbreakValues>>,
}

impl RetainedReplication {
    pub(super) fn new(
        replication: u32,
        measured: &Replication,
        outbreak: Option<OutbreakValues>,
    ) -> Self {
        let timeline = if replication < CURVES { measured.timeline.as_slice() } else { &[] };
        let shares = timeline.iter().map(|bin| bin.mean.infected as f32).collect();
        let prevalence_curve = thinned(shares, CURVE_BINS);
        let outbreak = outbreak.map(Box::new);
        Self { replication, population: measured.whole, prevalence_curve, outbreak }
    }

    /// One from a release that did not measure an outbreak's shares.
    pub fn without_outbreak(
        replication: u32,
        population: PopulationAverages,
        prevalence_curve: Vec<f32>,
    ) -> Self {
        Self { replication, population, prevalence_curve, outbreak: None }
    }

    pub(super) fn forget_outbreak(&mut self) {
        self.outbreak = None;
    }

    pub fn without_curve(&self) -> Self {
        Self { prevalence_curve: Vec::new(), outbreak: self.outbreak.clone(), ..*self }
    }

    /// `None` for a share that this replication does not have.
    pub fn value(&self, statistic: Statistic, scoring: &Scoring) -> Option<f64> {
        match statistic {
            Statistic::Metric(metric) => Some(scoring.metric(&self.population, metric)),
            Statistic::Share(share) => self.outbreak.as_ref()?.get(share),
            Statistic::CostBeforeInfections => {
                Some(scoring.cost_parts(&self.population).before_infections())
            }
        }
    }
}

/// How many of a point's replications are retained, so that a scenario's memory stays bounded.
pub(crate) fn retention_limit(point: &Point, point_count: usize) -> u32 {
    let is_each_written = point.output.replications;
    let most_per_scenario = if is_each_written { 10_000_000 } else { 2_000_000 };
    let most_per_point = if is_each_written { u32::MAX } else { 100_000 };
    ((most_per_scenario / point_count) as u32).clamp(100, most_per_point)
}
