//! A service's activity counts: how often it tested, and whom it isolated for how long.

use crate::engine::ActivityCounts;
use crate::model::Schedule;
use crate::study::statistics::ReproducibleSum;
use serde::{Deserialize, Serialize};

/// Sums over replications, for one person or several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ActivitySums {
    counts: ActivityCounts,
    /// The time in isolation, in horizons.
    isolated: ReproducibleSum<3>,
    /// The time in all, in horizons: one for each person in each replication.
    horizons: u64,
}

/// What one person gets per unit time.
pub(crate) struct ActivityRates {
    pub tests: f64,
    pub isolations: f64,
}

/// The isolations that began within the horizon.
#[derive(Clone, Copy)]
pub(crate) struct IsolationSummary {
    pub mean_length: f64,
    /// The share of isolations that begin while the person is not infected.
    pub needless_share: f64,
}

impl ActivitySums {
    /// Adds one person's replication, in which they spent `isolated_share` of the time isolated.
    pub(super) fn add(&mut self, counts: ActivityCounts, isolated_share: f64) {
        self.counts += counts;
        self.isolated.add(isolated_share);
        self.horizons += 1;
    }

    pub fn merge(&mut self, other: &Self) {
        self.counts += other.counts;
        self.isolated.merge(other.isolated);
        self.horizons += other.horizons;
    }

    /// The rate of tests under each label, and 0 under one that was never given.
    pub fn schedule(&self, horizon: f64) -> Schedule {
        let rate = |samples: u64, horizons: f64| {
            if samples > 0 && horizons > 0.0 { samples as f64 / (horizons * horizon) } else { 0.0 }
        };
        let isolated = self.isolated.total();
        Schedule {
            screen_rate: rate(self.counts.screens, self.horizons as f64 - isolated),
            retest_rate: rate(self.counts.retests, isolated),
            fixed_label: None,
        }
    }

    pub fn rates(&self, horizon: f64) -> ActivityRates {
        let person_time = self.horizons as f64 * horizon;
        ActivityRates {
            tests: self.counts.samples() as f64 / person_time,
            isolations: self.counts.isolations() as f64 / person_time,
        }
    }

    /// `None` if no isolation began.
    pub fn isolations(&self, horizon: f64) -> Option<IsolationSummary> {
        let isolations = self.counts.isolations() as f64;
        (isolations > 0.0).then(|| IsolationSummary {
            mean_length: self.isolated.total() * horizon / isolations,
            needless_share: self.counts.needless_isolations as f64 / isolations,
        })
    }
}
