//! What a programme's outcomes cost in money. Each assay has the price of its own tests.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Costs {
    /// For each person and unit of time labelled infected.
    pub isolation: f64,
    /// For each person and unit of time infected and not labelled.
    pub missed: f64,
    /// For each new infection.
    pub infection: f64,
}
