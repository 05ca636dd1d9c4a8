//! Rough counts of events, from the rates alone. They choose an engine and size its work, and no
//! result comes from them.

use crate::model::{Model, PerState, Person, Schedule, TwoState};

/// About how many events a plan brings per unit time. An empty plan tests no one.
pub(crate) fn event_rate(model: &Model, plan: &[Schedule]) -> f64 {
    let nearest = model.nearest_two_state();
    let tests: f64 =
        nearest.people.iter().zip(plan).map(|(person, schedule)| test_rate(person, schedule)).sum();
    let arrivals: f64 = model.people.iter().map(|person| person.turnover_rate).sum();

    // Each infection may pass through the stages that a two-state model lacks.
    let extra_stages = model.illness.stages.len() - 2;
    let infections: f64 = nearest.people.iter().map(Person::incidence).sum();
    let stage_changes = extra_stages as f64 * infections;

    let two_state_events = model.timescale(&nearest).events_per_time(&nearest.tests, tests);
    two_state_events + arrivals + stage_changes + repeated_reports(model, &nearest)
}

fn test_rate(person: &Person, schedule: &Schedule) -> f64 {
    let done = schedule.done_by(person);
    if done.screen_rate == 0.0 {
        return 0.0;
    }
    // A fast retest soon ends the label that calls for it, unless the person is infected.
    done.screen_rate.max(done.retest_rate * person.prevalence())
}

/// Someone whose symptoms outlast a timed isolation reports again, and is isolated again. Each
/// such cycle is two events.
fn repeated_reports(model: &Model, nearest: &TwoState) -> f64 {
    let Some(length) = model.isolation.length else { return 0.0 };

    let illness = &model.illness;
    let reporting_rate = illness.mean_reporting_rate(&model.people[0]);
    let infected: f64 = nearest.people.iter().map(Person::prevalence).sum();
    2.0 * infected / (reporting_rate.recip() + length)
}

/// One person's events per unit time.
pub(crate) struct OwnEvents {
    /// Infections, recoveries and changes of label.
    pub changes: f64,
    pub meetings: f64,
}

impl OwnEvents {
    /// For someone who spends `shares` of the time in each state, and meets others at
    /// `meeting_rate` while missed.
    pub fn new(person: &Person, flip_rates: PerState, shares: PerState, meeting_rate: f64) -> Self {
        // There are as many infections as recoveries.
        let illness_changes = 2.0 * (shares.missed + shares.found) * person.recovery_rate;
        let label_changes = PerState::from_fn(|state| shares[state] * flip_rates[state]).total();
        Self { changes: illness_changes + label_changes, meetings: meeting_rate * shares.missed }
    }

    /// As if a quarter of the person's contacts were infectious.
    pub(super) fn guess(model: &TwoState, schedule: &Schedule, index: usize) -> Self {
        let person = &model.people[index];
        let flip_rates = model.tests.flip_rates(&schedule.done_by(person));
        let meeting_rate =
            model.spread().map_or(0.0, |contacts| contacts.rate * contacts.graph.strength(index));

        let exposure = meeting_rate / 4.0;
        let shares = person.long_run_shares(flip_rates, schedule.starts_labelled(), exposure);
        Self::new(person, flip_rates, shares, meeting_rate)
    }
}
