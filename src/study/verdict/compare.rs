//! A one-sample Student's t test of each of a point's simulated means against its exact value.

use super::chains::Chains;
use super::skew::{CentralMoments, central_moments};
use super::tally::{SIGNIFICANCE_LEVEL, SuspectRow, Verdict};
use crate::model::{Costs, Metric, Timing};
use crate::study::estimator::Estimator;
use crate::study::planned::PlannedPoint;
use crate::study::statistics::{EstimatedMean, student_t};

/// Student's t holds far into its tails only for a mean that is nearly symmetric. This much
/// skewness is about 1,200 episodes for a share of time, and 10,000 for an age.
const MOST_SKEWNESS: f64 = 0.06;
/// A row is not judged if events that the sample may lack could move it by more than this share.
const MOST_UNSEEN_SHARE: f64 = 0.04;

/// One metric that has both values, with all that it takes to judge their difference.
pub(super) struct Row {
    pub metric: Metric,
    pub theory: f64,
    pub mean: EstimatedMean,
    /// The number of values that give the standard error.
    pub sample_size: u32,
    /// Of the simulated mean, as theory expects them.
    pub moments: CentralMoments,
    /// See [`Chains::unseen_share`].
    pub unseen_share: f64,
}

/// The verdict on one point of the scenario that has this name.
pub(crate) fn compare_with_theory(estimator: Estimator, scenario: &str) -> Verdict {
    let planned = estimator.planned;
    let rows = rows(estimator);
    let subject = || format!("{scenario}, point {}", planned.point.number);
    let is_simulated = |&metric: &Metric| estimator.population(metric).simulated.is_some();
    let simulated_rows = planned.metrics().filter(is_simulated).count();
    Verdict { no_theory: simulated_rows - rows.len(), ..judge(planned, &rows, subject) }
}

/// A row for each metric that is both simulated and exact.
pub(super) fn rows(estimator: Estimator) -> Vec<Row> {
    let planned = estimator.planned;
    let replications = estimator.replications();
    let chains = Chains::of(planned);
    let row = |metric| {
        let estimate = estimator.population(metric);
        let std_error = estimate.std_error.unwrap_or(f64::NAN);
        Some(Row {
            metric,
            theory: estimate.theory?,
            mean: EstimatedMean { value: estimate.simulated?, std_error },
            sample_size: replications,
            moments: central_moments(planned, chains, metric, replications),
            unseen_share: chains.map_or(0.0, |chains| chains.unseen_share(replications)),
        })
    };
    planned.metrics().filter_map(row).collect()
}

/// `subject` says whose the rows are, for any that disagree.
pub(super) fn judge(planned: &PlannedPoint, rows: &[Row], subject: impl Fn() -> String) -> Verdict {
    let mut verdict = Verdict::default();
    for row in rows {
        let Row { metric, theory, mean, .. } = *row;
        let Some(p_value) = row.p_value(planned) else {
            verdict.too_few += 1;
            continue;
        };
        verdict.compared += usize::from(is_evidence(planned, metric));
        verdict.errors_compared += usize::from(metric.is_error() && theory > 0.0);

        if p_value < SIGNIFICANCE_LEVEL {
            let description = format!(
                "{}, {}: theory {theory:.6e}, simulated {:.6e}, standard error {:.1e}",
                subject(),
                metric.name(),
                mean.value,
                mean.std_error
            );
            verdict.add_suspect(SuspectRow { p_value, description });
        }
    }
    verdict
}

impl Row {
    /// `None` if there are too few events to judge.
    fn p_value(&self, planned: &PlannedPoint) -> Option<f64> {
        let std_error = self.mean.std_error;
        let distance = (self.mean.value - self.theory).abs();
        let is_close = distance <= self.tolerance(planned);
        let skewness = self.moments.skewness();
        // No spread, where theory expects some, means that nothing happened.
        let saw_nothing = std_error == 0.0 && skewness != 0.0 && !is_close;
        let has_enough = skewness <= MOST_SKEWNESS && self.unseen_share <= MOST_UNSEEN_SHARE;
        if !has_enough || saw_nothing || std_error.is_nan() {
            return None;
        }

        if is_close {
            return Some(1.0);
        }
        // There is a difference, and no spread to explain it.
        if std_error == 0.0 {
            return Some(0.0);
        }
        let unexplained = (distance - self.unseen_share * self.theory).max(0.0);
        Some(student_t::two_sided_p_value(unexplained / std_error, self.sample_size - 1))
    }

    /// A difference that means nothing: rounding, or a few periodic tests at the ends of the
    /// horizon.
    fn tolerance(&self, planned: &PlannedPoint) -> f64 {
        let point = &planned.point;
        let rounding = 1e-9 * self.theory;
        let weight_of_test = match self.metric {
            Metric::Tests => 1.0,
            Metric::Cost => point.truth.default_assay().cost,
            _ => 0.0,
        };
        if point.truth.timing == Timing::Periodic {
            let one_test = (point.simulation.horizon * f64::from(self.sample_size)).recip();
            rounding + 10.0 * one_test * weight_of_test
        } else {
            rounding
        }
    }
}

/// Whether agreement on this metric says anything. If each person has the same rate under both
/// labels, the tests are rate × time whatever happens.
fn is_evidence(planned: &PlannedPoint, metric: Metric) -> bool {
    let rates_differ =
        || planned.schedules().any(|schedule| schedule.screen_rate != schedule.retest_rate);
    match metric {
        Metric::Cost if planned.scoring.prices.outcomes != Costs::default() => true,
        Metric::Tests | Metric::Cost => rates_differ(),
        _ => true,
    }
}
