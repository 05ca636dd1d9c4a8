//! Simulation agrees with theory, and its intervals mean what they say.

use crate::settings::{solvable, uptakes};
use crate::support::{Sandbox, assert_near, cases, metrics_but_cost, run};
use epilag::{Lag, Metric, PointResult};
use proptest::prelude::*;

fn assert_agrees(point: &PointResult, precision: f64) {
    assert!(point.estimate(Metric::Delta).theory.is_some());
    for metric in metrics_but_cost() {
        let estimate = point.estimate(metric);
        if let Some(theory) = estimate.theory {
            // A rare kind of error has a wider interval.
            assert_near(estimate, theory, precision * (0.3 / theory).sqrt().max(1.0));
        }
    }
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn over_a_long_horizon(models in solvable()) {
        let sandbox = Sandbox::new();
        for settings in models {
            let point = &run(&(settings.toml(&sandbox.path("")) + "horizon = 300\nreplications = 100"))[0];
            assert_agrees(point, 0.02);
            let last = point.person(settings.people.len() - 1, Metric::Delta);
            assert_near(last, last.theory.unwrap(), 0.02);
        }
    }

    /// Over less than one episode, all depends on where the replications begin.
    #[test]
    fn with_no_start_up_bias(models in solvable()) {
        let sandbox = Sandbox::new();
        for settings in models {
            let text = settings.toml(&sandbox.path("")) + "horizon = 0.2\nreplications = 2000";
            assert_agrees(&run(&text)[0], 0.08);
        }
    }

    #[test]
    fn with_refusals_over_any_horizon(models in solvable(), uptakes in uptakes()) {
        let sandbox = Sandbox::new();
        for settings in models {
            let text = settings.with_refusals(&uptakes).toml(&sandbox.path(""));
            assert_agrees(&run(&format!("{text}horizon = 1000\nreplications = 100"))[0], 0.02);
            assert_agrees(&run(&format!("{text}horizon = 0.2\nreplications = 6000"))[0], 0.08);
        }
    }
}

