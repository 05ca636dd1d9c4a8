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

    /// Whether the people's states form a Markov chain, as in the paper.
    pub fn is_markov(&self) -> bool {
        self.spells.are_exponential()
            && self.tests.timing == Timing::Poisson
            && self.tests.delay == 0.0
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
