//! The problems and notes of one table, each with its place.

use crate::error::{Error, Problems};
use crate::monitor::Note;
use crate::text::quoted;

pub(super) struct Diagnostics {
    /// The file, and in a workbook the sheet.
    origin: String,
    is_sheet: bool,
    /// Each after its line and column, by which they sort.
    problems: Problems<((u64, usize), String)>,
    pub notes: Vec<Note>,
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

    /// "column 2 (`mu`)", or "column B (`mu`)" in a workbook. `column` counts from 0.
    pub fn column(&self, column: usize, name: &str) -> String {
        let label = if self.is_sheet { letters(column) } else { (column + 1).to_string() };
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

    pub fn problem(&mut self, line: u64, column: usize, name: &str, problem: &str) {
        let place = format!("{}, {}", self.line(line), self.column(column, name));
        self.problems.push(((line, column), format!("{}, {place}: {problem}", self.origin)));
    }

    pub fn is_full(&self) -> bool {
        self.problems.is_full()
    }

    /// An error about the file as a whole.
    pub fn error(&self, problem: impl AsRef<str>) -> Error {
        Error::input(self.about_file(problem))
    }

    pub fn error_at(&self, line: u64, problem: &str) -> Error {
        Error::input(format!("{}, {}: {problem}", self.origin, self.line(line)))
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
        (!self.problems.0.is_empty()).then(|| self.problems.to_error("\n", Clone::clone))
    }

    fn about_file(&self, text: impl AsRef<str>) -> String {
        format!("{}: {}", self.origin, text.as_ref())
    }
}

fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.into(),
        before => format!("{}{last}", letters(before - 1)),
    }
}
