//! What the first release saved still opens, whole.

use crate::support::{Row, Sandbox, project, read_table};
use std::path::PathBuf;

fn released(name: &str) -> PathBuf {
    project("tests/fixtures/released/0.1.0").join(name)
}

/// A sandbox with the scenarios, and `files` of a folder as the saved work of `scenario`.
fn with_saved(scenario: &str, folder: &str, files: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["study.toml", "long.toml", "staff.csv"] {
        sandbox.write(name, std::fs::read(released(name)).unwrap());
    }
    for name in files {
        sandbox.write(
            &format!("results/{scenario}/.work/{name}"),
            std::fs::read(released(folder).join(name)).unwrap(),
        );
    }
    sandbox
}

const SHARDS: [&str; 3] = ["shard-1-of-3.done", "shard-2-of-3.done", "shard-3-of-3.done"];

/// Each old row is among the new ones, in order. An exact value may move by rounding.
fn assert_kept(old: &[Row], new: &[Row]) {
    let is_same = |old: &Row, new: &Row| {
        old.0.iter().all(|(column, cell)| {
            let numbers = cell.parse::<f64>().ok().zip(new.text(column).parse::<f64>().ok());
            let slack = if column.contains("simulated") { 0.0 } else { 1e-9 };
            cell == new.text(column)
                || numbers.is_some_and(|(a, b)| (a - b).abs() <= slack * a.abs().max(1e-2))
        })
    };
    let mut new = new.iter();
    for row in old {
        assert!(new.any(|other| is_same(row, other)), "{row:?} is lost");
    }
}

#[test]
fn shards_merge_to_the_same_numbers() {
    let sandbox = with_saved("study", "shards", &SHARDS);
    assert!(sandbox.ok("merge study.toml").err.contains("versions were mixed"));
    for table in ["summary", "points", "people", "groups", "lags", "timeline"] {
        let name = format!("study/{table}.csv");
        assert_kept(
            &read_table(&released("merged").join(&name)),
            &sandbox.table(&format!("results/{name}")),
        );
    }
}

#[test]
fn a_missing_shard_is_run_under_the_plans_of_the_others() {
    let sandbox = with_saved("study", "shards", &[SHARDS[0], SHARDS[2]]);
    sandbox.ok("run study.toml --shard 2/3");
    sandbox.ok("run study.toml --shard 1/3");
    sandbox.ok("merge study.toml --verify");
    assert_kept(
        &read_table(&released("merged/study/points.csv")),
        &sandbox.table("results/study/points.csv"),
    );
}

#[test]
fn an_interrupted_run_goes_on() {
    let sandbox = with_saved("long", "interrupted", &["run.done", "run.open"]);
    let ran = sandbox.ok("run long.toml");
    assert!(
        ran.err.contains("points finished: 2, begun: 1") && ran.err.contains("versions were mixed"),
        "{}",
        ran.err
    );
    assert_kept(
        &read_table(&released("long-summary.csv")),
        &sandbox.table("results/long/summary.csv"),
    );
}

#[test]
fn the_record_of_a_run_is_still_a_scenario() {
    let sandbox = with_saved("study", "shards", &[]);
    sandbox.write("again.toml", std::fs::read(released("merged/study/run.toml")).unwrap());
    assert!(sandbox.ok("check again.toml").out.contains("4 points"));
}
