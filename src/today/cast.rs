//! Who bears on the list: those who are there, and those who met one of them before they left.

use super::history::{History, Viewpoint};
use crate::scenario::Point;

pub(super) struct Cast {
    /// Indices into the scenario's people, with those who are there first.
    pub people: Vec<usize>,
    /// One for each of `people`.
    pub histories: Vec<History>,
    /// How many are there.
    pub present: usize,
    /// The others who are in the records, by their index there.
    pub outsiders: Vec<(usize, History)>,
}

impl Cast {
    pub fn new(point: &Point, view: &Viewpoint) -> Self {
        let entries = point.histories(view.records);
        let histories: Vec<_> = entries.iter().map(|entries| view.history(entries)).collect();
        let is_there = |person: usize| histories[person].stays.is_there();
        let met_someone_there = |person: usize| {
            let stays = &histories[person].stays;
            let mut contacts = point.model.contacts_of(person).filter(|&(_, rate)| rate > 0.0);
            contacts.any(|(other, _)| is_there(other) && stays.overlap(&histories[other].stays))
        };
        let (mut people, absent): (Vec<_>, Vec<_>) =
            (0..histories.len()).partition(|&person| is_there(person));
        let present = people.len();
        people.extend(absent.into_iter().filter(|&person| met_someone_there(person)));

        let mut is_listed = vec![false; view.records.ids.len()];
        for first in people[..present].iter().filter_map(|&person| entries[person].first()) {
            is_listed[first.person as usize] = true;
        }
        let others = view.records.histories().enumerate().filter(|&(index, _)| !is_listed[index]);
        Self {
            histories: people.iter().map(|&person| histories[person].clone()).collect(),
            outsiders: others.map(|(index, entries)| (index, view.history(entries))).collect(),
            people,
            present,
        }
    }
}
