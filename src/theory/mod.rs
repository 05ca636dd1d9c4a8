//! Exact long-run values, as pure functions. Nothing here simulates, and no reported value is an
//! approximation.
//!
//! [`exact()`] gives the paper's formulas for one person. [`solve`](crate::solve) gives all that is
//! known about a whole scenario.

mod chain;
pub(crate) mod cluster;
mod exact;
mod lags;
mod network;
mod periodic;
mod person;
pub(crate) mod poisson;
mod predict;
mod spells;
mod start;
mod stationary;
#[cfg(test)]
mod tests;
mod two_state_integrals;

pub use exact::{Exact, exact};
pub(crate) use person::{Ages, averages, delayed};
pub(crate) use predict::{predict, predict_briefly, start, tests_done};

use crate::model::{Averages, SteadyStart};

/// All that theory knows about a model under a plan.
#[derive(Debug)]
pub(crate) struct Prediction {
    /// Each person's averages, NaN where unknown.
    pub people: Vec<Averages>,
    /// The share of contacts with both people infected, NaN where unknown or without contacts.
    pub both_infected: f64,
    /// For each `Lag`, the lengths at `Lag::QUANTILES`, NaN where unknown or without episodes.
    pub lags: [[f64; 3]; 2],
    /// Why some values are unknown, for the terminal. Empty when all are known.
    pub notes: Vec<String>,
    pub start: SteadyStart,
    /// Whether `start` is the long run itself, so that it needs no warm-up.
    pub start_is_exact: bool,
}
