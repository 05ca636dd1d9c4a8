//! What the planning stage hands on.

use super::Plan;
use crate::model::Schedule;
use serde::{Deserialize, Serialize};

/// A settled plan, with what is known about how good it is.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    /// Everyone who is never tested has a fixed label. Empty for a list policy.
    pub schedules: Vec<Schedule>,
    pub status: PlanStatus,
    /// No plan within the budget has a lower objective. `None` without a budget, without exact
    /// values, or when this plan is outside the budget's rules. NaN if the arithmetic failed.
    pub lower_bound: Option<f64>,
    /// How much lower the best objective would be with one more unit of budget.
    pub gain_from_one_more: Option<f64>,
    /// What the user should know: the model that was planned on, why no one is tested, and so on.
    pub notes: Vec<String>,
}

impl Solution {
    /// The result of a search that has no bound. `plan` is already settled.
    pub(super) fn best_found(plan: Plan) -> Self {
        Self {
            schedules: plan.schedules,
            status: PlanStatus::BestFound,
            lower_bound: None,
            gain_from_one_more: None,
            notes: plan.notes,
        }
    }
}

/// What a report may claim for a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum PlanStatus {
    /// As good as its bound, to one part in a million.
    GapClosed,
    /// The result of a search that proves nothing, or that reached its cap on work.
    BestFound,
    /// Whatever a heuristic or the user gave.
    Given,
    /// There is no plan, as a list policy takes the samples.
    Listed,
}
