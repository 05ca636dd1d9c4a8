//! Whether to compute the ages of wrong labels, which are the costly part of most formulas.

use crate::model::{Goal, Objective};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ages {
    Wanted,
    /// They may be left NaN.
    Skipped,
}

impl Ages {
    pub fn for_goal(goal: &Goal) -> Self {
        if goal.objective == Objective::DeltaS { Self::Wanted } else { Self::Skipped }
    }

    /// The age, or NaN if it is skipped.
    pub fn if_wanted(self, age: impl FnOnce() -> f64) -> f64 {
        if self == Self::Wanted { age() } else { f64::NAN }
    }
}
