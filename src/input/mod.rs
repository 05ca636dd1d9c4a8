//! The files that a scenario names, as people really save them.
//!
//! ```text
//! file ─▶ lines ─▶ delimited ─┬─▶ table ─┬─▶ people
//!   └──────▶ workbook ────────┘          └─▶ edges, records
//! ```
//!
//! Only the first rows are held at once: `sniff` and `layout` tell from them how the rest is
//! to be read. What a file leaves open is an error, and what was assumed is a note.

mod delimited;
mod diagnostics;
mod edges;
mod file;
#[cfg(feature = "python")]
pub(crate) mod headers;
mod index;
mod joined;
mod layout;
mod lines;
mod number;
mod people;
mod records;
mod roster;
mod row;
mod separator;
mod sniff;
mod table;
#[cfg(test)]
mod tests;
mod typos;
mod workbook;

pub(crate) use edges::{EdgeOptions, Weight, read_edges};
pub(crate) use file::{Source, read_text, sha256};
pub(crate) use index::Index;
pub(crate) use number::Decimal;
pub(crate) use people::{PEOPLE_FIELDS, read_people};
pub(crate) use records::{
    Clock, Condition, DateFormat, DateOrder, Entry, Finding, RECORD_FIELDS, RecordOptions, Records,
    SameDay, Stays, Thresholds, UtcOffset, WordLists, read_records,
};
pub(crate) use roster::{Groups, Roster};
pub(crate) use table::{Column, Fields, TableOptions};
