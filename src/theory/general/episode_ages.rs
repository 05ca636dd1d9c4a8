//! The long-run ages of wrong labels in a product chain, from mean first-passage times.
//!
//! In the long run an episode's mean age equals its mean time left, which is easier to find.

use super::phased::Phased;
use super::product::ProductChain;
use crate::model::PerLag;
use crate::theory::cluster::Cluster;

/// Sweeps after which the ages are given up.
const MOST_SWEEPS: usize = 3_000;
/// The relative error that may remain in a time left.
const TOLERANCE: f64 = 1e-11;

/// One member's mean ages, given the long-run `chances` of the cluster's `chain`. `None` if the
/// sweeps do not converge.
pub(super) fn mean_ages(
    phased: &Phased,
    cluster: &Cluster,
    chain: &ProductChain,
    chances: &[f64],
    member: usize,
) -> Option<PerLag> {
    // Contacts end no episode unless isolation leaks, so the member's own chain is enough.
    let own_chain_suffices = chain.members.len() > 1 && phased.model.isolation.leak == 0.0;
    let times_left = if own_chain_suffices {
        let alone = Cluster::single(cluster.people[member], cluster.schedules[member]);
        times_left(&ProductChain::new(phased, &alone), 0)?
    } else {
        times_left(chain, member)?
    };

    let mut ages = PerLag::default();
    for (state, &chance) in chances.iter().enumerate() {
        if chance > 0.0
            && let Some(lag) = chain.lag(state, member)
        {
            let index = if own_chain_suffices { chain.digit(state, member) } else { state };
            ages[lag] += chance * times_left[index];
        }
    }
    Some(ages)
}

/// The mean time until a member's episode ends, from each state, by Gauss–Seidel from below.
fn times_left(chain: &ProductChain, member: usize) -> Option<Vec<f64>> {
    let states = 0..chain.state_count();
    let in_episode: Vec<_> =
        states.rev().filter(|&state| chain.lag(state, member).is_some()).collect();

    let mut times = vec![0.0; chain.state_count()];
    let mut last_change = f64::INFINITY;
    for _ in 0..MOST_SWEEPS {
        // The largest relative change in this sweep.
        let mut change = 0.0_f64;
        for &state in &in_episode {
            let time = first_step_time(chain, member, state, &times);
            change = change.max(1.0 - times[state] / time);
            times[state] = time;
        }

        // The changes still to come are a geometric series.
        let ratio = change / last_change;
        if change == 0.0 || (last_change < 1.0 && change < TOLERANCE * (1.0 - ratio)) {
            return Some(times);
        }
        last_change = change;
    }
    None
}

/// First-step analysis: the mean stay in `state`, plus the time left after the next move.
fn first_step_time(chain: &ProductChain, member: usize, state: usize, times: &[f64]) -> f64 {
    let mut leaving_rate = 0.0;
    let mut weighted_times = 1.0;
    for step in chain.moves(state) {
        leaving_rate += step.rate;
        let ends_episode = step.ends_episode && usize::from(step.member) == member;
        if !ends_episode {
            weighted_times += step.rate * times[step.to as usize];
        }
    }
    weighted_times / leaving_rate
}
