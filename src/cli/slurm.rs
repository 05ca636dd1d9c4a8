//! The script that submits a sharded run to Slurm.

use super::args::RunOptions;
use super::console::Console;
use super::load;
use crate::engine::EngineChoice;
use crate::job::Job;
use crate::scenario::Command;
use crate::{Error, Result, Scenario};
use std::path::Path;

/// By default Slurm allows array indices from 0 to 1,000. Further shards share a task.
const MOST_TASKS: u32 = 1_000;

pub(super) fn script(
    options: &RunOptions,
    shards: u32,
    throttle: Option<u32>,
    sbatch: &[String],
    program: Option<&Path>,
    console: &Console,
) -> Result<String> {
    let (batch, inputs) = (&options.batch, &options.batch.inputs);
    let scenarios = load::scenarios(&Command::Run, inputs, console)?;
    if !options.force {
        scenarios.iter().try_for_each(Scenario::refuse_endless)?;
    }
    Job::all(&Command::Run, scenarios, &batch.out)?;

    let mut arguments = vec![format!("--out={}", text(&batch.out)?)];
    arguments.extend(inputs.set.iter().map(|set| format!("--set={set}")));
    arguments.push(format!("--save-every={}", options.save_every.as_secs_f64()));
    let flags = [
        ("--engine=queue", options.engine == EngineChoice::Queue),
        ("--verify", options.verify),
        ("--force", options.force),
        ("--quiet", batch.quiet),
        ("--verbose", batch.verbose),
        ("--", true),
    ];
    arguments.extend(flags.into_iter().filter(|&(_, on)| on).map(|(flag, _)| flag.to_owned()));
    for scenario in &inputs.scenarios {
        arguments.push(text(scenario)?.to_owned());
    }
    let cpus = batch.threads.map(|threads| format!("--cpus-per-task={threads}"));
    let sbatch: String =
        cpus.iter().chain(sbatch).map(|option| format!(" {}", quoted(option))).collect();
    let arguments: Vec<_> = arguments.iter().map(|argument| quoted(argument)).collect();

    let lost = |error| Error::run(format!("cannot find this program or folder: {error}"));
    let program = program.map_or_else(std::env::current_exe, std::path::absolute).map_err(lost)?;
    let program = quoted(text(&program)?);
    let folder = quoted(text(&std::env::current_dir().map_err(lost)?)?);
    let (tasks, arguments) = (shards.min(MOST_TASKS), arguments.join(" "));
    let throttle = throttle.map_or(String::new(), |most| format!("%{most}"));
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

fn text(path: &Path) -> Result<&str> {
    let unusable = || Error::input(format!("{} is not UTF-8; rename it", path.display()));
    path.to_str().ok_or_else(unusable)
}

/// One word of a POSIX shell, whatever it holds.
fn quoted(word: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || "-_./=:,".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
