//! Gillespie's direct method in SIMD lanes, for independent people, pairs and small households
//! under the paper's Markov model.
//!
//! Each lane of a vector runs one cluster through one replication, and then takes the next that
//! waits. Its history comes from a stream of its own, so it does not depend on the lane, on what
//! runs beside it or on the width of the vector.
//!
//! `engine` groups the work, `runs` keeps the lanes full, and `step` advances them.

mod clusters;
mod engine;
mod member;
mod rows;
mod runs;
mod step;

pub(super) use engine::{LARGEST_CLUSTER, LaneEngine};
