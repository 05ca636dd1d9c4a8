//! For each engine and family of models, a fault of 2% would be caught.
//!
//! Each comparison must accept the simulated value, and reject it when it is 2% higher or lower.

use crate::naive::{self, METRICS};
use crate::settings::{Settings, Spell};
use crate::support::{Sandbox, metric, run};

#[track_caller]
pub fn assert_sharp(name: &str, simulated: f64, expected: f64, error: f64) {
    let accepts = |value: f64| (value - expected).abs() <= 4.0 * error + 1e-9 * expected;
    assert!(accepts(simulated), "{name}: {simulated} ± {error} against {expected}");
    assert!(
        !accepts(1.02 * simulated) && !accepts(0.98 * simulated),
        "{name} is too loose: {simulated} ± {error}"
    );
}

#[test]
fn against_theory() {
    for (engine, keys) in [
        ("lanes", ""),
        ("lanes", "contacts = { rate = 1, graph = 'households', household_size = 4 }"),
        ("clock", "contacts = { rate = 0.5, graph = 'households', household_size = 7 }"),
        (
            "queue",
            "contacts = { rate = 1, graph = 'households', household_size = 4 }\noutput.timeline = 1",
        ),
        ("queue", "tests.timing = 'periodic'"),
        ("queue", "tests.delay = 0.5"),
        ("queue", "population.infected_spell = { distribution = 'gamma', shape = 3 }"),
    ] {
        let sandbox = Sandbox::with(&format!(
            "{keys}
population.size = 84
population.infection_rate = 0.5
population.recovery_rate = 1
tests.false_positive = 0.05
tests.false_negative = 0.2
policy = {{ kind = 'fixed', screen_rate = 1.5, retest_rate = 1.5 }}
simulation = {{ horizon = 1000, replications = 64 }}"
        ));
        sandbox.ok("run s.toml");
        assert_eq!(sandbox.table("results/s/points.csv")[0].text("engine"), engine, "{keys}");
        for row in sandbox
            .table("results/s/summary.csv")
            .iter()
            .filter(|row| !row.text("theory").is_empty())
        {
            assert_sharp(
                &format!("{keys} {row:?}"),
                row.number("simulated"),
                row.number("theory"),
                row.number("std_error"),
            );
        }
    }
}

#[test]
fn against_the_naive_simulator() {
    let periodic = Settings {
        uptake: Vec::new(),
        people: vec![[0.6, 1.0, 1.2, 0.8]; 3],
        spells: [Spell::Weibull2, Spell::Erlang(3)],
        false_positive: 0.1,
        false_negative: 0.2,
        periodic: true,
        delay: 0.6,
        contact_rate: 1.5,
        contacts: vec![(0, 1, 1.0), (1, 2, 0.4)],
    };
    for settings in [Settings { periodic: false, ..periodic.clone() }, periodic] {
        let sandbox = Sandbox::new();
        let point =
            &run(&(settings.toml(&sandbox.path("")) + "horizon = 20_000\nreplications = 64"))[0];
        let runs: Vec<_> =
            (0..64).map(|seed| naive::simulate(&settings, 50.0, 20_050.0, seed)).collect();
        for (index, name) in METRICS.into_iter().enumerate() {
            let (ours, (mean, error)) = (point.estimate(metric(name)), naive::mean(&runs, index));
            assert_sharp(name, ours.simulated.unwrap(), mean, error.hypot(ours.std_error.unwrap()));
        }
    }
}
