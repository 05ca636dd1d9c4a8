//! What is assumed of each person before their results. No assumption may be so sure that their own
//! results cannot move it.

use super::history::History;
use crate::limits;
use crate::model::{Model, Person};
use crate::programme::Protocol;

/// A chance this near to 0 or 1 is as good as certain.
const CERTAINTY: f64 = 1e-6;
/// What is left to the other side, where a result contradicts a certainty.
pub(super) const DOUBT: f64 = 1e-3;

/// What is assumed of a person while they are away.
#[derive(Clone, Copy)]
pub(super) struct Outside {
    /// The share of such people who are infected.
    pub share: f64,
    /// The rate that keeps that share infected.
    pub infection_rate: f64,
    /// Whether the scenario's `arriving_infected` had to give way to their results.
    pub is_overruled: bool,
}

impl Outside {
    /// `is_typed` says whether the scenario gives `arriving_infected`.
    pub fn of(lists: &Protocol, who: usize, history: &History, is_typed: bool) -> Self {
        let person = &lists.model.people[who];
        let typed = is_typed.then_some(person.arriving_infected);
        let kept = typed.filter(|&share| movable(share, history) == share);
        let long_run = || lists.long_run_share(who).map_or(DOUBT, |share| movable(share, history));
        let share = kept.unwrap_or_else(long_run);
        let odds = share / (1.0 - share).max(CERTAINTY);
        Self {
            share,
            infection_rate: (odds * person.recovery_rate).min(*limits::RATES.end()),
            is_overruled: kept != typed && history.stays.arrivals().next().is_some(),
        }
    }
}

/// A chance of infection, with some doubt added if it is certain and a result says otherwise.
pub(super) fn movable(chance: f64, history: &History) -> f64 {
    if chance < CERTAINTY && history.last(true).is_some() {
        DOUBT
    } else if chance > 1.0 - CERTAINTY && history.last(false).is_some() {
        1.0 - DOUBT
    } else {
        chance
    }
}

/// Gives some risk to each person who has none and yet tested positive. Returns how many they are.
pub(super) fn allow_infection(model: &mut Model, histories: &[History]) -> usize {
    let with_risk = |(person, history): (&Person, &History)| {
        let is_ruled_out = person.infection_rate < CERTAINTY * person.recovery_rate;
        if is_ruled_out && history.last(true).is_some() {
            Person { infection_rate: DOUBT * person.recovery_rate, ..*person }
        } else {
            *person
        }
    };
    let people: Vec<_> = model.people.iter().zip(histories).map(with_risk).collect();
    let changed = people.iter().zip(&*model.people).filter(|(new, old)| new != old).count();
    model.people = people.into();
    changed
}
