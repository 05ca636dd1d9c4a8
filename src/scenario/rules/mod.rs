//! A point's `[rules.NAME]`: which are in force, and each as the model's type.

mod build;
mod in_force;

pub(super) use build::RuleReader;
