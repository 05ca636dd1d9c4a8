//! Simulates how far a list of infections lags the truth, and plans the tests that shrink the lag.

mod engine;
mod error;
mod input;
mod limits;
mod model;
pub mod optimizer;
mod scenario;
mod streams;
pub mod theory;

pub use error::{Error, ErrorKind, Result};
pub use model::{BudgetCounts, Label, Lag, Metric, Objective, Person, Schedule};
