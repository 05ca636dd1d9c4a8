//! Policies, which share a budget of tests among people.
//!
//! A scenario names a built-in policy. To try your own, implement [`Policy`] for rates, or
//! [`ListPolicy`] for a list in each round.

// Start in `solve`, which picks the method for each policy and problem.

mod alternating;
mod budget;
mod builtin;
mod candidates;
mod ceiling;
mod compartments;
mod equivalent;
mod exact;
mod general;
mod greedy;
mod heuristics;
mod labels;
mod least;
mod nearest_network;
mod optimal;
mod paper;
mod policy;
mod problem;
mod rates;
mod reduced_model;
mod sample;
mod solution;
mod solve;
mod spread;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod totals;
mod trial;
mod wards;

pub use crate::programme::{ListPolicy, View};
pub(crate) use budget::TOLERANCE as BUDGET_TOLERANCE;
pub(crate) use builtin::{Builtin, PolicyKind};
pub(crate) use optimal::has_proof;
pub use policy::{Plan, Policy};
pub use problem::Problem;
use problem::TwoStateProblem;
pub(crate) use solution::{PlanStatus, Solution};
pub(crate) use solve::{solve, solve_for_lists, solve_with};
pub(crate) use wards::ward_schedules;
