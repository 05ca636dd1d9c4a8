//! The rates of one person, with their error and spend.

use crate::optimizer::rates::Rates;

#[derive(Clone, Copy, Debug)]
pub(super) struct Allocation {
    /// Both are 0 for the fixed label.
    pub rates: Rates,
    pub error: f64,
    /// Under the fixed label, this is budget that is set aside and wasted.
    pub spend: f64,
}

impl Allocation {
    pub fn untested(error: f64) -> Self {
        Self { rates: Rates::both(0.0), error, spend: 0.0 }
    }

    pub fn is_tested(&self) -> bool {
        self.rates.screen > 0.0
    }

    /// The person's term of the Lagrangian, where each unit of budget costs `price`.
    pub fn cost(&self, price: f64) -> f64 {
        self.error + price * self.spend
    }
}
