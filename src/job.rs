//! One scenario with the folder for its results: what the program and the Python package share.
//!
//! A job runs a stage, and hands the stage's data to `output`.

use crate::engine::EngineChoice;
use crate::monitor::{Monitor, Note};
use crate::output::{self, Folder, Lock, Sheet, Summary, Writer};
use crate::scenario::{Command, Point, Scenario};
use crate::study::{CheckpointStore, Shard, Study};
use crate::today::{ListRequest, today};
use crate::{Error, Result};
use std::path::Path;

pub(crate) struct Job {
    pub scenario: Scenario,
    pub folder: Folder,
}

impl Job {
    /// Gives each scenario a folder in `out`. No input of any of them may be overwritten.
    pub fn all(command: &Command, scenarios: Vec<Scenario>, out: &Path) -> Result<Vec<Self>> {
        let inputs = scenarios.iter().flat_map(Scenario::inputs);
        let input_paths: Vec<_> =
            inputs.filter_map(|input| input.path.canonicalize().ok()).collect();

        let mut jobs = Vec::new();
        for scenario in scenarios {
            let file_names = match command {
                Command::Run => output::study_file_names(&scenario),
                Command::Fit | Command::Next(_) => {
                    [output::fit_file_names(), output::next_file_names()].concat()
                }
            };
            let folder = Folder::new(out.join(scenario.name()), &file_names, &input_paths)?;
            jobs.push(Self { scenario, folder });
        }
        Ok(jobs)
    }

    /// Takes the lock of one shard, or with `None` that of the results.
    pub fn lock(&self, shard: Option<Shard>, monitor: &dyn Monitor) -> Result<Lock> {
        let path = self.folder.path.display();
        let waiting = Note::warning(format!("waiting for another epilag that uses {path}"));
        self.folder.lock(&CheckpointStore::stem(shard), || monitor.note(&waiting))
    }

    pub fn store(&self, engine: EngineChoice) -> CheckpointStore {
        CheckpointStore::new(&self.folder.work(), &self.scenario, engine)
    }

    /// Whether the folder holds the whole results of this run, with their verdict.
    pub fn holds_results(&self, store: &CheckpointStore) -> bool {
        self.folder.holds(&store.results) || self.folder.holds(&store.second_release_results)
    }

    /// Carries out a study, and writes its results. With a `store` they get its fingerprint.
    pub fn write(&self, study: Study, store: Option<&CheckpointStore>) -> Result<Summary> {
        let fingerprint = store.map(|store| store.results.as_str());
        let mut writer = Writer::new(&self.scenario, &self.folder, fingerprint)?;
        study.each_window(|results| writer.add(&results))?;
        writer.commit()
    }

    /// Presents the fits that were made when the scenario was loaded. It writes nothing.
    pub fn fit(&self) -> Result<Sheet> {
        let points: Vec<_> = self.points().collect();
        output::fit_sheet(&self.scenario, &points).ok_or_else(|| {
            Error::input(format!(
                "{} has nothing to fit; name its [records], and set a value such as \
                 infection_rate = \"fit\"",
                self.scenario.name()
            ))
        })
    }

    /// Replays each point's records, and presents its list. It writes nothing.
    ///
    /// A plan of rates gives no list, which is an error only if no point gives one.
    pub fn next(&self, request: ListRequest, monitor: &dyn Monitor) -> Result<Sheet> {
        let gives_list = |point: &Point| point.policy.kind.chooser().is_some();
        let has_no_list = !self.points().any(|point| gives_list(&point));
        let points = self.points().filter(|point| has_no_list || gives_list(point));
        let lists: Vec<_> =
            points.map(|point| today(point, request, monitor)).collect::<Result<_>>()?;
        Ok(output::next_sheet(&self.scenario, &lists))
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        (0..self.scenario.point_count()).map(|index| self.scenario.point(index))
    }
}
