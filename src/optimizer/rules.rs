//! Rules of thumb, which give each person one rate.

use super::{Plan, Policy, Problem};
use crate::{Result, model::Schedule};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    Uniform,
    /// In proportion to the weight of a person's contacts.
    ByContacts,
}

impl Policy for Rule {
    fn name(&self) -> &str {
        if *self == Self::Uniform { "uniform" } else { "by_contacts" }
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        let graph = problem.model.contacts.as_ref().map(|contacts| &contacts.graph);
        let graph = graph.filter(|graph| *self == Self::ByContacts && graph.contacts() > 0);
        let weights =
            (0..problem.people().len()).map(|k| graph.map_or(1.0, |graph| graph.strength(k)));
        let cost =
            problem.goal.spend(&Schedule::rates(1.0, 1.0), 1.0) * weights.clone().sum::<f64>();
        let budget = problem.budget().unwrap_or(0.0);
        let rate = |weight| if graph.is_some() { budget * (weight / cost) } else { budget / cost };
        let plan: Plan = weights.map(rate).map(|rate| Schedule::rates(rate, rate)).collect();
        // A random graph may come out empty, which no check of the scenario can foresee.
        let note = "no one has any contacts, so everyone gets the same rate";
        Ok(if *self == Self::ByContacts && graph.is_none() { plan.with_note(note) } else { plan })
    }
}
