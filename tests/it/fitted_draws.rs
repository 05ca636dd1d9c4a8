//! Draws of fitted values, as a scenario gets them.

use crate::support::{Row, Sandbox};
use std::fmt::Write;

const SCENARIO: &str = r#"
records.file = "records.csv"
population.infection_rate = "fit"
population.recovery_rate = "fit"
tests.false_negative = 0
policy = { kind = "fixed", screen_rate = 0.1, retest_rate = 0.3 }
simulation.draws = 100
output.report = false
"#;

/// People with two results a week apart. Of 100 negatives 10 turn, and so do some of 50 positives.
fn sandbox(scenario: &str, recoveries: usize) -> Sandbox {
    let mut table = "id,time,result\n".to_owned();
    for person in 0..150 {
        let first = u8::from(person >= 100);
        let second = u8::from(!(10..100 + recoveries).contains(&person));
        writeln!(table, "p{person},0,{first}\np{person},7,{second}").unwrap();
    }
    let sandbox = Sandbox::with(scenario);
    sandbox.write("records.csv", table);
    sandbox
}

/// One metric's rows of `draws.csv`.
fn draws(sandbox: &Sandbox, metric: &str) -> Vec<Row> {
    let mut rows = sandbox.table("results/s/draws.csv");
    rows.retain(|row| row.text("metric") == metric);
    rows
}

#[test]
fn a_rate_with_no_upper_bound_is_refused_at_its_line_until_its_range_is_typed() {
    // Everyone recovers, and the rate of infection is known, so only recovery has no bound.
    let scenario = SCENARIO.replace(r#"infection_rate = "fit""#, "infection_rate = 0.0").replace(
        "tests.false_negative = 0",
        "tests = { false_negative = 0, false_positive = 0.1 }",
    );
    let sandbox = sandbox(&scenario, 50);
    let ran = sandbox.epilag("solve s.toml");
    assert_eq!(ran.status, 2, "{}", ran.err);
    for part in ["population.recovery_rate cannot be drawn", "s.toml:4:", "under [uncertain]"] {
        assert!(ran.err.contains(part), "{}", ran.err);
    }

    sandbox.ok("solve s.toml --set simulation.draws=0");
    sandbox.ok("solve s.toml --set uncertain.population.recovery_rate=[0.5,2]");
    sandbox.ok("solve s.toml --set uncertain.population.recovery_rate.factor=[0.5,2]");
    assert!(!sandbox.read("results/s/draws.csv").contains("recovery_rate.fitted"));
}

#[test]
fn a_factor_cannot_take_a_fitted_chance_above_1() {
    let scenario = SCENARIO
        .replace(r#"infection_rate = "fit""#, "infection_rate = 0.01")
        .replace(r#"recovery_rate = "fit""#, "recovery_rate = 0.02")
        .replace("false_negative = 0", r#"false_negative = "fit""#);
    let sandbox = sandbox(&scenario, 25);
    sandbox.ok("solve s.toml");
    let errors = draws(&sandbox, "missed").into_iter().map(|it| it.number("tests.false_negative"));
    let errors: Vec<_> = errors.collect();
    let largest = errors.iter().copied().fold(0.0, f64::max);

    // Only the largest draw goes over, and the estimate does not.
    let factors = format!("{}\n", 1.001 / largest).repeat(errors.len());
    sandbox.write("d.csv", format!("tests.false_negative.factor\n{factors}"));
    let ran = sandbox.epilag("solve s.toml --set uncertain.file=d.csv");
    assert_eq!(ran.status, 2, "{}", ran.err);
    assert!(ran.err.contains("`tests.false_negative.fitted` comes to 1"), "{}", ran.err);
}

#[test]
fn points_with_different_fits_have_their_draws_in_the_same_order() {
    let swept =
        SCENARIO.replace("tests.false_negative = 0", "sweep.tests.false_negative = [0, 0.05]");
    let scenario = swept.replace(r#"recovery_rate = "fit""#, "recovery_rate = 0.05");
    let sandbox = sandbox(&scenario, 15);
    sandbox.ok("solve s.toml");

    // With one value drawn, the share infected rises with it at both points.
    let rows = draws(&sandbox, "infected");
    let (first, second) = rows.split_at(100);
    let order = |rows: &[Row]| {
        let mut order: Vec<_> = (0..rows.len()).collect();
        order.sort_by(|&a, &b| rows[a].number("theory").total_cmp(&rows[b].number("theory")));
        order.into_iter().map(|draw| first[draw].number("theory")).collect::<Vec<_>>()
    };
    assert_eq!(order(first), order(second));
    assert_ne!(first[0].number("theory"), second[0].number("theory"));
}
