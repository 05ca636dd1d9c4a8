//! Times that could mean something else than they were taken for. Each gets a warning, or an error
//! where the file itself shows that the reading is wrong.

use super::date_format::DateFormat;
use super::dates::{DateOrder, Style, Timestamp, day_number, whole_digits};
use super::times::DateCell;
use crate::Result;
use crate::input::diagnostics::Diagnostics;
use crate::input::number;
use crate::input::row::simplified;
use crate::text::{counted, quoted};
use jiff::civil::Date;
use std::collections::BTreeSet;
use std::ops::Range;

/// The years from 1990 to 2049, as a spreadsheet counts days.
const SERIAL_NUMBERS: Range<f64> = 32_874.0..54_789.0;
/// The years from 1990 to 2029 in Unix's seconds. SAS's seconds for 2020 come next.
const UNIX_SECONDS: Range<f64> = 631_152_000.0..1_893_456_000.0;
/// More days than any study has.
const BEYOND_A_STUDY: Range<f64> = 10_000.0..f64::INFINITY;
/// So many dates, all of which could have been swapped, are hardly chance.
const TELLING_SWAPS: usize = 4;

/// Whether a column's name says that it holds dates, as `day` and `time` do not.
pub(super) fn promises_dates(name: &str) -> bool {
    let name = simplified(name);
    ["date", "datum", "fecha", "stamp", "collected", "sampled"]
        .iter()
        .any(|word| name.contains(word))
}

/// Numbers that may be dates. `cells` are the first of the column with this name.
pub(super) fn of_numbers(report: &mut Diagnostics, name: &str, cells: &[&str]) -> Result<()> {
    let Some(first) = cells.first().map(|cell| quoted(cell)) else { return Ok(()) };
    let all = |is_so: &dyn Fn(&str) -> bool| cells.iter().all(|cell| is_so(cell));
    let are_within = |range: Range<f64>| {
        all(&|cell| number::read_ungrouped(cell).is_some_and(|value| range.contains(&value)))
    };
    let fitting = |patterns: &[&str]| {
        let fits = |pattern: &&&str| {
            let format = DateFormat::new(pattern);
            all(&|cell| format.as_ref().is_some_and(|format| format.parse(cell).is_some()))
        };
        let quoted = patterns.iter().filter(fits).map(|pattern| format!("\"{pattern}\""));
        quoted.collect::<Vec<_>>().join(" or ")
    };
    let short = fitting(&["%y%m%d", "%d%m%y", "%m%d%y"]);
    let long = fitting(&["%d%m%Y", "%m%d%Y", "%d%m%Y%H%M", "%m%d%Y%H%M"]);
    let has_six_digits = cells.iter().any(|cell| whole_digits(cell).len() == 6);

    let fix = |meaning: &str, formats: &str| {
        format!(
            "if they are {meaning}, set records.date_format = {formats}, and if not, set it to \
             \"number\""
        )
    };
    // As numbers, dates of digits are out of order. Serial numbers and seconds only lack weekdays.
    let refuse_or_fix = |formats: &str| {
        let fix = fix("dates", formats);
        if promises_dates(name) {
            return Err(report.error(format!("times such as {first} look like dates; {fix}")));
        }
        Ok(fix)
    };
    let advice = if are_within(SERIAL_NUMBERS) {
        fix("a spreadsheet's dates", "\"excel\"")
    } else if !long.is_empty() && all(&|cell| whole_digits(cell).len() >= 7) {
        refuse_or_fix(&long)?
    } else if are_within(UNIX_SECONDS) {
        fix("Unix times", "\"%s\"")
    } else if !short.is_empty() && has_six_digits {
        refuse_or_fix(&short)?
    } else if promises_dates(name) && (all(&is_day_and_month) || are_within(BEYOND_A_STUDY)) {
        "if they are dates, export them like 2026-03-14, and if not, set records.date_format = \
         \"number\""
            .into()
    } else {
        return Ok(());
    };
    report.warn(format!("times such as {first} were read as plain numbers; {advice}"));
    Ok(())
}

