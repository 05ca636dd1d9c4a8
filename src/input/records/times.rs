//! The times of the records. What a date means may depend on the others, so they are gathered
//! first and settled together.

use super::RecordOptions;
use super::clock::{Clock, SECONDS_A_DAY};
use super::date_doubts;
use super::date_format::{DateFormat, parse_iso};
use super::dates::{DateOrder, Style, Timestamp, whole_digits};
use super::time_of_day::{TimeOfDay, UtcOffset};
use crate::Result;
use crate::input::number;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::model::TimeUnit;
use crate::text::quoted;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// How one file writes its times, which `--on` may follow.
#[derive(Debug)]
pub(super) struct Notation {
    pub clock: Clock,
    format: Option<DateFormat>,
    order: Option<DateOrder>,
    /// The offset in which days begin.
    home: Option<UtcOffset>,
}

impl Notation {
    /// A typed time, or else the fix.
    pub fn read(&self, text: &str) -> Result<f64, &'static str> {
        if !self.clock.has_dates() {
            let time = text.parse().ok().filter(|time: &f64| time.is_finite());
            return time.ok_or("the records' times are numbers, so give a number");
        }
        let date = parse_iso(text).or_else(|| parse_date(self.format.as_ref(), text));
        let days = date.and_then(|date| date.days(self.order, self.home));
        days.map(|days| self.clock.days(days))
            .ok_or("the records have dates, so give one such as 2026-03-14")
    }
}

pub(super) fn parse_date(format: Option<&DateFormat>, text: &str) -> Option<Timestamp> {
    format.map_or_else(|| Timestamp::parse(text), |format| format.parse(text))
}

/// A date, and where it stands.
pub(super) struct DateCell {
    pub timestamp: Timestamp,
    pub line: u32,
    pub column: u32,
}

/// The place of a time among those that [`Times::settle`] gives.
#[derive(Clone, Copy)]
pub(super) struct TimeIndex(pub u32);

pub(super) struct Times<'a> {
    options: &'a RecordOptions,
    clock: Clock,
    /// Only the list that suits the clock is used.
    numbers: Vec<f64>,
    dates: Vec<DateCell>,
}

impl<'a> Times<'a> {
    /// `first_cells` show whether the times are dates, and `name` is their column's.
    pub fn new(
        table: &mut Table,
        options: &'a RecordOptions,
        name: &str,
        first_cells: &[&str],
    ) -> Result<Self> {
        let has_dates = match &options.date_format {
            Some(format) => *format != DateFormat::Numbers,
            None => are_dates(name, first_cells),
        };
        if !has_dates && options.date_format.is_none() {
            date_doubts::of_numbers(&mut table.report, name, first_cells)?;
        }
        let clock = if has_dates {
            Clock::Dates(options.time_unit.unwrap_or(TimeUnit::Day))
        } else {
            Clock::Numbers(options.time_unit)
        };
        Ok(Self { options, clock, numbers: Vec::new(), dates: Vec::new() })
    }

    /// The time in a column, at the time of day in another. `None` comes with a problem.
    pub fn read(
        &mut self,
        table: &mut Table,
        row: &Row,
        column: usize,
        time_of_day: Option<usize>,
    ) -> Option<TimeIndex> {
        let time_of_day = match time_of_day {
            Some(column) => read_time_of_day(table, row, column)?,
            None => TimeOfDay::default(),
        };
        let index = TimeIndex((self.dates.len() + self.numbers.len()) as u32);
        if self.clock.has_dates() {
            let mut timestamp = self.read_date(table, row, column)?;
            if time_of_day != TimeOfDay::default() {
                timestamp.time = time_of_day;
            }
            self.dates.push(DateCell { timestamp, line: row.line as u32, column: column as u32 });
        } else {
            let later = self.clock.days(time_of_day.seconds / SECONDS_A_DAY);
            self.numbers.push(read_number(table, row, column)? + later);
        }
        Some(index)
    }

    fn read_date(&self, table: &mut Table, row: &Row, column: usize) -> Option<Timestamp> {
        let cell = row.cell(column);
        let format = self.options.date_format.as_ref();
        if let Some(timestamp) = parse_date(format, cell) {
            return Some(timestamp);
        }
        let problem = if cell.is_empty() {
            "the date is missing; fill it in".into()
        } else if table.header().is_none() && table.count == 1 && !cell.contains(char::is_numeric) {
            format!("{} is no date; if this is the header, set records.header = true", quoted(cell))
        } else if format.is_some() {
            format!("{} is no date in records.date_format; mend one of them", quoted(cell))
        } else {
            format!(
                "{} is no date; write it like 2026-03-14, 14/03/2026 or 14 Mar 2026, or give its \
                 pattern, as in records.date_format = \"%y%m%d %H.%M\"",
                quoted(cell)
            )
        };
        table.problem(row.line, column, &problem);
        None
    }

