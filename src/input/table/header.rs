//! Finds the header among a table's first rows. Every index here is into that sample.

use crate::input::number;
use crate::input::row::{Mark, Row, is_attributes, simplified};
use crate::input::sample::{NameCounter, has_header_width, without_comments};
use crate::input::separator::Separator;
use std::cmp::Reverse;

/// The row with which a table starts, below any titles.
#[derive(Clone, Copy)]
pub(super) enum TableStart {
    Header(usize),
    /// There is no header.
    Data(usize),
}

impl TableStart {
    pub fn index(self) -> usize {
        match self {
            Self::Header(index) | Self::Data(index) => index,
        }
    }

    pub fn first_data_row(self) -> usize {
        match self {
            Self::Header(index) => index + 1,
            Self::Data(index) => index,
        }
    }
}

/// What is known of a table before its header is.
pub(super) struct HeaderSearch<'a> {
    pub sample: &'a [Row],
    /// The first row that is as wide as the table.
    pub top: usize,
    /// The usual number of cells in a row.
    pub width: usize,
    /// `None` in a workbook.
    pub separator: Option<Separator>,
    pub known_names: NameCounter<'a>,
}

impl HeaderSearch<'_> {
    /// The header's index, by the surest rule that finds one.
    pub fn find(&self) -> Option<usize> {
        self.by_known_names()
            .or_else(|| self.by_text_above_numbers())
            .or_else(|| self.by_default_names())
            .or_else(|| self.in_comment())
    }

    /// The first of the rows with the most known names, unless it is really a row of ids.
    fn by_known_names(&self) -> Option<usize> {
        let rows = without_comments(self.sample);
        let is_sentence =
            |row: &Row| self.separator == Some(Separator::Spaces) && !has_header_width(row, &rows);
        let candidates = self.sample.iter().enumerate().filter_map(|(index, row)| {
            let names = (self.known_names)(row);
            (names > 0 && !row.is_comment() && !is_sentence(row)).then_some((index, names))
        });
        let (index, _) = candidates.min_by_key(|&(_, names)| Reverse(names))?;

        let is_data = may_be_ids(&self.sample[index], &rows)
            && data_row_above(self.sample, TableStart::Header(index)).is_some();
        (!is_data).then_some(index)
    }

    /// A row of text above numbers: the table's top row, or one that a comment or a gap sets apart.
    fn by_text_above_numbers(&self) -> Option<usize> {
        const MAX_ROWS_TRIED: usize = 20;

        let end = self.sample.len().min(self.top + MAX_ROWS_TRIED);
        (self.top..end).find(|&index| {
            let row = &self.sample[index];
            if row.is_comment() {
                return false;
            }

            let below = without_comments(&self.sample[index + 1..]);
            if index == self.top {
                return is_text_above_numbers(row, &below) || heads_row_numbers(row, &below);
            }
            let above = &self.sample[index - 1];
            let is_set_apart = above.mark != Mark::None || above.has_gap_before(row);
            is_set_apart && is_text_above_numbers(row, &below)
        })
    }

    /// A top row such as `V1,V2`, unless the rows below could be more of the same.
    fn by_default_names(&self) -> Option<usize> {
        let row = self.sample.get(self.top)?;
        if row.is_comment() || !is_default_header(row) {
            return None;
        }

        let is_alike = |other: &&Row| {
            row.filled().take(2).any(|(column, name)| {
                number::share_a_stem(name, other.cell(column))
                    || (row.is_number(column) && other.is_number(column))
            })
        };
        let below = without_comments(&self.sample[self.top + 1..]);
        (!below.is_empty() && !below.iter().any(is_alike)).then_some(self.top)
    }

    /// SNAP and numpy put the header in a comment.
    fn in_comment(&self) -> Option<usize> {
        self.sample[..self.top].iter().rposition(|row| {
            row.is_comment() && row.len() == self.width && (self.known_names)(row) > 0
        })
    }
}

/// Whether a row of known names could be ids. Among people named by letters `i,j` is one more pair,
/// as `node1,node2` is among nodes.
fn may_be_ids(row: &Row, rows: &[&Row]) -> bool {
    let others: Vec<_> = rows.iter().filter(|other| other.line != row.line).collect();
    let is_like_its_column = |(column, name): (usize, &str)| {
        !others.is_empty()
            && others.iter().all(|other| number::share_a_stem(name, other.cell(column)))
    };
    let single_letters = row.filled().filter(|(_, cell)| cell.len() == 1).count();
    single_letters >= 2 || row.filled().any(is_like_its_column)
}

