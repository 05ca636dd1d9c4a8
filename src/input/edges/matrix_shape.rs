//! Tells an adjacency matrix from a list of pairs, and finds the names along its edges.

use super::pair_columns::usual_pairs;
use crate::Result;
use crate::input::number;
use crate::input::row::{CellKind, Mark, Row};
use crate::input::table::Table;

pub(super) struct MatrixShape {
    /// The id of each column's person.
    pub names: Row,
    /// 1 if each row starts with a label, and otherwise 0.
    pub first_value_column: usize,
    /// Whether rows are matched to columns by their labels, and not by their order.
    pub rows_are_named: bool,
    /// Whether the table took the row of names for its first row of data.
    pub names_are_first_row: bool,
}

impl MatrixShape {
    /// `None` if the table is not an adjacency matrix.
    pub fn detect(table: &Table, sample: &[Row]) -> Result<Option<Self>> {
        let grid = Grid::new(table, sample);
        if grid.width < 3 || grid.rows.is_empty() || !grid.has_only_values_from(1) {
            return Ok(None);
        }

        let shape = grid.shape();
        if !grid.is_adjacency_matrix(&shape) {
            return Ok(None);
        }

        let age_bands = shape.names.filled().filter(|(_, name)| is_age_band(name)).count();
        if 2 * age_bands > shape.people() {
            return Err(table.report.error(
                "this looks like a matrix of contact rates between age bands, not of contacts \
                 between people; give one row and column for each person, or a list of pairs",
            ));
        }
        Ok(Some(shape))
    }

    /// The number of columns of values.
    pub fn people(&self) -> usize {
        self.names.len()
    }
}

/// A table's sample, seen as a matrix.
struct Grid<'a> {
    /// The row that would name the columns.
    top_row: Option<&'a Row>,
    /// Whether the table took `top_row` for data.
    top_row_is_data: bool,
    /// The sampled rows below it.
    rows: &'a [Row],
    has_all_rows: bool,
    width: usize,
}

impl<'a> Grid<'a> {
    fn new(table: &'a Table, sample: &'a [Row]) -> Self {
        let width = table.width();
        // R gives the column of row names no heading, so its header passes for a title.
        let title =
            table.preamble.last().filter(|row| row.mark == Mark::None && row.len() + 1 == width);
        let grid = Self {
            top_row: table.header().or(title),
            top_row_is_data: false,
            rows: sample,
            has_all_rows: table.fits_in_sample,
            width,
        };

        if grid.top_row.is_none()
            && let [first, below @ ..] = sample
            && may_name_columns(first, below, width)
        {
            return Self { top_row: Some(first), top_row_is_data: true, rows: below, ..grid };
        }
        grid
    }

    fn has_only_values_from(&self, first_column: usize) -> bool {
        self.rows.iter().all(|row| has_only_values_from(row, first_column))
    }

    /// The shape that the grid has, if it is a matrix.
    fn shape(&self) -> MatrixShape {
        let rows_are_named =
            self.top_row.is_some_and(|top| names_the_rows(top, self.rows, self.width));
        let has_empty_corner =
            self.top_row.is_some_and(|top| top.len() < self.width || top.cell(0).is_empty());
        let rows_have_labels = rows_are_named || has_empty_corner || !self.has_only_values_from(0);

        let first_value_column = usize::from(rows_have_labels);
        MatrixShape {
            names: self.column_names(first_value_column),
            first_value_column,
            rows_are_named,
            names_are_first_row: self.top_row_is_data,
        }
    }

    /// The names in the top row, or else the labels of the rows, or else 1 to n.
    fn column_names(&self, first_value_column: usize) -> Row {
        let padding = self.empty_columns_at_end();
        let people = (self.width - first_value_column).saturating_sub(padding);
        let has_label_for_each = first_value_column == 1 && self.rows.len() == people;

        let mut names = Row::default();
        let first_row = self.top_row.or(self.rows.first());
        names.begin(first_row.map_or(1, |row| row.line), Mark::None);
        for person in 0..people {
            if let Some(top) = self.top_row {
                // Count from the end, as the top row may lack a cell above the labels.
                let first_name = top.len().saturating_sub(people + padding);
                names.push(top.cell(first_name + person), CellKind::Quoted);
            } else if has_label_for_each {
                names.push(self.rows[person].cell(0), CellKind::Quoted);
            } else {
                names.push(&(person + 1).to_string(), CellKind::Quoted);
            }
        }
        names
    }

