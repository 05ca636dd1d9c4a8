//! What the reader of a list should know about how it was made.

use super::day::last_record;
use super::history::{History, Snapshot};
use super::participants::Participants;
use super::priors::{LEAST_DOUBT, Softenings};
use crate::fit::{Bound, Fitted};
use crate::input::Entry;
use crate::model::{Factor, Mixing, Variation};
use crate::monitor::Note;
use crate::programme::Protocol;
use crate::scenario::Point;
use crate::text::{counted, medium, percent};
use hashbrown::HashSet;

/// Rates that the records leave open, or fit as 0.
pub(super) fn of_fit(point: &Point) -> Vec<Note> {
    let Some(fit) = &point.fit else { return Vec::new() };
    let is_open_rate = |fitted: &Fitted| {
        fitted.quantity.is_rate() && (!fitted.is_identified || fitted.high == Bound::Open)
    };

    let mut notes = Vec::new();
    if fit.fitted.iter().any(is_open_rate) {
        notes.push(Note::warning(
            "the records cannot tell the rates that this list rests on, so do not rely on it; type \
             rates from other studies, such as recovery_rate = \"0.07 per day\" for 14 days of \
             infection",
        ));
    }
    for fitted in &fit.fitted {
        if let Some(substitute) = fitted.in_place_of_zero() {
            notes.push(Note::warning(format!(
                "{} is fitted as 0, from which no result could move anyone's chance, so this list \
                 uses {}, the middle of its interval; type a rate from other studies if you have \
                 one",
                fitted.name(),
                medium(substitute)
            )));
        }
    }
    notes
}

/// What the list does not use of the records.
pub(super) fn of_records(snapshot: &Snapshot, participants: &Participants) -> Vec<Note> {
    let mut notes = Vec::new();
    let hidden = snapshot.records.entries.iter().filter(|entry| !snapshot.knows(entry)).count();
    if hidden > 0 {
        notes.push(Note::warning(format!(
            "this is the list as it would have been on {}, so it leaves out {} not yet known \
             then; to use every record, give --on {} or later",
            snapshot.clock().date(snapshot.time),
            counted(hidden, "record that was", "records that were"),
            snapshot.clock().show_day(snapshot.records.last_time()),
        )));
    }
    let strangers =
        participants.unlisted.iter().filter(|entries| snapshot.stays(entries).is_there()).count();
    if strangers > 0 {
        notes.push(Note::warning(format!(
            "{} not among the scenario's people, so left out; add them to population.file, or if \
             they have left, add rows that say discharged",
            counted(strangers, "person with records is", "people with records are")
        )));
    }
    notes
}

/// What the scenario says of time, and no list is told.
pub(super) fn of_variation(point: &Point) -> Vec<Note> {
    let Variation { infection, contacts, mixing, timetable, stays: _ } = &point.untold;
    let how_long =
        if point.policy.learning.is_some() { "until results show it" } else { "throughout" };
    let mut notes = Vec::new();
    for (factor, key, rate) in [
        (infection, "population.infection_factor", "population.infection_rate"),
        (contacts, "contacts.factor", "contacts.rate"),
        (mixing, "mixing.factor", "the rates of mixing"),
    ] {
        if factor.as_ref().is_some_and(Factor::has_effect) {
            notes.push(Note::warning(format!(
                "this list ignores {key}, so wherever that is above 1 its chances are too low \
                 {how_long}; to allow for the factor that holds now, multiply {rate} by it, and \
                 delete the key"
            )));
        }
    }
    if timetable.is_some() {
        notes.push(Note::warning(
            "this list ignores contacts.time, and takes each pair to be in their mean contact at \
             all times; check for yourself who met a case while they were infectious",
        ));
    }
    notes
}

