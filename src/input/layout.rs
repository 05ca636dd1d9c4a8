//! Tells a table's title, header and comments from its rows.

use super::number;
use super::row::{CellKind, Mark, Row, simplified};
use super::separator::Separator;
use crate::input::row::is_attributes;
use crate::text::quoted;
use std::collections::BTreeMap;

/// The layout is told from this many rows, or bytes if the rows are long.
pub(super) const SAMPLE_ROWS: usize = 200;
pub(super) const SAMPLE_BYTES: usize = 2 << 20;

/// How many of a row's cells are column names that the reader knows.
pub(super) type Names<'a> = &'a dyn Fn(&Row) -> usize;

pub(super) struct Layout {
    pub header: Option<Row>,
    /// The index of the sample's first row of data.
    pub first: usize,
    pub width: usize,
    ids_have_marks: bool,
    first_column_is_numbers: bool,
}

/// What a line such as `#12,0.1` is.
pub(super) enum LineKind {
    Row,
    Comment,
    Either,
}

/// `separator` is `None` in a workbook. An error is a line and its problem.
pub(super) fn find(
    sample: &[Row],
    separator: Option<Separator>,
    has_header: Option<bool>,
    names: Names,
    section: &str,
) -> Result<Layout, (u64, String)> {
    let rows = body(sample);
    let (width, reach) = (usual(&rows, Row::len), usual(&rows, Row::reach));
    let spans = |row: &Row| {
        let as_wide = row.len() == width || row.reach() == reach || separator.is_none();
        !row.is_comment() && (width == 1 || (row.has_several() && as_wide))
    };
    let mut top = sample.iter().position(spans).unwrap_or(0);
    if is_matrix_market(sample) {
        // Its first row gives the sizes.
        let sizes = sample.iter().position(|row| row.mark == Mark::None);
        top = sizes.map_or(sample.len(), |sizes| sizes + 1);
        return Ok(Layout::new(sample, None, top, usual(&body(&sample[top..]), Row::len)));
    }

    let header = match has_header {
        Some(false) => None,
        _ => named_header(sample, separator, names)
            .or_else(|| text_header(sample, top))
            .or_else(|| default_header(sample, top))
            .or_else(|| commented_header(&sample[..top], width, names))
            .or((has_header == Some(true) && !sample.is_empty()).then_some(top)),
    };
    let start = header.unwrap_or(top);
    let first = header.map_or(top, |header| header + 1);
    if let Some(row) = row_above(sample, start, first) {
        let (text, line) = (quoted(&row.words()), sample[start].line);
        let fix = "if it is a title or a remark, start it with `# `";
        let problem = match header {
            Some(_) => format!(
                "{text} looks like a row, but the header is on line {line}; {fix}. If there is no \
                 header, set {section}.header = false"
            ),
            None => {
                format!("{text} looks like a row, but its cells do not match line {line}; {fix}")
            }
        };
        return Err((row.line, problem));
    }

    let mut header = header.map(|header| sample[header].clone());
    if let Some(header) = &mut header
        && has_row_names(header, &body(&sample[first..]), separator)
    {
        header.indent();
    }
    let width = header.as_ref().map_or(width, Row::len);
    Ok(Layout::new(sample, header, first, width))
}

impl Layout {
    fn new(sample: &[Row], header: Option<Row>, first: usize, width: usize) -> Self {
        let rows = sample[first..].iter().filter(|row| !row.is_comment());
        let mut unmarked = rows.clone().filter(|row| row.mark == Mark::None).peekable();
        let is_marked_id = |(column, cell): (usize, &str)| {
            let rest = cell.strip_prefix('#').filter(|_| column > 0 && !number::is_missing(cell));
            rest.is_some_and(|rest| rest.starts_with(char::is_alphanumeric))
        };
        let ids_have_marks = unmarked.peek().is_none()
            || rows.filter(|row| row.len() == width).any(|row| row.filled().any(is_marked_id));
        let first_column_is_numbers = unmarked.all(|row| row.is_number(0));
        Self { header, first, width, ids_have_marks, first_column_is_numbers }
    }

