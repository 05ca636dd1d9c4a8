//! The plain data that every stage speaks. No input or output happens here.

mod assay;
mod clusters;
mod costs;
mod demand;
mod goal;
mod graph;
mod identity;
mod illness;
mod isolation;
mod metric;
mod mixing;
mod names;
mod nearest;
mod person;
mod rounds;
mod rule;
mod schedule;
mod scoring;
mod special;
mod spell;
mod spread;
mod start;
mod state;
mod statistic;
mod steps;
mod system;
mod timescale;
mod timetable;
mod units;
mod variation;

pub(crate) use assay::{Assay, AssayId, Pooling};
pub(crate) use clusters::Clusters;
pub(crate) use costs::{CostParts, Costs, Prices};
pub(crate) use demand::Demand;
pub(crate) use goal::Goal;
pub use goal::{BudgetCounts, Objective};
pub(crate) use graph::{Contacts, Graph};
pub(crate) use identity::{PersonId, Place};
pub(crate) use illness::{Branch, FIRST_STAGE, HEALTHY, Illness, Stage};
pub(crate) use isolation::Isolation;
pub(crate) use metric::{Averages, PerLag, PopulationAverages};
pub use metric::{Lag, Metric};
pub(crate) use names::named;
pub(crate) use nearest::NEGLIGIBLE_RATE;
pub use person::Person;

pub(crate) use mixing::{Grouping, Mixing};
pub(crate) use rounds::Rounds;
pub(crate) use rule::{
    DueTimes, Labelling, Occasion, Reach, Rule, RuleId, Sampling, Threshold, Trigger,
};
pub use schedule::Schedule;
pub(crate) use schedule::{TestsDone, Timing};
pub(crate) use scoring::Scoring;
pub(crate) use special::{Markov, Tests, TwoState};
pub(crate) use spell::{Spell, Spells};
pub(crate) use start::{FirstCases, JointStart, Outbreak, StageCount, Start, SteadyStart};
pub use state::Label;
pub(crate) use state::{PerState, State};
pub(crate) use statistic::{OutbreakShare, Statistic};
pub(crate) use steps::Steps;
pub(crate) use system::{AssumedModel, Model};
pub(crate) use timescale::{Cohort, Timescale};
pub(crate) use timetable::{Encounter, Timetable};
pub(crate) use units::TimeUnit;
pub(crate) use variation::{Factor, Variation};
