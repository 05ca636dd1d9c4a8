//! What the terminal says of a batch of studies, as each one ends and when all have.

use super::args::BatchOptions;
use super::console::Console;
use crate::job::Job;
use crate::monitor::{Note, Severity};
use crate::output::{IndexPage, IndexUpdate, Summary, TextBlock, brief_text, plain_text};
use crate::scenario::Scenario;
use crate::study::Verdict;
use crate::text::printable;
use std::path::{Path, PathBuf};

pub(super) struct BatchAccount<'a> {
    console: &'a Console,
    out: &'a Path,
    scenario_count: usize,
    /// Whether each scenario gets only its conclusion.
    is_brief: bool,
    index: IndexPage,
    /// The whole batch is judged at once, so that its size does not raise the chance of a false
    /// alarm. `None` while nothing was simulated.
    verdict: Option<Verdict>,
}

impl<'a> BatchAccount<'a> {
    pub fn new(options: &'a BatchOptions, scenario_count: usize, console: &'a Console) -> Self {
        Self {
            console,
            out: &options.out,
            scenario_count,
            is_brief: scenario_count > 1 && !options.verbose,
            index: IndexPage::default(),
            verdict: None,
        }
    }

    /// Prints one scenario's results.
    pub fn add(&mut self, job: &Job, summary: &Summary) {
        let scenario = &job.scenario;
        if self.is_brief {
            print_in_brief(scenario, summary, self.console);
        } else {
            print_in_full(job, &summary.account(scenario), summary.notes(scenario), self.console);
        }

        self.index.add(scenario, summary);
        if let Some(verdict) = &summary.verdict {
            self.verdict.get_or_insert_default().merge(verdict);
        }
    }

    /// Writes the index, and returns the verdict on the batch.
    pub fn close(self) -> Verdict {
        let Self { console, out, scenario_count, is_brief, index, verdict } = self;
        if is_brief {
            console.print("\n");
        }
        if scenario_count > 1
            && let Some(verdict) = &verdict
        {
            console.print(&format!("All {scenario_count} scenarios together: {verdict}"));
        }

        let index_path = write_index(index, out, console);
        if scenario_count > 1 {
            let mut last_line = match index_path {
                Some(path) => format!("{} links the reports.", printable_path(&path)),
                None => format!("Results are in {}.", printable_path(out)),
            };
            if is_brief {
                last_line += " --verbose prints tables and notes too.";
            }
            console.print(&last_line);
        }

        verdict.unwrap_or_default()
    }
}

/// Returns its path if it was written. The results are whole already, so a fault is only a warning.
fn write_index(index: IndexPage, out: &Path, console: &Console) -> Option<PathBuf> {
    match index.write(out) {
        Ok(IndexUpdate::Written(path)) => return Some(path),
        Ok(IndexUpdate::NotNeeded) => {}
        Ok(IndexUpdate::NameTaken(note)) => console.note("index", &note),
        Err(error) => console.note("index", &Note::warning(error.to_string())),
    }
    None
}

fn print_in_brief(scenario: &Scenario, summary: &Summary, console: &Console) {
    console.print(&brief_text(scenario, &summary.conclusion(scenario)));
    for note in summary.notes(scenario) {
        // The report has the other notes.
        if note.severity == Severity::Warning || !summary.has_report() {
            console.note(scenario.name(), &note);
        }
    }
}

pub(super) fn print_in_full(
    job: &Job,
    blocks: &[TextBlock],
    notes: impl IntoIterator<Item = Note>,
    console: &Console,
) {
    let account = plain_text(&job.scenario, blocks);
    let folder = printable_path(&job.folder.path);
    console.print(&format!("{account}Results are in {folder}\n\n"));

    for note in notes {
        console.note(job.scenario.name(), &note);
    }
}

fn printable_path(path: &Path) -> String {
    printable(&path.to_string_lossy())
}
