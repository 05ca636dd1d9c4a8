//! The one table reader, which people, contacts and records share.

mod columns;
mod numbers;

use super::delimited::Delimited;
use super::diagnostics::Diagnostics;
use super::file::{Content, Source, TableFile};
use super::layout::{self, Layout, LineKind, Names, SAMPLE_BYTES, SAMPLE_ROWS};
use super::number::{self, Decimal};
use super::row::{CellKind, Mark, Row, Rows, simplified};
use super::separator::Separator;
use super::workbook::{Choice, Workbook};
use crate::monitor::Note;
use crate::text::{counted, listed, quoted};
use crate::{Error, Result};
pub(super) use columns::named;
pub(crate) use columns::{Column, Fields};
use numbers::{Decimals, Sign};
use std::collections::VecDeque;
use std::path::Path;

/// The keys that settle what a file leaves open.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct TableOptions {
    pub header: Option<bool>,
    pub decimal: Option<Decimal>,
    pub sheet: Option<String>,
}

pub(super) struct Request<'a> {
    pub path: &'a Path,
    pub shown: &'a str,
    pub options: &'a TableOptions,
    /// The scenario's section that holds the options, for messages.
    pub section: &'static str,
    pub names: Names<'a>,
}

/// Hands the table to `take`, and gives back what that made, with the notes.
pub(super) fn read<T>(
    request: &Request,
    take: impl Fn(&mut Table) -> Result<T>,
) -> Result<(T, Source, Vec<Note>)> {
    let file = TableFile::open(request.path, request.shown)?;
    let (shown, section) = (file.shown.as_str(), request.section);
    let mut sign = request.options.decimal.map(|decimal| Sign { decimal, shown_on: None });
    loop {
        let mut pass = |rows: &mut dyn Rows, separator, report: Diagnostics| {
            let mut table = Table::new(rows, separator, report, request, sign)?;
            let made = take(&mut table);
            sign = table.decimals.sign;
            // A late number showed how to read an earlier one. The next pass knows from the start.
            if table.decimals.must_reread { Ok(None) } else { table.finish(made).map(Some) }
        };
        let done = match file.content()? {
            Content::Text(_) if request.options.sheet.is_some() => {
                return Err(Error::input(format!(
                    "{shown} is text, and has no sheets; remove {section}.sheet"
                )));
            }
            Content::Text(reader) => {
                let mut rows = Delimited::new(reader, shown, request.names)?;
                let separator = rows.separator();
                pass(&mut rows, Some(separator), Diagnostics::new(shown, None))?
            }
            Content::Workbook(file) => {
                let mut workbook = Workbook::open(file, shown)?;
                let Choice { name, others } =
                    workbook.choose(request.options.sheet.as_deref(), section, request.names)?;
                let mut report = Diagnostics::new(shown, Some(&name));
                if !others.is_empty() {
                    let others = listed(others.iter().map(String::as_str));
                    report.note(format!("read only this sheet, and not {others}"));
                }
                pass(&mut workbook.inspected_sheet(&name)?, None, report)?
            }
        };
        if let Some((made, notes)) = done {
            return Ok((made, file.into_source()?, notes));
        }
    }
}

pub(super) struct Table<'a> {
    rows: &'a mut dyn Rows,
    /// `None` in a workbook.
    separator: Option<Separator>,
    section: &'static str,
    layout: Layout,
    /// The comments and titles above the first row.
    pub preamble: Vec<Row>,
    /// The rows that were read ahead to find the layout.
    ahead: VecDeque<Row>,
    /// Whether those are all the rows.
    pub is_short: bool,
    pub report: Diagnostics,
    /// The number of rows handed out.
    pub count: usize,
    first_marked_id: Option<(u64, String)>,
    rows_in_comments: Option<(u64, usize)>,
    decimals: Decimals,
}

