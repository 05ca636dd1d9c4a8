//! What the columns that are left unused say about those that were taken.

use super::RecordOptions;
use super::candidates::{Candidate, Content};
use super::columns::{Columns, SampleColumns, Shape};
use super::header::name;
use crate::Result;
use crate::input::table::Table;
use crate::text::{brief, counted, listed, quoted};

/// The fix for a row with several results.
pub(super) const SEVERAL_RESULTS: &str = "if they are parts of one screen, such as body sites, give each result a row of its own and set \
     records.same_day = \"any_positive\". Otherwise name the right one in records.columns.result";

pub(super) fn check(
    table: &mut Table,
    options: &RecordOptions,
    columns: &Columns,
    unused: &[Candidate],
) -> Result<()> {
    refuse_repeats(table, options, columns, unused)?;
    note_choice(table, columns);
    doubt_names(table, options, columns, unused);
    if let Shape::Long(sample) = columns.shape {
        doubt_times(table, options, sample, unused);
        doubt_results(table, options, sample, unused);
    } else {
        doubt_wide_results(table, options, unused);
    }
    Ok(())
}

/// A column as a scenario would give it.
pub(super) fn as_value(table: &Table, column: usize) -> String {
    match table.heading(column) {
        "" => (column + 1).to_string(),
        name => format!("{:?}", brief(name)),
    }
}

pub(super) fn as_list(table: &Table, columns: &[usize]) -> String {
    let values: Vec<_> = columns.iter().map(|&column| as_value(table, column)).collect();
    format!("[{}]", values.join(", "))
}

/// A second `Date` and `Result` hold more samples, which would be lost.
fn refuse_repeats(
    table: &mut Table,
    options: &RecordOptions,
    columns: &Columns,
    unused: &[Candidate],
) -> Result<()> {
    let Some(header) = table.header().cloned() else { return Ok(()) };
    let mut found = vec![("id", columns.id[0])];
    if let Shape::Long(SampleColumns { time, result, .. }) = columns.shape {
        found.extend([("time", time), ("result", result)]);
    }
    found.extend(columns.group.map(|group| ("group", group)));
    found.retain(|(field, _)| !options.names_column(field));

    // pandas and R make a repeated name unique with a number.
    let has_numbered_twin = |wanted: &str| {
        let Some(&(_, column)) = found.iter().find(|(field, _)| *field == wanted) else {
            return false;
        };
        let own = name(table, column);
        unused.iter().any(|other| other.name.trim_end_matches(|c: char| c.is_ascii_digit()) == own)
    };
    let repeats_samples = has_numbered_twin("time") && has_numbered_twin("result");
    for (field, column) in found {
        let own = name(table, column);
        let is_twin = |other: &&Candidate| {
            let stem = other.name.trim_end_matches(|c: char| c.is_ascii_digit());
            !own.is_empty() && (other.name == own || repeats_samples && stem == own)
        };
        if let Some(twin) = unused.iter().find(is_twin) {
            let problem = format!(
                "this repeats the header {}; put each sample on a row of its own, or if this column \
                 is no other sample's {field}, rename it",
                quoted(header.cell(column))
            );
            table.problem(header.line, twin.column, &problem);
        }
    }
    table.check()
}

fn note_choice(table: &mut Table, columns: &Columns) {
    let from = |columns: &[usize]| {
        let each: Vec<_> = columns.iter().map(|&column| table.column(column)).collect();
        each.join(" and ")
    };
    let mut parts = vec![format!("id from {}", from(&columns.id))];
    match &columns.shape {
        Shape::Long(sample) => {
            let times: Vec<_> = [sample.time].into_iter().chain(sample.time_of_day).collect();
            parts.push(format!("time from {}", from(&times)));
            parts.push(format!("result from {}", from(&[sample.result])));
            parts
                .extend(sample.reported.map(|column| format!("reported from {}", from(&[column]))));
        }
        Shape::Wide(results) => {
            let count = counted(results.len(), "column", "columns");
            parts.push(format!("results from {count} with a time in the header"));
        }
    }
    parts.extend(columns.group.map(|column| format!("group from {}", from(&[column]))));
    let names = columns.unused.iter().map(|&column| table.heading(column));
    let ignored = listed(names.filter(|name| !name.is_empty()));
    if !ignored.is_empty() {
        table.report.note(format!("took {}, and ignored {ignored}", parts.join(", ")));
    }
}

