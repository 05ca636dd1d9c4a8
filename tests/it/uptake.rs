//! People who refuse tests, under policies of rates.

use crate::support::{Sandbox, run, solve};
use crate::two_percent::assert_sharp;
use epilag::optimizer::{Plan, Policy, Problem};
use epilag::{Label, Metric, PointResult, Scenario, Schedule};

fn exact(point: &PointResult, metric: Metric) -> Option<f64> {
    point.estimate(metric).theory
}

#[test]
fn every_exact_value_is_that_of_the_tests_that_are_done() {
    let ill = "population.recovery_rate = 0.5";
    let stages = "stages.latent.mean = 1\nstages.ill = { mean = 2, reporting_rate = 0.3 }";
    for (illness, more) in [
        (ill, ""),
        (ill, "tests.delay = 0.7"),
        (ill, "population.infected_spell = { distribution = 'weibull', shape = 2 }"),
        (ill, "contacts = { rate = 0.6, graph = 'households', household_size = 3 }"),
        (ill, "mixing.everyone = 0.8"),
        (ill, "population.turnover_rate = 0.2"),
        (ill, "simulation = { start = 'healthy', horizon = 6, first_cases = 1 }"),
        (stages, ""),
        (stages, "isolation.length = 3"),
    ] {
        let with = |uptake: &str, rates: &str| {
            solve(&format!(
                "{illness}\n{more}
                population.groups = {{ a = 4, b = 2 }}
                population.infection_rate = 0.2
                population.uptake = {uptake}
                tests.false_positive = 0.05
                tests.false_negative = 0.2
                policy = {{ kind = 'fixed', screen_rate = {rates}, retest_rate = {rates} }}"
            ))
            .remove(0)
        };
        let refusing = with("{ by_group = { a = 0.75, b = 0.25 } }", "2");
        let willing = with("1", "{ by_group = { a = 1.5, b = 0.5 } }");

        assert!(refusing.value().is_some(), "{more}");
        for &metric in Metric::ALL {
            assert_eq!(exact(&refusing, metric), exact(&willing, metric), "{more}: {metric:?}");
        }
        assert!(refusing.schedules().iter().all(|schedule| schedule.screen_rate() == 2.0));
    }
}

#[test]
fn each_engine_agrees_with_theory() {
    for (engine, keys) in [
        ("lanes", ""),
        ("lanes", "contacts = { rate = 1, graph = 'households', household_size = 4 }"),
        ("clock", "contacts = { rate = 0.5, graph = 'households', household_size = 7 }"),
        ("queue", "output.timeline = 1"),
        ("queue", "tests.timing = 'periodic'"),
        ("queue", "tests.timing = 'periodic'\ntests.delay = 0.5"),
    ] {
        let sandbox = Sandbox::with(&format!(
            "{keys}
            population.groups = {{ never = 28, seldom = 28, mostly = 28 }}
            population.uptake.by_group = {{ never = 0, seldom = 0.3, mostly = 0.8 }}
            population.infection_rate = 0.5
            population.recovery_rate = 1
            tests.false_positive = 0.05
            tests.false_negative = 0.2
            policy = {{ kind = 'fixed', screen_rate = 1.5, retest_rate = 1.5 }}
            simulation = {{ horizon = 1000, replications = 64 }}"
        ));
        sandbox.ok("run s.toml");
        assert_eq!(sandbox.table("results/s/points.csv")[0].text("engine"), engine, "{keys}");
        for name in ["missed", "stale", "isolated", "tests"] {
            let row = &sandbox.summary(name)[0];
            let what = format!("{keys}: {name}");
            let theory = row.number("theory");
            assert_sharp(&what, row.number("simulated"), theory, row.number("std_error"));
        }
    }
}

#[test]
fn the_periodic_rhythm_goes_on_through_refusals() {
    let sandbox = Sandbox::with(
        "population = { size = 1, infection_rate = 0.3, recovery_rate = 1, uptake = 0.4 }
        tests.timing = 'periodic'
        policy = { kind = 'fixed', screen_rate = 2, retest_rate = 2 }
        simulation = { horizon = 5000, replications = 1 }
        output.events = true",
    );
    sandbox.ok("run s.toml");
    let mut results = sandbox.table("results/s/events.csv");
    results.retain(|row| ["positive", "negative"].contains(&row.text("event")));
    let counted = 5000.0 * sandbox.summary("tests")[0].number("simulated");
    assert_eq!(results.len(), counted.round() as usize);

    // In intervals, each gap is geometric, so 0.4 of them are a single one.
    let gaps = results.windows(2).map(|two| 2.0 * (two[1].number("time") - two[0].number("time")));
    assert!(gaps.clone().all(|gap| gap > 0.5 && (gap - gap.round()).abs() < 1e-6));
    let single = gaps.filter(|gap| gap.round() == 1.0).count() as f64;
    assert!((single - 0.4 * counted).abs() < 4.0 * (0.24 * counted).sqrt(), "{single}");
}