/// Whether the row is what R, pandas or a spreadsheet calls columns that have no names.
pub(super) fn is_default_header(row: &Row) -> bool {
    const STEMS: [&str; 9] =
        ["v", "x", "var", "col", "column", "field", "spalte", "colonne", "columna"];

    let is_numbered = |stem: &str, first_number: usize| {
        let mut numbered = row.filled().zip(first_number..);
        numbered.all(|((_, name), number)| simplified(name) == format!("{stem}{number}"))
    };
    // pandas counts from 0, with no stem.
    row.has_several_cells() && (is_numbered("", 0) || STEMS.iter().any(|stem| is_numbered(stem, 1)))
}

fn is_text_above_numbers(row: &Row, below: &[&Row]) -> bool {
    const MAX_CELLS_SOUGHT_BELOW: usize = 8;

    let is_commented_out_row =
        row.mark == Mark::Ambiguous && number::is_digits(row.first_cell_after_sign());
    if is_commented_out_row {
        return false;
    }

    let words_above_numbers =
        row.filled().filter(|&(column, cell)| is_word(cell) && holds_numbers(below, column));
    let needed = if row.filled().all(|(_, cell)| is_word(cell)) { 1 } else { 2 };
    if words_above_numbers.count() < needed {
        return false;
    }

    // A word that is found again below is a value, and not a heading.
    let recurs = |word: &str| below.iter().any(|row| row.filled().any(|(_, cell)| cell == word));
    !row.filled().take(MAX_CELLS_SOUGHT_BELOW).any(|(_, cell)| is_word(cell) && recurs(cell))
}

fn is_word(cell: &str) -> bool {
    !number::is_number(cell) && !number::is_missing(cell) && !is_attributes(cell)
}

/// Whether the column starts with a number, and has only numbers and empty cells.
fn holds_numbers(rows: &[&Row], column: usize) -> bool {
    rows.first().is_some_and(|row| row.is_number(column))
        && rows.iter().all(|row| row.is_number(column) || row.cell(column).is_empty())
}

/// R and pandas give their row numbers no heading, and pandas numbers the other columns if need be.
fn heads_row_numbers(row: &Row, below: &[&Row]) -> bool {
    let is_heading = |column: usize| match row.cell(column) {
        "" => false,
        name => !number::is_number(name) || name == (column - 1).to_string(),
    };
    let are_numbered = !below.is_empty() && below.iter().all(|row| number::is_digits(row.cell(0)));
    row.cell(0).is_empty() && (1..row.len()).all(is_heading) && are_numbered
}

/// A row above the table's start that is too like its data to be skipped as a title.
pub(super) fn data_row_above(sample: &[Row], start: TableStart) -> Option<&Row> {
    let has_header = matches!(start, TableStart::Header(_));
    // A header on the last line has no data, and stands in for it.
    let first_data = sample[start.first_data_row()..].iter().find(|row| !row.is_comment());
    let data = first_data.or(sample.get(start.index()))?;
    let after_last_gap =
        (1..=start.index()).rfind(|&index| sample[index - 1].has_gap_before(&sample[index]));

    for (index, row) in sample[..start.index()].iter().enumerate() {
        if row.mark != Mark::None {
            continue;
        }
        if row.is_all_numbers() && (row.has_several_cells() || !has_header) {
            return Some(row);
        }

        // Above a blank line it is taken for a title, unless it starts with a number and there is
        // no header.
        let is_above_gap = after_last_gap.is_some_and(|after_gap| index < after_gap);
        let is_title = is_above_gap && (has_header || !row.is_number(0));
        if !is_title && has_same_shape(row, data) {
            return Some(row);
        }
    }
    None
}

/// Whether `row` is about as wide as `data`, and has numbers in the same columns.
fn has_same_shape(row: &Row, data: &Row) -> bool {
    let shared_width = row.filled_width().min(data.filled_width());
    row.has_several_cells()
        && row.filled_width().abs_diff(data.filled_width()) <= 1
        && (0..shared_width).all(|column| row.is_number(column) == data.is_number(column))
}
