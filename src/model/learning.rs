//! How a service learns that a group's force of infection is above what it was told.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Learning {
    /// The length of a day in the scenario's unit of time, or 1 if it has none.
    pub day: f64,
}
