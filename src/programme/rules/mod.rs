//! Carries out a programme's written [rules](crate::model::Rule).
//!
//! ```text
//! observation ─▶ rulebook ─▶ agenda (times to come) ─▶ waiting (due, not yet taken) ─▶ list
//!                  │  ▲
//!     Action ◀─────┘  └── streaks (negative results in a row)
//! ```
//!
//! A sample that falls due changes nothing in the world, so no driver is woken for it. Before each
//! observation, the rulebook catches up with all that has fallen due since the last.

mod agenda;
mod cases;
mod cause;
mod rule_set;
mod rulebook;
mod streaks;
mod subjects;
mod waiting;

pub(super) use rulebook::Rulebook;
pub(crate) use streaks::ReleaseProgress;
pub(crate) use subjects::Standing;
