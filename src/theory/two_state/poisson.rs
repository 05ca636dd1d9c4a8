//! The paper's model: one person, exponential spells, instant Poisson tests.

use crate::model::{Averages, Lag, PerLag, PerState, Person, Tests, TestsDone};

/// The long run, as reached from a healthy start.
pub(crate) fn averages(person: &Person, done: &TestsDone, tests: &Tests) -> Averages {
    from_shares(shares(person, done, tests), person, done, tests)
}

/// The long-run share of each state, as reached from a healthy start.
pub(crate) fn shares(person: &Person, done: &TestsDone, tests: &Tests) -> PerState {
    const NO_EXPOSURE: f64 = 0.0;
    person.long_run_shares(tests.flip_rates(done), done.starts_labelled(), NO_EXPOSURE)
}

/// The rate at which an episode of a wrong label ends. Contacts do not change it.
pub(super) fn ending_rate(person: &Person, done: &TestsDone, tests: &Tests, lag: Lag) -> f64 {
    person.leaving_rate(lag.state().infected()) + tests.flip_rate(done, lag.state())
}

/// Every average of a person who spends `shares` of the time in each state.
pub(super) fn from_shares(
    shares: PerState,
    person: &Person,
    done: &TestsDone,
    tests: &Tests,
) -> Averages {
    // An episode is exponential, so its mean age is its mean length.
    let ages = PerLag::from_fn(|lag| match shares[lag.state()] {
        0.0 => 0.0,
        share => share / ending_rate(person, done, tests, lag),
    });
    let infections = (shares.missed + shares.found) * person.recovery_rate;
    Averages { infections, ..Averages::from_shares(shares, ages, done.tests_with(shares)) }
}