    /// Every time that was read, in the scenario's unit.
    pub fn settle(self, table: &mut Table) -> Result<(Notation, Vec<f64>)> {
        let Self { options, clock, numbers, dates } = self;
        let proof = dates.iter().find_map(|cell| Some((cell.timestamp.proves()?, cell.line)));
        let order = options.date_order.or(proof.map(|(order, _)| order));
        let home = home_offset(table, options, &dates);
        let notation = Notation { clock, format: options.date_format.clone(), order, home };
        if !clock.has_dates() {
            return Ok((notation, numbers));
        }
        if options.date_order.is_none() {
            date_doubts::of_short_years(&mut table.report, &dates, order)?;
        }
        let mut times = Vec::with_capacity(dates.len());
        for cell in &dates {
            let Some(days) = cell.timestamp.days(order, home) else {
                let problem = order_problem(table, options.date_order, proof);
                table.problem(cell.line.into(), cell.column as usize, &problem);
                break;
            };
            times.push(clock.days(days));
        }
        table.check()?;
        date_doubts::of_swaps(&mut table.report, &dates, order)?;
        Ok((notation, times))
    }
}

fn are_dates(name: &str, cells: &[&str]) -> bool {
    let Some(first) = cells.first() else { return false };
    let style = |cell: &str| Timestamp::parse(cell).map(|timestamp| timestamp.style);
    let all_have = |wanted: Style| cells.iter().all(|cell| style(cell) == Some(wanted));
    if !number::is_number(first) {
        return true;
    }
    // Ten digits may well be seconds, and seven or eight that end in a year a count of anything.
    match style(first) {
        Some(Style::YearFirst) => whole_digits(first).len() != 10 || all_have(Style::YearFirst),
        Some(_) => date_doubts::promises_dates(name),
        None => false,
    }
}

/// A time that is a number, which may be negative.
fn read_number(table: &mut Table, row: &Row, column: usize) -> Option<f64> {
    let negative = row.cell(column).parse().ok().filter(|&time: &f64| time < 0.0);
    let time = negative.or_else(|| table.number(row, column, false))?;
    if time.abs() > 1e12 {
        let problem = "this time is beyond 1e12; if it is a date, give its pattern in \
                       records.date_format, and otherwise use a longer time unit";
        table.problem(row.line, column, problem);
    }
    Some(time)
}

fn read_time_of_day(table: &mut Table, row: &Row, column: usize) -> Option<TimeOfDay> {
    let time = TimeOfDay::parse_cell(row.cell(column));
    if time.is_none() {
        let problem =
            format!("{} is no time of day; write it like 14:30", quoted(row.cell(column)));
        table.problem(row.line, column, &problem);
    }
    time
}

/// `records.utc_offset`, or else the commonest. A tie goes to the one that is nearest to UTC.
fn home_offset(
    table: &mut Table,
    options: &RecordOptions,
    dates: &[DateCell],
) -> Option<UtcOffset> {
    let mut counts = BTreeMap::<UtcOffset, usize>::new();
    for offset in dates.iter().filter_map(|cell| cell.timestamp.time.offset) {
        *counts.entry(offset).or_default() += 1;
    }
    let commonest =
        counts.iter().max_by_key(|&(offset, count)| (count, Reverse(offset.minutes.abs())));
    let commonest = commonest.map(|(&offset, _)| offset);
    match (options.utc_offset, commonest) {
        (Some(_), None) => {
            table.report.note("no time has an offset, so records.utc_offset is not used")
        }
        (None, Some(offset)) => table.report.note(format!(
            "days begin at midnight in UTC{offset}, the times' commonest offset; for another, set \
             records.utc_offset"
        )),
        _ => {}
    }
    options.utc_offset.or(commonest)
}

/// Why a date has no value. `proof` is the first that shows an order, with its line.
fn order_problem(
    table: &Table,
    told: Option<DateOrder>,
    proof: Option<(DateOrder, u32)>,
) -> String {
    let first = |order| if order == DateOrder::DayFirst { "day" } else { "month" };
    match (told, proof) {
        (Some(order), _) => format!(
            "this date cannot have the {} first, as records.date_order says; mend one of them",
            first(order)
        ),
        (None, Some((order, line))) => format!(
            "this date cannot have the {} first, as {} has; write all dates alike",
            first(order),
            table.report.line(line.into())
        ),
        (None, None) => "this date could have the day or the month first, and no other shows \
                         which; set records.date_order = \"dmy\" or \"mdy\", or if the year comes \
                         first, records.date_format"
            .into(),
    }
}
