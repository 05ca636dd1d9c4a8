//! From TOML to checked points.

mod point;

pub(crate) use point::{Output, Point, Simulation, StartKind};
