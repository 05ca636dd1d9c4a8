//! What the readers make of a header, for the Python package to know before it writes a table.
//!
//! Each `of_` function gives the names of fields, each with the index of its column.

use super::edges::pair_columns::usual_pairs;
use super::people::fields::{PeopleField, is_head_count};
use super::row::{CellKind, Row, simplified};
use super::{records, table};

/// Each field that a column of a people table is, or seems meant to be.
pub(crate) fn of_people(header: &[String]) -> Vec<(&'static str, usize)> {
    let mut fields = Vec::new();
    for (column, name) in to_row(header).filled() {
        if let Some(field) = PeopleField::named(name).or_else(|| PeopleField::nearly_named(name)) {
            fields.push((field.name(), column));
        } else if is_head_count(name) {
            fields.push((PeopleField::Count.name(), column));
        }
    }
    fields
}

/// Each field of the records that has a usual name here, with the column of its surest name.
pub(crate) fn of_records(header: &[String]) -> Vec<(&'static str, usize)> {
    let names: Vec<_> = header.iter().map(|name| simplified(name)).collect();
    let column_named = |usual: &&str| names.iter().position(|name| name == usual);

    let mut fields = Vec::new();
    for (field, usual_names) in records::header::USUAL_NAMES {
        if let Some(column) = usual_names.iter().find_map(column_named) {
            fields.push((field, column));
        }
    }
    fields
}

/// The two ends of a contact, if just one pair of columns has usual names.
pub(crate) fn of_contacts(header: &[String]) -> Vec<(&'static str, usize)> {
    match usual_pairs(&to_row(header))[..] {
        [pair] => vec![("source", pair.source), ("target", pair.target)],
        _ => Vec::new(),
    }
}

/// The columns that a scenario means by `name`.
pub(crate) fn named(header: &[String], name: &str) -> Vec<usize> {
    table::columns_named(&to_row(header), name)
}

fn to_row(header: &[String]) -> Row {
    let mut row = Row::default();
    for name in header {
        row.push(name, CellKind::Quoted);
    }
    row
}
