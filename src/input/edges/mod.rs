//! The contacts, as a list of pairs or as a matrix.

pub(super) mod columns;
mod declared;
mod ids;
mod matrix;
mod pairs;

use super::number::{self, Decimal, Reading};
use super::row::Row;
use super::table::{self, Column, Request, Table};
use super::{Roster, Source, TableOptions, typos};
use crate::input::row::is_attributes;
use crate::model::Graph;
use crate::monitor::Note;
use crate::text::{counted, quoted};
use crate::{Result, limits};
use columns::{Columns, Format};
use declared::Declared;
use ids::Ids;
use matrix::Matrix;
use pairs::{Merged, Pairs};
use std::path::Path;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Weight {
    /// Each distinct pair counts once.
    #[default]
    None,
    /// The number of rows that name the pair.
    Rows,
    /// The sum of a column over those rows.
    Column(Column),
    /// The numbers in an adjacency matrix.
    Cells,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct EdgeOptions {
    pub table: TableOptions,
    pub columns: Option<[Column; 2]>,
    pub weight: Weight,
}

#[derive(Debug)]
pub(crate) struct EdgeList {
    pub graph: Graph,
    /// In order of first appearance. `None` if the people were known beforehand.
    pub ids: Option<Vec<Box<str>>>,
    pub source: Source,
    pub notes: Vec<Note>,
}

/// `known` is the population's roster and size, if it has them.
pub(crate) fn read_edges(
    path: &Path,
    shown: &str,
    options: &EdgeOptions,
    known: Option<(&Roster, usize)>,
) -> Result<EdgeList> {
    let names = &|row: &Row| columns::known_names(row, options);
    let request = Request { path, shown, options: &options.table, section: "contacts", names };
    let ((graph, ids), source, notes) = table::read(&request, |table| read(table, options, known))?;
    Ok(EdgeList { graph, ids, source, notes })
}

type Found = (Graph, Option<Vec<Box<str>>>);

fn read(
    table: &mut Table,
    options: &EdgeOptions,
    known: Option<(&Roster, usize)>,
) -> Result<Found> {
    let sample = table.sample();
    let format = Format::of(table, &sample)?;
    let may_be_matrix = format == Format::Plain && options.columns.is_none();
    let mut ids = Ids::new(known);
    let (graph, source) =
        match may_be_matrix.then(|| Matrix::find(table, &sample)).transpose()?.flatten() {
            Some(matrix) => (read_matrix(table, options, &matrix, &mut ids)?, "a matrix of "),
            None => (read_list(table, options, format, &mut ids)?, ""),
        };
    if let Ids::Open(ids, index) = &ids {
        typos::note(ids, index, &mut table.report);
    }
    let alone = (0..graph.people()).filter(|&person| graph.neighbours(person).is_empty()).count();
    if alone > 0 {
        table.report.note(format!("kept {} with no contacts", counted(alone, "person", "people")));
    }
    table.report.summary(format!(
        "{} among {} from {source}{}",
        counted(graph.pair_count(), "contact", "contacts"),
        counted(graph.people(), "person", "people"),
        table.describe()
    ));
    Ok((graph, ids.into_found()))
}

fn read_matrix(
    table: &mut Table,
    options: &EdgeOptions,
    matrix: &Matrix,
    ids: &mut Ids,
) -> Result<Graph> {
    if !matches!(options.weight, Weight::None | Weight::Cells) {
        return Err(table.report.error(
            "this is a matrix; to weigh the contacts by its numbers, set contacts.weight = \
             \"cells\"",
        ));
    }
    let mut pairs = Pairs::new(limits::CONTACTS);
    matrix.read(table, ids, &mut pairs)?;
    let mut merged = pairs.finish().map_err(|full| full.at(table, table.count as u64))?;
    if merged.is_symmetric {
        merged.weights.iter_mut().for_each(|weight| *weight /= 2.0);
    } else {
        table.report.note(
            "the matrix is not symmetric: a number in either direction makes a contact, and the \
             two are added",
        );
    }
    if options.weight == Weight::None
        && merged
            .weights
            .iter()
            .any(|&weight| weight != 1.0 && (merged.is_symmetric || weight != 2.0))
    {
        table.report.warn(
            "every number above 0 is one contact of weight 1; to weigh the contacts by the \
             numbers, set contacts.weight = \"cells\"",
        );
    }
    graph(table, options, ids, &merged)
}

fn read_list(
    table: &mut Table,
    options: &EdgeOptions,
    format: Format,
    ids: &mut Ids,
) -> Result<Graph> {
    let declared = Declared::find(table, format)?;
    let Columns { pair, weight: weights, infector, mut unused } =
        columns::find(table, options, format)?;
    let mut pairs = Pairs::new(limits::CONTACTS);
    let (mut self_pairs, mut weightless, mut first_cases) = (0, 0, 0);
    let (mut row, mut first_line, mut with_zeros) = (Row::default(), None, Vec::new());
    while table.next(&mut row)? {
        first_line.get_or_insert(row.line);
        with_zeros.extend(unused.extract_if(.., |&mut column| number::is_zero(row.cell(column))));
        let is_blank =
            |&column: &usize| row.cell(column).is_empty() || number::is_missing(row.cell(column));
        if let Some(infector) = infector.filter(is_blank) {
            ids.person(table, &row, pair[0] + pair[1] - infector)?;
            first_cases += 1;
            continue;
        }
        let Some(from) = ids.person(table, &row, pair[0])? else { continue };
        let Some(to) = ids.person(table, &row, pair[1])? else { continue };
        match weights.map_or(Some(1.0), |column| weight(table, &row, column, options)) {
            None => {}
            Some(_) if from == to => self_pairs += 1,
            Some(0.0) => weightless += 1,
            Some(weight) => pairs.add(from, to, weight).map_err(|full| full.at(table, row.line))?,
        }
    }
    if let Some(declared) = declared {
        declared.settle(table, ids, format)?;
    }
    let merged = pairs.finish().map_err(|full| full.at(table, row.line))?;
    let graph = graph(table, options, ids, &merged)?;
    if options.table.header.is_none() {
        question_header(table, ids, &graph, pair, first_line.unwrap_or(1))?;
    }

    let repeats = table.count - self_pairs - weightless - first_cases - merged.pairs.len();
    for (count, verb, one, many) in [
        (repeats, "merged", "row that repeats a pair", "rows that repeat a pair"),
        (
            self_pairs,
            "dropped",
            "self-pair, but not its person",
            "self-pairs, but not their people",
        ),
        (
            weightless,
            "dropped",
            "row of weight 0, but not its people",
            "rows of weight 0, but not their people",
        ),
        (first_cases, "kept", "case with no infector", "cases with no infector"),
    ] {
        if count > 0 {
            table.report.note(format!("{verb} {}", counted(count, one, many)));
        }
    }
    if options.weight != Weight::None && merged.is_mirrored {
        table.report.warn(
            "every row has a mirror image, and the two weights are added; if they are one contact \
             listed twice, halve contacts.rate",
        );
    }
    with_zeros.sort_unstable();
    if let Some(first) = with_zeros.first() {
        let columns: Vec<_> =
            with_zeros.iter().take(8).map(|&column| table.column(column)).collect();
        table.report.warn(format!(
            "every row was read as a contact, but there are zeros in {}, which nothing uses; if 0 \
             means that the two do not meet, set contacts.weight = {{ column = {} }}",
            columns.join(" and "),
            first + 1
        ));
    }
    Ok(graph)
}

fn graph(table: &Table, options: &EdgeOptions, ids: &Ids, merged: &Merged) -> Result<Graph> {
    if !merged.weights.iter().sum::<f64>().is_finite() {
        return Err(table.report.error("the weights are too large to add up; scale them down"));
    }
    let weights = (options.weight != Weight::None).then_some(&merged.weights[..]);
    Ok(Graph::new(ids.people(), &merged.pairs, weights))
}

fn weight(table: &mut Table, row: &Row, column: usize, options: &EdgeOptions) -> Option<f64> {
    let cell = row.cell(column);
    if !is_attributes(cell) {
        return table.number(row, column, false);
    }
    let key = match &options.weight {
        Weight::Column(Column::Name(name)) if table.header().is_none() => name,
        _ => "weight",
    };
    let problem = match columns::attribute(cell, key).map(number::read) {
        Some(Some(
            Reading::Same(weight)
            | Reading::Only(Decimal::Point, weight)
            | Reading::Either { point: weight, .. },
        )) if weight >= 0.0 => return Some(weight),
        Some(_) => "must give a finite number, 0 or more, for",
        None => "has no",
    };
    table.problem(row.line, column, &format!("{} {problem} {}", quoted(cell), quoted(key)));
    None
}

/// With every id known, checks the guess as to whether the first row is a header.
fn question_header(
    table: &mut Table,
    ids: &Ids,
    graph: &Graph,
    pair: [usize; 2],
    first_line: u64,
) -> Result<()> {
    if let Some(header) = table.header().filter(|header| !header.is_comment()) {
        let is_id =
            |&column: &usize| !header.is_number(column) && ids.has_like(header.cell(column));
        if let Some(column) = pair.into_iter().find(is_id) {
            let problem = format!(
                "{} looks like a person's id too, so this row could be a header or a pair; set \
                 contacts.header to true or false",
                quoted(header.cell(column))
            );
            table.problem(header.line, column, &problem);
        }
    } else if let Ids::Open(found, _) = ids
        && found.len() > 2
        && graph.neighbours(0) == [1]
        && graph.neighbours(1) == [0]
        && !found[0].contains(|c: char| c.is_ascii_digit())
    {
        table.report.warn(format!(
            "{} and {} on {} meet no one else; if they are a header, set contacts.header = true",
            quoted(&found[0]),
            quoted(&found[1]),
            table.report.line(first_line)
        ));
    }
    table.check()
}
