//! What the optimizer's tests share.

mod brute_force;
mod cancelling;
mod problems;
mod scoring;
mod strategies;

pub(super) use crate::streams::config;
pub(super) use brute_force::{dynamic_programme, least_cost};
pub(super) use cancelling::{CancelAfter, assert_cancelled};
pub(super) use problems::{builtin, goal, parsed, person, problem, solved, ten_people};
pub(super) use scoring::{Score, count_screened, score};
pub(super) use strategies::{any_problem, any_problem_with_refusals};
