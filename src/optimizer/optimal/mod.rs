//! `optimal` for people who do not infect each other: the best plan, and a proof.
//!
//! It is a separable, non-convex resource allocation. Lagrangian relaxation of the budget gives a
//! lower bound, and branch and bound closes the duality gap.
//!
//! | File | Job |
//! | --- | --- |
//! | `solve` | From a problem to a solution, or to a bound for another policy's plan. |
//! | `planning_model` | The model to plan on. |
//! | `curve` | One person's best `allocation` at a price or spend, by `closed_form` or `newton`. |
//! | `kinds`, `class`, `band` | Alike people, their local minima, and ranges of their spend. |
//! | `dual` | Everyone's best allocation at a price, which bounds all plans. |
//! | `branch_and_bound`, `duality_gap` | Find the price, and branch where none meets the budget. |
//! | `why_untested` | Says why no one is tested. |

mod allocation;
mod band;
mod branch_and_bound;
mod class;
mod closed_form;
mod curve;
mod dual;
mod duality_gap;
mod kinds;
mod newton;
mod planning_model;
mod solve;
#[cfg(test)]
mod tests;
mod why_untested;

pub(crate) use solve::has_proof;
pub(super) use solve::{bound_for, plan_on_chain, solve};
