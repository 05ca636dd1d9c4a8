//! The rows of `outcomes.csv`: totals over the horizon and everyone, and an outbreak's shares.

use super::estimate::Estimate;
use super::estimator::Estimator;
use crate::model::{Metric, OutbreakShare, named};
use crate::numeric::quantiles;

/// A total over the horizon and the whole population.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Infections,
    Tests,
    MissedTime,
    StaleTime,
    IsolatedTime,
    Cost,
}
named!(Outcome {
    Infections => "infections",
    Tests => "tests",
    MissedTime => "missed_time",
    StaleTime => "stale_time",
    IsolatedTime => "isolated_time",
    Cost => "cost",
});

impl Outcome {
    /// The quantiles that are reported.
    pub const QUANTILES: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];

    /// The time average that it is the total of.
    pub fn metric(self) -> Metric {
        match self {
            Self::Infections => Metric::Infections,
            Self::Tests => Metric::Tests,
            Self::MissedTime => Metric::Missed,
            Self::StaleTime => Metric::Stale,
            Self::IsolatedTime => Metric::Isolated,
            Self::Cost => Metric::Cost,
        }
    }

    /// Whether it is person-time, and not money or a count of events.
    pub fn is_time(self) -> bool {
        matches!(self, Self::MissedTime | Self::StaleTime | Self::IsolatedTime)
    }

    /// The factor that turns its metric into its total over `time`.
    pub fn scale(self, people: f64, time: f64) -> f64 {
        if self.is_time() { people * time } else { time }
    }
}

/// How an outcome varies over replications.
pub(crate) struct OutcomeDistribution {
    pub name: &'static str,
    pub mean: Estimate,
    /// How many replications have a value. `None` if it was not measured.
    pub replications: Option<u32>,
    /// At each of [`Outcome::QUANTILES`], among the retained replications. NaN if there are none.
    pub quantiles: [f64; Outcome::QUANTILES.len()],
}

impl OutcomeDistribution {
    pub(super) fn of_total(outcome: Outcome, estimator: Estimator) -> Self {
        let horizon = estimator.planned.point.simulation.horizon;
        let scale = outcome.scale(estimator.planned.scoring.people, horizon);
        let mean = estimator.population(outcome.metric()).times(scale);
        let values = estimator.retained_values(outcome.metric().into());
        let totals = values.map(|value| snap_to_whole(value * scale));
        Self {
            name: outcome.name(),
            mean,
            replications: mean.simulated.map(|_| estimator.replications()),
            quantiles: quantiles(totals.collect(), Outcome::QUANTILES),
        }
    }

    pub(super) fn of_share(share: OutbreakShare, estimator: Estimator) -> Self {
        let values = estimator.retained_values(share.into());
        Self {
            name: share.name(),
            mean: estimator.share(share),
            replications: estimator.share_sums(share).map(|sums| sums.replications),
            quantiles: quantiles(values.collect(), Outcome::QUANTILES),
        }
    }
}

/// A count is stored as a rate, and rounding must not keep it from coming back whole.
fn snap_to_whole(total: f64) -> f64 {
    if (total - total.round()).abs() < 1e-12 * total { total.round() } else { total }
}
