//! What the terminal says of a batch of studies, as each one ends and when all have.

use super::args::Batch;
use super::console::Console;
use crate::job::Job;
use crate::monitor::{Note, Severity};
use crate::output::{Block, Index, IndexUpdate, Summary, brief_text, plain_text};
use crate::study::Verdict;
use crate::text::printable;
use std::path::Path;

pub(super) struct Account<'a> {
    console: &'a Console,
    out: &'a Path,
    scenarios: usize,
    /// Whether each scenario gets only its conclusion.
    is_brief: bool,
    index: Index,
    /// The whole batch is judged at once, so that its size does not raise the chance of a false
    /// alarm. `None` while nothing was simulated.
    verdict: Option<Verdict>,
}

impl<'a> Account<'a> {
    pub fn new(batch: &'a Batch, scenarios: usize, console: &'a Console) -> Self {
        Self {
            console,
            out: &batch.out,
            scenarios,
            is_brief: scenarios > 1 && !batch.verbose,
            index: Index::default(),
            verdict: None,
        }
    }

    pub fn add(&mut self, job: &Job, summary: &Summary) {
        let scenario = &job.scenario;
        if self.is_brief {
            self.console.print(&brief_text(scenario, &summary.conclusion(scenario)));
            // The report has the other notes.
            let is_told = |note: &Note| note.severity == Severity::Warning || !summary.has_report();
            for note in summary.notes().filter(is_told) {
                self.console.note(scenario.name(), &note);
            }
        } else {
            show_in_full(job, &summary.account(scenario), summary.notes(), self.console);
        }
        self.index.add(scenario, summary);
        if let Some(verdict) = &summary.verdict {
            self.verdict.get_or_insert_default().merge(verdict);
        }
    }

    /// Writes the index, and gives the verdict on the batch.
    pub fn close(self) -> Verdict {
        let Self { console, out, scenarios, is_brief, index, verdict } = self;
        if is_brief {
            console.print("\n");
        }
        if let Some(verdict) = verdict.as_ref().filter(|_| scenarios > 1) {
            console.print(&format!("All {scenarios} scenarios together: {verdict}"));
        }
        let shown = |path: &Path| printable(&path.to_string_lossy());
        // The results are whole by now, so a fault in the index fails nothing.
        let mut results = format!("Results are in {}.", shown(out));
        match index.write(out) {
            Ok(IndexUpdate::Written(path)) => {
                results = format!("{} links the reports.", shown(&path))
            }
            Ok(IndexUpdate::NotNeeded) => {}
            Ok(IndexUpdate::NameTaken(note)) => console.note("index", &note),
            Err(error) => console.note("index", &Note::warning(error.to_string())),
        }
        if scenarios > 1 {
            let more = if is_brief { " --verbose prints tables and notes too." } else { "" };
            console.print(&(results + more));
        }
        verdict.unwrap_or_default()
    }
}

pub(super) fn show_in_full(
    job: &Job,
    blocks: &[Block],
    notes: impl IntoIterator<Item = Note>,
    console: &Console,
) {
    let folder = printable(&job.folder.path.to_string_lossy());
    console.print(&format!("{}Results are in {folder}\n\n", plain_text(&job.scenario, blocks)));
    notes.into_iter().for_each(|note| console.note(job.scenario.name(), &note));
}
