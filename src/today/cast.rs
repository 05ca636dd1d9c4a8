//! Who bears on the list: those who are there, and those who met one of them before they left.

use super::history::{History, Viewpoint};
use crate::input::Entry;
use crate::scenario::Point;

pub(super) struct Cast<'a> {
    /// Indices into the scenario's people, with those who are there first.
    pub people: Vec<usize>,
    /// One for each of `people`.
    pub histories: Vec<History>,
    /// How many are there.
    pub present: usize,
    /// The rows of each person in the records who is not on the list.
    pub outsiders: Vec<&'a [Entry]>,
}

impl<'a> Cast<'a> {
    pub fn new(point: &Point, view: &Viewpoint<'a>) -> Self {
        let entries = point.histories(view.records);
        let stays: Vec<_> = entries.iter().map(|entries| view.stays(entries)).collect();
        let met_someone_there = |person: usize| {
            let mut contacts = point.assumed.contacts_of(person).filter(|&(_, rate)| rate > 0.0);
            contacts
                .any(|(other, _)| stays[other].is_there() && stays[person].overlap(&stays[other]))
        };
        let (mut people, absent): (Vec<_>, Vec<_>) =
            (0..stays.len()).partition(|&person| stays[person].is_there());
        let present = people.len();
        people.extend(absent.into_iter().filter(|&person| met_someone_there(person)));

        let mut is_listed = vec![false; view.records.ids.len()];
        for first in people[..present].iter().filter_map(|&person| entries[person].first()) {
            is_listed[first.person as usize] = true;
        }
        let is_outsider = |entries: &&[Entry]| !is_listed[entries[0].person as usize];
        Self {
            histories: people.iter().map(|&person| view.history(entries[person])).collect(),
            outsiders: view.records.histories().filter(is_outsider).collect(),
            people,
            present,
        }
    }
}
