//! The check of a point's draws against their theory: each alone, and then all together.
//!
//! A draw may have few replications, and so too few events to judge. Together they have many, and
//! the mean of their errors must be 0.

use super::compare::{Row, judge, rows};
use super::skew::CentralMoments;
use super::tally::Verdict;
use crate::model::Metric;
use crate::study::estimator::Estimator;
use crate::study::planned::PlannedPoint;
use crate::study::statistics::{EstimatedMean, ReproducibleSum, SampleSums};
use serde::{Deserialize, Serialize};

/// Of some of a point's draws. Saved work holds it, and it is the same in any order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct DrawCheck {
    /// On the rows that one draw is enough to judge.
    each_alone: Verdict,
    /// In the order of [`Metric::ALL`].
    together: [RowSums; Metric::ALL.len()],
}

/// The sums of one metric's rows, over the draws that have one.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct RowSums {
    draws: u32,
    theory: ReproducibleSum<3>,
    simulated: ReproducibleSum<3>,
    /// Of the simulated value less the exact one. These sums take no number below 0.
    squared_errors: ReproducibleSum<3>,
    variance: ReproducibleSum<3>,
    third_moment: ReproducibleSum<3>,
    /// What events that the sample may lack could move the values by.
    unseen: ReproducibleSum<3>,
}

/// One draw's part in a [`DrawCheck`].
pub(crate) struct CheckedDraw {
    verdict: Verdict,
    rows: Vec<Row>,
}

impl CheckedDraw {
    /// `draw` counts from 0.
    pub(in crate::study) fn new(estimator: Estimator, scenario: &str, draw: u32) -> Self {
        let planned = estimator.planned;
        let rows = rows(estimator);
        let subject = || format!("{scenario}, point {}, draw {}", planned.point.number, draw + 1);
        // What is too few here counts together with the other draws.
        let verdict = Verdict { too_few: 0, ..judge(planned, &rows, subject) };
        Self { verdict, rows }
    }
}

impl DrawCheck {
    pub fn add(&mut self, draw: &CheckedDraw) {
        self.each_alone.merge(&draw.verdict);
        for row in &draw.rows {
            self.together[row.metric as usize].add(row);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.each_alone.merge(&other.each_alone);
        for (sums, more) in self.together.iter_mut().zip(&other.together) {
            sums.merge(more);
        }
    }

    /// `stated` is the point at its stated values.
    pub fn verdict(&self, stated: &PlannedPoint, scenario: &str) -> Verdict {
        let row = |metric: Metric| self.together[metric as usize].mean_row(metric);
        let rows: Vec<_> = stated.metrics().filter_map(row).collect();
        let subject =
            || format!("{scenario}, point {}, the mean of its draws", stated.point.number);

        let together = judge(stated, &rows, subject);
        let mut verdict = Verdict { too_few: 0, too_few_in_draws: together.too_few, ..together };
        verdict.merge(&self.each_alone);
        verdict
    }
}

impl RowSums {
    fn add(&mut self, row: &Row) {
        let error = row.mean.value - row.theory;
        self.draws += 1;
        self.theory.add(row.theory);
        self.simulated.add(row.mean.value);
        self.squared_errors.add(error * error);
        self.variance.add(row.moments.variance);
        self.third_moment.add(row.moments.third);
        self.unseen.add(row.unseen_share * row.theory);
    }

    fn merge(&mut self, other: &Self) {
        self.draws += other.draws;
        self.theory.merge(other.theory);
        self.simulated.merge(other.simulated);
        self.squared_errors.merge(other.squared_errors);
        self.variance.merge(other.variance);
        self.third_moment.merge(other.third_moment);
        self.unseen.merge(other.unseen);
    }

    /// `None` if no draw has both values.
    fn mean_row(&self, metric: Metric) -> Option<Row> {
        let draws = f64::from(self.draws);
        let theory = self.theory.total() / draws;
        let total_error = self.simulated.total() - self.theory.total();
        let sums = SampleSums {
            count: self.draws,
            sum: self.simulated.total(),
            squared_deviations: self.squared_errors.total() - total_error * total_error / draws,
        };
        // So many times the replications make an unseen event that much rarer.
        let unseen = self.unseen.total() / (draws * draws);
        (self.draws > 0).then(|| Row {
            metric,
            theory,
            mean: EstimatedMean::new(sums, EstimatedMean::FINE_RESOLUTION),
            sample_size: self.draws,
            moments: CentralMoments {
                variance: self.variance.total() / (draws * draws),
                third: self.third_moment.total() / (draws * draws * draws),
            },
            unseen_share: if unseen > 0.0 { unseen / theory } else { 0.0 },
        })
    }
}
