//! The files that a scenario names, as people really save them.

mod roster;

pub(crate) use roster::{Groups, Roster};
