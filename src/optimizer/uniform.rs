//! `uniform`: everyone alike.

use super::{Plan, Policy, Problem};
use crate::Result;
use crate::model::Schedule;

pub(super) struct Uniform;

impl Policy for Uniform {
    fn name(&self) -> &str {
        "uniform"
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        let people = problem.people().len();
        let cost_of_rate_one = problem.goal.spend(&Schedule::rates(1.0, 1.0), 1.0);
        let rate = problem.budget().unwrap_or(0.0) / (cost_of_rate_one * people as f64);
        Ok(std::iter::repeat_n(Schedule::rates(rate, rate), people).collect())
    }
}
