//! What each release saved still opens, whole.

use crate::support::{Row, Sandbox, project, read_table};
use std::path::PathBuf;

const RELEASES: [&str; 2] = ["0.1.0", "0.2.0"];

fn released(release: &str, name: &str) -> PathBuf {
    project("tests/fixtures/released").join(release).join(name)
}

/// A sandbox with a release's scenarios, and `files` of a folder as the saved work of `scenario`.
fn with_saved(release: &str, scenario: &str, folder: &str, files: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["study.toml", "long.toml", "partial-cycle.toml", "staff.csv"] {
        if let Ok(content) = std::fs::read(released(release, name)) {
            sandbox.write(name, content);
        }
    }
    for name in files {
        sandbox.write(
            &format!("results/{scenario}/.work/{name}"),
            std::fs::read(released(release, folder).join(name)).unwrap(),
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
    for release in RELEASES {
        let sandbox = with_saved(release, "study", "shards", &SHARDS);
        assert!(sandbox.ok("merge study.toml").err.contains("versions were mixed"));
        for entry in std::fs::read_dir(released(release, "merged/study")).unwrap() {
            let old = entry.unwrap().path();
            if old.extension() == Some("csv".as_ref()) {
                let name = format!("results/study/{}", old.file_name().unwrap().display());
                assert_kept(&read_table(&old), &sandbox.table(&name));
            }
        }
    }
}

#[test]
fn a_missing_shard_is_run_under_the_plans_of_the_others() {
    for release in RELEASES {
        let sandbox = with_saved(release, "study", "shards", &[SHARDS[0], SHARDS[2]]);
        sandbox.ok("run study.toml --shard 2/3");
        sandbox.ok("run study.toml --shard 1/3");
        sandbox.ok("merge study.toml --verify");
        assert_kept(
            &read_table(&released(release, "merged/study/points.csv")),
            &sandbox.table("results/study/points.csv"),
        );
    }
}

#[test]
fn an_interrupted_run_goes_on() {
    for release in RELEASES {
        let sandbox = with_saved(release, "long", "interrupted", &["run.done", "run.open"]);
        let err = sandbox.ok("run long.toml").err;
        assert!(err.contains("begun: 1") && err.contains("versions were mixed"), "{err}");
        assert!(!err.contains("points finished: 0"), "{err}");
        assert_kept(
            &read_table(&released(release, "long-summary.csv")),
            &sandbox.table("results/long/summary.csv"),
        );
    }
}

#[test]
fn the_record_of_a_run_is_still_a_scenario() {
    for (release, points) in RELEASES.into_iter().zip(["4 points", "3 points"]) {
        let sandbox = with_saved(release, "study", "shards", &[]);
        sandbox.write(
            "again.toml",
            std::fs::read(released(release, "merged/study/run.toml")).unwrap(),
        );
        assert!(sandbox.ok("check again.toml").out.contains(points));
    }
}

#[test]
fn results_that_the_second_release_merged_are_known_to_be_merged() {
    let sandbox = with_saved("0.2.0", "study", "shards", &[]);
    for entry in std::fs::read_dir(released("0.2.0", "merged/study")).unwrap() {
        let path = entry.unwrap().path();
        let name = format!("results/study/{}", path.file_name().unwrap().display());
        sandbox.write(&name, std::fs::read(&path).unwrap());
    }
    assert!(sandbox.ok("merge study.toml --verify").err.contains("already merged"));
}

/// 0.2.0 measured two rounds of four tests in a horizon of 5.
#[test]
fn work_on_part_of_a_cycle_keeps_its_horizon_and_gets_a_warning() {
    let sandbox = with_saved("0.2.0", "partial-cycle", "partial-cycle", &["shard-1-of-2.done"]);
    sandbox.ok("run partial-cycle.toml --shard 2/2");
    assert!(sandbox.ok("merge partial-cycle.toml").err.contains("does not hold whole cycles"));
    let point = &sandbox.table("results/partial-cycle/points.csv")[0];
    assert_eq!((point.number("horizon"), point.number("budget_used")), (5.0, 1.6));
}
