//! Scales a plan to a budget of tests done.

use super::{Plan, Problem, rivals};
use crate::model::{Goal, Schedule};
use crate::numeric::reach;
use crate::{limits, theory};

/// Multiplies every rate of `plan` by the one factor at which it does the budget's tests.
pub(super) fn meet_in_tests(problem: &Problem, mut plan: Plan) -> Plan {
    let given = problem.settle(plan.schedules);
    let at = |factor: f64| -> Vec<_> {
        given.iter().map(|s| scaled(&problem.goal, s, factor)).collect()
    };
    let done = |factor: f64| theory::means_briefly(&problem.model, &at(factor)).tests;
    let schedules = if given.iter().all(|schedule| schedule.screen_rate == 0.0) {
        given
    } else if problem.outbreak.is_none() && done(1.0).is_finite() {
        at(reach(problem.budget().unwrap_or(0.0), 1.0, done).unwrap_or(0.0))
    } else {
        plan.notes.push(
            "the plan meets its budget of tests to within about 1%, by trial simulations".into(),
        );
        rivals::to_budget(problem, &rivals::to_budget(problem, &given, 0), 2)
    };
    Plan { schedules, ..plan }
}

pub(super) fn scaled(goal: &Goal, schedule: &Schedule, factor: f64) -> Schedule {
    if schedule.screen_rate == 0.0 {
        return *schedule;
    }
    let rates =
        [false, true].map(|labelled| (schedule.rate(labelled) * factor).min(*limits::RATES.end()));
    let [screen_rate, retest_rate] = goal.floored(rates);
    Schedule { screen_rate, retest_rate, ..*schedule }
}

/// [`meet_in_tests`], unless the plan has a reason to leave much of the budget unspent.
pub(super) fn within_tests(problem: &Problem, plan: Plan) -> Plan {
    let done = theory::means_briefly(&problem.model, &plan.schedules).tests;
    if done > 0.9 * problem.budget().unwrap_or(0.0) { meet_in_tests(problem, plan) } else { plan }
}
