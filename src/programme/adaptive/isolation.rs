//! Whom `adaptive` isolates: anyone whose isolation is expected to cost less than their freedom.
//!
//! So a positive result need not isolate, if it is likely to be false or out of date. And a high
//! enough chance from contacts can, with no result at all, unless isolation has a set length.

use super::solution::SolvedPolicy;
use crate::belief::FilterBank;
use crate::model::Place;
use crate::programme::beliefs::Testing;

#[inline]
pub(super) fn favour_isolation<const N: usize>(
    policy: &SolvedPolicy<N>,
    filter: &FilterBank<N>,
    place: Place,
    testing: Testing,
) -> bool {
    let SolvedPolicy { costs, people, decisions, .. } = policy;
    let profile = policy.profile(place, filter.whereabouts(place).group as usize);
    let belief = &filter.chances(place);
    let labeller = decisions.labellers.get(decisions.class_of[profile] as usize);
    let outlook = match labeller {
        Some(labeller) => labeller.outlook.of(belief),
        None => filter.two_state_outlook(place),
    };

    let cost_if_free =
        costs.missed * outlook.chance_infected + people[profile].harm * outlook.infectiousness;
    let cost_if_isolated = costs.stale * (1.0 - outlook.chance_infected);
    let is_cheaper = cost_if_isolated < cost_if_free;

    // Isolation also gives up what symptoms would have shown. That can only count against it, and
    // it matters only if no test is about to tell more.
    match labeller.and_then(|labeller| labeller.lookahead.as_ref()) {
        Some(lookahead) if is_cheaper && testing == Testing::Idle => {
            lookahead.prefers_isolation(belief)
        }
        _ => is_cheaper,
    }
}
