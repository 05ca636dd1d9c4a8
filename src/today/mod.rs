//! `next`: today's list. The records are replayed, round by round, through the same `Service` that
//! the simulator drives.
//!
//! ```text
//! records ─▶ history ─▶ participants ─▶ setup ─▶ steps ─▶ replay ─▶ advice ─▶ list
//! ```
//!
//! `day` and `open_round` say when the list is for, and `priors` what is assumed before results.
//! `advice` reads the service's labels, `choice` reads its `samples`, less those with `excuses`,
//! and `reasons` explains each. Without written rules, `symptoms` add to both. `transfers` follows
//! people from group to group, and `confinement` the ends of isolation and quarantine. What has
//! changed is told against the records' own `isolation`, or else against `earlier_lists`. `alerts`
//! names the groups with more new positives than expected.

mod advice;
mod adviser;
mod alerts;
mod choice;
mod confinement;
mod day;
mod earlier_lists;
mod excuses;
mod history;
mod isolation;
mod list;
mod notes;
mod open_round;
mod participants;
mod priors;
mod reasons;
mod replay;
mod rule_notes;
mod samples;
mod setup;
mod steps;
mod symptoms;
mod transfers;

pub(crate) use crate::programme::Alert;
pub(crate) use advice::AdvisedPerson;
pub(crate) use alerts::AlertResponse;
pub(crate) use confinement::Ending;
pub(crate) use day::ExportEnds;
pub(crate) use excuses::Excuse;
pub(crate) use list::{ListRequest, Today, UnisolatedPositive, today};
pub(crate) use reasons::{Advice, Restriction, WhyIsolated, WhyNotIsolated, WhyTested};
pub(crate) use samples::{PersonSamples, WantedSample};
