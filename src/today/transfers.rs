//! Which group each participant was in at each time. A model holds only their last.

use super::history::Snapshot;
use crate::input::{Entry, Groups, Stays};
use crate::model::{Grouping, Place, Stay};
use crate::scenario::Point;
use indexmap::IndexSet;

/// A person is in this group from this time on.
#[derive(Clone, Copy)]
pub(super) struct Transfer {
    /// Minus infinity for their first group.
    pub time: f64,
    pub group: usize,
}

/// Empty unless groups matter: to mixing, rules, learning, or the rates of wards.
#[derive(Default)]
pub(super) struct Transfers {
    /// By place, and in order of time. Each has at least the person's first group.
    by_place: Vec<Vec<Transfer>>,
    /// The scenario's groups, and then any that people only passed through.
    names: Vec<String>,
    /// How many people the records leave in another group than the scenario's. Their rows may be
    /// about groups of another kind, so they stay in the scenario's.
    pub disputed: usize,
}

impl Transfers {
    /// `people` are the participants among the scenario's people, and `rows` has the rows of each.
    pub fn new(point: &Point, snapshot: &Snapshot, people: &[usize], rows: &[&[Entry]]) -> Self {
        let Some(groups) = point.roster.groups.as_ref() else { return Self::default() };

        let mut names: IndexSet<&str> = groups.names.iter().map(String::as_str).collect();
        if snapshot.follows_rules {
            names.extend(point.groups_of_rules());
        }
        let has_no_other_source = point.are_people_from_records || point.assumed.wards.is_some();
        let mut by_place = Vec::with_capacity(people.len());
        let mut disputed = 0;
        for (&person, rows) in people.iter().zip(rows) {
            let recorded_group = snapshot.records.last_group(rows);
            let follows_records = recorded_group
                .is_some_and(|group| has_no_other_source || group == groups.name(person));
            let mut transfers = Vec::new();
            if follows_records {
                let joinings = snapshot.records.groups_joined(rows);
                for joining in joinings.iter().filter(|joining| joining.time <= snapshot.cutoff) {
                    let (group, _) = names.insert_full(joining.group);
                    transfers.push(Transfer { time: joining.time, group });
                }
            } else {
                disputed += usize::from(recorded_group.is_some());
                let has_none = point.are_people_from_records && point.assumed.wards.is_none();
                let name = if has_none { Groups::NONE } else { groups.name(person) };
                let (group, _) = names.insert_full(name);
                transfers.push(Transfer { time: f64::NEG_INFINITY, group });
            }
            by_place.push(transfers);
        }
        Self { by_place, names: names.into_iter().map(String::from).collect(), disputed }
    }

    pub fn of(&self, place: Place) -> &[Transfer] {
        self.by_place.get(place).map_or(&[], Vec::as_slice)
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The group that a participant was in, or was last in, just before this time. It is 0 unless
    /// groups matter.
    pub fn group_at(&self, place: Place, time: f64) -> usize {
        let transfers = self.of(place);
        let later = transfers.partition_point(|transfer| transfer.time < time);
        transfers.get(later.saturating_sub(1)).map_or(0, |transfer| transfer.group)
    }

    /// How many people have changed group.
    pub fn movers(&self) -> usize {
        self.by_place.iter().filter(|transfers| transfers.len() > 1).count()
    }

    /// The name of a participant's group at the time of the list. `None` unless groups matter.
    pub fn latest_name(&self, place: Place) -> Option<&str> {
        Some(&self.names[self.of(place).last()?.group])
    }

    /// Each participant's group at the time of the list. `None` unless groups matter.
    pub fn latest_grouping(&self) -> Option<Grouping> {
        let latest = self.by_place.iter().filter_map(|transfers| transfers.last());
        let groups: Vec<_> = latest.map(|transfer| transfer.group as u32).collect();
        (!groups.is_empty()).then(|| Grouping::new(groups, self.names.len()))
    }

    /// A person's `stays`, cut wherever they changed group.
    pub fn cut(&self, place: Place, stays: &Stays) -> Vec<Stay> {
        let transfers = match self.of(place) {
            [] => &[Transfer { time: f64::NEG_INFINITY, group: 0 }],
            transfers => transfers,
        };
        let mut parts = Vec::new();
        for span in stays.spans() {
            let first =
                transfers.partition_point(|transfer| transfer.time <= span.start).max(1) - 1;
            let end = transfers.partition_point(|transfer| transfer.time < span.end);
            for index in first..end {
                let Transfer { time: joined, group } = transfers[index];
                let left = transfers.get(index + 1).map_or(f64::INFINITY, |next| next.time);
                let part =
                    Stay { place, group, from: span.start.max(joined), to: span.end.min(left) };
                if part.from < part.to {
                    parts.push(part);
                }
            }
        }
        parts
    }
}
