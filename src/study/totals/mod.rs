//! What remains of a point's replications once they have run: running sums, whose size does not
//! grow with their number, and a bounded number of single replications.
//!
//! Saved work holds these types with their fields in order. See `saved/checkpoint.rs` before
//! changing any.

mod activity;
mod drift;
mod lags;
mod metrics;
mod outbreak;
mod person;
mod point;
mod ranges;
mod retained;
mod rules;

pub(crate) use activity::ActivitySums;
pub(super) use drift::DriftSums;
pub(super) use lags::LagSummary;
pub(super) use metrics::{GroupAverages, MetricSums, group_averages};
pub(super) use outbreak::ShareSums;
pub(super) use person::PersonSums;
pub(super) use point::{PointTotals, Subject};
pub(super) use ranges::ReplicationSet;
pub(super) use retained::retention_limit;
pub(crate) use retained::{CURVE_BINS, RetainedReplication};
pub(super) use rules::RuleSums;
