//! What is reported of the episodes of a wrong label.

use crate::engine::LagHistograms;
use crate::model::{Lag, PerLag};
use serde::{Deserialize, Serialize};

/// The finished episodes of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LagSummary {
    pub episodes: u64,
    /// At each of [`Lag::QUANTILES`]. NaN without episodes.
    pub lengths: [f64; Lag::QUANTILES.len()],
}

impl LagSummary {
    pub fn of(histograms: &LagHistograms) -> PerLag<Self> {
        PerLag::from_fn(|lag| Self {
            episodes: histograms.episodes(lag),
            lengths: Lag::QUANTILES.map(|quantile| histograms.quantile(lag, quantile)),
        })
    }
}
