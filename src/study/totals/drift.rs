//! A one-sample Student's t test for drift between time 0 and the horizon, which shows that a
//! warm-up was too short.

use crate::engine::HeadCount;
use crate::study::statistics::student_t;
use serde::{Deserialize, Serialize};

/// Sums over replications of [`Replication::drift`](crate::engine::Replication::drift).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct DriftSums {
    infected: ChangeSums,
    isolated: ChangeSums,
}

impl DriftSums {
    pub(super) fn add(&mut self, change: HeadCount) {
        self.infected.add(change.infected);
        self.isolated.add(change.isolated);
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.infected.merge(&other.infected);
        self.isolated.merge(&other.isolated);
    }

    /// The chance that either count changes this consistently in a steady system.
    pub fn p_value(&self, replications: u32) -> f64 {
        if replications < 2 {
            return 1.0;
        }
        // Bonferroni's correction for the two tests.
        2.0 * self.infected.p_value(replications).min(self.isolated.p_value(replications))
    }
}

/// The sum and the sum of squares of the change in a number of people.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct ChangeSums {
    sum: i128,
    squares: i128,
}

impl ChangeSums {
    fn add(&mut self, change: i64) {
        let change = i128::from(change);
        self.sum += change;
        self.squares += change * change;
    }

    fn merge(&mut self, other: &Self) {
        self.sum += other.sum;
        self.squares += other.squares;
    }

    fn p_value(&self, replications: u32) -> f64 {
        let count = f64::from(replications);
        let mean = self.sum as f64 / count;
        let spread = i128::from(replications) * self.squares - self.sum * self.sum;
        // Whole numbers can agree exactly by chance, so the variance is taken to be at least 1.
        let variance = (spread as f64 / (count * (count - 1.0))).max(1.0);
        student_t::two_sided_p_value(mean / (variance / count).sqrt(), replications - 1)
    }
}
