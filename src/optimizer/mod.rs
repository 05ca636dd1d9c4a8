//! Policies, which share a budget of tests among people.
//!
//! A scenario names a built-in policy. To try your own, implement [`Policy`] for rates, or
//! [`ListPolicy`] for a list in each round.

mod alternating;
mod budget;
mod builtin;
mod general;
mod greedy;
mod labels;
mod miniature;
mod optimal;
mod paper;
mod problem;
mod rivals;
mod rules;
mod spread;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod totals;
mod trial;

use crate::model::{BudgetCounts, Goal, Rounds, Schedule};
use crate::monitor::Monitor;
pub use crate::programme::{ListPolicy, View};
use crate::{Error, Result};
pub(crate) use budget::TOLERANCE as BUDGET_TOLERANCE;
pub(crate) use builtin::{Builtin, PolicyKind};
pub(crate) use optimal::has_proof;
pub use problem::{Plan, Problem};
pub(crate) use problem::{Solution, Standing, TwoStateProblem};

/// A rule that decides how often each person is tested.
///
/// [`run_with`](crate::run_with) simulates it in place of the scenario's own policy. Nothing holds
/// it to the budget, but a plan that spends more gets a warning, and no lower bound or gap.
///
/// ```
/// use epilag::optimizer::{Plan, Policy, Problem};
/// use epilag::{Result, Scenario, Schedule};
///
/// /// Tests people in proportion to how often they fall ill.
/// struct ByRisk;
///
/// impl Policy for ByRisk {
///     fn name(&self) -> &str {
///         "by_risk"
///     }
///
///     fn plan(&self, problem: &Problem) -> Result<Plan> {
///         let risks = problem.people().iter().map(|person| person.infection_rate());
///         let each = problem.budget().unwrap_or(0.0) / (2.0 * risks.clone().sum::<f64>());
///         risks.map(|risk| Schedule::new(each * risk, each * risk)).collect()
///     }
/// }
///
/// let text = "
///     population = { infection_rate = [0.2, 0.6, 1.0], recovery_rate = 0.5 }
///     policy.budget = 6
/// ";
/// let point = &epilag::run_with(&Scenario::parse("three", text)?, &ByRisk)?[0];
/// // The best plan has a lower error, by this share.
/// assert!(point.gap().unwrap() > 0.05);
/// # Ok::<(), epilag::Error>(())
/// ```
pub trait Policy: Sync {
    /// What the `policy` column of `points.csv` calls it.
    fn name(&self) -> &str;

    /// One schedule for each person of `problem`, in order. It is called for each point of a sweep,
    /// perhaps from several threads. An error ends the run.
    fn plan(&self, problem: &Problem) -> Result<Plan>;
}

/// A policy's name, and the schedules that it gives whatever the problem.
struct Given<'a>(&'a str, &'a [Schedule]);

impl Policy for Given<'_> {
    fn name(&self) -> &str {
        self.0
    }

    fn plan(&self, _: &Problem) -> Result<Plan> {
        Ok(self.1.iter().copied().collect())
    }
}

/// Plans with the policy that a scenario names.
pub(crate) fn solve(
    problem: &Problem,
    policy: &Builtin,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    monitor.check()?;
    match policy.kind {
        PolicyKind::Optimal => match problem.two_state() {
            Some(two_state)
                if problem.model.spread().is_none() && spends_as_in_long_run(problem) =>
            {
                Ok(optimal::independent(&two_state))
            }
            Some(two_state) if problem.outbreak.is_none() => miniature::best(&two_state),
            _ => general::best(problem),
        },
        PolicyKind::Alternating => {
            solve_with(problem, &alternating::Alternating { starts: policy.starts })
        }
        PolicyKind::Adaptive | PolicyKind::Rota => Ok(listed(problem, &policy.rounds)),
        PolicyKind::Greedy => solve_with(problem, &greedy::Greedy),
        PolicyKind::Uniform => solve_with(problem, &rules::Rule::Uniform),
        PolicyKind::None => {
            let untested = policy.labelled(Schedule::rates(0.0, 0.0));
            solve_with(problem, &Given("none", &vec![untested; problem.people().len()]))
        }
        PolicyKind::Fixed => {
            let schedules: Vec<_> = policy.fixed.iter().map(|&own| policy.labelled(own)).collect();
            solve_with(problem, &Given("fixed", &schedules))
        }
        PolicyKind::ByContacts => solve_with(problem, &rules::Rule::ByContacts),
    }
}

/// After a healthy start fewer people are labelled infected, so two rates do other numbers of tests.
fn spends_as_in_long_run(problem: &Problem) -> bool {
    problem.outbreak.is_none()
        || problem.budget_counts() == BudgetCounts::Rates
        || !problem.goal.has_two_rates()
}

/// What is known ahead of any list policy: it has no schedules, but may have a bound.
pub(crate) fn listed(problem: &Problem, rounds: &Rounds) -> Solution {
    let is_steady = problem.outbreak.is_none();
    Solution {
        schedules: Vec::new(),
        standing: Standing::Listed,
        lower_bound: is_steady
            .then(|| crate::programme::lower_bound(&problem.model, &problem.goal, rounds))
            .flatten(),
        gain_from_one_more: None,
        notes: Vec::new(),
    }
}

/// Plans with any policy, and sets the plan beside the best that its budget allows.
pub(crate) fn solve_with(problem: &Problem, policy: &dyn Policy) -> Result<Solution> {
    // The least retest rate binds `optimal` alone.
    let free = problem.with_goal(Goal { min_retest_rate: 0.0, ..problem.goal });
    let plan = policy.plan(&free)?;
    let (given, people) = (plan.schedules.len(), problem.people().len());
    if given != people {
        return Err(Error::input(format!(
            "policy \"{}\" gave {given} schedules for {people} people; give one for each person",
            policy.name()
        )));
    }
    let schedules = free.settle(plan.schedules);
    Ok(Solution {
        lower_bound: problem
            .two_state()
            .and_then(|problem| optimal::bound_for(&problem, &schedules)),
        schedules,
        standing: Standing::Given,
        gain_from_one_more: None,
        notes: plan.notes,
    })
}
