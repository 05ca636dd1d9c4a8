//! The problems and notes of one table, each with its place.

use crate::error::{Error, Problems};
use crate::monitor::Note;
use crate::text::quoted;

/// Collects what a reader has to say about one table.
pub(super) struct Diagnostics {
    /// The file, and in a workbook the sheet.
    origin: String,
    is_sheet: bool,
    problems: Problems<CellProblem>,
    pub notes: Vec<Note>,
}

/// Problems are shown in order of line and then column.
struct CellProblem {
    line: u64,
    column: usize,
    message: String,
}

impl Diagnostics {
    pub fn new(shown: &str, sheet: Option<&str>) -> Self {
        let origin = match sheet {
            Some(sheet) => format!("{shown}, sheet {}", quoted(sheet)),
            None => shown.to_owned(),
        };
        Self { origin, is_sheet: sheet.is_some(), problems: Problems::default(), notes: Vec::new() }
    }

    /// "line 3", or "row 3" in a workbook.
    pub fn line(&self, line: u64) -> String {
        format!("{} {line}", if self.is_sheet { "row" } else { "line" })
    }

    /// The same file and sheet, with nothing said of it yet.
    pub fn blank(&self) -> Self {
        Self {
            origin: self.origin.clone(),
            problems: Problems::default(),
            notes: Vec::new(),
            ..*self
        }
    }

    /// "draws.csv, line 3".
    pub fn place(&self, line: u64) -> String {
        format!("{}, {}", self.origin, self.line(line))
    }

    /// "column 2 (`mu`)", or "column B (`mu`)" in a workbook. `column` counts from 0.
    pub fn column(&self, column: usize, name: &str) -> String {
        let label = if self.is_sheet { column_letters(column) } else { (column + 1).to_string() };
        match name {
            "" => format!("column {label}"),
            _ => format!("column {label} ({})", quoted(name)),
        }
    }

    pub fn note(&mut self, note: impl AsRef<str>) {
        self.notes.push(Note::info(self.about_file(note)));
    }

    /// A note that the file may have been misread, which `--quiet` does not hide.
    pub fn warn(&mut self, note: impl AsRef<str>) {
        self.notes.push(Note::warning(self.about_file(note)));
    }

    /// Puts the note on what was read before the others.
    pub fn summary(&mut self, note: impl AsRef<str>) {
        self.notes.insert(0, Note::info(self.about_file(note)));
    }

    /// Records a problem with one cell. Reading goes on, so that several can be shown together.
    pub fn problem(&mut self, line: u64, column: usize, heading: &str, problem: &str) {
        let place = format!("{}, {}", self.line(line), self.column(column, heading));
        let message = format!("{}, {place}: {problem}", self.origin);
        self.problems.push(CellProblem { line, column, message });
    }

    /// Whether there are more problems than an error shows.
    pub fn is_full(&self) -> bool {
        self.problems.is_full()
    }

    /// An error about the file as a whole.
    pub fn error(&self, problem: impl AsRef<str>) -> Error {
        Error::input(self.about_file(problem))
    }

    /// An error about one line.
    pub fn error_at(&self, line: u64, problem: &str) -> Error {
        Error::input(format!("{}: {problem}", self.place(line)))
    }

    /// The problems so far, and then the one that stopped the reading.
    pub fn ending_with(&self, last: Error) -> Error {
        match self.failure() {
            Some(earlier) => Error::input(format!("{earlier}\n{last}")),
            None => last,
        }
    }

    /// The problems so far as one error.
    pub fn failure(&self) -> Option<Error> {
        if self.problems.is_empty() {
            return None;
        }
        let place_and_message =
            |problem: &CellProblem| ((problem.line, problem.column), problem.message.clone());
        Some(self.problems.to_error("\n", place_and_message))
    }

    fn about_file(&self, text: impl AsRef<str>) -> String {
        format!("{}: {}", self.origin, text.as_ref())
    }
}

/// A spreadsheet's label for a column: A for 0, Z for 25, AA for 26.
fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.into(),
        before => format!("{}{last}", column_letters(before - 1)),
    }
}
