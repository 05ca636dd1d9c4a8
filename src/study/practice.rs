//! What a list policy did in practice: how often it tested, and whom it isolated for how long.

use super::sums::Sum;
use crate::engine::Practice;
use crate::model::Schedule;
use serde::{Deserialize, Serialize};

/// Sums over replications, for one person or several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PracticeSums {
    counts: Practice,
    /// The share of time isolated, and the number of such shares.
    isolated: Sum<3>,
    runs: u64,
}

impl PracticeSums {
    pub(super) fn add(&mut self, counts: Practice, isolated: f64) {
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
        let shares = [self.runs as f64 - self.isolated.total(), self.isolated.total()];
        let [screen_rate, retest_rate] = [0, 1].map(|k| {
            if self.counts.samples[k] > 0 && shares[k] > 0.0 {
                self.counts.samples[k] as f64 / (shares[k] * horizon)
            } else {
                0.0
            }
        });
        Schedule { screen_rate, retest_rate, fixed_label: None }
    }

    /// One person's tests, and isolations, per unit time.
    pub fn rates(&self, horizon: f64) -> [f64; 2] {
        [self.counts.samples, self.counts.isolations]
            .map(|[a, b]| (a + b) as f64 / (self.runs as f64 * horizon))
    }

    /// The mean length of an isolation, and the share that begin while the person is not infected.
    pub fn isolations(&self, horizon: f64) -> Option<[f64; 2]> {
        let [needless, needed] = self.counts.isolations;
        (needless + needed > 0).then(|| {
            [self.isolated.total() * horizon, needless as f64]
                .map(|sum| sum / (needless + needed) as f64)
        })
    }
}
