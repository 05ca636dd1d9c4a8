//! The sample mean and its standard error, from running sums of values and of their squares.

use super::compensated::{compensated_sum, exact_product};
use super::reproducible_sum::ReproducibleSum;
use serde::{Deserialize, Serialize};

/// Dekker's split leaves this many low bits to the second half of a number.
const LOW_HALF_BITS: u32 = 27;

/// A mean over replications, with its standard error. Either is NaN where it does not exist.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EstimatedMean {
    pub value: f64,
    pub std_error: f64,
}

/// What a [`EstimatedMean`] is computed from.
pub(crate) struct SampleSums {
    pub count: u32,
    pub sum: f64,
    /// The sum of the squared distances from the mean.
    pub squared_deviations: f64,
}

impl SampleSums {
    pub fn of(values: impl Iterator<Item = f64> + Clone) -> Self {
        let count = values.clone().count() as u32;
        let sum = compensated_sum(values.clone());
        let deviations = values.map(|value| value - sum / f64::from(count));
        let squared_deviations = compensated_sum(deviations.map(|deviation| deviation * deviation));
        Self { count, sum, squared_deviations }
    }
}

impl EstimatedMean {
    pub const UNKNOWN: Self = Self { value: f64::NAN, std_error: f64::NAN };
    /// The resolution of sums that were not rounded before their terms cancelled.
    pub const FINE_RESOLUTION: f64 = 1e-10;

    /// A standard deviation below `resolution` times the mean is put down to rounding, and is 0.
    pub fn new(sums: SampleSums, resolution: f64) -> Self {
        let count = f64::from(sums.count);
        let value = sums.sum / count;
        let variance = sums.squared_deviations / (count - 1.0);
        let rounding = resolution * value;
        let std_error = if sums.count < 2 {
            f64::NAN
        } else if variance <= rounding * rounding {
            0.0
        } else {
            (variance / count).sqrt()
        };
        Self { value, std_error }
    }
}

/// The sums of a metric and of its square, precise enough to tell a tiny spread from rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Moments {
    values: ReproducibleSum<4>,
    squares: ReproducibleSum<5>,
}

impl Moments {
    pub fn add(&mut self, value: f64) {
        self.values.add(value);

        // Dekker's split, as the products of the halves are exact.
        let high = f64::from_bits(value.to_bits() >> LOW_HALF_BITS << LOW_HALF_BITS);
        let low = value - high;
        self.squares.add(high * high);
        self.squares.add(2.0 * high * low);
        self.squares.add(low * low);
    }

    pub fn merge(&mut self, other: &Self) {
        self.values.merge(other.values);
        self.squares.merge(other.squares);
    }

    /// `count` is the number of values that were added.
    pub fn mean(&self, count: u32) -> EstimatedMean {
        let n = f64::from(count);
        let sum = self.values.total();
        let mean = sum / n;

        // For n values x whose rounded mean is m, Σ(x − m)² = (Σx² − m·Σx) − m·(Σx − n·m). Nothing
        // is rounded until the terms within each bracket have cancelled.
        let less_mean_times_sum = self.values.terms().flat_map(|term| exact_product(-mean, term));
        let first_bracket = compensated_sum(self.squares.terms().chain(less_mean_times_sum));
        let second_bracket = compensated_sum(self.values.terms().chain(exact_product(-n, mean)));
        let squared_deviations = first_bracket - mean * second_bracket;

        EstimatedMean::new(
            SampleSums { count, sum, squared_deviations },
            EstimatedMean::FINE_RESOLUTION,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::streams::{Purpose, Streams};
    use rand::RngExt;
    use rand::seq::SliceRandom;

    fn moments(values: &[f64]) -> Moments {
        let mut moments = Moments::default();
        for &value in values {
            moments.add(value);
        }
        moments
    }

    #[test]
    fn order_and_grouping_change_no_bit() {
        let mut stream = Streams::new(1).get(Purpose::Illness, 0, 0);
        for orders_of_magnitude in [1.0, 20.0, 200.0] {
            let draw = |_| libm::exp10(orders_of_magnitude * (stream.random::<f64>() - 0.5));
            let mut values: Vec<f64> = (0..500).map(draw).collect();
            let plain_sum: f64 = values.iter().sum();
            let whole = moments(&values);
            assert!((whole.values.total() / plain_sum - 1.0).abs() < 1e-14);

            values.shuffle(&mut stream);
            let mut merged = Moments::default();
            for chunk in values.chunks(7) {
                merged.merge(&moments(chunk));
            }
            assert_eq!(merged, whole);
        }
    }

    #[test]
    fn a_tiny_spread_is_measured_and_rounding_is_not() {
        for (base, step) in [(0.0, 1.0), (0.7, 1e-9), (1e-20, 1e-25), (1e12, 1e4)] {
            // 1, 2, 3, 4, 5 have mean 3 and standard error √½.
            let values = [1.0, 2.0, 3.0, 4.0, 5.0].map(|steps| base + steps * step);
            let mean = moments(&values).mean(5);
            assert!((mean.value / (base + 3.0 * step) - 1.0).abs() < 1e-15);
            assert!(
                (mean.std_error / step / 0.5_f64.sqrt() - 1.0).abs() < 1e-6,
                "{base}: {mean:?}"
            );
        }
        assert_eq!(moments(&[0.3, 0.1 + 0.2, 0.3]).mean(3).std_error, 0.0);
    }

    #[test]
    fn a_mean_or_an_error_that_does_not_exist_is_nan() {
        assert!(moments(&[0.5]).mean(1).std_error.is_nan());
        assert!(moments(&[0.5, f64::INFINITY, 2.0]).mean(3).value.is_nan());
        assert!(moments(&[]).mean(0).value.is_nan());
    }
}
