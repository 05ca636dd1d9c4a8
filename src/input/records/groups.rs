//! The one group in which a person counts, and the others that their rows name.

use super::cells::CellSet;
use super::entry::{self, Entry, Finding};
use super::moves;
use super::stays::MoveTiming;
use crate::input::Groups;
use crate::numeric::ordered_bits;

/// Each person's last group, or `None` if no row names a group. `entries` are sorted.
pub(super) fn last_groups(
    entries: &[Entry],
    names: &CellSet,
    timing: MoveTiming,
) -> Option<Groups> {
    if names.is_empty() {
        return None;
    }
    Some(Groups::of(entry::by_person(entries).map(|history| last_group(history, names, timing))))
}

/// The group of the latest row that names one.
fn last_group<'a>(history: &[Entry], names: &'a CellSet, timing: MoveTiming) -> &'a str {
    let is_still_there = moves::stays_known_at(history, timing, f64::INFINITY).is_there();
    // A discharge names the group that was left, which for a transfer is the earlier one.
    let time_in_group = |entry: &Entry| match entry.finding {
        Finding::Left if is_still_there => f64::NEG_INFINITY,
        Finding::Left => entry.time.next_down(),
        _ => entry.time,
    };

    // An admission wins a tie, as it names the group that was entered. The name breaks any other,
    // so that the order of the rows does not matter.
    let latest = history
        .iter()
        .filter_map(|entry| {
            let name: &str = &names[entry.group? as usize];
            Some((ordered_bits(time_in_group(entry)), entry.finding == Finding::Arrived, name))
        })
        .max();
    latest.map_or(Groups::NONE, |(_, _, name)| name)
}

/// A person is in this group from this time on.
#[derive(Clone, Copy)]
pub(crate) struct Joining<'a> {
    /// Minus infinity for their first group.
    pub time: f64,
    pub group: &'a str,
}

/// Each group that a person was in, in order, from the first row that names it.
pub(super) fn joined<'a>(history: &[Entry], names: &'a CellSet) -> Vec<Joining<'a>> {
    let named = history.iter().filter_map(|entry| Some((entry, &*names[entry.group? as usize])));
    let Some((first, _)) = named.clone().next() else { return Vec::new() };

    let mut sightings = Vec::new();
    for (entry, group) in named {
        let is_admission = entry.finding == Finding::Arrived;
        if entry.finding != Finding::Left {
            sightings.push((Joining { time: entry.time, group }, is_admission));
        } else if entry.time == first.time {
            // A discharge names a group that was left, which is news only at the first row.
            sightings.push((Joining { time: f64::NEG_INFINITY, group }, is_admission));
        }
    }
    // Ties are broken as they are for the last group.
    sightings.sort_by_key(|&(Joining { time, group }, is_admission)| {
        (ordered_bits(time), is_admission, group)
    });

    let mut joinings: Vec<_> = sightings.into_iter().map(|(joining, _)| joining).collect();
    joinings.dedup_by_key(|joining| joining.group);
    joinings[0].time = f64::NEG_INFINITY;
    joinings
}

/// Whether a person's rows name more than one group.
pub(super) fn has_changed(history: &[Entry]) -> bool {
    let mut groups = history.iter().filter_map(|entry| entry.group);
    groups.next().is_some_and(|first| groups.any(|other| other != first))
}
