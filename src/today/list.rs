//! The whole stage: from a point with records to its list.

use super::advice::{AdvisedPerson, advise};
use super::alerts::Alerts;
use super::day::{ExportEnds, ListTime};
use super::excuses::skipped_ids;
use super::history::Snapshot;
use super::notes;
use super::open_round::open_round;
use super::participants::Participants;
use super::reasons::{Advice, WhyNotIsolated};
use super::rule_notes::of_rules;
use super::samples::WantedSamples;
use crate::input::{Clock, Entry, Records};
use crate::monitor::{Monitor, Note};
use crate::programme::Alert;
use crate::scenario::Point;
use crate::text::listed;
use crate::{Error, Result};
use std::collections::BTreeSet;

/// With stays, a positive of someone who is not there is named for so many days after its sample. A
/// laboratory's export has years of them, from clinics too.
const DAYS_NAMED_WHILE_AWAY: f64 = 7.0;
/// So many days' lists say that an alert has ended.
const DAYS_TOLD_OF_ENDED_ALERT: i64 = 7;

/// What the user asks of a list, beyond its scenario.
#[derive(Clone, Copy)]
pub(crate) struct ListRequest<'a> {
    /// Its day or time. By default, a round that is still open, or else the next that has tests.
    pub on: Option<&'a str>,
    /// The values of `--skip`: the ids of those who are to give no sample.
    pub skip: &'a [String],
}

pub(crate) struct Today {
    pub point: Point,
    pub clock: Clock,
    pub time: f64,
    pub export_ends: Option<ExportEnds>,
    /// Everyone who is there, in the scenario's order.
    pub people: Vec<AdvisedPerson>,
    pub samples: WantedSamples,
    /// The newest first.
    pub unisolated_positives: Vec<UnisolatedPositive>,
    pub alerts: Alerts,
    /// Whether the records say who really is isolated.
    pub is_isolation_recorded: bool,
    /// The headings of the columns that are shown beside each id. No two are the same.
    pub shown: Vec<String>,
    pub notes: Vec<Note>,
}

impl Today {
    pub fn has_several_assays(&self) -> bool {
        self.point.assumed.assays.len() > 1
    }

    /// The groups' alerts that have ended within the last days, with when they did.
    pub fn lately_ended_alerts(&self) -> impl Iterator<Item = (&Alert, f64)> {
        let is_recent = |&ended: &f64| {
            self.clock.day(self.time) - self.clock.day(ended) < DAYS_TOLD_OF_ENDED_ALERT
        };
        self.alerts.latest().filter_map(move |alert| Some((alert, alert.ended.filter(is_recent)?)))
    }
}

/// Someone whose positive has not been cleared, and whom the list does not isolate.
pub(crate) struct UnisolatedPositive {
    pub id: String,
    pub why: WhyNotIsolated,
    /// The time of the positive sample.
    pub sampled: f64,
    /// `None` for someone who is not on the list.
    pub chance_infected: Option<f64>,
}

