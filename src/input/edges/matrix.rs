//! Reads an adjacency matrix: a table with one row and one column for each person.

use super::ids::PersonIds;
use super::matrix_shape::MatrixShape;
use super::options::{EdgeOptions, Weight};
use super::pairs::{MergedPairs, PairMerger};
use crate::input::number;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::model::Graph;
use crate::text::{counted, quoted};
use crate::{Result, limits};
use std::collections::HashMap;

pub(super) fn read(
    table: &mut Table,
    options: &EdgeOptions,
    shape: &MatrixShape,
    ids: &mut PersonIds,
) -> Result<Graph> {
    if !matches!(options.weight, Weight::None | Weight::Cells) {
        return Err(table.report.error(
            "this is a matrix; to weigh the contacts by its numbers, set contacts.weight = \
             \"cells\"",
        ));
    }

    let pairs = read_cells(table, shape, ids)?;
    let last_row = table.rows_read as u64;
    let mut merged = pairs.finish().map_err(|too_many| too_many.error_at(table, last_row))?;
    if merged.is_symmetric {
        // Each contact was added once from each side of the diagonal.
        for weight in &mut merged.weights {
            *weight /= 2.0;
        }
    } else {
        table.report.note(
            "the matrix is not symmetric: a number in either direction makes a contact, and the \
             two are added",
        );
    }

    if options.weight == Weight::None && !is_binary(&merged) {
        table.report.warn(
            "every number above 0 is one contact of weight 1; to weigh the contacts by the \
             numbers, set contacts.weight = \"cells\"",
        );
    }
    merged.to_graph(table, &options.weight, ids.people())
}

/// Whether the weights are those of a matrix of zeros and ones. If it is not symmetric, a 1 in each
/// direction has added up to 2.
fn is_binary(merged: &MergedPairs) -> bool {
    merged.weights.iter().all(|&weight| weight == 1.0 || (!merged.is_symmetric && weight == 2.0))
}

/// An edge for each cell above 0 that is off the diagonal.
fn read_cells(table: &mut Table, shape: &MatrixShape, ids: &mut PersonIds) -> Result<PairMerger> {
    let mut row = Row::default();
    table.expect_numbers();
    if shape.names_are_first_row {
        table.next(&mut row)?;
    }
    let mut columns_without_row = columns_by_name(table, shape)?;
    let people = read_people_of_columns(table, shape, ids)?;

    let size = shape.people();
    let mut pairs = PairMerger::new(limits::CONTACTS);
    let mut rows = 0;
    let mut has_odd_diagonal = false;
    while table.next(&mut row)? {
        rows += 1;
        let diagonal = if shape.rows_are_named {
            take_column_of_row(table, &row, &mut columns_without_row)
        } else {
            Some(rows - 1)
        };
        // Rows past the last column are only counted, for the error below.
        let Some(diagonal) = diagonal.filter(|&column| column < size) else { continue };

        for column in 0..size {
            let table_column = shape.first_value_column + column;
            let cell = row.cell(table_column);
            if cell.is_empty() || cell == "0" || (column == diagonal && number::is_missing(cell)) {
                continue;
            }
            match table.number(&row, table_column) {
                None | Some(0.0) => {}
                Some(value) if column == diagonal => has_odd_diagonal |= value != 1.0,
                Some(value) => pairs
                    .add(people[diagonal], people[column], value)
                    .map_err(|too_many| too_many.error_at(table, row.line))?,
            }
        }
    }

    if rows != size {
        return Err(table.report.error(format!(
            "this matrix has {} and {}, so they are not the same people; give a square adjacency \
             matrix, or if two columns hold pairs, name them in contacts.columns",
            counted(rows, "row", "rows"),
            counted(size, "column", "columns")
        )));
    }
    if has_odd_diagonal {
        table.report.warn(
            "the diagonal is not 0, and was dropped; each row was read as one person, so a matrix \
             of mixing between groups is misread",
        );
    }
    Ok(pairs)
}

/// The matrix column that each name heads, counted from the first column of values.
fn columns_by_name<'a>(table: &Table, shape: &'a MatrixShape) -> Result<HashMap<&'a str, usize>> {
    let mut columns = HashMap::new();
    for (column, name) in shape.names.filled() {
        if columns.insert(name, column).is_some() {
            let problem = format!("{} heads two columns; give each person one", quoted(name));
            return Err(table.report.error_at(shape.names.line, &problem));
        }
    }
    Ok(columns)
}

fn read_people_of_columns(
    table: &mut Table,
    shape: &MatrixShape,
    ids: &mut PersonIds,
) -> Result<Vec<u32>> {
    let mut people = Vec::new();
    for column in 0..shape.people() {
        if let Some(person) = ids.read_person(table, &shape.names, column)? {
            people.push(person);
        }
    }
    table.check()?;
    Ok(people)
}

/// Removes the column that has the row's name, so that a second row of that name finds none. `None`
/// if there is none, in which case a problem has been recorded.
fn take_column_of_row(
    table: &mut Table,
    row: &Row,
    columns: &mut HashMap<&str, usize>,
) -> Option<usize> {
    let name = row.cell(0);
    // R puts an `X` before a heading that starts with a digit.
    let column = columns.remove(name).or_else(|| columns.remove(format!("X{name}").as_str()));
    if column.is_none() {
        let problem = format!(
            "{} has no column of its own; give each person one row and one column",
            quoted(name)
        );
        table.problem(row.line, 0, &problem);
    }
    column
}
