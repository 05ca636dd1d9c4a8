//! The stays of a `[stays]` table: who was in which ward, and when.
//!
//! Start at `read`, which takes these steps:
//!
//! | Step | Files |
//! | --- | --- |
//! | Read each row of the stays file | `columns`, `rows` |
//! | Check that it fits the records, and match their ids | `pairing`, `matching` |
//! | Make each person's stays follow one another | `mend` |
//! | Add them to the records' histories | `join` |
//! | Settle the window, and say what was read | `window`, `summary` |
//! | Warn of what would make the list wrong | `disagreements`, `staleness`, `carriers` |
//!
//! With no file, `from_moves` takes the stays from the records. Either way they end up in a `list`,
//! from which `census` cuts the window that a run simulates.

mod carriers;
mod census;
mod columns;
mod culprit;
mod disagreements;
mod from_moves;
mod join;
mod list;
mod matching;
mod mend;
mod options;
mod pairing;
mod read;
mod rows;
mod staleness;
mod summary;
mod window;

pub(crate) use census::WindowCensus;
pub(crate) use columns::FIELDS as STAY_FIELDS;
pub(crate) use culprit::{Culprit, Failure};
pub(crate) use list::Admissions;
pub(crate) use options::{Coverage, Export, StayOptions, TypedTime};
pub(crate) use read::{Exports, read_exports};
