//! The edge list.

mod columns;
mod ids;
mod index;
mod pairs;
mod slips;

use super::{
    Roster, Source, TableOptions,
    delimited::is_attributes,
    number::{self, Decimal, Reading},
    report::{counted, quoted},
    row::Row,
    table::{self, Request, Table},
};
use crate::{Result, limits, model::Graph};
use ids::Ids;
use pairs::{Merged, Pairs, TooMany};
use std::path::Path;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    /// From 1.
    Number(usize),
    Name(String),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Weight {
    /// Each distinct pair counts once.
    #[default]
    None,
    /// The number of rows that name the pair.
    Rows,
    /// The sum of a column over those rows.
    Column(Column),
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
    pub notes: Vec<String>,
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
    let columns = columns::find(table, options)?;
    let mut ids = Ids::new(known);
    let mut pairs = Pairs::new(limits::CONTACTS);
    let too_many = |table: &Table, line| {
        let limit = counted(limits::CONTACTS, "contact", "contacts");
        table.report.error_at(line, &format!("by here the file is over the limit of {limit}"))
    };
    let (mut self_pairs, mut weightless, mut first_line, mut last_line) = (0, 0, None, 0);
    let mut row = Row::default();
    while table.next(&mut row)? {
        first_line.get_or_insert(row.line);
        last_line = row.line;
        let Some(from) = ids.person(table, &row, columns.pair[0])? else { continue };
        let Some(to) = ids.person(table, &row, columns.pair[1])? else { continue };
        match columns.weight.map_or(Some(1.0), |column| weight(table, &row, column, options)) {
            None => {}
            Some(_) if from == to => self_pairs += 1,
            Some(0.0) => weightless += 1,
            Some(weight) => {
                pairs.add(from, to, weight).map_err(|TooMany| too_many(table, row.line))?
            }
        }
    }
    let Merged { pairs, weights, is_mirrored } =
        pairs.finish().map_err(|TooMany| too_many(table, last_line))?;
    if !weights.iter().sum::<f64>().is_finite() {
        return Err(table.report.error("the weights are too large to add up; scale them down"));
    }
    let is_weighted = options.weight != Weight::None;
    let graph = Graph::new(ids.people(), &pairs, is_weighted.then_some(&weights));

    if options.table.header.is_none() {
        question_header(table, &ids, &graph, columns.pair, first_line.unwrap_or(1))?;
    }
    if let Ids::Open(ids, index) = &ids {
        slips::note(ids, index, &mut table.report);
    }
    let repeats = table.count - self_pairs - weightless - pairs.len();
    let alone = (0..graph.people()).filter(|&person| graph.neighbours(person).is_empty()).count();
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
        (alone, "kept", "person with no contacts", "people with no contacts"),
    ] {
        if count > 0 {
            table.report.note(format!("{verb} {}", counted(count, one, many)));
        }
    }
    if is_weighted && is_mirrored {
        table.report.warn(
            "every row has a mirror image, and the two weights are added; \
             if they are one contact listed twice, halve contacts.rate",
        );
    }
    table.report.summary(format!(
        "{} among {} from {}",
        counted(graph.contacts(), "contact", "contacts"),
        counted(graph.people(), "person", "people"),
        table.describe()
    ));
    Ok((graph, ids.into_found()))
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
                "{} looks like a person's id too, so this row could be a header or a pair; \
                 set contacts.header to true or false",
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
