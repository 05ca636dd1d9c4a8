//! Reads a table's times, which are numbers or dates.
//!
//! What a date means may depend on the others: `13/04/2026` shows that `03/04/2026` has the day
//! first. So the times are gathered first, and resolved together after the last row.

use super::clock::{Clock, SECONDS_A_DAY};
use super::date_checks;
use super::date_format::{DateFormat, parse_date, parse_iso};
use super::dates::{DateCell, DateOrder, DateStyle, Timestamp, without_zero_fraction};
use super::options::TimeOptions;
use super::time_of_day::{TimeOfDay, UtcOffset};
use crate::Result;
use crate::input::number;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::model::TimeUnit;
use crate::text::quoted;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The largest size of a time that is given as a number.
const MAX_TIME: f64 = 1e12;

/// How one file writes its times. `--on` may be written the same way.
#[derive(Debug)]
pub(in crate::input) struct TimeNotation {
    pub clock: Clock,
    format: Option<DateFormat>,
    pub order: Option<DateOrder>,
    /// The offset in which days begin.
    pub local_offset: Option<UtcOffset>,
    /// Whether any of its times has an offset.
    pub has_offsets: bool,
}

impl TimeNotation {
    /// Reads a time that the user typed. The error says how to write one.
    pub fn read(&self, text: &str) -> Result<f64, &'static str> {
        if !self.clock.has_dates() {
            let time = text.parse().ok().filter(|time: &f64| time.is_finite());
            return time.ok_or("the records' times are numbers, so give a number");
        }

        let timestamp = parse_iso(text).or_else(|| parse_date(self.format.as_ref(), text));
        timestamp
            .and_then(|timestamp| self.time_of(&timestamp))
            .ok_or("the records have dates, so give one such as 2026-03-14")
    }

    /// `None` if the date does not fit the order of day and month, or needs one that is not known.
    fn time_of(&self, timestamp: &Timestamp) -> Option<f64> {
        let days = timestamp.days(self.order, self.local_offset)?;
        Some(self.clock.days_to_time(days))
    }
}

/// Stands for a time until [`TimeReader::resolve`] gives its value.
#[derive(Clone, Copy)]
pub(in crate::input) struct TimeIndex(u32);

impl TimeIndex {
    /// `times` are those that [`TimeReader::resolve`] gave.
    pub fn get(self, times: &[f64]) -> f64 {
        let Self(index) = self;
        times[index as usize]
    }
}

pub(in crate::input) struct TimeReader<'a> {
    options: TimeOptions<'a>,
    clock: Clock,
    /// The times so far, if the clock has numbers.
    numbers: Vec<f64>,
    /// The times so far, if the clock has dates.
    dates: Vec<DateCell>,
    /// Whether any time of day is written as `930` or `1723`.
    has_hhmm: bool,
    /// The first that is written as `14`, which only those show to be minutes.
    bare_minutes: Option<BareMinutes>,
}

struct BareMinutes {
    line: u64,
    column: usize,
    cell: String,
}

impl<'a> TimeReader<'a> {
    /// Decides from a column's name and its first cells whether the times are dates.
    pub fn new(
        table: &mut Table,
        options: TimeOptions<'a>,
        column_name: &str,
        first_cells: &[&str],
    ) -> Result<Self> {
        let has_dates = match &options.dates.format {
            Some(format) => *format != DateFormat::Numbers,
            None => are_dates(column_name, first_cells),
        };
        if !has_dates && options.dates.format.is_none() {
            date_checks::check_numbers(&mut table.report, options, column_name, first_cells)?;
        }

        let clock = if has_dates {
            Clock::Dates(options.time_unit.unwrap_or(TimeUnit::Day))
        } else {
            Clock::Numbers(options.time_unit)
        };
        Ok(Self {
            options,
            clock,
            numbers: Vec::new(),
            dates: Vec::new(),
            has_hhmm: false,
            bare_minutes: None,
        })
    }

    /// Reads the time in `column`, with its time of day from another if that is given. After a
    /// `None` the table has a problem.
    pub fn read(
        &mut self,
        table: &mut Table,
        row: &Row,
        column: usize,
        time_of_day_column: Option<usize>,
    ) -> Option<TimeIndex> {
        let time_of_day = match time_of_day_column {
            Some(column) => self.read_time_of_day(table, row, column)?,
            None => TimeOfDay::MIDNIGHT,
        };

        let index = TimeIndex((self.dates.len() + self.numbers.len()) as u32);
        if self.clock.has_dates() {
            let mut timestamp = read_date(table, row, column, self.options)?;
            if time_of_day != TimeOfDay::MIDNIGHT {
                timestamp.time = time_of_day;
            }
            self.dates.push(DateCell { timestamp, line: row.line as u32, column: column as u32 });
        } else {
            let since_midnight = self.clock.days_to_time(time_of_day.seconds / SECONDS_A_DAY);
            self.numbers.push(read_number(table, row, column, self.options.keys)? + since_midnight);
        }
        Some(index)
    }

