//! `uniform` and `by_contacts`: rules of thumb, which give each person one rate.

use super::{Plan, Problem, budget, rates};
use crate::Result;
use crate::model::{BudgetCounts, Graph, Schedule};
use crate::monitor::Monitor;

#[derive(Clone, Copy)]
pub(super) enum Heuristic {
    Uniform,
    /// In proportion to the weight of a person's contacts.
    ByContacts,
}

impl Heuristic {
    pub fn plan(self, problem: &Problem, monitor: &dyn Monitor) -> Result<Plan> {
        let graph = problem.model.contacts.as_ref().map(|contacts| &contacts.graph);
        let plan = match (self, graph) {
            (Self::Uniform, _) => uniform(problem),
            (Self::ByContacts, Some(graph)) if graph.pair_count() > 0 => {
                by_contacts(problem, graph)
            }
            // A random graph may come out empty, which no check of the scenario can foresee.
            (Self::ByContacts, _) => uniform(problem)
                .with_note("no one has any contacts, so everyone gets the same rate"),
        };

        // No one is tested during a timed isolation, so the others can be tested more.
        let falls_short = !problem.goal.retests && problem.budget_counts() == BudgetCounts::Tests;
        if falls_short { budget::meet_in_tests(problem, plan, monitor) } else { Ok(plan) }
    }

    /// The settled plan, raised to the least retest rate even if it then passes the budget.
    pub fn floored_plan(self, problem: &Problem, monitor: &dyn Monitor) -> Result<Vec<Schedule>> {
        let plan = problem.settle(self.plan(problem, monitor)?.schedules);
        Ok(plan.iter().map(|schedule| rates::scaled(&problem.goal, schedule, 1.0)).collect())
    }
}

fn uniform(problem: &Problem) -> Plan {
    let people = problem.people().len();
    let rate = problem.goal.budget_or_zero() / (spend_per_rate(problem) * people as f64);
    std::iter::repeat_n(Schedule::rates(rate, rate), people).collect()
}

fn by_contacts(problem: &Problem, graph: &Graph) -> Plan {
    let weights = (0..problem.people().len()).map(|person| graph.strength(person));
    let total = spend_per_rate(problem) * weights.clone().sum::<f64>();
    let rates = weights.map(|weight| problem.goal.budget_or_zero() * (weight / total));
    rates.map(|rate| Schedule::rates(rate, rate)).collect()
}

/// What someone spends who is tested at rate 1 under both labels.
fn spend_per_rate(problem: &Problem) -> f64 {
    problem.goal.spend(&Schedule::rates(1.0, 1.0), 1.0)
}
