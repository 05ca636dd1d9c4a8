//! Student's t distribution for whole degrees of freedom, on libm so that intervals have the same
//! digits on every machine.

use crate::numeric::bisect;
use std::f64::consts::{FRAC_2_PI, SQRT_2};

/// Above this many degrees of freedom, Hill's approximation is good to nine digits.
const MOST_FOR_SERIES: u32 = 1_000;

/// The chance of a statistic at least as far from 0 as `t`.
pub(crate) fn two_sided_p_value(t: f64, degrees_of_freedom: u32) -> f64 {
    // Its square must not overflow.
    let t = t.abs().min(1e100);
    if degrees_of_freedom > MOST_FOR_SERIES {
        libm::erfc(normal_deviate(t, degrees_of_freedom) / SQRT_2)
    } else {
        (1.0 - chance_within(t, degrees_of_freedom)).max(0.0)
    }
}

/// Half the width of a 95% interval, in standard errors. NaN for fewer than two replications.
pub(crate) fn critical_value(replications: u32) -> f64 {
    if replications < 2 {
        return f64::NAN;
    }
    // It falls from 12.7 for two replications towards the normal distribution's 1.96.
    bisect(1.9, 13.0, |t| two_sided_p_value(t, replications - 1) > 0.05).high
}

/// Hill's transformation of `t` to the standard normal deviate with the same tails.
fn normal_deviate(t: f64, degrees_of_freedom: u32) -> f64 {
    let freedom = f64::from(degrees_of_freedom);
    let shifted = freedom - 0.5;
    let squared_deviate = shifted * libm::log1p(t * t / freedom);
    let correction = (squared_deviate + 3.0) / (48.0 * shifted * shifted);
    squared_deviate.sqrt() * (1.0 + correction)
}

/// The chance of a statistic between `-t` and `t`, by the finite series in the cosine of the angle
/// whose tangent is t / √(degrees of freedom).
fn chance_within(t: f64, degrees_of_freedom: u32) -> f64 {
    let freedom = f64::from(degrees_of_freedom);
    let sine = t / (freedom + t * t).sqrt();
    let cosine_squared = freedom / (freedom + t * t);
    let is_even = degrees_of_freedom.is_multiple_of(2);

    let first_factor = if is_even { 1 } else { 2 };
    let mut series = 0.0;
    let mut term = 1.0;
    for factor in (first_factor..degrees_of_freedom).step_by(2).map(f64::from) {
        series += term;
        term *= cosine_squared * factor / (factor + 1.0);
    }

    if is_even {
        sine * series
    } else {
        let angle = libm::atan(t / freedom.sqrt());
        FRAC_2_PI * (angle + sine * cosine_squared.sqrt() * series)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::distribution::{ContinuousCDF, StudentsT};

    #[test]
    fn critical_values_match_the_tables() {
        for (replications, expected) in [
            (2, 12.706_204_74),
            (3, 4.302_652_73),
            (32, 2.039_513_45),
            (1_001, 1.962_339_08),
            (1_000_000_000, 1.959_963_99),
        ] {
            assert!((critical_value(replications) - expected).abs() < 1e-7, "{replications}");
        }
    }

    #[test]
    fn p_values_match_statrs() {
        for freedom in [1, 2, 3, 4, 31, 64, 1_000, 1_001, 5_000] {
            let reference = StudentsT::new(0.0, 1.0, f64::from(freedom)).unwrap();
            for t in [0.3, 2.0, 4.5, 6.0] {
                let expected = 2.0 * reference.sf(t);
                let found = two_sided_p_value(t, freedom);
                assert!((found / expected - 1.0).abs() < 1e-5, "{freedom}, {t}");
            }
        }
    }
}
