//! Quantiles of the length of an episode of a wrong label, pooled over people.

use super::poisson;
use crate::model::{Averages, Lag, Model, Person, Schedule, Spell, Timing};
use rayon::prelude::*;

const CHUNK: usize = 4096;

/// Exponential episodes that end at `rate`, and how often they happen.
#[derive(Clone, Copy)]
struct Episodes {
    rate: f64,
    frequency: f64,
}

/// The lengths at [`Lag::QUANTILES`]: NaN without episodes, and `None` if they are not known.
pub(super) fn quantiles(
    model: &Model,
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
fn ending_rate(model: &Model, person: &Person, schedule: &Schedule, lag: Lag) -> Option<f64> {
    let (spell, by_itself) = match lag {
        Lag::Missed => (model.spells.infected, person.recovery_rate),
        Lag::Stale => (model.spells.healthy, person.infection_rate),
    };
    let tests = &model.tests;
    let untested = schedule.rate(lag.state().labelled()) == 0.0;
    let at_random = tests.timing == Timing::Poisson && tests.delay == 0.0;
    ((spell == Spell::Exponential || by_itself == 0.0) && (untested || at_random))
        .then(|| poisson::ending_rate(person, schedule, tests, lag))
}

/// Newton's method on the logarithm of the share that lasts longer, which is convex.
fn quantile(mixture: &[Episodes], q: f64) -> f64 {
    let total: f64 = mixture.iter().map(|episodes| episodes.frequency).sum();
    let flux: f64 = mixture.iter().map(|episodes| episodes.frequency * episodes.rate).sum();
    let shortest = -libm::log1p(-q) * total / flux;
    let mut length = shortest;
    if mixture.len() > CHUNK {
        // A sample's quantile saves most of the passes over everyone.
        let sample: Vec<Episodes> = mixture.iter().copied().step_by(61).collect();
        length = length.max(quantile(&sample, q));
    }
    for _ in 0..200 {
        let (lasting, ending) = survivors(mixture, length);
        let step = libm::log(lasting / (total * (1.0 - q))) * lasting / ending;
        length = shortest.max(length + step);
        if step.abs() <= 1e-7 * length {
            break;
        }
    }
    length
}

/// How often an episode outlasts `length`, and how fast that falls.
fn survivors(mixture: &[Episodes], length: f64) -> (f64, f64) {
    let add = |a: (f64, f64), b: (f64, f64)| (a.0 + b.0, a.1 + b.1);
    let of_chunk = |chunk: &[Episodes]| {
        let each = chunk.iter().map(|&Episodes { rate, frequency }| {
            let lasting = frequency * libm::exp(-rate * length);
            (lasting, lasting * rate)
        });
        each.fold((0.0, 0.0), add)
    };
    if mixture.len() <= CHUNK {
        return of_chunk(mixture);
    }
    let chunks: Vec<_> = mixture.par_chunks(CHUNK).map(of_chunk).collect();
    chunks.into_iter().fold((0.0, 0.0), add)
}