    /// A doubtful line is a row put aside if, without its sign, it would pass for one.
    pub fn judge(&self, row: &Row, separator: Option<Separator>) -> LineKind {
        let is_numbered = number::is_number(row.cell(0).get(1..).unwrap_or_default());
        let has_numbers = || (1..row.len()).any(|column| row.is_number(column));
        let fits =
            row.len() == self.width || (separator != Some(Separator::Spaces) && has_numbers());
        match (is_numbered, self.first_column_is_numbers) {
            _ if self.ids_have_marks && (fits || is_numbered) => LineKind::Row,
            (true, false) => LineKind::Row,
            (true, true) | (false, false) if fits => LineKind::Either,
            _ => LineKind::Comment,
        }
    }
}

pub(super) fn is_matrix_market(sample: &[Row]) -> bool {
    let is_banner =
        |row: &Row| row.words().trim_start_matches('%').to_lowercase().starts_with("matrixmarket ");
    sample.first().is_some_and(|row| row.mark != Mark::None && is_banner(row))
}

/// Whether the row is what R, pandas or a spreadsheet calls columns that have no names.
pub(super) fn is_default(row: &Row) -> bool {
    const STEMS: [&str; 9] =
        ["v", "x", "var", "col", "column", "field", "spalte", "colonne", "columna"];
    let counts = |stem: &str, first: usize| {
        row.filled()
            .zip(first..)
            .all(|((_, name), number)| simplified(name) == format!("{stem}{number}"))
    };
    row.has_several() && (counts("", 0) || STEMS.iter().any(|stem| counts(stem, 1)))
}

/// A default header, unless the rows below could be more of the same.
fn default_header(sample: &[Row], top: usize) -> Option<usize> {
    let row = sample.get(top).filter(|row| !row.is_comment() && is_default(row))?;
    let is_alike = |other: &&Row| {
        row.filled().take(2).any(|(column, name)| {
            number::share_a_stem(name, other.cell(column))
                || row.is_number(column) && other.is_number(column)
        })
    };
    let below = body(&sample[top + 1..]);
    (!below.is_empty() && !below.iter().any(is_alike)).then_some(top)
}

/// The rows that are surely or probably no comments.
pub(super) fn body(sample: &[Row]) -> Vec<&Row> {
    let few = sample.iter().filter(|row| row.mark == Mark::None).count() < 2;
    let counts = |row: &&Row| match row.mark {
        Mark::None => true,
        Mark::Doubtful => few || is_digits_after_sign(row),
        Mark::Comment(_) => false,
    };
    sample.iter().filter(counts).collect()
}

/// The commonest size among rows of several cells. A tie goes to the later, as titles come first.
pub(super) fn usual(rows: &[&Row], size: fn(&Row) -> usize) -> usize {
    let mut seen = BTreeMap::new();
    for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.has_several()) {
        let (count, last) = seen.entry(size(row)).or_insert((0, 0));
        (*count, *last) = (*count + 1, index);
    }
    seen.into_iter().max_by_key(|&(_, rank)| rank).map_or(1, |(size, _)| size)
}

/// The first of the rows with the most known names.
fn named_header(sample: &[Row], separator: Option<Separator>, names: Names) -> Option<usize> {
    let rows = body(sample);
    let could_head =
        |row: &Row| !row.is_comment() && (separator != Some(Separator::Spaces) || fits(row, &rows));
    let known = sample.iter().enumerate().map(|(index, row)| (index, names(row)));
    let known = known.filter(|&(index, known)| known > 0 && could_head(&sample[index]));
    let (index, _) = known.rev().max_by_key(|&(_, known)| known)?;
    let row = &sample[index];
    // Among people named by letters `i,j` is one more pair, as `node1,node2` is among nodes.
    let is_letters = row.filled().filter(|(_, cell)| cell.len() == 1).count() >= 2;
    let is_like_others = |(column, name): (usize, &str)| {
        let mut others = rows.iter().filter(|other| other.line != row.line).peekable();
        others.peek().is_some()
            && others.all(|other| number::share_a_stem(name, other.cell(column)))
    };
    let is_pair = (is_letters || row.filled().any(is_like_others))
        && row_above(sample, index, index + 1).is_some();
    (!is_pair).then_some(index)
}

/// A row of text above numbers: the table's top row, or one that a comment or a gap sets apart.
fn text_header(sample: &[Row], top: usize) -> Option<usize> {
    let is_apart = |index: usize| {
        let above = &sample[index - 1];
        above.mark != Mark::None || above.last_line + 1 < sample[index].line
    };
    (top..sample.len().min(top + 20)).find(|&index| {
        let (row, below) = (&sample[index], body(&sample[index + 1..]));
        (index == top || is_apart(index))
            && !row.is_comment()
            && (is_text_above_numbers(row, &below) || (index == top && heads_an_index(row, &below)))
    })
}

