//! Policies, which share a budget of tests among people.

mod alternating;
mod budget;
mod builtin;
mod fixed;
mod greedy;
mod labels;
mod none;
mod numeric;
mod optimal;
mod paper;
mod problem;
mod spread;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod uniform;

pub(crate) use builtin::{Builtin, Kind};
pub use problem::{Plan, Problem};
pub(crate) use problem::{Solution, Standing};

use crate::{Error, Result};

/// A rule that decides how often each person is tested.
pub trait Policy: Sync {
    /// What the `policy` column of `points.csv` calls it.
    fn name(&self) -> &str;

    /// One schedule for each person of `problem`, in order.
    fn plan(&self, problem: &Problem) -> Result<Plan>;
}

/// Plans with the policy that a scenario names.
pub(crate) fn solve(problem: &Problem, policy: &Builtin) -> Result<Solution> {
    match policy.kind {
        Kind::Optimal if problem.model.spread().is_some() => spread::best(problem),
        Kind::Optimal => Ok(optimal::independent(problem)),
        Kind::Alternating => {
            solve_with(problem, &alternating::Alternating { starts: policy.starts })
        }
        Kind::Greedy => solve_with(problem, &greedy::Greedy),
        Kind::Uniform => solve_with(problem, &uniform::Uniform),
        Kind::None => solve_with(problem, &none::NoTests),
        Kind::Fixed => solve_with(problem, &fixed::Fixed(&policy.fixed)),
        Kind::ByContacts => Ok(judge(problem, spread::by_contacts(problem)?)),
    }
}

/// Plans with any policy.
pub(crate) fn solve_with(problem: &Problem, policy: &dyn Policy) -> Result<Solution> {
    let plan = policy.plan(problem)?;
    let (given, people) = (plan.schedules.len(), problem.people().len());
    if given != people {
        return Err(Error::input(format!(
            "policy \"{}\" gave {given} schedules for {people} people; give one for each person",
            policy.name()
        )));
    }
    Ok(judge(problem, plan))
}

/// Settles a plan's labels, and sets it beside the best that its budget allows.
fn judge(problem: &Problem, plan: Plan) -> Solution {
    let schedules = problem.settle(plan.schedules);
    Solution {
        lower_bound: optimal::bound_for(problem, &schedules),
        schedules,
        standing: Standing::Given,
        gain_from_one_more: None,
        notes: plan.notes,
    }
}
