//! Warnings about histories that suggest a mistake in the records. None has an id in it.

use super::entry::{Entry, Finding};
use super::histories::Records;
use super::options::RecordOptions;
use super::same_day::SameDay;
use crate::input::time::clock::Clock;
use crate::text::{counted, listed};
use indexmap::IndexSet;
use std::ops::RangeInclusive;

pub(super) fn warnings(records: &Records, options: &RecordOptions) -> Vec<String> {
    let goes_by_moves = !options.has_stays_file;
    let joins_days = options.same_day == Some(SameDay::AnyPositive);
    let warnings = [
        if goes_by_moves { rows_after_leaving(records) } else { None },
        if goes_by_moves { possible_transfers(records) } else { None },
        if joins_days { unfinished_screens(records) } else { None },
        early_reports(records),
        outlying_times(records, options),
    ];
    warnings.into_iter().flatten().collect()
}

fn rows_after_leaving(records: &Records) -> Option<String> {
    let has_row_after_leaving = |history: &[Entry]| {
        let Some(departure) = records.stays(history, f64::INFINITY).departure() else {
            return false;
        };
        let mut later = history.iter().filter(|entry| entry.time > departure);
        later.any(|entry| entry.finding.is_result() || entry.finding == Finding::Symptoms)
    };

    let count = records.histories().filter(|history| has_row_after_leaving(history)).count();
    if count == 0 {
        return None;
    }
    Some(format!(
        "{} a result or symptoms after leaving; if they came back, add a row that says admitted",
        counted(count, "person has", "people have")
    ))
}

fn possible_transfers(records: &Records) -> Option<String> {
    let histories: Vec<_> =
        records.histories().filter(|history| records.may_end_in_transfer(history)).collect();
    let example = histories.first()?.iter().rfind(|entry| entry.finding == Finding::Left)?;
    Some(format!(
        "{} taken to have left, being discharged soon after a second admission, as on line {}; if \
         that was a transfer, add a column of wards, or put the discharge first",
        counted(histories.len(), "person was", "people were"),
        example.line
    ))
}

fn unfinished_screens(records: &Records) -> Option<String> {
    let pending_parts: Vec<_> = records
        .histories()
        .filter_map(|history| pending_part_of_last_screen(history, records.clock()))
        .collect();
    let example = pending_parts.first()?;
    Some(format!(
        "the last screen of {} counts as negative, though a part is pending, as on line {}; end no \
         isolation on it until that is back",
        counted(pending_parts.len(), "person", "people"),
        example.line
    ))
}

/// A pending entry with the day and assay of a person's last result, if that result is negative.
fn pending_part_of_last_screen(history: &[Entry], clock: Clock) -> Option<&Entry> {
    let last_result = history.iter().rfind(|entry| entry.finding.is_result())?;
    if last_result.finding != Finding::Negative {
        return None;
    }
    history.iter().find(|entry| {
        entry.finding == Finding::Pending
            && entry.assay == last_result.assay
            && clock.is_same_day(entry.time, last_result.time)
    })
}

fn early_reports(records: &Records) -> Option<String> {
    let clock = records.clock();
    let is_early = |entry: &&Entry| {
        entry.reported.is_some_and(|reported| clock.day(reported) < clock.day(entry.time))
    };

    let early: Vec<_> = records.entries.iter().filter(is_early).collect();
    let example = early.first()?;
    Some(format!(
        "{} reported before the day of the sample, as on line {}, and taken to be known at once; \
         check records.columns.time and records.columns.reported",
        counted(early.len(), "result is", "results are"),
        example.line
    ))
}

/// A mistyped year would stretch the span of the records, and move the day of the next list.
fn outlying_times(records: &Records, options: &RecordOptions) -> Option<String> {
    struct Outlier {
        line: u32,
        shown_time: String,
    }

    let times = records.entries.iter().map(|entry| entry.time).collect();
    let plausible = plausible_times(times, records.clock())?;
    let mut outliers = Vec::new();
    for entry in &records.entries {
        // Beside stays, an old positive result is how a known carrier is entered.
        let may_be_old = options.has_stays_file && entry.finding == Finding::Positive;
        let is_outlier =
            |time: &f64| time > plausible.end() || (time < plausible.start() && !may_be_old);
        if let Some(time) =
            [Some(entry.time), entry.reported].into_iter().flatten().find(is_outlier)
        {
            outliers.push(Outlier { line: entry.line, shown_time: records.clock().show(time) });
        }
    }

    let example = outliers.first()?;
    let shown_times: IndexSet<_> =
        outliers.iter().map(|outlier| outlier.shown_time.as_str()).collect();
    Some(format!(
        "{} far from the rest ({}), as on line {}; check for a slip",
        counted(outliers.len(), "time is", "times are"),
        listed(shown_times),
        example.line
    ))
}

/// The range of the central times, with a wide margin on each side. `None` if they are numbers and
/// all the same, which gives no scale for the margin.
pub(super) fn plausible_times(mut times: Vec<f64>, clock: Clock) -> Option<RangeInclusive<f64>> {
    /// One time in this many is trimmed from each end, to leave the central ones.
    const TRIM_ONE_IN: usize = 20;
    /// The margin for dates, in spans of the central times.
    const SPANS_FOR_DATES: f64 = 2.0;
    const MIN_MARGIN_DAYS: f64 = 90.0;
    /// The margin for numbers, in spans of the central times.
    const SPANS_FOR_NUMBERS: f64 = 10.0;

    times.sort_unstable_by(f64::total_cmp);
    let last_index = times.len() - 1;
    let trimmed = times.len().div_ceil(TRIM_ONE_IN).min(last_index / 2);
    let low = times[trimmed];
    let high = times[last_index - trimmed];

    let span = high - low;
    let margin = if clock.has_dates() {
        (SPANS_FOR_DATES * span).max(clock.days_to_time(MIN_MARGIN_DAYS))
    } else {
        SPANS_FOR_NUMBERS * span
    };
    (margin > 0.0).then_some(low - margin..=high + margin)
}
