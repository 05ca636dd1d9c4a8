//! Test records: results, admissions, discharges and symptoms, in any order.
//!
//! `columns` says which column holds what, and `rows` reads them, with `findings` for the results
//! and `times` for the dates.

mod candidates;
mod clock;
mod column_doubts;
mod columns;
mod date_doubts;
mod date_format;
mod dates;
mod filter;
mod findings;
mod groups;
pub(super) mod header;
mod rows;
mod same_day;
mod splits;
mod stays;
mod summary;
mod time_of_day;
mod times;
mod vocabulary;
mod wide;
mod words;

use super::row::Row;
use super::table::{self, Request};
use super::{Fields, Groups, Source, TableOptions};
use crate::model::TimeUnit;
use crate::monitor::Note;
use crate::numeric::rank;
use crate::text::quoted;
use crate::{Error, Result};
pub(crate) use clock::Clock;
pub(crate) use date_format::DateFormat;
pub(crate) use dates::DateOrder;
pub(crate) use filter::Condition;
use hashbrown::DefaultHashBuilder;
pub(crate) use header::FIELDS as RECORD_FIELDS;
use indexmap::IndexSet;
use rows::Rows;
pub(crate) use same_day::SameDay;
pub(crate) use stays::Stays;
use std::path::Path;
use summary::Tally;
pub(crate) use time_of_day::UtcOffset;
use times::Notation;
pub(crate) use vocabulary::{Thresholds, WordLists};
pub(crate) use words::Finding;

#[derive(Clone, Debug, Default)]
pub(crate) struct RecordOptions {
    pub table: TableOptions,
    pub columns: Fields,
    pub conditions: Vec<Condition>,
    pub words: WordLists,
    pub same_day: Option<SameDay>,
    pub date_order: Option<DateOrder>,
    pub date_format: Option<DateFormat>,
    pub utc_offset: Option<UtcOffset>,
    pub time_unit: Option<TimeUnit>,
}

impl RecordOptions {
    /// Whether the scenario says which column holds this field.
    fn names_column(&self, field: &str) -> bool {
        self.columns.iter().any(|(told, _)| *told == field)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entry {
    pub time: f64,
    /// When a result came back, if the records say.
    pub reported: Option<f64>,
    pub person: u32,
    pub finding: Finding,
    /// Tells the groups apart, if the row names one.
    group: Option<u32>,
    pub line: u32,
}

/// The same records give the same content in any order of rows.
#[derive(Debug)]
pub(crate) struct Records {
    /// In natural order, with `P2` before `P10`.
    pub ids: Vec<Box<str>>,
    /// Each person's last group.
    pub groups: Option<Groups>,
    /// By person, then by time, then by finding. At least one is a result.
    pub entries: Vec<Entry>,
    notation: Notation,
    pub source: Source,
    /// What was read, with no id in it.
    pub notes: Vec<Note>,
    /// Notes that may quote a cell.
    pub private_notes: Vec<Note>,
}

pub(crate) fn read_records(path: &Path, shown: &str, options: &RecordOptions) -> Result<Records> {
    let names = &|row: &Row| header::known_names(row, options);
    // The times above a wide table's results may look like one more row.
    let header = options.table.header.or(options.names_column("results").then_some(true));
    let table_options = &TableOptions { header, ..options.table.clone() };
    let request = Request { path, shown, options: table_options, section: "records", names };
    let read = |better_id| table::read(&request, |table| Rows::read(table, options, better_id));
    let (rows, source, private_notes) = match read(None)? {
        (Rows { better_id: Some(column), .. }, ..) => read(Some(column))?,
        first_reading => first_reading,
    };

    let Rows { ids, mut entries, group_names, notation, .. } = rows;
    let mut order: Vec<_> = (0..ids.len()).collect();
    order.sort_by_cached_key(|&person| natural(&ids[person]));
    let mut places = vec![0; ids.len()];
    for (place, &person) in (0..).zip(&order) {
        places[person] = place;
    }
    for entry in &mut entries {
        entry.person = places[entry.person as usize];
    }
    entries.sort_unstable_by_key(|entry| {
        (entry.person, rank(entry.time), entry.finding, entry.reported.map(rank), entry.line)
    });
    let clock = notation.clock;
    let histories = || entries.chunk_by(|a, b| a.person == b.person);
    let last_groups = histories().map(|history| groups::last(history, &group_names, clock));
    let groups = (!group_names.is_empty()).then(|| Groups::of(last_groups));
    let moved = histories().filter(|history| groups::has_changed(history)).count();
    let rows_read = entries.len();
    let joins_days = options.same_day == Some(SameDay::AnyPositive);
    if joins_days {
        entries = same_day::joined(&entries, clock);
    }

    let tally = Tally { moved, joined: rows_read - entries.len(), joins_days };
    let mut records = Records {
        ids: order.iter().map(|&person| ids[person].clone()).collect(),
        groups,
        entries,
        notation,
        source,
        notes: Vec::new(),
        private_notes,
    };
    records.notes = summary::notes(&records, &tally);
    Ok(records)
}

/// A key that sorts the numbers within ids by their size.
fn natural(id: &str) -> (String, Box<str>) {
    let runs = id
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
        .map(String::from_utf8_lossy);
    let padded = runs.map(|run| {
        if run.starts_with(|c: char| c.is_ascii_digit()) {
            format!("{run:0>20}")
        } else {
            run.to_lowercase()
        }
    });
    (padded.collect(), id.into())
}

/// Different cells, in the order in which they first came.
type Names = IndexSet<Box<str>, DefaultHashBuilder>;

fn index_of(names: &mut Names, name: &str) -> u32 {
    names.get_index_of(name).unwrap_or_else(|| names.insert_full(name.into()).0) as u32
}

impl Records {
    pub fn clock(&self) -> Clock {
        self.notation.clock
    }

    /// Each person's entries, in the order of `ids`.
    pub fn histories(&self) -> impl Iterator<Item = &[Entry]> {
        self.entries.chunk_by(|a, b| a.person == b.person)
    }

    /// The time that `--on` names.
    pub fn read_time(&self, typed: &str) -> Result<f64> {
        self.notation.read(typed.trim()).map_err(|fix| {
            Error::input(format!("the day of the list cannot be {}; {fix}", quoted(typed)))
        })
    }

    pub fn first_time(&self) -> f64 {
        self.entries.iter().map(|entry| entry.time).fold(f64::INFINITY, f64::min)
    }

    /// The time of the latest sample, report or movement.
    pub fn last_time(&self) -> f64 {
        let times = self.entries.iter().flat_map(|entry| [Some(entry.time), entry.reported]);
        times.flatten().fold(f64::NEG_INFINITY, f64::max)
    }

    /// The time after which the list for `on` knows nothing. From the day of the last record on, it
    /// knows everything, so that is infinite.
    pub fn cutoff(&self, on: Option<&str>) -> Result<f64> {
        let Some(on) = on else { return Ok(f64::INFINITY) };
        let time = self.read_time(on)?;
        let clock = self.clock();
        let last = self.last_time();
        let is_last_day = clock.begins_a_day(time) && clock.day(time) == clock.day(last);
        Ok(if time >= last || is_last_day { f64::INFINITY } else { time })
    }

    /// Whether someone who seems to have left may only have been transferred.
    pub fn may_end_in_transfer(&self, history: &[Entry]) -> bool {
        stays::may_end_in_transfer(history, self.clock())
    }

    /// When the person with this history was there, by what was known at the `cutoff`.
    pub fn stays(&self, history: &[Entry], cutoff: f64) -> Stays {
        Stays::of(history, self.clock(), cutoff)
    }
}