impl<'a> Table<'a> {
    fn new(
        rows: &'a mut dyn Rows,
        separator: Option<Separator>,
        mut report: Diagnostics,
        request: &Request,
        sign: Option<Sign>,
    ) -> Result<Self> {
        let (mut sample, mut row) = (Vec::new(), Row::default());
        let (mut count, mut bytes) = (0, 0);
        while count < SAMPLE_ROWS && bytes < SAMPLE_BYTES && rows.next(&mut row)? {
            count += usize::from(!row.is_comment());
            bytes += row.bytes() + size_of::<Row>();
            sample.push(row.clone());
        }
        if count == 0 {
            return Err(report.error("the file is empty, or has only comments"));
        }
        let is_short = count < SAMPLE_ROWS && bytes < SAMPLE_BYTES;
        let section = request.section;
        let layout =
            layout::find(&sample, separator, request.options.header, request.names, section)
                .map_err(|(line, problem)| report.error_at(line, &problem))?;
        let ahead = sample.split_off(layout.first).into();

        let header_line = layout.header.as_ref().map(|header| header.line);
        let mut titles =
            sample.iter().filter(|row| !row.is_comment() && Some(row.line) != header_line);
        if let Some(title) = titles.next().filter(|_| !layout::is_matrix_market(&sample)) {
            let (lines, text) =
                (counted(1 + titles.count(), "line", "lines"), quoted(&title.words()));
            report.note(format!("skipped {lines} above the table, from {text} on"));
        }
        Ok(Self {
            rows,
            separator,
            section,
            layout,
            preamble: sample,
            ahead,
            is_short,
            report,
            count: 0,
            first_marked_id: None,
            rows_in_comments: None,
            decimals: Decimals::new(sign),
        })
    }

    pub fn header(&self) -> Option<&Row> {
        self.layout.header.as_ref()
    }

    /// The header, unless it is one that a program made up, such as `V1,V2`.
    pub fn named_header(&self) -> Option<&Row> {
        self.header().filter(|header| !layout::is_default(header))
    }

    pub fn width(&self) -> usize {
        self.layout.width
    }

    /// The first rows, until they are handed out.
    pub fn sample(&mut self) -> Vec<Row> {
        layout::body(self.ahead.make_contiguous()).into_iter().cloned().collect()
    }

    /// The columns with a name, or with a value in the first rows.
    pub fn filled_columns(&mut self) -> Vec<usize> {
        let mut filled = vec![false; self.width()];
        for row in self.sample().iter().chain(self.header()) {
            row.filled()
                .filter(|cell| cell.0 < self.width())
                .for_each(|cell| filled[cell.0] = true);
        }
        (0..filled.len()).filter(|&column| filled[column]).collect()
    }

    /// How the file was read, for a note.
    pub fn describe(&self) -> String {
        let header = match self.header() {
            Some(header) => format!("header on {}", self.report.line(header.line)),
            None => "no header".into(),
        };
        let separator = self.separator.map(|separator| separator.describe() + ", ");
        format!(
            "{} ({}{header})",
            counted(self.count, "row", "rows"),
            separator.unwrap_or_default()
        )
    }

    /// The header's cell above a column, or nothing.
    pub fn heading(&self, column: usize) -> &str {
        self.header().map_or("", |header| header.cell(column))
    }

    pub fn column(&self, column: usize) -> String {
        self.report.column(column, self.heading(column))
    }

    pub fn problem(&mut self, line: u64, column: usize, problem: &str) {
        let name = self.layout.header.as_ref().map_or("", |header| header.cell(column));
        let merged = "this is one of several merged cells, and only the first holds their value; \
                      unmerge them and fill in each";
        let problem = if self.rows.is_merged(line, column) { merged } else { problem };
        self.report.problem(line, column, name, problem);
    }

    /// Fails with the problems so far, if there are any.
    pub fn check(&mut self) -> Result<()> {
        self.refuse_doubt();
        self.report.failure().map_or(Ok(()), Err)
    }

