//! Splits lines into cells. Quotes work as in RFC 4180, and a stray one is kept as text.

use crate::input::lines::TextLine;
use crate::input::number;
use crate::input::row::{self, CellKind, Mark, Row, is_attributes};
use crate::input::separator::Separator;
use crate::limits;

/// The state of a row at the end of a line.
#[derive(PartialEq)]
pub(super) enum Progress {
    RowComplete,
    /// A quoted cell goes on in the next line.
    InQuotes,
    UnclosedQuote,
}

/// What comes after a cell.
enum Next<'a> {
    /// Another cell, at the start of this text.
    Cell(&'a str),
    /// Nothing more is read from this line.
    Stop(Progress),
}

impl<'a> Next<'a> {
    /// What comes after a cell that ends at the separator at this offset, or else with the line.
    fn after(text: &'a str, separator_offset: Option<usize>) -> Self {
        match separator_offset {
            Some(offset) => Self::Cell(&text[offset + 1..]),
            None => Self::Stop(Progress::RowComplete),
        }
    }
}

pub(super) struct Splitter {
    separator: Separator,
    /// The text so far of a quoted cell that an earlier line opened.
    open_cell: Option<String>,
    quote_line: u64,
}

impl Splitter {
    pub fn new(separator: Separator) -> Self {
        Self { separator, open_cell: None, quote_line: 0 }
    }

    pub fn separator(&self) -> Separator {
        self.separator
    }

    pub fn is_in_quotes(&self) -> bool {
        self.open_cell.is_some()
    }

    /// The line of the last quote that was not closed on its own line.
    pub fn quote_line(&self) -> u64 {
        self.quote_line
    }

    /// Starts `row` anew with the line's cells, or adds them to it if a quoted cell was open.
    pub fn feed(&mut self, line: TextLine, row: &mut Row) -> Progress {
        let mut next = match self.open_cell.take() {
            Some(cell) => self.continue_quoted_cell(cell, line, row),
            None => {
                let MarkedLine { mark, cells } = MarkedLine::of(line.text);
                row.begin(line.number, mark);
                Next::Cell(cells)
            }
        };

        let may_have_attributes = line.text.trim_end().ends_with('}');
        loop {
            let text = match next {
                Next::Cell(text) => self.skip_padding(text),
                Next::Stop(progress) => return progress,
            };
            if self.separator == Separator::Spaces && is_empty_or_comment(text) {
                return Progress::RowComplete;
            }

            next = if let Some(after_quote) = text.strip_prefix('"')
                && let Some(next) = self.read_quoted_cell(after_quote, line.number, row)
            {
                next
            } else if may_have_attributes && is_attributes(text) {
                // networkx's attributes are one cell, whatever separators they hold.
                row.push(text, CellKind::Bare);
                Next::Stop(Progress::RowComplete)
            } else {
                self.read_bare_cell(text, row)
            };
        }
    }

