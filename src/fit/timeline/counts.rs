//! How much the window of a fit holds.

#[derive(Clone, Copy, Default)]
pub(in crate::fit) struct Counts {
    /// The sum of everyone's time present.
    pub time_present: f64,
    /// Spans of one person in one group.
    pub stays: usize,
    pub results: usize,
    pub admissions: usize,
    pub admissions_sampled: usize,
    /// Positive results that follow a negative one of the same stay.
    pub conversions: usize,
    /// People who are there with no admission on record.
    pub never_admitted: usize,
    /// People with a positive result whom the rows of isolation leave out.
    pub never_isolated: usize,
}
