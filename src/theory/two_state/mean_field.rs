//! Where to start people whose long run is not known: an individual-based mean-field approximation,
//! by fixed-point iteration. This only shortens a warm-up, and is never reported.

use super::poisson;
use crate::model::{Contacts, Lag, PerState, Schedule, TwoState};
use rayon::prelude::*;

/// Visits to a contact, over all sweeps.
const MOST_VISITS: usize = 50_000_000;

/// A person as their contacts see them. Single precision takes half the cache.
#[derive(Clone, Copy)]
struct Source {
    /// The chance of being infected and not isolated.
    infectious: f32,
    /// The rate at which that ends.
    ending_rate: f32,
}

impl Source {
    /// The steady force of infection along a contact of this rate. One episode infects a contact
    /// about once at most, however close they are.
    fn exposure(self, contact_rate: f64) -> f64 {
        let ending_rate = f64::from(self.ending_rate);
        f64::from(self.infectious) * contact_rate * ending_rate / (ending_rate + contact_rate)
    }
}

/// Raises the `shares` of the `unsolved` people towards the fixed point. It comes from below, so a
/// cluster with no infection from outside stays healthy.
pub(super) fn add_spread(
    model: &TwoState,
    contacts: &Contacts,
    plan: &[Schedule],
    unsolved: &[u32],
    shares: &mut [PerState],
) {
    let TwoState { people, tests, .. } = model;
    let source = |person: usize| Source {
        infectious: shares[person].missed as f32,
        ending_rate: poisson::ending_rate(&people[person], &plan[person], tests, Lag::Missed)
            as f32,
    };
    let mut sources: Vec<Source> = (0..people.len()).map(source).collect();

    let sweeps = (MOST_VISITS / (2 * contacts.graph.pair_count())).clamp(3, 200);
    let mut new_shares = Vec::new();
    for _ in 0..sweeps {
        unsolved
            .par_iter()
            .with_min_len(1024)
            .map(|&person| exposed_shares(model, contacts, plan, &sources, person as usize))
            .collect_into_vec(&mut new_shares);

        let mut missed_before = 0.0;
        let mut missed_after = 0.0;
        for (&person, new) in unsolved.iter().zip(&new_shares) {
            let person = person as usize;
            missed_before += shares[person].missed;
            missed_after += new.missed;
            shares[person] = *new;
            sources[person].infectious = new.missed as f32;
        }
        if missed_after <= 1.001 * missed_before {
            break;
        }
    }
}

/// One person's long-run shares, if their contacts were steady `sources`.
fn exposed_shares(
    model: &TwoState,
    contacts: &Contacts,
    plan: &[Schedule],
    sources: &[Source],
    person: usize,
) -> PerState {
    let neighbours = contacts.graph.weighted_neighbours(person);
    let exposure =
        neighbours.map(|(other, weight)| sources[other].exposure(contacts.rate * weight)).sum();
    let schedule = &plan[person];
    let flip_rates = model.tests.flip_rates(schedule);
    model.people[person].long_run_shares(flip_rates, schedule.starts_labelled(), exposure)
}
