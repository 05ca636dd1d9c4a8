//! Fieller's interval for the ratio of two means, from paired values.
//!
//! It holds each ratio r for which Student's t test cannot tell the mean of y − r·x from 0. Those
//! lie between the roots of a quadratic, provided that it can tell the mean of x from 0.

use super::compensated::compensated_sum;
use super::moments::SampleSums;
use super::student_t;

/// The ratio of two means, with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ratio {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Ratio {
    /// `None` if the interval is unbounded, or there are fewer than two pairs.
    pub fn of_means(
        numerators: impl Iterator<Item = f64> + Clone,
        denominators: impl Iterator<Item = f64> + Clone,
    ) -> Option<Self> {
        let x = SampleSums::of(denominators.clone());
        let count = f64::from(x.count);
        let mean_x = x.sum / count;
        let value = compensated_sum(numerators.clone()) / x.sum;

        // Measured from the estimate, so that nothing cancels when y and x move together.
        let residuals = numerators.zip(denominators.clone()).map(move |(y, x)| y - value * x);
        let squares = compensated_sum(residuals.clone().map(|residual| residual * residual));
        let products = compensated_sum(
            residuals.zip(denominators).map(|(residual, x)| residual * (x - mean_x)),
        );

        // With d = r − value, the interval is where a·d² + 2b·d − c ≤ 0.
        let t = student_t::critical_value(x.count);
        let scale = t * t / (count * (count - 1.0));
        let a = mean_x * mean_x - scale * x.squared_deviations;
        let b = scale * products;
        let c = scale * squares;
        let root = (b * b + a * c).sqrt();
        (a > 0.0 && root.is_finite()).then(|| Self {
            value,
            low: value - (root + b) / a,
            high: value + (root - b) / a,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::streams::{Purpose, Streams};
    use rand::RngExt;
    use statrs::distribution::{ContinuousCDF, Normal};

    fn ratio(numerators: &[f64], denominators: &[f64]) -> Option<Ratio> {
        Ratio::of_means(numerators.iter().copied(), denominators.iter().copied())
    }

    #[test]
    fn the_ends_are_those_of_the_textbook_formula() {
        // The means are 30 and 4. Their variances are 50 and 0.5, and their covariance is 4.5.
        let found = ratio(&[10.0, 20.0, 30.0, 40.0, 50.0], &[2.0, 3.0, 5.0, 4.0, 6.0]).unwrap();
        let t_squared = 2.776_445_105_f64.powi(2);
        let a = 4.0 * 4.0 - t_squared * 0.5;
        let b = 30.0 * 4.0 - t_squared * 4.5;
        let c = 30.0 * 30.0 - t_squared * 50.0;
        let root = (b * b - a * c).sqrt();
        assert_eq!(found.value, 7.5);
        assert!((found.low - (b - root) / a).abs() < 1e-6, "{found:?}");
        assert!((found.high - (b + root) / a).abs() < 1e-6, "{found:?}");
    }

    #[test]
    fn a_denominator_within_chance_of_zero_gives_no_interval() {
        assert_eq!(ratio(&[5.0, 6.0, 7.0], &[-1.0, 1.0, 3.0]), None);
        assert_eq!(ratio(&[5.0, 6.0, 7.0], &[0.0, 0.0, 0.0]), None);
        assert_eq!(ratio(&[5.0], &[1.0]), None);
        assert_eq!(ratio(&[], &[]), None);
        let exact = Ratio { value: -2.0, low: -2.0, high: -2.0 };
        assert_eq!(ratio(&[8.0, 10.0, 12.0], &[-4.0, -5.0, -6.0]), Some(exact));
    }

    #[test]
    fn nineteen_intervals_in_twenty_hold_the_true_ratio() {
        let mut stream = Streams::new(1).get(Purpose::Illness, 0, 0);
        let mut normal = || Normal::standard().inverse_cdf(stream.random());
        let trials = 10_000;
        let mut covered = 0;
        for _ in 0..trials {
            // The denominator's mean is 8 of its standard errors, so the interval is lopsided.
            let noise: Vec<f64> = (0..8).map(|_| normal()).collect();
            let x: Vec<f64> = noise.iter().map(|noise| 3.0 + noise).collect();
            let y: Vec<f64> = noise.iter().map(|noise| 12.0 - 2.0 * noise + normal()).collect();
            let found = ratio(&y, &x).unwrap();
            covered += usize::from(found.low <= 4.0 && 4.0 <= found.high);
        }
        let std_error = (0.95 * 0.05 / f64::from(trials)).sqrt();
        let coverage = covered as f64 / f64::from(trials);
        assert!((coverage - 0.95).abs() < 3.5 * std_error, "{coverage}");
    }
}
