//! Maximum-likelihood rates and test errors of two-state people, from their test records.
//!
//! ```text
//! request ─▶ series ─▶ likelihood ─▶ coordinates ─▶ search, with bfgs and profile ─▶ result
//! ```
//!
//! The result comes with warnings from `identifiability`, and a check of it from `calibration`.

mod bfgs;
mod calibration;
mod coordinates;
mod identifiability;
mod likelihood;
mod overview;
mod parameters;
mod profile;
mod request;
mod result;
mod search;
mod series;
#[cfg(test)]
mod tests;

pub(crate) use calibration::{Calibration, CalibrationBin};
pub(crate) use request::{KnownErrors, Quantity, Request, Wanted, WantedQuantities};
pub(crate) use result::{Bound, Fit, Fitted};
pub(crate) use search::fit;
