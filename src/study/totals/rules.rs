//! What each rule of a service did, summed over replications.

use crate::engine::{Replication, RuleCounts};
use crate::study::statistics::{EstimatedMean, Moments, ReproducibleSum};
use serde::{Deserialize, Serialize};

/// Empty under a plan of rates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ServiceSums {
    /// For each rule in force, and last for the policy's own list.
    pub rules: Vec<RuleSums>,
    /// The tests per unit time that took a place in a round.
    places: Moments,
}

impl ServiceSums {
    pub(super) fn add(&mut self, replication: &Replication, horizon: f64) {
        if replication.rules.is_empty() {
            return;
        }
        self.rules.resize(replication.rules.len(), RuleSums::default());
        let mut after_pools = 0;
        for (sums, counts) in self.rules.iter_mut().zip(&replication.rules) {
            sums.merge(&RuleSums::of(counts));
            after_pools += counts.tests_after_pools;
        }
        self.places.add(replication.whole.mean.tests - after_pools as f64 / horizon);
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.rules.resize(self.rules.len().max(other.rules.len()), RuleSums::default());
        for (sums, more) in self.rules.iter_mut().zip(&other.rules) {
            sums.merge(more);
        }
        self.places.merge(&other.places);
    }

    /// The tests per unit time that took a place in a round. `None` if they all did.
    pub fn places(&self, replications: u32) -> Option<EstimatedMean> {
        let has_pools = self.rules.iter().any(|rule| rule.tests_after_pools > 0);
        has_pools.then(|| self.places.mean(replications))
    }
}

/// The fields are those of [`RuleCounts`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct RuleSums {
    pub samples: u64,
    pub refusals: u64,
    pub tests: ReproducibleSum<3>,
    pub tests_after_pools: u64,
    pub positives: u64,
    pub new_isolations: u64,
    pub quarantines: u64,
    pub releases: u64,
    pub put_off: u64,
    pub on_time: u64,
    pub total_wait: ReproducibleSum<3>,
    pub longest_wait: f64,
}

impl RuleSums {
    fn of(counts: &RuleCounts) -> Self {
        let sum_of = |value: f64| {
            let mut sum = ReproducibleSum::default();
            sum.add(value);
            sum
        };
        Self {
            samples: counts.samples,
            refusals: counts.refusals,
            tests: sum_of(counts.tests),
            tests_after_pools: counts.tests_after_pools,
            positives: counts.positives,
            new_isolations: counts.new_isolations,
            quarantines: counts.quarantines,
            releases: counts.releases,
            put_off: counts.put_off,
            on_time: counts.on_time,
            total_wait: sum_of(counts.total_wait),
            longest_wait: counts.longest_wait,
        }
    }

    fn merge(&mut self, other: &Self) {
        self.samples += other.samples;
        self.refusals += other.refusals;
        self.tests.merge(other.tests);
        self.tests_after_pools += other.tests_after_pools;
        self.positives += other.positives;
        self.new_isolations += other.new_isolations;
        self.quarantines += other.quarantines;
        self.releases += other.releases;
        self.put_off += other.put_off;
        self.on_time += other.on_time;
        self.total_wait.merge(other.total_wait);
        self.longest_wait = self.longest_wait.max(other.longest_wait);
    }
}
