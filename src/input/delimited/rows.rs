//! Streams the rows of a text file, after looking at its first lines to find the separator.

use super::sniff::{SeparatorGuess, guess_separator};
use super::splitter::{MarkedLine, Progress, Splitter};
use crate::input::lines::{Lines, TextLine};
use crate::input::row::{self, Mark, Row, Rows};
use crate::input::sample::{NameCounter, SAMPLE_BYTES, SAMPLE_ROWS};
use crate::input::separator::Separator;
use crate::{Error, Result, limits};
use std::collections::VecDeque;
use std::io::Read;
use std::ops::RangeInclusive;

/// Of a longer run of comments, the first lines and the last are enough to tell the layout.
const MAX_COMMENT_RUN: usize = 20;

pub(in crate::input) struct DelimitedRows<'a> {
    /// What messages call the file.
    shown: &'a str,
    /// The lines that were read ahead to find the separator, until they are given out.
    first_lines: VecDeque<StoredLine>,
    lines: Lines<'a>,
    splitter: Splitter,
    /// The lines of the first row that has a line break in a quoted cell.
    first_multiline_row: Option<RangeInclusive<u64>>,
    separator_warning: Option<String>,
}

/// A [`TextLine`] that owns its text.
struct StoredLine {
    number: u64,
    text: String,
}

impl StoredLine {
    fn as_line(&self) -> TextLine<'_> {
        TextLine { number: self.number, text: &self.text }
    }
}

impl<'a> DelimitedRows<'a> {
    pub fn new(
        reader: Box<dyn Read + 'a>,
        shown: &'a str,
        known_names: NameCounter,
    ) -> Result<Self> {
        let mut lines = Lines::new(reader, shown, limits::LINE_BYTES)?;
        let mut first_lines = read_first_lines(&mut lines)?;

        let top_line = first_lines.front().map_or("", |line| &line.text);
        if let Some(format) = other_text_format(row::trim(top_line)) {
            return Err(Error::input(format!(
                "{shown} looks like {format}, not a table; save it as CSV, one row a line"
            )));
        }

        let guess = match Separator::declared(top_line) {
            Some(separator) => {
                first_lines.pop_front();
                SeparatorGuess { separator, warning: None }
            }
            None => guess_separator(|separator| split_all(&first_lines, separator), known_names),
        };
        Ok(Self {
            shown,
            first_lines,
            lines,
            splitter: Splitter::new(guess.separator),
            first_multiline_row: None,
            separator_warning: guess.warning,
        })
    }

    pub fn separator(&self) -> Separator {
        self.splitter.separator()
    }

    /// `row` holds the cells before the one that the quote opens.
    fn unclosed_quote(&self, row: &Row) -> Error {
        Error::input(format!(
            "{}, line {}, column {}: the quote that opens here is not closed; close it or \
             remove it",
            self.shown,
            self.splitter.quote_line(),
            row.len() + 1
        ))
    }
}

impl Rows for DelimitedRows<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            let progress = if let Some(line) = self.first_lines.pop_front() {
                self.splitter.feed(line.as_line(), row)
            } else if let Some(line) = self.lines.next()? {
                self.splitter.feed(line, row)
            } else if self.splitter.is_in_quotes() {
                Progress::UnclosedQuote
            } else {
                return Ok(false);
            };
            match progress {
                Progress::RowComplete if !row.is_blank() => break,
                Progress::RowComplete | Progress::InQuotes => {}
                Progress::UnclosedQuote => return Err(self.unclosed_quote(row)),
            }
        }

        if row.last_line > row.line {
            self.first_multiline_row.get_or_insert(row.line..=row.last_line);
        }
        Ok(true)
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(warning) = self.lines.encoding_warning() {
            warnings.push(warning.to_owned());
        }
        if let Some(lines) = &self.first_multiline_row {
            warnings.push(format!(
                "lines {} to {} are one row, as a cell in quotes runs across them",
                lines.start(),
                lines.end()
            ));
        }
        if let Some(warning) = &self.separator_warning {
            warnings.push(warning.clone());
        }
        warnings
    }
}

/// The lines of the sample, without empty rows or the middle of a long run of comments.
fn read_first_lines(lines: &mut Lines) -> Result<VecDeque<StoredLine>> {
    let mut stored = VecDeque::<StoredLine>::new();
    let mut rows = 0;
    let mut bytes = 0;
    let mut comment_run = 0;
    let mut quotes = 0;
    while rows < SAMPLE_ROWS && bytes < SAMPLE_BYTES {
        let Some(TextLine { number, text }) = lines.next()? else { break };
        if text.chars().all(|c| row::is_blank(c) || matches!(c, ',' | ';')) {
            continue;
        }

        // Inside quotes, a line that looks like a comment is part of a cell.
        let is_in_quotes = quotes % 2 == 1;
        if !is_in_quotes && matches!(MarkedLine::of(text).mark, Mark::Comment(_)) {
            comment_run += 1;
        } else {
            rows += 1;
            comment_run = 0;
            quotes += text.matches('"').count();
        }

        if comment_run > MAX_COMMENT_RUN
            && let Some(previous) = stored.pop_back()
        {
            bytes -= previous.text.len();
        }
        bytes += text.len();
        stored.push_back(StoredLine { number, text: text.to_owned() });
    }
    Ok(stored)
}

/// The rows that the lines make with this separator, less any that are empty or unfinished.
fn split_all(lines: &VecDeque<StoredLine>, separator: Separator) -> Vec<Row> {
    let mut splitter = Splitter::new(separator);
    let mut rows = Vec::new();
    let mut row = Row::default();
    for line in lines {
        if splitter.feed(line.as_line(), &mut row) == Progress::RowComplete && !row.is_blank() {
            rows.push(row.clone());
        }
    }
    rows
}

/// The name of the file's format, if it is one whose lines could be mistaken for rows.
fn other_text_format(first_line: &str) -> Option<&'static str> {
    const MARKUP: &[&str] = &["<?xml", "<!doctype", "<html", "<table", "<graphml", "<gexf"];
    const GRAPHS: &[&str] =
        &["*vertices", "*network", "graph[", "graph{", "digraph", "strictgraph"];

    let start: String = first_line.chars().take(40).filter(|&c| c != ' ').collect();
    let start = start.to_lowercase();
    let starts_with_any = |prefixes: &[&str]| prefixes.iter().any(|text| start.starts_with(text));

    let opens_list = start
        .strip_prefix(['(', '['])
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || "'\"([{".contains(c)));
    let is_list = opens_list && first_line.ends_with([')', ']', ',']);
    let is_json = start.starts_with("{\"") || start == "{" || start == "[";

    if starts_with_any(MARKUP) {
        Some("XML or a web page")
    } else if is_list || is_json {
        Some("JSON or a Python list")
    } else if starts_with_any(GRAPHS) {
        Some("a Pajek, GML or DOT graph")
    } else if start.starts_with("versionhttps://git-lfs") {
        Some("a Git LFS pointer")
    } else {
        None
    }
}
