//! The fast paths as users meet them. The engine's own tests compare every number that it returns.

use crate::support::{Sandbox, finish};

/// The engine that runs each, with its people and its contacts.
const TOWNS: [(&str, u32, &str); 5] = [
    ("lanes", 11, ""),
    ("lanes", 2, "contacts = { rate = 3 }"),
    ("lanes", 21, "contacts = { rate = 1, graph = 'households', household_size = 3 }"),
    ("lanes", 10, "contacts = { rate = 0.5, graph = 'households', household_size = 5 }"),
    ("clock", 150, "contacts = { rate = 0.4, graph = 'random', degree = 4 }"),
];

/// Uneven people and noisy tests, for about 100,000 events.
fn scenario(people: u32, contacts: &str) -> String {
    let (ratio, horizon) = (1.0 - 1.0 / f64::from(people), 2_000 / people);
    format!(
        "{contacts}
        tests = {{ false_positive = 0.05, false_negative = 0.2 }}
        policy = {{ kind = 'fixed', screen_rate = 1, retest_rate = 2 }}
        simulation = {{ horizon = {horizon}, warmup = 10, replications = 50 }}
        output = {{ report = false }}
        [population]
        size = {people}
        infection_rate = {{ total = {people}e-1, ratio = {ratio} }}
        recovery_rate = 0.8"
    )
}

#[test]
fn every_instruction_set_and_thread_count_writes_the_same_bytes() {
    for (engine, people, contacts) in TOWNS {
        let sandbox = Sandbox::with(&scenario(people, contacts));
        sandbox.ok("run s.toml --out widest --threads 1");
        assert_eq!(sandbox.table("widest/s/points.csv")[0].text("engine"), engine);
        for (set, threads) in [("baseline", 2), ("sse4.2", 1), ("avx2", 3), ("avx512", 2)] {
            let mut command =
                sandbox.command(&format!("run s.toml --out {set} --threads {threads}"));
            let ran = finish(command.env("EPILAG_SIMD", set));
            // Only the baseline is on every processor.
            if set != "baseline" && ran.status == 2 && ran.err.contains("EPILAG_SIMD") {
                continue;
            }
            assert_eq!(ran.status, 0, "{}", ran.err);
            assert!(sandbox.files(set) == sandbox.files("widest"), "{set} differs on {contacts:?}");
        }
    }
}

#[test]
fn each_fast_path_agrees_with_the_queue_and_with_theory() {
    for (_, people, contacts) in TOWNS {
        let sandbox = Sandbox::with(&scenario(people, contacts));
        let run = "run s.toml --verify --set simulation.replications=400";
        sandbox.ok(&format!("{run} --out fast"));
        sandbox.ok(&format!("{run} --out queue --engine queue"));
        assert_eq!(sandbox.table("queue/s/points.csv")[0].text("engine"), "queue");
        let [fast, queue] =
            ["fast", "queue"].map(|out| sandbox.table(&format!("{out}/s/summary.csv")));
        assert!(fast.len() >= 10);
        for (fast, queue) in fast.iter().zip(&queue) {
            let (found, expected) = (fast.number("simulated"), queue.number("simulated"));
            let error = fast.number("std_error").hypot(queue.number("std_error"));
            assert!(error < 0.02 * expected, "too loose: {fast:?}");
            assert!((found - expected).abs() < 4.0 * error, "{fast:?} against {queue:?}");
        }
    }
}

#[test]
fn what_only_the_queue_can_run_goes_to_the_queue() {
    let sandbox = Sandbox::with(&scenario(3, ""));
    for setting in [
        "tests.delay=0.1",
        "tests.timing=periodic",
        "population.infected_spell={distribution='fixed'}",
        "output.timeline=2",
        "output.events=true",
    ] {
        sandbox.ok(&format!("run s.toml --set {setting}"));
        assert_eq!(sandbox.table("results/s/points.csv")[0].text("engine"), "queue", "{setting}");
    }
}
