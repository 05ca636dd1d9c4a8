//! Warns if one export is older than the other.

use super::list::{self, Admissions};
use super::window;
use crate::input::records::histories::Records;
use crate::input::time::clock::Clock;
use std::ops::Range;

const WEEK: f64 = 7.0;
/// A silence is held against the same days of the week, this many times before.
const COMPARISONS: u8 = 4;
/// A span that usually has this many rows is hardly empty by chance.
const BUSY_ROWS: usize = 5;

/// The warning follows the name of the records, which have not been joined with the stays yet.
pub(super) fn warning(records: &Records, admissions: &Admissions) -> Option<String> {
    let Admissions { stays, clock, source, .. } = admissions;
    let span = list::span(stays)?;
    let arrivals = || stays.iter().map(|stay| stay.from);
    let samples = records.entries.iter().filter(|entry| !entry.finding.is_event());
    let laboratory_times = || samples.clone().flat_map(|it| [Some(it.time), it.reported]).flatten();
    let last_sample = samples.clone().map(|entry| entry.time).reduce(f64::max)?;
    let last_of_laboratory = laboratory_times().fold(last_sample, f64::max);
    // A discharge may be a planned one, so only an admission shows how new the stays are.
    let last_arrival = arrivals().reduce(f64::max)?;

    let complete_from = window::default_for_file(stays).start;
    let laboratory = Rhythm::new(laboratory_times(), complete_from, *clock);
    if laboratory.is_oddly_silent_until(last_arrival) {
        return Some(format!(
            "it ends at {}, but {} goes on to {}, so the list lacks the carriers and alerts of the \
             days between; export the results again, with the samples that are pending",
            clock.show_day(last_of_laboratory),
            source.shown,
            clock.show_day(last_arrival)
        ));
    }

    let moves = Rhythm::new(arrivals().chain(list::departures(stays)), complete_from, *clock);
    let quiet = window::longest_quiet(&span, stays.len(), *clock);
    let fix = if moves.is_oddly_silent_until(last_of_laboratory) {
        ""
    } else if last_sample > span.end.max(admissions.window.end) + quiet {
        ", or if no one has come or gone since, give a stays.window that ends later"
    } else {
        return None;
    };
    Some(format!(
        "the samples go on to {}, but {} ends at {}, so the list lacks whoever has come since, \
         carriers too; export the stays again{fix}",
        clock.show_day(last_of_laboratory),
        source.shown,
        clock.show_day(span.end)
    ))
}

/// When a file has its rows.
struct Rhythm {
    /// Each row's time in days, in order.
    days: Vec<f64>,
    clock: Clock,
}

impl Rhythm {
    /// The few `times` from before the file is complete say nothing of its rhythm.
    fn new(times: impl Iterator<Item = f64>, complete_from: f64, clock: Clock) -> Self {
        let first_day = clock.day(complete_from) as f64;
        let mut days: Vec<_> = times.map(|time| in_days(time, clock)).collect();
        days.sort_unstable_by(f64::total_cmp);
        if days.last().is_some_and(|&day| day >= first_day) {
            days.retain(|&day| day >= first_day);
        }
        Self { days, clock }
    }

    /// Whether there would usually be rows between the last one and `time`. With no unit of time,
    /// there are no days to go by.
    fn is_oddly_silent_until(&self, time: f64) -> bool {
        let (Some(&last), Some(_)) = (self.days.last(), self.clock.unit()) else { return false };
        let end = in_days(time, self.clock);

        // Whole days leave out a round of samples that is only a few hours early or late.
        let whole_days = last.floor() + 1.0..end.floor();
        if !whole_days.is_empty() {
            // The file may be too short to compare more than the first week of a long silence.
            let first_week = whole_days.start..whole_days.end.min(whole_days.start + WEEK);
            return self.is_usually_busy(first_week) || self.is_usually_busy(whole_days);
        }
        // A shorter silence tells only where rows come round the clock.
        const MINUTE: f64 = 1.0 / 1_440.0;
        let middle = last.midpoint(end);
        end - last >= 1.0
            && self.is_usually_busy(last + MINUTE..middle)
            && self.is_usually_busy(middle..end)
    }

    /// Whether this span of days was busy in earlier weeks.
    fn is_usually_busy(&self, Range { start, end }: Range<f64>) -> bool {
        let rows_before = |day: f64| self.days.partition_point(|&other| other < day);
        let whole_weeks = ((end - start) / WEEK).ceil() * WEEK;
        let shifts = (1..=COMPARISONS).map(|back| f64::from(back) * whole_weeks);
        let (busy, quiet): (Vec<_>, Vec<_>) = shifts
            .filter(|shift| start - shift >= self.days[0].floor())
            .partition(|shift| rows_before(end - shift) - rows_before(start - shift) >= BUSY_ROWS);
        // One quiet week in four may have had a holiday.
        !busy.is_empty() && quiet.len() <= busy.len() / 3
    }
}

/// Rounding does not put a midnight on the day before.
fn in_days(time: f64, clock: Clock) -> f64 {
    (time / clock.days_to_time(1.0)).max(clock.day(time) as f64)
}
