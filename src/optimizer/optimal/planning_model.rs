//! The model that a plan is made on: the problem's own, or the nearest that has exact values.

use super::allocation::Allocation;
use crate::model::{
    Averages, BudgetCounts, Goal, Label, Model, Objective, Person, Schedule, Spell, Spells, Tests,
    Timing,
};
use crate::optimizer::rates::Rates;
use crate::optimizer::totals::PlanTotals;
use crate::optimizer::{Problem, TwoStateProblem, labels};
use crate::theory::{self, Ages};
use std::sync::atomic::{AtomicBool, Ordering};

/// An age without bound is taken to be this, so that gains can be compared.
const VAST_ERROR: f64 = 1e100;

#[derive(Debug)]
pub(super) struct PlanningModel {
    pub goal: Goal,
    spells: Spells,
    pub tests: Tests,
    /// A model with more than two states. Values then come from its Markov chain, and not from
    /// `spells` and `tests`.
    pub chain: Option<Model>,
    /// How it differs from the problem, in the words of a note. Empty when values are exact.
    pub simplifications: Vec<&'static str>,
    /// Whether some allocation's error could not be computed, which voids the bound.
    met_nan: AtomicBool,
}

impl PlanningModel {
    pub fn nearest(problem: &TwoStateProblem) -> Self {
        let goal = problem.goal;
        let mut spells = problem.model.spells;
        let mut tests = problem.model.tests;

        let mut simplifications = Vec::new();
        if tests.delay > 0.0 && goal.objective == Objective::DeltaS {
            tests.delay = 0.0;
            simplifications.push("results came at once");
        }
        if !spells.are_exponential() && (tests.delay > 0.0 || tests.timing == Timing::Periodic) {
            spells = Spells::default();
            simplifications.push("spells were exponential");
        }
        if tests.delay > 0.0 && goal.objective == Objective::Delta {
            simplifications
                .push("retests began at a positive sample, without waiting for its result");
        }
        Self { goal, spells, tests, chain: None, simplifications, met_nan: AtomicBool::new(false) }
    }

    pub fn of_chain(problem: &Problem, mut chain: Model) -> Self {
        if problem.goal.objective == Objective::DeltaS && chain.isolation.spell == Spell::Fixed {
            // Ages have no exact value under an isolation of fixed length.
            chain.isolation.spell = Spell::Gamma { shape: 8.0 };
        }
        let nearest = Self::nearest(&problem.nearest_two_state());
        Self { goal: problem.goal, chain: Some(chain), ..nearest }
    }

    pub fn is_exact(&self) -> bool {
        self.simplifications.is_empty()
    }

    pub fn has_two_rates(&self) -> bool {
        self.goal.has_two_rates()
    }

    /// Whether a person's spend must be solved for, and cannot be read from their rates.
    pub fn spend_depends_on_labels(&self) -> bool {
        self.goal.budget_counts == BudgetCounts::Tests
            && (self.has_two_rates() || !self.goal.retests)
    }

    /// Whether this is the paper's first model, whose best rates have closed forms.
    pub fn has_closed_form(&self) -> bool {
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
        self.has_closed_form() || (is_convex && self.spells.are_exponential())
    }

    /// Whether a person's error + price·spend can have a second local minimum. A lognormal spell is
    /// unlikely to end both when it is new and when it is old, and a plan can exploit either.
    pub fn may_have_two_valleys(&self) -> bool {
        self.has_two_rates() && self.has_spell(|spell| matches!(spell, Spell::LogNormal { .. }))
    }

    fn has_spell(&self, is_such: impl Fn(Spell) -> bool) -> bool {
        is_such(self.spells.healthy) || is_such(self.spells.infected)
    }

    /// Turns a search's bound on the total error into a bound on the mean. NaN if it is void.
    pub fn bound_on_mean(&self, bound_on_total: f64, people: usize) -> f64 {
        if self.met_nan.load(Ordering::Relaxed) {
            f64::NAN
        } else {
            bound_on_total / people as f64 * (1.0 - self.bound_margin())
        }
    }

    /// The share by which a bound is lowered, to cover rounding and each person's search.
    pub fn bound_margin(&self) -> f64 {
        if self.has_closed_form() || !self.has_two_rates() { 1e-11 } else { 1e-8 }
    }

    /// Roughly the work of finding one person's best allocation at a price, where the closed form
    /// is 1.
    pub fn effort(&self) -> u64 {
        let needs_quadrature =
            |spell| matches!(spell, Spell::Weibull { .. } | Spell::LogNormal { .. });
        if self.has_closed_form() {
            1
        } else if self.chain.is_some() {
            200
        } else if self.may_have_two_valleys() {
            2000
        } else if self.has_spell(needs_quadrature) {
            400
        } else if self.tests.timing == Timing::Periodic || !self.spells.are_exponential() {
            16
        } else {
            8
        }
    }

    /// Whether tests can make the person's label follow their illness in the long run.
    pub fn can_track(&self, person: &Person) -> bool {
        person.uptake > 0.0 && !self.never_releases(person)
    }

    /// If so, any rate of tests comes to a fixed label of infected.
    pub fn never_releases(&self, person: &Person) -> bool {
        self.chain.as_ref().is_some_and(|chain| chain.never_releases(person))
    }

    /// The better fixed label.
    pub fn fixed_label(&self, person: &Person) -> Label {
        if !self.goal.retests && !self.never_releases(person) {
            return Label::Healthy;
        }
        let nearest = self.chain.as_ref().map_or(*person, |chain| chain.nearest_person(person));
        labels::preferred(&nearest, &self.goal, &self.spells)
    }

    /// The error without tests, under a fixed `label`.
    pub fn untested_error(&self, person: &Person, label: Label) -> f64 {
        let error = |person| self.goal.value(&self.averages(person, &Schedule::untested(label)));
        error(person).min(error(&person.plannable())).min(VAST_ERROR)
    }

    /// The error and the spend at these rates, which are both above 0. They are first capped at the
    /// limit on rates.
    pub fn allocation(&self, person: &Person, rates: Rates) -> Allocation {
        let rates = rates.capped();
        let schedule = rates.to_schedule();
        let averages = self.averages(person, &schedule);
        let PlanTotals { error, spend } = PlanTotals::of_person(&self.goal, &schedule, &averages);
        if (error + spend).is_nan() {
            self.met_nan.store(true, Ordering::Relaxed);
        }
        Allocation { rates, error, spend }
    }

    /// The spend of [`Self::allocation`], which is often known without the error.
    pub fn spend(&self, person: &Person, rates: Rates) -> f64 {
        if self.spend_depends_on_labels() {
            return self.allocation(person, rates).spend;
        }
        self.goal.spend_from_rates(person, &rates.capped().to_schedule())
    }

    pub fn averages(&self, person: &Person, schedule: &Schedule) -> Averages {
        let ages = Ages::for_goal(&self.goal);
        if let Some(chain) = &self.chain {
            return theory::alone(chain, person, &chain.effective_schedule(*schedule), ages);
        }

        // Under Δ, tests follow the newest sample, and only the label waits for the delay.
        let delays_only_label =
            self.tests.delay > 0.0 && self.has_two_rates() && schedule.fixed_label.is_none();
        if delays_only_label {
            let instant = Tests { delay: 0.0, ..self.tests };
            let undelayed = theory::averages(person, schedule, &self.spells, &instant, ages);
            theory::delayed(undelayed, person, self.tests.delay)
        } else {
            theory::averages(person, schedule, &self.spells, &self.tests, ages)
        }
    }
}