#[test]
fn someone_who_always_refuses_is_said_to_stay_labelled_healthy() {
    let sandbox = Sandbox::with(
        "population = { size = 2, infection_rate = 3, recovery_rate = 1, uptake = [0, 1] }
        policy = { budget = 40, budget_counts = 'tests' }
        sweep.policy.kind = ['uniform', 'optimal']",
    );
    let ran = sandbox.ok("solve s.toml");
    let printed = (ran.out + &ran.err).split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(printed.contains("from 1 person whose uptake is 0, so they stay labelled healthy"));

    let points = solve(&sandbox.read("s.toml"));
    assert_eq!(points[0].schedules()[0], Schedule::new(40.0, 40.0).unwrap());
    assert_eq!(points[0].person(0, Metric::Missed).theory, Some(0.75));
    assert_eq!(points[1].schedules()[0], Schedule::untested(Label::Infected));
}

#[test]
fn a_budget_of_rates_pays_for_refusals_and_one_of_tests_does_not() {
    let value = |uptake: f64, counts: &str, budget: f64| {
        let points = solve(&format!(
            "population.infection_rate = [0.2, 0.5, 0.9]
            population.recovery_rate = 0.6
            population.uptake = {uptake}
            policy = {{ budget = {budget}, budget_counts = '{counts}' }}"
        ));
        assert!(points[0].gap().unwrap() < 1e-6);
        points[0].value().unwrap()
    };
    assert!((value(0.25, "rates", 20.0) / value(1.0, "rates", 5.0) - 1.0).abs() < 1e-8);
    assert!((value(0.25, "tests", 5.0) / value(1.0, "tests", 5.0) - 1.0).abs() < 1e-7);
}

#[test]
fn every_planner_does_its_budget_of_tests() {
    let network = "contacts = { rate = 0.3, graph = 'households', household_size = 3 }";
    for (kind, more) in [
        ("uniform", ""),
        ("uniform", "isolation.length = 2"),
        ("alternating", ""),
        ("greedy", "policy.objective = 'delta_e'"),
        ("by_contacts", network),
        ("optimal", network),
        ("optimal", "mixing.everyone = 0.3"),
        ("optimal", "population.turnover_rate = 0.1"),
        ("optimal", "policy.min_retest_rate = 6"),
    ] {
        let point = &solve(&format!(
            "{more}
            population.infection_rate = 0.4
            population.recovery_rate = 0.8
            population.uptake = [0, 0.05, 0.5, 0.5, 0.9, 1]
            policy.kind = '{kind}'
            policy.budget = 8
            policy.budget_counts = 'tests'"
        ))[0];
        let tests = exact(point, Metric::Tests).unwrap();
        assert!((7.99..8.000_001).contains(&tests), "{kind}, {more}: {tests}");
        if kind == "optimal" {
            assert_eq!(point.schedules()[0].screen_rate(), 0.0, "{more}");
        }
    }
}

#[test]
fn under_a_budget_of_tests_uptake_changes_only_what_is_asked() {
    let value = |uptake: &str| {
        let points = solve(&format!(
            "population = {{ infection_rate = 0.3, recovery_rate = 0.7, uptake = {uptake} }}
            policy = {{ kind = 'alternating', budget = 3, budget_counts = 'tests' }}"
        ));
        points[0].value().unwrap()
    };
    assert!((value("[1, 0.5, 1e-6]") / value("[1, 1, 1]") - 1.0).abs() < 1e-9);
}

/// Asks everyone at rate 2, and holds the problem's own figures to the paper's formulas.
struct TwiceADay;

impl Policy for TwiceADay {
    fn name(&self) -> &str {
        "twice"
    }

    fn plan(&self, problem: &Problem) -> epilag::Result<Plan> {
        let schedule = Schedule::new(2.0, 2.0)?;
        for person in problem.people() {
            // With λ = μ = 1 and tests done at rate v, Δ = 1/(2(2 + v)).
            let done = 2.0 * person.uptake();
            let error = problem.error(person, &schedule).unwrap();
            assert!((error - 0.5 / (2.0 + done)).abs() < 1e-12);
            assert!((problem.spend(person, &schedule).unwrap() - done).abs() < 1e-12);
        }
        Ok(problem.people().iter().map(|_| schedule).collect())
    }
}

const FOR_OWN_POLICY: &str = "
    population = { infection_rate = 1, recovery_rate = 1, uptake = [0, 0.25, 1] }
    policy = { kind = 'rota', budget = 2.5, budget_counts = 'tests' }
    simulation = { horizon = 10, replications = 2 }
";

#[test]
fn a_policy_of_ones_own_is_told_the_uptake() {
    let scenario = Scenario::parse("own", FOR_OWN_POLICY).unwrap();
    let point = &epilag::run_with(&scenario, &TwiceADay).unwrap()[0];
    assert!((exact(point, Metric::Tests).unwrap() - 2.5).abs() < 1e-12);
}

#[test]
fn a_policy_of_rates_of_ones_own_is_refused_a_pool() {
    let text = format!("{FOR_OWN_POLICY}tests.pool = 3");
    assert_eq!(run(&text).len(), 1);
    let error = epilag::run_with(&Scenario::parse("own", &text).unwrap(), &TwiceADay).unwrap_err();
    assert!(error.to_string().contains("remove tests.pool"), "{error}");
}
