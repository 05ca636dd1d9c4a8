//! Rough counts of events, from the rates alone. They choose an engine and size its work, and no
//! result comes from them.

use crate::model::{Model, PerState, Person, Schedule, TwoState};

/// About how many events a plan brings per unit time. An empty plan tests no one.
pub(crate) fn event_rate(model: &Model, plan: &[Schedule]) -> f64 {
    let nearest = model.nearest_two_state();
    let tests = nearest.people.iter().zip(plan).map(|(person, schedule)| {
        let (s, c) = (schedule.screen_rate, schedule.retest_rate);
        // A fast retest soon ends the label that calls for it, unless the person is infected.
        if s == 0.0 { 0.0 } else { s.max(c * person.prevalence()) }
    });
    let arrivals: f64 = model.people.iter().map(|person| person.turnover_rate).sum();
    let stages = (model.illness.stages.len() - 2) as f64
        * nearest.people.iter().map(Person::incidence).sum::<f64>();
    nearest.events_per_time(tests.sum()) + arrivals + stages + repeated_reports(model, &nearest)
}

/// Someone whose symptoms outlast a timed isolation reports again, and is isolated again.
fn repeated_reports(model: &Model, nearest: &TwoState) -> f64 {
    let Some(length) = model.isolation.length else { return 0.0 };
    let illness = &model.illness;
    let reporting_rate =
        illness.mean_while_infected(&model.people[0], |stage| illness.stages[stage].reporting_rate);
    let infected: f64 = nearest.people.iter().map(Person::prevalence).sum();
    2.0 * infected / (reporting_rate.recip() + length)
}

/// One person's events per unit time.
pub(crate) struct OwnEvents {
    pub changes: f64,
    pub meetings: f64,
}

impl OwnEvents {
    /// For someone who spends `shares` of the time in each state, and meets others at `reach`.
    pub fn new(person: &Person, flips: PerState, shares: PerState, reach: f64) -> Self {
        let PerState { missed, found, .. } = shares;
        let labels: f64 = PerState::from_fn(|state| shares[state] * flips[state]).total();
        Self {
            changes: 2.0 * (missed + found) * person.recovery_rate + labels,
            meetings: reach * missed,
        }
    }

    /// As if a quarter of the person's contacts were infectious.
    pub(super) fn guess(model: &TwoState, schedule: &Schedule, index: usize) -> Self {
        let (person, flips) = (&model.people[index], model.tests.flip_rates(schedule));
        let reach = model.spread().map_or(0.0, |spread| spread.rate * spread.graph.strength(index));
        Self::new(
            person,
            flips,
            person.long_run_shares(flips, schedule.starts_labelled(), reach / 4.0),
            reach,
        )
    }
}