/// Where the people whom mixing and rules follow differ from those in the records.
pub(super) fn of_groups(
    point: &Point,
    snapshot: &Snapshot,
    participants: &Participants,
) -> Vec<Note> {
    if snapshot.records.has_stays() {
        return Vec::new();
    }
    let mixes = point.assumed.mixing != Mixing::default();
    let (follower, lost) = match (snapshot.follows_rules, mixes) {
        (true, true) => ("the list", "they trigger no rule, and pass on nothing by mixing"),
        (true, false) => ("the list", "they trigger no rule"),
        (false, true) => ("mixing", "the chances leave out what they passed on by mixing"),
        (false, false) => return Vec::new(),
    };

    let mut notes = Vec::new();
    let stays = participants.unlisted.iter().map(|rows| snapshot.stays(rows));
    let leavers = stays.filter(|stays| stays.departure().is_some()).count();
    let unknown_leavers = leavers.saturating_sub(participants.people.len() - participants.present);
    if unknown_leavers > 0 {
        notes.push(Note::warning(format!(
            "{} not among the scenario's people, so {lost}; add them to population.file",
            counted(unknown_leavers, "person who has left is", "people who have left are")
        )));
    }
    let transfers = &participants.transfers;
    if transfers.disputed > 0 {
        notes.push(Note::warning(format!(
            "the records and the scenario give different groups for {}, so {follower} keeps to the \
             scenario's at all times; to follow moves, give each the group of their last row",
            counted(transfers.disputed, "person", "people")
        )));
    }
    if transfers.movers() > 0 {
        notes.push(Note::info(format!(
            "{follower} follows {} from group to group, and dates a move by the first row that \
             names the new group",
            counted(transfers.movers(), "person", "people")
        )));
    }
    notes
}

/// A first admission is an arrival, even where an earlier row is from another ward. That row may as
/// well be from a visit, and a missed arrival would go unscreened.
pub(super) fn of_doubtful_arrivals(participants: &Participants) -> Option<Note> {
    let wards: HashSet<_> = participants.stays().iter().map(|stay| stay.group).collect();
    let came_from_ward = |(place, history): &(usize, &History)| {
        let Some(stay) = history.stays.spans().next() else { return false };
        matches!(
            participants.transfers.of(*place),
            [first, second, ..] if second.time == stay.start && wards.contains(&first.group)
        )
    };
    let count = participants.present_histories().iter().enumerate().filter(came_from_ward).count();
    (count > 0).then(|| {
        Note::warning(format!(
            "{} a first admission after rows from another ward, which is read as an arrival and \
             not as a transfer; for a transfer, add a row that says discharged from that ward",
            counted(count, "person has", "people have")
        ))
    })
}

pub(super) fn of_missing_pairs(protocol: &Protocol) -> Option<Note> {
    protocol.lacks_pairs().then(|| {
        Note::warning(
            "too many pairs of people have mixed to follow them all, so in the larger groups a \
             positive raises the others' chances too little; leave out the oldest records, or make \
             a list for fewer groups at a time",
        )
    })
}

/// A round of the records' last day may be the one that was wanted, if it has no result yet. If
/// the list is for that round, the next may have been.
pub(super) fn of_last_round(snapshot: &Snapshot, has_tests: impl Fn(i64) -> bool) -> Option<Note> {
    let round = snapshot.rounds.last_until(last_record(snapshot.records, snapshot.rounds));
    let time = snapshot.rounds.time(round);
    let day = snapshot.clock().show(time);
    if round == snapshot.round() {
        return Some(Note::info(format!(
            "the records have few samples or none from the round of {day}, so this is its list; if \
             it has been held, give the day that you want with --on"
        )));
    }
    // A hospital's export always ends amid samples that have no result yet.
    let shows_round = |entry: &&Entry| {
        entry.finding.is_result() || (snapshot.records.has_stays() && entry.finding.lacks_result())
    };
    let mut rows = snapshot.records.entries.iter().filter(shows_round);
    let was_held = rows.any(|entry| snapshot.rounds.snap(snapshot.stated_time(entry)) >= time);
    (!was_held && has_tests(round)).then(|| {
        Note::info(format!(
            "the records run into {day}, so this is the list after that one; for that one, add \
             --on '{day}'"
        ))
    })
}

