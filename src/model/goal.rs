//! What a plan aims at, and what it may spend.

use super::{Averages, Label, Metric, Person, Schedule, named};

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
    /// These are the rates that are asked for, so a refusal is paid for.
    Rates,
    /// Tests really done per unit time, so a refusal is free.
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
    /// The least rate at which `optimal` asks for retests of anyone labelled infected.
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

    /// The share of the samples asked of `person` that the budget pays for.
    pub fn paid_share(&self, person: &Person) -> f64 {
        match self.budget_counts {
            BudgetCounts::Rates => 1.0,
            BudgetCounts::Tests => person.uptake,
        }
    }

    /// The share of the samples paid for that `person` gives, or 0 if they give none.
    pub fn given_share(&self, person: &Person) -> f64 {
        if person.uptake > 0.0 { person.uptake / self.paid_share(person) } else { 0.0 }
    }

    /// [`Self::spend`] where the budget counts rates, or `person` is tested as if always free.
    pub fn spend_from_rates(&self, person: &Person, schedule: &Schedule) -> f64 {
        self.spend(schedule, schedule.done_by(person).screen_rate)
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
