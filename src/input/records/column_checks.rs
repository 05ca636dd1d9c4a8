//! Checks the choice of columns against those that were left unused, one of which may have been
//! meant instead, or may hold samples that would be lost.

use super::column_profile::{ColumnContent, ColumnProfile, filled_cells};
use super::columns::{Columns, LongColumns, TableShape};
use super::header::{as_toml, as_toml_list, simplified_name};
use super::mixed_results::names_tests;
use super::options::RecordOptions;
use crate::Result;
use crate::input::table::Table;
use crate::input::time::time_of_day::TimeOfDay;
use crate::text::{counted, listed, quoted};

/// What to do about a row with several results.
pub(super) const FIX_FOR_SEVERAL_RESULTS: &str = "\
    if they are parts of one screen, such as body sites, give each result a row of its own and set \
    records.same_day = \"any_positive\". Otherwise name the right one in records.columns.result";

/// Refuses a repeated header, notes which columns were taken, and warns of unused ones.
pub(super) fn check(
    table: &mut Table,
    options: &RecordOptions,
    columns: &Columns,
    unused: &[ColumnProfile],
) -> Result<()> {
    refuse_repeated_headers(table, &guessed_fields(options, columns), unused)?;
    note_choice(table, columns, &options.show);
    if !options.names_column("id") {
        warn_of_shared_names(table, columns.id.first(), unused);
    }

    if columns.assay.is_none() && options.assays.len() > 1 {
        warn_of_unread_assays(table, columns, unused);
    }

    match columns.shape {
        TableShape::Long(long) => {
            if long.reported.is_none() {
                note_report_dates(table, unused);
            }
            if !options.names_column("time") {
                warn_of_other_sample_dates(table, long.time, unused);
                warn_of_times_of_day(table, long.time, unused);
            }
            if !options.names_column("result") {
                warn_of_other_results(table, long.result, unused);
            }
            warn_of_events(table, long.result, unused);
        }
        TableShape::Wide { .. } => {
            if !options.names_column("results") {
                warn_of_undated_results(table, unused);
            }
        }
    }
    Ok(())
}

/// A field whose column the scenario does not give.
struct GuessedField {
    name: &'static str,
    column: usize,
}

fn guessed_fields(options: &RecordOptions, columns: &Columns) -> Vec<GuessedField> {
    let mut fields = vec![GuessedField { name: "id", column: columns.id.first() }];
    if let TableShape::Long(LongColumns { time, result, .. }) = columns.shape {
        fields.push(GuessedField { name: "time", column: time });
        fields.push(GuessedField { name: "result", column: result });
    }
    if let Some(column) = columns.group {
        fields.push(GuessedField { name: "group", column });
    }

    fields.retain(|field| !options.names_column(field.name));
    fields
}

/// A second `Date` and `Result` hold more samples, which would be lost.
fn refuse_repeated_headers(
    table: &mut Table,
    fields: &[GuessedField],
    unused: &[ColumnProfile],
) -> Result<()> {
    let Some(header) = table.header().cloned() else { return Ok(()) };

    // pandas and R make a repeated name unique with a number, as in `Date.1` and `Result.1`.
    let has_numbered_copy = |field_name: &str| {
        fields.iter().find(|field| field.name == field_name).is_some_and(|field| {
            let name = simplified_name(table, field.column);
            unused.iter().any(|other| other.name_without_number() == name)
        })
    };
    let has_numbered_samples = has_numbered_copy("time") && has_numbered_copy("result");

    for field in fields {
        let name = simplified_name(table, field.column);
        if name.is_empty() {
            continue;
        }
        let repeat = unused.iter().find(|other| {
            other.name == name || (has_numbered_samples && other.name_without_number() == name)
        });
        if let Some(repeat) = repeat {
            let problem = format!(
                "this repeats the header {}; put each sample on a row of its own, or if this column \
                 is no other sample's {}, rename it",
                quoted(header.cell(field.column)),
                field.name
            );
            table.problem(header.line, repeat.column, &problem);
        }
    }
    table.check()
}

/// Says which columns were taken, if any that has a name was ignored.
fn note_choice(table: &mut Table, columns: &Columns, show: &[String]) {
    let shown = Vec::from_iter(show.iter().filter_map(|name| table.locate_typed(name, "").ok()));
    let unused = columns.unused.iter().filter(|column| !shown.contains(column));
    let unused_names = unused.map(|&column| table.heading(column));
    let ignored = listed(unused_names.filter(|name| !name.is_empty()));
    if ignored.is_empty() {
        return;
    }

    let id_parts: Vec<_> = columns.id.parts.iter().map(|&column| table.column(column)).collect();
    let mut taken = vec![format!("id from {}", id_parts.join(" and "))];
    match &columns.shape {
        TableShape::Long(long) => {
            let mut time = format!("time from {}", table.column(long.time));
            if let Some(column) = long.time_of_day {
                time += &format!(" and {}", table.column(column));
            }
            taken.push(time);
            taken.push(format!("result from {}", table.column(long.result)));
            if let Some(column) = long.reported {
                taken.push(format!("reported from {}", table.column(column)));
            }
        }
        TableShape::Wide { results } => {
            let count = counted(results.len(), "column", "columns");
            taken.push(format!("results from {count} with a time in the header"));
        }
    }
    if let Some(column) = columns.group {
        taken.push(format!("group from {}", table.column(column)));
    }

    if let Some(column) = columns.assay {
        taken.push(format!("assay from {}", table.column(column)));
    }

    table.report.note(format!("took {}, and ignored {ignored}", taken.join(", ")));
}

