//! Quantiles of the length of an episode of a wrong label, pooled over people.

use super::poisson;
use crate::model::{Averages, Lag, Person, Schedule, Spell, TwoState};
use crate::numeric::{par_sum, solve_rising};

/// Exponential episodes that end at `rate`, and how often they happen.
#[derive(Clone, Copy)]
struct Episodes {
    rate: f64,
    frequency: f64,
}

/// The lengths at [`Lag::QUANTILES`]: NaN without episodes, and `None` if they are not known.
pub(super) fn quantiles(
    model: &TwoState,
    plan: &[Schedule],
    people: &[Averages],
    lag: Lag,
) -> Option<[f64; 3]> {
    let mut mixture: Vec<Episodes> = Vec::new();
    let mut some_happen = false;
    for ((person, schedule), averages) in model.people.iter().zip(plan).zip(people) {
        let share = [averages.missed, averages.stale][lag as usize];
        if share == 0.0 {
            continue;
        }
        let rate = ending_rate(model, person, schedule, lag)?;
        if rate == 0.0 {
            continue;
        }
        some_happen |= share > 0.0 || person.infection_rate > 0.0;
        match mixture.last_mut() {
            Some(last) if last.rate == rate => last.frequency += share * rate,
            _ => mixture.push(Episodes { rate, frequency: share * rate }),
        }
    }
    match mixture[..] {
        [] => Some([f64::NAN; 3]),
        // With one rate, it does not matter who has the episodes.
        [only] => some_happen.then(|| Lag::QUANTILES.map(|q| -libm::log1p(-q) / only.rate)),
        _ if mixture.iter().any(|episodes| episodes.frequency.is_nan()) => None,
        _ => Some(Lag::QUANTILES.map(|q| quantile(&mixture, q))),
    }
}

/// `None` unless both ways for an episode to end are memoryless.
fn ending_rate(model: &TwoState, person: &Person, schedule: &Schedule, lag: Lag) -> Option<f64> {
    let (spell, by_itself) = match lag {
        Lag::Missed => (model.spells.infected, person.recovery_rate),
        Lag::Stale => (model.spells.healthy, person.infection_rate),
    };
    let tests = &model.tests;
    let untested = schedule.rate(lag.state().labelled()) == 0.0;
    let at_random = tests.are_instant_poisson();
    ((spell == Spell::Exponential || by_itself == 0.0) && (untested || at_random))
        .then(|| poisson::ending_rate(person, schedule, tests, lag))
}

fn quantile(mixture: &[Episodes], q: f64) -> f64 {
    let all: f64 = par_sum(mixture, |each| each.frequency);
    let flux: f64 = par_sum(mixture, |each| each.frequency * each.rate);
    let lasting =
        |length: f64| par_sum(mixture, |each| each.frequency * libm::exp(-each.rate * length));
    let hazard = -libm::log1p(-q);
    solve_rising(hazard, hazard * all / flux, |length| libm::log(all / lasting(length)))
        .unwrap_or(f64::NAN)
}
