//! `stays.window`: the time for which the stays are complete.

use super::list::{self, Admissions};
use super::options::{Coverage, TypedTime};
use crate::input::time::clock::Clock;
use crate::input::time::reader::TimeNotation;
use crate::model::Stay;
use crate::monitor::Note;
use crate::numeric::ordered_bits;
use crate::text::{quoted, short};
use crate::{Error, Result};
use std::ops::Range;

/// With fewer people than this on average, an empty stretch may be chance.
const LEAST_OCCUPANCY: f64 = 8.0;
/// An end of the window looks empty with less than this share of the mean occupancy.
const EMPTY_SHARE: f64 = 1.0 / 3.0;

/// From the first departure to the last time in the file. An export has everyone who was there
/// from some day on, so before anyone has left it has only the longer stays.
pub(super) fn default_for_file(stays: &[Stay]) -> Range<f64> {
    let span = list::span(stays).unwrap_or(0.0..0.0);
    list::departures(stays).reduce(f64::min).unwrap_or(span.start)..span.end
}

/// Puts a typed window in the place of the default one, and warns if it does not fit the stays.
pub(super) fn settle(
    admissions: &mut Admissions,
    coverage: &Coverage,
    notation: &TimeNotation,
) -> Result<()> {
    let mut warnings = Vec::new();
    if let Some(typed) = &coverage.window {
        let clock = admissions.clock;
        let window = read_end(&typed.start, notation)?..read_end(&typed.end, notation)?;
        if window.end <= window.start {
            return Err(Error::input(format!(
                "stays.window must end after it begins, but it is {}; give the earlier time first",
                describe(&window, clock)
            )));
        }
        if clock.has_dates() {
            let midnight = clock.start_of_day(window.start);
            admissions.origin_of_rounds = (window.start - midnight).max(0.0);
        }

        let known = list::span(&admissions.stays).unwrap_or(0.0..0.0);
        let known = known.start..known.end.max(admissions.window.end);
        let facts = format!(
            "stays.window is {}, but the stays' times are {}",
            describe(&window, clock),
            describe(&known, clock)
        );
        let is_inside = |stay: &Stay| stay.from < window.end && stay.to > window.start;
        let is_after_dates = clock.has_dates() && window.start > known.end;
        if admissions.stays.iter().any(is_inside) && !is_after_dates {
            warnings.extend(overhang(&window, &known, clock).map(|fix| format!("{facts}, {fix}")));
            admissions.window = window;
        } else if coverage.needs_window {
            return Err(Error::input(format!("{facts}; move it, or delete it")));
        } else {
            warnings.push(format!("{facts}, so it is not used; move it, or delete it"));
        }
    }

    if warnings.is_empty() {
        warnings.extend(empty_ends(admissions));
    }
    for warning in warnings {
        admissions.notes.push(admissions.named(Note::warning(warning)));
    }
    Ok(())
}

/// How long a hospital with so many `stays` in this `span` may see no one come or go.
pub(super) fn longest_quiet(span: &Range<f64>, stays: usize, clock: Clock) -> f64 {
    const MEAN_GAPS: f64 = 20.0;
    (MEAN_GAPS * (span.end - span.start) / stays as f64).max(clock.days_to_time(1.0))
}

/// "from 2026-01-05 to 2026-03-01".
pub(super) fn describe(window: &Range<f64>, clock: Clock) -> String {
    format!("from {} to {}", clock.show(window.start), clock.show(window.end))
}

fn read_end(typed: &TypedTime, notation: &TimeNotation) -> Result<f64> {
    let text = match typed {
        TypedTime::Number(time) => &time.to_string(),
        TypedTime::Date(text) => text.trim(),
    };
    notation.read(text).map_err(|_| {
        let fix = if notation.clock.has_dates() {
            "the stays have dates, so give one in quotes, such as \"2026-03-14 08:00\""
        } else {
            "the stays' times are numbers, so give a number"
        };
        Error::input(format!("stays.window cannot have {}; {fix}", quoted(text)))
    })
}

/// What follows from a window that reaches well beyond the `known` times.
fn overhang(window: &Range<f64>, known: &Range<f64>, clock: Clock) -> Option<&'static str> {
    /// A quiet stretch of this share of the window is nothing unusual.
    const SHARE_ALLOWED: f64 = 0.05;

    let allowed = (SHARE_ALLOWED * (window.end - window.start)).max(clock.days_to_time(1.0));
    if window.end > known.end + allowed {
        Some("so no one comes or goes after that; if the export ends there, end the window too")
    } else if window.start < known.start - allowed {
        Some("so no one is there at first; begin the window where the export is complete")
    } else {
        None
    }
}

/// An export of those admitted since some day begins empty, and one of those discharged ends so.
fn empty_ends(admissions: &Admissions) -> Vec<String> {
    let Admissions { window, clock, stays, .. } = admissions;
    let mean = admissions.mean_occupancy();
    if window.is_empty() || mean < LEAST_OCCUPANCY {
        return Vec::new();
    }

    let mut changes = Vec::new();
    for stay in stays.iter().filter(|stay| stay.from < window.end && stay.to > window.start) {
        changes.push((stay.from.max(window.start), 1.0));
        changes.extend((stay.to < window.end).then_some((stay.to, -1.0)));
    }
    changes.sort_unstable_by_key(|&(time, _)| ordered_bits(time));

    let mut occupancy = 0.0;
    let mut at_start = 0.0;
    // From when the occupancy first reaches its mean, to when it last falls below.
    let mut full: Option<Range<f64>> = None;
    for moment in changes.chunk_by(|(time, _), (other, _)| time == other) {
        let (time, _) = moment[0];
        let was_full = occupancy >= mean;
        occupancy += moment.iter().map(|(_, change)| change).sum::<f64>();
        if time == window.start {
            at_start = occupancy;
        }
        if was_full || occupancy >= mean {
            full.get_or_insert(time..time).end = time;
        }
    }

    let Some(full) = full else { return Vec::new() };
    let mean_shown = short(mean);
    let mut warnings = Vec::new();
    if at_start < EMPTY_SHARE * mean {
        warnings.push(format!(
            "the window begins with {at_start} there, against {mean_shown} on average, as when an \
             export lacks those who were admitted earlier; add them, or begin stays.window at {}",
            clock.show_day(full.start)
        ));
    }
    if occupancy < EMPTY_SHARE * mean {
        warnings.push(format!(
            "the window ends with {occupancy} there, against {mean_shown} on average, as when an \
             export has only those who were discharged; add the others with an empty end, or end \
             stays.window at {}",
            clock.show_day(full.end)
        ));
    }
    warnings
}
