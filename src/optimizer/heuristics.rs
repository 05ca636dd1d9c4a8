//! `uniform` and `by_contacts`: rules of thumb, which give each person one rate.

use super::rates::{self, Rates};
use super::{Plan, Problem, budget};
use crate::Result;
use crate::model::{BudgetCounts, Contacts, Schedule};
use crate::monitor::Monitor;

#[derive(Clone, Copy)]
pub(super) enum Heuristic {
    Uniform,
    /// In proportion to the weight of a person's contacts, with their mixing.
    ByContacts,
}

impl Heuristic {
    pub fn plan(self, problem: &Problem, monitor: &dyn Monitor) -> Result<Plan> {
        let plan = match self {
            Self::Uniform => uniform(problem),
            Self::ByContacts => by_contacts(problem),
        };

        // No one is tested during a timed isolation, so the others can be tested more.
        let falls_short = !problem.goal.retests && problem.budget_counts() == BudgetCounts::Tests;
        if falls_short { budget::meet_in_tests(problem, plan, monitor) } else { Ok(plan) }
    }

    /// The settled plan, raised to the least retest rate even if it then passes the budget.
    pub fn floored_plan(self, problem: &Problem, monitor: &dyn Monitor) -> Result<Vec<Schedule>> {
        let plan = problem.settle_sparing_refusers(self.plan(problem, monitor)?.schedules);
        Ok(plan.iter().map(|schedule| rates::scaled(&problem.goal, schedule, 1.0)).collect())
    }
}

/// What `uniform` gives each person, before it allows for a timed isolation.
pub(super) fn equal_share(problem: &Problem) -> Schedule {
    let total = spend_at_rates(problem, std::iter::repeat(1.0));
    let rate = if total > 0.0 { problem.goal.budget_or_zero() / total } else { 0.0 };
    Rates::both(rate).capped().to_schedule()
}

fn uniform(problem: &Problem) -> Plan {
    std::iter::repeat_n(equal_share(problem), problem.people().len()).collect()
}

fn by_contacts(problem: &Problem) -> Plan {
    let model = &problem.model;
    let places = 0..problem.people().len();
    match &model.contacts {
        // A weight can be added to mixing only as a rate.
        _ if model.has_mixing() => {
            let meeting_rate = |place| model.contact_rate(place) + model.mixing_rate(place);
            in_proportion(problem, places.map(meeting_rate))
        }
        Some(Contacts { graph, .. }) if graph.pair_count() > 0 => {
            in_proportion(problem, places.map(|place| graph.strength(place)))
        }
        // A random graph may come out empty, which no check of the scenario can foresee.
        _ => uniform(problem).with_note("no one has any contacts, so everyone gets the same rate"),
    }
}

fn in_proportion(problem: &Problem, weights: impl Iterator<Item = f64> + Clone) -> Plan {
    let total = spend_at_rates(problem, weights.clone());
    let shares = weights.map(|weight| if total > 0.0 { weight / total } else { 0.0 });
    let rates = shares.map(|share| Rates::both(problem.goal.budget_or_zero() * share));
    rates.map(|rates| rates.capped().to_schedule()).collect()
}

/// The spend if each person has one of these rates under both labels. It is 0 if the budget counts
/// tests, and none of those who are asked ever gives a sample.
fn spend_at_rates(problem: &Problem, rates: impl Iterator<Item = f64>) -> f64 {
    let plan = rates.map(|rate| Schedule::rates(rate, rate));
    rates::spend_from_rates(&problem.goal, problem.people(), plan)
}
