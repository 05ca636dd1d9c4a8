//! A testing programme: whom to sample, and whom to isolate.
//!
//! A [`Programme`] is a plan of rates, or a [`Protocol`] that a [`Service`] follows. A service
//! knows only what it has been told in an [`Observation`], and it answers with each [`Action`] to
//! take. It has two drivers: the engine tells it of simulated events, and `today` of real records.
//!
//! ```text
//! driver ── Observation ─▶ Service ─▶ records (facts), beliefs (chances), rules (what is due)
//!    ▲                        │
//!    └─ Action, SampleRequest ┴─ labels (who is isolated), ranking (who is sampled)
//! ```

mod adaptive;
mod alerts;
mod beliefs;
mod kind;
mod labels;
mod list;
mod messages;
mod protocol;
mod ranking;
mod record;
mod rules;
mod service;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use adaptive::lower_bound;
pub(crate) use alerts::Alert;
pub(crate) use kind::Programme;
pub(crate) use labels::LabelRules;
pub(crate) use list::RoundList;
pub(crate) use messages::{Action, Due, Observation, SampleRequest, TestResult};
pub(crate) use protocol::{Chooser, Driver, Procedure, Protocol};
pub(crate) use rules::{ReleaseProgress, Standing};
pub(crate) use service::Service;
pub use view::{ListPolicy, View};