    fn skip_padding<'a>(&self, text: &'a str) -> &'a str {
        let tabs_are_padding = self.separator != Separator::TAB;
        let is_padding = |&byte: &u8| byte == b' ' || (byte == b'\t' && tabs_are_padding);
        &text[text.bytes().take_while(is_padding).count()..]
    }

    fn read_bare_cell<'a>(&self, text: &'a str, row: &mut Row) -> Next<'a> {
        let end = self.separator.position(text);
        row.push(&text[..end.unwrap_or(text.len())], CellKind::Bare);
        Next::after(text, end)
    }

    /// Reads a cell from just after its opening quote. `None` if that quote is ordinary text, as in
    /// `"Al" Lee`, so that the cell is to be read as a bare one.
    fn read_quoted_cell<'a>(
        &mut self,
        text: &'a str,
        line_number: u64,
        row: &mut Row,
    ) -> Option<Next<'a>> {
        let QuotedText { inside, after } = QuotedText::of(text);
        if let Some(next) = after.and_then(|after| self.after_closing_quote(after)) {
            // Most cells hold no quote, and need no copy.
            if inside.contains('"') {
                row.push(&unescaped(inside), CellKind::Quoted);
            } else {
                row.push(inside, CellKind::Quoted);
            }
            return Some(next);
        }

        if row.mark != Mark::None {
            // The line may be a comment, in which quotes need not match.
            None
        } else if after.is_none() {
            self.open_cell = Some(unescaped(inside));
            self.quote_line = line_number;
            Some(Next::Stop(Progress::InQuotes))
        } else if self.separator.position(inside).is_some() {
            // The second quote lies past a separator and has text after it, so it opens a cell.
            self.quote_line = line_number;
            Some(Next::Stop(Progress::UnclosedQuote))
        } else {
            None
        }
    }

    /// Adds the start of `line` to a quoted cell that an earlier line opened.
    fn continue_quoted_cell<'a>(
        &mut self,
        mut cell: String,
        line: TextLine<'a>,
        row: &mut Row,
    ) -> Next<'a> {
        row.last_line = line.number;
        let QuotedText { inside, after } = QuotedText::of(line.text);
        cell.push('\n');
        cell.push_str(&unescaped(inside));
        if row.bytes() + cell.len() > limits::LINE_BYTES {
            return Next::Stop(Progress::UnclosedQuote);
        }

        let Some(after) = after else {
            self.open_cell = Some(cell);
            return Next::Stop(Progress::InQuotes);
        };
        // A quote with text right after it opens a later cell, and closes nothing.
        let Some(next) = self.after_closing_quote(after) else {
            return Next::Stop(Progress::UnclosedQuote);
        };
        row.push(&cell, CellKind::Quoted);
        next
    }

    /// `None` if the quote before `text` does not end its cell, as more than blanks follow it.
    fn after_closing_quote<'a>(&self, text: &'a str) -> Option<Next<'a>> {
        let end = self.separator.position(text);
        let rest_of_cell = &text[..end.unwrap_or(text.len())];
        row::trim(rest_of_cell).is_empty().then(|| Next::after(text, end))
    }
}

/// Whether the rest of a line has no more cells.
fn is_empty_or_comment(text: &str) -> bool {
    text.is_empty() || text == "#" || text.starts_with("# ")
}

/// The text with one quote for each doubled one.
fn unescaped(text: &str) -> String {
    text.replace("\"\"", "\"")
}

/// Text that starts inside quotes, cut at the first quote that is not doubled.
struct QuotedText<'a> {
    inside: &'a str,
    /// `None` if there is no such quote.
    after: Option<&'a str>,
}

impl<'a> QuotedText<'a> {
    fn of(text: &'a str) -> Self {
        let mut searched = 0;
        while let Some(offset) = text[searched..].find('"') {
            let quote = searched + offset;
            let after = &text[quote + 1..];
            if !after.starts_with('"') {
                return Self { inside: &text[..quote], after: Some(after) };
            }
            searched = quote + 2;
        }
        Self { inside: text, after: None }
    }
}

/// A line with its comment sign, if it has one, told apart from its cells.
pub(super) struct MarkedLine<'a> {
    pub mark: Mark,
    cells: &'a str,
}

impl<'a> MarkedLine<'a> {
    pub fn of(line: &'a str) -> Self {
        let text = line.trim_start_matches([' ', '\u{feff}']);
        match text.as_bytes() {
            [sign @ (b'#' | b'%'), ..] if !number::is_failed_formula(text) => {
                if text[1..].starts_with(|c: char| c.is_alphanumeric() || ",;|".contains(c)) {
                    Self { mark: Mark::Ambiguous, cells: text }
                } else {
                    let cells = text.trim_start_matches(['#', '%']);
                    Self { mark: Mark::Comment(char::from(*sign)), cells }
                }
            }
            // A `//` comment or a Markdown code fence never holds a header.
            [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => {
                Self { mark: Mark::Comment('/'), cells: "" }
            }
            _ => Self { mark: Mark::None, cells: text },
        }
    }
}
