//! What theory says of a plan for people without contacts.

use crate::model::{Person, Schedule};
use crate::optimizer::TwoStateProblem;
use crate::optimizer::totals::PlanTotals;
use crate::theory::{self, Ages};

pub(in crate::optimizer) struct Score {
    /// The objective, as a mean over people.
    pub value: f64,
    /// Summed over people.
    pub spend: f64,
}

pub(in crate::optimizer) fn score(problem: &TwoStateProblem, plan: &[Schedule]) -> Score {
    let people = problem.people().iter().zip(plan);
    let each = people.map(|(person, schedule)| totals_of(problem, person, schedule));
    let PlanTotals { error, spend } = each.fold(PlanTotals::default(), |sum, own| sum + own);
    Score { value: error / plan.len() as f64, spend }
}

/// One person's error and spend.
pub(super) fn totals_of(
    problem: &TwoStateProblem,
    person: &Person,
    schedule: &Schedule,
) -> PlanTotals {
    let TwoStateProblem { model, goal, .. } = problem;
    let ages = Ages::for_goal(goal);
    let averages = theory::averages(person, schedule, &model.spells, &model.tests, ages);
    PlanTotals { error: goal.value(&averages), spend: goal.spend(schedule, averages.tests) }
}

pub(in crate::optimizer) fn count_screened(plan: &[Schedule]) -> usize {
    plan.iter().filter(|schedule| schedule.screen_rate > 0.0).count()
}
