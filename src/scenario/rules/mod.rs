//! A point's `[rules.NAME]`.
//!
//! `in_force` says which of them count, `consistency` refuses keys that do not go together, and
//! `build` makes the model's type. `idle` then finds those that can have no effect, and `demand`
//! estimates the work that they make.

mod build;
mod consistency;
mod demand;
mod idle;
mod in_force;

pub(super) use build::RuleReader;
pub(super) use demand::{Demand, Surroundings};
pub(super) use idle::{IdleRules, World};
