//! `fixed`: the rates that the scenario gives.

use super::{Plan, Policy, Problem};
use crate::Result;
use crate::model::Schedule;

pub(super) struct Fixed<'a>(pub &'a [Schedule]);

impl Policy for Fixed<'_> {
    fn name(&self) -> &str {
        "fixed"
    }

    fn plan(&self, _: &Problem) -> Result<Plan> {
        Ok(self.0.iter().copied().collect())
    }
}
