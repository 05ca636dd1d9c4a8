//! Doubt about a scenario's inputs: the values of each draw, and the world that they make.

mod drawn;

pub(crate) use drawn::{DrawSource, DrawnKey, DrawnWorld};
