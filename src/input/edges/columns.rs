//! Which columns of an edge list hold the pair and its weight.

use super::format::{EdgeFormat, WEIGHT_COLUMN, networkx_attribute};
use super::options::{EdgeOptions, Weight};
use super::pair_columns::{PairColumns, usual_pairs};
use crate::input::number;
use crate::input::row::{Row, simplified};
use crate::input::table::{Column, Table, columns_named};
use crate::text::{counted, listed, quoted};
use crate::{Error, Result};

pub(super) struct EdgeColumns {
    pub pair: PairColumns,
    pub weight: Option<usize>,
    /// The one of the pair that names a case's infector, whom a first case lacks.
    pub infector: Option<usize>,
    /// If no weight is read, the other columns that hold measurements.
    pub unused_measures: Vec<usize>,
}

/// How many of the row's cells are headings of an edge list.
pub(super) fn count_known_names(row: &Row, options: &EdgeOptions) -> usize {
    let weight = match &options.weight {
        Weight::Column(column) => Some(column),
        _ => None,
    };
    let configured = options.columns.iter().flatten().chain(weight);
    let usual = if usual_pairs(row).is_empty() { 0 } else { 2 };
    configured.filter(|column| column.is_in(row)).count() + usual
}

impl EdgeColumns {
    pub fn find(table: &mut Table, options: &EdgeOptions, format: EdgeFormat) -> Result<Self> {
        let sample = table.sample();
        let pair = match &options.columns {
            Some([source, target]) => PairColumns {
                source: table.locate(source, "contacts.columns")?,
                target: table.locate(target, "contacts.columns")?,
            },
            None => guess_pair(table, &sample, format)?,
        };
        if pair.source == pair.target {
            let problem = format!("contacts.columns names {} twice", table.column(pair.source));
            return Err(table.report.error(problem));
        }
        if options.table.header.is_none() {
            refuse_second_header(table, &sample, pair)?;
        }

        let weight = locate_weight(table, &options.weight, format)?;
        let mut unused_measures = Vec::new();
        match weight {
            Some(column) if pair.contains(column) => {
                let column = table.column(column);
                let problem = format!("contacts.weight names {column}, which holds ids");
                return Err(table.report.error(problem));
            }
            Some(_) => {}
            None => {
                note_unused_weight(table, &sample, pair);
                let others = (0..table.width()).filter(|&column| !pair.contains(column));
                unused_measures.extend(others.filter(|&column| is_measure(&sample, column)));
            }
        }

        let infector = pair.both().find(|&column| is_infector_heading(table.heading(column)));
        Ok(Self { pair, weight, infector, unused_measures })
    }
}

/// The column that `contacts.weight` names, if it names one.
fn locate_weight(table: &Table, weight: &Weight, format: EdgeFormat) -> Result<Option<usize>> {
    let has_standard_weight = format != EdgeFormat::Plain && table.width() > WEIGHT_COLUMN;
    match weight {
        Weight::None | Weight::Rows => Ok(None),
        // The name is that of an attribute, and all attributes share one column.
        Weight::Column(Column::Name(_)) if format == EdgeFormat::Networkx => {
            Ok(Some(WEIGHT_COLUMN))
        }
        Weight::Column(Column::Name(name))
            if has_standard_weight && simplified(name) == "weight" =>
        {
            Ok(Some(WEIGHT_COLUMN))
        }
        Weight::Column(column) => table.locate(column, "contacts.weight").map(Some),
        Weight::Cells => Err(table.report.error(
            "this is a list of pairs, not a matrix; set contacts.weight to \"rows\" or { column = \
             3 }",
        )),
    }
}

fn is_infector_heading(heading: &str) -> bool {
    let heading = simplified(heading);
    heading.contains("infector") || heading.contains("infectedby")
}

/// Whether the column holds numbers, and is not a clock or an index, which only count up.
fn is_measure(sample: &[Row], column: usize) -> bool {
    let values: Option<Vec<f64>> =
        sample.iter().map(|row| number::read_ungrouped(row.cell(column))).collect();
    let Some(values) = values else { return false };

    // Flags or shares may be in order by chance.
    let may_be_flags = column > 0 && values.iter().all(|&value| value <= 1.0);
    !values.is_sorted() || may_be_flags
}