    fn read_time_of_day(
        &mut self,
        table: &mut Table,
        row: &Row,
        column: usize,
    ) -> Option<TimeOfDay> {
        let cell = row.cell(column);
        self.has_hhmm |= TimeOfDay::is_hhmm(cell);
        if let Some(time) = TimeOfDay::parse_cell(cell) {
            return Some(time);
        }
        let Some(time) = TimeOfDay::parse_minutes(cell) else {
            table.problem(row.line, column, &no_time_of_day(cell));
            return None;
        };
        self.bare_minutes.get_or_insert_with(|| BareMinutes {
            line: row.line,
            column,
            cell: cell.into(),
        });
        Some(time)
    }

    /// How the file writes its times, and every time that was read, in the scenario's unit.
    pub fn resolve(self, table: &mut Table) -> Result<(TimeNotation, Vec<f64>)> {
        let Self { options, clock, numbers, dates, has_hhmm, bare_minutes } = self;
        if let Some(BareMinutes { line, column, cell }) = bare_minutes
            && !has_hhmm
        {
            table.problem(line, column, &no_time_of_day(&cell));
            table.check()?;
        }
        let evidence = OrderEvidence::find(&dates);
        let own_order = options.dates.order.or(evidence.map(|evidence| evidence.order));
        let order = own_order.or_else(|| borrow_order(table, options, &dates));
        let notation = TimeNotation {
            clock,
            format: options.dates.format.clone(),
            order,
            local_offset: choose_local_offset(table, options, &dates),
            has_offsets: dates.iter().any(|cell| cell.timestamp.time.offset.is_some()),
        };
        if !clock.has_dates() {
            return Ok((notation, numbers));
        }

        if options.dates.order.is_none() {
            date_checks::check_two_digit_years(&mut table.report, options.keys, &dates, order)?;
        }

        let mut times = Vec::with_capacity(dates.len());
        for cell in &dates {
            let Some(time) = notation.time_of(&cell.timestamp) else {
                let problem = order_problem(table, options, evidence);
                table.problem(cell.line.into(), cell.column as usize, &problem);
                break;
            };
            times.push(time);
        }
        table.check()?;

        date_checks::check_swapped_day_and_month(table, options.keys, &dates, order)?;
        Ok((notation, times))
    }
}

/// Whether a column holds dates, going by its name and its first cells.
fn are_dates(column_name: &str, cells: &[&str]) -> bool {
    const UNIX_TIME_DIGITS: usize = 10;

    // A missing or mistyped first cell should not put the blame on all the others.
    let is_readable = |cell: &&&str| number::is_number(cell) || parse_date(None, cell).is_some();
    let Some(first) = cells.iter().find(is_readable).or(cells.first()) else { return false };
    if !number::is_number(first) {
        return true;
    }

    let style = |cell: &str| Timestamp::parse(cell).map(|timestamp| timestamp.style);
    match style(first) {
        // `2026031409` may be a date with its hour, or Unix's seconds.
        Some(DateStyle::YearFirst) if without_zero_fraction(first).len() == UNIX_TIME_DIGITS => {
            cells.iter().all(|cell| style(cell) == Some(DateStyle::YearFirst))
        }
        Some(DateStyle::YearFirst) => true,
        // Seven or eight digits that end in a year may be a count of anything.
        Some(_) => date_checks::name_implies_dates(column_name),
        None => false,
    }
}

fn read_date(
    table: &mut Table,
    row: &Row,
    column: usize,
    options: TimeOptions,
) -> Option<Timestamp> {
    let keys = options.keys;
    let format = options.dates.format.as_ref();
    let cell = row.cell(column);
    if let Some(timestamp) = parse_date(format, cell) {
        return Some(timestamp);
    }

    let may_be_header =
        table.header().is_none() && table.rows_read == 1 && !cell.contains(char::is_numeric);
    let problem = if cell.is_empty() {
        "the date is missing; fill it in".into()
    } else if may_be_header {
        format!(
            "{} is no date; if this is the header, set {}.header = true",
            quoted(cell),
            table.section
        )
    } else if format.is_some() {
        format!("{} is no date in {keys}.date_format; mend one of them", quoted(cell))
    } else {
        format!(
            "{} is no date; write it like 2026-03-14, 14/03/2026 or 14 Mar 2026, or give its \
             pattern, as in {keys}.date_format = \"%y%m%d %H.%M\"",
            quoted(cell)
        )
    };
    table.problem(row.line, column, &problem);
    None
}

