//! The whole stage: from a point with records to its list.

use super::advice::{Advised, AdvisedPerson, advise};
use super::history::Snapshot;
use super::notes;
use super::participants::Participants;
use super::reasons::{Advice, WhyNotIsolated};
use super::rule_notes::of_rules;
use super::samples::WantedSamples;
use crate::input::{Clock, Entry, Records};
use crate::model::Rounds;
use crate::monitor::{Monitor, Note};
use crate::programme::Procedure;
use crate::scenario::Point;
use crate::{Error, Result};

/// How far ahead a round with tests is looked for.
const MOST_EMPTY_ROUNDS: i64 = 100_000;

pub(crate) struct Today {
    pub point: Point,
    pub clock: Clock,
    pub time: f64,
    /// Everyone who is there, in the scenario's order.
    pub people: Vec<AdvisedPerson>,
    pub samples: WantedSamples,
    /// The newest first.
    pub unisolated_positives: Vec<UnisolatedPositive>,
    pub notes: Vec<Note>,
}

impl Today {
    pub fn has_several_assays(&self) -> bool {
        self.point.assumed.assays.len() > 1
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

/// The list for the time `on`, or else for the first round after the records that has tests.
pub(crate) fn today(point: Point, on: Option<&str>, monitor: &dyn Monitor) -> Result<Today> {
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
    let has_tests = |round| procedure.has_tests(round, &point.goal);
    let cutoff = records.cutoff(on)?;
    let snapshot = Snapshot {
        records,
        rounds: &point.policy.rounds,
        time: match on {
            Some(on) => time_asked_for(records, &procedure, on, cutoff)?,
            None => next_round_with_tests(records, &procedure.rounds, has_tests),
        },
        cutoff,
        assays: &point.assumed.assays,
        follows_rules: procedure.follows_rules(),
    };
    let participants = Participants::new(&point, &snapshot);
    let advised = advise(&point, procedure.clone(), &snapshot, &participants, monitor)?;

    let listed = advised.people.iter().filter_map(|person| positive_on_list(&point, person));
    let unlisted =
        participants.unlisted.iter().filter_map(|rows| positive_off_list(&snapshot, rows));
    let mut unisolated_positives: Vec<_> = listed.chain(unlisted).collect();
    unisolated_positives.sort_by(|a, b| b.sampled.total_cmp(&a.sampled));

    let mut notes = notes::of_fit(&point);
    notes.extend(notes::of_records(&snapshot, &participants));
    notes.extend(notes::of_variation(&point));
    notes.extend(notes::of_groups(&point, &snapshot, &participants));
    notes.extend(of_rules(&point, &snapshot, &participants, &advised.samples));
    notes.extend(notes::of_newcomers(&point, &participants));
    if on.is_none() {
        notes.extend(notes::of_skipped_round(&snapshot, has_tests));
    }
    notes.extend(advised.notes);

    let clock = records.clock();
    let time = snapshot.time;
    let Advised { people, samples, .. } = advised;
    Ok(Today { point, clock, time, people, samples, unisolated_positives, notes })
}

/// Rules count from the very times of their triggers. So a list that uses that day's later rows is
/// for the time of the last.
fn time_asked_for(records: &Records, procedure: &Procedure, on: &str, cutoff: f64) -> Result<f64> {
    let mut time = records.read_time(on)?;
    if procedure.follows_rules() && cutoff == f64::INFINITY {
        time = time.max(records.last_time());
    }
    Ok(procedure.rounds.snap(time))
}

fn next_round_with_tests(
    records: &Records,
    rounds: &Rounds,
    has_tests: impl Fn(i64) -> bool,
) -> f64 {
    let first = rounds.last_until(records.last_time()) + 1;
    let mut later = first..first.saturating_add(MOST_EMPTY_ROUNDS);
    rounds.time(later.find(|&round| has_tests(round)).unwrap_or(first))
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
    let why = match history.stays.departure() {
        None => WhyNotIsolated::NotInPopulation,
        Some(departure) if positive.recorded > departure => WhyNotIsolated::HasLeft,
        Some(_) if snapshot.records.may_end_in_transfer(rows) => WhyNotIsolated::MayBeTransferred,
        Some(_) => return None,
    };
    let id = snapshot.records.ids[rows.first()?.person as usize].to_string();
    Some(UnisolatedPositive { id, why, sampled: positive.recorded, chance_infected: None })
}
