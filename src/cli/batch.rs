//! The commands that work through a batch of scenarios: `run`, `solve` and `merge`.

use super::args::{Batch, RunOptions};
use super::console::Console;
use super::show::show;
use super::{Outcome, load};
use crate::output::{Folder, Lock, Writer};
use crate::scenario::Scenario;
use crate::study::{Journal, Shard, Shelf, Study, Verdict};
use crate::text::printable;
use crate::{Error, Result};

/// One scenario of a batch, and where its results go.
struct Job<'a> {
    scenario: Scenario,
    folder: Folder,
    console: &'a Console,
}

fn jobs<'a>(batch: &Batch, refuse_endless: bool, console: &'a Console) -> Result<Vec<Job<'a>>> {
    // A mistyped EPILAG_SIMD is refused here, as the engine would pass over it.
    crate::engine::instruction_set()?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(batch.threads.map_or(0, usize::from));
    pool.build_global().map_err(|error| Error::run(format!("{error}; lower --threads")))?;
    let scenarios = load::scenarios(&batch.inputs, console)?;
    if refuse_endless {
        scenarios.iter().try_for_each(load::refuse_endless)?;
    }
    let folders = load::folders(&batch.out, &scenarios)?;
    let job = |(scenario, folder)| Job { scenario, folder, console };
    Ok(scenarios.into_iter().zip(folders).map(job).collect())
}

pub(super) fn solve(batch: &Batch, console: &Console) -> Result<()> {
    for job in jobs(batch, false, console)? {
        let _lock = job.lock(None)?;
        job.write(Study { simulate: false, ..job.study() }, None)?;
    }
    Ok(())
}

pub(super) fn run(options: &RunOptions, console: &Console) -> Result<Outcome> {
    let jobs = jobs(&options.batch, !options.force, console)?;
    let (mut verdict, mut shelves) = (Verdict::default(), Vec::new());
    for job in &jobs {
        let (_lock, shelf) = (job.lock(None)?, job.shelf(options));
        let journal = shelf.journal(None);
        verdict.merge(&job.saving(&journal, options, |study| job.write(study, Some(&shelf)))?);
        // Kept until the whole batch is done, so that a restart does not simulate this again.
        // It is only a convenience, so failing to keep it fails nothing.
        if shelves.len() + 1 < jobs.len() {
            let _ = journal.keep_finished();
        }
        shelves.push(shelf);
    }
    for (job, shelf) in jobs.iter().zip(shelves) {
        let _lock = job.lock(None)?;
        shelf.clear(None);
    }
    Ok(conclude(&verdict, options, jobs.len(), console))
}

pub(super) fn run_shard(options: &RunOptions, shard: Shard, console: &Console) -> Result<()> {
    for job in jobs(&options.batch, !options.force, console)? {
        let _lock = job.lock(Some(shard))?;
        let shelf = job.shelf(options);
        if job.folder.holds(&shelf.results) && !shelf.has_shards() {
            console.note(
                job.scenario.name(),
                "the results are already merged, so the shard is not run",
            );
            continue;
        }
        let journal = shelf.journal(Some(shard));
        job.saving(&journal, options, |study| study.run_shard(shard))?;
        journal.keep_finished()?;
        console.print(&format!("{}: shard {shard} is finished", printable(job.scenario.name())));
    }
    Ok(())
}

