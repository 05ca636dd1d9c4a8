//! Reads the files that a scenario names, in the forms in which people really save them.
//!
//! ```text
//! table_file ─▶ lines ─▶ delimited ─┬─▶ table ─┬─▶ people, draws
//!     └──────────▶ workbook ────────┘          └─▶ edges, records, stays, steps ◀─ time
//! ```
//!
//! Tables are streamed. Only their first rows, the `sample`, are held at once, to infer the
//! separator and the header. An ambiguity is an error, and an assumption is reported in a note.

mod delimited;
mod diagnostics;
mod draws;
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
mod steps;
mod table;
mod table_file;
#[cfg(test)]
mod tests;
mod time;
mod typos;
mod unpack;
mod workbook;

pub(crate) use draws::{DrawTable, Heading, RowPlaces, read_draws};
pub(crate) use edges::{ContactTimes, EdgeOptions, TimedContacts, Weight, read_edges};
pub(crate) use file::{Source, read_text, sha256};
pub(crate) use index::Index;
pub(crate) use number::Decimal;
pub(crate) use people::{PEOPLE_FIELDS, read_people};

pub(crate) use records::{
    Admissions, AssayCells, Condition, Coverage, Culprit, Entry, Export, Exports, Failure, Finding,
    RECORD_FIELDS, RecordOptions, Records, STAY_FIELDS, SameDay, StayOptions, Stays, Thresholds,
    TypedTime, WindowCensus, WordLists, natural_sort_key, read_exports, read_records,
};
pub(crate) use roster::{Groups, Roster};
pub(crate) use row::simplified;
pub(crate) use steps::{DatedSteps, StepOptions, StepRequest, StepTable, read_steps};
pub(crate) use table::{Column, Fields, TableOptions};
pub(crate) use time::clock::Clock;
pub(crate) use time::date_format::DateFormat;
pub(crate) use time::dates::DateOrder;
pub(crate) use time::options::DateOptions;
pub(crate) use time::time_of_day::UtcOffset;
pub(crate) use time::unit::ClockUnit;
