//! Means and intervals over replications, with the same digits on every machine.

mod compensated;
mod fieller;
mod moments;
mod reproducible_sum;
pub(super) mod student_t;

pub(super) use compensated::compensated_sum;
pub(crate) use fieller::Ratio;
pub(super) use moments::{EstimatedMean, Moments, SampleSums};
pub(super) use reproducible_sum::ReproducibleSum;
