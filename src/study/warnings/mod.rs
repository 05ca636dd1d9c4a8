//! Reasons to doubt one point's plan or numbers, each with its fix.

mod cause;
mod plan;
mod simulation;

pub(crate) use cause::{Cause, Warning};
pub(super) use plan::plan_warnings;
pub(super) use simulation::simulation_warnings;