    /// A spreadsheet may end every row with empty cells.
    fn empty_columns_at_end(&self) -> usize {
        let empty = self.top_row.map_or(0, |top| top.len() - top.filled_width());
        let is_empty_below = self.rows.iter().all(|row| row.filled_width() + empty <= self.width);
        if is_empty_below { empty } else { 0 }
    }

    /// A list of pairs with numeric ids is all numbers too, so a matrix needs more evidence: names
    /// along its edges, or a square that is symmetric or has zeros on its diagonal.
    fn is_adjacency_matrix(&self, shape: &MatrixShape) -> bool {
        let people = shape.people();
        let names = &shape.names;

        let value =
            |row: usize, column: usize| self.rows[row].cell(shape.first_value_column + column);
        let rows_seen = self.rows.len().min(people);
        let has_zero_diagonal = (0..rows_seen).all(|row| is_no_contact(value(row, row)));
        if shape.rows_are_named {
            return people > 2 || has_zero_diagonal || !names.is_number(0);
        }
        if people <= 2 {
            return false;
        }

        let may_be_square =
            self.rows.len() == people || (self.rows.len() < people && !self.has_all_rows);
        let has_pair_headings = self.top_row.is_some_and(|top| !usual_pairs(top).is_empty());
        // Such as `V1,V2,V3`, or `id1,id2,id3`, whose first two also look like a pair's headings.
        let names_are_numbered = self.top_row.is_some()
            && (0..people).all(|person| number::share_a_stem(names.cell(0), names.cell(person)));
        if names_are_numbered {
            return may_be_square || has_pair_headings;
        }
        if has_pair_headings {
            return false;
        }

        let is_symmetric = (0..rows_seen)
            .all(|row| (0..row).all(|column| value(row, column) == value(column, row)));
        may_be_square && (is_symmetric || (has_zero_diagonal && people > 3))
    }
}

/// Whether the first row of a table with no header holds names, and not a label and its values.
fn may_name_columns(first: &Row, below: &[Row], width: usize) -> bool {
    !first.is_number(0)
        && (first.cell(0).is_empty()
            || !has_only_values_from(first, 1)
            || names_the_rows(first, below, width))
}

/// Whether the cells from `first_column` on are numbers, or left out.
fn has_only_values_from(row: &Row, first_column: usize) -> bool {
    (first_column..row.len()).all(|column| row.is_number(column) || is_no_contact(row.cell(column)))
}

fn is_no_contact(cell: &str) -> bool {
    cell.is_empty() || number::is_missing(cell) || number::is_zero(cell)
}

/// Whether each row's label is a name in the top row, where R may have put an `X` before it.
fn names_the_rows(top_row: &Row, rows: &[Row], width: usize) -> bool {
    let has_corner_cell = top_row.len() >= width;
    let is_name = |label: &str| {
        let mut names = top_row.filled().filter(|&(column, _)| column > 0 || !has_corner_cell);
        names.any(|(_, name)| name == label || name.strip_prefix('X') == Some(label))
    };
    rows.iter().all(|row| is_name(row.cell(0)))
}

/// Whether the name is like `0-4`, `[5,10)` or `75+`.
fn is_age_band(name: &str) -> bool {
    let band = name.trim_matches(['[', '(', ')', ']']);
    let ages: Vec<_> = band.split(['-', '–', ',', '+']).map(str::trim).collect();
    let [youngest, oldest] = ages[..] else { return false };

    let is_open_ended = oldest.is_empty();
    let rises = oldest.len() <= 3 && oldest.parse::<u8>().ok() > youngest.parse().ok();
    youngest.len() <= 2 && number::is_digits(youngest) && (is_open_ended || rises)
}
