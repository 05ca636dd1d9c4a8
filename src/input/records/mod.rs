//! Test records: results, admissions, discharges and symptoms, in any order.
//!
//! Start at `read`, which takes these steps:
//!
//! | Step | Files |
//! | --- | --- |
//! | Find the header, and what each column holds | `header_row`, `column_choice` |
//! | Read each row | `rows`, with `filter`, `ids`, `findings` and `assays` |
//! | Sort the rows into each person's history | `histories`, `groups`, `same_day` |
//! | Say what was read | `summary` |
//!
//! `mixed_results` and the files named `*_checks` warn of input that may have been misread, or
//! refuse it. `moves` works out a person's `stays` from their history. `admissions` reads a
//! file of stays, and adds it to the histories.

mod admissions;
mod assays;
mod cells;
mod column_checks;
mod column_choice;
mod column_profile;
mod columns;
mod entry;
mod filter;
mod finding_checks;
mod findings;
mod groups;
pub(super) mod header;
mod header_row;
mod histories;
mod history_checks;
mod ids;
mod mixed_results;
mod moves;
mod options;
mod read;
mod rows;
mod same_day;
mod shown;
mod stays;
mod summary;
mod vocabulary;
mod wide;
mod words;

pub(crate) use admissions::{
    Admissions, Coverage, Culprit, Export, Exports, Failure, STAY_FIELDS, StayOptions, TypedTime,
    WindowCensus, read_exports,
};
pub(crate) use assays::AssayCells;
pub(crate) use entry::{Entry, Finding};
pub(crate) use filter::Condition;
pub(crate) use header::FIELDS as RECORD_FIELDS;
pub(crate) use histories::Records;
pub(crate) use ids::natural_sort_key;
pub(crate) use options::RecordOptions;
pub(crate) use read::read_records;
pub(crate) use same_day::SameDay;
pub(crate) use stays::Stays;
pub(crate) use vocabulary::{Thresholds, WordLists};
