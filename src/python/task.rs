//! One call from Python, as the command of the same name would carry it out.

use super::monitor::PythonMonitor;
use super::policy::PythonPolicy;
use crate::engine::EngineChoice;
use crate::job::Job;
use crate::monitor::{Monitor, Note};
use crate::output::{Sheet, Summary, TextBlock, plain_text};
use crate::scenario::{Command, Scenario};
use crate::study::{PolicySource, Study};
use crate::today::ListRequest;
use crate::{Error, Result, processor};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

const SAVE_EVERY: Duration = Duration::from_secs(2);

/// The fields of `Task` in `_calls.py`.
#[derive(FromPyObject)]
pub(super) struct Task {
    /// "run", "solve", "fit" or "next".
    command: String,
    path: PathBuf,
    /// The scenario, if it is not in a file. `path` is then only its name.
    text: Option<String>,
    overrides: Vec<String>,
    /// The day of the list.
    on: Option<String>,
    /// The ids of those who are left off its samples.
    skip: Vec<String>,
    out: PathBuf,
    /// Whether `out` is the user's, so that work is worth saving there.
    is_kept: bool,
    /// 0 means one for each core.
    threads: usize,
    force: bool,
    /// Each is a name and a function.
    policy: Option<(String, Py<PyAny>)>,
    list_policy: Option<(String, Py<PyAny>)>,
}

/// Where the results are, and what they come to. Python gets it as a dict.
#[derive(IntoPyObject)]
pub(super) struct Written {
    folder: PathBuf,
    files: Vec<String>,
    answer: String,
    /// What the command would print.
    account: String,
}

impl Task {
    /// Carries out the task on a thread pool of its own.
    pub fn execute(self, monitor: &Arc<PythonMonitor>) -> Result<Written> {
        // A mistyped EPILAG_SIMD is refused here, as the engine would ignore it.
        processor::instruction_set()?;

        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool = pool.map_err(|error| Error::run(format!("{error}; ask for fewer threads")))?;
        pool.install(|| self.load_and_write(monitor))
    }

    fn load_and_write(self, monitor: &Arc<PythonMonitor>) -> Result<Written> {
        let command = match self.command.as_str() {
            "fit" => Command::Fit,
            "next" => Command::Next(self.on.clone()),
            _ => Command::Run,
        };
        let job = self.load_job(&command, monitor)?;
        let _lock = job.lock(None, monitor.as_ref())?;

        match command {
            Command::Fit => write_sheet(&job, job.fit()?, monitor),
            Command::Next(on) => {
                let request = ListRequest { on: on.as_deref(), skip: &self.skip };
                let sheet = job.next(request, monitor.as_ref())?;
                write_sheet(&job, sheet, monitor)
            }
            Command::Run => {
                let summary = self.write_study(&job, monitor)?;
                pass_on(&summary.notes(&job.scenario).collect::<Vec<_>>(), monitor);
                Ok(Written::new(&job, &summary.account(&job.scenario), summary.files))
            }
        }
    }

    fn simulates(&self) -> bool {
        self.command == "run"
    }

    fn load_job(&self, command: &Command, monitor: &PythonMonitor) -> Result<Job> {
        let scenario = match &self.text {
            Some(text) => {
                let name = self.path.to_string_lossy();
                Scenario::parse_for(command, &name, text, &self.overrides, monitor)?
            }
            None => Scenario::load_for(command, &self.path, &self.overrides, monitor)?,
        };
        pass_on(scenario.notes(), monitor);
        if self.simulates() && !self.force {
            scenario.refuse_endless()?;
        }

        let mut jobs = Job::all(command, vec![scenario], &self.out)?;
        Ok(jobs.remove(0))
    }

    /// `run` or `solve`.
    fn write_study(self, job: &Job, monitor: &Arc<PythonMonitor>) -> Result<Summary> {
        let simulate = self.simulates();
        let as_policy =
            |(name, function)| PythonPolicy { name, function, monitor: monitor.clone() };
        let rate_policy = self.policy.map(as_policy);
        let list_policy = self.list_policy.map(as_policy);
        let policy = match (list_policy, &rate_policy) {
            (Some(lists), _) => PolicySource::Lists(Arc::new(lists)),
            (None, Some(rates)) => PolicySource::Rates(rates),
            (None, None) => PolicySource::Scenarios,
        };

        // Saved work is identified by its scenario, which says nothing of a Python function.
        let saves_work = simulate && self.is_kept && matches!(policy, PolicySource::Scenarios);
        let monitor = monitor.as_ref();
        let study = Study { policy, simulate, monitor, ..Study::new(&job.scenario) };
        if !saves_work {
            return job.write(study, None);
        }

        let store = job.store(EngineChoice::Auto);
        let journal = store.journal(None);
        let study = Study { journal: Some(&journal), ..study };
        let summary = journal.saving(SAVE_EVERY, monitor, || job.write(study, Some(&store)))?;
        store.clear(None);
        Ok(summary)
    }
}

fn write_sheet(job: &Job, sheet: Sheet, monitor: &PythonMonitor) -> Result<Written> {
    let files = sheet.write(&job.folder)?;
    pass_on(&sheet.alerts().collect::<Vec<_>>(), monitor);
    pass_on(&sheet.notes, monitor);
    Ok(Written::new(job, &sheet.blocks, files))
}

fn pass_on(notes: &[Note], monitor: &PythonMonitor) {
    for note in notes {
        monitor.note(note);
    }
}

impl Written {
    fn new(job: &Job, blocks: &[TextBlock], files: Vec<String>) -> Self {
        let mut answers = Vec::new();
        for block in blocks {
            if let TextBlock::Alert(text) | TextBlock::Answer(text) = block {
                answers.push(text.as_str());
            }
        }

        Self {
            folder: job.folder.path.clone(),
            files,
            answer: answers.join("\n"),
            account: plain_text(&job.scenario, blocks),
        }
    }
}