pub(crate) fn today(point: Point, request: ListRequest, monitor: &dyn Monitor) -> Result<Today> {
    let Some(records) = point.records.as_deref() else {
        return Err(Error::input(
            "a list needs test records; add a section [records] with `file = \"results.csv\"`",
        ));
    };
    let Some(chooser) = point.policy.kind.chooser() else {
        return Err(Error::input(format!(
            "the `{}` policy gives rates and no list; set policy.kind to \"adaptive\", \"rota\" \
             or \"rules\"",
            point.policy.kind.name()
        )));
    };

    let procedure = point.policy.procedure(chooser);
    let skipped = skipped_ids(&point, records, request.skip)?;
    let list_time = match request.on {
        Some(on) => ListTime::asked_for(records, &procedure, on)?,
        None => open_round(&point, records, &procedure, monitor)?
            .unwrap_or_else(|| ListTime::after(records, &procedure, &point.goal)),
    };
    let snapshot = Snapshot::new(&point, records, &procedure, list_time);
    let participants = Participants::new(&point, &snapshot, &procedure);
    let advised = advise(&point, procedure.clone(), &snapshot, &participants, &skipped, monitor)?;
    let alerts = match procedure.learning {
        Some(_) => Alerts::new(&participants, &procedure, advised.alerts),
        None => Alerts::replayed(&point, &procedure, &snapshot, monitor)?,
    };

    let listed = advised.people.iter().filter_map(|person| positive_on_list(&point, person));
    let unlisted =
        participants.unlisted.iter().filter_map(|rows| positive_off_list(&snapshot, rows));
    let mut unisolated_positives: Vec<_> = listed.chain(unlisted).collect();
    unisolated_positives.sort_by(|a, b| b.sampled.total_cmp(&a.sampled));

    let mut notes = notes::of_fit(&point);
    notes.extend(notes::of_records(&snapshot, &participants));
    notes.extend(notes::of_variation(&point));
    notes.extend(notes::of_groups(&point, &snapshot, &participants));
    notes.extend(notes::of_doubtful_arrivals(&participants));
    notes.extend(of_rules(&point, &snapshot, &participants, &advised.samples));
    notes.extend(notes::of_newcomers(&point, &participants));
    if request.on.is_none() {
        let has_tests = |round| procedure.has_tests(round, &point.goal);
        notes.extend(notes::of_last_round(&snapshot, has_tests));
    }
    notes.extend(of_needless_skips(&point, &advised.people, skipped));
    notes.extend(advised.notes);

    Ok(Today {
        clock: records.clock(),
        time: list_time.time,
        export_ends: ExportEnds::of(records),
        people: advised.people,
        samples: advised.samples,
        unisolated_positives,
        alerts,
        is_isolation_recorded: snapshot.first_isolation_row().is_some(),
        shown: shown_headings(records),
        notes,
        point,
    })
}

/// Both exports may have a column of one name, such as `Name`.
fn shown_headings(records: &Records) -> Vec<String> {
    let mut headings = Vec::new();
    for heading in records.shown_headings() {
        let mut heading = heading.to_owned();
        while headings.contains(&heading) {
            heading += " (records)";
        }
        headings.push(heading);
    }
    headings
}

/// An id of someone who is not there may be a slip for another's.
fn of_needless_skips(
    point: &Point,
    people: &[AdvisedPerson],
    mut skipped: BTreeSet<&str>,
) -> Option<Note> {
    for advised in people {
        skipped.remove(&*point.roster.id(advised.person));
    }
    (!skipped.is_empty()).then(|| {
        Note::warning(format!(
            "skipping {} changes nothing, since the records do not have them there; check the id",
            listed(skipped)
        ))
    })
}

fn positive_on_list(point: &Point, advised: &AdvisedPerson) -> Option<UnisolatedPositive> {
    let Advice::PositiveNotIsolated(why) = advised.advice else { return None };
    Some(UnisolatedPositive {
        id: point.roster.id(advised.person).into_owned(),
        why,
        sampled: advised.last_positive?,
        chance_infected: Some(advised.chance_infected),
    })
}

/// Someone whom the list lacks, though their positive sample shows that they may well be there.
fn positive_off_list(snapshot: &Snapshot, rows: &[Entry]) -> Option<UnisolatedPositive> {
    let history = snapshot.history(rows);
    let positive = history.uncleared_positive(snapshot.clock())?;
    let is_old =
        snapshot.time - positive.recorded > snapshot.clock().days_to_time(DAYS_NAMED_WHILE_AWAY);
    if is_old && snapshot.records.has_stays() {
        return None;
    }
    let why = match history.stays.departure() {
        None if snapshot.records.has_stays() => WhyNotIsolated::HasNoStay,
        None => WhyNotIsolated::NotInPopulation,
        Some(departure) if positive.recorded > departure => WhyNotIsolated::HasLeft,
        Some(_) if snapshot.records.may_end_in_transfer(rows) => WhyNotIsolated::MayBeTransferred,
        Some(_) => return None,
    };
    let id = snapshot.records.ids[rows.first()?.person as usize].to_string();
    Some(UnisolatedPositive { id, why, sampled: positive.recorded, chance_infected: None })
}
