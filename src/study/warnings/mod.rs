//! Reasons to doubt one point's plan or numbers, each with its fix.

mod cause;
mod draws;
mod isolation;
mod plan;
mod programme;
mod shortage;
mod simulation;

pub(crate) use cause::{Cause, Warning};
pub(super) use draws::draw_warnings;
pub(super) use plan::plan_warnings;
pub(crate) use programme::foreseen_warnings;
pub(super) use programme::programme_warnings;
pub(super) use simulation::simulation_warnings;
