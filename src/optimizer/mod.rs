//! Policies, which share a budget of tests among people.

mod builtin;
mod problem;
mod spread;

pub(crate) use builtin::{Builtin, Kind};
pub use problem::{Plan, Problem};
pub(crate) use problem::{Solution, Standing};

use crate::Result;

/// A rule that decides how often each person is tested.
pub trait Policy: Sync {
    /// What the `policy` column of `points.csv` calls it.
    fn name(&self) -> &str;

    /// One schedule for each person of `problem`, in order.
    fn plan(&self, problem: &Problem) -> Result<Plan>;
}
