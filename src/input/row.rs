//! One row of cells, from text or from a workbook.

use super::number;
use crate::Result;

/// A stream of rows, none of them empty.
pub(super) trait Rows {
    /// Overwrites `row` with the next one, or gives `false` at the end.
    fn next(&mut self, row: &mut Row) -> Result<bool>;

    /// What was assumed in order to read the rows so far.
    fn warnings(&self) -> Vec<String>;

    /// Whether the cell is empty because it was merged into another.
    fn is_merged(&self, _line: u64, _column: usize) -> bool {
        false
    }
}

/// A row whose buffers are reused, so that reading a table does not allocate for each row.
#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    /// From 1, as an editor counts.
    pub line: u64,
    /// Past `line` when a quoted cell holds a line break.
    pub last_line: u64,
    pub mark: Mark,
    /// The text of the cells, end to end.
    text: String,
    cells: Vec<CellSpan>,
}

/// Whether a line starts with a comment sign, such as `#` or `%`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Mark {
    #[default]
    None,
    /// A comment such as `# text`, with its sign. The cells hold what follows the sign.
    Comment(char),
    /// `#12`, which may be a comment or an id. The first cell keeps the sign.
    Ambiguous,
}

/// A cell's text runs from the previous cell's `end` to its own, in [`Row::text`].
#[derive(Clone, Copy, Debug)]
struct CellSpan {
    end: u32,
    kind: CellKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum CellKind {
    /// Text without quotes.
    Bare,
    /// Text in double quotes, or stored as text in a workbook.
    Quoted,
    /// Stored as a number in a workbook, so its point is a decimal point.
    Number,
}

impl Row {
    /// Empties the row, to hold the one that starts on `line`.
    pub fn begin(&mut self, line: u64, mark: Mark) {
        self.line = line;
        self.last_line = line;
        self.mark = mark;
        self.text.clear();
        self.cells.clear();
    }

    /// Appends a cell, trimmed.
    pub fn push(&mut self, text: &str, kind: CellKind) {
        self.text.push_str(trim(text));
        self.cells.push(CellSpan { end: self.text.len() as u32, kind });
    }

    /// Moves every cell one column to the right.
    pub fn shift_right(&mut self) {
        self.cells.insert(0, CellSpan { end: 0, kind: CellKind::Bare });
    }

    /// The number of cells, empty ones too.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Roughly the memory taken.
    pub fn bytes(&self) -> usize {
        self.text.len() + self.cells.len()
    }

    /// Empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        let Some(cell) = self.cells.get(column) else { return "" };
        let start = column.checked_sub(1).map_or(0, |before| self.cells[before].end);
        &self.text[start as usize..cell.end as usize]
    }

    pub fn kind(&self, column: usize) -> CellKind {
        self.cells.get(column).map_or(CellKind::Bare, |cell| cell.kind)
    }

    /// Each cell that is not empty, with its column.
    pub fn filled(&self) -> impl DoubleEndedIterator<Item = (usize, &str)> + Clone {
        (0..self.len())
            .map(|column| (column, self.cell(column)))
            .filter(|(_, cell)| !cell.is_empty())
    }

    pub fn is_blank(&self) -> bool {
        self.text.is_empty()
    }

    pub fn is_comment(&self) -> bool {
        matches!(self.mark, Mark::Comment(_))
    }

    /// Whether at least two cells are not empty.
    pub fn has_several_cells(&self) -> bool {
        self.filled().nth(1).is_some()
    }

    /// The number of cells up to the last that is not empty.
    pub fn filled_width(&self) -> usize {
        self.filled().next_back().map_or(0, |(column, _)| column + 1)
    }

    pub fn is_number(&self, column: usize) -> bool {
        number::is_number(self.cell(column))
    }

    pub fn is_all_numbers(&self) -> bool {
        self.filled().all(|(_, cell)| number::is_number(cell))
    }

    /// Whether this cell and the next could be one number, cut in two at its decimal comma.
    pub fn may_be_cut_number(&self, column: usize) -> bool {
        let are_bare =
            self.kind(column) == CellKind::Bare && self.kind(column + 1) == CellKind::Bare;
        let fraction = self.cell(column + 1).split(['e', 'E']).next().unwrap_or_default();
        are_bare
            && number::is_digits(self.cell(column))
            && number::is_digits(fraction)
            && self.is_number(column + 1)
    }

    pub fn has_same_cells(&self, other: &Self) -> bool {
        self.text == other.text && self.filled().eq(other.filled())
    }

    /// Whether blank lines lie between this row and a later one.
    pub fn has_gap_before(&self, later: &Self) -> bool {
        self.last_line + 1 < later.line
    }

    /// The first cell without its first byte, which is the sign of a [`Mark::Ambiguous`] row.
    pub fn first_cell_after_sign(&self) -> &str {
        self.cell(0).get(1..).unwrap_or_default()
    }

    /// The cells with spaces between them, for a message.
    pub fn words(&self) -> String {
        self.filled().map(|(_, cell)| cell).collect::<Vec<_>>().join(" ")
    }
}

/// White space, and the invisible characters that come with pasted or joined files.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// The text without [blanks](is_blank) at either end.
pub(super) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        // Nearly every cell starts and ends with printable ASCII, and needs no decoding.
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => text,
        _ => text.trim_matches(is_blank),
    }
}

/// A column's name without its case, the gaps between its words, or a comment sign before it.
pub(crate) fn simplified(name: &str) -> String {
    let letters = name.trim_start_matches(['#', '%']).chars();
    let is_gap = |c: char| is_blank(c) || matches!(c, '_' | '-' | '.' | '‐'..='—');
    letters.filter(|&c| !is_gap(c)).flat_map(char::to_lowercase).collect()
}

/// Whether the text is networkx's `{'weight': 4}`, which runs to the end of its line.
pub(super) fn is_attributes(text: &str) -> bool {
    matches!(text.as_bytes(), [b'{', b'\'' | b'"' | b'}', ..]) && text.trim_end().ends_with('}')
}
