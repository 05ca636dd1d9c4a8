//! A one-sample Student's t test of each of a point's simulated means against its exact value.

use super::chains::Chains;
use super::skew::skewness;
use super::tally::{SIGNIFICANCE_LEVEL, SuspectRow, Verdict};
use crate::model::{Costs, Metric, Timing};
use crate::study::estimator::Estimator;
use crate::study::statistics::student_t;

/// Student's t holds far into its tails only for a mean that is nearly symmetric. This much
/// skewness is about 1,200 episodes for a share of time, and 10,000 for an age.
const MOST_SKEWNESS: f64 = 0.06;
/// A row is not judged if events that the sample may lack could move it by more than this share.
const MOST_UNSEEN_SHARE: f64 = 0.04;

/// The verdict on one point of the scenario that has this name.
pub(crate) fn compare_with_theory(estimator: Estimator, scenario: &str) -> Verdict {
    let chains = Chains::of(estimator.planned);
    let unseen_share = chains.map_or(0.0, |chains| chains.unseen_share(estimator.replications()));

    let mut verdict = Verdict::default();
    for metric in estimator.planned.metrics() {
        let estimate = estimator.population(metric);
        let Some(simulated) = estimate.simulated else { continue };
        let Some(theory) = estimate.theory else {
            verdict.no_theory += 1;
            continue;
        };

        let is_close = (simulated - theory).abs() <= tolerance(estimator, metric, theory);
        let skewness = skewness(estimator.planned, chains, metric, estimator.replications());
        // No spread, where theory expects some, means that nothing happened.
        let saw_nothing = estimate.std_error == Some(0.0) && skewness != 0.0 && !is_close;
        let can_judge =
            skewness <= MOST_SKEWNESS && unseen_share <= MOST_UNSEEN_SHARE && !saw_nothing;
        let Some(std_error) = estimate.std_error.filter(|_| can_judge) else {
            verdict.too_few += 1;
            continue;
        };

        verdict.compared += usize::from(is_evidence(estimator, metric));
        verdict.errors_compared += usize::from(metric.is_error() && theory > 0.0);

        let p_value = match estimate.z {
            _ if is_close => 1.0,
            Some(z) => {
                let unexplained = (z.abs() - unseen_share * theory / std_error).max(0.0);
                student_t::two_sided_p_value(unexplained, estimator.replications() - 1)
            }
            // There is a difference, and no spread to explain it.
            None => 0.0,
        };
        if p_value < SIGNIFICANCE_LEVEL {
            let description = format!(
                "{scenario}, point {}, {}: theory {theory:.6e}, simulated {simulated:.6e}, \
                 standard error {std_error:.1e}",
                estimator.planned.point.number,
                metric.name()
            );
            verdict.add_suspect(SuspectRow { p_value, description });
        }
    }
    verdict
}

/// Whether agreement on this metric says anything. If each person has the same rate under both
/// labels, the tests are rate × time whatever happens.
fn is_evidence(estimator: Estimator, metric: Metric) -> bool {
    let planned = estimator.planned;
    let rates_differ =
        || planned.schedules().any(|schedule| schedule.screen_rate != schedule.retest_rate);
    match metric {
        Metric::Cost if planned.scoring.prices.outcomes != Costs::default() => true,
        Metric::Tests | Metric::Cost => rates_differ(),
        _ => true,
    }
}

/// A difference that means nothing: rounding, or a few periodic tests at the ends of the horizon.
fn tolerance(estimator: Estimator, metric: Metric, theory: f64) -> f64 {
    let point = &estimator.planned.point;
    let rounding = 1e-9 * theory;
    let weight_of_test = match metric {
        Metric::Tests => 1.0,
        Metric::Cost => point.truth.default_assay().cost,
        _ => 0.0,
    };
    if point.truth.timing == Timing::Periodic {
        let one_test = (point.simulation.horizon * f64::from(estimator.replications())).recip();
        rounding + 10.0 * one_test * weight_of_test
    } else {
        rounding
    }
}
