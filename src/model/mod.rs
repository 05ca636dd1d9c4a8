//! The plain data that every stage speaks. No input or output happens here.

mod goal;
mod graph;
mod illness;
mod metric;
mod person;
mod rounds;
mod special;
mod start;
mod testing;
mod timescale;
mod units;

pub(crate) use goal::Goal;
pub use goal::{BudgetCounts, Objective};
pub(crate) use graph::{Clusters, Contacts, Graph};
pub(crate) use illness::{FIRST_STAGE, HEALTHY, Illness, Isolation, Stage};
pub(crate) use metric::Averages;
pub use metric::{Lag, Metric};
pub use person::{Label, Person};
pub(crate) use person::{Spell, Spells, State};
pub(crate) use rounds::Rounds;
pub(crate) use special::{Markov, NEVER, TwoState};
pub(crate) use start::{FirstCases, JointStart, Outbreak, Start, SteadyStart};
use std::sync::Arc;
pub use testing::Schedule;
pub(crate) use testing::{Assay, Tests, Timing};
pub(crate) use timescale::{Cohort, Timescale};
pub(crate) use units::TimeUnit;

/// The system that is tested: everything but the plan.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// Never empty.
    pub people: Arc<[Person]>,
    pub illness: Illness,
    /// `None` when the scenario has no `[contacts]` table.
    pub contacts: Option<Contacts>,
    pub tests: Assay,
    pub isolation: Isolation,
}

impl Model {
    /// The contacts, if any infection can pass along them.
    pub fn spread(&self) -> Option<&Contacts> {
        self.contacts.as_ref().filter(|contacts| contacts.spread())
    }

    /// Each contact of a person with its rate of infection, and none for a person who does not exist.
    pub fn contacts_of(&self, person: usize) -> impl Iterator<Item = (usize, f64)> {
        let contacts = self.contacts.iter().filter(move |c| person < c.graph.people());
        contacts
            .flat_map(move |c| c.graph.weighted(person).map(|(to, weight)| (to, c.rate * weight)))
    }

    /// The same model of only these people, who are numbered anew in this order.
    pub fn among(&self, people: &[usize]) -> Self {
        if people.iter().copied().eq(0..self.people.len()) {
            return self.clone();
        }
        let contacts = self.contacts.as_ref().map(|contacts| Contacts {
            rate: contacts.rate,
            graph: Arc::new(contacts.graph.among(people)),
        });
        let people = people.iter().map(|&person| self.people[person]).collect();
        Self { people, contacts, ..self.clone() }
    }

    /// The chance that a test of someone in `stage` gives the other result than `positive`.
    pub fn chance_against(&self, stage: usize, positive: bool) -> f64 {
        let error = self.tests.errors[stage];
        if self.illness.stages[stage].infected == positive { error } else { 1.0 - error }
    }

    /// The mean chance of a negative result over the time infected.
    pub fn false_negative(&self) -> f64 {
        let staying = Person::staying(0.0, 1.0);
        self.illness.mean_while_infected(&staying, |stage| self.tests.errors[stage])
    }

    /// `schedule` as the rules of isolation and of symptoms make it.
    pub fn ruled(&self, schedule: Schedule) -> Schedule {
        let may_be_labelled = schedule.screen_rate > 0.0 || self.illness.has_reports();
        match self.isolation.length {
            Some(_) => Schedule {
                retest_rate: 0.0,
                fixed_label: (!may_be_labelled).then_some(Label::Healthy),
                ..schedule
            },
            None if may_be_labelled && schedule.retest_rate > 0.0 => {
                Schedule { fixed_label: None, ..schedule }
            }
            None => schedule,
        }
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
