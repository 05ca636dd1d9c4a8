//! A table of named, typed columns, and its builder.

use crate::scenario::{Point, Scenario};
use crate::study::Estimate;
use std::borrow::Cow;

/// Some rows of a table, all of one point or all about the whole scenario.
///
/// Pieces with the same name have the same columns, of the same types, even if they have no rows.
/// Joined in order, they are the whole table.
pub(crate) struct Table {
    /// Such as "summary".
    pub name: &'static str,
    /// The first columns, which say whose rows these are. Each has one cell, which holds for
    /// every row.
    pub point_columns: Vec<Column>,
    /// The other columns, with a cell for each row.
    pub columns: Vec<Column>,
    pub row_count: usize,
}

pub(crate) struct Column {
    pub name: Cow<'static, str>,
    pub cells: Cells,
}

impl Column {
    fn of_one_text(name: impl Into<Cow<'static, str>>, text: &str) -> Self {
        Self { name: name.into(), cells: Cells::UserText(Strings::new(std::iter::once(text))) }
    }
}

/// The cells of one column. A value that does not exist is NaN, `None` or empty text.
pub(crate) enum Cells {
    /// Finite numbers.
    Numbers(Vec<f64>),
    Counts(Vec<Option<u64>>),
    Flags(Vec<bool>),
    /// Text that epilag wrote.
    Words(Strings),
    /// Text from the user's input, which may hold anything.
    UserText(Strings),
}

/// Strings stored end to end, so that a cell needs no allocation of its own.
pub(crate) struct Strings {
    joined: String,
    /// Where each string starts, and then where the last one ends.
    offsets: Vec<usize>,
}

impl Strings {
    fn new(strings: impl ExactSizeIterator<Item = impl AsRef<str>>) -> Self {
        // Most cells are a short word or id.
        let mut joined = String::with_capacity(16 * strings.len());
        let mut offsets = Vec::with_capacity(strings.len() + 1);
        offsets.push(0);
        for string in strings {
            joined.push_str(string.as_ref());
            offsets.push(joined.len());
        }
        Self { joined, offsets }
    }

    pub fn get(&self, row: usize) -> &str {
        &self.joined[self.offsets[row]..self.offsets[row + 1]]
    }
}

/// What identifies a point in every table.
#[derive(Clone, Copy)]
pub(super) struct PointKey<'a> {
    pub scenario: &'a Scenario,
    /// From 1.
    pub number: usize,
    pub case: &'a str,
    /// The value of each swept key.
    pub swept: &'a [String],
}

impl<'a> PointKey<'a> {
    pub fn of(scenario: &'a Scenario, point: &'a Point) -> Self {
        Self { scenario, number: point.number, case: &point.case, swept: &point.swept }
    }

    fn columns(self) -> Vec<Column> {
        let mut columns = Vec::with_capacity(3 + self.swept.len());
        columns.extend([
            Column::of_one_text("scenario", self.scenario.name()),
            Column { name: "point".into(), cells: Cells::Counts(vec![Some(self.number as u64)]) },
            Column::of_one_text("case", self.case),
        ]);
        for (key, value) in self.scenario.swept_keys().iter().zip(self.swept) {
            columns.push(Column::of_one_text(key.clone(), value));
        }
        columns
    }
}

/// Makes a [`Table`] one column at a time. Each method takes the column's name, and a function
/// from a row to its cell.
pub(super) struct TableBuilder<'a, Row> {
    rows: &'a [Row],
    table: Table,
}

impl<'a, Row> TableBuilder<'a, Row> {
    pub fn new(name: &'static str, point: PointKey, rows: &'a [Row]) -> Self {
        Self::beginning_with(name, point.columns(), rows)
    }

    /// For rows that belong to no one point.
    pub fn of_scenario(name: &'static str, scenario: &Scenario, rows: &'a [Row]) -> Self {
        Self::beginning_with(name, vec![Column::of_one_text("scenario", scenario.name())], rows)
    }

    fn beginning_with(name: &'static str, point_columns: Vec<Column>, rows: &'a [Row]) -> Self {
        const USUAL_MOST_COLUMNS: usize = 16;
        let table = Table {
            name,
            point_columns,
            columns: Vec::with_capacity(USUAL_MOST_COLUMNS),
            row_count: rows.len(),
        };
        Self { rows, table }
    }

    /// A value that is not finite counts as missing.
    pub fn number<T: Into<Option<f64>>>(
        self,
        name: impl Into<Cow<'static, str>>,
        cell: impl Fn(&'a Row) -> T,
    ) -> Self {
        let finite = |row| cell(row).into().filter(|value| value.is_finite()).unwrap_or(f64::NAN);
        let cells = Cells::Numbers(self.rows.iter().map(finite).collect());
        self.column(name, cells)
    }

    /// Five columns: the exact value, and the simulated one with its error and interval.
    pub fn estimate(self, cell: impl Fn(&'a Row) -> &'a Estimate) -> Self {
        self.number("theory", |row| cell(row).theory)
            .number("simulated", |row| cell(row).simulated)
            .number("std_error", |row| cell(row).std_error)
            .number("ci_low", |row| cell(row).ci_low)
            .number("ci_high", |row| cell(row).ci_high)
    }

    pub fn count<T: Into<Option<u64>>>(
        self,
        name: &'static str,
        cell: impl Fn(&'a Row) -> T,
    ) -> Self {
        let cells = Cells::Counts(self.rows.iter().map(|row| cell(row).into()).collect());
        self.column(name, cells)
    }

    pub fn flag(self, name: &'static str, cell: impl Fn(&'a Row) -> bool) -> Self {
        let cells = Cells::Flags(self.rows.iter().map(cell).collect());
        self.column(name, cells)
    }

    pub fn words<T: AsRef<str>>(self, name: &'static str, cell: impl Fn(&'a Row) -> T) -> Self {
        let cells = Cells::Words(Strings::new(self.rows.iter().map(cell)));
        self.column(name, cells)
    }

    pub fn user_text<T: AsRef<str>>(
        self,
        name: impl Into<Cow<'static, str>>,
        cell: impl Fn(&'a Row) -> T,
    ) -> Self {
        let cells = Cells::UserText(Strings::new(self.rows.iter().map(cell)));
        self.column(name, cells)
    }

    /// `wanted`, with `suffix` added until no column so far has that name in any letter case.
    pub fn unused_name(&self, wanted: &str, suffix: &str) -> String {
        let columns = || self.table.point_columns.iter().chain(&self.table.columns);
        let mut name = wanted.to_owned();
        while columns().any(|column| column.name.eq_ignore_ascii_case(&name)) {
            name += suffix;
        }
        name
    }

    pub fn finish(self) -> Table {
        self.table
    }

    fn column(mut self, name: impl Into<Cow<'static, str>>, cells: Cells) -> Self {
        self.table.columns.push(Column { name: name.into(), cells });
        self
    }
}
