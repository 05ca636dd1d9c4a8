//! The keys of a programme, from a sweep to its answer and back through `run.toml`.

use crate::support::Sandbox;

const WARD: &str = r#"
time_unit = "day"
population = { size = 12, infection_rate = 0.02, recovery_rate = 0.2, turnover_rate = 0.1 }
isolation.length = 5
rules.staff.every = 7
rules.entry.on = "arrival"
policy.kind = "rules"
simulation = { horizon = 28, warmup = 7, replications = 2 }
"#;

#[test]
fn swept_values_are_named_as_they_were_typed() {
    for (sweep, labels) in [
        ("policy.rules = [[], ['entry', 'staff']]", ["no rules", "rules entry + staff"]),
        ("rules.staff.every = ['2 days', '1 week']", ["staff every 2 days", "staff every 7 days"]),
        ("rules.entry.at = [1, [0, 2]]", ["entry at 1 day", "entry at 0 + 2"]),
        (
            "tests.pool = [1, { size = 4, false_negative = 0.3 }]",
            ["no pools", "pool size 4 with false_negative 0.3"],
        ),
    ] {
        let said = Sandbox::with(&format!("{WARD}[sweep]\n{sweep}")).ok("run s.toml").out;
        assert!(labels.iter().all(|label| said.contains(label)), "{said}");
    }
}

#[test]
fn the_record_of_a_run_gives_the_same_numbers_again() {
    let sweep = "[sweep]\npolicy.rules = [[], ['staff']]\nrules.staff.every = [2, 7]";
    let sandbox = Sandbox::with(&format!("{WARD}{sweep}"));
    sandbox.ok("run s.toml --set policy.budget=3 --set costs.isolation=10");
    sandbox.write("s.toml", sandbox.read("results/s/run.toml"));
    sandbox.ok("run s.toml --out again");
    for file in ["summary.csv", "rules.csv"] {
        let first = sandbox.read(&format!("results/s/{file}"));
        assert_eq!(sandbox.read(&format!("again/s/{file}")), first);
    }
}
