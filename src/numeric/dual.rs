//! Forward-mode automatic differentiation, with dual numbers.
//!
//! Code that is generic over [`Real`] gives a value with `f64`, and the value with its gradient
//! with [`Dual`]. The crates that do this take `exp` from the platform, whose last digit varies.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// A real number, with or without its derivatives.
pub(crate) trait Real:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn constant(value: f64) -> Self;

    fn value(self) -> f64;

    fn recip(self) -> Self;

    fn divide(self, divisor: Self) -> Self;

    /// The product with a constant.
    fn scaled(self, factor: f64) -> Self;

    /// The chain rule, for a function that has this value and this derivative at `self`.
    fn chain(self, value: f64, derivative: f64) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self
    }

    #[inline(always)]
    fn recip(self) -> Self {
        1.0 / self
    }

    #[inline(always)]
    fn divide(self, divisor: Self) -> Self {
        self / divisor
    }

    #[inline(always)]
    fn scaled(self, factor: f64) -> Self {
        self * factor
    }

    #[inline(always)]
    fn chain(self, value: f64, _derivative: f64) -> Self {
        value
    }
}

/// A value, with its partial derivatives with respect to `N` variables.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dual<const N: usize> {
    pub value: f64,
    pub gradient: [f64; N],
}

impl<const N: usize> Dual<N> {
    /// The variable with this index, at this value.
    pub fn variable(index: usize, value: f64) -> Self {
        Self { value, gradient: from_fn(|other| f64::from(other == index)) }
    }

    pub fn exp(self) -> Self {
        let power = libm::exp(self.value);
        self.chain(power, power)
    }

    /// e^x − 1.
    pub fn exp_m1(self) -> Self {
        self.chain(libm::expm1(self.value), libm::exp(self.value))
    }
}

impl<const N: usize> Real for Dual<N> {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self { value, gradient: [0.0; N] }
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self.value
    }

    #[inline(always)]
    fn recip(self) -> Self {
        let inverse = 1.0 / self.value;
        // The square of a large inverse would overflow, so it is applied as two factors.
        self.chain(inverse, inverse).chain(inverse, -inverse)
    }

    #[inline(always)]
    fn divide(self, divisor: Self) -> Self {
        let value = self.value / divisor.value;
        let slope = |k: usize| (self.gradient[k] - value * divisor.gradient[k]) / divisor.value;
        Self { value, gradient: from_fn(slope) }
    }

    #[inline(always)]
    fn scaled(self, factor: f64) -> Self {
        self.chain(self.value * factor, factor)
    }

    #[inline(always)]
    fn chain(self, value: f64, derivative: f64) -> Self {
        Self { value, gradient: from_fn(|k| self.gradient[k] * derivative) }
    }
}

impl<const N: usize> Add for Dual<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let gradient = from_fn(|k| self.gradient[k] + other.gradient[k]);
        Self { value: self.value + other.value, gradient }
    }
}

impl<const N: usize> Sub for Dual<N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let gradient = from_fn(|k| self.gradient[k] - other.gradient[k]);
        Self { value: self.value - other.value, gradient }
    }
}

impl<const N: usize> Mul for Dual<N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { value: self.value * other.value, gradient: product_rule(self, other) }
    }
}

#[inline(always)]
fn product_rule<const N: usize>(a: Dual<N>, b: Dual<N>) -> [f64; N] {
    from_fn(|k| a.gradient[k] * b.value + a.value * b.gradient[k])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gradients_are_those_of_calculus() {
        let x = Dual::<2>::variable(0, 0.5);
        let y = Dual::<2>::variable(1, 4.0);
        // e^(xy) + x/y − 1/y + (e^x − 1)
        let sum = (x * y).exp() + x.divide(y) - y.recip() + x.exp_m1();

        let by_x = 4.0 * 2_f64.exp() + 0.25 + 0.5_f64.exp();
        let by_y = 0.5 * 2_f64.exp() - 0.5 / 16.0 + 1.0 / 16.0;
        for (found, expected) in sum.gradient.into_iter().zip([by_x, by_y]) {
            assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
        }
    }
}
