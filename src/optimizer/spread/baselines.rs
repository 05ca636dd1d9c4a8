//! Simple plans, which a search starts from and its result has to beat.

use super::member::Member;
use crate::Result;
use crate::model::{Label, Schedule};
use crate::monitor::Monitor;
use crate::optimizer::heuristics::Heuristic;
use crate::optimizer::{TwoStateProblem, optimal, rates};

pub(super) struct Baselines {
    /// The best plan if no one infected anyone.
    pub ignoring_contacts: Vec<Schedule>,
    by_contacts: Vec<Schedule>,
    uniform: Vec<Schedule>,
}

impl Baselines {
    pub fn new(problem: &TwoStateProblem, monitor: &dyn Monitor) -> Result<Self> {
        let general = problem.to_general();
        Ok(Self {
            ignoring_contacts: optimal::solve(&problem.without_contacts(), monitor)?.schedules,
            by_contacts: Heuristic::ByContacts.floored_plan(&general, monitor)?,
            uniform: Heuristic::Uniform.floored_plan(&general, monitor)?,
        })
    }

    pub fn plans(&self) -> impl Iterator<Item = &Vec<Schedule>> {
        [&self.ignoring_contacts, &self.by_contacts, &self.uniform].into_iter()
    }

    /// Half-way between the two heuristics.
    pub fn everyone_tested(&self, problem: &TwoStateProblem) -> Vec<Schedule> {
        let schedules = self.uniform.iter().zip(&self.by_contacts).map(|(uniform, by_contacts)| {
            let rate = (uniform.screen_rate + by_contacts.screen_rate) / 2.0;
            rates::scaled(&problem.goal, &Schedule::rates(rate, rate), 1.0)
        });
        problem.settle(schedules.collect())
    }
}

/// Everyone is labelled infected for good, if that is allowed and their error is then finite. A
/// search that frees people from here comes at the epidemic threshold from below.
pub(super) fn everyone_isolated(problem: &TwoStateProblem) -> Vec<Schedule> {
    let isolated = Schedule::untested(Label::Infected);
    let free = Schedule::untested(Label::Healthy);
    let can_be_isolated = |person| {
        let member = Member::new(problem, person, isolated);
        let error = member.totals(&problem.goal, member.shares(0.0)).error;
        error.is_finite() && problem.goal.allows(&isolated)
    };
    (0..problem.people().len())
        .map(|person| if can_be_isolated(person) { isolated } else { free })
        .collect()
}
