//! A table whose rows are draws and whose headings are keys, as a sampler writes it.

use super::diagnostics::Diagnostics;
use super::number;
use super::row::{Row, simplified};
use super::table::{self, Reading, Request, Table, TableOptions, columns_named};
use crate::text::{counted, listed};
use crate::{Result, limits};
use std::path::Path;

/// What samplers and data frames call the columns that number their rows, when simplified.
const COUNTERS: &[&str] = &[
    "",
    "unnamed:0",
    "x",
    "id",
    "index",
    "row",
    "chain",
    "chains",
    "draw",
    "draws",
    "iter",
    "iteration",
    "iterations",
    "sample",
    "step",
    "walker",
    "lp",
];

/// What a heading stands for.
pub(crate) enum Heading<Meant> {
    Key(Meant),
    /// It is probably meant for the `key` with this name.
    Near {
        key: String,
        fix: String,
    },
    /// It cannot be used, for this reason. The fix follows.
    Wrong(String),
    /// It has nothing to do with the scenario.
    Other,
}

pub(crate) struct DrawTable<Meant> {
    /// At least one.
    pub columns: Vec<DrawColumn<Meant>>,
    pub rows: RowPlaces,
}

pub(crate) struct DrawColumn<Meant> {
    pub meant: Meant,
    /// For each row. None is below 0.
    pub values: Vec<f64>,
    /// Among the file's columns.
    index: usize,
}

/// Where each row is in its file. There is at least one.
pub(crate) struct RowPlaces {
    file: Diagnostics,
    lines: Vec<u64>,
}

impl RowPlaces {
    pub fn count(&self) -> usize {
        self.lines.len()
    }

    /// "draws.csv, line 3". Rows count from 0.
    pub fn place(&self, row: usize) -> String {
        self.file.place(self.lines[row])
    }
}

/// `shown` is the path as the scenario gives it. `meaning` says what each heading stands for.
pub(crate) fn read_draws<Meant>(
    path: &Path,
    shown: &str,
    options: &TableOptions,
    meaning: impl Fn(&str) -> Heading<Meant>,
) -> Result<Reading<DrawTable<Meant>>> {
    // Most cells are numbers, which need no search for a key that is near.
    let is_known =
        |cell: &str| !number::is_number(cell) && matches!(meaning(cell), Heading::Key(_));
    let known_names = &|row: &Row| row.filled().filter(|&(_, cell)| is_known(cell)).count();
    let request = Request { path, shown, options, section: "uncertain", known_names };
    table::read(&request, |table| read_rows(table, &meaning))
}

fn read_rows<Meant>(
    table: &mut Table,
    meaning: impl Fn(&str) -> Heading<Meant>,
) -> Result<DrawTable<Meant>> {
    let mut columns = find_columns(table, meaning)?;
    let mut lines = Vec::new();
    let mut row = Row::default();
    while table.next(&mut row)? {
        if table.rows_read > limits::DRAWS {
            let limit = counted(limits::DRAWS, "draw", "draws");
            let problem = format!("by here the file is over the limit of {limit}; thin it out");
            return Err(table.report.error_at(row.line, &problem));
        }
        if table.refuse_total(&row, 0) {
            continue;
        }
        for column in &mut columns {
            column.values.extend(table.number(&row, column.index));
        }
        lines.push(row.line);
    }

    let keys = counted(columns.len(), "key", "keys");
    table.report.summary(format!("draws of {keys}, from {}", table.describe()));
    Ok(DrawTable { columns, rows: RowPlaces { file: table.report.blank(), lines } })
}

/// The columns of keys, with no values yet. The others are left out with a note.
fn find_columns<Meant>(
    table: &mut Table,
    meaning: impl Fn(&str) -> Heading<Meant>,
) -> Result<Vec<DrawColumn<Meant>>> {
    let header = table.header().cloned().unwrap_or_default();
    let has_column = |name: &str| !columns_named(&header, name).is_empty();

    let mut columns = Vec::new();
    let mut left_out = Vec::new();
    for index in table.filled_columns() {
        let heading = header.cell(index);
        match meaning(heading) {
            Heading::Key(meant) => columns.push(DrawColumn { meant, values: Vec::new(), index }),
            // A sampler's own column may well stand beside its renamed copy.
            Heading::Near { key, fix } if !has_column(&key) => {
                table.problem(header.line, index, &format!("this is not a key; {fix}"));
            }
            Heading::Wrong(problem) => table.problem(header.line, index, &problem),
            Heading::Near { .. } | Heading::Other => left_out.push(heading),
        }
    }
    table.check()?;

    if columns.is_empty() {
        let problem = "no column is headed by a key; head each with a key's full name, \
                       such as `population.infection_rate` or `tests.false_negative`";
        return Err(table.report.error(problem));
    }
    report_left_out(left_out, &mut table.report);
    Ok(columns)
}

fn report_left_out(headings: Vec<&str>, report: &mut Diagnostics) {
    let (counters, others): (Vec<_>, Vec<_>) = headings.into_iter().partition(|it| is_samplers(it));
    if !counters.is_empty() {
        let names = counters.iter().map(|&name| if name.is_empty() { "(no name)" } else { name });
        report.note(format!("left out the sampler's own columns: {}", listed(names)));
    }
    if !others.is_empty() {
        report.warn(format!(
            "left out the columns that are not keys: {}; every row counts alike, and only a column \
             that is headed by a key is drawn",
            listed(others)
        ));
    }
}

/// Such as `chain`, `.draw` or Stan's `lp__`.
fn is_samplers(heading: &str) -> bool {
    heading.ends_with("__") || COUNTERS.contains(&simplified(heading).as_str())
}
