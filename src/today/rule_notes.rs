//! Where the records may not show the rules what they need.

use super::history::{History, Snapshot};
use super::participants::Participants;
use super::reasons::WhyTested;
use super::samples::{WantedSample, WantedSamples};
use crate::input::Finding;
use crate::model::{AssayId, Occasion, Reach, Rule};
use crate::monitor::Note;
use crate::scenario::Point;
use crate::text::{counted, listed, quoted};

pub(super) fn of_rules(
    point: &Point,
    snapshot: &Snapshot,
    participants: &Participants,
    samples: &WantedSamples,
) -> Vec<Note> {
    let rules = &point.policy.rules;
    let mut notes = Vec::from_iter(of_unseen_arrivals(rules, snapshot, participants));
    notes.extend(of_unseen_transfers(rules, snapshot));
    notes.extend(of_unseen_assays(snapshot, samples));
    notes.extend(of_early_samples(rules, participants, samples));
    notes
}

/// The names of the rules that are on this occasion, or `None` if none is.
fn names_on(rules: &[Rule], occasion: Occasion) -> Option<String> {
    let mut names =
        rules.iter().filter(|rule| rule.is_on(occasion)).map(|rule| &*rule.name).peekable();
    names.peek().is_some().then(|| listed(names))
}

fn of_unseen_arrivals(
    rules: &[Rule],
    snapshot: &Snapshot,
    participants: &Participants,
) -> Option<Note> {
    let names = names_on(rules, Occasion::Arrival)?;
    let has_admission = snapshot.records.entries.iter().any(|row| row.finding == Finding::Arrived)
        || participants.histories.iter().any(History::has_admission);
    (!has_admission).then(|| {
        Note::warning(format!(
            "the records have no admission, so no arrival triggers {names}; give each newcomer a \
             row that says admitted"
        ))
    })
}

fn of_unseen_transfers(rules: &[Rule], snapshot: &Snapshot) -> Option<Note> {
    let names = names_on(rules, Occasion::Transfer)?;
    snapshot.records.groups.is_none().then(|| {
        Note::warning(format!(
            "the records name no group, so no transfer triggers {names}; name the column of wards \
             in records.columns.group, and give each transfer a row that says admitted"
        ))
    })
}

/// Overdue samples may be in the records after all, under another assay's name.
fn of_unseen_assays(snapshot: &Snapshot, samples: &WantedSamples) -> Option<Note> {
    let is_unseen = |id: AssayId| {
        samples.all().any(|sample| sample.assay == id && sample.is_overdue())
            && snapshot.records.entries.iter().all(|row| row.assay != Some(id))
    };
    let assays = AssayId::all(snapshot.assays.len()).zip(snapshot.assays);
    let (_, unseen) = assays.into_iter().find(|&(id, _)| is_unseen(id))?;
    Some(Note::warning(format!(
        "samples for the assay {} are overdue, and no row of the records has that assay; if they \
         were taken, check records.columns.assay and records.assays",
        quoted(&unseen.name)
    )))
}

/// A confirming sample that was taken at once looks, by its date, like one that came first.
fn of_early_samples(
    rules: &[Rule],
    participants: &Participants,
    samples: &WantedSamples,
) -> Option<Note> {
    let is_asked_again = |sample: &&WantedSample| {
        let WhyTested::Rule { rule, .. } = sample.why else { return false };
        let rule = &rules[usize::from(rule)];
        rule.is_on(Occasion::Positive)
            && rule.reach == Reach::Person
            && was_sampled_before_result(&participants.histories[sample.place], sample.assay)
    };
    let count = samples.all().filter(is_asked_again).count();
    (count > 0).then(|| {
        Note::warning(format!(
            "{} asked for again, since the one in the records is dated no later than the positive \
             result that calls for it; if it came after, give the times of day, or set \
             records.columns.reported",
            counted(count, "sample is", "samples are")
        ))
    })
}

/// Whether the last sample for this assay lies between another's positive sample and its result.
fn was_sampled_before_result(history: &History, assay: AssayId) -> bool {
    let Some(last) = history.samples.iter().rfind(|sample| sample.assay == assay) else {
        return false;
    };
    history.samples.iter().any(|other| {
        other.result == Some(true)
            && other.assay != assay
            && (other.taken..=other.result_time).contains(&last.taken)
    })
}
