//! Lines of text as rows of cells.
//!
//! The csv crate cannot serve here: it has no runs of spaces, takes an unclosed quote in silence,
//! and miscounts lines.

use super::layout::{Names, SAMPLE_BYTES, SAMPLE_ROWS};
use super::lines::Lines;
use super::number;
use super::row::{self, CellKind, Mark, Row, Rows, is_attributes};
use super::separator::Separator;
use super::sniff::{self, Sniffed};
use crate::{Error, Result, limits};
use std::collections::VecDeque;
use std::io::Read;

/// Of a longer run of comments, the first lines and the last are enough to tell the layout.
const COMMENTS_KEPT: usize = 20;

pub(super) struct Delimited<'a> {
    shown: &'a str,
    /// The lines that were read ahead to find the separator.
    head: VecDeque<(u64, String)>,
    lines: Lines<'a>,
    splitter: Splitter,
    first_long_row: Option<(u64, u64)>,
    separator_doubt: Option<String>,
}

impl<'a> Delimited<'a> {
    pub fn new(reader: Box<dyn Read + 'a>, shown: &'a str, names: Names) -> Result<Self> {
        let mut lines = Lines::new(reader, shown, limits::LINE_BYTES)?;
        let mut head = read_head(&mut lines)?;
        let first = head.front().map_or("", |(_, line)| row::trim(line));
        if let Some(format) = foreign_format(first) {
            return Err(Error::input(format!(
                "{shown} looks like {format}, not a table; save it as CSV, one row a line"
            )));
        }
        let sniffed = match head.front().and_then(|(_, line)| Separator::declared(line)) {
            Some(separator) => {
                head.pop_front();
                Sniffed { separator, doubt: None }
            }
            None => sniff::separator(|separator| split_all(&head, separator), names),
        };
        Ok(Self {
            shown,
            head,
            lines,
            splitter: Splitter::new(sniffed.separator),
            first_long_row: None,
            separator_doubt: sniffed.doubt,
        })
    }

    pub fn separator(&self) -> Separator {
        self.splitter.separator
    }
}

impl Rows for Delimited<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            let progress = match self.head.pop_front() {
                Some((number, line)) => self.splitter.feed(number, &line, row),
                None => match self.lines.next()? {
                    Some((number, line)) => self.splitter.feed(number, line, row),
                    None if self.splitter.open.is_some() => Progress::Unclosed,
                    None => return Ok(false),
                },
            };
            match progress {
                Progress::Row if !row.is_blank() => break,
                Progress::Row | Progress::Open => {}
                Progress::Unclosed => {
                    return Err(Error::input(format!(
                        "{}, line {}, column {}: the quote that opens here is not closed; close \
                         it or remove it",
                        self.shown,
                        self.splitter.opened_on,
                        row.len() + 1
                    )));
                }
            }
        }
        if row.last_line > row.line {
            self.first_long_row.get_or_insert((row.line, row.last_line));
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<String> {
        let long_row = self.first_long_row.map(|(first, last)| {
            format!("lines {first} to {last} are one row, as a cell in quotes runs across them")
        });
        let encoding = self.lines.note().map(String::from);
        [encoding, long_row, self.separator_doubt.clone()].into_iter().flatten().collect()
    }
}

fn read_head(lines: &mut Lines) -> Result<VecDeque<(u64, String)>> {
    let mut head = VecDeque::new();
    let (mut rows, mut bytes, mut comments, mut quotes) = (0, 0, 0, 0);
    while rows < SAMPLE_ROWS && bytes < SAMPLE_BYTES {
        let Some((number, line)) = lines.next()? else { break };
        if line.chars().all(|c| row::is_blank(c) || matches!(c, ',' | ';')) {
            continue;
        }
        // Inside quotes, a line that looks like a comment is none.
        if quotes % 2 == 0 && matches!(mark(line).0, Mark::Comment(_)) {
            comments += 1;
        } else {
            (rows, comments) = (rows + 1, 0);
            quotes += line.matches('"').count();
        }
        if comments > COMMENTS_KEPT {
            bytes -= head.pop_back().map_or(0, |(_, line): (u64, String)| line.len());
        }
        bytes += line.len();
        head.push_back((number, line.to_owned()));
    }
    Ok(head)
}

fn split_all(lines: &VecDeque<(u64, String)>, separator: Separator) -> Vec<Row> {
    let mut splitter = Splitter::new(separator);
    let (mut rows, mut row) = (Vec::new(), Row::default());
    for (number, line) in lines {
        if splitter.feed(*number, line, &mut row) == Progress::Row && !row.is_blank() {
            rows.push(row.clone());
        }
    }
    rows
}