/// Reads a time that is a number. Unlike the table's other numbers, it may be negative.
fn read_number(table: &mut Table, row: &Row, column: usize, keys: &str) -> Option<f64> {
    let time = match row.cell(column).parse::<f64>() {
        Ok(time) if time < 0.0 => time,
        _ => table.number(row, column)?,
    };
    if time.abs() > MAX_TIME {
        let problem = format!(
            "this time is beyond 1e12; if it is a date, give its pattern in \
             {keys}.date_format, and otherwise use a longer time unit"
        );
        table.problem(row.line, column, &problem);
    }
    Some(time)
}

fn no_time_of_day(cell: &str) -> String {
    format!("{} is no time of day; write it like 14:30", quoted(cell))
}

/// The other export's order of day and month, if a date needs one. Two systems may differ in it.
fn borrow_order(table: &mut Table, options: TimeOptions, dates: &[DateCell]) -> Option<DateOrder> {
    let order = options.dates.hints.order?;
    dates.iter().find(|cell| cell.timestamp.date(None).is_none())?;
    table.report.warn(format!(
        "no date shows whether the day or the month comes first, so it was taken to be the {}, as \
         in the other file; set {}.date_order = \"dmy\" or \"mdy\"",
        first_part(order),
        options.keys
    ));
    Some(order)
}

fn first_part(order: DateOrder) -> &'static str {
    match order {
        DateOrder::DayFirst => "day",
        DateOrder::MonthFirst => "month",
    }
}

/// The offset in which days begin: the one that the scenario specifies, or else the other
/// export's, or else the commonest.
fn choose_local_offset(
    table: &mut Table,
    options: TimeOptions,
    dates: &[DateCell],
) -> Option<UtcOffset> {
    let keys = options.keys;
    let specified = options.dates.utc_offset;
    let commonest = commonest_offset(dates);
    if let (None, Some(_), Some(borrowed)) = (specified, commonest, options.dates.hints.utc_offset)
    {
        return Some(borrowed);
    }
    match (specified, commonest) {
        (Some(_), None) => {
            table.report.note(format!("no time has an offset, so {keys}.utc_offset is not used"))
        }
        (None, Some(offset)) => table.report.note(format!(
            "days begin at midnight in UTC{offset}, the times' commonest offset; for another, set \
             {keys}.utc_offset"
        )),
        _ => {}
    }
    specified.or(commonest)
}

/// A tie goes to the offset that is nearest to UTC.
fn commonest_offset(dates: &[DateCell]) -> Option<UtcOffset> {
    let mut counts = BTreeMap::<UtcOffset, usize>::new();
    for offset in dates.iter().filter_map(|cell| cell.timestamp.time.offset) {
        *counts.entry(offset).or_default() += 1;
    }

    let (offset, _) =
        counts.into_iter().max_by_key(|&(offset, count)| (count, Reverse(offset.minutes.abs())))?;
    Some(offset)
}

/// The first date that is valid in only one order of day and month.
#[derive(Clone, Copy)]
struct OrderEvidence {
    order: DateOrder,
    line: u32,
}

impl OrderEvidence {
    fn find(dates: &[DateCell]) -> Option<Self> {
        dates.iter().find_map(|cell| {
            let order = cell.timestamp.only_valid_order()?;
            Some(Self { order, line: cell.line })
        })
    }
}

/// The message for a date that does not fit the order of day and month, or that needs one.
fn order_problem(table: &Table, options: TimeOptions, evidence: Option<OrderEvidence>) -> String {
    let keys = options.keys;
    if let Some(order) = options.dates.order {
        format!(
            "this date cannot have the {} first, as {keys}.date_order says; mend one of them",
            first_part(order)
        )
    } else if let Some(OrderEvidence { order, line }) = evidence {
        format!(
            "this date cannot have the {} first, as {} has; write all dates alike",
            first_part(order),
            table.report.line(line.into())
        )
    } else {
        format!(
            "this date could have the day or the month first, and no other shows which; set \
             {keys}.date_order = \"dmy\" or \"mdy\", or if the year comes first, {keys}.date_format"
        )
    }
}
