//! What the readers make of a header, for the Python package to know before it writes a table.

use super::row::{CellKind, Row, simplified};
use super::{PEOPLE_FIELDS, edges, people, records, table};

/// Each field that a column of a people table is, or seems meant to be, with that column.
pub(crate) fn of_people(header: &[String]) -> Vec<(&'static str, usize)> {
    let field = |name: &str| {
        let known = people::columns::field(name).or_else(|| people::columns::near_field(name));
        let head_count = people::columns::is_head_count(name).then_some("count");
        known.map(|field| PEOPLE_FIELDS[field]).or(head_count)
    };
    row(header).filled().filter_map(|(column, name)| Some((field(name)?, column))).collect()
}

/// Each field of the records that has a usual name here, with the column of its surest name.
pub(crate) fn of_records(header: &[String]) -> Vec<(&'static str, usize)> {
    let names: Vec<_> = header.iter().map(|name| simplified(name)).collect();
    let column = |usual: &&str| names.iter().position(|name| name == usual);
    let fields = records::header::USUAL_NAMES.into_iter();
    fields.filter_map(|(field, usual)| Some((field, usual.iter().find_map(column)?))).collect()
}

/// The two ends of a contact, if just one pair of columns has usual names.
pub(crate) fn of_contacts(header: &[String]) -> Vec<(&'static str, usize)> {
    match edges::columns::usual_pairs(&row(header))[..] {
        [[source, target]] => vec![("source", source), ("target", target)],
        _ => Vec::new(),
    }
}

/// The columns that a scenario means by `name`.
pub(crate) fn named(header: &[String], name: &str) -> Vec<usize> {
    table::named(&row(header), name)
}

fn row(header: &[String]) -> Row {
    let mut row = Row::default();
    header.iter().for_each(|name| row.push(name, CellKind::Quoted));
    row
}
