//! `optimal`, for people who do not infect each other.

use super::alternating::Alternating;
use super::greedy::Greedy;
use super::{Policy, Problem, Solution, Standing};
use crate::model::Objective;

/// The best plan found, whatever contacts the model has.
pub(super) fn independent(problem: &Problem) -> Solution {
    let plan = match problem.objective() {
        Objective::Delta => Alternating { starts: 30 }.plan(problem),
        _ => Greedy.plan(problem),
    };
    Solution {
        schedules: problem.settle(plan.unwrap_or_default().schedules),
        standing: Standing::BestFound,
        lower_bound: None,
        gain_from_one_more: None,
        notes: Vec::new(),
    }
}
