//! What a list policy did in practice: how often it tested, and whom it isolated for how long.

use super::sums::Sum;
use crate::engine::ActivityCounts;
use crate::model::Schedule;
use serde::{Deserialize, Serialize};

/// Sums over replications, for one person or several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ActivitySums {
    counts: ActivityCounts,
    /// The share of time isolated, and the number of such shares.
    isolated: Sum<3>,
    runs: u64,
}

impl ActivitySums {
    pub(super) fn add(&mut self, counts: ActivityCounts, isolated: f64) {
        self.counts += counts;
        self.isolated.add(isolated);
        self.runs += 1;
    }

    pub fn merge(&mut self, other: &Self) {
        self.counts += other.counts;
        self.isolated.merge(other.isolated);
        self.runs += other.runs;
    }

    /// The rate of tests under each label, and 0 under one that was never given.
    pub fn schedule(&self, horizon: f64) -> Schedule {
        let rate = |samples: u64, share: f64| {
            if samples > 0 && share > 0.0 { samples as f64 / (share * horizon) } else { 0.0 }
        };
        let screen_rate = rate(self.counts.screens, self.runs as f64 - self.isolated.total());
        let retest_rate = rate(self.counts.retests, self.isolated.total());
        Schedule { screen_rate, retest_rate, fixed_label: None }
    }

    /// One person's tests, and isolations, per unit time.
    pub fn rates(&self, horizon: f64) -> [f64; 2] {
        [self.counts.samples(), self.counts.isolations()]
            .map(|count| count as f64 / (self.runs as f64 * horizon))
    }

    /// The mean length of an isolation, and the share that begin while the person is not infected.
    pub fn isolations(&self, horizon: f64) -> Option<[f64; 2]> {
        let needless = self.counts.needless_isolations;
        let needed = self.counts.needed_isolations;
        (needless + needed > 0).then(|| {
            [self.isolated.total() * horizon, needless as f64]
                .map(|sum| sum / (needless + needed) as f64)
        })
    }
}
