//! Many independent people, each by the formulas for one.

use super::{person, poisson};
use crate::model::{Averages, Markov, PerState, Person, Schedule, SteadyStart, Timing, TwoState};
use crate::theory::ages::Ages;
use crate::theory::prediction::Prediction;
use rayon::prelude::*;

/// Solves the people for whom `is_independent` holds, and starts everyone as if it did.
pub(super) fn predict(
    model: &TwoState,
    plan: &[Schedule],
    is_independent: impl Fn(usize) -> bool + Sync,
) -> Prediction {
    let is_markov = Markov::try_from(model).is_ok();
    let solver = PersonSolver { model, plan, is_independent, is_markov };

    let mut people = vec![Averages::UNKNOWN; plan.len()];
    let mut shares = vec![PerState::default(); plan.len()];
    // Other spells take much longer for each person.
    let chunk_size = if model.spells.are_exponential() { 4096 } else { 256 };
    if plan.len() <= chunk_size {
        solver.fill(0, &mut people, &mut shares);
    } else {
        let chunks = people.par_chunks_mut(chunk_size).zip(shares.par_chunks_mut(chunk_size));
        chunks.enumerate().for_each(|(chunk, (people, shares))| {
            solver.fill(chunk * chunk_size, people, shares);
        });
    }

    let mut prediction = Prediction {
        start: SteadyStart { shares, joint: Vec::new() },
        start_is_exact: is_markov,
        ..Prediction::of(people)
    };
    for (index, person) in model.people.iter().enumerate() {
        let known = &prediction.people[index];
        if (solver.is_independent)(index) && known.missed_age.is_nan() {
            prediction.add_note(why_unknown(model, person, known));
        }
    }
    prediction
}

struct PersonSolver<'a, F> {
    model: &'a TwoState,
    plan: &'a [Schedule],
    is_independent: F,
    is_markov: bool,
}

impl<F: Fn(usize) -> bool> PersonSolver<'_, F> {
    /// Fills in the averages and starting shares of consecutive people, from the index `first` on.
    fn fill(&self, first: usize, averages: &mut [Averages], shares: &mut [PerState]) {
        let TwoState { people, spells, tests, .. } = self.model;
        for offset in 0..averages.len() {
            let index = first + offset;
            if offset > 0 && self.are_alike(index - 1, index) {
                averages[offset] = averages[offset - 1];
                shares[offset] = shares[offset - 1];
                continue;
            }

            let person = &people[index];
            let schedule = &self.plan[index];
            if (self.is_independent)(index) {
                averages[offset] = person::averages(person, schedule, spells, tests, Ages::Wanted);
            }
            shares[offset] = if self.is_markov || averages[offset].missed.is_nan() {
                poisson::shares(person, &schedule.done_by(person), tests)
            } else {
                averages[offset].shares()
            };
        }
    }

    fn are_alike(&self, one: usize, other: usize) -> bool {
        self.model.people[one] == self.model.people[other]
            && self.plan[one] == self.plan[other]
            && (self.is_independent)(one) == (self.is_independent)(other)
    }
}

/// The note for an independent person whose averages are only partly `known`.
fn why_unknown(model: &TwoState, person: &Person, known: &Averages) -> &'static str {
    if !known.missed.is_nan() {
        "with a delay, delta_s and the lags have no theory"
    } else if model.spells.are_exponential() || person::truth_is_constant(person) {
        "with a delay, theory needs each person's screen and retest rates to be equal"
    } else if model.tests.timing == Timing::Periodic {
        "with periodic tests, theory needs exponential spells"
    } else {
        "with a delay, theory needs exponential spells"
    }
}
