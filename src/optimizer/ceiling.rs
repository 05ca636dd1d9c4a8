//! The fastest rates that a search for a budget of tests may try.
//!
//! The tests done need not grow with the rates: no one is tested during a timed isolation, and a
//! fast retest ends the label that calls for it. So without a ceiling such a search may never end.

use super::Problem;
use super::rates::{self, Rates};
use crate::model::{Goal, Person, Schedule};
use std::sync::Arc;

/// A plan is scaled up by at most this factor. No rate passes this multiple of the faster of the
/// illness and an equal share of the budget.
pub(super) const HEADROOM: f64 = 1_000.0;
/// Retests go on until the result comes. More than this many in that time are wasted.
const RETESTS_IN_A_DELAY: f64 = 10.0;

/// Its limits are on the tests that are done.
pub(super) struct Ceiling {
    goal: Goal,
    people: Arc<[Person]>,
    /// The limit on either rate.
    any_rate: f64,
    /// The limit on retests, unless the person is screened faster still.
    retest_rate: f64,
}

impl Ceiling {
    pub fn new(problem: &Problem) -> Self {
        let nearest = problem.nearest_two_state();
        let illness_rates =
            nearest.people().iter().map(|person| person.infection_rate + person.recovery_rate);
        let equal_share = problem.goal.budget_or_zero() / problem.people().len() as f64;
        Self {
            goal: problem.goal,
            people: problem.model.people.clone(),
            any_rate: HEADROOM * illness_rates.fold(equal_share, f64::max),
            retest_rate: RETESTS_IN_A_DELAY / problem.delay(),
        }
    }

    /// Multiplies every rate of `plan` by `factor`, up to the ceiling.
    pub fn scaled(&self, plan: &[Schedule], factor: f64) -> Vec<Schedule> {
        let each = self.people.iter().zip(plan);
        each.map(|(person, schedule)| self.scaled_schedule(person, schedule, factor)).collect()
    }

    pub fn scaled_schedule(&self, person: &Person, schedule: &Schedule, factor: f64) -> Schedule {
        if !schedule.is_tested() {
            return *schedule;
        }
        let wanted = Rates::of(schedule).times(factor);
        let any_rate = self.any_rate / person.uptake;
        let screen = wanted.screen.min(any_rate);
        let fastest_retest = (self.retest_rate / person.uptake).max(screen).min(any_rate);
        let retest = wanted.retest.min(fastest_retest);

        // The limits that hold for every plan come last.
        rates::scaled(&self.goal, &Rates { screen, retest }.put_in(schedule), 1.0)
    }
}
