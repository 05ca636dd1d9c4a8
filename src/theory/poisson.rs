//! The paper's model: one person, exponential spells, instant Poisson tests.

use crate::model::{Averages, Lag, Person, Schedule, Tests};

/// The long-run share of each `State`, as reached from a healthy start.
pub(crate) fn shares(person: &Person, schedule: &Schedule, tests: &Tests) -> [f64; 4] {
    person.long_run_shares(tests.flip_rates(schedule), schedule.starts_labelled(), 0.0).to_array()
}

/// The rate at which an episode of a wrong label ends. Contacts do not change it.
pub(crate) fn ending_rate(person: &Person, schedule: &Schedule, tests: &Tests, lag: Lag) -> f64 {
    let by_itself = match lag {
        Lag::Missed => person.recovery_rate,
        Lag::Stale => person.infection_rate,
    };
    by_itself + tests.flip_rate(schedule, lag.state())
}

/// Every average of a person who spends `shares` of the time in each state.
pub(crate) fn from_shares(
    shares: [f64; 4],
    person: &Person,
    schedule: &Schedule,
    tests: &Tests,
) -> Averages {
    let age = |lag: Lag| match shares[lag.state() as usize] {
        0.0 => 0.0,
        share => share / ending_rate(person, schedule, tests, lag),
    };
    let [healthy, missed, stale, found] = shares;
    let done = schedule.screen_rate * (healthy + missed) + schedule.retest_rate * (stale + found);
    let infections = (missed + found) * person.recovery_rate;
    Averages {
        infections,
        ..Averages::from_shares(shares.into(), crate::model::PerLag::from_fn(age), done)
    }
}

pub(crate) fn averages(person: &Person, schedule: &Schedule, tests: &Tests) -> Averages {
    from_shares(shares(person, schedule, tests), person, schedule, tests)
}
