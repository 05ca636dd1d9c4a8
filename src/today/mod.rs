//! `next`: today's list. The records are replayed, round by round, through the same `Service` that
//! the simulator drives.
//!
//! ```text
//! records ─▶ history ─▶ participants ─▶ priors ─▶ steps ─▶ replay ─▶ advice ─▶ list
//! ```
//!
//! `advice` reads the service's labels, `choice` reads its `samples`, and `reasons` explains each.
//! Without written rules, `symptoms` add to both. `transfers` follows people from group to group,
//! `confinement` follows the ends of isolation and quarantine, and `earlier_lists` tells what has
//! changed.

mod advice;
mod adviser;
mod choice;
mod confinement;
mod earlier_lists;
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
