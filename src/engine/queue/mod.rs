//! The general engine: a priority queue of infections, stages, tests, labels and meetings.
//!
//! Each person, and each pool of people who mix, draws from streams of their own, so people who
//! cannot affect each other give the same history in separate queues as in one. Runs use a queue
//! for each cluster. The event log has one for everybody, as has a run on stays.
//!
//! `simulation` makes the events, from the constants in `world`. An `observer` hears of them: the
//! `meter` in a run, and the `log` for the event log.

mod contact_times;
mod diary;
mod event_queue;
mod eventful;
mod itinerary;
mod ledger;
mod log;
mod meter;
mod observer;
mod outbreak_meter;
mod pool;
mod pools;
mod runner;
mod simulation;
mod stage_timeline;
mod status;
mod sum_tree;
mod timeline;
mod ward_meter;
mod ward_pools;
mod world;

pub(crate) use observer::{Event, EventKind, Move, Origin};
pub(super) use runner::QueueEngine;
pub(crate) use runner::log_events;
