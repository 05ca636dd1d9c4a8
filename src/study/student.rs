//! Student's t distribution for whole degrees of freedom, on libm so that intervals have the same
//! digits on every machine.

use std::f64::consts::{FRAC_2_PI, SQRT_2};

/// Above this, the normal distribution with a correction is good to nine digits.
const MANY: u32 = 1_000;

/// The chance of a t at least this far from 0.
pub(super) fn tails(t: f64, freedom: u32) -> f64 {
    let (t, df) = (t.abs().min(1e100), f64::from(freedom));
    if freedom > MANY {
        // Hill's transformation to a normal deviate.
        let (y, b) = ((df - 0.5) * libm::log1p(t * t / df), 48.0 * (df - 0.5) * (df - 0.5));
        return libm::erfc(y.sqrt() * (1.0 + (y + 3.0) / b) / SQRT_2);
    }
    // The finite series in the cosine of the angle that t makes with √df.
    let (sine, cosine_squared) = (t / (df + t * t).sqrt(), df / (df + t * t));
    let (mut term, mut sum) = (1.0, 0.0);
    for k in (1 + freedom % 2..freedom).step_by(2).map(f64::from) {
        sum += term;
        term *= cosine_squared * k / (k + 1.0);
    }
    let inside = match freedom % 2 {
        0 => sine * sum,
        _ => FRAC_2_PI * (libm::atan(t / df.sqrt()) + sine * cosine_squared.sqrt() * sum),
    };
    (1.0 - inside).max(0.0)
}

/// Half the width of a 95% interval, in standard errors. NaN for fewer than two replications.
pub(super) fn half_width(replications: u32) -> f64 {
    if replications < 2 {
        return f64::NAN;
    }
    crate::numeric::bisect(1.9, 13.0, |t| tails(t, replications - 1) > 0.05).high
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::distribution::{ContinuousCDF, StudentsT};

    #[test]
    fn half_widths_match_the_tables() {
        for (replications, expected) in [
            (2, 12.706_204_74),
            (3, 4.302_652_73),
            (32, 2.039_513_45),
            (1_001, 1.962_339_08),
            (1_000_000_000, 1.959_963_99),
        ] {
            assert!((half_width(replications) - expected).abs() < 1e-7, "{replications}");
        }
    }

    #[test]
    fn tails_match_statrs() {
        for freedom in [1, 2, 3, 4, 31, 64, 1_000, 1_001, 5_000] {
            let reference = StudentsT::new(0.0, 1.0, f64::from(freedom)).unwrap();
            for t in [0.3, 2.0, 4.5, 6.0] {
                let expected = 2.0 * reference.sf(t);
                assert!((tails(t, freedom) / expected - 1.0).abs() < 1e-5, "{freedom}, {t}");
            }
        }
    }
}
