//! What a policy is given, and what it gives back.

use crate::model::{BudgetCounts, Goal, Model, Objective, Person, Schedule};
use crate::streams::Streams;
use serde::{Deserialize, Serialize};

/// The people to test, the error to minimise and the budget.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) model: Model,
    pub(crate) goal: Goal,
    pub(crate) streams: Streams,
}

impl Problem {
    /// Everyone, in the order of the results.
    pub fn people(&self) -> &[Person] {
        &self.model.people
    }

    /// The error to minimise.
    pub fn objective(&self) -> Objective {
        self.goal.objective
    }

    /// θ, the weight of a missed infection in Δ.
    pub fn theta(&self) -> f64 {
        self.goal.theta
    }

    /// C, if the scenario gives one.
    pub fn budget(&self) -> Option<f64> {
        self.goal.budget
    }

    /// What the budget is spent on.
    pub fn budget_counts(&self) -> BudgetCounts {
        self.goal.budget_counts
    }
}

/// A policy's answer: one [`Schedule`] for each person. Collect schedules to make one.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub(crate) schedules: Vec<Schedule>,
    /// What the user should know about how it was made.
    pub(crate) notes: Vec<String>,
}

impl FromIterator<Schedule> for Plan {
    fn from_iter<I: IntoIterator<Item = Schedule>>(schedules: I) -> Self {
        Self { schedules: schedules.into_iter().collect(), notes: Vec::new() }
    }
}

/// A settled plan, with what is known about how good it is.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    /// Everyone who is never tested has a fixed label.
    pub schedules: Vec<Schedule>,
    pub standing: Standing,
    /// Proven: no plan within the budget has a lower objective. `None` without a budget, without
    /// a proof, or when this plan is outside the budget's rules.
    pub lower_bound: Option<f64>,
    /// How much lower the best objective would be with one more unit of budget.
    pub gain_from_one_more: Option<f64>,
    /// What the user should know: the model that was planned on, why no one is tested, and so on.
    pub notes: Vec<String>,
}

/// What the terminal may claim for a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Standing {
    /// The best plan, to within its gap.
    Proven,
    /// The outcome of a search that proves nothing, or that reached its cap.
    BestFound,
    /// Whatever a rule or the user gave.
    Given,
}
