//! Whether a policy kept to its budget. Every policy is checked here, whatever it claims.

use super::{PointResult, student};
use crate::model::Metric;
use crate::optimizer::BUDGET_TOLERANCE;

/// The share by which the budget may be passed where one replication is all that there is to go by.
const TOLERANCE_WITHOUT_INTERVAL: f64 = 0.1;
/// The chance that noise alone puts a simulated count this far from the budget.
const FALSE_ALARMS: f64 = 1e-3;

/// Both are per unit time, in what the budget counts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overspending {
    pub spent: f64,
    pub budget: f64,
}

impl Overspending {
    pub(super) fn of(result: &PointResult) -> Option<Self> {
        let budget = result.planned.point.goal.budget?;
        let spent = result.budget_used()?;
        let excess = spent - budget * (1.0 + BUDGET_TOLERANCE);
        let is_over = match result.estimate(Metric::Tests).std_error {
            _ if excess <= 0.0 => false,
            _ if result.exact_spend().is_some() => true,
            Some(0.0) => true,
            Some(error) => student::tails(excess / error, result.replications() - 1) < FALSE_ALARMS,
            None => spent > budget * (1.0 + TOLERANCE_WITHOUT_INTERVAL),
        };
        is_over.then_some(Self { spent, budget })
    }
}
