//! Kills, shards and Slurm scripts all end in the bytes of one unbroken run.
#![cfg(unix)]

use crate::support::{Sandbox, cases, finish};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const STUDY: &str = "
    [population]
    groups = { a = 4, b = 8 }
    infection_rate = { total = 6, ratio = 0.9 }
    recovery_rate = 1
    [simulation]
    horizon = 20
    replications = 5
    [sweep]
    policy.budget = [4, 30]
    [[case]]
    name = 'planned'
    [[case]]
    name = 'precise'
    simulation.precision = 0.03
    [[case]]
    name = 'watched'
    policy.kind = 'uniform'
    contacts = { graph = 'regular', degree = 3, rate = 0.4 }
    tests = { timing = 'periodic', delay = 0.5 }
    output = { events = true, timeline = 3, replications = true }
    [[case]]
    name = 'listed'
    policy = { kind = 'adaptive', budget_counts = 'tests', interval = 0.25 }
    contacts = { graph = 'regular', degree = 3, rate = 0.4 }
    simulation = { start = 'healthy', first_cases = 2 }
    output = { timeline = 3, replications = true }
    [[case]]
    name = 'mixed'
    policy.kind = 'uniform'
    population.susceptibility = { by_group = { a = 0.5 }, default = 1 }
    population.infection_factor = { from = [0, 5, 9], value = [0.1, 2, 0] }
    mixing = { within_group = 1, factor = { from = [0, 5], value = [1, 0.2], repeat = 7 } }
    simulation = { start = 'healthy', first_cases = { infected = 2 } }
    output = { events = true, timeline = 3, replications = true }
    [[case]]
    name = 'ruled'
    policy = { kind = 'rota', budget_counts = 'tests', interval = 0.25, rules = ['clear', 'round'] }
    population.uptake = 0.8
    tests = { false_negative = 0.2, cost = 1.1, pool = 3 }
    assays.pcr = { delay = 0.3, cost = 7.3 }
    rules.clear = { on = 'positive', every = 0.5, test = 'pcr', release_after = 2 }
    rules.round = { on = 'positive', cases = 2, within = 1, who = 'group', quarantine = 0.4 }
    costs = { isolation = 0.7, infection = 3 }
    output = { events = true, timeline = 3, replications = true }
";

/// Slow enough to be caught half way, with batches that the timeline keeps small.
const SLOW: &str = "
    population = { size = 6, infection_rate = 1, recovery_rate = 1 }
    policy.kind = 'uniform'
    simulation = { horizon = 500, replications = 8, precision = 1e-9, max_replications = 48 }
    output = { timeline = 300, report = false, replications = true }
    sweep.policy.budget = [4, 8, 16]
";
const OFTEN: &str = "--save-every 0.002";