#[test]
fn intervals_cover_the_truth_95_times_in_100() {
    // With four replications, an interval from the normal distribution would cover only 85%.
    let points = run("
        population = { size = 3, infection_rate = 1, recovery_rate = 2 }
        policy = { kind = 'fixed', screen_rate = 1.5, retest_rate = 0.7 }
        simulation = { horizon = 60, replications = 4 }
        sweep.simulation.seed = { from = 1, to = 2000, step = 1 }
    ");
    for metric in [Metric::Delta, Metric::DeltaS, Metric::Infected] {
        let covers = |point: &&PointResult| {
            let estimate = point.estimate(metric);
            (estimate.ci_low.unwrap()..estimate.ci_high.unwrap())
                .contains(&estimate.theory.unwrap())
        };
        let share = points.iter().filter(covers).count() as f64 / 2000.0;
        assert!(
            (share - 0.95).abs() < 3.5 * (0.95_f64 * 0.05 / 2000.0).sqrt(),
            "{metric:?}: {share}"
        );
    }
}

#[test]
fn a_lone_persons_standard_errors_are_the_populations() {
    let point = &run("
        population = { size = 1, infection_rate = 1, recovery_rate = 2 }
        policy = { kind = 'fixed', screen_rate = 1.5, retest_rate = 0.7, theta = 0.8 }
        simulation.horizon = 50
    ")[0];
    for metric in [
        Metric::Delta,
        Metric::Missed,
        Metric::Stale,
        Metric::DeltaE,
        Metric::DeltaS,
        Metric::Infected,
    ] {
        let (own, all) = (point.person(0, metric), point.estimate(metric));
        assert!((own.simulated.unwrap() / all.simulated.unwrap() - 1.0).abs() < 1e-12);
        assert!((own.std_error.unwrap() / all.std_error.unwrap() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn lags_are_whole_episodes_even_when_the_horizon_cuts_through_most() {
    let point = &run("
        population = { size = 100, infection_rate = 1, recovery_rate = 1 }
        policy = { kind = 'fixed', screen_rate = 1, retest_rate = 3 }
        simulation = { horizon = 0.1, replications = 10_000 }
    ")[0];
    // Episodes end at rate μ + s and λ + c.
    for (lag, rate) in [(Lag::Missed, 2.0), (Lag::Stale, 4.0)] {
        for row in point.lags(lag) {
            let (q, episodes) = (row.quantile, row.episodes.unwrap() as f64);
            let (exact, error) = (-(1.0 - q).ln() / rate, (q / (1.0 - q) / episodes).sqrt() / rate);
            assert!((row.theory.unwrap() / exact - 1.0).abs() < 1e-9);
            assert!(
                (row.simulated.unwrap() - exact).abs() < 4.0 * error && error < 0.015 * exact,
                "{row:?}"
            );
        }
    }
}

#[test]
fn precision_doubles_the_replications_until_it_is_reached() {
    let scenario = |keys: &str| {
        run(&format!(
            "
            population = {{ size = 2, infection_rate = 1, recovery_rate = 1 }}
            policy = {{ kind = 'uniform', budget = 4, budget_counts = 'rates' }}
            simulation = {{ horizon = 20, {keys} }}
        "
        ))
        .remove(0)
    };
    let width = |point: &PointResult| {
        let delta = point.estimate(Metric::Delta);
        delta.ci_high.unwrap() / delta.simulated.unwrap() - 1.0
    };
    let reached = scenario("replications = 4, precision = 0.01");
    let count = reached.replications();
    assert!(count.is_power_of_two() && width(&reached) <= 0.01 && reached.warnings().count() == 0);
    assert!(width(&scenario(&format!("replications = {}", count / 2))) > 0.01);
    assert_eq!(
        scenario(&format!("replications = {count}")).estimate(Metric::Delta),
        reached.estimate(Metric::Delta)
    );

    let capped = scenario("replications = 4, precision = 0.01, max_replications = 50");
    assert_eq!(capped.replications(), 50);
    assert!(capped.warnings().any(|warning| warning.contains("max_replications")));
}

#[test]
fn verify_fails_with_status_3_on_a_biased_simulation() {
    // With no warm-up, the results that should be under way at the start are missing.
    let sandbox = Sandbox::with(
        "
        population = { size = 50, infection_rate = 1, recovery_rate = 1 }
        tests.delay = 1
        policy = { kind = 'fixed', screen_rate = 3, retest_rate = 3 }
        simulation = { horizon = 1, replications = 2000 }
    ",
    );
    assert!(sandbox.ok("run s.toml --verify").out.contains("agrees"));
    let ran = sandbox.epilag("run s.toml --verify --quiet --set simulation.warmup=0");
    assert_eq!(ran.status, 3);
    assert!(ran.err.contains("DISAGREES") && ran.err.contains("s, point 1, "), "{}", ran.err);
    assert!(sandbox.ok("run s.toml --set simulation.warmup=0").out.contains("DISAGREES"));
}

#[test]
fn verify_says_when_there_are_too_few_events_to_judge() {
    let sandbox = Sandbox::with(
        "
        population = { size = 2, infection_rate = 1e-7, recovery_rate = 1 }
        policy = { kind = 'uniform', budget = 4 }
        simulation.horizon = 10
    ",
    );
    assert!(sandbox.ok("run s.toml --verify --quiet").err.contains("too few events to judge: 10"));
}

#[test]
fn a_warm_up_that_is_too_short_gets_a_warning() {
    let scenario = |warmup: &str| {
        run(&format!("
            population = {{ size = 300, infection_rate = 0.002, recovery_rate = 0.125, infected_spell = {{ distribution = 'gamma', shape = 4 }} }}
            contacts = {{ graph = 'regular', degree = 4, rate = 0.08 }}
            tests.delay = 4
            policy = {{ kind = 'fixed', screen_rate = 0.3, retest_rate = 0.3 }}
            simulation = {{ horizon = 50, {warmup} }}
        ")).remove(0)
    };
    assert!(scenario("warmup = 0").warnings().any(|warning| warning.contains("still drifts")));
    assert_eq!(scenario("").warnings().count(), 0);
}

const NO_THEORY: &str = "
    population = { size = 12, infection_rate = 0.2, recovery_rate = 1 }
    contacts.rate = 0.05
    policy = { kind = 'fixed', screen_rate = 1, retest_rate = 1 }
    simulation.horizon = 20
";

#[test]
fn a_count_of_tests_that_no_event_affects_is_no_agreement() {
    let out = Sandbox::with(NO_THEORY).ok("run s.toml --verify").out;
    assert!(out.contains("from simulation alone") && !out.contains("agrees"), "{out}");
}

#[test]
fn an_error_of_zero_from_no_episodes_gets_a_warning() {
    let warns = |text: &str| {
        run(text)[0].warnings().any(|warning| warning.contains("fewer than 30 episodes"))
    };
    assert!(warns(&NO_THEORY.replace("0.2", "1e-7")) && !warns(NO_THEORY));
}

#[test]
fn an_objective_that_is_exactly_zero_is_precise_at_once() {
    let never_labelled = NO_THEORY.replace("screen_rate = 1", "screen_rate = 0, theta = 0");
    let point = &run(&(never_labelled + "simulation.precision = 0.05"))[0];
    assert_eq!((point.value(), point.replications()), (Some(0.0), 32));
}
