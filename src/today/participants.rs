//! Who bears on the list: those who are there, and those who may have passed an infection to
//! them, or triggered a rule, before they left.

use super::history::{History, Snapshot};
use super::transfers::Transfers;
use crate::input::{Entry, Stays};
use crate::model::{Mixing, Stay};
use crate::scenario::Point;

/// In the replay, a person's place is their index here.
pub(super) struct Participants<'a> {
    /// Indices into the scenario's people, with those who are there first.
    pub people: Vec<usize>,
    /// One for each of `people`.
    pub histories: Vec<History>,
    pub transfers: Transfers,
    /// How many are there.
    pub present: usize,
    /// The rows of each person in the records who is not on the list.
    pub unlisted: Vec<&'a [Entry]>,
}

impl<'a> Participants<'a> {
    pub fn new(point: &Point, snapshot: &Snapshot<'a>) -> Self {
        let rows_by_person = point.histories(snapshot.records);
        let stays: Vec<_> = rows_by_person.iter().map(|rows| snapshot.stays(rows)).collect();

        let everyone = 0..stays.len();
        let mut people: Vec<_> =
            everyone.clone().filter(|&person| stays[person].is_there()).collect();
        let present = people.len();
        let absent = everyone.filter(|&person| !stays[person].is_there());
        if point.assumed.mixing != Mixing::default() || snapshot.follows_rules {
            // The size of a group at any time counts all who were there then, and a rule outlasts
            // the stay of whoever triggered it.
            people.extend(absent.filter(|&person| stays[person].departure().is_some()));
        } else {
            people.extend(absent.filter(|&person| met_someone_present(point, &stays, person)));
        }

        // The records number their people in their own way.
        let mut is_listed = vec![false; snapshot.records.ids.len()];
        for row in people[..present].iter().filter_map(|&person| rows_by_person[person].first()) {
            is_listed[row.person as usize] = true;
        }
        let is_unlisted =
            |rows: &&[Entry]| rows.first().is_some_and(|row| !is_listed[row.person as usize]);

        Self {
            histories: people
                .iter()
                .map(|&person| snapshot.history(rows_by_person[person]))
                .collect(),
            transfers: Transfers::new(point, snapshot, &people, &rows_by_person),
            unlisted: snapshot.records.histories().filter(is_unlisted).collect(),
            people,
            present,
        }
    }

    /// Every stay of every participant in a group.
    pub fn stays(&self) -> Vec<Stay> {
        let histories = self.histories.iter().enumerate();
        histories.flat_map(|(place, history)| self.transfers.cut(place, &history.stays)).collect()
    }

    /// The histories of those who are there.
    pub fn present_histories(&self) -> &[History] {
        &self.histories[..self.present]
    }
}

fn met_someone_present(point: &Point, stays: &[Stays], person: usize) -> bool {
    point.assumed.contacts_of(person).any(|(contact, rate)| {
        rate > 0.0 && stays[contact].is_there() && stays[person].overlap(&stays[contact])
    })
}
