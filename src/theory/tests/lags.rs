//! The quantiles of the length of an episode of a wrong label.

use super::support::{assert_close, model, periodic, person, random_rates, with_rates};
use crate::model::{Label, Lag, Person, Schedule, Spell, Spells, Tests, TwoState};
use crate::theory::two_state::predict;
use libm::{exp, log};

/// How often a person has an episode that lasts longer than `length`, by the paper's formulas.
fn frequency_beyond(person: &Person, schedule: &Schedule, lag: Lag, length: f64) -> f64 {
    let l = person.infection_rate;
    let m = person.recovery_rate;
    let s = schedule.screen_rate;
    let c = schedule.retest_rate;
    let (factor, ending_rate) = match lag {
        Lag::Missed => (c, m + s),
        Lag::Stale => (s, l + c),
    };
    let share = factor * m * l / (m + l) / (m * c + l * s + c * s);
    share * ending_rate * exp(-ending_rate * length)
}

#[test]
fn lags_are_quantiles_of_the_mixture_weighted_by_frequency() {
    for (size, decades) in [(1, 1.0), (10, 9.0), (20_000, 3.0)] {
        let mut people = Vec::new();
        let mut plan = Vec::new();
        for [l, m, s, c] in random_rates(size, decades) {
            people.push(person(l, m));
            plan.push(Schedule::rates(s, c));
        }
        let prediction = predict(&model(people.clone()), &plan);

        for &lag in Lag::ALL {
            let beyond = |length: f64| -> f64 {
                let each = people.iter().zip(&plan);
                each.map(|(person, schedule)| frequency_beyond(person, schedule, lag, length)).sum()
            };
            for (length, share_beyond) in prediction.lags[lag].into_iter().zip([0.5, 0.1, 0.01]) {
                assert_close(beyond(length) / beyond(0.0), share_beyond, 1e-10);
            }
        }
    }
}

#[test]
fn lags_are_empty_without_episodes_or_without_theory() {
    let one = model([person(1.0, 2.0)]);
    let with_periodic_tests = TwoState { tests: periodic(Tests::default()), ..one.clone() };

    let untested = predict(&with_periodic_tests, &[Schedule::untested(Label::Healthy)]);
    let [missed_median, ..] = untested.lags.missed;
    let [stale_median, ..] = untested.lags.stale;
    assert_close(missed_median, log(2.0) / 2.0, 1e-12);
    assert!(stale_median.is_nan() && untested.notes.is_empty());

    let tested = with_rates(&with_periodic_tests, 1.0, 1.0);
    assert!(tested.lags.missed.iter().chain(&tested.lags.stale).all(|length| length.is_nan()));
    assert_eq!(tested.notes.len(), 1);

    let spells = Spells { healthy: Spell::Fixed, infected: Spell::Exponential };
    let half_known = with_rates(&TwoState { spells, ..one }, 1.0, 1.0);
    let [_, missed_90th, _] = half_known.lags.missed;
    let [_, stale_90th, _] = half_known.lags.stale;
    assert_close(missed_90th, log(10.0) / 3.0, 1e-12);
    assert!(stale_90th.is_nan());
}
