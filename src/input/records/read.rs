//! Reads a file of records, and sorts it into each person's history.

use super::entry::{self, Entry};
use super::histories::Records;
use super::options::RecordOptions;
use super::rows::UnsortedRecords;
use super::same_day::{self, SameDay};
use super::summary::{self, ReadingCounts};
use super::{groups, header_row, history_checks, ids};
use crate::Result;
use crate::input::row::Row;
use crate::input::table::{self, Reading, Request};
use crate::monitor::Note;
use crate::numeric::ordered_bits;
use std::path::Path;

/// `shown` is the file's name in messages.
pub(crate) fn read_records(path: &Path, shown: &str, options: &RecordOptions) -> Result<Records> {
    let Reading { value: unsorted, source, notes: private_notes } =
        read_table(path, shown, options)?;
    let UnsortedRecords { ids, mut entries, group_names, notation, .. } = unsorted;
    let clock = notation.clock;

    let ids = renumber_people(&ids, &mut entries);
    entries.sort_unstable_by_key(|entry| {
        (
            entry.person,
            ordered_bits(entry.time),
            entry.finding,
            entry.assay,
            entry.reported.map(ordered_bits),
            entry.line,
        )
    });

    let groups = groups::last_groups(&entries, &group_names, clock);
    let changed_group =
        entry::by_person(&entries).filter(|history| groups::has_changed(history)).count();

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

/// Numbers the entries' people in the natural order of their ids, and returns the ids in that
/// order.
fn renumber_people(ids: &[Box<str>], entries: &mut [Entry]) -> Vec<Box<str>> {
    let order = ids::natural_order(ids);

    let mut new_numbers = vec![0; ids.len()];
    for (new_number, &old_number) in order.iter().enumerate() {
        new_numbers[old_number] = new_number as u32;
    }
    for entry in entries {
        entry.person = new_numbers[entry.person as usize];
    }

    order.iter().map(|&old_number| ids[old_number].clone()).collect()
}

/// The summary and then the warnings, each after the file's name.
fn notes(records: &Records, counts: &ReadingCounts, options: &RecordOptions) -> Vec<Note> {
    let with_file_name = |text: String| format!("{}: {text}", records.source.shown);

    let mut notes = Vec::new();
    for text in summary::describe(records, counts, &options.assays) {
        notes.push(Note::info(with_file_name(text)));
    }
    for text in history_checks::warnings(records, options.same_day) {
        notes.push(Note::warning(with_file_name(text)));
    }
    notes
}
