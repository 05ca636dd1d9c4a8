//! The problems and notes of one table, each with its place.

use crate::Error;

/// Reading stops at this many problems.
const PROBLEMS_SHOWN: usize = 5;

pub(super) struct Report {
    /// The file, and in a workbook the sheet.
    origin: String,
    is_sheet: bool,
    /// Each after its line and column, by which they sort.
    problems: Vec<(u64, usize, String)>,
    pub notes: Vec<String>,
}

impl Report {
    pub fn new(shown: &str, sheet: Option<&str>) -> Self {
        let origin = match sheet {
            Some(sheet) => format!("{shown}, sheet {}", quoted(sheet)),
            None => shown.to_owned(),
        };
        Self { origin, is_sheet: sheet.is_some(), problems: Vec::new(), notes: Vec::new() }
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
        self.notes.push(self.about_file(note));
    }

    /// A note that the file may have been misread, which `--quiet` does not hide.
    pub fn warn(&mut self, note: impl AsRef<str>) {
        self.notes.push(format!("warning: {}", self.about_file(note)));
    }

    /// Puts the note on what was read before the others.
    pub fn summary(&mut self, note: impl AsRef<str>) {
        self.notes.insert(0, self.about_file(note));
    }

    pub fn problem(&mut self, line: u64, column: usize, name: &str, problem: &str) {
        let place = format!("{}, {}", self.line(line), self.column(column, name));
        self.problems.push((line, column, format!("{}, {place}: {problem}", self.origin)));
    }

    pub fn is_full(&self) -> bool {
        self.problems.len() >= PROBLEMS_SHOWN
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
        let mut problems: Vec<_> = self.problems.iter().collect();
        problems.sort();
        let mut lines: Vec<_> = problems.iter().take(PROBLEMS_SHOWN).map(|p| p.2.clone()).collect();
        if self.is_full() {
            lines.push(self.about_file("there may be more problems further down"));
        }
        (!lines.is_empty()).then(|| Error::input(lines.join("\n")))
    }

    fn about_file(&self, text: impl AsRef<str>) -> String {
        format!("{}: {}", self.origin, text.as_ref())
    }
}

/// A user's text in a message: short, on one line, and unable to steer the terminal.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 48;
    let mut shown = String::from('`');
    for (index, c) in text.chars().take(LONGEST + 1).enumerate() {
        match c {
            _ if index == LONGEST => shown.push('…'),
            _ if c.is_control() => shown.extend(c.escape_default()),
            _ => shown.push(c),
        }
    }
    shown + "`"
}

/// The first few of some names.
pub(super) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let first: Vec<_> = names.by_ref().take(8).map(quoted).collect();
    match names.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// "1 row", "5,242 rows".
pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {}", if count == 1 { one } else { many })
}

fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.into(),
        before => format!("{}{last}", letters(before - 1)),
    }
}
