//! Differences, outcomes, units, and the exact course of an outbreak.

use crate::support::{Row, Sandbox, metrics_but_cost, run, solve};
use crate::two_percent::assert_sharp;

fn rows(sandbox: &Sandbox, table: &str, column: &str, name: &str) -> Vec<Row> {
    let mut rows = sandbox.table(&format!("results/s/{table}.csv"));
    rows.retain(|row| row.text(column) == name);
    rows
}

#[test]
fn paired_intervals_cover_the_exact_difference_and_are_narrower_than_two_apart() {
    let sandbox = Sandbox::with(
        "population = { size = 12, infection_rate = 0.05, recovery_rate = 0.2 }
        contacts = { graph = 'households', household_size = 3, rate = 0.2 }
        policy.kind = 'uniform'
        simulation = { horizon = 300, replications = 12 }
        output = { baseline = { 'policy.budget' = 4 }, report = false, people = false }
        sweep = { 'simulation.seed' = { from = 1, to = 600, step = 1 }, 'policy.budget' = [4, 5] }",
    );
    sandbox.ok("run s.toml --engine queue");
    let differences = rows(&sandbox, "differences", "metric", "delta");
    let covers =
        |row: &&Row| (row.number("ci_low")..row.number("ci_high")).contains(&row.number("theory"));
    let share = differences.iter().filter(covers).count() as f64 / 600.0;
    assert!((share - 0.95).abs() < 3.0 * (0.95 * 0.05 / 600.0_f64).sqrt(), "{share}");
    let variance =
        |rows: &[Row]| rows.iter().map(|row| row.number("std_error").powi(2)).sum::<f64>();
    assert!(variance(&differences) < 0.9 * variance(&rows(&sandbox, "summary", "metric", "delta")));
}

const OUTBREAK: &str = "
time_unit = 'day'
population = { size = 6, infection_rate = 0.01, recovery_rate = 0.2 }
contacts = { graph = 'households', household_size = 3, rate = 0.4 }
tests = { false_positive = 0.05, false_negative = 0.2 }
policy = { kind = 'uniform', budget_counts = 'tests' }
simulation = { start = 'healthy', first_cases = 2, horizon = 20, replications = 101 }
sweep.policy.budget = [1, 3]
";

#[test]
fn differences_and_outcomes_follow_from_the_replications() {
    let sandbox = Sandbox::with(OUTBREAK);
    sandbox.ok("run s.toml --set output.replications=true");
    let missed = rows(&sandbox, "replications", "metric", "missed");
    let values: Vec<_> = missed.iter().map(|row| row.number("value")).collect();
    let (baseline, other) = values.split_at(101);
    let changes: Vec<_> = other.iter().zip(baseline).map(|(a, b)| a - b).collect();
    let mean = changes.iter().sum::<f64>() / 101.0;
    let error =
        (changes.iter().map(|change| (change - mean).powi(2)).sum::<f64>() / 100.0 / 101.0).sqrt();
    let mut days: Vec<_> = other.iter().map(|share| share * 6.0 * 20.0).collect();
    days.sort_by(f64::total_cmp);
    let difference = &rows(&sandbox, "differences", "metric", "missed")[0];
    let outcome = &rows(&sandbox, "outcomes", "outcome", "missed_time")[1];
    for (ours, expected) in [
        (difference.number("difference"), mean),
        (difference.number("std_error"), error),
        (outcome.number("q05"), days[5]),
        (outcome.number("q50"), days[50]),
        (outcome.number("q95"), days[95]),
    ] {
        assert!((ours / expected - 1.0).abs() < 1e-9, "{ours} against {expected}");
    }
}

#[test]
fn theory_is_the_mean_over_the_horizon_after_a_healthy_start() {
    let many =
        OUTBREAK.replace("replications = 101", "replications = 400_000").replace("[1, 3]", "[2]");
    let staged = many.replace(", recovery_rate = 0.2", "")
        + "stages.latent.mean = 2\nstages.ill = { mean = 4, reporting_rate = 0.1 }";
    for text in [many.replace("first_cases = 2", "first_cases = ['1', '2']"), many, staged] {
        let point = &run(&text)[0];
        for metric in metrics_but_cost() {
            let estimate = point.estimate(metric);
            assert_sharp(
                metric.name(),
                estimate.simulated.unwrap(),
                estimate.theory.unwrap(),
                estimate.std_error.unwrap(),
            );
        }
    }
}

