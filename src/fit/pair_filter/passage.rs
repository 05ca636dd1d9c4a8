//! One person's chance of infection over a span of time with constant rates.
//!
//! It is the prediction step of `belief`, written without the long-run chances. Those divide by
//! λ + μ, and the mean over the span would lose its derivatives where that is near 0.

use crate::numeric::Real;

/// Below this exponent a series is exact, and far quicker than the exponential.
const SERIES_LIMIT: f64 = 0.1;
/// 1 / (n + 2)!, from n = 8 down.
const SERIES: [f64; 9] = [
    1.0 / 3_628_800.0,
    1.0 / 362_880.0,
    1.0 / 40_320.0,
    1.0 / 5_040.0,
    1.0 / 720.0,
    1.0 / 120.0,
    1.0 / 24.0,
    1.0 / 6.0,
    1.0 / 2.0,
];

/// The chance of infection over a span.
pub(super) struct Passage<T> {
    pub at_end: T,
    pub mean: T,
}

impl<T: Real> Passage<T> {
    /// `infection` and `recovery` are the two rates, each times the length of the span.
    #[inline(always)]
    pub fn new(chance: T, infection: T, recovery: T) -> Self {
        let exponent = infection + recovery;
        let first_order_change = infection - exponent * chance;
        let Damping { at_end, mean } = Damping::of(exponent);
        Self {
            at_end: within_zero_and_one(chance + first_order_change * at_end),
            mean: chance + first_order_change * mean,
        }
    }
}

/// The shares of the first-order change that come about, as the chance nears its long-run value.
struct Damping<T> {
    /// (1 − e^−x) / x.
    at_end: T,
    /// (1 − `at_end`) / x.
    mean: T,
}

impl<T: Real> Damping<T> {
    #[inline(always)]
    fn of(exponent: T) -> Self {
        let x = exponent.value();
        if x < SERIES_LIMIT {
            // Horner's rule, for the polynomial and its derivative.
            let mut mean = 0.0;
            let mut slope = 0.0;
            for coefficient in SERIES {
                slope = -x * slope - mean;
                mean = coefficient - x * mean;
            }
            return Self {
                at_end: exponent.chain(1.0 - x * mean, -mean - x * slope),
                mean: exponent.chain(mean, slope),
            };
        }

        let renewed = -libm::expm1(-x);
        let at_end = renewed / x;
        let slope = (1.0 - renewed - at_end) / x;
        let mean = (1.0 - at_end) / x;
        Self {
            at_end: exponent.chain(at_end, slope),
            mean: exponent.chain(mean, -(slope + mean) / x),
        }
    }
}

/// Mends a chance that rounding has taken out of its range, and keeps its derivatives.
#[inline(always)]
fn within_zero_and_one<T: Real>(chance: T) -> T {
    chance.chain(chance.value().clamp(0.0, 1.0), 1.0)
}
