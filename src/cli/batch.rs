//! The commands that work through a batch of scenarios: `run`, `solve`, `merge`, `fit` and `next`.

use super::account::{Account, show_in_full};
use super::args::{Batch, RunOptions};
use super::console::Console;
use super::{Outcome, load};
use crate::job::Job;
use crate::monitor::Note;
use crate::output::Lock;
use crate::scenario::{Command, Scenario};
use crate::study::{Journal, Shard, Study, Verdict};
use crate::text::printable;
use crate::{Error, Result};

fn jobs(
    command: &Command,
    batch: &Batch,
    refuse_endless: bool,
    console: &Console,
) -> Result<Vec<Job>> {
    // A mistyped EPILAG_SIMD is refused here, as the engine would pass over it.
    crate::processor::instruction_set()?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(batch.threads.map_or(0, usize::from));
    pool.build_global().map_err(|error| Error::run(format!("{error}; lower --threads")))?;
    let scenarios = load::scenarios(command, &batch.inputs, console)?;
    if refuse_endless {
        scenarios.iter().try_for_each(Scenario::refuse_endless)?;
    }
    Job::all(command, scenarios, &batch.out)
}

pub(super) fn solve(batch: &Batch, console: &Console) -> Result<()> {
    let jobs = jobs(&Command::Run, batch, false, console)?;
    let mut account = Account::new(batch, jobs.len(), console);
    for job in &jobs {
        let _lock = lock(job, None, console)?;
        let summary =
            study(job, None, console, |study| job.write(Study { simulate: false, ..study }, None))?;
        account.add(job, &summary);
    }
    account.close();
    Ok(())
}

/// `fit`, or `next`.
pub(super) fn sheets(command: &Command, batch: &Batch, console: &Console) -> Result<()> {
    let jobs = jobs(command, batch, false, console)?;
    let sheet = |job: &Job| match command {
        Command::Next(on) => job.next(on.as_deref(), &console.progress(job.scenario.name())),
        Command::Fit | Command::Run => job.fit(),
    };
    for (job, sheet) in jobs.iter().zip(jobs.iter().map(sheet).collect::<Result<Vec<_>>>()?) {
        let _lock = lock(job, None, console)?;
        sheet.write(&job.folder)?;
        show_in_full(job, &sheet.blocks, sheet.notes, console);
    }
    Ok(())
}

pub(super) fn run(options: &RunOptions, console: &Console) -> Result<Outcome> {
    let jobs = jobs(&Command::Run, &options.batch, !options.force, console)?;
    let mut account = Account::new(&options.batch, jobs.len(), console);
    let mut stores = Vec::new();
    for job in &jobs {
        let (_lock, store) = (lock(job, None, console)?, job.store(options.engine));
        let journal = store.journal(None);
        let summary =
            study(job, Some((&journal, options)), console, |study| job.write(study, Some(&store)))?;
        account.add(job, &summary);
        // Kept until the whole batch is done, so that a restart does not simulate this again.
        // It is only a convenience, so failing to keep it fails nothing.
        if stores.len() + 1 < jobs.len() {
            let _ = journal.keep_finished();
        }
        stores.push(store);
    }
    for (job, store) in jobs.iter().zip(stores) {
        let _lock = lock(job, None, console)?;
        store.clear(None);
    }
    Ok(verify(&account.close(), options, console))
}

pub(super) fn run_shard(options: &RunOptions, shard: Shard, console: &Console) -> Result<()> {
    for job in jobs(&Command::Run, &options.batch, !options.force, console)? {
        let _lock = lock(&job, Some(shard), console)?;
        let (store, name) = (job.store(options.engine), job.scenario.name());
        if job.folder.holds(&store.results) && !store.has_shards() {
            console
                .note(name, &Note::info("the results are already merged, so the shard is not run"));
            continue;
        }
        let journal = store.journal(Some(shard));
        study(&job, Some((&journal, options)), console, |study| study.run_shard(shard))?;
        journal.keep_finished()?;
        console.print(&format!("{}: shard {shard} is finished", printable(name)));
    }
    Ok(())
}

pub(super) fn merge(options: &RunOptions, console: &Console) -> Result<Outcome> {
    let jobs = jobs(&Command::Run, &options.batch, false, console)?;
    let (mut ready, mut faults, mut disagreed) = (Vec::new(), Vec::new(), false);
    for job in &jobs {
        let (store, name) = (job.store(options.engine), job.scenario.name());
        match store.shards(&job.scenario) {
            Ok(Some(shards)) => ready.push((job, store, shards)),
            _ if job.holds_results(&store) => {
                console.note(name, &Note::info("the results are already merged"));
                if options.verify && job.folder.disagrees() {
                    console.error(&format!(
                        "--verify failed. {name} disagreed with theory when it was merged; see \
                         summary.csv"
                    ));
                    disagreed = true;
                }
            }
            _ if job.folder.holds(&store.fingerprint.first_release) && !options.verify => {
                console.note(name, &Note::info("the results are already merged"))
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
    let mut account = Account::new(&options.batch, ready.len(), console);
    for (job, store, shards) in &ready {
        let _lock = lock(job, None, console)?;
        let (engine, shards) = (options.engine, Some(shards));
        let summary = study(job, None, console, |study| {
            job.write(Study { engine, shards, ..study }, Some(store))
        })?;
        account.add(job, &summary);
    }
    for (job, store, shards) in &ready {
        let _lock = lock(job, None, console)?;
        store.clear(Some(shards));
    }
    let outcome = verify(&account.close(), options, console);
    Ok(if disagreed { Outcome::Disagrees } else { outcome })
}

fn verify(verdict: &Verdict, options: &RunOptions, console: &Console) -> Outcome {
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

fn lock(job: &Job, shard: Option<Shard>, console: &Console) -> Result<Lock> {
    job.lock(shard, &console.progress(job.scenario.name()))
}

/// Gives `work` a study that shows its progress, and saves to the journal meanwhile if there is one.
fn study<T>(
    job: &Job,
    saving: Option<(&Journal, &RunOptions)>,
    console: &Console,
    work: impl FnOnce(Study) -> T,
) -> T {
    let monitor = &console.progress(job.scenario.name());
    let study = Study { monitor, ..Study::new(&job.scenario) };
    let Some((journal, options)) = saving else { return work(study) };
    let study = Study { engine: options.engine, journal: Some(journal), ..study };
    journal.saving(options.save_every, monitor, || work(study))
}
