//! Who really was isolated, by the rows that say `isolation started` and `isolation ended`.
//!
//! From the first such row of the file on, the records are taken to have them all, so someone with
//! none is not isolated. An isolation ends with its stay.

use crate::input::{Clock, Entry, Stays};

/// An isolation that is recorded at most so many days before an arrival begins with that stay.
const DAYS_AHEAD_OF_ARRIVAL: f64 = 1.0;

#[derive(Clone, Copy)]
pub(super) struct IsolationChange {
    pub time: f64,
    pub is_isolated: bool,
}

/// The changes in one person's `rows`, in order of time. Their departures are not among them.
pub(super) fn changes<'a>(
    rows: impl Iterator<Item = &'a Entry>,
    stays: &Stays,
    clock: Clock,
) -> Vec<IsolationChange> {
    let mut spans = stays.spans().peekable();
    let mut changes = Vec::new();
    for &Entry { time, finding, .. } in rows {
        let Some(is_isolated) = finding.isolation() else { continue };
        while spans.next_if(|span| span.end < time).is_some() {}
        let Some(stay) = spans.peek() else { break };
        if stay.start - time <= clock.days_to_time(DAYS_AHEAD_OF_ARRIVAL) {
            changes.push(IsolationChange { time: time.max(stay.start), is_isolated });
        }
    }
    changes
}
