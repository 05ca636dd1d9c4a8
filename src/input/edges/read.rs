//! Reads a file of contacts into a graph, whichever form it has.

use super::format::EdgeFormat;
use super::ids::PersonIds;
use super::matrix_shape::MatrixShape;
use super::options::EdgeOptions;
use super::timed::TimedContacts;
use super::{columns, list, matrix};
use crate::Result;
use crate::input::row::Row;
use crate::input::table::{self, Request, Table};
use crate::input::{Roster, Source, typos};
use crate::model::Graph;
use crate::monitor::Note;
use crate::text::counted;
use std::path::Path;

#[derive(Debug)]
pub(crate) struct EdgeList {
    /// With timed contacts, it has their mean weights.
    pub graph: Graph,
    pub timed: Option<TimedContacts>,
    /// In order of first appearance. `None` if the people were known beforehand.
    pub ids: Option<Vec<Box<str>>>,
    pub source: Source,
    pub notes: Vec<Note>,
}

/// `shown` is the path as the scenario gives it. `population` is the roster and the number of
/// people, if those are known. Otherwise the people are those whom the file names.
pub(crate) fn read_edges(
    path: &Path,
    shown: &str,
    options: &EdgeOptions,
    population: Option<(&Roster, usize)>,
) -> Result<EdgeList> {
    let known_names = &|row: &Row| columns::count_known_names(row, options);
    let request =
        Request { path, shown, options: &options.table, section: "contacts", known_names };
    let reading = table::read(&request, |table| {
        let mut ids = PersonIds::new(population, options.has_stays);
        let contacts = read_graph(table, options, &mut ids)?;
        Ok((contacts, ids.into_ids_from_file()))
    })?;
    let ((graph, timed), ids) = reading.value;
    Ok(EdgeList { graph, timed, ids, source: reading.source, notes: reading.notes })
}

fn read_graph(
    table: &mut Table,
    options: &EdgeOptions,
    ids: &mut PersonIds,
) -> Result<(Graph, Option<TimedContacts>)> {
    let sample = table.sample();
    let format = EdgeFormat::detect(table, &sample)?;
    let may_be_matrix = format == EdgeFormat::Plain && options.columns.is_none();
    let matrix = if may_be_matrix { MatrixShape::detect(table, &sample)? } else { None };
    let (graph, timed) = match &matrix {
        Some(_) if options.times.is_some() => {
            return Err(table.report.error(
                "this is a matrix, which has no times; delete contacts.time, or give a row for \
                 each contact. If it is such a list, set contacts.columns",
            ));
        }
        Some(shape) => (matrix::read(table, options, shape, ids)?, None),
        None => list::read(table, options, format, ids)?,
    };

    if let PersonIds::FromFile { ids, index } = ids {
        typos::warn_of_odd_ids(ids, index, &mut table.report);
    }
    let alone = (0..graph.people()).filter(|&person| graph.neighbours(person).is_empty()).count();
    if alone > 0 {
        table.report.note(format!("kept {} with no contacts", counted(alone, "person", "people")));
    }
    table.report.summary(format!(
        "{} among {} from {}{}",
        counted(graph.pair_count(), "contact", "contacts"),
        counted(graph.people(), "person", "people"),
        if matrix.is_some() { "a matrix of " } else { "" },
        table.describe()
    ));
    Ok((graph, timed))
}
