//! Which column of the records holds what.

use crate::Result;
use crate::input::row::{Row, simplified};
use crate::input::table::{Fields, Table};
use crate::text::listed;

pub(crate) const FIELDS: [&str; 4] = ["id", "time", "result", "group"];

/// The usual names of each field, simplified, and the surest first.
pub(in crate::input) const NAMES: [&[&str]; 4] = [
    &[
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
    ],
    &[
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
    ],
    &["result", "testresult", "results", "labresult", "outcome", "finding", "positive", "status"],
    &["group", "ward", "unit", "department", "dept", "cohort", "team", "location"],
];

pub(super) struct Columns {
    /// Never empty.
    pub id: Vec<usize>,
    pub time: usize,
    pub result: usize,
    pub group: Option<usize>,
}

pub(super) fn known_names(row: &Row, told: &Fields) -> usize {
    let is_usual = |cell: &str| {
        cell.len() < 40 && NAMES.iter().any(|names| names.contains(&simplified(cell).as_str()))
    };
    // Cells such as `positive` and `patient` are data too, and only a header has several.
    let known = row.filled().filter(|(_, cell)| is_usual(cell)).count();
    (if known > 1 && !row.filled().any(|(_, cell)| cell.starts_with(|c: char| c.is_ascii_digit())) {
        known
    } else {
        0
    }) + told.iter().filter(|(_, column)| column.is_in(row)).count()
}

pub(super) fn find(table: &mut Table, told: &Fields) -> Result<Columns> {
    let mut found = FIELDS.map(|_| Vec::new());
    for (field, columns) in FIELDS.iter().zip(&mut found) {
        let own = told.iter().filter(|(name, _)| name == field);
        *columns = own
            .map(|(_, column)| table.locate(column, &format!("records.columns.{field}")))
            .collect::<Result<_>>()?;
    }
    let header: Vec<_> = table
        .header()
        .iter()
        .flat_map(|row| row.filled())
        .map(|(column, name)| (column, name.to_owned()))
        .collect();
    for field in 0..FIELDS.len() {
        let is_free = |column: &usize| found.iter().all(|columns| !columns.contains(column));
        let named = |usual: &&str| {
            header.iter().find(|(column, name)| is_free(column) && simplified(name) == *usual)
        };
        let usual = NAMES[field].iter().find_map(named).filter(|_| found[field].is_empty());
        found[field].extend(usual.map(|&(column, _)| column));
    }
    let names = listed(header.iter().map(|(_, name)| name.as_str()));
    if let Some(field) = found[..3].iter().position(Vec::is_empty) {
        let among = if header.is_empty() {
            "there is no header".into()
        } else {
            format!("the header has {names}")
        };
        let fix = "name the columns, as in records.columns = { id = \"Patient\", time = 2, result \
                   = \"MRSA\" }";
        return Err(table.report.error(format!(
            "no column is known to hold the {}, as {among}; {fix}",
            FIELDS[field]
        )));
    }
    if header.len() > found.concat().len() {
        let used = FIELDS.iter().zip(&found).filter_map(|(field, columns)| {
            Some(format!("{field} from {}", table.column(*columns.first()?)))
        });
        table
            .report
            .note(format!("took {}, and ignored the rest", used.collect::<Vec<_>>().join(", ")));
    }
    let [id, time, result, group] = found;
    Ok(Columns { id, time: time[0], result: result[0], group: group.first().copied() })
}
