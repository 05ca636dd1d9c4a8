//! Which columns of an edge list hold the pair and its weight.

use super::{EdgeOptions, Weight};
use crate::input::row::{Mark, Row, is_attributes, simplified};
use crate::input::table::{Column, Table, named};
use crate::input::{layout, number};
use crate::text::{counted, listed, quoted};
use crate::{Error, Result};

pub(super) struct Columns {
    pub pair: [usize; 2],
    pub weight: Option<usize>,
    /// Which of the pair names a case's infector, whom a first case lacks.
    pub infector: Option<usize>,
    /// The columns of numbers that are not used.
    pub unused: Vec<usize>,
}

/// The usual names of a pair are one of these, with or without a noun such as `node` or `id`.
const ENDS: [[&str; 2]; 15] = [
    ["source", "target"],
    ["source", "destination"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["ego", "alter"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["i", "j"],
    ["u", "v"],
    ["head", "tail"],
    ["infector", "infectee"],
    ["infector", "case"],
    ["infectedby", "case"],
];
/// These count only with a noun: `id1,id2` is a header, but `1,2` and `a,b` are pairs.
const NUMBERED_ENDS: [[&str; 2]; 2] = [["1", "2"], ["a", "b"]];
const NOUNS: [&str; 7] = ["node", "vertex", "person", "user", "participant", "individual", "id"];

/// The columns with usual names, for each such pair of names.
pub(in crate::input) fn usual_pairs(row: &Row) -> Vec<[usize; 2]> {
    let stem = |(column, name)| {
        let name = simplified(name);
        let stem = NOUNS.iter().fold(name.clone(), |name, noun| name.replace(noun, ""));
        (column, stem.len() < name.len(), stem)
    };
    let stems: Vec<_> = row.filled().filter(|cell| !row.is_number(cell.0)).map(stem).collect();
    let find = |ends: &[&str; 2], needs_noun: bool| {
        let named =
            |end| stems.iter().find(|(_, noun, stem)| stem == end && (*noun || !needs_noun));
        Some([named(ends[0])?.0, named(ends[1])?.0])
    };
    let plain = ENDS.iter().filter_map(|ends| find(ends, false));
    plain.chain(NUMBERED_ENDS.iter().filter_map(|ends| find(ends, true))).collect()
}

pub(super) fn known_names(row: &Row, options: &EdgeOptions) -> usize {
    let weight = match &options.weight {
        Weight::Column(column) => Some(column),
        _ => None,
    };
    let asked = options.columns.iter().flatten().chain(weight);
    asked.filter(|column| column.is_in(row)).count() + 2 * usual_pairs(row).len().min(1)
}

pub(super) fn find(table: &mut Table, options: &EdgeOptions, format: Format) -> Result<Columns> {
    let sample = table.sample();
    let pair = match &options.columns {
        Some([a, b]) => {
            [table.locate(a, "contacts.columns")?, table.locate(b, "contacts.columns")?]
        }
        None => find_pair(table, &sample, format)?,
    };
    if pair[0] == pair[1] {
        let problem = format!("contacts.columns names {} twice", table.column(pair[0]));
        return Err(table.report.error(problem));
    }
    if options.table.header.is_none() {
        refuse_second_header(table, &sample, pair)?;
    }

    let has_third = format != Format::Plain && table.width() > 2;
    let weight = match &options.weight {
        Weight::Column(Column::Name(_)) if format == Format::Networkx => Some(2),
        Weight::Column(Column::Name(name)) if has_third && simplified(name) == "weight" => Some(2),
        Weight::Column(column) => Some(table.locate(column, "contacts.weight")?),
        Weight::Cells => {
            return Err(table.report.error(
                "this is a list of pairs, not a matrix; set contacts.weight to \"rows\" or { \
                 column = 3 }",
            ));
        }
        Weight::None | Weight::Rows => {
            note_unused(table, &sample, pair);
            None
        }
    };
    if let Some(column) = weight.filter(|column| pair.contains(column)) {
        let problem = format!("contacts.weight names {}, which holds ids", table.column(column));
        return Err(table.report.error(problem));
    }
    let is_infector = |&column: &usize| {
        let name = table.header().map(|header| simplified(header.cell(column)));
        name.is_some_and(|name| ["infector", "infectedby"].iter().any(|word| name.contains(word)))
    };
    let infector = pair.into_iter().find(is_infector);
    let unused = (0..table.width()).filter(|&column| {
        weight.is_none() && !pair.contains(&column) && is_measure(&sample, column)
    });
    Ok(Columns { pair, weight, infector, unused: unused.collect() })
}

/// Whether the column holds numbers, and is no clock or index that only counts up.
fn is_measure(sample: &[Row], column: usize) -> bool {
    let values: Option<Vec<f64>> =
        sample.iter().map(|row| number::read_ungrouped(row.cell(column))).collect();
    values.is_some_and(|values| {
        !values.is_sorted() || column > 0 && values.iter().all(|&value| value <= 1.0)
    })
}

/// All but `Plain` have the pair first, and any weight third.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Plain,
    Konect,
    MatrixMarket,
    Networkx,
}

impl Format {
    pub fn of(table: &Table, sample: &[Row]) -> Result<Self> {
        let banner = table.preamble.first().filter(|row| row.mark != Mark::None).map(Row::words);
        let banner = banner.as_deref().unwrap_or_default().trim_start_matches('%');
        let is_percent = table.preamble.first().is_some_and(|row| row.mark != Mark::Comment('#'));
        let has_attributes = |row: &Row| row.len() == 3 && is_attributes(row.cell(2));
        Ok(match banner.split([' ', '\t']).next().filter(|_| is_percent) {
            Some("sym" | "asym") => Self::Konect,
            Some("bip") => {
                return Err(table.report.error(
                    "this KONECT network is bipartite: its two columns number different things, \
                     not people who meet. If they are the same people, delete the `% bip` line",
                ));
            }
            _ if layout::is_matrix_market(&table.preamble) => Self::MatrixMarket,
            _ if sample.first().is_some_and(has_attributes) => Self::Networkx,
            _ => Self::Plain,
        })
    }
}

fn find_pair(table: &mut Table, sample: &[Row], format: Format) -> Result<[usize; 2]> {
    let mut filled = table.filled_columns();
    if let Some(header) = table.header() {
        if let [pair] = usual_pairs(header)[..]
            && pair.iter().all(|&column| named(header, header.cell(column)).len() == 1)
        {
            return Ok(pair);
        }
        let is_index = ["", "unnamed:0"].contains(&simplified(header.cell(0)).as_str())
            && sample.iter().all(|row| number::is_digits(row.cell(0)));
        if is_index && filled.len() == 3 {
            filled.retain(|&column| column > 0);
        }
    }
    match filled[..] {
        [a, b] => Ok([a, b]),
        [0, 1, ..] if format != Format::Plain => Ok([0, 1]),
        _ => Err(unknown_pair(table, sample, filled.len())),
    }
}

fn unknown_pair(table: &Table, sample: &[Row], columns: usize) -> Error {
    let Some(first) = table.header().or(sample.first()) else {
        return table.report.error("there are no rows");
    };
    let cells = listed(first.filled().map(|(_, cell)| cell));
    let repeats = |header: &Row| header.filled().any(|(_, name)| named(header, name).len() > 1);
    let fix = match columns {
        0 | 1 => "a row needs two ids, with a comma, a semicolon, a tab or spaces between them",
        _ if table.header().is_some_and(repeats) => {
            "a header repeats. If that is for more pairs, give each a row of its own, and otherwise \
             say which two hold the pair, as in contacts.columns = [1, 2]"
        }
        _ if columns > 3
            && sample.iter().all(|row| (1..row.len()).all(|column| row.is_number(column))) =>
        {
            "say which two hold the pair, as in contacts.columns = [1, 2]. If this is a matrix, it \
             is no adjacency matrix, which has one row and one column for each person"
        }
        _ => {
            "say which two hold the pair, as in contacts.columns = [1, 2], or [2, 3] if time comes \
             first"
        }
    };
    let columns = counted(columns, "column", "columns");
    table.report.error_at(first.line, &format!("the table has {columns} ({cells}); {fix}"))
}

/// A row of units under the header would pass for two more people.
fn refuse_second_header(table: &mut Table, sample: &[Row], pair: [usize; 2]) -> Result<()> {
    let numbers = |row: &Row| pair.iter().filter(|&&column| row.is_number(column)).count();
    if let [first, below @ ..] = sample
        && below.len() >= 2
        && numbers(first) == 0
        && below.iter().all(|row| numbers(row) == 2)
        && table.header().is_some()
    {
        let problem = format!(
            "{} is text above numeric ids, like a second header; delete it, or set \
             contacts.header = true to read it as a pair",
            quoted(&first.words())
        );
        table.problem(first.line, pair[0], &problem);
    }
    table.check()
}

/// Says how to use a column that looks like a weight.
fn note_unused(table: &mut Table, sample: &[Row], pair: [usize; 2]) {
    const WEIGHTS: [&str; 9] =
        ["weight", "weights", "w", "value", "strength", "count", "duration", "hours", "minutes"];
    let is_weight = |&column: &usize| match table.header() {
        Some(header) => WEIGHTS.contains(&simplified(header.cell(column)).as_str()),
        None => {
            let is_weight =
                |row: &Row| row.is_number(2) || attribute(row.cell(2), "weight").is_some();
            pair == [0, 1] && column == 2 && sample.first().is_some_and(is_weight)
        }
    };
    let mut others = (0..table.width()).filter(|column| !pair.contains(column));
    if let Some(column) = others.find(is_weight) {
        table.report.note(format!(
            "{} is not used; to weigh the contacts by it, set contacts.weight = {{ column = {} }}",
            table.column(column),
            column + 1
        ));
    }
}

/// The text of a value in networkx's `{'weight': 4}`.
pub(super) fn attribute<'a>(attributes: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = ['\'', '"']
        .into_iter()
        .find_map(|quote| attributes.split_once(&format!("{quote}{key}{quote}:")))?;
    let value = rest.split([',', '}']).next()?.trim();
    // numpy writes its numbers as `np.float64(0.5)`.
    let wrapped = value.strip_prefix("np.").and_then(|value| value.split(['(', ')']).nth(1));
    Some(wrapped.unwrap_or(value))
}