/// People may share a name, which another column would tell apart.
fn doubt_names(
    table: &mut Table,
    options: &RecordOptions,
    columns: &Columns,
    unused: &[Candidate],
) {
    const PARTS: [&str; 8] =
        ["surname", "lastname", "familyname", "firstname", "forename", "givenname", "dob", "birth"];
    let is_name = name(table, columns.id[0]).ends_with("name") && !options.names_column("id");
    let others = unused.iter().filter(|other| other.name_has(&PARTS)).map(|other| other.column);
    let parts: Vec<_> = [columns.id[0]].into_iter().chain(others).collect();
    if is_name && parts.len() > 1 {
        table.report.warn(format!(
            "people were told apart by {} alone; if they may share that, set records.columns.id = {}",
            table.column(columns.id[0]),
            as_list(table, &parts)
        ));
    }
}

fn doubt_times(
    table: &mut Table,
    options: &RecordOptions,
    sample: SampleColumns,
    unused: &[Candidate],
) {
    let reports = unused.iter().find(|other| other.dates_reports());
    if let Some(reports) = reports.filter(|_| sample.reported.is_none()) {
        table.report.note(format!(
            "if {} says when each result came back, set records.columns.reported = {}",
            table.column(reports.column),
            as_value(table, reports.column)
        ));
    }
    let is_vague = ["date", "datetime", "timestamp"].contains(&&*name(table, sample.time));
    let rival = unused.iter().find(|other| other.dates_samples());
    if let Some(rival) = rival.filter(|_| is_vague && !options.names_column("time")) {
        table.report.warn(format!(
            "the samples' times were taken from {}, but {} may hold them; name the right one in \
             records.columns.time",
            table.column(sample.time),
            table.column(rival.column)
        ));
    }
    let times_of_day = unused.iter().find(|other| other.content == Content::TimesOfDay);
    if let Some(times) = times_of_day.filter(|_| !options.names_column("time")) {
        table.report.warn(format!(
            "the times of day in {} were not used, so the order of one day's rows is not known; if \
             they are the samples', set records.columns.time = {}, and if not, set it to {}",
            table.column(times.column),
            as_list(table, &[sample.time, times.column]),
            as_value(table, sample.time)
        ));
    }
}

fn doubt_results(
    table: &mut Table,
    options: &RecordOptions,
    sample: SampleColumns,
    unused: &[Candidate],
) {
    let rival = unused.iter().find(|other| other.content == Content::Results);
    if let Some(rival) = rival.filter(|_| !options.names_column("result")) {
        table.report.warn(format!(
            "the results were taken from {}, but {} holds results too, which were not used; \
             {SEVERAL_RESULTS}",
            table.column(sample.result),
            table.column(rival.column)
        ));
    }
    if let Some(events) =
        unused.iter().find(|other| other.has_events && other.content != Content::Other)
    {
        table.report.warn(format!(
            "the admissions, discharges or symptoms in {} were not used; each counts only as a row \
             of its own, with its word in {}",
            table.column(events.column),
            table.column(sample.result)
        ));
    }
}

/// A header with a slip in its date would lose the whole column.
fn doubt_wide_results(table: &mut Table, options: &RecordOptions, unused: &[Candidate]) {
    let rival = unused.iter().find(|other| other.content == Content::Results);
    if let Some(rival) = rival.filter(|_| !options.names_column("results")) {
        table.report.warn(format!(
            "{} holds results, which were not used, since no date heads it; give it one, or list \
             the right columns in records.columns.results",
            table.column(rival.column)
        ));
    }
}
