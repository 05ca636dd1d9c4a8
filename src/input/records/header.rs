//! The names of the records' columns: the usual ones, and how a message gives one.

use crate::input::row::simplified;
use crate::input::table::Table;
use crate::text::brief;

/// The keys of `records.columns`.
pub(crate) const FIELDS: [&str; 7] =
    ["id", "time", "result", "group", "reported", "results", "assay"];

/// Each field that is found by name, with its usual names. These are [`simplified`], and the
/// likeliest come first.
pub(in crate::input) const USUAL_NAMES: [(&str, &[&str]); 4] =
    [("id", ID_NAMES), ("time", TIME_NAMES), ("result", RESULT_NAMES), ("group", GROUP_NAMES)];

pub(super) const ID_NAMES: &[&str] = &[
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

pub(super) const TIME_NAMES: &[&str] = &[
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

pub(super) const RESULT_NAMES: &[&str] =
    &["result", "testresult", "results", "labresult", "outcome", "finding", "positive", "status"];

pub(super) const GROUP_NAMES: &[&str] =
    &["group", "ward", "unit", "department", "dept", "cohort", "team", "location"];

/// A column's name, [`simplified`]. Empty if it has none.
pub(super) fn simplified_name(table: &Table, column: usize) -> String {
    simplified(table.heading(column))
}

/// A column as a scenario would give it: its name in quotes, or else its number.
pub(super) fn as_toml(table: &Table, column: usize) -> String {
    match table.heading(column) {
        "" => (column + 1).to_string(),
        name => format!("{:?}", brief(name)),
    }
}

/// Several columns as a scenario would give them.
pub(super) fn as_toml_list(table: &Table, columns: &[usize]) -> String {
    let values: Vec<_> = columns.iter().map(|&column| as_toml(table, column)).collect();
    format!("[{}]", values.join(", "))
}
