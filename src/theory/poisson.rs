//! The paper's model: one person, exponential spells, instant Poisson tests.

use crate::model::{Averages, Lag, Person, Schedule, State, Tests};

/// The long-run share of each [`State`], as reached from a healthy start.
pub(crate) fn shares(person: &Person, schedule: &Schedule, tests: &Tests) -> [f64; 4] {
    let (lambda, mu) = (person.infection_rate, person.recovery_rate);
    let (healthy, infected) = (mu / (lambda + mu), lambda / (lambda + mu));
    // Shares have no time unit, so it is free to be one in which products of rates do not vanish.
    let fastest = lambda.max(mu).max(schedule.screen_rate).max(schedule.retest_rate);
    let unit = if fastest < 1e-50 { fastest } else { 1.0 };
    let (lambda, mu) = (lambda / unit, mu / unit);
    let [up0, up1, down0, down1] = State::ALL.map(|state| tests.flip_rate(schedule, state) / unit);
    // Sums over the chain's spanning trees: nothing is subtracted, so rare states stay accurate.
    let (up, down) = (mu * up0 + lambda * up1, mu * down0 + lambda * down1);
    let (turn0, turn1) = (up0 + down0, up1 + down1);
    let total = up + down + turn0 * turn1;
    if up == 0.0 && schedule.starts_labelled() {
        return [0.0, 0.0, healthy, infected];
    }
    if total == 0.0 {
        // No test ever changes the label, so it stays as it began.
        return [healthy, infected, 0.0, 0.0];
    }
    [
        healthy * (down + down0 * turn1) / total,
        infected * (down + down1 * turn0) / total,
        healthy * (up + up0 * turn1) / total,
        infected * (up + up1 * turn0) / total,
    ]
}

/// [`shares`] for someone whom contacts infect at the steady rate `exposure` while they are free.
/// `flips` holds the rate at which tests change the label in each [`State`].
#[inline]
pub(crate) fn exposed_shares(
    person: &Person,
    flips: [f64; 4],
    starts_labelled: bool,
    exposure: f64,
) -> [f64; 4] {
    let (lambda, mu) = (person.infection_rate, person.recovery_rate);
    let (caught, [up0, up1, down0, down1]) = (lambda + exposure, flips);
    let freed = down0 * (mu + down1) + down1 * lambda;
    let mut weights = [
        mu * (freed + down0 * up1),
        caught * freed + down1 * lambda * up0,
        mu * (up0 * (mu + up1 + down1) + up1 * caught),
        up1 * caught * (lambda + down0) + lambda * up0 * (mu + up1),
    ];
    if weights == [0.0; 4] {
        weights = if starts_labelled { [0.0, 0.0, mu, lambda] } else { [mu, caught, 0.0, 0.0] };
    }
    let scale = 1.0 / weights.iter().sum::<f64>();
    weights.map(|weight| weight * scale)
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
    Averages::from_shares(shares, [age(Lag::Missed), age(Lag::Stale)], done)
}

pub(crate) fn averages(person: &Person, schedule: &Schedule, tests: &Tests) -> Averages {
    from_shares(shares(person, schedule, tests), person, schedule, tests)
}
