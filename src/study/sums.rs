//! Running sums that give the same bits in whatever order they are added and merged.

use serde::{Deserialize, Serialize};

/// `Sum::top` after a value that is not finite.
const SPOILED: u8 = u8::MAX;

/// A sum of up to 2^32 numbers, none negative.
///
/// Each number is cut into 32-bit digits at fixed places, and each place is summed by itself with
/// no carry. Only the `N` highest places in use are kept. Which those are, and what each holds,
/// does not depend on the order.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(bound = "[u64; N]: Serialize + serde::de::DeserializeOwned")]
// Packed, as there are nine for each of up to ten million people.
#[repr(Rust, packed)]
pub(super) struct Sum<const N: usize> {
    /// The place of `digits[0]`. Extent 0 starts at 2^−1074.
    top: u8,
    digits: [u64; N],
}

impl<const N: usize> Default for Sum<N> {
    fn default() -> Self {
        Self { top: 0, digits: [0; N] }
    }
}

impl<const N: usize> Sum<N> {
    #[inline]
    pub fn add(&mut self, value: f64) {
        if !value.is_finite() {
            self.merge(Self { top: SPOILED, digits: [0; N] });
        } else if value >= f64::MIN_POSITIVE {
            let bits = value.to_bits();
            let (lowest_bit, mantissa) = ((bits >> 52) - 1, bits & ((1 << 52) - 1) | 1 << 52);
            let top = (lowest_bit + 52) / 32;
            // With the digit of place `top` in the highest 32 bits.
            let aligned = u128::from(mantissa) << (lowest_bit + 96 - 32 * top);
            let digit =
                |i: usize| if i < 3 { u64::from((aligned >> (96 - 32 * i)) as u32) } else { 0 };
            self.merge(Self { top: top as u8, digits: std::array::from_fn(digit) });
        }
    }

    #[inline]
    pub fn merge(&mut self, other: Self) {
        let (high, low) = if self.top >= other.top { (*self, other) } else { (other, *self) };
        let (mut digits, lower) = (high.digits, low.digits);
        let shifted = digits.iter_mut().skip(usize::from(high.top - low.top));
        shifted.zip(lower).for_each(|(digit, lower)| *digit += lower);
        *self = Self { top: high.top, digits };
    }

    /// NaN if any value was not finite.
    pub fn total(self) -> f64 {
        self.parts().rev().sum()
    }

    /// Numbers whose exact sum is the total, largest first.
    fn parts(self) -> impl DoubleEndedIterator<Item = f64> + Clone {
        let (top, digits) = (self.top, self.digits);
        (0..2 * N).map(move |half| {
            let (i, low) = (half / 2, half % 2);
            let digit = (digits[i] >> (32 * (1 - low))) as u32;
            let place = i32::from(top) + 1 - (i + low) as i32;
            if top == SPOILED {
                f64::NAN
            } else {
                libm::scalbn(f64::from(digit), 32 * place - 1074)
            }
        })
    }
}

/// A mean over replications, with its standard error. Either is NaN where it does not exist.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mean {
    pub value: f64,
    pub error: f64,
}

impl Mean {
    pub const NONE: Self = Self { value: f64::NAN, error: f64::NAN };

    /// From the sum of `count` values and of their squared distances from the mean. A spread
    /// below `rounding` times the mean is no spread.
    pub(super) fn new(sum: f64, scatter: f64, count: u32, rounding: f64) -> Self {
        let (n, value) = (f64::from(count), sum / f64::from(count));
        let error = match scatter / (n - 1.0) {
            _ if count < 2 => f64::NAN,
            variance if variance <= (rounding * value) * (rounding * value) => 0.0,
            variance => (variance / n).sqrt(),
        };
        Self { value, error }
    }
}

/// The sums of a metric and of its square, precise enough to tell a tiny spread from rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Moments {
    values: Sum<4>,
    squares: Sum<5>,
}

impl Moments {
    pub fn add(&mut self, value: f64) {
        // Halves of the mantissa, whose products are exact.
        let high = f64::from_bits(value.to_bits() >> 27 << 27);
        let low = value - high;
        self.values.add(value);
        [high * high, 2.0 * high * low, low * low].into_iter().for_each(|p| self.squares.add(p));
    }

    pub fn merge(&mut self, other: &Self) {
        self.values.merge(other.values);
        self.squares.merge(other.squares);
    }

    pub fn mean(&self, count: u32) -> Mean {
        let (n, sum) = (f64::from(count), self.values.total());
        let mean = sum / n;
        // Σ(x − m)² = Σx² − m·Σx − m·(Σx − n·m), with no rounding until the terms have cancelled.
        let excess = careful_sum(self.values.parts().chain(product(-n, mean)));
        let crossed = self.values.parts().flat_map(|part| product(-mean, part));
        let scatter = careful_sum(self.squares.parts().chain(crossed)) - mean * excess;
        Mean::new(sum, scatter, count, 1e-10)
    }
}

/// Two numbers whose sum is exactly `a × b`.
fn product(a: f64, b: f64) -> [f64; 2] {
    [a * b, a.mul_add(b, -(a * b))]
}

/// A sum with twice the usual precision.
pub(super) fn careful_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut lost) = (0.0_f64, 0.0);
    for term in terms {
        let next = sum + term;
        lost += if sum.abs() >= term.abs() { (sum - next) + term } else { (term - next) + sum };
        sum = next;
    }
    sum + lost
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::streams::{Purpose, Streams};
    use rand::RngExt;
    use rand::seq::SliceRandom;

    fn moments(values: &[f64]) -> Moments {
        let mut moments = Moments::default();
        values.iter().for_each(|&value| moments.add(value));
        moments
    }

    #[test]
    fn order_and_grouping_change_no_bit() {
        let mut stream = Streams::new(1).get(Purpose::Illness, 0, 0);
        for orders in [1.0, 20.0, 200.0] {
            let draw = |_| libm::exp10(orders * (stream.random::<f64>() - 0.5));
            let mut values: Vec<f64> = (0..500).map(draw).collect();
            let (plain, whole) = (values.iter().sum::<f64>(), moments(&values));
            assert!((whole.values.total() / plain - 1.0).abs() < 1e-14);
            values.shuffle(&mut stream);
            let mut merged = Moments::default();
            values.chunks(7).for_each(|chunk| merged.merge(&moments(chunk)));
            assert_eq!(merged, whole);
        }
    }

    #[test]
    fn a_tiny_spread_is_measured_and_rounding_is_not() {
        for (base, step) in [(0.0, 1.0), (0.7, 1e-9), (1e-20, 1e-25), (1e12, 1e4)] {
            // 1, 2, 3, 4, 5 have mean 3 and standard error √½.
            let mean = moments(&[1.0, 2.0, 3.0, 4.0, 5.0].map(|k| base + k * step)).mean(5);
            assert!((mean.value / (base + 3.0 * step) - 1.0).abs() < 1e-15);
            assert!((mean.error / step / 0.5_f64.sqrt() - 1.0).abs() < 1e-6, "{base}: {mean:?}");
        }
        assert_eq!(moments(&[0.3, 0.1 + 0.2, 0.3]).mean(3).error, 0.0);
    }

    #[test]
    fn what_does_not_exist_stays_so() {
        assert!(moments(&[0.5]).mean(1).error.is_nan());
        assert!(moments(&[0.5, f64::INFINITY, 2.0]).mean(3).value.is_nan());
        assert!(moments(&[]).mean(0).value.is_nan());
    }
}
