//! Models, assertions and a numerical integrator that the tests share.

use crate::model::{
    Averages, Branch, Contacts, Factor, FirstCases, Graph, Grouping, HEALTHY, Illness, Metric,
    Mixing, Model, Outbreak, Person, Schedule, Spell, Spells, Stage, StageCount, Steps, Tests,
    Timing, TwoState,
};
use crate::theory::two_state::predict;
use crate::theory::{self, Ages, Prediction};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::ops::Range;
use std::sync::Arc;

#[track_caller]
pub(super) fn assert_close(got: f64, expected: f64, relative_error: f64) {
    let is_close = got == expected || (got - expected).abs() <= relative_error * expected.abs();
    assert!(is_close, "got {got:e}, expected {expected:e}");
}

/// Compares every metric of one person but infections.
#[track_caller]
pub(super) fn assert_alike(got: &Averages, expected: &Averages, relative_error: f64) {
    for &metric in Metric::ALL {
        if !matches!(metric, Metric::BothInfected | Metric::Infections | Metric::Cost) {
            assert_close(got.metric(metric, 0.5), expected.metric(metric, 0.5), relative_error);
        }
    }
}

/// Checks the values that would be reported for the whole population.
#[track_caller]
pub(super) fn assert_means(prediction: &Prediction, expected: &[(Metric, f64)]) {
    let total: Averages = prediction.people.iter().copied().sum();
    let mean = total.as_reported(prediction.people.len() as f64);
    for &(metric, value) in expected {
        let got = match metric {
            Metric::BothInfected => prediction.both_infected,
            _ => mean.metric(metric, 0.5),
        };
        assert_close(got, value, 1e-9);
    }
}

/// Seeded rates, spread evenly over `decades` orders of magnitude round 1.
pub(super) fn random_rates<const N: usize>(
    cases: usize,
    decades: f64,
) -> impl Iterator<Item = [f64; N]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let mut rate = move || libm::exp10(decades * (random.random::<f64>() - 0.5));
    (0..cases).map(move |_| std::array::from_fn(|_| rate()))
}

pub(super) fn person(infection_rate: f64, recovery_rate: f64) -> Person {
    Person::new(infection_rate, recovery_rate).unwrap()
}

pub(super) fn noisy(false_positive: f64, false_negative: f64) -> Tests {
    Tests { false_positive, false_negative, ..Tests::default() }
}

pub(super) fn periodic(tests: Tests) -> Tests {
    Tests { timing: Timing::Periodic, ..tests }
}

pub(super) fn both_spells(spell: Spell) -> Spells {
    Spells { healthy: spell, infected: spell }
}

/// The people of the paper's experiments, whose rates are geometric series with set sums.
pub(super) fn papers_people(size: i32) -> TwoState {
    let share = |ratio: f64, number: i32| {
        let total: f64 = (1..=size).map(|other| ratio.powi(other)).sum();
        ratio.powi(number) / total
    };
    model((1..=size).map(|number| person(6.0 * share(0.9, number), 4.0 * share(1.1, number))))
}

/// The paper's model of these people.
pub(super) fn model(people: impl IntoIterator<Item = Person>) -> TwoState {
    let people = people.into_iter().collect();
    TwoState { people, spells: Spells::default(), contacts: None, tests: Tests::default() }
}

/// The model with contacts between these pairs.
pub(super) fn linked(
    model: TwoState,
    rate: f64,
    pairs: &[[u32; 2]],
    weights: Option<&[f64]>,
) -> TwoState {
    let graph = Arc::new(Graph::new(model.people.len(), pairs, weights));
    TwoState { contacts: Some(Contacts { rate, graph }), ..model }
}

pub(super) fn all_pairs(people: Range<u32>) -> Vec<[u32; 2]> {
    let mut pairs = Vec::new();
    for first in people.clone() {
        pairs.extend((first + 1..people.end).map(|second| [first, second]));
    }
    pairs
}

/// So many alike people, who all mix at this rate, and have noisy tests.
pub(super) fn crowd(people: usize, person: Person, everyone: f64) -> Model {
    let alone = TwoState { tests: noisy(0.02, 0.2), ..model(vec![person; people]) };
    Model { mixing: Mixing { everyone, within_group: 0.0 }, ..Model::from(&alone) }
}

/// The model with its people in groups of these sizes, in order.
pub(super) fn in_groups(model: Model, sizes: &[usize]) -> Model {
    let of_place = (0..).zip(sizes).flat_map(|(group, &size)| vec![group; size]).collect();
    Model { groups: Some(Arc::new(Grouping::new(of_place, sizes.len()))), ..model }
}

