//! Doubt about the inputs: each point in each draw, and what the draws say together.
//!
//! ```text
//! PlannedPoint ─ run ─▶ DrawResult ─ analysis ─▶ ranges, chances, and the value of information
//! ```

mod analysis;
mod regression;
mod result;
mod run;
#[cfg(test)]
mod tests;
mod totals;

pub(crate) use analysis::{Doubt, DrawnRange, share_explained};
pub(crate) use result::{DrawResult, DrawValue};
pub(super) use run::DrawRunner;
pub(super) use totals::DrawTotals;
