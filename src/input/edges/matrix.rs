//! An adjacency matrix, with or without the people's names along its edges.

use super::columns::usual_pairs;
use super::ids::Ids;
use super::pairs::Pairs;
use crate::Result;
use crate::input::number;
use crate::input::row::{CellKind, Mark, Row};
use crate::input::table::Table;
use crate::text::{counted, quoted};
use std::collections::HashMap;

pub(super) struct Matrix {
    /// Each column's person, as a row of ids.
    names: Row,
    /// The column of the first number: 1 if each row starts with a name.
    first: usize,
    /// Whether the rows go by their names, and not by their order.
    rows_are_named: bool,
    /// Whether the table took the row of names for data.
    skips_a_row: bool,
}

impl Matrix {
    /// The matrix that the table is, if it is one.
    pub fn find(table: &Table, sample: &[Row]) -> Result<Option<Self>> {
        let width = table.width();
        // R gives the column of row names no heading, so its header passes for a title.
        let title =
            table.preamble.last().filter(|row| row.mark == Mark::None && row.len() + 1 == width);
        let (head, rows, skips_a_row) = match (table.header().or(title), sample) {
            (Some(head), rows) => (Some(head), rows, false),
            (None, [head, rows @ ..])
                if !head.is_number(0)
                    && (head.cell(0).is_empty()
                        || !is_numbers(head, 1)
                        || names_rows(head, rows, width)) =>
            {
                (Some(head), rows, true)
            }
            (None, rows) => (None, rows, false),
        };
        if width < 3 || rows.is_empty() || !rows.iter().all(|row| is_numbers(row, 1)) {
            return Ok(None);
        }
        let rows_are_named = head.is_some_and(|head| names_rows(head, rows, width));
        let has_corner = head.is_some_and(|head| head.len() < width || head.cell(0).is_empty());
        let first =
            usize::from(rows_are_named || has_corner || !rows.iter().all(|row| is_numbers(row, 0)));
        // A spreadsheet may end every row with empty cells.
        let spare = head.map_or(0, |head| head.len() - head.reach());
        let spare = if rows.iter().all(|row| row.reach() + spare <= width) { spare } else { 0 };
        let size = (width - first).saturating_sub(spare);

        let mut names = Row::default();
        names.begin(head.unwrap_or(&rows[0]).line, Mark::None);
        for column in 0..size {
            let name = head
                .map(|head| head.cell(head.len().saturating_sub(size + spare) + column).to_owned());
            let of_row = || {
                rows.get(column)
                    .filter(|_| first == 1 && rows.len() == size)
                    .map(|row| row.cell(0).to_owned())
            };
            names.push(
                &name.or_else(of_row).unwrap_or_else(|| (column + 1).to_string()),
                CellKind::Quoted,
            );
        }
        let are_numbered = head.is_some()
            && size > 2
            && (0..size).all(|column| number::share_a_stem(names.cell(0), names.cell(column)));
        let value = |row: usize, column: usize| rows[row].cell(first + column);
        let seen = rows.len().min(size);
        let is_hollow = (0..seen).all(|row| is_nothing(value(row, row)));
        let is_symmetric =
            (0..seen).all(|row| (0..row).all(|column| value(row, column) == value(column, row)));
        let is_square = rows.len() == size || rows.len() < size && !table.is_short;
        let is_matrix = match size {
            _ if rows_are_named => size > 2 || is_hollow || !names.is_number(0),
            _ if are_numbered => {
                is_square || head.is_some_and(|head| !usual_pairs(head).is_empty())
            }
            _ if head.is_some_and(|head| !usual_pairs(head).is_empty()) => false,
            _ => is_square && size > 2 && (is_symmetric || is_hollow && size > 3),
        };
        if is_matrix && names.filled().filter(|(_, name)| is_age_band(name)).count() * 2 > size {
            return Err(table.report.error(
                "this looks like a matrix of contact rates between age bands, not of contacts \
                 between people; give one row and column for each person, or a list of pairs",
            ));
        }
        Ok(is_matrix.then_some(Self { names, first, rows_are_named, skips_a_row }))
    }

    /// Adds each cell above 0 to `pairs`.
    pub fn read(&self, table: &mut Table, ids: &mut Ids, pairs: &mut Pairs) -> Result<()> {
        let (size, mut row) = (self.names.len(), Row::default());
        table.expect_numbers();
        if self.skips_a_row {
            table.next(&mut row)?;
        }
        let mut column_of = HashMap::new();
        for (column, name) in self.names.filled() {
            if column_of.insert(name, column).is_some() {
                return Err(table.report.error_at(
                    self.names.line,
                    &format!("{} heads two columns; give each person one", quoted(name)),
                ));
            }
        }
        let mut people = Vec::new();
        for column in 0..size {
            people.extend(ids.person(table, &self.names, column)?);
        }
        table.check()?;

        let (mut rows, mut diagonal) = (0, Vec::new());
        while table.next(&mut row)? {
            rows += 1;
            let name = row.cell(0);
            let own = match self.rows_are_named {
                true => {
                    column_of.remove(name).or_else(|| column_of.remove(format!("X{name}").as_str()))
                }
                false => Some(rows - 1),
            };
            let Some(own) = own else {
                table.problem(
                    row.line,
                    0,
                    &format!(
                        "{} has no column of its own; give each person one row and one column",
                        quoted(name)
                    ),
                );
                continue;
            };
            for column in (0..size).filter(|_| own < size) {
                let cell = row.cell(self.first + column);
                if cell.is_empty() || cell == "0" || column == own && number::is_missing(cell) {
                    continue;
                }
                match table.number(&row, self.first + column, false) {
                    None | Some(0.0) => {}
                    Some(value) if column == own => diagonal.push(value),
                    Some(value) => pairs
                        .add(people[own], people[column], value)
                        .map_err(|full| full.at(table, row.line))?,
                }
            }
        }
        if rows != size {
            return Err(table.report.error(format!(
                "this matrix has {} and {}, so they are not the same people; give a square \
                 adjacency matrix, or if two columns hold pairs, name them in contacts.columns",
                counted(rows, "row", "rows"),
                counted(size, "column", "columns")
            )));
        }
        if diagonal.iter().any(|&value| value != 1.0) {
            table.report.warn(
                "the diagonal is not 0, and was dropped; each row was read as one person, so a \
                 matrix of mixing between groups is misread",
            );
        }
        Ok(())
    }
}

/// Whether the cells from `first` on are numbers, or left out.
fn is_numbers(row: &Row, first: usize) -> bool {
    (first..row.len()).all(|column| row.is_number(column) || is_nothing(row.cell(column)))
}

fn is_nothing(cell: &str) -> bool {
    cell.is_empty() || number::is_missing(cell) || number::is_zero(cell)
}

/// Whether each row starts with a column's name, to which R may have added an `X`.
fn names_rows(head: &Row, rows: &[Row], width: usize) -> bool {
    let names = || head.filled().filter(|&(column, _)| column > 0 || head.len() < width);
    rows.iter().all(|row| {
        names().any(|(_, name)| name == row.cell(0) || name.strip_prefix('X') == Some(row.cell(0)))
    })
}

/// `0-4`, `[5,10)` or `75+`.
fn is_age_band(name: &str) -> bool {
    let ends: Vec<_> = name
        .trim_matches(['[', '(', ')', ']'])
        .split(['-', '–', ',', '+'])
        .map(str::trim)
        .collect();
    matches!(ends[..], [low, high] if low.len() <= 2 && number::is_digits(low) && (high.is_empty() || high.len() <= 3 && high.parse::<u8>().ok() > low.parse().ok()))
}
