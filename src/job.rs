//! One scenario with the folder for its results: what the program and the Python package share.

use crate::Result;
use crate::engine::EngineChoice;
use crate::monitor::{Monitor, Note};
use crate::output::{Folder, Lock, Summary, Writer, file_names};
use crate::scenario::{Command, Scenario};
use crate::study::{CheckpointStore, Shard, Study};
use std::path::Path;

pub(crate) struct Job {
    pub scenario: Scenario,
    pub folder: Folder,
}

impl Job {
    /// Gives each scenario a folder in `out`. No input of any of them may be overwritten.
    pub fn all(command: &Command, scenarios: Vec<Scenario>, out: &Path) -> Result<Vec<Self>> {
        let inputs = scenarios.iter().flat_map(Scenario::inputs);
        let inputs: Vec<_> = inputs.filter_map(|input| input.path.canonicalize().ok()).collect();
        let job = |scenario: Scenario| {
            let names = file_names(command, &scenario);
            Ok(Self { folder: Folder::new(out.join(scenario.name()), &names, &inputs)?, scenario })
        };
        scenarios.into_iter().map(job).collect()
    }

    pub fn lock(&self, shard: Option<Shard>, monitor: &dyn Monitor) -> Result<Lock> {
        let waiting =
            format!("waiting for another epilag that uses {}", self.folder.path.display());
        self.folder.lock(&CheckpointStore::stem(shard), || monitor.note(&Note::warning(&waiting)))
    }

    pub fn store(&self, engine: EngineChoice) -> CheckpointStore {
        CheckpointStore::new(&self.folder.work(), &self.scenario, engine)
    }

    /// Whether the folder holds the whole results of this run, with their verdict.
    pub fn holds_results(&self, store: &CheckpointStore) -> bool {
        self.folder.holds(&store.results) || self.folder.holds(&store.second_release_results)
    }

    /// Carries out a study, and writes its results. With a `store` they are marked as its own.
    pub fn write(&self, study: Study, store: Option<&CheckpointStore>) -> Result<Summary> {
        let fingerprint = store.map(|store| store.results.as_str());
        let mut writer = Writer::new(&self.scenario, &self.folder, fingerprint)?;
        study.each_window(|results| writer.add(&results))?;
        writer.commit()
    }
}
