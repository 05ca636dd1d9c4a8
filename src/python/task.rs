//! One call from Python, as the command of the same name would carry it out.

use super::policies::Function;
use super::watch::Watch;
use crate::engine::EngineChoice;
use crate::job::Job;
use crate::monitor::Monitor;
use crate::output::{Block, Summary, plain_text};
use crate::scenario::{Command, Scenario};
use crate::study::{PolicySource, Study};
use crate::{Error, Result};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

const SAVE_EVERY: Duration = Duration::from_secs(2);

/// The fields of `Task` in `_calls.py`.
#[derive(FromPyObject)]
pub(super) struct Task {
    command: String,
    path: PathBuf,
    /// The scenario, if it is not in a file. `path` is then only its name.
    text: Option<String>,
    overrides: Vec<String>,
    on: Option<String>,
    out: PathBuf,
    /// Whether `out` is the user's, so that work is worth saving there.
    is_kept: bool,
    threads: usize,
    force: bool,
    policy: Option<(String, Py<PyAny>)>,
    list_policy: Option<(String, Py<PyAny>)>,
}

/// Where the results are, and what they come to.
#[derive(IntoPyObject)]
pub(super) struct Written {
    folder: PathBuf,
    files: Vec<String>,
    answer: String,
    account: String,
}

impl Task {
    pub fn carry_out(self, watch: &Arc<Watch>) -> Result<Written> {
        crate::processor::instruction_set()?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool = pool.map_err(|error| Error::run(format!("{error}; ask for fewer threads")))?;
        pool.install(|| self.write(watch))
    }

    fn write(self, watch: &Arc<Watch>) -> Result<Written> {
        let command = match self.command.as_str() {
            "fit" => Command::Fit,
            "next" => Command::Next(self.on.clone()),

            _ => Command::Run,
        };
        let scenario = match &self.text {
            Some(text) => {
                Scenario::parse_for(&command, &self.path.to_string_lossy(), text, &self.overrides)
            }
            None => Scenario::load_for(&command, &self.path, &self.overrides),
        }?;
        scenario.notes().iter().for_each(|note| watch.note(note));
        if self.command == "run" && !self.force {
            scenario.refuse_endless()?;
        }
        let job = Job::all(&command, vec![scenario], &self.out)?.remove(0);
        let _lock = job.lock(None, &**watch)?;
        let (blocks, notes, files) = if let Command::Fit | Command::Next(_) = command {
            let sheet = match &command {
                Command::Next(on) => job.next(on.as_deref(), &**watch)?,
                _ => job.fit()?,
            };
            let files = sheet.write(&job.folder)?;
            (sheet.blocks, sheet.notes, files)
        } else {
            let summary = self.study(&job, watch)?;
            (summary.account(&job.scenario), summary.notes().collect(), summary.files)
        };
        notes.iter().for_each(|note| watch.note(note));
        let answers = blocks.iter().filter_map(|block| match block {
            Block::Answer(text) => Some(text.as_str()),
            _ => None,
        });
        Ok(Written {
            answer: Vec::from_iter(answers).join("\n"),
            account: plain_text(&job.scenario, &blocks),
            folder: job.folder.path,
            files,
        })
    }

    fn study(self, job: &Job, watch: &Arc<Watch>) -> Result<Summary> {
        let function = |(name, call)| Function { name, call, watch: watch.clone() };
        let rates = self.policy.map(function);
        let policy = match (self.list_policy, &rates) {
            (Some(lists), _) => PolicySource::Lists(Arc::new(function(lists))),
            (None, Some(rates)) => PolicySource::Rates(rates),
            (None, None) => PolicySource::Scenarios,
        };
        // Saved work is known by its scenario, which says nothing of a function.
        let is_saved = self.is_kept && matches!(policy, PolicySource::Scenarios);
        let (simulate, monitor) = (self.command == "run", &**watch);
        let study = Study { policy, simulate, monitor, ..Study::new(&job.scenario) };
        if !(is_saved && simulate) {
            return job.write(study, None);
        }
        let store = job.store(EngineChoice::Auto);
        let journal = store.journal(None);
        let work = || job.write(Study { journal: Some(&journal), ..study }, Some(&store));
        let summary = journal.saving(SAVE_EVERY, monitor, work)?;
        store.clear(None);
        Ok(summary)
    }
}
