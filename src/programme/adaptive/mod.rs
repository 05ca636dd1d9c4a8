//! The `adaptive` policy: a restless bandit, solved by Lagrangian relaxation.
//!
//! With a price on each test in place of the budget, every person has a decision problem of their
//! own, which is a partially observed Markov decision process. `classes` groups alike people, and
//! finds the price at which their demand meets the budget. `grid` solves the problem for two
//! states, and `point_based` for the rest. Each round's tests then go to those whose test is of
//! most value, and `isolation` decides the labels.

mod beliefs;
mod bound;
mod brief;
mod classes;
mod first_cases;
mod following;
mod grid;
mod isolation;
mod mean_field;
mod point_based;
mod solution;

pub(super) use beliefs::solve;
pub(crate) use bound::lower_bound;
pub(super) use brief::{Brief, Wants};
