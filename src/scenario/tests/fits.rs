//! Scenarios whose rates are fitted to records.

use super::files::folder;
use super::points;
use crate::monitor::Monitor;
use crate::scenario::{Command, Scenario};
use crate::{ErrorKind, Result};
use std::fmt::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

const WARD: &str = "
records.file = 'swabs.csv'
population = { infection_rate = 'fit', recovery_rate = 0.1 }
policy.budget = 1
";

/// Weekly swabs of six people, each of whom is positive for two weeks.
fn swabs() -> String {
    let mut text = String::from("id,date,result\n");
    for person in 0..6 {
        for week in 0..4 {
            let result = if (person + week) % 4 < 2 { "positive" } else { "negative" };
            writeln!(text, "p{person},2026-03-{:02},{result}", 2 + 7 * week).unwrap();
        }
    }
    text
}

fn load(overrides: &[&str], monitor: &dyn Monitor) -> Result<Scenario> {
    let folder = folder(&[("ward.toml", WARD), ("swabs.csv", &swabs())]);
    Scenario::load_for(&Command::Run, &folder.path().join("ward.toml"), overrides, monitor)
}

/// Lets the first point begin, and is cancelled whenever it is asked after that.
#[derive(Default)]
struct CancelsOnceBegun {
    asked: AtomicUsize,
}

impl Monitor for CancelsOnceBegun {
    fn is_cancelled(&self) -> bool {
        self.asked.fetch_add(1, Ordering::Relaxed) > 0
    }
}

#[test]
fn a_cancelled_fit_stops_the_load_with_the_cancellation_error() {
    // The fault that the missing contact rate gives must not take the place of that error.
    for overrides in [&[][..], &["contacts.graph=complete"]] {
        let error = load(overrides, &CancelsOnceBegun::default()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Run);
        assert_eq!(error.to_string(), "the run was cancelled");
    }

    // With no fit the load finishes, so it was the fit that stopped.
    assert!(load(&["population.infection_rate=0.1"], &CancelsOnceBegun::default()).is_ok());
}

#[test]
fn a_load_can_be_cancelled_between_points() {
    let overrides = ["population.infection_rate=0.1", "sweep.policy.budget=[1, 2]"];
    let error = load(&overrides, &CancelsOnceBegun::default()).unwrap_err();
    assert_eq!(error.to_string(), "the run was cancelled");
}

#[test]
fn points_share_a_fit_only_if_they_ask_the_same_of_the_records() {
    let sweeps = ["sweep.population.recovery_rate=[0.05, 0.1]", "sweep.policy.budget=[1, 2]"];
    let scenario = load(&sweeps, &()).unwrap();
    let [slow, slow_with_more_tests, fast, _] = &points(&scenario)[..] else {
        panic!("the sweep has four points")
    };

    assert!(Arc::ptr_eq(slow.fit.as_ref().unwrap(), slow_with_more_tests.fit.as_ref().unwrap()));
    assert_ne!(slow.truth.people[0].infection_rate, fast.truth.people[0].infection_rate);
}

#[test]
fn the_same_groups_under_other_names_get_a_fit_of_their_own() {
    let people = |even: &str, odd: &str| {
        format!("id,group\np0,{even}\np1,{odd}\np2,{even}\np3,{odd}\np4,{even}\np5,{odd}\n")
    };
    let folder = folder(&[
        ("ward.toml", WARD),
        ("swabs.csv", &swabs()),
        ("sides.csv", &people("east", "west")),
        ("floors.csv", &people("lower", "upper")),
    ]);
    let overrides = [
        "population.infection_rate={fit='by_group'}",
        "sweep.population.file=['sides.csv', 'floors.csv']",
    ];
    let scenario = Scenario::load_with(folder.path().join("ward.toml"), &overrides).unwrap();

    let first_group = |index| scenario.point(index).fit.unwrap().fitted[0].group.clone().unwrap();
    assert_eq!(first_group(0), "east");
    assert_eq!(first_group(1), "lower");
}
