//! The one group in which a person counts, though their rows may name several.

use super::{Clock, Entry, Finding, Groups, Names, Stays};
use crate::numeric::rank;

/// The group of the latest row that names one.
pub(super) fn last<'a>(history: &[Entry], names: &'a Names, clock: Clock) -> &'a str {
    let is_there = Stays::of(history, clock, f64::INFINITY).is_there();
    // A discharge names the group that was left, which for a transfer is the earlier one.
    let lateness = |entry: &Entry| match entry.finding {
        Finding::Left if is_there => f64::NEG_INFINITY,
        Finding::Left => entry.time.next_down(),
        _ => entry.time,
    };
    let named = |entry: &Entry| Some((rank(lateness(entry)), &*names[entry.group? as usize]));
    history.iter().filter_map(named).max().map_or(Groups::NONE, |(_, name)| name)
}

pub(super) fn has_changed(history: &[Entry]) -> bool {
    let mut groups = history.iter().filter_map(|entry| entry.group);
    groups.next().is_some_and(|first| groups.any(|other| other != first))
}
