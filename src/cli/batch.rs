//! The commands that work through a batch of scenarios: `run`, `solve`, `merge`, `fit` and `next`.

use super::args::{Batch, RunOptions};
use super::console::Console;
use super::show::show;
use super::{Outcome, load};
use crate::monitor::Note;
use crate::output::{Folder, Lock, Sheet, Summary, Writer};
use crate::scenario::{Command, Scenario};
use crate::study::{CheckpointStore, Journal, Shard, Study, Verdict};
use crate::text::printable;
use crate::{Error, Result};

/// One scenario of a batch, and where its results go.
struct Job<'a> {
    scenario: Scenario,
    folder: Folder,
    console: &'a Console,
}

fn jobs<'a>(
    command: &Command,
    batch: &Batch,
    refuse_endless: bool,
    console: &'a Console,
) -> Result<Vec<Job<'a>>> {
    // A mistyped EPILAG_SIMD is refused here, as the engine would pass over it.
    crate::engine::instruction_set()?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(batch.threads.map_or(0, usize::from));
    pool.build_global().map_err(|error| Error::run(format!("{error}; lower --threads")))?;
    let scenarios = load::scenarios(command, &batch.inputs, console)?;
    if refuse_endless {
        scenarios.iter().try_for_each(load::refuse_endless)?;
    }
    let folders = load::folders(command, &batch.out, &scenarios)?;
    let job = |(scenario, folder)| Job { scenario, folder, console };
    Ok(scenarios.into_iter().zip(folders).map(job).collect())
}

pub(super) fn solve(batch: &Batch, console: &Console) -> Result<()> {
    for job in jobs(&Command::Run, batch, false, console)? {
        let _lock = job.lock(None)?;
        job.show(job.study(None, |study| job.write(Study { simulate: false, ..study }, None))?);
    }
    Ok(())
}

/// `fit`, or `next`.
pub(super) fn sheets(command: &Command, batch: &Batch, console: &Console) -> Result<()> {
    let jobs = jobs(command, batch, false, console)?;
    let sheet =
        |job: &Job| Sheet::of(command, &job.scenario, &console.progress(job.scenario.name()));
    for (job, sheet) in jobs.iter().zip(jobs.iter().map(sheet).collect::<Result<Vec<_>>>()?) {
        let _lock = job.lock(None)?;
        sheet.write(&job.folder)?;
        show(console, &job.scenario, &sheet.blocks, sheet.notes, &job.folder.path);
    }
    Ok(())
}

pub(super) fn run(options: &RunOptions, console: &Console) -> Result<Outcome> {
    let jobs = jobs(&Command::Run, &options.batch, !options.force, console)?;
    let (mut verdict, mut stores) = (Verdict::default(), Vec::new());
    for job in &jobs {
        let (_lock, store) = (job.lock(None)?, job.store(options));
        let journal = store.journal(None);
        let summary =
            job.study(Some((&journal, options)), |study| job.write(study, Some(&store)))?;
        verdict.merge(&job.show(summary));
        // Kept until the whole batch is done, so that a restart does not simulate this again.
        // It is only a convenience, so failing to keep it fails nothing.
        if stores.len() + 1 < jobs.len() {
            let _ = journal.keep_finished();
        }
        stores.push(store);
    }
    for (job, store) in jobs.iter().zip(stores) {
        let _lock = job.lock(None)?;
        store.clear(None);
    }
    Ok(conclude(&verdict, options, jobs.len(), console))
}

pub(super) fn run_shard(options: &RunOptions, shard: Shard, console: &Console) -> Result<()> {
    for job in jobs(&Command::Run, &options.batch, !options.force, console)? {
        let _lock = job.lock(Some(shard))?;
        let store = job.store(options);
        if job.folder.holds(&store.results) && !store.has_shards() {
            job.tell("the results are already merged, so the shard is not run");
            continue;
        }
        let journal = store.journal(Some(shard));
        job.study(Some((&journal, options)), |study| study.run_shard(shard))?;
        journal.keep_finished()?;
        console.print(&format!("{}: shard {shard} is finished", printable(job.scenario.name())));
    }
    Ok(())
}

pub(super) fn merge(options: &RunOptions, console: &Console) -> Result<Outcome> {
    let jobs = jobs(&Command::Run, &options.batch, false, console)?;
    let (mut ready, mut faults, mut disagreed) = (Vec::new(), Vec::new(), false);
    for job in &jobs {
        let (store, name) = (job.store(options), job.scenario.name());
        match store.shards(&job.scenario) {
            Ok(Some(shards)) => ready.push((job, store, shards)),
            _ if job.folder.holds(&store.results) => {
                job.tell("the results are already merged");
                if options.verify && job.folder.disagrees() {
                    console.error(&format!("--verify failed. {name} disagreed with theory when it was merged; see summary.csv"));
                    disagreed = true;
                }
            }
            _ if job.folder.holds(&store.fingerprint.first_release) && !options.verify => {
                job.tell("the results are already merged")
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
    for (job, store, shards) in &ready {
        let _lock = job.lock(None)?;
        let (engine, shards) = (options.engine, Some(shards));
        let summary =
            job.study(None, |study| job.write(Study { engine, shards, ..study }, Some(store)))?;
        verdict.merge(&job.show(summary));
    }
    for (job, store, shards) in &ready {
        let _lock = job.lock(None)?;
        store.clear(Some(shards));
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
        console.note("--verify", &Note::warning(verdict.to_string()));
    }
    Outcome::Done
}

impl Job<'_> {
    fn lock(&self, shard: Option<Shard>) -> Result<Lock> {
        let waiting =
            format!("waiting for another epilag that uses {}", self.folder.path.display());
        self.folder.lock(&CheckpointStore::stem(shard), || {
            self.console.note(self.scenario.name(), &Note::warning(&waiting))
        })
    }

    fn store(&self, options: &RunOptions) -> CheckpointStore {
        CheckpointStore::new(&self.folder.work(), &self.scenario, options.engine)
    }

    /// Gives `work` a study that shows its progress, and saves to `journal` meanwhile if it has one.
    fn study<T>(
        &self,
        saving: Option<(&Journal, &RunOptions)>,
        work: impl FnOnce(Study) -> T,
    ) -> T {
        let monitor = &self.console.progress(self.scenario.name());
        let study = Study { monitor, ..Study::new(&self.scenario) };
        let Some((journal, options)) = saving else { return work(study) };
        let study = Study { engine: options.engine, journal: Some(journal), ..study };
        journal.saving(options.save_every, monitor, || work(study))
    }

    fn write(&self, study: Study, store: Option<&CheckpointStore>) -> Result<Summary> {
        let mut writer =
            Writer::new(&self.scenario, &self.folder, store.map(|store| store.results.as_str()))?;
        study.each_window(|results| writer.add(&results))?;
        writer.commit()
    }

    fn show(&self, summary: Summary) -> Verdict {
        let blocks: Vec<_> =
            [summary.answer(&self.scenario), summary.plan(&self.scenario), summary.check()]
                .into_iter()
                .flatten()
                .collect();
        show(self.console, &self.scenario, &blocks, summary.notes(), &self.folder.path);
        summary.verdict.unwrap_or_default()
    }

    fn tell(&self, text: &str) {
        self.console.note(self.scenario.name(), &Note::info(text));
    }
}
