//! Tells a table's titles, header and comments from its rows of data.

use super::header::{HeaderSearch, TableStart, data_row_above};
use super::request::Request;
use crate::input::diagnostics::Diagnostics;
use crate::input::number;
use crate::input::row::{CellKind, Mark, Row};
use crate::input::sample::{is_matrix_market, usual_filled_width, usual_width, without_comments};
use crate::input::separator::Separator;
use crate::text::quoted;
use crate::{Error, Result};

pub(super) struct Layout {
    pub header: Option<Row>,
    /// An index into the sample.
    pub first_data_row: usize,
    /// The number of columns.
    pub width: usize,
    /// Whether ids in this table start with a comment sign, as `#12` does.
    ids_have_signs: bool,
    first_column_is_numbers: bool,
}

/// What a [`Mark::Ambiguous`] line such as `#12,0.1` is.
pub(super) enum LineKind {
    Row,
    Comment,
    Undecided,
}

impl Layout {
    /// `sample` is not empty. `separator` is `None` in a workbook.
    pub fn find(
        sample: &[Row],
        separator: Option<Separator>,
        request: &Request,
        report: &Diagnostics,
    ) -> Result<Self> {
        if is_matrix_market(sample) {
            return Ok(Self::of_matrix_market(sample));
        }

        let width = usual_width(&without_comments(sample));
        let top = first_full_row(sample, width, separator);
        let search =
            HeaderSearch { sample, top, width, separator, known_names: request.known_names };
        let start = match request.options.header {
            Some(false) => TableStart::Data(top),
            Some(true) => TableStart::Header(search.find().unwrap_or(top)),
            None => search.find().map_or(TableStart::Data(top), TableStart::Header),
        };
        if let Some(row) = data_row_above(sample, start) {
            return Err(data_above_table(row, sample, start, request.section, report));
        }

        let first_data_row = start.first_data_row();
        let TableStart::Header(index) = start else {
            return Ok(Self::new(sample, None, first_data_row, width));
        };
        let mut header = sample[index].clone();
        if has_row_names(&header, &without_comments(&sample[first_data_row..]), separator) {
            header.shift_right();
        }
        let width = header.len();
        Ok(Self::new(sample, Some(header), first_data_row, width))
    }

    /// Matrix Market has no header, and its first row gives the sizes.
    fn of_matrix_market(sample: &[Row]) -> Self {
        let sizes = sample.iter().position(|row| row.mark == Mark::None);
        let first_data_row = sizes.map_or(sample.len(), |sizes| sizes + 1);
        let width = usual_width(&without_comments(&sample[first_data_row..]));
        Self::new(sample, None, first_data_row, width)
    }

    fn new(sample: &[Row], header: Option<Row>, first_data_row: usize, width: usize) -> Self {
        let rows = || sample[first_data_row..].iter().filter(|row| !row.is_comment());
        let unmarked_rows = || rows().filter(|row| row.mark == Mark::None);

        let ids_have_signs = unmarked_rows().next().is_none()
            || rows().any(|row| row.len() == width && has_later_id_with_sign(row));
        let first_column_is_numbers = unmarked_rows().all(|row| row.is_number(0));
        Self { header, first_data_row, width, ids_have_signs, first_column_is_numbers }
    }

    /// Decides whether the sign that starts a line is part of an id or starts a comment.
    pub fn classify_ambiguous(&self, row: &Row, separator: Option<Separator>) -> LineKind {
        let starts_with_number = number::is_number(row.first_cell_after_sign());
        let has_later_numbers = || (1..row.len()).any(|column| row.is_number(column));
        let fits_table = row.len() == self.width
            || (separator != Some(Separator::Spaces) && has_later_numbers());

        if self.ids_have_signs && (fits_table || starts_with_number) {
            LineKind::Row
        } else if starts_with_number && !self.first_column_is_numbers {
            // Without its sign, it would be the only number among the ids.
            LineKind::Row
        } else if fits_table && starts_with_number == self.first_column_is_numbers {
            // Without its sign it would pass for a row, so it may be one that was commented out.
            LineKind::Undecided
        } else {
            LineKind::Comment
        }
    }
}

/// The index of the first row that spans the table, as a title does not. Failing that, 0.
fn first_full_row(sample: &[Row], width: usize, separator: Option<Separator>) -> usize {
    let filled_width = usual_filled_width(&without_comments(sample));
    let is_workbook = separator.is_none();
    let spans_table = |row: &Row| {
        let is_as_wide = row.len() == width || row.filled_width() == filled_width || is_workbook;
        !row.is_comment() && (width == 1 || (row.has_several_cells() && is_as_wide))
    };
    sample.iter().position(spans_table).unwrap_or(0)
}

/// The error for a `row` that looks like data, but lies above the table's start.
fn data_above_table(
    row: &Row,
    sample: &[Row],
    start: TableStart,
    section: &str,
    report: &Diagnostics,
) -> Error {
    let text = quoted(&row.words());
    let line = sample[start.index()].line;
    let fix = "if it is a title or a remark, start it with `# `";
    let problem = match start {
        TableStart::Header(_) => format!(
            "{text} looks like a row, but the header is on line {line}; {fix}. If there is no \
             header, set {section}.header = false"
        ),
        TableStart::Data(_) => {
            format!("{text} looks like a row, but its cells do not match line {line}; {fix}")
        }
    };
    report.error_at(row.line, &problem)
}

/// Whether a cell after the first is like `#12`. There the sign cannot start a comment line.
fn has_later_id_with_sign(row: &Row) -> bool {
    row.filled().any(|(column, cell)| {
        let is_id_with_sign =
            cell.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
        column > 0 && is_id_with_sign && !number::is_missing(cell)
    })
}

/// R's `write.table` starts each row with its name in quotes, and gives that column no heading.
fn has_row_names(header: &Row, rows: &[&Row], separator: Option<Separator>) -> bool {
    let starts_with_name =
        |row: &&Row| row.len() == header.len() + 1 && row.kind(0) == CellKind::Quoted;
    if header.kind(0) != CellKind::Quoted || rows.is_empty() || !rows.iter().all(starts_with_name) {
        return false;
    }

    // The extra cell may instead come from a separator at the end, or from a decimal comma.
    let all_end_empty = rows.iter().all(|row| row.filled_width() < row.len());
    let has_cut_number = |row: &&Row| (1..row.len()).any(|column| row.may_be_cut_number(column));
    let all_may_be_cut = separator == Some(Separator::COMMA) && rows.iter().all(has_cut_number);
    !all_end_empty && !all_may_be_cut
}
