//! What is kept of one point in one draw.

use crate::model::{Metric, Statistic};
use serde::{Deserialize, Serialize};

/// Saved work holds it. See `saved/checkpoint.rs` before changing it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DrawResult {
    /// From 0.
    pub draw: u32,
    /// In the order of [`Metric::ALL`].
    pub(super) metrics: [DrawValue; Metric::ALL.len()],
    pub(super) cost_before_infections: DrawValue,
}

impl DrawResult {
    /// A draw has no outbreak's shares.
    pub fn value(&self, statistic: impl Into<Statistic>) -> DrawValue {
        match statistic.into() {
            Statistic::Metric(metric) => self.metrics[metric as usize],
            Statistic::CostBeforeInfections => self.cost_before_infections,
            Statistic::Share(_) => DrawValue::UNKNOWN,
        }
    }
}

/// One statistic in one draw. What does not exist is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DrawValue {
    pub theory: f64,
    pub simulated: f64,
    pub std_error: f64,
    /// The even replications' mean less the odd ones', scaled to vary as the error of `simulated`
    /// does. Unlike a standard error, two points' can be subtracted, which keeps their pairing.
    pub(super) noise: f64,
}

impl DrawValue {
    pub(super) const UNKNOWN: Self =
        Self { theory: f64::NAN, simulated: f64::NAN, std_error: f64::NAN, noise: f64::NAN };
}
