//! `none`: no tests, and the better fixed label for each person.

use super::{Plan, Policy, Problem};
use crate::Result;
use crate::model::Schedule;

pub(super) struct NoTests;

impl Policy for NoTests {
    fn name(&self) -> &str {
        "none"
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        Ok(problem.people().iter().map(|_| Schedule::rates(0.0, 0.0)).collect())
    }
}
