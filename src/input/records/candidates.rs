//! What each column of the records could be, by its name and by its first cells.

use super::dates::is_weekday;
use super::time_of_day::TimeOfDay;
use super::times::parse_date;
use super::vocabulary::{Ground, Vocabulary};
use super::words::{self, Finding};
use super::{RecordOptions, header};
use crate::input::number;
use crate::input::row::Row;
use crate::input::table::Table;

pub(super) struct Candidate {
    pub column: usize,
    /// Simplified.
    pub name: String,
    pub content: Content,
    /// Whether any of its cells would be read as a result.
    pub gives_results: bool,
    /// Whether any is an admission, a discharge or symptoms.
    pub has_events: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Dates,
    TimesOfDay,
    Weekdays,
    /// Known words only, some of which can be nothing but results.
    Results,
    /// Only such as `yes`, `no`, 0 and 1.
    Answers,
    Other,
}

impl Candidate {
    /// One for each column that has a name or a cell.
    pub fn all(table: &mut Table, options: &RecordOptions, vocabulary: &Vocabulary) -> Vec<Self> {
        let sample = table.sample();
        let columns = table.filled_columns();
        let candidate = |column: usize| {
            let cells = filled_cells(&sample, column);
            let findings = || cells.iter().filter_map(|cell| vocabulary.finding(cell));
            Self {
                column,
                name: header::name(table, column),
                content: Content::of(&cells, options, vocabulary),
                gives_results: findings().any(|finding| finding.result().is_some()),
                has_events: findings().any(Finding::is_event),
            }
        };
        columns.into_iter().map(candidate).collect()
    }

    pub fn name_has(&self, parts: &[&str]) -> bool {
        parts.iter().any(|part| self.name.contains(part))
    }

    /// Dates that are not named for anything else than the sample.
    pub fn may_date_samples(&self) -> bool {
        const OTHERS: [&str; 10] = [
            "birth", "dob", "born", "admi", "disch", "onset", "order", "request", "receiv", "print",
        ];
        self.content == Content::Dates && !self.name_has(&OTHERS) && !self.dates_reports()
    }

    pub fn dates_samples(&self) -> bool {
        self.may_date_samples() && self.name_has(&["sampl", "collect", "swab", "specimen", "taken"])
    }

    pub fn dates_reports(&self) -> bool {
        self.content == Content::Dates && self.name_has(&["report", "result", "verif", "authori"])
    }
}

pub(super) fn filled_cells(rows: &[Row], column: usize) -> Vec<&str> {
    let cells = rows.iter().map(|row| row.cell(column));
    cells.filter(|cell| !cell.is_empty() && (*cell == "-" || !number::is_missing(cell))).collect()
}

impl Content {
    fn of(cells: &[&str], options: &RecordOptions, vocabulary: &Vocabulary) -> Self {
        let all = |is_so: &dyn Fn(&str) -> bool| cells.iter().all(|cell| is_so(cell));
        let is_known = |cell: &str| {
            vocabulary.meaning(cell).is_some_and(|meaning| meaning.ground != Ground::Unlisted)
        };
        let is_surely_result = |cell: &&str| {
            let is_listed =
                vocabulary.listed(cell).is_some_and(|finding| finding.result().is_some());
            words::is_surely_result(&words::plain(cell)) || is_listed && !number::is_number(cell)
        };
        if cells.is_empty() {
            Self::Other
        } else if all(&|cell| TimeOfDay::parse_alone(cell).is_some()) {
            Self::TimesOfDay
        } else if all(&|cell| parse_date(options.date_format.as_ref(), cell).is_some()) {
            Self::Dates
        } else if all(&is_weekday) {
            Self::Weekdays
        } else if all(&is_known) && cells.iter().any(is_surely_result) {
            Self::Results
        } else if all(&|cell| words::usual(&words::plain(cell)).is_some()) {
            Self::Answers
        } else {
            Self::Other
        }
    }
}