/// Where a positive result has overruled the scenario's rates.
pub(super) fn of_softenings(softenings: Softenings) -> Vec<Note> {
    let mut notes = Vec::from_iter(of_risk_ruled_out(softenings.given_risk));
    notes.extend(of_immunity_overruled(softenings.made_susceptible));
    notes.extend(of_wards_without_risk(softenings.wards_given_risk));
    notes
}

/// So many `wards` had a positive, though the scenario gave them no risk from outside.
fn of_wards_without_risk(wards: usize) -> Option<Note> {
    (wards > 0).then(|| {
        Note::warning(format!(
            "{} had a positive, though infection_rate or susceptibility is 0 there or nearly so; \
             each was given the rate that keeps {} infected, so that results can move its people's \
             chances. Type a value above 0",
            counted(wards, "ward has", "wards have"),
            percent(LEAST_DOUBT)
        ))
    })
}

/// So many `people` tested positive, though the scenario gave them no risk.
fn of_risk_ruled_out(people: usize) -> Option<Note> {
    (people > 0).then(|| {
        Note::warning(format!(
            "{} positive, though their infection_rate is 0 or nearly so; each was given the rate \
             that keeps {} infected, so that results can move their chance. Type a rate above 0",
            counted(people, "person has tested", "people have tested"),
            percent(LEAST_DOUBT)
        ))
    })
}

/// So many `people` tested positive, though the scenario gave them no susceptibility.
fn of_immunity_overruled(people: usize) -> Option<Note> {
    (people > 0).then(|| {
        Note::warning(format!(
            "{} positive, though their susceptibility is 0 or nearly so; each was given a \
             susceptibility of 1, so that their results count in full. Type a larger \
             population.susceptibility",
            counted(people, "person has tested", "people have tested"),
        ))
    })
}

/// So many `people` had results that contradict a certain `arriving_infected`.
pub(super) fn of_overruled_arrivals(people: usize) -> Option<Note> {
    (people > 0).then(|| {
        Note::warning(format!(
            "population.arriving_infected leaves no doubt, but the results of {} say otherwise, so \
             they start from the long-run share; type a share between 0 and 1, or delete the key",
            counted(people, "newcomer", "newcomers")
        ))
    })
}

/// What is assumed of newcomers, where the user may not expect it.
pub(super) fn of_newcomers(point: &Point, participants: &Participants) -> Option<Note> {
    let mut present =
        participants.people.iter().zip(&participants.histories).take(participants.present);
    if !point.names_arriving_infected {
        return present.any(|(_, history)| history.has_admission()).then(|| {
            Note::info(
                "newcomers start from the long-run share infected; if another share arrives \
                 infected, set population.arriving_infected",
            )
        });
    }
    let is_presumed_clear = present.any(|(&person, history)| {
        !history.stays.was_there_at_first()
            && history.last_result().is_none()
            && point.assumed.people[person].arriving_infected == 0.0
    });
    is_presumed_clear.then(|| {
        Note::warning(
            "newcomers are taken to arrive free of infection, so their chances start at 0; set \
             population.arriving_infected to the share who arrive infected",
        )
    })
}

/// `waiting` people with symptoms found no place on the list.
pub(super) fn of_symptoms(
    point: &Point,
    snapshot: &Snapshot,
    participants: &Participants,
    waiting: usize,
) -> Vec<Note> {
    let mut notes = Vec::new();
    if waiting > 0 {
        notes.push(Note::warning(format!(
            "{} symptoms and no test, but this round has none left; keep them isolated, and test \
             them as soon as you can, or raise policy.budget",
            counted(waiting, "more person has", "more people have")
        )));
    }
    let has_symptoms = participants.histories.iter().any(|history| !history.symptoms.is_empty());
    if has_symptoms && !point.assumed.illness.has_reports() {
        let until = if snapshot.follows_rules {
            "as a positive result does"
        } else {
            "until a later sample is negative"
        };
        notes.push(Note::info(format!(
            "symptoms isolate someone {until}, but do not raise their chance of infection, since \
             no stage has a reporting_rate"
        )));
    }
    notes
}
