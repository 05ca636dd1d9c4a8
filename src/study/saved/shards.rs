//! Gathers the finished shards of a scenario, for a merge.

use super::checkpoint::Checkpoint;
use super::files::{WorkFiles, begun_shards};
use super::fingerprint::Fingerprint;
use super::scan::{FileContents, RecordLocation, by_point, scan};
use crate::scenario::Scenario;
use crate::study::shard::Shard;
use crate::study::work_line::WorkLine;
use crate::{Error, Result};
use std::collections::BTreeMap;
use std::path::Path;

/// More consecutive shards than this with the same fault share one line.
const MOST_LINES_PER_FAULT: usize = 20;

/// A complete set of shards.
pub(crate) struct Shards {
    fingerprint: Fingerprint,
    /// For each point, a record from each shard that did part of it.
    records: BTreeMap<usize, Vec<RecordLocation>>,
    /// The shards of these settings, of any count, that the merge makes useless.
    pub(super) superseded: Vec<Shard>,
}

impl Shards {
    /// `None` if there is no shard at all. An error names each shard that is not ready.
    pub(super) fn gather(
        folder: &Path,
        scenario: &Scenario,
        fingerprint: &Fingerprint,
    ) -> Result<Option<Self>> {
        let line = WorkLine::new(scenario);
        let sets: Vec<_> = begun_shards(folder)
            .chunk_by(|a, b| a.count == b.count)
            .map(|begun| ShardSet::scan(folder, &line, begun, fingerprint))
            .collect();
        let superseded = sets.iter().flat_map(|set| &set.with_work).copied().collect();

        // Where several counts were tried, the one nearest to completion is meant.
        let nearest = sets.into_iter().min_by(|a, b| a.share_faulty().total_cmp(&b.share_faulty()));
        let Some(set) = nearest else { return Ok(None) };
        if !set.faults.is_empty() {
            return Err(Error::input(format!(
                "cannot merge {}:\n{}Run each of them with `epilag run --shard I/{}` and the same \
                 scenario and options, then merge again.",
                scenario.name(),
                describe(&set.faults),
                set.count,
            )));
        }
        Ok(Some(Self { fingerprint: fingerprint.clone(), records: set.records, superseded }))
    }

    /// All the replications of a point, which is counted from 0.
    pub fn find(&self, point: usize) -> Result<Checkpoint<'static>> {
        let records = self.records.get(&point).map(Vec::as_slice).unwrap_or_default();
        let Some((first, others)) = records.split_first() else {
            return Err(Error::run(format!("no shard holds point {}", point + 1)));
        };

        let mut merged = self.read(first)?;
        for record in others {
            let checkpoint = self.read(record)?;
            if !merged.can_merge(&checkpoint) {
                return Err(Error::input(format!(
                    "cannot merge point {}: {} has another plan, or the same replications, as an \
                     earlier shard; delete the shards that hold this point and run them again with \
                     one version of epilag",
                    point + 1,
                    record.path.display()
                )));
            }
            merged.merge(checkpoint);
        }
        Ok(merged)
    }

    fn read(&self, record: &RecordLocation) -> Result<Checkpoint<'static>> {
        record.checkpoint(&self.fingerprint).ok_or_else(|| {
            Error::run(format!("{} changed during the merge; merge again", record.path.display()))
        })
    }
}

/// The shards of one count, ready or not.
#[derive(Default)]
struct ShardSet {
    count: u32,
    records: BTreeMap<usize, Vec<RecordLocation>>,
    /// The shards whose file is for this run.
    with_work: Vec<Shard>,
    faults: Vec<ShardFault>,
}

/// A shard that is not ready.
struct ShardFault {
    shard: Shard,
    /// Completes a sentence whose subject is the shard.
    reason: String,
}

impl ShardSet {
    /// `begun` holds the shards that have any file. They are in order, and all of one count.
    fn scan(folder: &Path, line: &WorkLine, begun: &[Shard], fingerprint: &Fingerprint) -> Self {
        let count = begun.first().map_or(0, |shard| shard.count);
        let mut set = Self { count, ..Self::default() };
        for index in 1..=count {
            let shard = Shard { index, count };
            let reason = match scan(&WorkFiles::new(folder, Some(shard)).done, fingerprint) {
                FileContents::Absent if begun.binary_search(&shard).is_err() => "is missing".into(),
                FileContents::Absent => "is unfinished".into(),
                FileContents::Foreign(reason) => reason,
                FileContents::Ours { records, is_damaged, .. } => {
                    let records = by_point(records);
                    let points_owed = line.parts(shard).into_iter().map(|part| part.point);
                    let is_complete = records.keys().copied().eq(points_owed);
                    set.add(shard, records);
                    if is_complete {
                        continue;
                    }
                    if is_damaged { "is damaged" } else { "is unfinished" }.into()
                }
            };
            set.faults.push(ShardFault { shard, reason });
        }
        set
    }

    fn add(&mut self, shard: Shard, records: BTreeMap<usize, RecordLocation>) {
        self.with_work.push(shard);
        for (point, record) in records {
            self.records.entry(point).or_default().push(record);
        }
    }

    fn share_faulty(&self) -> f64 {
        self.faults.len() as f64 / f64::from(self.count)
    }
}

/// A line for each shard, or for each long stretch of shards with the same fault.
fn describe(faults: &[ShardFault]) -> String {
    let stretches =
        faults.chunk_by(|a, b| a.shard.index + 1 == b.shard.index && a.reason == b.reason);
    let mut text = String::new();
    for stretch in stretches {
        if let [first, .., last] = stretch
            && stretch.len() > MOST_LINES_PER_FAULT
        {
            text +=
                &format!("  every shard from {} to {} {}\n", first.shard, last.shard, first.reason);
        } else {
            for ShardFault { shard, reason } in stretch {
                text += &format!("  shard {shard} {reason}\n");
            }
        }
    }
    text
}
