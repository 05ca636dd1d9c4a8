//! Runs branch and bound on a problem, and says what the result proves.

use super::branch_and_bound::{self, Incumbent, WorkLimits};
use super::kinds::Kinds;
use super::planning_model::PlanningModel;
use super::why_untested;
use crate::Result;
use crate::model::{BudgetCounts, Model, Schedule};
use crate::monitor::Monitor;
use crate::numeric::par_sum;
use crate::optimizer::totals::PlanTotals;
use crate::optimizer::{Plan, PlanStatus, Problem, Solution, TwoStateProblem, budget, rates};

/// The largest relative gap of a plan that is called the best.
const CLOSED_GAP: f64 = 1e-6;
/// From this budget on, one more unit is a step so small that the price says what it buys.
const LARGE_BUDGET: f64 = 1000.0;
/// Below this much work, solving again is cheap whatever the budget.
const CHEAP_WORK: u64 = 100_000;
/// Beyond this many different people, a chain is solved only for rates rounded to about 6%.
const MOST_CHAINS: usize = 500;
/// The binary digits after the first that such a rate keeps.
const ROUNDED_BITS: u32 = 3;

/// The best plan for these people if they had no contacts.
pub(in crate::optimizer) fn solve(
    problem: &TwoStateProblem,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    solve_within(problem, WorkLimits::USUAL, monitor)
}

pub(super) fn solve_within(
    problem: &TwoStateProblem,
    limits: WorkLimits,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    let model = PlanningModel::nearest(problem);
    let budget = problem.goal.budget_or_zero();
    let people = problem.people().len();
    let kinds = Kinds::new(problem.people(), &model);

    let mut dual = kinds.dual(&model, budget);
    let best = branch_and_bound::search(&mut dual, limits, monitor)?;
    let mut plan = Plan::from_iter(kinds.schedules(&dual, &best.assignments));
    let work = dual.work;
    // Free its classes before a second search builds its own.
    drop(dual);

    if !best.assignments.iter().any(|assignment| assignment.allocation.is_tested()) {
        plan.notes.push(why_untested::explain(&model, budget, &kinds.curves));
    }
    if !model.is_exact() {
        return without_proof(problem, &model, plan, monitor);
    }

    let is_closed = best.bound >= best.error * (1.0 - CLOSED_GAP);
    if !is_closed {
        plan = plan.with_note(
            "the search reached its cap on work; no plan is better than this one by more than the \
             gap",
        );
    }

    let gain = if budget >= LARGE_BUDGET && work > CHEAP_WORK {
        best.price
    } else {
        let mut richer = kinds.dual(&model, budget + 1.0);
        let limits = WorkLimits { total: limits.total / 8, ..limits };
        best.error - branch_and_bound::search(&mut richer, limits, monitor)?.error
    };
    Ok(Solution {
        schedules: problem.settle(plan.schedules),
        status: if is_closed { PlanStatus::GapClosed } else { PlanStatus::BestFound },
        lower_bound: Some(model.bound_on_mean(best.bound, people)),
        gain_from_one_more: Some(gain.max(0.0) / people as f64),
        notes: plan.notes,
    })
}

/// Finishes a plan that was made on a simplified model, whose bound says nothing of the problem.
fn without_proof(
    problem: &TwoStateProblem,
    model: &PlanningModel,
    mut plan: Plan,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    plan.notes.push(format!(
        "no formula gives {} here, so a better plan may exist; this one was made as if {}",
        model.goal.objective.name(),
        model.simplifications.join(" and ")
    ));
    if model.has_two_rates() && model.goal.budget_counts == BudgetCounts::Tests {
        plan = budget::meet_in_tests(&problem.without_contacts().to_general(), plan, monitor)?;
    }
    Ok(Solution::best_found(Plan { schedules: problem.settle(plan.schedules), ..plan }))
}

/// The best plan found for these people on their own, from the exact values of `chain`.
pub(in crate::optimizer) fn plan_on_chain(
    problem: &Problem,
    chain: Model,
    monitor: &dyn Monitor,
) -> Result<Plan> {
    let model = PlanningModel::of_chain(problem, chain);
    let budget = problem.goal.budget_or_zero();
    let mut kinds = Kinds::new(problem.people(), &model);
    if kinds.curves.len() > MOST_CHAINS {
        let rounded: Vec<_> =
            problem.people().iter().map(|person| person.rounded(ROUNDED_BITS)).collect();
        kinds = Kinds::new(&rounded, &model);
    }

    let mut dual = kinds.dual(&model, budget);
    let limits = WorkLimits { total: WorkLimits::USUAL.total / 20, ..WorkLimits::USUAL };
    let best = branch_and_bound::search(&mut dual, limits, monitor)?;

    let mut plan = Plan::from_iter(problem.settle(kinds.schedules(&dual, &best.assignments)));
    if !plan.schedules.iter().any(Schedule::is_tested) {
        plan.notes.push(why_untested::explain(&model, budget, &kinds.curves));
    }
    Ok(plan)
}

/// Whether a bound for this problem is proven, and does not rest on a numerical search.
pub(crate) fn has_proof(problem: &Problem) -> bool {
    // Refusals make the gaps between periodic tests random, and the proofs are for even gaps.
    let has_uneven_gaps = problem.is_periodic()
        && problem.people().iter().any(|person| 0.0 < person.uptake && person.uptake < 1.0);
    !has_uneven_gaps
        && problem.two_state().is_some_and(|problem| PlanningModel::nearest(&problem).has_proof())
}

/// The bound that `optimal` would report, if it applies to these settled schedules.
pub(in crate::optimizer) fn bound_for(
    problem: &TwoStateProblem,
    schedules: &[Schedule],
    monitor: &dyn Monitor,
) -> Result<Option<f64>> {
    let Some(budget) = problem.goal.budget else { return Ok(None) };
    let model = PlanningModel::nearest(problem);

    let has_bound = problem.model.spread().is_none() && model.is_exact();
    let is_allowed = schedules.iter().all(|schedule| problem.goal.allows(schedule))
        && (model.has_two_rates() || rates::ignores_labels(schedules));
    if !has_bound || !is_allowed {
        return Ok(None);
    }

    let PlanTotals { error, spend } = totals(problem, &model, schedules);
    // Rates typed to add up to the budget may pass it by rounding.
    if !error.is_finite() || spend > budget * (1.0 + 1e-9) {
        return Ok(None);
    }

    let mut dual = Kinds::new(problem.people(), &model).dual(&model, budget);
    let Incumbent { bound, .. } = branch_and_bound::search(&mut dual, WorkLimits::USUAL, monitor)?;
    // An overspend of rounding size must not put the plan below the bound.
    let bound = if spend > budget * (1.0 + 1e-12) { bound.min(error) } else { bound };
    Ok(Some(model.bound_on_mean(bound, schedules.len())))
}

fn totals(problem: &TwoStateProblem, model: &PlanningModel, schedules: &[Schedule]) -> PlanTotals {
    let people: Vec<_> = problem.people().iter().zip(schedules).collect();
    par_sum(&people, |(person, schedule)| {
        PlanTotals::of_person(&problem.goal, schedule, &model.averages(person, schedule))
    })
}