    /// Overwrites `row` with the next row of data. At the end, fails if any row had a problem.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        while !self.report.is_full() && !self.decimals.must_reread {
            if let Some(next) = self.ahead.pop_front() {
                *row = next;
            } else if !self.rows.next(row).map_err(|error| self.report.ending_with(error))? {
                break;
            }
            if self.is_data(row) && self.is_sound(row) {
                self.count += 1;
                return Ok(true);
            }
        }
        self.check()?;
        if self.count == 0 {
            return Err(self.report.error("the table has a header, but no rows"));
        }
        Ok(false)
    }

    fn is_data(&mut self, row: &Row) -> bool {
        match row.mark {
            Mark::None => return true,
            Mark::Comment(_) => {
                if row.len() == self.width() && row.filled().any(|cell| row.is_number(cell.0)) {
                    self.rows_in_comments.get_or_insert((row.line, 0)).1 += 1;
                }
            }
            Mark::Doubtful => match self.layout.judge(row, self.separator) {
                LineKind::Row => {
                    self.first_marked_id.get_or_insert_with(|| (row.line, quoted(row.cell(0))));
                    return true;
                }
                LineKind::Comment => {}
                LineKind::Either => {
                    let problem = format!(
                        "{} could start a row or a comment; for a row put it in double quotes, \
                         and for a comment put a space after the sign",
                        quoted(row.cell(0))
                    );
                    self.problem(row.line, 0, &problem);
                }
            },
        }
        false
    }

    /// Whether the row's cells lie under the right columns.
    fn is_sound(&mut self, row: &Row) -> bool {
        let width = self.width();
        if self.header().is_some_and(|header| row.has_same_cells(header)) {
            self.problem(row.line, 0, "the header is repeated here; delete this row");
            return false;
        }
        // Between spaces no cell can be empty, so a short row does not say which one it lacks.
        let is_short = row.len() < width && self.separator == Some(Separator::Spaces);
        let is_long = row.len() > width && row.reach() > width && self.separator.is_some();
        if !is_short && !is_long {
            return true;
        }
        let fix = match self.separator {
            _ if is_short => "fill in what is missing, or if this is a remark start it with `# `",
            Some(Separator::COMMA) if (0..row.len()).any(|column| row.may_be_cut_at(column)) => {
                "if a decimal comma cut a number in two, use decimal points, or semicolons between \
                 the cells; otherwise give every column a name and every row the same cells"
            }
            _ => {
                "give every column a name, and put double quotes round a cell that holds the \
                 separator"
            }
        };
        let model = if self.header().is_some() { "the header has" } else { "other rows have" };
        let cells = counted(row.reach(), "cell", "cells");
        let problem = format!("the row has {cells}, but {model} {width}; {fix}");
        self.problem(row.line, row.len().min(width), &problem);
        false
    }

    /// A cell that names a person or a group. `None` comes with a problem.
    pub fn name<'r>(&mut self, row: &'r Row, column: usize, what: &str) -> Option<&'r str> {
        let name = row.cell(column);
        let problem = if name.is_empty() {
            format!(
                "the {what} is missing; fill it in, or delete the row if it is a total or a remark"
            )
        } else if name == number::UNCALCULATED {
            format!("the {what} {}", number::flaw(name))
        } else if number::is_failed_formula(name) {
            format!(
                "{} is a failed formula, and no {what}; mend it, or delete the row",
                quoted(name)
            )
        } else if row.last_line > row.line && name.contains('\n') {
            format!("the {what} {} runs over a line end; check its quotes", quoted(name))
        } else if has_remark(name) && row.kind(column) == CellKind::Bare && column + 1 == row.len()
        {
            format!(
                "the {what} {} seems to end in a comment; move that to a line of its own, or put \
                 the whole {what} in double quotes",
                quoted(name)
            )
        } else {
            return Some(name);
        };
        self.problem(row.line, column, &problem);
        None
    }

    /// Whether the cell labels a row of totals, which is a problem.
    pub fn refuse_total(&mut self, row: &Row, column: usize) -> bool {
        const TOTALS: [&str; 13] = [
            "total",
            "totals",
            "grandtotal",
            "subtotal",
            "sum",
            "average",
            "mean",
            "totaal",
            "totale",
            "summe",
            "gesamt",
            "toplam",
            "итого",
        ];
        let label = row.cell(column).trim_end_matches(':');
        let may_be = label.len() <= 12 && !label.ends_with(|c: char| c.is_ascii_digit());
        let is_total = may_be && TOTALS.contains(&simplified(label).as_str());
        if is_total {
            let problem = "marks a row of totals; delete the row, or rename it if it is none";
            self.problem(row.line, column, &format!("{} {problem}", quoted(label)));
        }
        is_total
    }

    fn finish<T>(mut self, made: Result<T>) -> Result<(T, Vec<Note>)> {
        let made = made?;
        self.rows.notes().iter().for_each(|note| self.report.warn(note));
        if let Some((line, id)) = &self.first_marked_id {
            self.report.note(format!(
                "{id} on line {line} starts a row; a comment has a space after its sign"
            ));
        }
        if let Some((line, count)) = self.rows_in_comments {
            let comments =
                counted(count, "comment that looks like a row", "comments that look like rows");
            self.report.warn(format!("skipped {comments}, from {} on", self.report.line(line)));
        }
        self.note_doubt();
        Ok((made, self.report.notes))
    }
}

/// `ann # new` and `2 #new` have one, but `Room #12` does not.
fn has_remark(name: &str) -> bool {
    let Some(at) = name.bytes().position(|byte| byte == b'#') else { return false };
    let (before, after) = (&name[..at], &name[at + 1..]);
    before.ends_with([' ', '\t'])
        && (after.starts_with(' ') || number::is_number(before.trim_end()))
}
