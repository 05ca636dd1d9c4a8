//! The answer when inputs are in doubt.

mod draws;

pub(crate) use draws::Draws;
