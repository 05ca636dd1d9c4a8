//! The files of results: their columns, and that they are whole or not there at all.

use crate::support::{PROGRAM, Sandbox, finish};
use std::process::{Command, Stdio};

const SMALL: &str = "
    population = { groups = { nurse = 2, clerk = 3 }, infection_rate = { by_group = { nurse = 1, clerk = 0.25 } }, recovery_rate = 1 }
    policy.kind = 'uniform'
    simulation = { horizon = 20, replications = 4 }
    sweep.policy.budget = [10, 20]
";

fn names(sandbox: &Sandbox) -> Vec<String> {
    sandbox.files("results/s").into_keys().filter(|name| !name.starts_with("figures/")).collect()
}

#[test]
fn every_table_has_its_promised_columns() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run s.toml --set output.events=true --set output.timeline=2 --set output.replications=true");
    let personal = ["delta", "missed", "stale", "delta_e", "delta_s", "infected"]
        .map(|m| format!("{m}_theory,{m}_simulated,{m}_std_error"));
    let people = format!(
        "person,infection_rate,recovery_rate,screen_rate,retest_rate,fixed_label,{},group",
        personal.join(",")
    );
    for (file, columns) in [
        ("summary", "metric,theory,simulated,std_error,ci_low,ci_high,z,replications"),
        (
            "points",
            "people,contacts,policy,objective,budget,budget_used,screen_total,retest_total,people_tested,value,lower_bound,gap,horizon,warmup,engine",
        ),
        ("people", &people),
        ("lags", "kind,quantile,theory,simulated,episodes,unfinished"),
        (
            "groups",
            "group,people,people_tested,screen_rate,retest_rate,metric,theory,simulated,std_error,ci_low,ci_high",
        ),
        ("timeline", "time,metric,simulated,std_error,theory"),
        ("differences", "baseline,metric,theory,difference,std_error,ci_low,ci_high"),
        ("outcomes", "outcome,mean,q05,q25,q50,q75,q95,std_error,ci_low,ci_high,replications"),
        ("replications", "replication,metric,value"),
        ("events", "time,person,event,infected,label,source,since,stage,assay,rule"),
    ] {
        let text = sandbox.read(&format!("results/s/{file}.csv"));
        assert_eq!(
            text.lines().next().unwrap(),
            format!("scenario,point,case,policy.budget,{columns}")
        );
    }
}

#[test]
fn a_group_is_the_mean_of_its_people() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run s.toml --set policy.budget=10");
    let (people, groups) =
        (sandbox.table("results/s/people.csv"), sandbox.table("results/s/groups.csv"));
    for (group, size, infected) in [("nurse", 2.0, 0.5), ("clerk", 3.0, 0.2)] {
        let row = |metric| {
            groups
                .iter()
                .find(|row| row.text("group") == group && row.text("metric") == metric)
                .unwrap()
        };
        let members = people.iter().filter(|row| row.text("group") == group);
        let mean = members.map(|row| row.number("infected_simulated")).sum::<f64>() / size;
        assert!((row("infected").number("simulated") - mean).abs() < 1e-12);
        assert!((row("infected").number("theory") - infected).abs() < 1e-12);
        assert!((row("tests").number("theory") - size).abs() < 1e-12);
        assert_eq!(
            (row("tests").number("people"), row("tests").number("screen_rate")),
            (size, 1.0)
        );
    }
}

#[test]
fn solve_leaves_the_simulated_cells_empty_and_check_writes_nothing() {
    let sandbox = Sandbox::with(SMALL);
    assert!(sandbox.ok("check s.toml").out.starts_with("s: 2 points, 5 people, 0 contacts, about"));
    assert!(!sandbox.path("results").exists());
    sandbox.ok("solve s.toml");
    for row in sandbox.table("results/s/summary.csv") {
        assert!(row.number("theory") > 0.0);
        assert!(
            ["simulated", "std_error", "ci_low", "z", "replications"]
                .iter()
                .all(|c| row.text(c).is_empty())
        );
    }
}

#[test]
fn the_record_repeats_the_run_and_names_no_place() {
    let sandbox = Sandbox::with(&SMALL.replace("horizon = 20, ", ""));
    let scenario = sandbox.path("s.toml");
    sandbox.ok(&format!("run {} --set simulation.seed=7", scenario.display()));
    let record = sandbox.read("results/s/run.toml");
    assert!(!record.contains(sandbox.path("").to_str().unwrap()) && record.contains("horizon = "));
    let (settings, run) = record.split_once("[run]").unwrap();
    assert!(run.contains(env!("CARGO_PKG_VERSION")) && run.contains("\"s.toml\" = "));
    sandbox.write("again/s.toml", settings);
    sandbox.ok("run again/s.toml --out again");
    assert_eq!(sandbox.read("again/s/summary.csv"), sandbox.read("results/s/summary.csv"));
}