#[test]
fn a_named_first_case_recovers_on_the_exact_timeline() {
    let sandbox = Sandbox::with(
        "population = { size = 2, infection_rate = 0, recovery_rate = [1, 3] }
        policy.kind = 'none'
        simulation = { start = 'healthy', first_cases = ['2'], horizon = 1 }
        output.timeline = 4",
    );
    sandbox.ok("solve s.toml");
    sandbox.ok("run s.toml");
    for row in rows(&sandbox, "timeline", "metric", "infected") {
        let [from, to] =
            [-0.125, 0.125].map(|shift: f64| (-3.0 * (row.number("time") + shift)).exp());
        assert!((row.number("theory") - (from - to) / (3.0 * 0.25 * 2.0)).abs() < 1e-10, "{row:?}");
    }
    let ran = sandbox.epilag("run s.toml --set simulation.first_cases=['Ann']");
    assert!(ran.status == 2 && ran.err.contains("Ann"), "{}", ran.err);
}

#[test]
fn values_with_units_are_the_plain_numbers() {
    let value = |keys: &str| {
        solve(&format!("time_unit = 'day'\npopulation.size = 9\npolicy.kind = 'uniform'\n{keys}"))
            [0]
        .value()
        .unwrap()
    };
    let plain = value(
        "population.infection_rate = 0.02\npopulation.recovery_rate = 0.24\npolicy.budget = 3\ntests.delay = 1.5",
    );
    let worded = value(
        "population.infection_rate = '7.3 per year'\npopulation.recovery_rate = '0.01 per hour'\npolicy.budget = '21 per week'\ntests.delay = '36 hours'",
    );
    assert!((worded / plain - 1.0).abs() < 1e-12);
}

#[test]
fn the_answer_comes_first_in_the_planners_words() {
    let sandbox = Sandbox::with(
        "time_unit = 'day'
        population = { size = 100, infection_rate = 0.01, recovery_rate = 0.09 }
        policy = { kind = 'uniform', budget_counts = 'tests' }
        sweep.policy.budget = ['150 per week', '200 per week']",
    );
    // With instant perfect tests at the rate s, the share missed is λμ/((λ + μ)(λ + μ + s)).
    let days = |weekly: f64| 36_500.0 * 0.009 / (0.1 + weekly / 700.0);
    let out = sandbox.ok("solve s.toml").out;
    let saved = format!(
        "50 more tests a week save {:.0} days of missed infection",
        days(150.0) - days(200.0)
    );
    assert!(out.find(&saved).is_some_and(|at| at < out.find("Exact values").unwrap()), "{out}");
    assert!(out.contains("θ = 0.5"));
    let out = sandbox.ok("solve s.toml --set sweep.policy.budget=[10,20,40]").out;
    assert!(out.contains("30 more tests a day, making 40, save"), "{out}");
    assert!(out.contains("20 more tests a day, making 40, save"), "{out}");
    let err = sandbox.ok("solve s.toml --set policy.pattern=[1,0]").err;
    assert!(err.contains("policy.pattern is not used"), "{err}");
    let out = sandbox.ok("run s.toml --set policy.budget=20 --set sweep.simulation.seed=[1,2]").out;
    assert!(out.contains("is as good") && !out.contains("chance"), "{out}");
    let seeds = "run s.toml --set policy.kind=rota --set policy.budget=20 --set sweep.simulation.seed=[1,2]";
    let out = sandbox.ok(seeds).out;
    assert!(out.contains("is within chance of it"), "{out}");
}

#[test]
fn a_report_does_not_depend_on_those_drawn_before_it() {
    let scenario =
        "population = { size = 5, infection_rate = 0.1, recovery_rate = 0.3 }\npolicy.budget = 2";
    let sandbox = Sandbox::with(scenario);
    sandbox.write("first.toml", scenario);
    sandbox.ok("solve s.toml --out alone");
    sandbox.ok("solve first.toml s.toml --out after");
    assert!(sandbox.read("alone/s/report.html") == sandbox.read("after/s/report.html"));
}
