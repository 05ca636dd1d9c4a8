//! What a plan aims at, and what it may spend.

use super::{Averages, Label, Metric, Schedule, named};

/// The error that a plan minimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// Δ, with two rates a person.
    Delta,
    /// Δ^e, with one rate a person.
    DeltaE,
    /// Δ^s, with one rate a person.
    DeltaS,
}
named!(Objective { Delta => "delta", DeltaE => "delta_e", DeltaS => "delta_s" });

impl Objective {
    /// The metric that measures it.
    pub fn metric(self) -> Metric {
        match self {
            Self::Delta => Metric::Delta,
            Self::DeltaE => Metric::DeltaE,
            Self::DeltaS => Metric::DeltaS,
        }
    }
}

/// What a budget is spent on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BudgetCounts {
    /// As in the paper: Σ(s + c) for [`Objective::Delta`], and each person's one rate otherwise.
    Rates,
    /// Tests really done per unit time.
    Tests,
}
named!(BudgetCounts { Rates => "rates", Tests => "tests" });

/// The error to minimise, and the limits on testing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Goal {
    pub objective: Objective,
    /// θ, the weight of a missed infection in Δ, from 0 to 1.
    pub theta: f64,
    /// C, per unit time.
    pub budget: Option<f64>,
    pub budget_counts: BudgetCounts,
    /// The least rate at which `optimal` retests anyone labelled infected.
    pub min_retest_rate: f64,
    /// False when isolation has a set length, so that no one is tested in it.
    pub retests: bool,
}

impl Goal {
    /// C, or 0 if the scenario gives none.
    pub fn budget_or_zero(&self) -> f64 {
        self.budget.unwrap_or(0.0)
    }

    /// Whether the screening rate s and the retest rate c are chosen apart.
    pub fn has_two_rates(&self) -> bool {
        self.retests && self.objective == Objective::Delta
    }

    /// Whether the schedule keeps to the least retest rate.
    pub fn allows(&self, schedule: &Schedule) -> bool {
        schedule.fixed_label == Some(Label::Healthy) || schedule.retest_rate >= self.min_retest_rate
    }

    /// The objective's value: NaN where it is unknown, and infinite for an age without bound.
    pub fn value(&self, averages: &Averages) -> f64 {
        averages.metric(self.objective.metric(), self.theta)
    }

    /// What a person takes from the budget, who gets `tests` per unit time under `schedule`.
    pub fn spend(&self, schedule: &Schedule, tests: f64) -> f64 {
        match (self.budget_counts, self.objective) {
            (BudgetCounts::Tests, _) => tests,
            (BudgetCounts::Rates, _) if !self.retests => schedule.screen_rate,
            (BudgetCounts::Rates, Objective::Delta) => schedule.screen_rate + schedule.retest_rate,
            (BudgetCounts::Rates, _) => (schedule.screen_rate + schedule.retest_rate) / 2.0,
        }
    }
}
