//! `records.same_day`: whether one person's results of one day are several tests or one.

use super::entry::{Entry, Finding};
use crate::input::time::clock::Clock;
use crate::model::{AssayId, named};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SameDay {
    /// Each result is a test of its own.
    Separate,
    /// The day's results are parts of one screen, which is positive if any part is.
    AnyPositive,
}

named!(SameDay { Separate => "separate", AnyPositive => "any_positive" });

/// The sorted `entries`, with one result for each person, day and assay. Entries that are not
/// results all stay.
pub(super) fn join_results(entries: &[Entry], clock: Clock) -> Vec<Entry> {
    let days = entries.chunk_by(|a, b| a.person == b.person && clock.is_same_day(a.time, b.time));

    let mut joined = Vec::with_capacity(entries.len());
    for day in days {
        let mut screens: Vec<Screen> = Vec::new();
        for (index, entry) in day.iter().enumerate().filter(|(_, entry)| entry.finding.is_result())
        {
            match screens.iter_mut().find(|screen| screen.assay == entry.assay) {
                Some(screen) if day[screen.deciding].finding == Finding::Positive => {}
                Some(screen) => screen.deciding = index,
                None => screens.push(Screen { assay: entry.assay, deciding: index }),
            }
        }

        for (index, &entry) in day.iter().enumerate() {
            if screens.iter().any(|screen| screen.deciding == index) {
                joined.push(Entry { reported: report_time(day, &entry), ..entry });
            } else if !entry.finding.is_result() {
                joined.push(entry);
            }
        }
    }
    joined
}

/// One person's results of one day with one assay.
struct Screen {
    assay: Option<AssayId>,
    /// The index in the day of its first positive, or else of its last negative.
    deciding: usize,
}

/// When the screen's `result` was known: a positive with its first positive part, and a negative
/// only with its last part.
fn report_time(day: &[Entry], result: &Entry) -> Option<f64> {
    let parts =
        day.iter().filter(|entry| entry.finding == result.finding && entry.assay == result.assay);
    let reports = parts.filter_map(|entry| entry.reported);
    if result.finding == Finding::Positive {
        reports.reduce(f64::min)
    } else {
        reports.reduce(f64::max)
    }
}
