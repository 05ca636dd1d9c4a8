//! One person's running sums. They are few and small, as there may be millions of people.

use crate::model::{Averages, Metric, PerLag};
use crate::study::statistics::{EstimatedMean, ReproducibleSum, SampleSums};
use serde::{Deserialize, Serialize};

/// Squares that were rounded to 16 digits resolve a spread to about 7.
const RESOLUTION: f64 = 1e-7;

type Sum = ReproducibleSum<3>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PersonSums {
    values: SumPerMetric,
    squares: SumPerMetric,
    /// The variance of any weighted sum of the two errors needs it.
    missed_times_stale: Sum,
}

/// A sum for each metric that is measured for one person.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct SumPerMetric {
    missed: Sum,
    stale: Sum,
    /// Δ^s, the age of incorrect information.
    age: Sum,
    infected: Sum,
}

impl SumPerMetric {
    /// Adds a function of each of a person's metrics.
    fn add(&mut self, person: &Averages, function: impl Fn(f64) -> f64) {
        self.missed.add(function(person.missed));
        self.stale.add(function(person.stale));
        self.age.add(function(person.missed_age + person.stale_age));
        self.infected.add(function(person.infected));
    }

    fn merge(&mut self, other: &Self) {
        self.missed.merge(other.missed);
        self.stale.merge(other.stale);
        self.age.merge(other.age);
        self.infected.merge(other.infected);
    }
}

impl PersonSums {
    pub(super) fn add(&mut self, person: &Averages) {
        self.values.add(person, |value| value);
        self.squares.add(person, |value| value * value);
        self.missed_times_stale.add(person.missed * person.stale);
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.values.merge(&other.values);
        self.squares.merge(&other.squares);
        self.missed_times_stale.merge(other.missed_times_stale);
    }

    /// Unknown for a metric that does not follow from these sums.
    pub fn mean(&self, metric: Metric, theta: f64, replications: u32) -> EstimatedMean {
        let Self { values, squares, .. } = self;
        let (sum, sum_of_squares) = match metric {
            Metric::Missed => (values.missed.total(), squares.missed.total()),
            Metric::Stale => (values.stale.total(), squares.stale.total()),
            Metric::DeltaS => (values.age.total(), squares.age.total()),
            Metric::Infected => (values.infected.total(), squares.infected.total()),
            Metric::Delta => self.weighted_error(PerLag { missed: theta, stale: 1.0 - theta }),
            Metric::DeltaE => self.weighted_error(PerLag { missed: 1.0, stale: 1.0 }),
            _ => return EstimatedMean::UNKNOWN,
        };
        let squared_deviations = sum_of_squares - sum * sum / f64::from(replications);
        EstimatedMean::new(SampleSums { count: replications, sum, squared_deviations }, RESOLUTION)
    }

    /// The sum, and the sum of squares, of the two errors added with these weights.
    fn weighted_error(&self, weights: PerLag) -> (f64, f64) {
        let PerLag { missed, stale } = weights;
        let sum = missed * self.values.missed.total() + stale * self.values.stale.total();
        let sum_of_squares = missed * missed * self.squares.missed.total()
            + 2.0 * missed * stale * self.missed_times_stale.total()
            + stale * stale * self.squares.stale.total();
        (sum, sum_of_squares)
    }
}
