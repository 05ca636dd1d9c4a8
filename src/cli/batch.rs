//! The commands that work through a batch of scenarios: `run`, `solve`, `merge`, `fit` and `next`.

use super::account::{BatchAccount, print_in_full};
use super::args::{BatchOptions, RunOptions};
use super::console::Console;
use super::load;
use crate::job::Job;
use crate::monitor::Note;
use crate::output::{Lock, Sheet};
use crate::scenario::Command;
use crate::study::{CheckpointStore, Journal, Shard, Shards, Study, Verdict};
use crate::text::printable;
use crate::today::ListRequest;
use crate::{Error, Result, processor};

/// What `--verify` found.
pub(super) enum Verification {
    /// It passed, or was not asked for.
    NoFailure,
    /// Simulation and theory disagree, which has been printed.
    Failed,
}

pub(super) fn solve(options: &BatchOptions, console: &Console) -> Result<()> {
    let jobs = load_jobs(&Command::Run, options, console)?;
    let mut account = BatchAccount::new(options, jobs.len(), console);
    for job in &jobs {
        let _lock = lock(job, None, console)?;
        let summary =
            with_study(job, console, |study| job.write(Study { simulate: false, ..study }, None))?;
        account.add(job, &summary);
    }
    account.close();
    Ok(())
}

pub(super) fn fit(options: &BatchOptions, console: &Console) -> Result<()> {
    let jobs = load_jobs(&Command::Fit, options, console)?;
    write_sheets(&jobs, console, Job::fit)
}

pub(super) fn next(
    options: &BatchOptions,
    on: Option<&str>,
    skip: &[String],
    console: &Console,
) -> Result<()> {
    let jobs = load_jobs(&Command::Next(on.map(String::from)), options, console)?;
    let request = ListRequest { on, skip };
    write_sheets(&jobs, console, |job| job.next(request, &console.progress(job.scenario.name())))
}

/// Makes every sheet before it writes any, so that an error in one leaves all folders as they were.
fn write_sheets(
    jobs: &[Job],
    console: &Console,
    make_sheet: impl Fn(&Job) -> Result<Sheet>,
) -> Result<()> {
    let sheets: Vec<_> = jobs.iter().map(make_sheet).collect::<Result<_>>()?;
    for (job, sheet) in jobs.iter().zip(sheets) {
        let _lock = lock(job, None, console)?;
        sheet.write(&job.folder)?;
        // Without --quiet, they head the account.
        if console.is_quiet() {
            for alert in sheet.alerts() {
                console.note(job.scenario.name(), &alert);
            }
        }
        print_in_full(job, &sheet.blocks, sheet.notes, console);
    }
    Ok(())
}

pub(super) fn run(options: &RunOptions, console: &Console) -> Result<Verification> {
    let jobs = load_jobs_to_run(options, console)?;
    let mut account = BatchAccount::new(&options.batch, jobs.len(), console);
    let mut stores = Vec::new();
    for (index, job) in jobs.iter().enumerate() {
        let _lock = lock(job, None, console)?;
        let store = job.store(options.engine);
        let journal = store.journal(None);
        let write = |study: Study| job.write(study, Some(&store));
        let summary = with_saved_study(job, &journal, options, console, write)?;
        account.add(job, &summary);

        // The work is kept until the whole batch is done, so that a restart does not simulate it
        // again. That is only a convenience, so failing to keep it is no error.
        let is_last = index + 1 == jobs.len();
        if !is_last {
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
    for job in load_jobs_to_run(options, console)? {
        let _lock = lock(&job, Some(shard), console)?;
        let name = job.scenario.name();
        let store = job.store(options.engine);
        if job.folder.holds(&store.results) && !store.has_shards() {
            let note = Note::info("the results are already merged, so the shard is not run");
            console.note(name, &note);
            continue;
        }

        let journal = store.journal(Some(shard));
        with_saved_study(&job, &journal, options, console, |study| study.run_shard(shard))?;
        journal.keep_finished()?;
        console.print(&format!("{}: shard {shard} is finished", printable(name)));
    }
    Ok(())
}

pub(super) fn merge(options: &RunOptions, console: &Console) -> Result<Verification> {
    let jobs = load_jobs(&Command::Run, &options.batch, console)?;
    let survey = MergeSurvey::of(&jobs, options, console)?;

    let mut account = BatchAccount::new(&options.batch, survey.ready.len(), console);
    for ReadyToMerge { job, store, shards } in &survey.ready {
        let _lock = lock(job, None, console)?;
        let summary = with_study(job, console, |study| {
            job.write(Study { engine: options.engine, shards: Some(shards), ..study }, Some(store))
        })?;
        account.add(job, &summary);
    }

    for ReadyToMerge { job, store, shards } in &survey.ready {
        let _lock = lock(job, None, console)?;
        store.clear(Some(shards));
    }

    let verification = verify(&account.close(), options, console);
    Ok(if survey.has_earlier_failure { Verification::Failed } else { verification })
}

/// What `merge` finds in the folders of a batch, before it writes anything.
struct MergeSurvey<'a> {
    ready: Vec<ReadyToMerge<'a>>,
    /// Whether `--verify` fails on results that were merged before.
    has_earlier_failure: bool,
}

/// A job whose shards are all finished.
struct ReadyToMerge<'a> {
    job: &'a Job,
    store: CheckpointStore,
    shards: Shards,
}

