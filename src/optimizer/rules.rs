//! Rules of thumb, which give each person one rate.

use super::{Plan, Policy, Problem, budget};
use crate::Result;
use crate::model::{BudgetCounts, Schedule};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    Uniform,
    /// In proportion to the weight of a person's contacts.
    ByContacts,
}

impl Rule {
    /// The rule's plan, raised to the least retest rate even if it then passes the budget.
    pub fn floored(self, problem: &Problem) -> Result<Vec<Schedule>> {
        let plan = problem.settle(self.plan(problem)?.schedules);
        Ok(plan.iter().map(|schedule| budget::scaled(&problem.goal, schedule, 1.0)).collect())
    }
}

impl Policy for Rule {
    fn name(&self) -> &str {
        if *self == Self::Uniform { "uniform" } else { "by_contacts" }
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        let graph = problem.model.contacts.as_ref().map(|contacts| &contacts.graph);
        let graph = graph.filter(|graph| *self == Self::ByContacts && graph.pair_count() > 0);
        let weights =
            (0..problem.people().len()).map(|k| graph.map_or(1.0, |graph| graph.strength(k)));
        let cost =
            problem.goal.spend(&Schedule::rates(1.0, 1.0), 1.0) * weights.clone().sum::<f64>();
        let budget = problem.budget().unwrap_or(0.0);
        let rate = |weight| if graph.is_some() { budget * (weight / cost) } else { budget / cost };
        let plan: Plan = weights.map(rate).map(|rate| Schedule::rates(rate, rate)).collect();
        // A random graph may come out empty, which no check of the scenario can foresee.
        let note = "no one has any contacts, so everyone gets the same rate";
        let plan =
            if *self == Self::ByContacts && graph.is_none() { plan.with_note(note) } else { plan };
        // No one is tested during a timed isolation, so the others can be tested more.
        let falls_short = !problem.goal.retests && problem.budget_counts() == BudgetCounts::Tests;
        Ok(if falls_short { budget::meet_in_tests(problem, plan) } else { plan })
    }
}
