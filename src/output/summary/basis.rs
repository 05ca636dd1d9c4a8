//! Whether a value is taken from theory or from the simulation.

use crate::study::Estimate;

/// Which of an [`Estimate`]'s two values is preferred. The other stands in where it is missing.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Exact,
    Simulated,
}

impl Basis {
    pub fn value_of(self, estimate: Estimate) -> Option<f64> {
        match self {
            Self::Exact => estimate.theory.or(estimate.simulated),
            Self::Simulated => estimate.simulated.or(estimate.theory),
        }
    }
}
