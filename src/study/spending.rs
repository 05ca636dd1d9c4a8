//! Whether a policy kept to its budget. Every policy is checked here, whatever it claims. A
//! simulated count of tests is judged by Student's t test.

use super::estimator::Estimator;
use super::planned::PlannedPoint;
use super::statistics::student_t;
use crate::optimizer::BUDGET_TOLERANCE;

/// The share by which a single replication, which has no standard error, may pass the budget.
const TOLERANCE_WITHOUT_INTERVAL: f64 = 0.1;
/// A simulated count is over the budget if noise alone is less likely than this to put it there.
const SIGNIFICANCE_LEVEL: f64 = 1e-3;

/// Both are per unit time, in what the budget counts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overspending {
    pub spent: f64,
    pub budget: f64,
}

impl Overspending {
    pub(super) fn of(estimator: Estimator) -> Option<Self> {
        let planned = estimator.planned;
        let budget = planned.point.goal.budget?;
        let spent = estimator.budget_used()?;
        let excess = spent - budget.max(supply_in_window(planned)) * (1.0 + BUDGET_TOLERANCE);
        if excess <= 0.0 {
            return None;
        }

        let is_exact = planned.exact_spend().is_some();
        let is_over = is_exact
            || match estimator.budgeted_tests().std_error {
                None => spent > budget * (1.0 + TOLERANCE_WITHOUT_INTERVAL),
                Some(0.0) => true,
                Some(std_error) => {
                    let freedom = estimator.replications() - 1;
                    student_t::two_sided_p_value(excess / std_error, freedom) < SIGNIFICANCE_LEVEL
                }
            };
        is_over.then_some(Self { spent, budget })
    }
}

/// The places per unit time that a service has in a window of stays, and otherwise 0. A window is
/// not lengthened to whole cycles of rounds, so it may hold a little more than its share of them.
fn supply_in_window(planned: &PlannedPoint) -> f64 {
    let (Some(hospital), Some(protocol)) = (&planned.hospital, &planned.protocol) else {
        return 0.0;
    };
    let length = hospital.census.length;
    let rounds = protocol.rounds.first_from(0.0)..protocol.rounds.first_from(length);
    rounds.map(|round| protocol.capacity(round) as f64).sum::<f64>() / length
}
