//! The two sums by which a plan is judged.

use crate::model::{Averages, Goal, Schedule};
use std::ops::Add;

/// The objective and the spend, each summed over some people. With another `T`, anything that each
/// of the two has.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PlanTotals<T = f64> {
    /// The objective, whichever error that is.
    pub error: T,
    pub spend: T,
}

impl PlanTotals {
    /// Those of one person, who has these averages under `schedule`.
    #[inline]
    pub fn of_person(goal: &Goal, schedule: &Schedule, averages: &Averages) -> Self {
        Self { error: goal.value(averages), spend: goal.spend(schedule, averages.tests) }
    }

    /// The sum of all the terms, in order.
    pub fn sum(terms: impl Iterator<Item = Self> + Clone) -> Self {
        Self {
            error: terms.clone().map(|term| term.error).sum(),
            spend: terms.map(|term| term.spend).sum(),
        }
    }

    /// The finite difference from these totals to those that lie `step` further on.
    #[inline]
    pub fn slope_to(self, further: Self, step: f64) -> Self {
        Self {
            error: (further.error - self.error) / step,
            spend: (further.spend - self.spend) / step,
        }
    }

    pub fn has_nan(&self) -> bool {
        self.error.is_nan() || self.spend.is_nan()
    }
}

impl Add for PlanTotals {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { error: self.error + other.error, spend: self.spend + other.spend }
    }
}
