//! `records.same_day`: whether one person's results of one day are several tests or one.

use super::{Clock, Entry, Finding};
use crate::model::named;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SameDay {
    Separate,
    AnyPositive,
}

named!(SameDay { Separate => "separate", AnyPositive => "any_positive" });

/// The sorted `entries`, with one result for each person and day.
pub(super) fn joined(entries: &[Entry], clock: Clock) -> Vec<Entry> {
    let mut joined = Vec::with_capacity(entries.len());
    let is_same_day =
        |a: &Entry, b: &Entry| a.person == b.person && clock.day(a.time) == clock.day(b.time);
    for day in entries.chunk_by(is_same_day) {
        let with = |finding| (0..day.len()).filter(move |&index| day[index].finding == finding);
        let reports = |finding| with(finding).filter_map(|index| day[index].reported);
        // One positive settles it, but a negative screen is known only with its last part.
        let (kept, reported) = match with(Finding::Positive).next() {
            Some(first) => (Some(first), reports(Finding::Positive).reduce(f64::min)),
            None => {
                (with(Finding::Negative).next_back(), reports(Finding::Negative).reduce(f64::max))
            }
        };
        for (index, &entry) in day.iter().enumerate() {
            if Some(index) == kept {
                joined.push(Entry { reported, ..entry });
            } else if entry.finding.result().is_none() {
                joined.push(entry);
            }
        }
    }
    joined
}
