//! Whether simulation and theory differ by more than chance allows.

mod chains;
mod compare;
mod draws;
mod skew;
mod tally;
#[cfg(test)]
mod tests;

pub(super) use compare::compare_with_theory;
pub(super) use draws::{CheckedDraw, DrawCheck};
pub(crate) use tally::Verdict;
