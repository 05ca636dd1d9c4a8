//! The planning stage: from a problem and a policy to a solution.
//!
//! Every search asks the monitor as it goes, and stops with its error once the run is cancelled.

use super::heuristics::Heuristic;
use super::{
    Builtin, Plan, PlanStatus, Policy, PolicyKind, Problem, Solution, alternating, general, greedy,
    optimal, reduced_model, wards,
};
use crate::model::{BudgetCounts, Schedule};
use crate::monitor::Monitor;
use crate::{Error, Result, programme};

/// Plans with the policy that a scenario names.
pub(crate) fn solve(
    problem: &Problem,
    policy: &Builtin,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    monitor.check()?;

    // The least retest rate binds `optimal` alone.
    let relaxed = &problem.without_least_retest_rate();
    let plan = match policy.kind {
        PolicyKind::None | PolicyKind::Fixed if problem.model.wards.is_some() => {
            return Ok(wards::solution(problem, policy));
        }
        PolicyKind::Optimal => return solve_optimal(problem, monitor),
        PolicyKind::Adaptive | PolicyKind::Rota | PolicyKind::Rules => {
            return Ok(solve_for_lists(problem, policy));
        }
        PolicyKind::Alternating => alternating::plan(relaxed, policy.starts, monitor)?,
        PolicyKind::Greedy => greedy::plan(relaxed, monitor)?,
        PolicyKind::Uniform => Heuristic::Uniform.plan(relaxed, monitor)?,
        PolicyKind::ByContacts => Heuristic::ByContacts.plan(relaxed, monitor)?,
        PolicyKind::None => {
            let untested = policy.with_fixed_label(Schedule::UNSCHEDULED, &problem.goal);
            std::iter::repeat_n(untested, problem.people().len()).collect()
        }
        PolicyKind::Fixed => {
            let labelled = |&schedule| policy.with_fixed_label(schedule, &problem.goal);
            policy.fixed.iter().map(labelled).collect()
        }
    };
    settle_and_bound(problem, policy.kind.name(), plan, monitor)
}

/// Plans with a policy of the user's own.
pub(crate) fn solve_with(
    problem: &Problem,
    policy: &dyn Policy,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    let plan = policy.plan(&problem.without_least_retest_rate())?;
    settle_and_bound(problem, policy.name(), plan, monitor)
}

/// What is known ahead of any list policy: it has no schedules, but may have a bound.
pub(crate) fn solve_for_lists(problem: &Problem, policy: &Builtin) -> Solution {
    // The bound knows of one assay, of single samples, of labels that change only in rounds, and of
    // people who are always there.
    let is_plain = policy.rules.is_empty()
        && problem.model.default_assay().pooling.is_none()
        && problem.model.wards.is_none();
    let lower_bound = if problem.is_long_run() && is_plain {
        programme::lower_bound(&problem.model, &problem.goal, &policy.rounds)
    } else {
        None
    };
    Solution {
        schedules: Vec::new(),
        status: PlanStatus::Listed,
        lower_bound,
        gain_from_one_more: None,
        notes: Vec::new(),
    }
}

/// `optimal`, by the strongest method that the problem allows.
fn solve_optimal(problem: &Problem, monitor: &dyn Monitor) -> Result<Solution> {
    let Some(two_state) = problem.two_state() else { return general::solve(problem, monitor) };

    if !problem.model.has_spread() && spends_as_in_long_run(problem) {
        optimal::solve(&two_state, monitor)
    } else if problem.is_long_run() {
        reduced_model::solve(&two_state, monitor)
    } else {
        general::solve(problem, monitor)
    }
}

/// After a healthy start fewer people are labelled infected, so a plan with two rates does another
/// number of tests than in the long run.
fn spends_as_in_long_run(problem: &Problem) -> bool {
    problem.is_long_run()
        || problem.budget_counts() == BudgetCounts::Rates
        || !problem.goal.has_two_rates()
}

/// Settles the plan of any policy but `optimal`, and adds the bound that its budget allows.
fn settle_and_bound(
    problem: &Problem,
    policy_name: &str,
    plan: Plan,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    let given = plan.schedules.len();
    let people = problem.people().len();
    if given != people {
        return Err(Error::input(format!(
            "policy \"{policy_name}\" gave {given} schedules for {people} people; give one for \
             each person"
        )));
    }

    let schedules = problem.without_least_retest_rate().settle(plan.schedules);
    let lower_bound = match problem.two_state() {
        Some(two_state) => optimal::bound_for(&two_state, &schedules, monitor)?,
        None => None,
    };
    Ok(Solution {
        schedules,
        status: PlanStatus::Given,
        lower_bound,
        gain_from_one_more: None,
        notes: plan.notes,
    })
}