/// People may share a name, which another column would tell apart.
fn warn_of_shared_names(table: &mut Table, id_column: usize, unused: &[ColumnProfile]) {
    const PERSONAL_DETAILS: [&str; 8] =
        ["surname", "lastname", "familyname", "firstname", "forename", "givenname", "dob", "birth"];

    if !simplified_name(table, id_column).ends_with("name") {
        return;
    }

    let mut suggested_id = vec![id_column];
    for other in unused.iter().filter(|other| other.name_contains_any(&PERSONAL_DETAILS)) {
        suggested_id.push(other.column);
    }
    if suggested_id.len() > 1 {
        table.report.warn(format!(
            "people were told apart by {} alone; if they may share that, set records.columns.id = {}",
            table.column(id_column),
            as_toml_list(table, &suggested_id)
        ));
    }
}

/// The scenario has several assays, and does not say which column tells them apart.
fn warn_of_unread_assays(table: &mut Table, columns: &Columns, unused: &[ColumnProfile]) {
    let fact = "every sample was taken to have the assay of [tests]";
    let mut spare = unused.iter().map(|other| other.column).chain(columns.filtered.iter().copied());
    match spare.find(|&column| names_tests(table.heading(column))) {
        Some(column) => table.report.warn(format!(
            "{fact}; if {} says which each had, set records.columns.assay = {}",
            table.column(column),
            as_toml(table, column)
        )),
        None => table.report.note(format!(
            "{fact}; if some had another, add a column that says so, and name it in \
             records.columns.assay"
        )),
    }
}

fn note_report_dates(table: &mut Table, unused: &[ColumnProfile]) {
    if let Some(reports) = unused.iter().find(|other| other.has_report_dates()) {
        table.report.note(format!(
            "if {} says when each result came back, set records.columns.reported = {}",
            table.column(reports.column),
            as_toml(table, reports.column)
        ));
    }
}

/// A column with a name as vague as `Date` may not hold the samples' dates.
fn warn_of_other_sample_dates(table: &mut Table, time_column: usize, unused: &[ColumnProfile]) {
    const VAGUE_NAMES: [&str; 3] = ["date", "datetime", "timestamp"];

    if VAGUE_NAMES.contains(&simplified_name(table, time_column).as_str())
        && let Some(dates) = unused.iter().find(|other| other.has_sample_dates())
    {
        table.report.warn(format!(
            "the samples' times were taken from {}, but {} may hold them; name the right one in \
             records.columns.time",
            table.column(time_column),
            table.column(dates.column)
        ));
    }
}

fn warn_of_times_of_day(table: &mut Table, time_column: usize, unused: &[ColumnProfile]) {
    let first_rows = table.sample();
    // Only its name tells a column of `930` and `1723` from any other numbers.
    let has_hhmm = |other: &ColumnProfile| {
        let cells = filled_cells(&first_rows, other.column);
        other.is_named_for_sample_times() && cells.iter().any(|cell| TimeOfDay::is_hhmm(cell))
    };
    let has_times =
        |other: &&ColumnProfile| other.content == ColumnContent::TimesOfDay || has_hhmm(other);
    if let Some(times) = unused.iter().find(has_times) {
        table.report.warn(format!(
            "the times of day in {} were not used, so the order of one day's rows is not known; if \
             they are the samples', set records.columns.time = {}, and if not, set it to {}",
            table.column(times.column),
            as_toml_list(table, &[time_column, times.column]),
            as_toml(table, time_column)
        ));
    }
}

fn warn_of_other_results(table: &mut Table, result_column: usize, unused: &[ColumnProfile]) {
    if let Some(results) = unused.iter().find(|other| other.content == ColumnContent::Results) {
        table.report.warn(format!(
            "the results were taken from {}, but {} holds results too, which were not used; \
             {FIX_FOR_SEVERAL_RESULTS}",
            table.column(result_column),
            table.column(results.column)
        ));
    }
}

fn warn_of_events(table: &mut Table, result_column: usize, unused: &[ColumnProfile]) {
    let events =
        unused.iter().find(|other| other.has_events && other.content != ColumnContent::Other);
    if let Some(events) = events {
        table.report.warn(format!(
            "the admissions, discharges or symptoms in {} were not used; each counts only as a row \
             of its own, with its word in {}",
            table.column(events.column),
            table.column(result_column)
        ));
    }
}

/// In a wide table, a mistyped date in the header would lose the whole column.
fn warn_of_undated_results(table: &mut Table, unused: &[ColumnProfile]) {
    if let Some(results) = unused.iter().find(|other| other.content == ColumnContent::Results) {
        table.report.warn(format!(
            "{} holds results, which were not used, since no date heads it; give it one, or list \
             the right columns in records.columns.results",
            table.column(results.column)
        ));
    }
}
