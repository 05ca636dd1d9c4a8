//! Who bears on the list: those who are there, and those who may have passed an infection to
//! them, triggered a rule, or shown an outbreak, before they left.

use super::history::{History, Snapshot};
use super::transfers::Transfers;
use crate::input::{Entry, Groups, Stays};
use crate::model::{Mixing, Stay};
use crate::programme::Procedure;
use crate::scenario::Point;
use hashbrown::HashMap;

/// In the replay, a person's place is their index here.
pub(super) struct Participants<'a> {
    /// Indices into the scenario's people, with those who are there first. Someone who has left,
    /// and whom the scenario lacks, has the index of a person whose rates stand in for theirs.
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
    pub fn new(point: &Point, snapshot: &Snapshot<'a>, procedure: &Procedure) -> Self {
        let rows_by_person = point.histories(snapshot.records);
        let stays: Vec<_> = rows_by_person.iter().map(|rows| snapshot.stays(rows)).collect();

        let everyone = 0..stays.len();
        let mut people: Vec<_> =
            everyone.clone().filter(|&person| stays[person].is_there()).collect();
        let present = people.len();
        let absent = everyone.filter(|&person| !stays[person].is_there());
        let learns = procedure.learning.is_some();
        if point.assumed.mixing != Mixing::default() || snapshot.follows_rules || learns {
            // The size of a group at any time counts all who were there then, and a rule outlasts
            // the stay of whoever triggered it.
            people.extend(absent.filter(|&person| stays[person].departure().is_some()));
        } else {
            people.extend(absent.filter(|&person| met_someone_present(point, &stays, person)));
        }

        let mut rows: Vec<_> = people.iter().map(|&person| rows_by_person[person]).collect();
        if learns {
            for Leaver { stand_in, rows: own } in unknown_leavers(point, snapshot, &rows_by_person)
            {
                people.push(stand_in);
                rows.push(own);
            }
        }

        let groups_matter = point.assumed.mixing.within_group > 0.0
            || point.assumed.wards.is_some()
            || snapshot.follows_rules
            || learns;
        Self {
            histories: rows.iter().map(|rows| snapshot.history(rows)).collect(),
            transfers: if groups_matter {
                Transfers::new(point, snapshot, &people, &rows)
            } else {
                Transfers::default()
            },
            unlisted: histories_other_than(snapshot, &rows[..present]).collect(),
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

/// The rows of each person in the records who is not among the `known`.
fn histories_other_than<'a>(
    snapshot: &Snapshot<'a>,
    known: &[&[Entry]],
) -> impl Iterator<Item = &'a [Entry]> + use<'a> {
    // The records number their people in their own way.
    let mut is_known = vec![false; snapshot.records.ids.len()];
    for row in known.iter().filter_map(|rows| rows.first()) {
        is_known[row.person as usize] = true;
    }
    let is_other =
        move |rows: &&[Entry]| rows.first().is_some_and(|row| !is_known[row.person as usize]);
    snapshot.records.histories().filter(is_other)
}

/// Someone who has left, and is not among the scenario's people.
struct Leaver<'a> {
    stand_in: usize,
    rows: &'a [Entry],
}

/// People who come from the records are only those who are there, unless the others can infect them
/// or trigger a rule. But the results of the others tell of their groups too.
///
/// Each takes the rates of whoever is most at risk in their last group, or failing that in any.
fn unknown_leavers<'a>(
    point: &Point,
    snapshot: &Snapshot<'a>,
    rows_by_person: &[&[Entry]],
) -> Vec<Leaver<'a>> {
    // A stand-in's contacts would not be theirs.
    if !point.are_people_from_records || point.assumed.contacts.is_some() {
        return Vec::new();
    }

    let risk = |person: usize| point.assumed.people[person].infection_rate;
    let mut by_risk: Vec<_> = (0..rows_by_person.len()).collect();
    by_risk.sort_by(|&a, &b| risk(a).total_cmp(&risk(b)));
    let Some(&most_at_risk) = by_risk.last() else { return Vec::new() };
    let with_group = |&person: &usize| (point.roster.group(person).unwrap_or(Groups::NONE), person);
    let stand_ins: HashMap<_, _> = by_risk.iter().map(with_group).collect();

    let leaver = |rows| {
        let group = snapshot.records.last_group(rows).unwrap_or(Groups::NONE);
        Leaver { stand_in: stand_ins.get(group).copied().unwrap_or(most_at_risk), rows }
    };
    let unknown = histories_other_than(snapshot, rows_by_person);
    unknown.filter(|rows| snapshot.stays(rows).departure().is_some()).map(leaver).collect()
}

fn met_someone_present(point: &Point, stays: &[Stays], person: usize) -> bool {
    point.assumed.contacts_of(person).any(|(contact, rate)| {
        rate > 0.0 && stays[contact].is_there() && stays[person].overlap(&stays[contact])
    })
}