pub(super) fn is_text_above_numbers(row: &Row, below: &[&Row]) -> bool {
    let is_word =
        |cell| !number::is_number(cell) && !number::is_missing(cell) && !is_attributes(cell);
    let is_numbers = |column: usize| {
        below.first().is_some_and(|row| row.is_number(column))
            && below.iter().all(|row| row.is_number(column) || row.cell(column).is_empty())
    };
    let is_id_put_aside = row.mark == Mark::Doubtful && is_digits_after_sign(row);
    let above_numbers = row.filled().filter(|&(column, cell)| is_word(cell) && is_numbers(column));
    let needed = if row.filled().all(|(_, cell)| is_word(cell)) { 1 } else { 2 };
    let recurs = |name: &str| below.iter().any(|row| row.filled().any(|(_, cell)| cell == name));
    !is_id_put_aside
        && above_numbers.count() >= needed
        && !row.filled().take(8).any(|(_, cell)| is_word(cell) && recurs(cell))
}

fn is_digits_after_sign(row: &Row) -> bool {
    number::is_digits(row.cell(0).get(1..).unwrap_or_default())
}

/// R and pandas leave their index unnamed, and pandas numbers the other columns if need be.
fn heads_an_index(row: &Row, below: &[&Row]) -> bool {
    let is_name = |column: usize| match row.cell(column) {
        "" => false,
        name => !number::is_number(name) || name == (column - 1).to_string(),
    };
    let has_index = !below.is_empty() && below.iter().all(|row| number::is_digits(row.cell(0)));
    row.cell(0).is_empty() && (1..row.len()).all(is_name) && has_index
}

/// SNAP and numpy put the header in a comment.
fn commented_header(above: &[Row], width: usize, names: Names) -> Option<usize> {
    above.iter().rposition(|row| row.is_comment() && row.len() == width && names(row) > 0)
}

/// A row before `start` that is too like the data, from `first` on, to be skipped as a title.
fn row_above(sample: &[Row], start: usize, first: usize) -> Option<&Row> {
    // A header on the last line can only be compared with what is above it.
    let data = sample[first..].iter().find(|row| !row.is_comment()).or(sample.get(start))?;
    let gap = (1..=start).rev().find(|&index| sample[index - 1].last_line + 1 < sample[index].line);
    let is_alike = |row: &Row| {
        let shared = row.reach().min(data.reach());
        row.has_several()
            && row.reach().abs_diff(data.reach()) <= 1
            && (0..shared).all(|column| row.is_number(column) == data.is_number(column))
    };
    let has_header = first > start;
    let mut above = sample[..start].iter().enumerate().filter(|(_, row)| row.mark == Mark::None);
    let found = above.find(|&(index, row)| {
        let is_set_apart = gap.is_some_and(|gap| index < gap);
        let is_numbers = row.is_all_numbers() && (row.has_several() || !has_header);
        is_numbers || (is_alike(row) && (!is_set_apart || (!has_header && row.is_number(0))))
    });
    found.map(|(_, row)| row)
}

/// R's `write.table` starts each row with its name in quotes, and gives that column no header.
fn has_row_names(header: &Row, rows: &[&Row], separator: Option<Separator>) -> bool {
    let is_named = |row: &&Row| row.len() == header.len() + 1 && row.kind(0) == CellKind::Quoted;
    let may_be_cut = |row: &&Row| (1..row.len()).any(|column| row.may_be_cut_at(column));
    let ends_empty = |row: &&Row| row.reach() < row.len();
    header.kind(0) == CellKind::Quoted
        && !rows.is_empty()
        && rows.iter().all(is_named)
        && !rows.iter().all(ends_empty)
        && !(separator == Some(Separator::COMMA) && rows.iter().all(may_be_cut))
}

/// Whether a row of words could head the table, and is not just a sentence above it.
pub(super) fn fits(header: &Row, rows: &[&Row]) -> bool {
    let width = usual(rows, Row::len);
    // R leaves the column of row names unnamed.
    header.len() == width || header.len() + 1 == width
}
