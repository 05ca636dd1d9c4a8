//! The account of a scenario's results that the terminal and the report both show.
//!
//! A [`Summary`] keeps a little of each result. Its points are then compared as [`Options`], from
//! which `answer` writes its sentences and `options_table` its table. Where inputs are in
//! doubt, `doubt` has the answer that comes before those.

mod account;
mod answer;
mod appraisal;
mod basis;
mod caveats;
mod change;
mod comparators;
mod comparison;
mod conditions;
mod cost_sentences;
mod costs_table;
mod doubt;
mod expectation;
mod experiment;
mod grid;
mod grouped_notes;
mod hospital;
mod increment;
mod measure;
mod options;
mod options_table;
mod outbreak;
mod plan;
mod plan_table;
mod point_summary;
mod rules_said;
mod rules_table;
mod theory_table;
mod trend;

pub(crate) use account::Summary;
pub(super) use appraisal::{Appraisal, Peers, Placed};
pub(super) use doubt::{Decision, Draws, Influence, InfluenceKind, whole_percent};
pub(super) use grid::{Axis, OptionGrid};
pub(super) use measure::{Measure, total_name};
pub(super) use options::Options;
pub(super) use point_summary::{InfectionQuantiles, PointSummary};
pub(crate) use rules_said::RuleCheck;
