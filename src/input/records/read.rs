//! Reads a file of records, and sorts it into each person's history.

use super::entry;
use super::histories::{Records, StaySource};
use super::options::RecordOptions;
use super::rows::UnsortedRecords;
use super::same_day::{self, SameDay};
use super::shown::Shown;
use super::stays::MoveTiming;
use super::summary::{self, ReadingCounts};
use super::{groups, header_row, history_checks, ids};
use crate::Result;
use crate::input::row::Row;
use crate::input::table::{self, Reading, Request};
use crate::monitor::Note;

use std::path::Path;

/// `shown` is the file's name in messages.
pub(crate) fn read_records(path: &Path, shown: &str, options: &RecordOptions) -> Result<Records> {
    let Reading { value: unsorted, source, notes: private_notes } =
        read_table(path, shown, options)?;
    let UnsortedRecords {
        ids, mut entries, group_names, notation, shown: shown_of_records, ..
    } = unsorted;
    let clock = notation.clock;
    let timing = MoveTiming::new(clock, options.gap);

    let ids = ids::renumber_people(&ids, &mut entries);
    entry::sort(&mut entries);

    let groups = groups::last_groups(&entries, &group_names, timing);
    let changed_group = entry::by_person(&entries)
        .filter(|history| !options.has_stays_file && groups::has_changed(history))
        .count();

    let count_before_joining = entries.len();
    if options.same_day == Some(SameDay::AnyPositive) {
        entries = same_day::join_results(&entries, clock);
    }
    let joined_results = count_before_joining - entries.len();

    let mut records = Records {
        ids,
        groups,
        group_names,
        entries,
        notation,
        timing,
        stay_source: StaySource::Unstated,
        window: None,
        shown_of_stays: Shown::default(),
        shown_of_records,
        source,
        notes: Vec::new(),
        private_notes,
    };
    let counts = ReadingCounts { changed_group, joined_results };
    records.notes = notes(&records, &counts, options);
    Ok(records)
}

/// Reads the table, and reads it again if the column taken for the ids only numbers the rows.
fn read_table(
    path: &Path,
    shown: &str,
    options: &RecordOptions,
) -> Result<Reading<UnsortedRecords>> {
    let mut table_options = options.table.clone();
    // The times above a wide table's results may look like one more row.
    if table_options.header.is_none() && options.names_column("results") {
        table_options.header = Some(true);
    }
    let request = Request {
        path,
        shown,
        options: &table_options,
        section: "records",
        known_names: &|row: &Row| header_row::count_known_names(row, options),
    };

    let reading = table::read(&request, |table| UnsortedRecords::read(table, options, None))?;
    let better_id_column = reading.value.better_id_column;
    if better_id_column.is_none() {
        return Ok(reading);
    }
    table::read(&request, |table| UnsortedRecords::read(table, options, better_id_column))
}

/// The summary and then the warnings, each after the file's name.
fn notes(records: &Records, counts: &ReadingCounts, options: &RecordOptions) -> Vec<Note> {
    let with_file_name = |text: String| format!("{}: {text}", records.source.shown);

    let mut notes = Vec::new();
    for text in summary::describe(records, counts, &options.assays) {
        notes.push(Note::info(with_file_name(text)));
    }
    for text in history_checks::warnings(records, options) {
        notes.push(Note::warning(with_file_name(text)));
    }
    notes
}
