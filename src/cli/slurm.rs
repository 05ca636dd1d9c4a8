//! The script that submits a sharded run to Slurm.

use super::args::{RunOptions, SlurmOptions};
use super::console::Console;
use super::load;
use crate::engine::EngineChoice;
use crate::job::Job;
use crate::scenario::Command;
use crate::{Error, Result};
use std::io;
use std::path::Path;

/// By default Slurm allows array indices from 0 to 1,000. Further shards share a task.
const MAX_TASKS: u32 = 1_000;

/// `program` starts the program again, if this process's file does not.
pub(super) fn script(
    options: &SlurmOptions,
    program: Option<&Path>,
    console: &Console,
) -> Result<String> {
    check_before_submitting(&options.run, console)?;

    let arguments = run_arguments(&options.run)?;
    let sbatch = sbatch_options(options);
    let program = match program {
        Some(path) => std::path::absolute(path),
        None => std::env::current_exe(),
    };
    let program = quoted(utf8(&program.map_err(cannot_locate)?)?);
    let folder = quoted(utf8(&std::env::current_dir().map_err(cannot_locate)?)?);

    let shards = options.shards;
    let tasks = shards.min(MAX_TASKS);
    let throttle = options.throttle.map_or(String::new(), |most| format!("%{most}"));

    // The jobs' own text is fixed. Users' text reaches them only as arguments, quoted once.
    Ok(format!(
        r#"#!/bin/sh
# Submits an epilag run as {shards} shards in {tasks} array tasks, and the merge after them.
# Run it with sh. If a task is lost, run it again: finished work is not done twice.
set -eu
cd {folder}
set -- {program} {arguments}

array=$(sbatch --parsable --job-name=epilag{sbatch} --array=1-{tasks}{throttle} /dev/stdin "$@" <<'TASK'
#!/bin/sh
set -eu
program=$1
shift
shard=$SLURM_ARRAY_TASK_ID
while [ "$shard" -le {shards} ]; do
    "$program" run --shard="$shard/{shards}" --threads="${{SLURM_CPUS_PER_TASK:-${{SLURM_CPUS_ON_NODE:-1}}}}" "$@"
    shard=$((shard + {tasks}))
done
TASK
)
# With several clusters sbatch answers JOB;CLUSTER, and a job can wait only for one on its own.
cluster=
case $array in *\;*) cluster=${{array#*;}} ;; esac
array=${{array%%;*}}

merge=$(sbatch --parsable --job-name=epilag-merge{sbatch} --dependency="afterok:$array" \
    ${{cluster:+"--clusters=$cluster"}} --kill-on-invalid-dep=yes /dev/stdin "$@" <<'MERGE'
#!/bin/sh
set -eu
program=$1
shift
exec "$program" merge --threads="${{SLURM_CPUS_PER_TASK:-${{SLURM_CPUS_ON_NODE:-1}}}}" "$@"
MERGE
)
echo "Submitted the shards as job $array, and the merge as job ${{merge%%;*}}."
"#
    ))
}

/// Makes the checks that each shard would, so that a mistake does not wait in the queue.
fn check_before_submitting(options: &RunOptions, console: &Console) -> Result<()> {
    let scenarios = load::scenarios_to_run(options, console)?;
    Job::all(&Command::Run, scenarios, &options.batch.out)?;
    Ok(())
}

/// The arguments that the shards and the merge share, quoted for the shell.
fn run_arguments(options: &RunOptions) -> Result<String> {
    let batch = &options.batch;
    let mut arguments = vec![format!("--out={}", utf8(&batch.out)?)];
    arguments.extend(batch.inputs.set.iter().map(|set| format!("--set={set}")));
    arguments.push(format!("--save-every={}", options.save_every.as_secs_f64()));

    for (flag, is_given) in [
        ("--engine=queue", options.engine == EngineChoice::Queue),
        ("--verify", options.verify),
        ("--force", options.force),
        ("--quiet", batch.quiet),
        ("--verbose", batch.verbose),
    ] {
        if is_given {
            arguments.push(flag.into());
        }
    }

    arguments.push("--".into());
    for scenario in &batch.inputs.scenarios {
        arguments.push(utf8(scenario)?.into());
    }

    let words: Vec<_> = arguments.iter().map(|argument| quoted(argument)).collect();
    Ok(words.join(" "))
}

/// The user's options for sbatch, each quoted and after a space.
fn sbatch_options(options: &SlurmOptions) -> String {
    let cpus = options.run.batch.threads.map(|threads| format!("--cpus-per-task={threads}"));
    cpus.iter().chain(&options.sbatch).map(|option| format!(" {}", quoted(option))).collect()
}

fn cannot_locate(error: io::Error) -> Error {
    Error::run(format!("cannot find this program or folder: {error}"))
}

fn utf8(path: &Path) -> Result<&str> {
    path.to_str().ok_or_else(|| Error::input(format!("{} is not UTF-8; rename it", path.display())))
}

/// One word of a POSIX shell, whatever it holds.
fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./=:,".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
