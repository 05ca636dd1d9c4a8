//! The rates that a search on a network varies: how they are scaled, their range, and derivatives
//! in them.

use crate::model::{Goal, Schedule};
use crate::numeric::Interval;
use crate::optimizer::TwoStateProblem;
use crate::optimizer::rates::{PerRate, RateKind, Rates};
use crate::optimizer::totals::PlanTotals;

/// The relative step of a finite difference.
const STEP: f64 = 1e-5;

/// The derivatives of the totals in the logarithm of each of one person's rates.
pub(super) type Slopes = PerRate<PlanTotals>;

/// With two states and no symptoms, only those who are screened ever get a test.
pub(super) fn is_screened(schedule: &Schedule) -> bool {
    schedule.screen_rate > 0.0
}

/// Multiplies each chosen rate of a tested person, and keeps to the least retest rate. A factor of
/// 0 on screening ends their tests.
pub(super) fn scaled(goal: &Goal, schedule: &Schedule, factors: PerRate) -> Schedule {
    if !is_screened(schedule) {
        return *schedule;
    }
    let rates = if factors.screen > 0.0 {
        Rates::of(schedule).times_each(factors, goal).floored(goal)
    } else {
        Rates::both(0.0)
    };
    rates.put_in(schedule)
}

/// [`scaled`] for everyone, with one factor on all rates.
pub(super) fn scaled_plan(goal: &Goal, plan: &[Schedule], factor: f64) -> Vec<Schedule> {
    plan.iter().map(|schedule| scaled(goal, schedule, PerRate::both(factor))).collect()
}

/// The slopes of `totals_under` at `schedule`, where its value is `here`, by forward differences.
/// They are 0 for a rate that is not chosen.
pub(super) fn slopes(
    goal: &Goal,
    schedule: &Schedule,
    here: PlanTotals,
    mut totals_under: impl FnMut(Schedule) -> PlanTotals,
) -> Slopes {
    let mut slopes = Slopes::default();
    if is_screened(schedule) {
        for &kind in RateKind::chosen(goal) {
            let nudged = scaled(goal, schedule, PerRate::factor_on(kind, 1.0 + STEP));
            slopes[kind] = here.slope_to(totals_under(nudged), STEP);
        }
    }
    slopes
}

/// The rates that a tested person may have. Lower ones do what a fixed label does for nothing,
/// and would take a simulation very long to settle.
pub(super) fn rate_range(problem: &TwoStateProblem, index: usize) -> Interval {
    let person = &problem.model.people[index];
    let budget = problem.goal.budget_or_zero();
    let relaxation_rate = person.infection_rate + person.recovery_rate;
    let equal_share = budget / problem.people().len() as f64;
    Interval {
        low: 0.01 * relaxation_rate.min(equal_share),
        high: 1e3 * rate_for_budget(problem, index),
    }
}

/// The rate at which one person would spend about the whole budget.
pub(super) fn rate_for_budget(problem: &TwoStateProblem, index: usize) -> f64 {
    let paid_share = problem.goal.paid_share(&problem.people()[index]);
    problem.goal.budget_or_zero() / paid_share
}
