//! The plain data that every stage speaks. No input or output happens here.

mod goal;
mod graph;
mod metric;
mod person;
mod start;
mod timescale;

use std::sync::Arc;

pub(crate) use goal::Goal;
pub use goal::{BudgetCounts, Objective};
pub(crate) use graph::{Clusters, Contacts, Graph};
pub(crate) use metric::Averages;
pub use metric::{Lag, Metric};
pub use person::{Label, Person, Schedule};
pub(crate) use person::{Spell, Spells, State, Tests, Timing};
pub(crate) use start::{JointStart, Outbreak, Start, SteadyStart};
pub(crate) use timescale::{Cohort, Timescale};

/// The system that is tested: everything but the plan.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// Never empty.
    pub people: Arc<[Person]>,
    pub spells: Spells,
    /// `None` when the scenario has no `[contacts]` table.
    pub contacts: Option<Contacts>,
    pub tests: Tests,
}

impl Model {
    /// The contacts, if any infection can pass along them.
    pub fn spread(&self) -> Option<&Contacts> {
        self.contacts.as_ref().filter(|c| c.rate > 0.0 && c.graph.contacts() > 0)
    }
}

/// The paper's model, in which the people's states form a Markov chain. Only a checked conversion
/// makes one, and the fast engines and the chain of a cluster take nothing else.
#[derive(Clone, Debug)]
pub(crate) struct Markov(Model);

impl TryFrom<&Model> for Markov {
    /// What the paper's model has and this one lacks.
    type Error = &'static str;

    fn try_from(model: &Model) -> Result<Self, Self::Error> {
        // Every field is named, so that a new one does not compile until it is decided on here.
        let Model { people: _, contacts: _, spells, tests } = model;
        let Tests { false_positive: _, false_negative: _, timing, delay } = *tests;
        match timing {
            _ if !spells.are_exponential() => Err("exponential spells"),
            Timing::Periodic => Err("Poisson tests"),
            _ if delay > 0.0 => Err("results with no delay"),
            Timing::Poisson => Ok(Self(model.clone())),
        }
    }
}

impl std::ops::Deref for Markov {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.0
    }
}

/// Gives an enum the names by which scenarios and results know its variants.
macro_rules! named {
    ($kind:ident { $($variant:ident => $name:literal),+ $(,)? }) => {
        impl $kind {
            /// Every value, in the order of the manual.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The name used in scenarios and results.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }
        }
    };
}
pub(crate) use named;
