//! Simulates how far a health service's list of infections lags the truth, and plans the tests
//! that shrink the lag. The model is that of Bastopcu and Ulukus, *Using Timeliness in Tracking
//! Infections*, with contact networks, realistic illnesses and late results added.
//!
//! Load a [`Scenario`], then [`run`] or [`solve`] it, and read each [`PointResult`]:
//!
//! ```
//! use epilag::{Metric, Scenario};
//!
//! let text = "
//!     [population]
//!     size = 10
//!     infection_rate = { total = 6, ratio = 0.9 }
//!     recovery_rate = { total = 4, ratio = 1.1 }
//!
//!     [policy]
//!     budget = 16
//! ";
//! let point = &epilag::run(&Scenario::parse("ten", text)?)?[0];
//! let delta = point.estimate(Metric::Delta);
//! assert!((delta.theory.unwrap() - 0.11363).abs() < 1e-5);
//! assert!((delta.simulated.unwrap() - 0.11363).abs() < 1e-3);
//! assert!(point.gap().unwrap() < 1e-6);
//! # Ok::<(), epilag::Error>(())
//! ```
//!
//! [`optimizer::Policy`] and [`run_with`] plug in a policy of your own, and [`theory`] has the
//! paper's formulas. Work runs on rayon's current thread pool.
//!
//! Inside, data moves one way, and every part speaks the plain types of `model`:
//!
//! - `input` reads tables, and `scenario` makes checked points, with rates from `fit` if need be.
//! - `optimizer` plans a point's tests, and `study` sets the `engine`'s replications beside
//!   `theory`.
//! - `programme` decides whom to sample and to isolate, with each person's chance from `belief`.
//!   The `engine` drives it with simulated events, and `today` with real records.
//! - `output` makes tables and pages. `job` runs a stage for `cli` and for `python`.

mod belief;
// Public only so that `main.rs` can reach it.
#[doc(hidden)]
pub mod cli;
mod durable;
mod engine;
mod error;
mod fit;
mod input;
mod job;
mod limits;
mod model;
mod monitor;
mod numeric;
pub mod optimizer;
mod output;
mod processor;
mod programme;
#[cfg(feature = "python")]
mod python;
mod scenario;
mod streams;
mod study;
mod text;
pub mod theory;
mod today;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub use error::{Error, ErrorKind, Result};
pub use model::{BudgetCounts, Label, Lag, Metric, Objective, Person, Schedule};
pub use scenario::Scenario;
pub use study::{Estimate, LagQuantile, PointResult, run, run_with, run_with_lists, solve};
