//! Scales a plan for a network to its budget. The surrogate says how the spend changes with the
//! rates, and a measurement says what it is.

use super::chosen_rates::{is_screened, scaled_plan};
use super::measure::{Measurer, PILOT_EVENTS, pilot_events};
use super::surrogate::Surrogate;
use crate::Result;
use crate::model::{BudgetCounts, Schedule};
use crate::numeric::Bracket;
use crate::optimizer::rates::ignores_labels;

/// The standard error, as a share of the budget, at which a budget of tests counts as met.
const PRECISION: f64 = 0.0025;
const MOST_MEASUREMENTS: usize = 10;
/// Measurements grow no longer than this many events.
const MOST_EVENTS: f64 = 64.0 * PILOT_EVENTS;

/// Which way a plan may be scaled.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scaling {
    /// The budget binds.
    UpOrDown,
    /// More tests would not help.
    DownOnly,
}

impl Scaling {
    /// Scales `plan` until the surrogate says that it spends `target`, if it may go that way.
    fn apply(self, surrogate: &mut Surrogate, plan: &mut Vec<Schedule>, target: f64) -> Result<()> {
        if self == Self::UpOrDown || surrogate.totals(plan)?.spend > target {
            *plan = spend_exactly(surrogate, plan, target)?;
        }
        Ok(())
    }

    /// The share by which `spend` misses the budget. It is negative if it is under, and may be.
    fn miss(self, spend: f64, budget: f64) -> f64 {
        let excess = spend / budget - 1.0;
        match self {
            Self::UpOrDown => excess.abs(),
            Self::DownOnly => excess,
        }
    }
}

/// Scales `plan` to the budget. Returns the standard error of its spend as a share of the budget,
/// or 0 where that does not matter.
pub(super) fn meet_budget(
    measurer: &mut Measurer,
    surrogate: &mut Surrogate,
    plan: &mut Vec<Schedule>,
    scaling: Scaling,
) -> Result<f64> {
    let goal = &surrogate.problem().goal;
    let budget = goal.budget_or_zero();
    if !plan.iter().any(is_screened) {
        return Ok(0.0);
    }
    if goal.budget_counts == BudgetCounts::Rates || ignores_labels(plan) {
        scaling.apply(surrogate, plan, budget)?;
        return Ok(0.0);
    }

    let mut events = pilot_events(plan.len());
    let mut std_error = 0.0;
    for _ in 0..MOST_MEASUREMENTS {
        let measured = measurer.measure(&mut surrogate.mean_field, plan, events)?;
        let spend = measured.totals.spend;
        let miss = scaling.miss(spend, budget);
        std_error = measured.std_errors.spend / budget;

        let is_safely_under = spend == 0.0 || miss < -5.0 * std_error;
        let is_exactly_met = measured.is_exact() && spend <= budget && miss < 1e-5;
        if is_safely_under || is_exactly_met {
            return Ok(0.0);
        }

        // Stay under the budget by enough that noise cannot put the plan 1% over it.
        let margin = (3.5 * std_error - 0.009).max(std_error / 2.0).clamp(2e-6, 0.5);
        let target = surrogate.totals(plan)?.spend * budget * (1.0 - margin) / spend;
        scaling.apply(surrogate, plan, target)?;

        let was_near = miss < 0.01 + 2.0 * std_error;
        let is_precise_enough = std_error <= PRECISION || events >= MOST_EVENTS;
        if !measured.is_exact() && was_near && is_precise_enough {
            break;
        }

        // A standard error falls with the square root of the events.
        let growth = 1.3 * (std_error / PRECISION) * (std_error / PRECISION);
        events = (events * growth.clamp(1.0, 16.0)).min(events.max(MOST_EVENTS));
    }
    Ok(std_error)
}

/// Multiplies all rates so that the surrogate spends `target`, to rounding and never more.
pub(super) fn spend_exactly(
    surrogate: &mut Surrogate,
    plan: &[Schedule],
    target: f64,
) -> Result<Vec<Schedule>> {
    let goal = &surrogate.problem().goal;
    let mut bracket = Bracket::default();
    let mut factor = 1.0;
    let mut affordable_factor = 0.0;
    for _ in 0..60 {
        let share = surrogate.totals(&scaled_plan(goal, plan, factor))?.spend / target;
        if share <= 1.0 {
            affordable_factor = factor;
        }

        // Aiming just below the target lands on its good side. Tests done can level off as rates
        // grow, and then the target is out of reach.
        let is_met = (1.0 - 1e-7..=1.0).contains(&share);
        match bracket.next(factor, libm::log(share) + 5e-8) {
            Some(next) if !is_met && next < 100.0 => factor = next,
            _ => break,
        }
    }
    Ok(scaled_plan(goal, plan, affordable_factor))
}