impl<'a> MergeSurvey<'a> {
    /// Fails unless every job is either ready or merged already.
    fn of(jobs: &'a [Job], options: &RunOptions, console: &Console) -> Result<Self> {
        let already_merged = Note::info("the results are already merged");
        let mut survey = Self { ready: Vec::new(), has_earlier_failure: false };
        let mut errors = Vec::new();

        for job in jobs {
            let name = job.scenario.name();
            let store = job.store(options.engine);
            match store.shards(&job.scenario) {
                Ok(Some(shards)) => survey.ready.push(ReadyToMerge { job, store, shards }),
                _ if job.holds_results(&store) => {
                    console.note(name, &already_merged);
                    if options.verify && job.folder.disagrees() {
                        console.error(&format!(
                            "--verify failed. {name} disagreed with theory when it was merged; \
                             see summary.csv"
                        ));
                        survey.has_earlier_failure = true;
                    }
                }
                // The results of 0.1.0 record no verdict, so they cannot satisfy --verify.
                _ if job.folder.holds(&store.fingerprint.first_release) && !options.verify => {
                    console.note(name, &already_merged);
                }
                Ok(None) => errors.push(format!(
                    "cannot merge {name}: every shard is missing from {}; run them with `epilag \
                     run --shard I/N` and the same --out",
                    job.folder.path.display()
                )),
                Err(error) => errors.push(error.to_string()),
            }
        }

        if errors.is_empty() { Ok(survey) } else { Err(Error::input(errors.join("\n"))) }
    }
}

fn verify(verdict: &Verdict, options: &RunOptions, console: &Console) -> Verification {
    if !options.verify {
        return Verification::NoFailure;
    }
    if verdict.fails() {
        let rows: Vec<_> = verdict.disagreements().collect();
        console.error(&format!("--verify failed. {verdict} The worst:\n  {}", rows.join("\n  ")));
        return Verification::Failed;
    }

    // Without --quiet, the summary has said this.
    let is_incomplete = verdict.compared == 0 || verdict.has_unjudged_rows();
    if options.batch.quiet && is_incomplete {
        console.note("--verify", &Note::warning(verdict.to_string()));
    }
    Verification::NoFailure
}

/// Starts the threads, and loads the jobs of a command that simulates nothing.
fn load_jobs(command: &Command, options: &BatchOptions, console: &Console) -> Result<Vec<Job>> {
    start_threads(options)?;
    let scenarios = load::scenarios(command, &options.inputs, console)?;
    Job::all(command, scenarios, &options.out)
}

/// Starts the threads, and loads jobs that are to be simulated.
fn load_jobs_to_run(options: &RunOptions, console: &Console) -> Result<Vec<Job>> {
    start_threads(&options.batch)?;
    let scenarios = load::scenarios_to_run(options, console)?;
    Job::all(&Command::Run, scenarios, &options.batch.out)
}

fn start_threads(options: &BatchOptions) -> Result<()> {
    // A mistyped EPILAG_SIMD is refused here, as the engine would ignore it.
    processor::instruction_set()?;

    // To rayon, 0 means one for each core.
    let threads = options.threads.map_or(0, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    pool.build_global().map_err(|error| Error::run(format!("{error}; lower --threads")))
}

fn lock(job: &Job, shard: Option<Shard>, console: &Console) -> Result<Lock> {
    job.lock(shard, &console.progress(job.scenario.name()))
}

/// Gives `work` a study that shows its progress.
fn with_study<T>(job: &Job, console: &Console, work: impl FnOnce(Study) -> T) -> T {
    let monitor = &console.progress(job.scenario.name());
    work(Study { monitor, ..Study::new(&job.scenario) })
}

/// [`with_study`], saving to `journal` for as long as the work lasts.
fn with_saved_study<T>(
    job: &Job,
    journal: &Journal,
    options: &RunOptions,
    console: &Console,
    work: impl FnOnce(Study) -> T,
) -> T {
    with_study(job, console, |study| {
        let study = Study { engine: options.engine, journal: Some(journal), ..study };
        journal.saving(options.save_every, study.monitor, || work(study))
    })
}
