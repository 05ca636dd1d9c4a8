//! The standard normal distribution.

use std::f64::consts::{PI, SQRT_2};

/// The normal deviate of a 95% interval.
pub(crate) const Z_95: f64 = 1.959_963_984_540_054;

/// The value below which this `share` of the distribution lies. It is above 0 and below 1.
pub(crate) fn normal_quantile(share: f64) -> f64 {
    const NEWTON_STEPS: usize = 7;

    // Newton's method on the logarithm of the tail, which is concave, so it cannot overshoot twice.
    let log_tail = libm::log(share.min(1.0 - share));
    let mut distance = (-2.0 * log_tail).sqrt();
    for _ in 0..NEWTON_STEPS {
        let tail = libm::erfc(distance / SQRT_2) / 2.0;
        let density = libm::exp(-distance * distance / 2.0) / (2.0 * PI).sqrt();
        distance += (libm::log(tail) - log_tail) * tail / density;
    }
    if share < 0.5 { -distance } else { distance }
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::distribution::{ContinuousCDF, Normal};

    #[test]
    fn quantiles_are_those_of_another_library() {
        for share in [1e-15, 1e-6, 0.025, 0.3, 0.5, 0.51, 0.975, 1.0 - 1e-9] {
            let expected = Normal::standard().inverse_cdf(share);
            assert!((normal_quantile(share) - expected).abs() < 1e-7, "{share}");
        }
        assert!((normal_quantile(0.975) - Z_95).abs() < 1e-14);
    }
}
