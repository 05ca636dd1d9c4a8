//! The answer when inputs are in doubt.
//!
//! [`Draws`] gives the options' ranges, and a [`Decision`] picks the option to speak of. The other
//! files put those into words.

mod answer;
mod decision;
mod draws;
mod influence;
mod noise;
mod ranking;
mod share;
mod table;
mod variation;

pub(super) use answer::DrawnAnswer;
pub(crate) use decision::Decision;
pub(crate) use draws::Draws;
pub(crate) use influence::{Influence, InfluenceKind};
pub(super) use noise::warning as noise_warning;
pub(crate) use share::whole_percent;
pub(super) use table::blocks as table_blocks;
