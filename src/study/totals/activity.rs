//! A service's activity counts: how often it tested, and whom it isolated for how long.

use crate::engine::ActivityCounts;
use crate::model::Schedule;
use crate::study::statistics::ReproducibleSum;
use serde::{Deserialize, Serialize};

/// Sums over replications, for one person, several or a ward.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ActivitySums {
    counts: ActivityCounts,
    /// The time in isolation, in horizons.
    isolated: ReproducibleSum<3>,
    /// The time in all, in horizons: one for each person or ward in each replication.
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
    /// Adds one replication of a person or a ward, which had `isolated` people in isolation on
    /// average.
    pub(super) fn add(&mut self, counts: ActivityCounts, isolated: f64) {
        self.counts += counts;
        self.isolated.add(isolated);
        self.horizons += 1;
    }

    pub fn merge(&mut self, other: &Self) {
        self.counts += other.counts;
        self.isolated.merge(other.isolated);
        self.horizons += other.horizons;
    }

    /// The rate of tests under each label, and 0 under one that was never given. `present` is the
    /// mean number of people that each one added stands for, which is 1 without stays.
    pub fn schedule(&self, horizon: f64, present: f64) -> Schedule {
        let rate = |samples: u64, horizons: f64| {
            if samples > 0 && horizons > 0.0 { samples as f64 / (horizons * horizon) } else { 0.0 }
        };
        let isolated = self.isolated.total();
        Schedule {
            screen_rate: rate(self.counts.screens, self.horizons as f64 * present - isolated),
            retest_rate: rate(self.counts.retests, isolated),
            fixed_label: None,
        }
    }

    /// The mean number in isolation, for each person or ward that was added.
    pub fn mean_isolated(&self) -> f64 {
        self.isolated.total() / self.horizons as f64
    }

    /// `present` is as for [`Self::schedule`].
    pub fn rates(&self, horizon: f64, present: f64) -> ActivityRates {
        let person_time = self.horizons as f64 * horizon * present;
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
