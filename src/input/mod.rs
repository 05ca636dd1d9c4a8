//! Reads the files that a scenario names, in the forms in which people really save them.
//!
//! ```text
//! table_file ─▶ lines ─▶ delimited ─┬─▶ table ─┬─▶ people
//!     └──────────▶ workbook ────────┘          └─▶ edges, records
//! ```
//!
//! Tables are streamed. Only their first rows, the `sample`, are held at once, to infer the
//! separator and the header. An ambiguity is an error, and an assumption is reported in a note.

mod delimited;
mod diagnostics;
mod edges;
mod encoding;
mod file;
#[cfg(feature = "python")]
pub(crate) mod headers;
mod index;
mod joined;
mod lines;
mod number;
mod people;
mod records;
mod roster;
mod row;
mod sample;
mod separator;
mod table;
mod table_file;
#[cfg(test)]
mod tests;
mod typos;
mod unpack;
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