/// Formats whose lines could pass for rows.
fn foreign_format(first_line: &str) -> Option<&'static str> {
    let line: String = first_line.chars().take(40).filter(|&c| c != ' ').collect();
    let line = line.to_lowercase();
    let starts = |starts: &[&str]| starts.iter().any(|start| line.starts_with(start));
    let bracketed = line.strip_prefix(['(', '[']).is_some_and(|rest| {
        rest.starts_with(|c: char| c.is_ascii_digit() || "'\"([{".contains(c))
            && first_line.ends_with([')', ']', ','])
    });
    if starts(&["<?xml", "<!doctype", "<html", "<table", "<graphml", "<gexf"]) {
        Some("XML or a web page")
    } else if bracketed || starts(&["{\""]) || line == "{" || line == "[" {
        Some("JSON or a Python list")
    } else if starts(&["*vertices", "*network", "graph[", "graph{", "digraph", "strictgraph"]) {
        Some("a Pajek, GML or DOT graph")
    } else if starts(&["versionhttps://git-lfs"]) {
        Some("a Git LFS pointer")
    } else {
        None
    }
}

/// A line's mark, and the text that holds its cells.
fn mark(line: &str) -> (Mark, &str) {
    let text = line.trim_start_matches([' ', '\u{feff}']);
    match text.as_bytes() {
        [sign @ (b'#' | b'%'), ..] if !number::is_failed_formula(text) => {
            if text[1..].starts_with(|c: char| c.is_alphanumeric() || ",;|".contains(c)) {
                (Mark::Doubtful, text)
            } else {
                (Mark::Comment(char::from(*sign)), text.trim_start_matches(['#', '%']))
            }
        }
        [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => (Mark::Comment('/'), ""),
        _ => (Mark::None, text),
    }
}

#[derive(PartialEq)]
enum Progress {
    Row,
    /// A quoted cell goes on in the next line.
    Open,
    Unclosed,
}

struct Splitter {
    separator: Separator,
    /// The text so far of a quoted cell that an earlier line opened.
    open: Option<String>,
    opened_on: u64,
}

impl Splitter {
    fn new(separator: Separator) -> Self {
        Self { separator, open: None, opened_on: 0 }
    }

    fn feed(&mut self, number: u64, line: &str, row: &mut Row) -> Progress {
        let mut rest = match self.open.take() {
            None => {
                let (mark, text) = mark(line);
                row.begin(number, mark);
                Some(text)
            }
            Some(mut cell) => {
                row.last_line = number;
                cell.push('\n');
                let (inside, after) = closing_quote(line);
                cell.push_str(&inside.replace("\"\"", "\""));
                if row.bytes() + cell.len() > limits::LINE_BYTES {
                    return Progress::Unclosed;
                }
                let Some(after) = after else {
                    self.open = Some(cell);
                    return Progress::Open;
                };
                // A quote with text right after it opens a later cell, and closes nothing.
                let Some(rest) = self.past_quote(after) else { return Progress::Unclosed };
                row.push(&cell, CellKind::Quoted);
                rest
            }
        };
        let ends_in_brace = line.trim_end().ends_with('}');
        while let Some(text) = rest {
            let text = self.skip_padding(text);
            let trailing_comment = text == "#" || text.starts_with("# ");
            if self.separator == Separator::Spaces && (text.is_empty() || trailing_comment) {
                break;
            }
            if let Some(quoted) = text.strip_prefix('"') {
                let (inside, after) = closing_quote(quoted);
                if let Some(after) = after.and_then(|after| self.past_quote(after)) {
                    match inside.contains('"') {
                        true => row.push(&inside.replace("\"\"", "\""), CellKind::Quoted),
                        false => row.push(inside, CellKind::Quoted),
                    }
                    rest = after;
                    continue;
                } else if after.is_none() && row.mark == Mark::None {
                    (self.open, self.opened_on) = (Some(inside.replace("\"\"", "\"")), number);
                    return Progress::Open;
                } else if row.mark == Mark::None && self.separator.position(inside).is_some() {
                    self.opened_on = number;
                    return Progress::Unclosed;
                }
            }
            let end =
                self.separator.position(text).filter(|_| !(ends_in_brace && is_attributes(text)));
            row.push(&text[..end.unwrap_or(text.len())], CellKind::Bare);
            rest = end.map(|end| &text[end + 1..]);
        }
        Progress::Row
    }

    fn skip_padding<'a>(&self, text: &'a str) -> &'a str {
        let tabs_pad = self.separator != Separator::TAB;
        let padding = text.bytes().take_while(|&byte| byte == b' ' || (byte == b'\t' && tabs_pad));
        &text[padding.count()..]
    }

    /// If the cell ends at this quote: the rest of the row, or `None` at the end of the line.
    fn past_quote<'a>(&self, after: &'a str) -> Option<Option<&'a str>> {
        let end = self.separator.position(after);
        let between = &after[..end.unwrap_or(after.len())];
        row::trim(between).is_empty().then(|| end.map(|end| &after[end + 1..]))
    }
}

/// The text up to the first quote that is not doubled, and what follows if there is one.
fn closing_quote(text: &str) -> (&str, Option<&str>) {
    let mut from = 0;
    while let Some(found) = text[from..].find('"') {
        let (inside, after) = (&text[..from + found], &text[from + found + 1..]);
        if !after.starts_with('"') {
            return (inside, Some(after));
        }
        from += found + 2;
    }
    (text, None)
}
