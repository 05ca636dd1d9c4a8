mod beyond;
mod networks;
mod paper;

use super::Prediction;
use super::predict::two_state as predict;
use crate::model::{Averages, Contacts, Graph, Metric, Person, Schedule, Spells, Tests, TwoState};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::sync::Arc;

#[track_caller]
fn assert_close(got: f64, expected: f64, share: f64) {
    let close = got == expected || (got - expected).abs() <= share * expected.abs();
    assert!(close, "got {got:e}, expected {expected:e}");
}

#[track_caller]
fn assert_alike(got: &Averages, expected: &Averages, share: f64) {
    for &metric in Metric::ALL
        .iter()
        .filter(|&&metric| !matches!(metric, Metric::BothInfected | Metric::Infections))
    {
        assert_close(got.metric(metric, 0.5), expected.metric(metric, 0.5), share);
    }
}

/// Seeded rates, spread evenly over `decades` orders of magnitude round 1.
fn random_rates<const N: usize>(cases: usize, decades: f64) -> impl Iterator<Item = [f64; N]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let mut rate = move || libm::exp10(decades * (random.random::<f64>() - 0.5));
    (0..cases).map(move |_| std::array::from_fn(|_| rate()))
}

fn person(lambda: f64, mu: f64) -> Person {
    Person::new(lambda, mu).unwrap()
}

fn noisy(false_positive: f64, false_negative: f64) -> Tests {
    Tests { false_positive, false_negative, ..Tests::default() }
}

/// The people of the paper's experiments.
fn papers_people(size: i32) -> TwoState {
    let share = |ratio: f64, k| ratio.powi(k) / (1..=size).map(|k| ratio.powi(k)).sum::<f64>();
    model((1..=size).map(|k| person(6.0 * share(0.9, k), 4.0 * share(1.1, k))))
}

fn model(people: impl IntoIterator<Item = Person>) -> TwoState {
    let people = people.into_iter().collect();
    TwoState { people, spells: Spells::default(), contacts: None, tests: Tests::default() }
}

fn linked(model: TwoState, rate: f64, pairs: &[[u32; 2]], weights: Option<&[f64]>) -> TwoState {
    let graph = Arc::new(Graph::new(model.people.len(), pairs, weights));
    TwoState { contacts: Some(Contacts { rate, graph }), ..model }
}

fn all_pairs(people: std::ops::Range<u32>) -> Vec<[u32; 2]> {
    people.clone().flat_map(|a| (a + 1..people.end).map(move |b| [a, b])).collect()
}

fn with_rates(model: &TwoState, s: f64, c: f64) -> Prediction {
    predict(model, &vec![Schedule::rates(s, c); model.people.len()])
}

#[track_caller]
fn assert_means(prediction: &Prediction, expected: &[(Metric, f64)]) {
    let mean =
        prediction.people.iter().copied().sum::<Averages>().as_reported(prediction.people.len());
    for &(metric, value) in expected {
        let both = metric == Metric::BothInfected;
        let got = if both { prediction.both_infected } else { mean.metric(metric, 0.5) };
        assert_close(got, value, 1e-9);
    }
}

/// Each state's chance from the joint start of the first cluster. Rare states lose digits.
fn joint_chances(prediction: &Prediction) -> Vec<f64> {
    let cumulative = &prediction.start.joint[0].cumulative;
    let before = std::iter::once(&0.0).chain(cumulative.iter());
    cumulative.iter().zip(before).map(|(after, before)| after - before).collect()
}
