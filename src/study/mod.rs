//! From a scenario to its results. Each point goes through three stages, which [`Study`] chains:
//!
//! ```text
//! Point ─ planning ─▶ PlannedPoint ─ replicate ─▶ SimulatedPoint ─ result ─▶ PointResult
//! ```
//!
//! The last stage sets simulation beside theory, and adds the checks: `spending`, `warnings` and
//! the `verdict`. `saved` keeps the work of the first two, to resume a run or to merge its shards.

mod api;
mod costs;
mod difference;
mod doubt;
mod estimate;
mod estimator;
mod forecast;
mod groups;
mod notes;
mod outcome;
mod pipeline;
mod planned;
mod planning;
mod policy_source;
mod rates;
mod replicate;
mod result;
mod rules;
mod saved;
mod shard;
mod simulated;
mod sources;
mod spending;
mod statistics;
mod totals;
mod verdict;
mod wards;
mod warnings;
mod windows;
mod work_line;

pub use api::{run, run_with, run_with_lists, solve};
pub(crate) use costs::CostBreakdown;
pub(crate) use difference::{PairedSample, cost_per_infection_averted, paired_difference};
pub(crate) use doubt::{Doubt, DrawResult, DrawValue, DrawnRange, share_explained};
pub use estimate::{Estimate, LagQuantile};
pub(crate) use groups::GroupResult;
pub(crate) use outcome::Outcome;
pub(crate) use pipeline::Study;
#[cfg(feature = "python")]
pub(crate) use policy_source::PolicySource;
pub(crate) use rates::TestRates;
pub(crate) use result::BinEstimate;
pub use result::PointResult;
pub(crate) use rules::{RuleResult, RuleYields, Waits};
pub(crate) use saved::{CheckpointStore, Journal, Shards};
pub(crate) use shard::Shard;
pub(crate) use spending::Overspending;
pub(crate) use statistics::Ratio;
pub(crate) use totals::{ActivitySums, CURVE_BINS, RetainedReplication};
pub(crate) use verdict::Verdict;
pub(crate) use wards::WardTesting;
pub(crate) use warnings::{Cause, Warning, foreseen_warnings};
