//! A scenario's saved work, in the folder that holds it.

use super::files::{self, WorkFiles, begun_shards};
use super::fingerprint::Fingerprint;
use super::hash;
use super::journal::Journal;
use super::shards::Shards;
use crate::Result;
use crate::engine::EngineChoice;
use crate::scenario::{Scenario, Version};
use crate::study::shard::Shard;
use std::path::{Path, PathBuf};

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
        Self {
            folder: folder.to_owned(),
            fingerprint: Fingerprint::new(scenario, engine),
            results: hash::of_results(scenario, engine, Version::CURRENT),
            second_release_results: hash::of_results(scenario, engine, Version::V0_2),
        }
    }

    /// The name of a run's or a shard's files, but for the extension.
    pub fn stem(shard: Option<Shard>) -> String {
        files::stem(shard)
    }

    /// The journal of a shard, or without one of an unsharded run.
    pub fn journal(&self, shard: Option<Shard>) -> Journal {
        Journal::open(&self.folder, shard, &self.fingerprint)
    }

    /// Whether any shard has saved work here.
    pub fn has_shards(&self) -> bool {
        let has_work = |shard| WorkFiles::new(&self.folder, Some(shard)).have_work();
        begun_shards(&self.folder).into_iter().any(has_work)
    }

    /// `None` if there is no shard at all. An error names each shard that is not ready.
    pub fn shards(&self, scenario: &Scenario) -> Result<Option<Shards>> {
        Shards::gather(&self.folder, scenario, &self.fingerprint)
    }

    /// Removes the work of an unsharded run, and of the shards that were merged.
    pub fn clear(&self, merged: Option<&Shards>) {
        if let Some(merged) = merged {
            for &shard in &merged.superseded {
                WorkFiles::new(&self.folder, Some(shard)).remove_all();
            }
        }
        WorkFiles::new(&self.folder, None).remove_all();
    }
}
