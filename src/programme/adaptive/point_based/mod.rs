//! A person's decision problem with stages or a timed isolation, by point-based value iteration
//! (Pineau, Gordon and Thrun, 2003).
//!
//! The cost to go is the least of some linear functions of the belief, called alpha vectors. Each
//! is the best at one of a few beliefs, the points, which are chosen among those that the policy
//! meets.
//!
//! With symptoms, a label changes what is learnt: only someone labelled healthy reports. A report
//! soon ends a missed infection, and time without one clears them. Isolation gives up both.

mod points;
mod problem;
mod solver;
mod test_values;

pub(super) use problem::{DecisionProblem, Terms};
pub(super) use solver::PointBasedSolver;
pub(super) use test_values::PointBasedTestValues;
