//! Uniformisation with composition–rejection sampling, for networks under the paper's Markov model.
//!
//! A block's events come from one Poisson clock that runs at a bound on their total rate. Each tick
//! proposes an event, which happens if the state allows it. Such thinning is exact, needs no queue,
//! and its cost does not grow with the number of people.
//!
//! `block` has the main loop. A tick picks a person from the `lists`, the `effect` of the tick
//! follows from their profile of rates, and the `accumulator` measures the changes.

mod accumulator;
mod block;
mod draws;
mod effect;
mod engine;
mod inputs;
mod lists;
mod pairs;
mod profiles;

pub(super) use engine::ClockEngine;
