//! `optimal` for contacts and a healthy start, where the long run may have no infection at all.

use super::rules::Rule;
use super::{Plan, Problem, Solution, miniature, rivals, spread};
use crate::Result;
use crate::model::{Model, Outbreak, Person};

pub(super) fn best(problem: &Problem, outbreak: &Outbreak) -> Result<Solution> {
    // In the long run, a trickle from outside plays the part of the first cases.
    let trickle = outbreak.first_cases as f64
        / problem.people().len() as f64
        / (outbreak.warmup + outbreak.horizon);
    let seeded =
        |person: &Person| Person { infection_rate: person.infection_rate + trickle, ..*person };
    let model =
        Model { people: problem.people().iter().map(seeded).collect(), ..problem.model.clone() };
    let steady = miniature::best(&Problem { model, outbreak: None, ..problem.clone() })?;

    let (uniform, by_contacts) =
        (spread::rule(problem, &Rule::Uniform)?, spread::rule(problem, &Rule::ByContacts)?);
    let schedules = rivals::best(problem, vec![uniform, by_contacts], vec![steady.schedules]);
    let note = "the plan did best in simulations from this start and over this horizon, among \
                the best plan for the long run and variants of `uniform` and `by_contacts`";
    Ok(Solution::best_found(problem, Plan { schedules, notes: vec![note.into()] }))
}
