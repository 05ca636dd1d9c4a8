//! Rough counts of events, from the rates alone. They choose an engine and size its work, and no
//! result comes from them.

use super::Setup;
use crate::model::{Model, Schedule, State};

/// About how many events a plan brings per unit time.
pub(crate) fn event_rate(model: &Model, plan: &[Schedule]) -> f64 {
    let tests = model.people.iter().zip(plan).map(|(person, schedule)| {
        let (s, c) = (schedule.screen_rate, schedule.retest_rate);
        // A fast retest soon ends the label that calls for it, unless the person is infected.
        if s == 0.0 { 0.0 } else { s.max(c * person.prevalence()) }
    });
    model.events_per_time(tests.sum())
}

/// One person's events per unit time.
pub(super) struct OwnEvents {
    pub changes: f64,
    pub meetings: f64,
}

/// Solves a person's four states as if a quarter of their contacts were infectious.
pub(super) fn own_events(setup: &Setup, index: usize) -> OwnEvents {
    let Setup { model, plan, warmup, horizon, .. } = *setup;
    let (person, schedule) = (model.people[index], &plan[index]);
    let reach = model.spread().map_or(0.0, |spread| spread.rate * spread.graph.strength(index));
    // No stay outlasts the run, which also keeps every rate above 0.
    let least = (warmup + horizon).recip().clamp(1e-30, 1e30);
    let (lambda, mu) = (person.infection_rate + least, person.recovery_rate + least);
    let force = lambda + reach / 4.0;
    let [false_alarm, find, clear, lose] =
        State::ALL.map(|state| model.tests.flip_rate(schedule, state));
    let (clear, lose) = (clear + least, lose + least);
    // The states form a ring. Each one's share is the sum over the trees that lead to it.
    let onward = [force, find, mu, clear];
    let back = [false_alarm, mu, lose, lambda];
    let [healthy, missed, found, stale] = [0, 1, 2, 3].map(|root| {
        let tree = |cut| (1..4).map(move |k| if k <= cut { back } else { onward }[(root + k) % 4]);
        (0..4).map(|cut| tree(cut).product::<f64>()).sum::<f64>()
    });
    let shares = [healthy, missed, found, stale];
    let total: f64 = shares.iter().sum();
    let changes: f64 = (0..4).map(|k| shares[k] * (onward[k] + back[k])).sum();
    OwnEvents { changes: changes / total, meetings: reach * missed / total }
}
