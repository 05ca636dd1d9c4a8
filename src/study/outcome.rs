//! The rows of `outcomes.csv`: totals over the horizon and the whole population.

use super::estimator::Estimator;
use crate::model::{Metric, named};
use crate::numeric::quantiles;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Infections,
    Tests,
    MissedTime,
    StaleTime,
    IsolatedTime,
}
named!(Outcome {
    Infections => "infections",
    Tests => "tests",
    MissedTime => "missed_time",
    StaleTime => "stale_time",
    IsolatedTime => "isolated_time",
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
        }
    }

    /// Whether it is person-time, and not a count of events.
    pub fn is_time(self) -> bool {
        !matches!(self, Self::Infections | Self::Tests)
    }

    /// The factor that turns its metric into its total over `time`.
    pub fn scale(self, people: usize, time: f64) -> f64 {
        if self.is_time() { people as f64 * time } else { time }
    }
}

/// How an outcome varies over replications.
pub(crate) struct OutcomeDistribution {
    pub mean: Option<f64>,
    /// At each of [`Outcome::QUANTILES`], among the retained replications. NaN if there are none.
    pub quantiles: [f64; Outcome::QUANTILES.len()],
}

impl OutcomeDistribution {
    pub(super) fn of(outcome: Outcome, estimator: Estimator) -> Self {
        let point = &estimator.planned.point;
        let metric = outcome.metric();
        let scale = outcome.scale(estimator.planned.population(), point.simulation.horizon);

        let retained = estimator.totals.iter().flat_map(|totals| &totals.retained);
        let values = retained
            .map(|replication| snap_to_whole(replication.value(metric, point.goal.theta) * scale));
        Self {
            mean: estimator.population(metric).simulated.map(|mean| mean * scale),
            quantiles: quantiles(values.collect(), Outcome::QUANTILES),
        }
    }
}

/// A count is stored as a rate, and rounding must not keep it from coming back whole.
fn snap_to_whole(total: f64) -> f64 {
    if (total - total.round()).abs() < 1e-12 * total { total.round() } else { total }
}