#[test]
fn names_that_look_like_formulas_stay_text() {
    let sandbox = Sandbox::with(
        "
        population = { file = 'people.csv', infection_rate = 1, recovery_rate = 1 }
        policy.kind = 'none'
        simulation = { horizon = 5, replications = 2 }
        output.events = true
        case = [{ name = '@SUM(A1), \"../x\"' }]
    ",
    );
    sandbox.write("people.csv", "id,group\n=1+1,+ward\n007,b\n");
    sandbox.ok("run s.toml");
    let people = sandbox.table("results/s/people.csv");
    assert_eq!(
        ["case", "person", "group"].map(|c| people[0].text(c)),
        ["'@SUM(A1), \"../x\"", "'=1+1", "'+ward"]
    );
    assert_eq!(people[1].text("person"), "007");
    assert_eq!(sandbox.table("results/s/events.csv")[0].text("person"), "'=1+1");
}

#[test]
fn a_rerun_removes_only_what_it_wrote_before() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run s.toml --set output.events=true --set output.timeline=2");
    sandbox.write("results/s/notes.txt", "mine");
    sandbox.write("results/s/figures/mine.svg", "mine");
    sandbox.write("results/s/timeline.csv", "edited, so mine");
    sandbox.ok("run s.toml --set output.report=false --set output.people=false");
    let kept = [
        "differences.csv",
        "groups.csv",
        "lags.csv",
        "notes.txt",
        "outcomes.csv",
        "points.csv",
        "run.toml",
        "summary.csv",
        "timeline.csv",
    ];
    assert_eq!(names(&sandbox), kept);
    assert_eq!(Vec::from_iter(sandbox.files("results/s/figures").into_keys()), ["mine.svg"]);
}

#[test]
fn a_record_cannot_steer_a_removal_outside_the_folder() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run s.toml");
    sandbox.write("results/kept.csv", sandbox.read("results/s/lags.csv"));
    let record = sandbox.read("results/s/run.toml").replace("\"lags.csv\"", "\"../kept.csv\"");
    sandbox.write("results/s/run.toml", record);
    sandbox.ok("run s.toml");
    assert!(sandbox.path("results/kept.csv").exists());
}

#[test]
fn an_input_is_never_overwritten() {
    let sandbox = Sandbox::with("population.file = 's/people.csv'\npolicy.kind = 'none'");
    sandbox.write("s/people.csv", "lambda,mu\n1,2\n");
    let ran = sandbox.epilag("run s.toml --out .");
    assert!(ran.status == 2 && ran.err.contains("people.csv, which is an input"), "{ran:?}");
    sandbox.ok("run s.toml --out . --set output.people=false");
    assert_eq!(sandbox.read("s/people.csv"), "lambda,mu\n1,2\n");
}

#[test]
fn one_bad_scenario_stops_the_batch_before_anything_is_written() {
    let sandbox = Sandbox::new();
    sandbox.write("all/a.toml", SMALL);
    sandbox.write("all/deeper/b.toml", SMALL.replace("horizon", "horizn"));
    assert_eq!(sandbox.epilag("run all").status, 2);
    assert!(!sandbox.path("results").exists());
    sandbox.write("all/deeper/b.toml", SMALL);
    assert!(sandbox.ok("run all").out.contains("All 2 scenarios"));
    assert!(
        sandbox.path("results/a/run.toml").exists() && sandbox.path("results/b/run.toml").exists()
    );
}

#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_earlier_results_whole() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run s.toml");
    let before = sandbox.files("results");
    // A limit on the size of files fails a write half way, as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 8; exec \"$0\" run s.toml --set simulation.seed=2";
    let ran =
        finish(Command::new("sh").args(["-c", script, PROGRAM]).current_dir(sandbox.path("")));
    assert!(ran.status == 1 && ran.err.contains("error: cannot write results/s/"), "{ran:?}");
    assert!(sandbox.files("results") == before);

    sandbox.write("file", "");
    let ran = sandbox.epilag("run s.toml --out file");
    assert!(ran.status == 1 && ran.err.contains("another --out"), "{ran:?}");
}

#[test]
fn a_closed_pipe_stops_no_run_and_gets_a_plain_message() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.write("t.toml", SMALL);
    for arguments in ["run s.toml t.toml", "schema", "example", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = finish(sandbox.command(arguments).stdout(Stdio::from(writer)));
        // Another test's child may hold the reading end for a moment, and then the write succeeds.
        let told = ran.status == 1 && ran.err.contains("error: cannot write to standard output");
        assert!(told || ran.status == 0 && !ran.err.contains("error"), "{ran:?}");
    }
    assert!(sandbox.path("results/t/summary.csv").exists());
}
