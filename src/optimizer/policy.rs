//! The interface of a policy of rates: it is given a problem, and answers with a plan.

use super::Problem;
use crate::Result;
use crate::model::Schedule;

/// A rule that decides how often each person is tested.
///
/// [`run_with`](crate::run_with) simulates it in place of the scenario's own policy. Nothing holds
/// it to the budget, but a plan that spends more gets a warning, and no lower bound or gap.
///
/// ```
/// use epilag::optimizer::{Plan, Policy, Problem};
/// use epilag::{Result, Scenario, Schedule};
///
/// /// Tests people in proportion to how often they fall ill.
/// struct ByRisk;
///
/// impl Policy for ByRisk {
///     fn name(&self) -> &str {
///         "by_risk"
///     }
///
///     fn plan(&self, problem: &Problem) -> Result<Plan> {
///         let risks = problem.people().iter().map(|person| person.infection_rate());
///         let each = problem.budget().unwrap_or(0.0) / (2.0 * risks.clone().sum::<f64>());
///         risks.map(|risk| Schedule::new(each * risk, each * risk)).collect()
///     }
/// }
///
/// let text = "
///     population = { infection_rate = [0.2, 0.6, 1.0], recovery_rate = 0.5 }
///     policy.budget = 6
/// ";
/// let point = &epilag::run_with(&Scenario::parse("three", text)?, &ByRisk)?[0];
/// // The best plan has a lower error, by this share.
/// assert!(point.gap().unwrap() > 0.05);
/// # Ok::<(), epilag::Error>(())
/// ```
pub trait Policy: Sync {
    /// What the `policy` column of `points.csv` calls it.
    fn name(&self) -> &str;

    /// One schedule for each person of `problem`, in order. It is called for each point of a sweep,
    /// perhaps from several threads. An error ends the run.
    fn plan(&self, problem: &Problem) -> Result<Plan>;
}

/// A policy's answer: one [`Schedule`] for each person. Collect schedules to make one.
///
/// ```
/// use epilag::{Label, Schedule, optimizer::Plan};
///
/// let schedules = [Schedule::new(0.5, 2.0)?, Schedule::untested(Label::Healthy)];
/// let plan = Plan::from_iter(schedules).with_note("the second person works from home");
/// # Ok::<(), epilag::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub(crate) schedules: Vec<Schedule>,
    /// What the user should know about how it was made.
    pub(crate) notes: Vec<String>,
}

impl Plan {
    /// Adds a note, which is reported with the results.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

impl FromIterator<Schedule> for Plan {
    fn from_iter<I: IntoIterator<Item = Schedule>>(schedules: I) -> Self {
        Self { schedules: schedules.into_iter().collect(), notes: Vec::new() }
    }
}