fn spawn(sandbox: &Sandbox, arguments: &str) -> Child {
    sandbox.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

/// Starts a run, and signals it `delay` after it first saved work.
fn interrupt(sandbox: &Sandbox, arguments: &str, saved: &str, delay: Duration, signal: &str) {
    let mut child = spawn(sandbox, &format!("{arguments} {OFTEN}"));
    while !sandbox.path(saved).exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    std::thread::sleep(delay);
    if child.try_wait().unwrap().is_none() {
        finish(Command::new("sh").args(["-c", &format!("kill -s {signal} {}", child.id())]));
    }
    child.wait().unwrap();
}

#[test]
fn a_run_killed_at_any_moment_resumes_to_the_same_bytes() {
    assert_resumes_to_the_same_bytes(SLOW, 20);
}

#[test]
fn so_does_a_run_of_rules() {
    let rules = "
        policy = { kind = 'rules', interval = 0.5 }
        tests = { false_negative = 0.1, cost = 0.3, pool = 3 }
        assays.pcr = { delay = 0.7, cost = 1.9 }
        rules.clear = { on = 'positive', every = 1, test = 'pcr', release_after = 1 }
        rules.daily.every = 1";
    assert_resumes_to_the_same_bytes(&SLOW.replace("policy.kind = 'uniform'", rules), 8);
}

#[test]
fn so_does_a_run_of_draws() {
    let draws = "
        population = { size = 6, infection_rate = 1, recovery_rate = 1 }
        uncertain.population.recovery_rate = [0.5, 2]
        policy.kind = 'uniform'
        tests.delay = 0.1
        simulation = { horizon = 300, replications = 2, draws = 90 }
        output.report = false
        sweep.policy.budget = [4, 8]";
    assert_resumes_to_the_same_bytes(draws, 8);
}

fn assert_resumes_to_the_same_bytes(scenario: &str, kills: usize) {
    let sandbox = Sandbox::with(scenario);
    let began = Instant::now();
    sandbox.ok("run s.toml --out whole");
    let (length, whole) = (began.elapsed(), sandbox.files("whole"));
    let (mut random, mut resumed) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for moment in 0..kills {
        let (out, signal) =
            (format!("killed-{moment}"), ["KILL", "TERM", "INT", "KILL"][moment % 4]);
        let delay = length.mul_f64(random.random::<f64>().powi(2));
        let run = format!("run s.toml --out {out}");
        interrupt(&sandbox, &run, &format!("{out}/s/.work/run.open"), delay, signal);
        resumed += usize::from(sandbox.ok(&run).err.contains("resuming from saved work"));
        assert!(sandbox.files(&out) == whole, "moment {moment}");
        assert!(!sandbox.path(&format!("{out}/s/.work")).exists());
    }
    assert!(resumed > 0, "no kill fell inside a run");
}

#[test]
fn saved_work_that_is_damaged_or_for_other_settings_is_never_used() {
    let sandbox = Sandbox::with(STUDY);
    sandbox.ok("run s.toml --out whole");
    sandbox.ok("run s.toml --out other --set simulation.seed=2");
    // A lone shard's file is all of a run's work, finished.
    sandbox.ok("run s.toml --out shard --shard 1/1");
    let saved = sandbox.files("shard")["s/.work/shard-1-of-1.done"].clone();
    let resume = |bytes: &[u8], options: &str, expected: &str| {
        sandbox.write("results/s/.work/run.done", bytes);
        let ran = sandbox.ok(&format!("run s.toml {options}"));
        assert!(sandbox.files("results") == sandbox.files(expected), "{options}: {}", ran.err);
        ran.err
    };
    assert!(resume(&saved, "", "whole").contains("points finished: 12"));
    assert!(resume(&saved, "--set simulation.seed=2", "other").contains("other settings"));
    for place in [3, 120, saved.len() / 2, saved.len() - 1] {
        let mut flipped = saved.clone();
        flipped[place] ^= 4;
        assert!(resume(&flipped, "", "whole").contains("damaged"));
        assert!(resume(&saved[..place], "", "whole").contains("damaged"));
    }
    let later = [b"epilag-saved-work 9", &saved[19..]].concat();
    assert!(resume(&later, "", "whole").contains("in format 9"));
}

#[test]
fn threads_change_no_byte() {
    let sandbox = Sandbox::with(STUDY);
    sandbox.ok("run s.toml --out one --threads 1");
    sandbox.ok("run s.toml --out three --threads 3");
    assert!(sandbox.files("one") == sandbox.files("three"));
}

#[test]
fn a_batch_keeps_its_finished_scenarios_until_all_are_done() {
    let sandbox = Sandbox::with(SLOW);
    sandbox.write("first.toml", STUDY);
    // A folder in the way of its lock fails the second scenario.
    sandbox.write("results/s/.work/run.lock/in-the-way", "");
    assert_eq!(sandbox.epilag("run first.toml s.toml").status, 1);
    std::fs::remove_dir_all(sandbox.path("results/s")).unwrap();
    assert!(
        sandbox
            .ok("run first.toml s.toml")
            .err
            .contains("first: resuming from saved work (points finished: 12")
    );
    assert!(sandbox.files("results").keys().all(|name| !name.contains(".work")));
}

#[test]
fn two_runs_into_one_folder_leave_one_of_them_whole() {
    let sandbox = Sandbox::with(SLOW);
    let runs = |out: [&str; 2]| {
        let run = |seed: usize| {
            spawn(
                &sandbox,
                &format!("run s.toml --out {} --set simulation.seed={seed} {OFTEN}", out[seed]),
            )
        };
        assert!([run(0), run(1)].iter_mut().all(|child| child.wait().unwrap().success()));
    };
    runs(["a", "b"]);
    runs(["both", "both"]);
    assert!([sandbox.files("a"), sandbox.files("b")].contains(&sandbox.files("both")));
}

proptest! {
    #![proptest_config(cases(6))]

    #[test]
    fn merged_shards_are_one_run(count in prop_oneof![1..8u32, 8..30u32, 31..45u32], twice in 0..45u32) {
        let sandbox = Sandbox::with(STUDY);
        sandbox.ok("run s.toml --out whole");
        for index in (1..=count).rev().chain([twice % count + 1]) {
            sandbox.ok(&format!("run s.toml --shard {index}/{count}"));
        }
        assert!(!sandbox.path("results/s/summary.csv").exists());
        sandbox.ok("merge s.toml --verify");
        assert!(sandbox.files("results") == sandbox.files("whole"));
        assert!(sandbox.ok("run s.toml --shard 1/2").err.contains("already merged")); assert!(sandbox.ok("merge s.toml --verify").err.contains("already merged"));
    }
}

#[test]
fn draws_have_the_same_bytes_on_any_threads_and_shards() {
    let doubt = "
        uncertain.population.infection_rate = { factor = [0.5, 2] }
        uncertain.tests.false_positive = [0.01, 0.1]";
    let text =
        STUDY.replace("replications = 5", "replications = 5\ndraws = 9\ndraw_replications = 2");
    // Theory is slow for an outbreak among twelve, and every draw has its own.
    let text = text.replace("a = 4, b = 8", "a = 2, b = 4");
    let sandbox = Sandbox::with(&format!("{doubt}\n{text}"));
    sandbox.ok("run s.toml --out whole --threads 1");
    let whole = sandbox.files("whole");
    assert!(whole.contains_key("s/draws.csv"));

    sandbox.ok("run s.toml --out three --threads 3");
    assert!(sandbox.files("three") == whole);
    for count in [2, 19] {
        for index in 1..=count {
            sandbox.ok(&format!("run s.toml --out {count} --shard {index}/{count}"));
        }
        sandbox.ok(&format!("merge s.toml --out {count} --verify"));
        assert!(sandbox.files(&count.to_string()) == whole, "{count} shards");
    }
}

#[test]
fn merge_names_each_shard_that_is_not_ready() {
    let sandbox = Sandbox::with(STUDY);
    assert!(sandbox.epilag("merge s.toml").err.contains("every shard is missing"));
    sandbox.ok("run s.toml --shard 1/5");
    sandbox.ok("run s.toml --shard 3/5 --set simulation.seed=9");
    sandbox.ok("run s.toml --shard 4/5 --engine queue");
    sandbox.ok("run s.toml --shard 5/5");
    let last = sandbox.files("results")["s/.work/shard-5-of-5.done"].clone();
    sandbox.write("results/s/.work/shard-5-of-5.done", &last[..last.len() - 1]);
    let ran = sandbox.epilag("merge s.toml");
    assert_eq!(ran.status, 2);
    for fault in [
        "2/5 is missing",
        "3/5 belongs to other settings",
        "4/5 belongs to other",
        "5/5 is damaged",
    ] {
        assert!(ran.err.contains(fault) && !ran.err.contains("1/5"), "{}", ran.err);
    }
    (2..=5).for_each(|index| drop(sandbox.ok(&format!("run s.toml --shard {index}/5"))));
    sandbox.ok("merge s.toml");
    sandbox.ok("run s.toml --out whole");
    assert!(sandbox.files("results") == sandbox.files("whole"));
}

#[test]
fn a_killed_shard_resumes() {
    let sandbox = Sandbox::with(&SLOW.replace("replications = 8, precision = 1e-9, max_", ""));
    sandbox.ok("run s.toml --out whole");
    interrupt(
        &sandbox,
        "run s.toml --shard 1/2",
        "results/s/.work/shard-1-of-2.open",
        Duration::from_millis(20),
        "KILL",
    );
    sandbox.ok("run s.toml --shard 2/2");
    assert!(sandbox.ok("run s.toml --shard 1/2").err.contains("resuming from saved work"));
    sandbox.ok("merge s.toml");
    assert!(sandbox.files("results") == sandbox.files("whole"));
}

#[test]
fn a_new_description_or_figure_keeps_saved_work() {
    let sandbox = Sandbox::with(STUDY);
    sandbox.ok("run s.toml --shard 1/1");
    sandbox.write(
        "s.toml",
        format!("description = 'new'\n{STUDY}\n[[figure]]\nx = 'person'\ny = 'delta'"),
    );
    sandbox.ok("merge s.toml --set output.report=false --set tests.false_positive=0");
}

#[test]
fn a_changed_input_file_is_other_settings() {
    let sandbox = Sandbox::with(
        "population.file = 'people.csv'\npolicy.kind = 'none'\nsimulation.horizon = 5",
    );
    sandbox.write("people.csv", "lambda,mu\n1,2\n");
    sandbox.ok("run s.toml --shard 1/1");
    sandbox.write("people.csv", "lambda,mu\n1,3\n");
    assert!(sandbox.epilag("merge s.toml").err.contains("shard 1/1 belongs to other settings"));
}

/// Stands in for sbatch: notes its options, and runs each task of the job at once.
const SBATCH: &str = r#"#!/bin/sh
tasks=1
while [ "$1" != /dev/stdin ]; do
    printf '%s\n' "$1" >> options
    case $1 in --array=*) tasks=${1##*-}; tasks=${tasks%\%*} ;; esac
    shift
done
shift
job=$(cat)
for task in $(seq "$tasks"); do
    SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=2 sh -c "$job" job "$@" >&2 || exit
done
echo '77;cluster'
"#;

#[test]
fn the_slurm_script_keeps_every_word_as_it_was_typed() {
    let sandbox = Sandbox::new();
    let (scenario, out) = ("it's a $(touch x) `study`.toml", "out\nTASK\n\"$HOME\" *");
    sandbox.write(scenario, STUDY);
    sandbox.write("bin/sbatch", SBATCH);
    std::fs::set_permissions(sandbox.path("bin/sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    let set = ["--set", "description='a; b'"];
    let mut slurm = sandbox.command("slurm --shards 3 --threads 2 --throttle 2");
    let script =
        finish(slurm.args([scenario, "--out", out]).args(set).args(["--", "--comment=it's $x"]))
            .out;
    let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    let ran = finish(Command::new("sh").args(["-c", &script]).env("PATH", path));
    assert_eq!(ran.status, 0, "{}", ran.err);

    assert_eq!(finish(sandbox.command("run --out whole").arg(scenario).args(set)).status, 0);
    assert!(sandbox.files(out) == sandbox.files("whole") && !sandbox.path("x").exists());
    let options = sandbox.read("options");
    for option in [
        "--array=1-3%2",
        "--clusters=cluster",
        "--cpus-per-task=2",
        "--comment=it's $x",
        "--dependency=afterok:77",
    ] {
        assert!(options.lines().any(|line| line == option), "{options}");
    }
}

#[test]
fn more_shards_than_slurm_allows_share_tasks() {
    let script = Sandbox::with(STUDY).ok("slurm s.toml --shards 2500").out;
    assert!(
        script.contains("--array=1-1000 ")
            && script.contains("-le 2500")
            && script.contains("shard + 1000")
    );
}
