//! Maximum-likelihood rates and test errors of two-state people, from their test records.
//!
//! ```text
//!          ┌▶ series ───▶ series_filter ─────────┐
//! request ─┤                                     ├▶ likelihood ─▶ coordinates ─▶ search ─▶ result
//!          └▶ timeline ─▶ pair_filter ─▶ passes ─┘
//! ```
//!
//! The lower way is for people who come and go, or who mix. The search uses `bfgs` and `profile`.
//! The result comes with `acquisitions`, warnings from `identifiability` and `coverage`, and a
//! check of it from `calibration`.
//!
//! `draws` then draws the fitted values: `posterior` gives the likelihood its `prior`, and
//! `sampler` runs the chains of `hamiltonian` on it, with a `mass_matrix`. `pairing` orders the
//! draws of a second fit.

mod acquisitions;
mod bfgs;
mod calibration;
mod coordinates;
mod coverage;
mod draws;
mod hamiltonian;
mod identifiability;
mod likelihood;
mod log_product;
mod mass_matrix;
mod overview;
mod pair_filter;
mod pairing;
mod parameters;
mod passes;
mod posterior;
mod prior;
mod profile;
mod request;
mod result;
mod sampler;
mod search;
mod series;
mod series_filter;
#[cfg(test)]
mod tests;
mod timeline;

pub(crate) use calibration::{Calibration, CalibrationBin};
pub(crate) use draws::{DrawnFitted, FitDrawing, draw};
pub(crate) use request::{
    KnownErrors, MixingRate, Quantity, Request, Spread, Wanted, WantedQuantities,
};
pub(crate) use result::{Acquisitions, Bound, Derived, Fit, Fitted, Setting};
pub(crate) use search::fit;
