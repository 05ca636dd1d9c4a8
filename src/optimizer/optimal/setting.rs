//! The model that a plan is made on: the scenario's own, or the nearest that has exact values.

use super::allocation::Allocation;
use crate::model::{
    Averages, BudgetCounts, Goal, Label, Model, Objective, Person, Schedule, Spell, Spells, Tests,
    Timing,
};
use crate::optimizer::{Problem, TwoStateProblem, labels};
use crate::theory::Ages;
use crate::{limits, theory};
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Debug)]
pub(super) struct Setting {
    pub goal: Goal,
    pub spells: Spells,
    pub tests: Tests,
    /// A model with more than two states. Values then come from its chain, and not from the two above.
    pub chain: Option<Model>,
    /// How it differs from the scenario. Empty when values are exact.
    pub changes: Vec<&'static str>,
    /// Whether some plan's error could not be computed, which voids the bound.
    pub met_nan: AtomicBool,
}

impl Setting {
    pub fn nearest(problem: &TwoStateProblem) -> Self {
        let (goal, mut spells, mut tests) =
            (problem.goal, problem.model.spells, problem.model.tests);
        let mut changes = Vec::new();
        if tests.delay > 0.0 && goal.objective == Objective::DeltaS {
            tests.delay = 0.0;
            changes.push("results came at once");
        }
        if !spells.are_exponential() && (tests.delay > 0.0 || tests.timing == Timing::Periodic) {
            spells = Spells::default();
            changes.push("spells were exponential");
        }
        if tests.delay > 0.0 && goal.objective == Objective::Delta {
            changes.push("retests began at a positive sample, without waiting for its result");
        }
        Self { goal, spells, tests, chain: None, changes, met_nan: AtomicBool::new(false) }
    }

    pub fn of_chain(problem: &Problem, chain: Model) -> Self {
        let nearest = Self::nearest(&problem.nearest());
        let mut chain = chain;
        if problem.goal.objective == Objective::DeltaS && chain.isolation.spell == Spell::Fixed {
            // Ages have no exact value under an isolation of fixed length.
            chain.isolation.spell = Spell::Gamma { shape: 8.0 };
        }
        Self { goal: problem.goal, chain: Some(chain), ..nearest }
    }

    /// The better fixed label, and the error without tests.
    pub fn untested(&self, person: &Person) -> (Label, f64) {
        let nearest = self.chain.as_ref().map_or(*person, |model| model.nearest_person(person));
        let label = if self.goal.retests {
            labels::preferred(&nearest, &self.goal, &self.spells)
        } else {
            Label::Healthy
        };
        let error = |person| self.goal.value(&self.averages(&person, &Schedule::untested(label)));
        // An age without bound is taken as merely vast, so that gains can be compared.
        (label, error(*person).min(error(person.plannable())).min(1e100))
    }

    /// Whether a person's spend must be solved for, and cannot be read from their rates.
    pub fn counts_tests(&self) -> bool {
        self.goal.budget_counts == BudgetCounts::Tests
            && (self.has_two_rates() || !self.goal.retests)
    }

    pub fn is_exact(&self) -> bool {
        self.changes.is_empty()
    }

    pub fn has_two_rates(&self) -> bool {
        self.goal.has_two_rates()
    }

    /// Whether this is the paper's first model, which has closed forms.
    pub fn is_closed(&self) -> bool {
        self.has_two_rates()
            && self.goal.budget_counts == BudgetCounts::Rates
            && self.goal.min_retest_rate == 0.0
            && self.chain.is_none()
            && self.spells.are_exponential()
            && self.tests == Tests::default()
    }

    /// Whether the shape of each person's curve is proven, and not only checked on many cases.
    pub fn has_proof(&self) -> bool {
        let is_convex = match self.goal.objective {
            Objective::Delta => false,
            Objective::DeltaE => true,
            Objective::DeltaS => self.tests.timing == Timing::Poisson,
        };
        self.is_closed() || is_convex && self.spells.are_exponential()
    }

    /// The total error that a search has bounded, as a bound on the mean. NaN if it is void.
    pub fn bound(&self, total: f64, people: usize) -> f64 {
        if self.met_nan.load(Ordering::Relaxed) {
            f64::NAN
        } else {
            total / people as f64 * (1.0 - self.margin())
        }
    }

    /// Whether a person's error + price·spend can have a second local minimum. A lognormal spell is
    /// unlikely to end both when it is new and when it is old, and a plan can exploit either.
    pub fn may_have_two_valleys(&self) -> bool {
        let humped = |spell| matches!(spell, Spell::LogNormal { .. });
        self.has_two_rates() && (humped(self.spells.healthy) || humped(self.spells.infected))
    }

    /// The share by which a bound is lowered, to cover rounding and each person's search.
    pub fn margin(&self) -> f64 {
        if self.is_closed() || !self.has_two_rates() { 1e-11 } else { 1e-8 }
    }

    /// Roughly what one person's best plan at a price costs to find, where the closed form is 1.
    pub fn effort(&self) -> u64 {
        let by_quadrature =
            |spell| matches!(spell, Spell::Weibull { .. } | Spell::LogNormal { .. });
        if self.is_closed() {
            1
        } else if self.chain.is_some() {
            200
        } else if self.may_have_two_valleys() {
            2000
        } else if by_quadrature(self.spells.healthy) || by_quadrature(self.spells.infected) {
            400
        } else if self.tests.timing == Timing::Periodic || !self.spells.are_exponential() {
            16
        } else {
            8
        }
    }

    /// The error and the spend at these rates, both above 0, or at the limit on rates.
    pub fn choice(&self, person: &Person, rates: [f64; 2]) -> Allocation {
        let rates = rates.map(|rate| rate.min(*limits::RATES.end()));
        let schedule = Schedule::rates(rates[0], rates[1]);
        let averages = self.averages(person, &schedule);
        let spend = self.goal.spend(&schedule, averages.tests);
        let error = self.goal.value(&averages);
        if (error + spend).is_nan() {
            self.met_nan.store(true, Ordering::Relaxed);
        }
        Allocation { rates, error, spend }
    }

    /// The spend of [`Self::choice`], which is often known without the error.
    pub fn spend(&self, person: &Person, rates: [f64; 2]) -> f64 {
        if self.counts_tests() {
            return self.choice(person, rates).spend;
        }
        let [s, c] = rates.map(|rate| rate.min(*limits::RATES.end()));
        self.goal.spend(&Schedule::rates(s, c), s)
    }

    /// Under Δ, tests follow the newest sample, and only the label waits for the delay.
    pub fn averages(&self, person: &Person, schedule: &Schedule) -> Averages {
        if let Some(model) = &self.chain {
            return theory::alone(
                model,
                person,
                &model.effective_schedule(*schedule),
                Ages::for_goal(&self.goal),
            );
        }
        let delay = if self.has_two_rates() && schedule.fixed_label.is_none() {
            self.tests.delay
        } else {
            0.0
        };
        let tests = Tests { delay: self.tests.delay - delay, ..self.tests };
        let now =
            theory::averages(person, schedule, &self.spells, &tests, Ages::for_goal(&self.goal));
        if delay > 0.0 { theory::delayed(now, person, delay) } else { now }
    }
}