/// The model with this susceptibility for the people in these places.
pub(super) fn with_susceptibility(
    model: Model,
    places: Range<usize>,
    susceptibility: f64,
) -> Model {
    let mut people = model.people.to_vec();
    for person in &mut people[places] {
        person.infection_rate *= susceptibility;
        person.susceptibility = susceptibility;
    }
    Model { people: people.into(), ..model }
}

/// The index of the stage that [`with_immunity`] adds.
pub(super) const IMMUNE: usize = 2;

/// The model with a stage after the infection, which ends at this rate.
pub(super) fn with_immunity(model: Model, waning_rate: f64) -> Model {
    let ill = Stage {
        rate: Some(model.people[0].recovery_rate),
        next: vec![Branch::certain(IMMUNE)],
        ..Stage::infected(Spell::Exponential)
    };
    let immune = Stage {
        rate: Some(waning_rate),
        next: vec![Branch::certain(HEALTHY)],
        ..Stage::healthy(Spell::Exponential)
    };
    let illness = Illness { stages: [Stage::healthy(Spell::Exponential), ill, immune].into() };
    let mut assay = model.default_assay().clone();
    assay.errors = [assay.errors[0], assay.errors[1], assay.errors[0]].into();
    Model { illness, assays: [assay].into(), ..model }
}

/// For everyone.
pub(super) fn factor(from: &[f64], values: &[f64], period: Option<f64>) -> Factor {
    Factor { steps: Arc::new(Steps::new(from, values, period)), groups: None }
}

/// With `counts` of random first cases in the stages from the first on, and no warm-up.
pub(super) fn outbreak(counts: &[usize], horizon: f64) -> Outbreak {
    let by_stage = (1..).zip(counts).map(|(stage, &count)| StageCount { stage, count }).collect();
    Outbreak { first_cases: FirstCases { by_stage, named: None }, warmup: 0.0, horizon }
}

/// The same schedule for everyone.
pub(super) fn plan(model: &Model, schedule: Schedule) -> Vec<Schedule> {
    vec![schedule; model.people.len()]
}

/// The long run when everyone is tested at the same rates.
pub(super) fn with_rates(model: &TwoState, screen_rate: f64, retest_rate: f64) -> Prediction {
    predict(model, &vec![Schedule::rates(screen_rate, retest_rate); model.people.len()])
}

/// One person's long run, with the ages.
pub(super) fn averages(
    person: &Person,
    schedule: &Schedule,
    spells: &Spells,
    tests: &Tests,
) -> Averages {
    theory::averages(person, schedule, spells, tests, Ages::Wanted)
}

/// Solves y′ = slope(y) until `time`, by the classical Runge–Kutta method with steps of length h.
pub(super) fn runge_kutta<const N: usize>(
    mut y: [f64; N],
    time: f64,
    steps: u32,
    slope: impl Fn([f64; N]) -> [f64; N],
) -> [f64; N] {
    let h = time / f64::from(steps);
    let ahead = |y: [f64; N], k: [f64; N], h: f64| std::array::from_fn(|i| y[i] + h * k[i]);
    for _ in 0..steps {
        let k1 = slope(y);
        let k2 = slope(ahead(y, k1, h / 2.0));
        let k3 = slope(ahead(y, k2, h / 2.0));
        let k4 = slope(ahead(y, k3, h));
        y = std::array::from_fn(|i| y[i] + h / 6.0 * (k1[i] + 2.0 * (k2[i] + k3[i]) + k4[i]));
    }
    y
}

/// The chances of a right and a wrong label, and the expected age of a wrong one.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    pub right: f64,
    pub wrong: f64,
    pub age: f64,
}

impl Moments {
    /// The places that they take in a vector for [`runge_kutta`].
    pub const COUNT: usize = 3;

    pub fn from_vector([right, wrong, age]: [f64; Self::COUNT]) -> Self {
        Self { right, wrong, age }
    }

    pub fn to_vector(self) -> [f64; Self::COUNT] {
        [self.right, self.wrong, self.age]
    }

    /// Their rates of change while the label goes wrong and comes right at these rates.
    pub fn slope(self, to_wrong: f64, to_right: f64) -> Self {
        let Self { right, wrong, age } = self;
        Self {
            right: to_right * wrong - to_wrong * right,
            wrong: to_wrong * right - to_right * wrong,
            age: wrong - to_right * age,
        }
    }
}
