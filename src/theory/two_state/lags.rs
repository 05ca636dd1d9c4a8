//! Quantiles of the length of an episode of a wrong label, pooled over people. Each person's
//! episodes are exponential, so the pool is a mixture of exponentials.

use super::poisson;
use crate::model::{Averages, Lag, Person, Schedule, Spell, TestsDone, TwoState};
use crate::numeric::{par_sum, solve_rising};
use crate::theory::prediction::{LagLengths, UNKNOWN_LENGTHS};

/// One exponential component of the mixture.
#[derive(Clone, Copy)]
struct Component {
    /// At which its episodes end.
    rate: f64,
    /// Its episodes per unit time. NaN if the time spent in them is not known.
    frequency: f64,
}

/// The lengths at [`Lag::QUANTILES`]: NaN without episodes, and `None` if they are not known.
pub(super) fn quantiles(
    model: &TwoState,
    plan: &[Schedule],
    people: &[Averages],
    lag: Lag,
) -> Option<LagLengths> {
    let mut mixture: Vec<Component> = Vec::new();
    let mut surely_has_episodes = false;
    for ((person, schedule), averages) in model.people.iter().zip(plan).zip(people) {
        let share = match lag {
            Lag::Missed => averages.missed,
            Lag::Stale => averages.stale,
        };
        if share == 0.0 {
            continue;
        }
        let rate = ending_rate(model, person, &schedule.done_by(person), lag)?;
        if rate == 0.0 {
            continue;
        }
        // The share is NaN in a cluster that is not solved.
        surely_has_episodes |= share > 0.0 || person.infection_rate > 0.0;

        let frequency = share * rate;
        match mixture.last_mut() {
            Some(last) if last.rate == rate => last.frequency += frequency,
            _ => mixture.push(Component { rate, frequency }),
        }
    }

    match mixture[..] {
        [] => Some(UNKNOWN_LENGTHS),
        // With one rate, it does not matter who has the episodes.
        [only] => surely_has_episodes
            .then(|| Lag::QUANTILES.map(|quantile| cumulative_hazard(quantile) / only.rate)),
        _ if mixture.iter().any(|component| component.frequency.is_nan()) => None,
        _ => Some(Lag::QUANTILES.map(|quantile| mixture_quantile(&mixture, quantile))),
    }
}

/// `None` unless both ways for an episode to end are memoryless: a change of truth, and a test.
fn ending_rate(model: &TwoState, person: &Person, done: &TestsDone, lag: Lag) -> Option<f64> {
    let state = lag.state();
    let spell = if state.infected() { model.spells.infected } else { model.spells.healthy };
    let truth_is_memoryless =
        spell == Spell::Exponential || person.leaving_rate(state.infected()) == 0.0;
    let tests_are_memoryless =
        done.rate(state.labelled()) == 0.0 || model.tests.are_instant_poisson();
    (truth_is_memoryless && tests_are_memoryless)
        .then(|| poisson::ending_rate(person, done, &model.tests, lag))
}

/// The cumulative hazard by which this share of the episodes has ended.
fn cumulative_hazard(quantile: f64) -> f64 {
    -libm::log1p(-quantile)
}

fn mixture_quantile(mixture: &[Component], quantile: f64) -> f64 {
    let frequency: f64 = par_sum(mixture, |component| component.frequency);
    let hazard_until = |length: f64| {
        let outlasting: f64 =
            par_sum(mixture, |component| component.frequency * libm::exp(-component.rate * length));
        libm::log(frequency / outlasting)
    };

    // The first guess is the quantile of one exponential at the mean rate.
    let hazard = cumulative_hazard(quantile);
    let weighted_rates: f64 = par_sum(mixture, |component| component.frequency * component.rate);
    let first_guess = hazard * frequency / weighted_rates;
    solve_rising(hazard, first_guess, hazard_until).unwrap_or(f64::NAN)
}
