//! Results as values for a chart.

use crate::model::Metric;
use crate::output::report::chart::{Datum, ValueRange};
use crate::study::{Estimate, PointResult};

impl From<Estimate> for Datum {
    fn from(estimate: Estimate) -> Self {
        Self {
            exact: estimate.theory,
            simulated: estimate.simulated,
            range: ValueRange::from_ends(estimate.ci_low, estimate.ci_high),
        }
    }
}

/// A value that follows from the schedules. Those are exact under a plan of rates, and simulated
/// under a list policy.
pub(super) fn from_schedules(result: &PointResult, value: f64) -> Datum {
    if !result.has_rates() {
        Datum::default()
    } else if result.planned.programme().protocol().is_some() {
        Datum::simulated(value)
    } else {
        Datum::exact(value)
    }
}

/// The metric that the point's policy minimises.
pub(super) fn objective(result: &PointResult) -> Metric {
    result.planned.point.goal.objective.metric()
}
