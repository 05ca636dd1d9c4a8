//! Scales a plan with two rates a person to a budget of tests done.

use super::{Plan, Problem, rivals};
use crate::{limits, model::Schedule, numeric::reach, theory};

/// Multiplies every rate of `plan` by the one factor at which it does the budget's tests.
pub(super) fn meet_in_tests(problem: &Problem, mut plan: Plan) -> Plan {
    let given = problem.settle(plan.schedules);
    let at = |factor: f64| -> Vec<_> { given.iter().map(|s| scaled(problem, s, factor)).collect() };
    let done = |factor: f64| theory::tests_done(&problem.model, &at(factor));
    let schedules = if given.iter().all(|schedule| schedule.screen_rate == 0.0) {
        given
    } else if done(1.0).is_finite() {
        at(reach(problem.budget().unwrap_or(0.0), 1.0, done).unwrap_or(0.0))
    } else {
        plan.notes.push("the tests done have no exact value in this model, so the rates were scaled until a simulation met the budget".into());
        rivals::to_budget(problem, &rivals::to_budget(problem, &given, 0), 2)
    };
    Plan { schedules, ..plan }
}

pub(super) fn scaled(problem: &Problem, schedule: &Schedule, factor: f64) -> Schedule {
    if schedule.screen_rate == 0.0 {
        return *schedule;
    }
    let rates =
        [false, true].map(|labelled| (schedule.rate(labelled) * factor).min(*limits::RATES.end()));
    let [screen_rate, retest_rate] = problem.goal.floored(rates);
    Schedule { screen_rate, retest_rate, ..*schedule }
}
