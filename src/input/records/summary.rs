//! The notes on what the records hold. None has an id in it.

use super::assays::AssayCells;
use super::entry::{Entry, Finding};
use super::histories::Records;
use crate::model::AssayId;
use crate::text::{counted, percent, quoted};

/// What was counted during reading, and the entries no longer show.
pub(super) struct ReadingCounts {
    /// People who changed group.
    pub changed_group: usize,
    /// Results that `records.same_day` joined to another.
    pub joined_results: usize,
}

/// An overview of the results, and then a note on each other kind of row that occurs.
pub(super) fn describe(
    records: &Records,
    counts: &ReadingCounts,
    assays: &[AssayCells],
) -> Vec<String> {
    let mut notes = vec![overview(records)];
    notes.extend(results_by_assay(records, assays));
    let mut note_if_any = |count: usize, singular: &str, plural: &str| {
        if count > 0 {
            notes.push(counted(count, singular, plural));
        }
    };

    note_if_any(
        count_entries(records, Finding::lacks_result),
        "row has no result, being pending, void or declined",
        "rows have no result, being pending, void or declined",
    );
    note_if_any(
        count_entries(records, |finding| finding.is_move() || finding == Finding::Symptoms),
        "row is an arrival, a departure or symptoms",
        "rows are arrivals, departures or symptoms",
    );
    note_if_any(
        count_entries(records, |finding| finding.isolation().is_some()),
        "row says that an isolation started or ended",
        "rows say that an isolation started or ended",
    );
    note_if_any(
        count_repeated_results(&records.entries),
        "row repeats a person, time and result, and counts as another test",
        "rows repeat a person, time and result, and count as more tests",
    );
    note_if_any(
        counts.joined_results,
        "result was joined to another of its person and day",
        "results were joined to others of their person and day",
    );
    note_if_any(
        counts.changed_group,
        "person changed group, and counts in their last",
        "people changed group, and count in their last",
    );
    notes
}

fn overview(records: &Records) -> String {
    let results = count_entries(records, Finding::is_result);
    let positives = count_entries(records, |finding| finding == Finding::Positive);
    format!(
        "{} of {}, from {} to {}, {} positive",
        counted(results, "result", "results"),
        counted(records.ids.len(), "person", "people"),
        records.clock().show(records.first_time()),
        records.clock().show(records.last_time()),
        percent(positives as f64 / results as f64)
    )
}

/// `None` if every result is of the default assay.
fn results_by_assay(records: &Records, assays: &[AssayCells]) -> Option<String> {
    let results = || records.entries.iter().filter(|entry| entry.finding.is_result());
    if results().all(|entry| entry.assay == Some(AssayId::DEFAULT)) {
        return None;
    }
    let parts = AssayId::all(assays.len()).zip(assays).map(|(id, assay)| {
        let count = results().filter(|entry| entry.assay == Some(id)).count();
        format!("{} of {}", counted(count, "result", "results"), quoted(&assay.name))
    });
    Some(format!("by assay, {}", parts.collect::<Vec<_>>().join(", ")))
}

fn count_entries(records: &Records, matches: fn(Finding) -> bool) -> usize {
    records.entries.iter().filter(|entry| matches(entry.finding)).count()
}

/// How many of the sorted entries repeat the person, time, result and assay of the one before.
fn count_repeated_results(entries: &[Entry]) -> usize {
    let pairs = entries.iter().zip(entries.iter().skip(1));
    pairs
        .filter(|(previous, entry)| {
            entry.finding.is_result()
                && entry.person == previous.person
                && entry.time == previous.time
                && entry.finding == previous.finding
                && entry.assay == previous.assay
        })
        .count()
}
