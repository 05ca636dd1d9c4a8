//! All that is known about a whole model under a plan.

use super::prediction::UNKNOWN_LENGTHS;
use super::{Ages, Prediction, averages, lags, network, person, poisson};
use crate::model::{
    Averages, Contacts, Lag, Markov, PerLag, Schedule, SteadyStart, Timing, TwoState,
};
use rayon::prelude::*;

/// `plan` has a schedule for each person, and a fixed label for everyone never tested.
pub(super) fn two_state(model: &TwoState, plan: &[Schedule]) -> Prediction {
    let mut prediction = match model.spread() {
        Some(contacts) => network::predict(model, contacts, plan, network::WORK),
        None => independent(model, plan, |_| true),
    };
    if let (None, Some(contacts)) = (model.spread(), &model.contacts) {
        let pairs = product_of_prevalences(model, contacts, 0..plan.len() as u32);
        prediction.both_infected = pairs / contacts.graph.pair_count() as f64;
    }
    let Prediction { people, notes, .. } = &mut prediction;
    let lags = [Lag::Missed, Lag::Stale].map(|lag| lags::quantiles(model, plan, people, lag));
    // Any other note already accounts for them.
    if lags.contains(&None) && notes.is_empty() {
        note(
            notes,
            "lag quantiles have theory only for exponential spells and instant Poisson tests",
        );
    }
    if people.iter().any(|person| (person.missed_age + person.stale_age).is_infinite()) {
        note(notes, "someone's label stays wrong for ever, so delta_s grows without bound");
    }
    prediction.lags = PerLag::from_fn(|lag| lags[lag as usize].unwrap_or(UNKNOWN_LENGTHS));
    prediction
}

/// A start near the long run, found with little work.
pub(super) fn start(model: &TwoState, plan: &[Schedule]) -> SteadyStart {
    match model.spread() {
        Some(contacts) => network::predict(model, contacts, plan, 0).start,
        None => independent(model, plan, |_| true).start,
    }
}

/// Everyone's averages in a network, if a small share of [`two_state`]'s work finds them all.
pub(crate) fn predict_briefly(model: &TwoState, plan: &[Schedule]) -> Option<Vec<Averages>> {
    let people = network::predict(model, model.spread()?, plan, network::WORK / 40).people;
    people.iter().all(|person| !person.missed.is_nan()).then_some(people)
}

/// Solves the people who are `alone`, and starts everyone as if they were.
pub(super) fn independent(
    model: &TwoState,
    plan: &[Schedule],
    alone: impl Fn(usize) -> bool + Sync,
) -> Prediction {
    let is_markov = Markov::try_from(model).is_ok();
    let mut people = vec![Averages::UNKNOWN; plan.len()];
    let mut shares = vec![[0.0; 4]; plan.len()];
    let chunk = if model.spells.are_exponential() { 4096 } else { 256 };
    let fill = |(number, (people, shares)): (usize, (&mut [Averages], &mut [[f64; 4]]))| {
        let describe = |k: usize| (&model.people[k], &plan[k], alone(k));
        for (place, index) in (number * chunk..).take(people.len()).enumerate() {
            let (person, schedule, alone) = describe(index);
            if place > 0 && describe(index - 1) == (person, schedule, alone) {
                (people[place], shares[place]) = (people[place - 1], shares[place - 1]);
                continue;
            }
            if alone {
                people[place] =
                    averages(person, schedule, &model.spells, &model.tests, Ages::Wanted);
            }
            shares[place] = if is_markov || people[place].missed.is_nan() {
                poisson::shares(person, schedule, &model.tests)
            } else {
                people[place].shares().to_array()
            };
        }
    };
    if plan.len() <= chunk {
        fill((0, (&mut people, &mut shares)));
    } else {
        people.par_chunks_mut(chunk).zip(shares.par_chunks_mut(chunk)).enumerate().for_each(fill);
    }

    let mut notes = Vec::new();
    let partly_known = |&k: &usize| alone(k) && people[k].missed_age.is_nan();
    for index in (0..plan.len()).filter(partly_known) {
        note(&mut notes, why_unknown(model, index, &people[index]));
    }
    Prediction {
        notes,
        start: SteadyStart {
            shares: shares.into_iter().map(Into::into).collect(),
            joint: Vec::new(),
        },
        start_is_exact: is_markov,
        ..Prediction::of(people)
    }
}

fn why_unknown(model: &TwoState, index: usize, known: &Averages) -> &'static str {
    if !known.missed.is_nan() {
        "with a delay, delta_s and the lags have no theory"
    } else if model.spells.are_exponential() || person::truth_is_constant(&model.people[index]) {
        "with a delay, theory needs each person's screen and retest rates to be equal"
    } else if model.tests.timing == Timing::Periodic {
        "with periodic tests, theory needs exponential spells"
    } else {
        "with a delay, theory needs exponential spells"
    }
}

pub(super) fn note(notes: &mut Vec<String>, note: &str) {
    if !notes.iter().any(|known| known == note) {
        notes.push(note.to_owned());
    }
}

/// The expected number of contacts among independent `members` with both people infected.
pub(super) fn product_of_prevalences(
    model: &TwoState,
    contacts: &Contacts,
    members: impl Iterator<Item = u32>,
) -> f64 {
    let prevalence = |&person: &u32| model.people[person as usize].prevalence();
    let around = |person: u32| contacts.graph.neighbours(person as usize).iter().map(prevalence);
    members.map(|person| prevalence(&person) * around(person).sum::<f64>()).sum::<f64>() / 2.0
}
