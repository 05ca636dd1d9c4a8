//! Isolation that never ends, under policies of rates.

use crate::support::{Sandbox, assert_near, run, solve};
use epilag::{Label, Metric, Schedule};

/// No one is ever infected, so false positives isolate people at the rate 2 × 0.5 × 0.1.
const FALSE_ALARMS: &str = "
population.size = 200
population.infection_rate = 0
population.recovery_rate = 1
population.uptake = 0.5
tests.false_positive = 0.1
isolation.length = 'forever'
policy = { kind = 'fixed', screen_rate = 2 }
";

#[test]
fn only_leaving_ends_it() {
    let point = &run(&format!(
        "{FALSE_ALARMS}population.turnover_rate = 0.05
        simulation = {{ horizon = 1000, replications = 40 }}"
    ))[0];
    // An isolation begins at the rate 0.1, and lasts 20.
    let isolated = 2.0 / 3.0;
    for (metric, expected) in [
        (Metric::Isolated, isolated),
        (Metric::Tests, 200.0 * (1.0 - isolated)),
        (Metric::DeltaS, 20.0 * isolated),
    ] {
        let estimate = point.estimate(metric);
        assert!((estimate.theory.unwrap() / expected - 1.0).abs() < 1e-9, "{metric:?}");
        assert_near(estimate, expected, 0.004);
    }
}

#[test]
fn from_a_healthy_start_isolations_pile_up() {
    let point = &run(&format!(
        "{FALSE_ALARMS}simulation = {{ start = 'healthy', horizon = 10, replications = 1000 }}"
    ))[0];
    // The mean of 1 − e^(−t/10) up to t = 10.
    let expected = (-1.0_f64).exp();
    let estimate = point.estimate(Metric::Isolated);
    assert!((estimate.theory.unwrap() / expected - 1.0).abs() < 1e-9);
    assert_near(estimate, expected, 0.004);
}

#[test]
fn with_no_turnover_the_long_run_is_said_to_be_everyone_isolated() {
    for keys in ["", "--set tests.timing=periodic --set tests.delay=1"] {
        let sandbox = Sandbox::with(&format!(
            "{FALSE_ALARMS}simulation = {{ horizon = 100, replications = 4 }}"
        ));
        let ran = sandbox.ok_within_limits(&format!("run s.toml {keys}"));
        let printed = (ran.out + &ran.err).split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(printed.contains("200 people end up isolated for good"), "{printed}");
        assert!(!printed.contains("NaN") && !printed.contains("call for a warm-up"), "{printed}");
        assert_eq!(sandbox.summary("isolated")[0].number("simulated"), 1.0);
        assert_eq!(sandbox.summary("tests")[0].number("simulated"), 0.0);
    }
}

#[test]
fn with_no_turnover_the_best_plan_is_the_better_fixed_label() {
    for counts in ["rates", "tests"] {
        let points = solve(&format!(
            "population = {{ infection_rate = [1, 3], recovery_rate = 2 }}
            isolation.length = 'forever'
            policy = {{ budget = 4, budget_counts = '{counts}' }}
            sweep.policy.kind = ['optimal', 'uniform']"
        ));
        let labels = [Label::Healthy, Label::Infected].map(Schedule::untested);
        assert_eq!(points[0].schedules(), labels);
        assert!((points[0].value().unwrap() - (1.0 / 3.0 + 0.4) / 4.0).abs() < 1e-12);
        assert!((points[1].schedules()[0].screen_rate() - 2.0).abs() < 1e-9);
    }
}

#[test]
fn with_turnover_no_rate_on_a_grid_beats_the_best_plan() {
    let scenario = "isolation.length = 'forever'
        tests.false_positive = 0.03
        [population]
        size = 1
        infection_rate = 0.05
        recovery_rate = 0.02
        turnover_rate = 0.1
        uptake = 0.7";
    let best = &solve(&format!("{scenario}\n[policy]\nbudget = 50"))[0];
    let grid = solve(&format!(
        "{scenario}\n[policy]\nkind = 'fixed'
        [sweep]\npolicy.screen_rate = {{ from = 0.02, to = 4, step = 0.02 }}"
    ));
    let least = grid.iter().map(|point| point.value().unwrap()).fold(f64::INFINITY, f64::min);
    assert!((0.999 * least..=least).contains(&best.value().unwrap()), "{:?}", best.value());
}

#[test]
fn as_with_any_length_no_tests_isolate_no_one() {
    let point = &solve(
        "population = { size = 1, infection_rate = 3, recovery_rate = 2 }
        isolation.length = 'forever'
        policy = { kind = 'none', fixed_label = 'infected' }",
    )[0];
    assert_eq!(point.estimate(Metric::Isolated).theory, Some(0.0));
}
