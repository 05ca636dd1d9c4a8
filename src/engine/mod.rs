//! Simulation: from the true model and a programme to the time averages of each replication.
//!
//! The priority queue runs every model. Two faster paths run the paper's Markov model: vector
//! lanes for clusters of a few people, and one clock for networks. All three draw every event.
//!
//! A replication's numbers depend on its setup and its number alone, never on which others run
//! beside it, on the threads or on the processor.

mod bits;
mod clock;
mod counts;
mod draw;
mod hospital;
mod jobs;
mod lag_recorder;
mod lags;
mod lanes;
mod layout;
mod measurements;
mod network;
mod outbreak;
mod queue;
mod replication;
mod setup;
mod simulator;
mod start;
mod tally;
#[cfg(test)]
mod tests;
mod vector;
mod warmup;
mod workload;

pub(crate) use counts::{HeadCount, WrongLabels};
pub(crate) use hospital::Hospital;
pub(crate) use lags::LagHistograms;
pub(crate) use queue::{Event, EventKind, Move, Origin, log_events};
pub(crate) use replication::{ActivityCounts, Batch, Replication, RuleCounts};
pub(crate) use setup::Setup;
pub(crate) use simulator::{EngineChoice, Simulator};
pub(crate) use warmup::Warmup;
pub(crate) use workload::{OwnEvents, event_rate};
