//! The usual names of the records' columns, and which row is the header.

use super::RecordOptions;
use super::times::parse_date;
use super::words;
use crate::input::row::{Row, simplified};
use crate::input::table::Table;

/// The keys of `records.columns`.
pub(crate) const FIELDS: [&str; 6] = ["id", "time", "result", "group", "reported", "results"];

/// The fields that are found by name. Each one's names are simplified, and the surest come first.
pub(in crate::input) const USUAL_NAMES: [(&str, &[&str]); 4] =
    [("id", IDS), ("time", TIMES), ("result", RESULTS), ("group", GROUPS)];

pub(super) const IDS: &[&str] = &[
    "patientid",
    "personid",
    "participantid",
    "subjectid",
    "residentid",
    "staffid",
    "employeeid",
    "animalid",
    "pid",
    "mrn",
    "hospitalnumber",
    "hospitalno",
    "nhsnumber",
    "patientnumber",
    "patientno",
    "id",
    "patient",
    "person",
    "participant",
    "subject",
    "resident",
    "individual",
    "patientname",
    "name",
];
pub(super) const TIMES: &[&str] = &[
    "sampledate",
    "collectiondate",
    "datecollected",
    "specimendate",
    "swabdate",
    "datetaken",
    "collected",
    "sampled",
    "testdate",
    "dateoftest",
    "visitdate",
    "datetime",
    "timestamp",
    "date",
    "day",
    "time",
];
pub(super) const RESULTS: &[&str] =
    &["result", "testresult", "results", "labresult", "outcome", "finding", "positive", "status"];
pub(super) const GROUPS: &[&str] =
    &["group", "ward", "unit", "department", "dept", "cohort", "team", "location"];

/// A column's header, simplified. Empty if it has none.
pub(super) fn name(table: &Table, column: usize) -> String {
    simplified(table.heading(column))
}

/// How many of a row's cells are the names of columns.
pub(super) fn known_names(row: &Row, options: &RecordOptions) -> usize {
    let names: Vec<_> = row
        .filled()
        .filter(|(_, cell)| cell.len() < 40)
        .map(|(_, cell)| simplified(cell))
        .collect();
    // `Patient name` cut at its space is still one field.
    let is_named = |usual: &[&str]| names.iter().any(|name| usual.contains(&name.as_str()));
    let fields = USUAL_NAMES.iter().filter(|(_, usual)| is_named(usual)).count();
    let asked = options.columns.iter().filter(|(_, column)| column.is_in(row)).count();
    let has_digits = row.filled().any(|(_, cell)| cell.starts_with(|c: char| c.is_ascii_digit()));
    // Cells such as `positive` and `patient` are data too, and only a header has several.
    let usual = if heads_a_wide_table(row, options, is_named(IDS) || asked > 0) {
        fields + 1
    } else if fields > 1 && !has_digits || is_named(IDS) && is_all_headings(row) {
        fields
    } else {
        0
    };
    usual + asked
}

/// The columns that are headed by a date.
pub(super) fn dated_columns(row: &Row, options: &RecordOptions) -> Vec<usize> {
    // R puts an `X` before a name that begins with a digit, and SAS a `_`.
    let is_date = |cell: &str| {
        parse_date(options.date_format.as_ref(), cell.strip_prefix(['X', '_']).unwrap_or(cell))
            .is_some()
    };
    row.filled().filter(|(_, cell)| is_date(cell)).map(|(column, _)| column).collect()
}

fn heads_a_wide_table(row: &Row, options: &RecordOptions, has_known_name: bool) -> bool {
    if options.names_column("time") || options.names_column("result") {
        return false;
    }
    let dates = dated_columns(row, options).len();
    let is_all_dates = dates >= 2 && dates + 1 >= row.len();
    dates > 0 && (has_known_name || is_all_dates) && !has_finding(row)
}

/// Whether the row has as many cells as a sample needs, but neither its time nor its result.
fn is_all_headings(row: &Row) -> bool {
    let has_digit = row.filled().any(|(_, cell)| cell.contains(|c: char| c.is_ascii_digit()));
    row.filled().count() >= 3 && !has_digit && !has_finding(row)
}

fn has_finding(row: &Row) -> bool {
    row.filled().any(|(_, cell)| {
        words::usual(&words::plain(cell)).is_some() && !RESULTS.contains(&simplified(cell).as_str())
    })
}
