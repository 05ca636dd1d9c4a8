//! The library's ways to carry out a scenario.

use super::pipeline::Study;
use super::policy_source::PolicySource;
use super::result::PointResult;
use crate::Result;
use crate::optimizer::{ListPolicy, Policy};
use crate::scenario::Scenario;
use std::sync::Arc;

/// Plans and simulates every point of a scenario.
///
/// ```
/// use epilag::{Metric, Scenario};
///
/// let text = "
///     population = { size = 4, infection_rate = 1, recovery_rate = 1 }
///     policy = { kind = 'fixed', screen_rate = 2, retest_rate = 2 }
/// ";
/// let points = epilag::run(&Scenario::parse("four", text)?)?;
/// let missed = points[0].estimate(Metric::Missed);
/// assert_eq!(missed.theory, Some(0.125));
/// assert!(missed.z.unwrap().abs() < 4.0);
/// # Ok::<(), epilag::Error>(())
/// ```
pub fn run(scenario: &Scenario) -> Result<Vec<PointResult>> {
    Study::new(scenario).results()
}

/// [`run`], with `policy` in place of the scenario's own.
pub fn run_with(scenario: &Scenario, policy: &dyn Policy) -> Result<Vec<PointResult>> {
    Study { policy: PolicySource::Rates(policy), ..Study::new(scenario) }.results()
}

/// [`run`], with `policy` choosing the list of each of the scenario's rounds. The budget counts
/// tests.
pub fn run_with_lists(
    scenario: &Scenario,
    policy: impl ListPolicy + 'static,
) -> Result<Vec<PointResult>> {
    Study { policy: PolicySource::Lists(Arc::new(policy)), ..Study::new(scenario) }.results()
}

/// Plans every point and gives its exact values, with no simulation.
pub fn solve(scenario: &Scenario) -> Result<Vec<PointResult>> {
    Study { simulate: false, ..Study::new(scenario) }.results()
}
