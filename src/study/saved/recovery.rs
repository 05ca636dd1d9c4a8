//! Reads what earlier attempts left, when a run or a shard starts.

use super::files::{WorkFiles, begun_shards};
use super::fingerprint::Fingerprint;
use super::record::FormatVersion;
use super::scan::{FileContents, RecordLocation, by_point, is_of_other_version, migrate, scan};
use crate::Error;
use crate::monitor::Note;
use std::collections::BTreeMap;
use std::path::Path;

/// The sound part of one run's or one shard's files. Points are counted from 0.
pub(super) struct RecoveredWork {
    pub finished: BTreeMap<usize, RecordLocation>,
    /// The record of each unfinished point. It is held in memory, as its file will be rewritten.
    pub begun: BTreeMap<usize, Vec<u8>>,
    /// The length of the sound part of the `.done` file.
    pub done_length: u64,
    /// What was found, for the user.
    pub notes: Vec<Note>,
}

/// Files of an earlier format are rewritten in the current one on the way.
pub(super) fn recover(files: &WorkFiles, fingerprint: &Fingerprint) -> RecoveredWork {
    let mut notes = Vec::new();
    for path in [&files.done, &files.open] {
        if let Err(error) = migrate(path, fingerprint) {
            notes.push(Note::warning(Error::write(path, &error).to_string()));
        }
    }
    let done_records = usable_records(&files.done, fingerprint, &mut notes);
    let open_records = usable_records(&files.open, fingerprint, &mut notes);
    notes.dedup();

    let done_length = done_records.last().map_or(0, RecordLocation::end);
    let finished = by_point(done_records);
    let begun: BTreeMap<_, _> = open_records
        .iter()
        .filter(|record| !finished.contains_key(&record.point))
        .filter_map(|record| Some((record.point, record.bytes()?)))
        .collect();

    if !finished.is_empty() || !begun.is_empty() {
        notes.push(Note::info(format!(
            "resuming from saved work (points finished: {}, begun: {})",
            finished.len(),
            begun.len()
        )));
    }
    RecoveredWork { finished, begun, done_length, notes }
}

/// Adds a note on whatever in the file cannot be used.
fn usable_records(
    path: &Path,
    fingerprint: &Fingerprint,
    notes: &mut Vec<Note>,
) -> Vec<RecordLocation> {
    match scan(path, fingerprint) {
        FileContents::Absent => Vec::new(),
        FileContents::Foreign(reason) => {
            notes.push(Note::warning(format!("saved work that {reason} is discarded")));
            Vec::new()
        }
        // Its migration failed, which has a note already.
        FileContents::Ours { format: FormatVersion::First | FormatVersion::Second, .. } => {
            Vec::new()
        }
        FileContents::Ours { format: FormatVersion::Current, records, is_damaged } => {
            if is_damaged {
                notes.push(Note::info("some saved work is damaged, and is done again"));
            }
            records
        }
    }
}

/// A record of each point that another release finished a share of, in a set of `count` shards.
pub(super) fn work_of_other_versions(
    folder: &Path,
    count: u32,
    fingerprint: &Fingerprint,
) -> BTreeMap<usize, RecordLocation> {
    let mut found = BTreeMap::new();
    for shard in begun_shards(folder).into_iter().filter(|shard| shard.count == count) {
        let path = WorkFiles::new(folder, Some(shard)).done;
        if is_of_other_version(&path)
            && let FileContents::Ours { records, .. } = scan(&path, fingerprint)
        {
            found.extend(by_point(records));
        }
    }
    found
}