pub(super) fn merge(options: &RunOptions, console: &Console) -> Result<Outcome> {
    let jobs = jobs(&options.batch, false, console)?;
    let (mut ready, mut faults, mut disagreed) = (Vec::new(), Vec::new(), false);
    for job in &jobs {
        let (shelf, name) = (job.shelf(options), job.scenario.name());
        match shelf.shards(&job.scenario) {
            Ok(Some(shards)) => ready.push((job, shelf, shards)),
            _ if job.folder.holds(&shelf.results) => {
                console.note(name, "the results are already merged");
                if options.verify && job.folder.disagrees() {
                    console.error(&format!("--verify failed. {name} disagreed with theory when it was merged; see summary.csv"));
                    disagreed = true;
                }
            }
            _ if job.folder.holds(&shelf.fingerprint.first_release) && !options.verify => {
                console.note(name, "the results are already merged")
            }
            Ok(None) => faults.push(format!(
                "cannot merge {name}: every shard is missing from {}; run them with `epilag run \
                 --shard I/N` and the same --out",
                job.folder.path.display()
            )),
            Err(error) => faults.push(error.to_string()),
        }
    }
    if !faults.is_empty() {
        return Err(Error::input(faults.join("\n")));
    }
    let mut verdict = Verdict::default();
    for (job, shelf, shards) in &ready {
        let _lock = job.lock(None)?;
        let study = Study { engine: options.engine, shards: Some(shards), ..job.study() };
        verdict.merge(&job.write(study, Some(shelf))?);
    }
    for (job, shelf, shards) in &ready {
        let _lock = job.lock(None)?;
        shelf.clear(Some(shards));
    }
    let outcome = conclude(&verdict, options, ready.len(), console);
    Ok(if disagreed { Outcome::Disagrees } else { outcome })
}

/// Judges a whole batch at once, so that its size does not raise the chance of a false alarm.
fn conclude(
    verdict: &Verdict,
    options: &RunOptions,
    scenarios: usize,
    console: &Console,
) -> Outcome {
    if scenarios > 1 {
        console.print(&format!("All {scenarios} scenarios together: {verdict}"));
    }
    if options.verify && verdict.fails() {
        let rows: Vec<_> = verdict.disagreements().collect();
        console.error(&format!("--verify failed. {verdict} The worst:\n  {}", rows.join("\n  ")));
        return Outcome::Disagrees;
    }
    // Without --quiet, the summary has said it.
    if options.verify && options.batch.quiet && (verdict.compared == 0 || verdict.too_few > 0) {
        console.warn("--verify", &verdict.to_string());
    }
    Outcome::Done
}

impl Job<'_> {
    fn lock(&self, shard: Option<Shard>) -> Result<Lock> {
        let waiting =
            format!("waiting for another epilag that uses {}", self.folder.path.display());
        self.folder.lock(&Shelf::stem(shard), || self.console.warn(self.scenario.name(), &waiting))
    }

    fn shelf(&self, options: &RunOptions) -> Shelf {
        Shelf::new(&self.folder.work(), &self.scenario, options.engine)
    }

    fn study(&self) -> Study<'_> {
        Study { bar: self.console.bar(self.scenario.name()), ..Study::new(&self.scenario) }
    }

    /// Gives `work` a study that resumes from `journal`, and saves to it meanwhile.
    fn saving<T>(
        &self,
        journal: &Journal,
        options: &RunOptions,
        work: impl FnOnce(Study) -> T,
    ) -> T {
        let name = self.scenario.name();
        journal.notes.iter().for_each(|note| self.console.note(name, note));
        let study = Study { engine: options.engine, journal: Some(journal), ..self.study() };
        let bar = study.bar.clone();
        let warn =
            |error| bar.suspend(|| self.console.warn(name, &format!("work is not saved: {error}")));
        journal.saving(options.save_every, warn, || work(study))
    }

    /// Runs a study into the folder, and prints its summary.
    fn write(&self, study: Study, shelf: Option<&Shelf>) -> Result<Verdict> {
        let fingerprint = shelf.map(|shelf| shelf.results.as_str());
        let mut writer = Writer::new(&self.scenario, &self.folder, fingerprint)?;
        study.each_window(|results| writer.add(&results))?;
        let summary = writer.commit()?;
        study.bar.finish_and_clear();
        show(self.console, &self.scenario, &summary, &self.folder.path);
        Ok(summary.verdict.unwrap_or_default())
    }
}
