//! The header of a wide table, in which each time has its own column of results.

use super::RecordOptions;
use super::times::{TimeIndex, Times, parse_date};
use crate::Result;
use crate::input::number;
use crate::input::row::{Mark, Row};
use crate::input::table::Table;
use crate::model::TimeUnit;
use crate::text::quoted;

/// Reads the time that heads each of these columns.
pub(super) fn header_times<'a>(
    table: &mut Table,
    options: &'a RecordOptions,
    columns: &[usize],
) -> Result<(Times<'a>, Vec<(usize, TimeIndex)>)> {
    let header = table.header().cloned().ok_or_else(|| {
        table.report.error("records.columns.results needs a header, which gives each column's time")
    })?;
    let unit = options.time_unit.unwrap_or(TimeUnit::Day);
    let mut bare = Row::default();
    bare.begin(header.line, Mark::None);
    for column in 0..header.len() {
        bare.push(without_label(header.cell(column), unit), header.kind(column));
    }
    let is_time = |cell: &str| {
        number::is_number(cell) || parse_date(options.date_format.as_ref(), cell).is_some()
    };
    for &column in columns.iter().filter(|&&column| !is_time(bare.cell(column))) {
        let problem = format!(
            "{} is no time; head the column with a date, or with a number of {}s",
            quoted(header.cell(column)),
            unit.name()
        );
        table.problem(header.line, column, &problem);
    }
    table.check()?;

    let cells: Vec<_> = columns.iter().map(|&column| bare.cell(column)).collect();
    let name = if options.names_column("results") { "time" } else { "date" };
    let mut times = Times::new(table, options, name, &cells)?;
    let read = |&column: &usize| Some((column, times.read(table, &bare, column, None)?));
    let indices = columns.iter().filter_map(read).collect();
    table.check()?;
    Ok((times, indices))
}

/// `Day 3` and `d3` as `3`, and R's `X2026.03.14` without its `X`. Another unit stays, to be refused.
fn without_label(cell: &str, unit: TimeUnit) -> &str {
    let rest = cell.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let label = cell[..cell.len() - rest.len()].to_ascii_lowercase();
    let is_label = ["", "x", "t", "time", unit.name(), &unit.name()[..1]].contains(&&*label);
    if is_label { rest.trim_start_matches([' ', '_']) } else { cell }
}
