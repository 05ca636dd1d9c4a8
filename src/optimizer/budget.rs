//! Scales a plan with two rates a person to a budget of tests done.

use super::numeric::{reach, totals};
use super::{Plan, Problem};
use crate::model::Schedule;
use crate::theory::poisson;

/// Multiplies every rate of `plan` by the one factor at which it does the budget's tests.
pub(super) fn meet_in_tests(problem: &Problem, mut plan: Plan) -> Plan {
    let scaled = |s: &Schedule, by: f64| Schedule::rates(s.screen_rate * by, s.retest_rate * by);
    let each = problem.people().iter().zip(&plan.schedules);
    let tested: Vec<_> = each.filter(|(_, schedule)| schedule.screen_rate > 0.0).collect();
    if tested.is_empty() {
        return plan;
    }
    let tests = &problem.model.tests;
    let done =
        |by| totals(&tested, |(p, s)| [poisson::averages(p, &scaled(s, by), tests).tests, 0.0])[0];
    let factor = reach(problem.budget().unwrap_or(0.0), 1.0, done).unwrap_or(0.0);
    plan.schedules.iter_mut().for_each(|schedule| *schedule = scaled(schedule, factor));
    if !problem.model.is_markov() || problem.model.spread().is_some() {
        plan.notes.push("the tests are counted as in the paper's model".into());
    }
    plan
}
