//! Where to start people whose long run is not known. This only shortens a warm-up, and is never
//! reported.

use super::poisson;
use crate::model::{Contacts, Lag, Schedule, State, TwoState};
use rayon::prelude::*;

/// Visits to a contact, over all sweeps.
const WORK: usize = 50_000_000;

/// Raises the `shares` of the `unsolved` people towards a mean-field fixed point. It comes from
/// below, so a cluster with no infection from outside stays healthy.
pub(super) fn add_spread(
    model: &TwoState,
    contacts: &Contacts,
    plan: &[Schedule],
    unsolved: &[u32],
    shares: &mut [crate::model::PerState],
) {
    let TwoState { people, tests, .. } = model;
    let missed = State::Missed;
    let ending = |k: usize| poisson::ending_rate(&people[k], &plan[k], tests, Lag::Missed);
    // Each person's chance of being infectious, and how fast that ends, in half the cache.
    let mut sources: Vec<[f32; 2]> =
        (0..people.len()).map(|k| [shares[k][missed] as f32, ending(k) as f32]).collect();
    let mut new = Vec::new();
    for _ in 0..(WORK / (2 * contacts.graph.pair_count())).clamp(3, 200) {
        let exposed = |&person: &u32| {
            let person = person as usize;
            let from = |(other, weight): (usize, f64)| {
                let (rate, [infectious, ending]) =
                    (contacts.rate * weight, sources[other].map(f64::from));
                // One episode infects a contact about once at most, however close they are.
                infectious * rate * ending / (ending + rate)
            };
            let exposure = contacts.graph.weighted_neighbours(person).map(from).sum();
            let (flips, labelled) =
                (tests.flip_rates(&plan[person]), plan[person].starts_labelled());
            people[person].long_run_shares(flips, labelled, exposure)
        };
        unsolved.par_iter().with_min_len(1024).map(exposed).collect_into_vec(&mut new);
        let (mut before, mut after) = (0.0, 0.0);
        for (&person, new) in unsolved.iter().zip(&new) {
            before += std::mem::replace(&mut shares[person as usize], *new)[missed];
            after += new[missed];
            sources[person as usize][0] = new[missed] as f32;
        }
        if after <= 1.001 * before {
            break;
        }
    }
}