/// The one pair of columns with usual names, or else the only two columns.
fn guess_pair(table: &mut Table, sample: &[Row], format: EdgeFormat) -> Result<PairColumns> {
    let mut filled_columns = table.filled_columns();
    if let Some(header) = table.header() {
        if let [pair] = usual_pairs(header)[..]
            && pair.both().all(|column| columns_named(header, header.cell(column)).len() == 1)
        {
            return Ok(pair);
        }

        // R and pandas write row numbers before the pair.
        let starts_with_index = ["", "unnamed:0"].contains(&simplified(header.cell(0)).as_str())
            && sample.iter().all(|row| number::is_digits(row.cell(0)));
        if starts_with_index && filled_columns.len() == 3 {
            filled_columns.retain(|&column| column > 0);
        }
    }

    match filled_columns[..] {
        [source, target] => Ok(PairColumns { source, target }),
        [0, 1, ..] if format != EdgeFormat::Plain => Ok(PairColumns::FIRST_TWO),
        _ => Err(unknown_pair(table, sample, filled_columns.len())),
    }
}

/// The error for a table with this many `columns`, of which no two are clearly the pair.
fn unknown_pair(table: &Table, sample: &[Row], columns: usize) -> Error {
    let Some(first) = table.header().or(sample.first()) else {
        return table.report.error("there are no rows");
    };

    let is_numbers_after_label = |row: &Row| (1..row.len()).all(|column| row.is_number(column));
    let fix = if columns < 2 {
        "a row needs two ids, with a comma, a semicolon, a tab or spaces between them"
    } else if table.header().is_some_and(has_repeated_heading) {
        "a header repeats. If that is for more pairs, give each a row of its own, and otherwise \
         say which two hold the pair, as in contacts.columns = [1, 2]"
    } else if columns > 3 && sample.iter().all(is_numbers_after_label) {
        "say which two hold the pair, as in contacts.columns = [1, 2]. If this is a matrix, it is \
         no adjacency matrix, which has one row and one column for each person"
    } else {
        "say which two hold the pair, as in contacts.columns = [1, 2], or [2, 3] if time comes \
         first"
    };

    let columns = counted(columns, "column", "columns");
    let cells = listed(first.filled().map(|(_, cell)| cell));
    table.report.error_at(first.line, &format!("the table has {columns} ({cells}); {fix}"))
}

fn has_repeated_heading(header: &Row) -> bool {
    header.filled().any(|(_, heading)| columns_named(header, heading).len() > 1)
}

/// A row of units under the header would pass for two more people.
fn refuse_second_header(table: &mut Table, sample: &[Row], pair: PairColumns) -> Result<()> {
    let numeric_ids = |row: &Row| pair.both().filter(|&column| row.is_number(column)).count();
    if let [first, below @ ..] = sample
        && below.len() >= 2
        && numeric_ids(first) == 0
        && below.iter().all(|row| numeric_ids(row) == 2)
        && table.header().is_some()
    {
        let problem = format!(
            "{} is text above numeric ids, like a second header; delete it, or set \
             contacts.header = true to read it as a pair",
            quoted(&first.words())
        );
        table.problem(first.line, pair.source, &problem);
    }
    table.check()
}

/// Says how to use a column that looks like a weight.
fn note_unused_weight(table: &mut Table, sample: &[Row], pair: PairColumns) {
    if let Some(column) = likely_weight(table, sample, pair) {
        table.report.note(format!(
            "{} is not used; to weigh the contacts by it, set contacts.weight = {{ column = {} }}",
            table.column(column),
            column + 1
        ));
    }
}

/// The first column that is headed like a weight, or with no header, numbers right after the pair.
fn likely_weight(table: &Table, sample: &[Row], pair: PairColumns) -> Option<usize> {
    const HEADINGS: [&str; 9] =
        ["weight", "weights", "w", "value", "strength", "count", "duration", "hours", "minutes"];

    if let Some(header) = table.header() {
        let mut others = (0..table.width()).filter(|&column| !pair.contains(column));
        return others.find(|&column| HEADINGS.contains(&simplified(header.cell(column)).as_str()));
    }

    let cell = sample.first()?.cell(WEIGHT_COLUMN);
    let is_weight = number::is_number(cell) || networkx_attribute(cell, "weight").is_some();
    let follows_pair = pair == PairColumns::FIRST_TWO && table.width() > WEIGHT_COLUMN;
    (follows_pair && is_weight).then_some(WEIGHT_COLUMN)
}
