//! Gathers the finished shards of a scenario.

use super::checkpoint::Checkpoint;
use super::record::{self, Contents, Extent, Fingerprint};
use crate::scenario::Scenario;
use crate::study::shard::{Shard, WorkLine};
use crate::{Error, Result};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The name of a shard's files, but for the extension.
pub(super) fn stem(shard: Shard) -> String {
    format!("shard-{}-of-{}", shard.index, shard.count)
}

/// The shards that have any file in `folder`.
pub(super) fn listed(folder: &Path) -> Vec<Shard> {
    let shard = |entry: fs::DirEntry| {
        let path = entry.path();
        let (index, count) =
            path.file_stem()?.to_str()?.strip_prefix("shard-")?.split_once("-of-")?;
        Shard::new(index.parse().ok()?, count.parse().ok()?)
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut shards: Vec<_> = entries.filter_map(shard).collect();
    shards.sort();
    shards.dedup();
    shards
}

/// Where the finished shards of other releases hold each point.
pub(super) fn of_other_versions(
    folder: &Path,
    count: u32,
    fingerprint: &Fingerprint,
) -> BTreeMap<usize, (PathBuf, Extent)> {
    let shards = listed(folder).into_iter().filter(|shard| shard.count == count);
    let paths = shards.map(|shard| folder.join(stem(shard)).with_extension("done"));
    let mut points = BTreeMap::new();
    for path in paths.filter(|path| record::is_of_other_version(path)) {
        if let Contents::Ours { places, .. } = record::scan(&path, fingerprint) {
            points.extend(places.into_iter().map(|place| (place.point, (path.clone(), place))));
        }
    }
    points
}

/// The shards of one count.
#[derive(Default)]
pub(crate) struct Shards {
    fingerprint: Fingerprint,
    files: Vec<PathBuf>,
    /// For each point, its checkpoints, each with its index in `files`.
    checkpoints: BTreeMap<usize, Vec<(usize, Extent)>>,
    /// The shards that are not ready, and why.
    faults: Vec<(Shard, String)>,
    /// The shards of these settings, of any count, that a merge makes useless.
    pub(super) spent: Vec<Shard>,
}

impl Shards {
    /// A complete set, or `None` if there is no shard at all. An error names each that is not ready.
    pub(super) fn gather(
        folder: &Path,
        scenario: &Scenario,
        fingerprint: &Fingerprint,
    ) -> Result<Option<Self>> {
        let (row, listed) = (WorkLine::new(scenario), listed(folder));
        let sets = listed.chunk_by(|a, b| a.count == b.count);
        let sets: Vec<_> = sets.map(|begun| Self::scan(folder, &row, begun, fingerprint)).collect();
        let spent = sets.iter().flat_map(|set| set.spent.iter().copied()).collect();
        // Where several counts were tried, the one nearest to completion is meant.
        let lacking = |set: &Self| set.faults.len() as f64 / set.files.len() as f64;
        match sets.into_iter().min_by(|a, b| lacking(a).total_cmp(&lacking(b))) {
            Some(set) if !set.faults.is_empty() => Err(Error::input(format!(
                "cannot merge {}:\n{}Run each of them with `epilag run --shard I/{}` and the same \
                 scenario and options, then merge again.",
                scenario.name(),
                describe(&set.faults),
                set.files.len(),
            ))),
            best => Ok(best.map(|set| Self { spent, ..set })),
        }
    }

    fn scan(folder: &Path, row: &WorkLine, begun: &[Shard], fingerprint: &Fingerprint) -> Self {
        let mut set = Self { fingerprint: fingerprint.clone(), ..Self::default() };
        let count = begun[0].count;
        for shard in (1..=count).map(|index| Shard { index, count }) {
            let path = folder.join(stem(shard)).with_extension("done");
            let fault = match record::scan(&path, fingerprint) {
                Contents::Absent if begun.binary_search(&shard).is_err() => {
                    Some("is missing".into())
                }
                Contents::Absent => Some("is unfinished".into()),
                Contents::Foreign(reason) => Some(reason),
                Contents::Ours { places, damaged, .. } => {
                    set.spent.push(shard);
                    let places: BTreeMap<_, _> = places.iter().map(|p| (p.point, *p)).collect();
                    let owed = row.shares(shard).into_iter().map(|share| share.point);
                    let complete = places.keys().copied().eq(owed);
                    for (point, place) in places {
                        set.checkpoints.entry(point).or_default().push((set.files.len(), place));
                    }
                    (!complete).then(|| if damaged { "is damaged" } else { "is unfinished" }.into())
                }
            };
            set.faults.extend(fault.map(|fault| (shard, fault)));
            set.files.push(path);
        }
        set
    }

    /// All the replications of a point.
    pub(in crate::study) fn find(&self, point: usize) -> Result<Checkpoint<'static>> {
        let mut whole: Option<Checkpoint> = None;
        for &(file, place) in self.checkpoints.get(&point).into_iter().flatten() {
            let path = &self.files[file];
            let checkpoint = place.checkpoint(path, &self.fingerprint);
            let checkpoint = checkpoint.ok_or_else(|| {
                Error::run(format!("{} changed during the merge; merge again", path.display()))
            })?;
            match &mut whole {
                Some(whole)
                    if whole.solution.schedules != checkpoint.solution.schedules
                        || whole.totals.overlaps(&checkpoint.totals) =>
                {
                    return Err(Error::input(format!(
                        "cannot merge point {}: {} has another plan, or the same replications, as \
                         an earlier shard; delete the shards that hold this point and run them \
                         again with one version of epilag",
                        point + 1,
                        path.display()
                    )));
                }
                Some(whole) => whole.merge(checkpoint),
                None => whole = Some(checkpoint),
            }
        }
        whole.ok_or_else(|| Error::run(format!("no shard holds point {}", point + 1)))
    }
}

/// A line for each shard, or for each long stretch of shards with the same fault.
fn describe(faults: &[(Shard, String)]) -> String {
    let stretches = faults.chunk_by(|a, b| a.0.index + 1 == b.0.index && a.1 == b.1);
    let lines = |stretch: &[(Shard, String)]| match stretch {
        [(first, fault), .., (last, _)] if stretch.len() > 20 => {
            format!("  every shard from {first} to {last} {fault}\n")
        }
        _ => stretch.iter().map(|(shard, fault)| format!("  shard {shard} {fault}\n")).collect(),
    };
    stretches.map(lines).collect()
}
