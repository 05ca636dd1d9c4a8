//! Work that outlives its process: for resuming, and for merging shards.

mod checkpoint;
mod format1;
mod format2;
mod hash;
mod journal;
mod record;
mod shards;

use super::Shard;
use crate::Result;
use crate::engine::EngineChoice;
use crate::scenario::{Scenario, Version};
pub(super) use checkpoint::{Checkpoint, Episodes, Running};
pub(crate) use journal::Journal;
use record::Fingerprint;
pub(crate) use shards::Shards;
use std::fs;
use std::path::{Path, PathBuf};

/// A scenario's saved work, in the folder that holds it.
pub(crate) struct CheckpointStore {
    folder: PathBuf,
    pub fingerprint: Fingerprint,
    /// A hash of all that the files of results depend on.
    pub results: String,
    /// The same as 0.2.0 computed it.
    pub second_release_results: String,
}

impl CheckpointStore {
    pub fn new(folder: &Path, scenario: &Scenario, engine: EngineChoice) -> Self {
        let fingerprint = Fingerprint {
            current: hash::of_numbers(scenario, engine),
            first_release: hash::of_results(scenario, engine, Version::V0_1),
        };
        Self {
            folder: folder.to_owned(),
            fingerprint,
            results: hash::of_results(scenario, engine, Version::CURRENT),
            second_release_results: hash::of_results(scenario, engine, Version::V0_2),
        }
    }

    /// The name of a run's or a shard's files, but for the extension.
    pub fn stem(shard: Option<Shard>) -> String {
        shard.map_or_else(|| "run".to_owned(), shards::stem)
    }

    pub fn journal(&self, shard: Option<Shard>) -> Journal {
        let mut journal =
            Journal::open(&self.folder.join(Self::stem(shard)), &self.fingerprint, shard.is_some());
        if let Some(shard) = shard {
            journal.begun_elsewhere =
                shards::of_other_versions(&self.folder, shard.count, &self.fingerprint);
        }
        journal
    }

    /// Whether any shard has saved work here.
    pub fn has_shards(&self) -> bool {
        let has_work = |shard| {
            ["done", "open"]
                .iter()
                .any(|end| self.folder.join(shards::stem(shard)).with_extension(end).exists())
        };
        shards::listed(&self.folder).into_iter().any(has_work)
    }

    pub fn shards(&self, scenario: &Scenario) -> Result<Option<Shards>> {
        Shards::gather(&self.folder, scenario, &self.fingerprint)
    }

    /// Removes the work of an unsharded run, and of the shards that were merged.
    pub fn clear(&self, merged: Option<&Shards>) {
        let shards = merged.into_iter().flat_map(|shards| &shards.spent).map(|&shard| Some(shard));
        for stem in shards.chain([None]).map(Self::stem) {
            for extension in ["done", "open", "new"] {
                // What stays behind is harmless: it is used again only for the very same run.
                let _ = fs::remove_file(self.folder.join(&stem).with_extension(extension));
            }
        }
    }
}
