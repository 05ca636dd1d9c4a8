//! The rates of one person, with their error and spend.

#[derive(Clone, Copy, Debug)]
pub(super) struct Allocation {
    /// s and c, or both 0 for the fixed label.
    pub rates: [f64; 2],
    pub error: f64,
    /// Under the fixed label, this is budget that is set aside and wasted.
    pub spend: f64,
}

impl Allocation {
    pub fn untested(error: f64) -> Self {
        Self { rates: [0.0; 2], error, spend: 0.0 }
    }

    pub fn is_tested(&self) -> bool {
        self.rates[0] > 0.0
    }

    pub fn cost(&self, price: f64) -> f64 {
        self.error + price * self.spend
    }
}
