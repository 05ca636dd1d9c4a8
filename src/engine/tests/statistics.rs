//! Turns batches into estimates, and compares those within their standard errors.

use crate::engine::{Batch, HeadCount, LagHistograms};
use crate::model::{Averages, Lag, Metric, PopulationAverages};
use crate::theory::Prediction;

/// Standard errors allowed. The tests make several thousand comparisons.
const LIMIT: f64 = 4.8;

const METRICS: [Metric; 8] = [
    Metric::Missed,
    Metric::Stale,
    Metric::Infected,
    Metric::Isolated,
    Metric::DeltaSMissed,
    Metric::DeltaSStale,
    Metric::Tests,
    Metric::Infections,
];
/// How many people's own numbers are compared.
const COMPARED_PEOPLE: usize = 6;
/// How many of the [`numbers`] are about the whole population. They come first.
pub(super) const POPULATION_NUMBERS: usize = 3 + METRICS.len();

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub mean: f64,
    /// The squared standard error.
    pub variance: f64,
}

impl Estimate {
    pub fn exact(mean: f64) -> Self {
        Self { mean, variance: 0.0 }
    }

    fn of_sample(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let sum_of_squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self { mean, variance: sum_of_squares / count / (count - 1.0) }
    }
}

/// What is compared: the drift, the whole population's metrics, and those of the first few people.
fn numbers(whole: PopulationAverages, drift: HeadCount, people: &[Averages]) -> Vec<f64> {
    let mut numbers = vec![drift.infected as f64, drift.isolated as f64, whole.both_infected];
    for averages in std::iter::once(&whole.mean).chain(people.iter().take(COMPARED_PEOPLE)) {
        numbers.extend(METRICS.map(|metric| averages.metric(metric, 0.5)));
    }
    numbers
}

/// Each of the [`numbers`], over the replications of a batch.
pub(super) fn simulated(batch: &Batch) -> Vec<Estimate> {
    let rows: Vec<_> =
        batch.replications.iter().map(|run| numbers(run.whole, run.drift, &run.people)).collect();
    let column = |index: usize| -> Vec<f64> { rows.iter().map(|row| row[index]).collect() };
    (0..rows[0].len()).map(|index| Estimate::of_sample(&column(index))).collect()
}

/// Each of the [`numbers`], in the long run.
pub(super) fn predicted(theory: &Prediction) -> Vec<Estimate> {
    let people = &theory.people;
    let mean = people.iter().copied().sum::<Averages>().as_reported(people.len() as f64);
    let whole = PopulationAverages::new(mean, theory.both_infected);
    numbers(whole, HeadCount::default(), people).into_iter().map(Estimate::exact).collect()
}

/// The two must be independent. Infinite and unknown values must be so on both sides.
pub(super) fn assert_close(what: &str, found: Estimate, expected: Estimate) {
    let error = (found.variance + expected.variance).sqrt();
    let found = found.mean;
    let expected = expected.mean;

    let allowed = LIMIT * error + 1e-9 * expected.abs().max(1.0);
    let is_close = expected.is_finite() && (found - expected).abs() <= allowed;
    let is_same = found == expected || (found.is_nan() && expected.is_nan());
    assert!(is_close || is_same, "{what}: {found} ± {error}, not {expected}");
}

pub(super) fn assert_all_close(what: &str, found: &[Estimate], expected: &[Estimate]) {
    for (index, (&found, &expected)) in found.iter().zip(expected).enumerate() {
        assert_close(&format!("{what}, number {index}"), found, expected);
    }
}

/// The share of episodes shorter than `length`, by bisection on the quantiles.
pub(super) fn share_below(lags: &LagHistograms, lag: Lag, length: f64) -> f64 {
    let mut low = 0.0;
    let mut high = 1.0;
    for _ in 0..20 {
        let middle = (low + high) / 2.0;
        // The very shortest lengths are not resolved, and their NaN counts as shorter.
        if lags.quantile(lag, middle) >= length {
            high = middle;
        } else {
            low = middle;
        }
    }
    low
}
