//! The logarithm of a product of many chances, with its gradient.

use crate::numeric::Dual;

/// Chances are multiplied until their product is this small, which saves most logarithms.
const LEAST_PRODUCT: f64 = 1e-150;

pub(super) struct LogProduct<const N: usize> {
    logarithm: f64,
    /// Of the chances that are not yet in the logarithm.
    product: f64,
    gradient: [f64; N],
}

impl<const N: usize> LogProduct<N> {
    pub const EMPTY: Self = Self { logarithm: 0.0, product: 1.0, gradient: [0.0; N] };

    #[inline(always)]
    pub fn multiply(&mut self, chance: Dual<N>) {
        self.product *= chance.value;
        if self.product < LEAST_PRODUCT {
            self.logarithm += libm::log(self.product);
            self.product = 1.0;
        }
        // The derivative of ln x is x′ / x.
        let inverse = chance.value.recip();
        for (sum, slope) in self.gradient.iter_mut().zip(chance.gradient) {
            *sum += slope * inverse;
        }
    }

    #[inline(always)]
    pub fn total(&self) -> Dual<N> {
        Dual { value: self.logarithm + libm::log(self.product), gradient: self.gradient }
    }
}
