//! `next`: today's list. The records are replayed, round by round, through the same `Service` that
//! the simulator drives.
//!
//! ```text
//! records ─▶ history ─▶ participants ─▶ priors ─▶ steps ─▶ replay ─▶ advice ─▶ list
//! ```
//!
//! `advice` reads the service's labels and `samples`, and `reasons` explains each one. Without
//! written rules it adds its own for `symptoms`. `transfers` follows people from group to group,
//! and `confinement` follows the ends of their isolations and quarantines.

mod advice;
mod confinement;
mod history;
mod list;
mod notes;
mod participants;
mod priors;
mod reasons;
mod replay;
mod rule_notes;
mod samples;
mod steps;
mod symptoms;
mod transfers;

pub(crate) use advice::AdvisedPerson;
pub(crate) use confinement::Ending;
pub(crate) use list::{Today, UnisolatedPositive, today};
pub(crate) use reasons::{Advice, Restriction, WhyIsolated, WhyNotIsolated, WhyTested};
pub(crate) use samples::{PersonSamples, WantedSample};