/// `14.03`, or `14.1` where a spreadsheet dropped October's zero.
fn is_day_and_month(cell: &str) -> bool {
    let has_two_parts = cell.split(['.', ',']).filter(|part| number::is_digits(part)).count() == 2;
    has_two_parts && Timestamp::parse(&format!("{cell}.2024")).is_some()
}

/// Dates such as `25-12-22`, which were taken to end with their year.
pub(super) fn of_short_years(
    report: &mut Diagnostics,
    cells: &[DateCell],
    order: Option<DateOrder>,
) -> Result<()> {
    let with_year_last = cells.iter().map(|cell| cell.timestamp);
    let with_year_last = with_year_last.filter(|timestamp| timestamp.style != Style::YearFirst);
    let reversed: Option<BTreeSet<Date>> =
        with_year_last.clone().map(|timestamp| timestamp.short_year_first).collect();
    let Some(reversed) = reversed.filter(|dates| !dates.is_empty()) else { return Ok(()) };
    let fix = "if they do, give their pattern, as in records.date_format = \"%y-%m-%d\" or \
               \"%y/%m/%d\", and if not, set records.date_order = \"dmy\" or \"mdy\"";

    // Many years and few days are more likely to be the other way round.
    let years: BTreeSet<_> = reversed.iter().map(|date| date.year()).collect();
    let days: BTreeSet<_> = reversed.iter().map(|date| date.day()).collect();
    if days.len() > 2 * years.len() {
        return Err(report.error(format!("the dates may begin with a two-digit year; {fix}")));
    }
    let taken: BTreeSet<_> = with_year_last.filter_map(|timestamp| timestamp.date(order)).collect();
    let (Some(first), Some(last)) = (taken.first(), taken.last()) else { return Ok(()) };
    // One day alone gives no span to go by, but records are more often new than old.
    let is_older = taken.len() == 1 && reversed.first() > taken.first();
    if span(&reversed) < span(&taken) || is_older {
        report.warn(format!(
            "the dates were read as {first} to {last}, but may begin with a two-digit year; {fix}"
        ));
    }
    Ok(())
}

/// A spreadsheet that expects the month first makes a date of `03/04/2026`, the wrong way round,
/// and leaves `13/04/2026` as text.
pub(super) fn of_swaps(
    report: &mut Diagnostics,
    cells: &[DateCell],
    order: Option<DateOrder>,
) -> Result<()> {
    let dates_in = |style: Style| -> BTreeSet<Date> {
        let own = cells.iter().filter(|cell| cell.timestamp.style == style);
        own.filter_map(|cell| cell.timestamp.date(order)).collect()
    };
    let as_text = dates_in(Style::YearLast);
    if as_text.is_empty() || as_text.iter().any(|date| swapped(date).is_some()) {
        return Ok(());
    }
    let converted = dates_in(Style::YearFirst);
    let Some(restored) = converted.iter().map(swapped).collect::<Option<BTreeSet<_>>>() else {
        return Ok(());
    };
    let changed = converted.iter().filter(|date| date.day() != date.month()).count();
    if changed == 0 {
        return Ok(());
    }
    let problem = format!(
        "a spreadsheet may have swapped the day and the month of {}: those with a day up to 12 are \
         stored as dates, and all the others as text. No records.date_order undoes that; name the \
         original export in records.file, or if the dates are right, write them all alike",
        counted(changed, "date", "dates")
    );
    if changed >= TELLING_SWAPS && span(&(&restored | &as_text)) <= span(&(&converted | &as_text)) {
        return Err(report.error(problem));
    }
    report.warn(problem);
    Ok(())
}

fn swapped(date: &Date) -> Option<Date> {
    Date::new(date.year(), date.day(), date.month()).ok()
}

/// In days.
fn span(dates: &BTreeSet<Date>) -> f64 {
    let ends = dates.first().zip(dates.last());
    ends.map_or(0.0, |(&first, &last)| day_number(last) - day_number(first))
}
