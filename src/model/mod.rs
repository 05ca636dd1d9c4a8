//! The plain data that every stage speaks. No input or output happens here.

mod assay;
mod goal;
mod graph;
mod identity;
mod illness;
mod isolation;
mod metric;
mod names;
mod nearest;
mod person;
mod rounds;
mod schedule;
mod special;
mod spell;
mod start;
mod state;
mod system;
mod timescale;
mod units;

pub(crate) use assay::{Assay, AssayId};
pub(crate) use goal::Goal;
pub use goal::{BudgetCounts, Objective};
pub(crate) use graph::{Clusters, Contacts, Graph};
pub(crate) use identity::{PersonId, Place};
pub(crate) use illness::{Branch, FIRST_STAGE, HEALTHY, Illness, Stage};
pub(crate) use isolation::Isolation;
pub(crate) use metric::{Averages, PerLag, PopulationAverages};
pub use metric::{Lag, Metric};
pub(crate) use names::named;
pub(crate) use nearest::NEGLIGIBLE_RATE;
pub use person::Person;

pub(crate) use rounds::Rounds;
pub use schedule::Schedule;
pub(crate) use schedule::Timing;
pub(crate) use special::{Markov, Tests, TwoState};
pub(crate) use spell::{Spell, Spells};
pub(crate) use start::{FirstCases, JointStart, Outbreak, Start, SteadyStart};
pub use state::Label;
pub(crate) use state::{PerState, State};
pub(crate) use system::{AssumedModel, Model};
pub(crate) use timescale::{Cohort, Timescale};
pub(crate) use units::TimeUnit;
