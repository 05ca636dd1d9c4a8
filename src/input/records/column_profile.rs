//! What each column of the records could hold, going by its name and its first cells.

use super::cells::normalized;
use super::entry::Finding;
use super::vocabulary::{MeaningSource, Vocabulary};
use super::{header, words};
use crate::input::number::{self, has_value};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::time::date_format::{DateFormat, parse_date};
use crate::input::time::date_parts::is_weekday;
use crate::input::time::time_of_day::TimeOfDay;

const SAMPLE_WORDS: [&str; 5] = ["sampl", "collect", "swab", "specimen", "taken"];

pub(super) struct ColumnProfile {
    pub column: usize,
    /// As [`header::simplified_name`] gives it.
    pub name: String,
    pub content: ColumnContent,
    /// Whether any of its first cells would be read as a result.
    pub has_results: bool,
    /// Whether any would be read as an admission, a discharge or symptoms.
    pub has_events: bool,
}

/// What all of a column's first cells are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ColumnContent {
    Dates,
    TimesOfDay,
    Weekdays,
    /// Known words, some of which can be nothing but results.
    Results,
    /// Usual words that need not be results, such as `yes`, `no`, 0 and 1.
    Answers,
    Other,
}

impl ColumnProfile {
    /// A profile for each column that has a name or a cell.
    pub fn of_table(
        table: &mut Table,
        date_format: Option<&DateFormat>,
        vocabulary: &Vocabulary,
    ) -> Vec<Self> {
        let first_rows = table.sample();

        let mut profiles = Vec::new();
        for column in table.filled_columns() {
            let cells = filled_cells(&first_rows, column);
            let findings = || cells.iter().filter_map(|cell| vocabulary.finding(cell));
            profiles.push(Self {
                column,
                name: header::simplified_name(table, column),
                content: ColumnContent::classify(&cells, date_format, vocabulary),
                has_results: findings().any(Finding::is_result),
                has_events: findings().any(Finding::is_event),
            });
        }
        profiles
    }

    pub fn name_contains_any(&self, parts: &[&str]) -> bool {
        parts.iter().any(|part| self.name.contains(part))
    }

    /// `date` for `date2`.
    pub fn name_without_number(&self) -> &str {
        self.name.trim_end_matches(|c: char| c.is_ascii_digit())
    }

    /// Whether it holds dates, and is not named for something other than the sample.
    pub fn may_have_sample_dates(&self) -> bool {
        const OTHER_OCCASIONS: [&str; 10] = [
            "birth", "dob", "born", "admi", "disch", "onset", "order", "request", "receiv", "print",
        ];
        self.content == ColumnContent::Dates
            && !self.name_contains_any(&OTHER_OCCASIONS)
            && !self.has_report_dates()
    }

    /// Whether it holds dates, and is named for the sample.
    pub fn has_sample_dates(&self) -> bool {
        self.may_have_sample_dates() && self.name_contains_any(&SAMPLE_WORDS)
    }

    /// `Time` or `Collection Time`.
    pub fn is_named_for_sample_times(&self) -> bool {
        self.name == "time" || (self.name.contains("time") && self.name_contains_any(&SAMPLE_WORDS))
    }

    /// Whether it holds dates, and is named for the report of the result.
    pub fn has_report_dates(&self) -> bool {
        self.content == ColumnContent::Dates
            && self.name_contains_any(&["report", "result", "verif", "authori"])
    }
}

/// The cells of a column that have a value. A dash has one, since it may be a negative result.
pub(super) fn filled_cells(rows: &[Row], column: usize) -> Vec<&str> {
    let cells = rows.iter().map(|row| row.cell(column));
    cells.filter(|cell| *cell == "-" || has_value(cell)).collect()
}

impl ColumnContent {
    fn classify(cells: &[&str], date_format: Option<&DateFormat>, vocabulary: &Vocabulary) -> Self {
        if cells.is_empty() {
            Self::Other
        } else if cells.iter().all(|cell| TimeOfDay::parse_without_date(cell).is_some()) {
            Self::TimesOfDay
        } else if cells.iter().all(|cell| parse_date(date_format, cell).is_some()) {
            Self::Dates
        } else if cells.iter().all(|cell| is_weekday(cell)) {
            Self::Weekdays
        } else if cells.iter().all(|cell| is_known(cell, vocabulary))
            && cells.iter().any(|cell| is_surely_result(cell, vocabulary))
        {
            Self::Results
        } else if cells.iter().all(|cell| words::usual_meaning(&normalized(cell)).is_some()) {
            Self::Answers
        } else {
            Self::Other
        }
    }
}

/// Whether a cell has a meaning of its own, and not only one from being on no list.
fn is_known(cell: &str, vocabulary: &Vocabulary) -> bool {
    vocabulary.meaning(cell).is_some_and(|meaning| meaning.source != MeaningSource::Unlisted)
}

/// Whether a cell is a word such as `positive`, or a word that the scenario lists as a result.
fn is_surely_result(cell: &str, vocabulary: &Vocabulary) -> bool {
    let is_listed_result = vocabulary.listed_meaning(cell).is_some_and(Finding::is_result);
    words::is_surely_result(&normalized(cell)) || (is_listed_result && !number::is_number(cell))
}
