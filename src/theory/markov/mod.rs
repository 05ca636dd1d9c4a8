//! Finite Markov chains in continuous time. Nothing here knows about people or tests.
//!
//! Solvers return `None` if they do not converge, and add to `work` about the number of
//! multiplications that they took.

mod long_run;
mod rates;
mod stationary;

pub(super) use long_run::long_run;
pub(super) use rates::{SparseRates, Transition};
#[cfg(test)]
pub(super) use stationary::eliminate;
pub(super) use stationary::{NO_SLOW_PARTS, SlowParts};
