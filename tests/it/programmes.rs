//! Pools, refusals and several assays under list policies, against values worked out by hand.

use crate::lists::{Custom, assert_adaptive_is_no_worse, calibration};
use crate::naive_rules::random;
use crate::support::{Sandbox, assert_near, run};
use epilag::optimizer::View;
use epilag::{Metric, Scenario};

/// Everyone is in a pool of ten each day, and 1% are infected.
const POOLS_OF_TEN: &str = "
    population = { size = 200, infection_rate = 0.01, recovery_rate = 0.99 }
    tests = { false_negative = 0.01, false_positive = 0.01, pool = 10, cost = 3 }
    policy = { kind = 'rota', budget = 20, budget_counts = 'tests' }
    simulation = { horizon = 3_000, replications = 16 }
";

/// binGroup2's vignette gives 2.0371 tests a pool, and a sensitivity of 0.9801.
#[test]
fn pools_take_the_published_number_of_tests() {
    let point = &run(POOLS_OF_TEN)[0];
    assert_near(point.estimate(Metric::Tests), 20.0 * 2.0371, 0.003);
    assert_near(point.estimate(Metric::Cost), 3.0 * 20.0 * 2.0371, 0.003);

    let others_are_clear = 0.99_f64.powi(9);
    let false_positive = 0.01 * (0.01 * others_are_clear + 0.99 * (1.0 - others_are_clear));
    assert_near(point.estimate(Metric::Isolated), 0.01 * 0.9801 + 0.99 * false_positive, 0.006);
    assert_eq!(point.warnings().find(|warning| warning.contains("budget")), None);
}

#[test]
fn a_positive_pool_doubles_the_delay_and_a_pool_of_one_does_not() {
    // Everyone is infected for good, so the pool of four is positive. The fifth sample is alone.
    let sandbox = Sandbox::with(
        "population = { size = 5, infection_rate = 0 }
        stages.ill.mean = 'forever'
        tests = { delay = 1.5, pool = 4 }
        rules.screen.every = 100
        policy.kind = 'rules'
        simulation = { start = 'healthy', first_cases = 5, horizon = 10, replications = 1 }",
    );
    sandbox.ok("run s.toml");
    let missed_time = 10.0 * 5.0 * sandbox.summary("missed")[0].number("simulated");
    assert!((missed_time - (4.0 * 3.0 + 1.5)).abs() < 1e-9, "{missed_time}");
    assert!((sandbox.summary("tests")[0].number("simulated") - 0.6).abs() < 1e-9);
}

#[test]
fn a_refusal_takes_its_turn_and_is_no_test() {
    // Each person is asked every five days, so the last result is of the k-th turn before.
    let point = &run("
        population = { size = 30, infection_rate = 0.02, recovery_rate = 0.15, uptake = 0.6 }
        policy = { kind = 'rota', budget = 6, budget_counts = 'tests' }
        simulation.horizon = 10_000
    ")[0];
    let share: f64 = 0.02 / 0.17;
    let kept_over_a_turn = f64::exp(-0.17 * 5.0);
    let kept_within_a_turn = (1.0 - kept_over_a_turn) / (0.17 * 5.0);
    let kept = kept_within_a_turn * 0.6 / (1.0 - 0.4 * kept_over_a_turn);
    assert_near(point.estimate(Metric::Missed), share * (1.0 - share) * (1.0 - kept), 0.004);
    assert_near(point.estimate(Metric::Tests), 3.6, 0.002);
}

#[test]
fn the_horizon_holds_whole_periods_of_a_routine_rule() {
    let point = &run("
        population = { size = 14, infection_rate = 0, recovery_rate = 1 }
        rules.weekly.every = 7
        isolation.length = 3
        policy.kind = 'rules'
        simulation.horizon = 10
    ")[0];
    assert!((point.estimate(Metric::Tests).simulated.unwrap() - 2.0).abs() < 1e-12);
}

#[test]
fn an_exemption_that_outlasts_every_stay_needs_no_longer_warm_up() {
    let sandbox = Sandbox::with(
        "population = { size = 4, infection_rate = 0.1, recovery_rate = 0.1, turnover_rate = 0.2 }
        rules.weekly = { every = 7, exempt = 99_999 }
        policy.kind = 'rules'
        simulation.horizon = 700",
    );
    sandbox.ok("run s.toml");
    let warmup = sandbox.table("results/s/points.csv")[0].number("warmup");
    assert!((60.0..400.0).contains(&warmup), "{warmup}");
}

#[test]
fn a_policy_of_ones_own_fills_what_the_rules_leave() {
    let scenario = Scenario::parse(
        "own",
        "population = { groups = { a = 3, b = 7 }, infection_rate = 0, recovery_rate = 1 }
        rules.daily = { every = 1, groups = ['a'] }
        isolation.length = 3
        policy = { kind = 'rota', rules = ['daily'], budget = 5, budget_counts = 'tests' }
        simulation.horizon = 10",
    )
    .unwrap();
    let fill = |view: &View| {
        assert_eq!(Vec::from_iter(view.testable()), [3, 4, 5, 6, 7, 8, 9]);
        view.testable().take(view.capacity()).collect()
    };
    let point = &epilag::run_with_lists(&scenario, Custom(fill)).unwrap()[0];
    assert_eq!(point.estimate(Metric::Tests).simulated, Some(5.0));

    let error = epilag::run_with_lists(&scenario, Custom(|_: &View| vec![0])).unwrap_err();
    assert!(error.to_string().contains("person 0, whom a rule has listed already"), "{error}");
}

/// The policy's own tests are perfect and instant, and the rules' are neither.
#[test]
fn beliefs_that_learn_from_other_assays_are_calibrated() {
    for assays in [
        "assays.quick = { false_negative = 0.5 }\nassays.slow = { false_negative = 0.6, delay = 2 }",
        "assays.quick = { false_negative = 0.4, pool = { size = 3, false_negative = 0.6 } }
        assays.slow = { false_negative = 0.3, false_positive = 0.1, delay = 3 }",
    ] {
        let bands = calibration(&format!(
            "population = {{ size = 12, infection_rate = 0.04, recovery_rate = 0.1 }}
            isolation.length = 0.5
            {assays}
            rules.quick = {{ every = 12, test = 'quick' }}
            rules.slow = {{ every = 6, test = 'slow' }}
            policy.rules = ['quick', 'slow']"
        ));
        assert!(bands.len() >= 3, "{bands:?}");
        for [expected, real, variance] in bands {
            assert!((real - expected).abs() < 4.0 * variance.sqrt(), "{real} for {expected}");
        }
    }
}

#[test]
fn adaptive_is_no_worse_than_rota_behind_random_rules() {
    for seed in 4_000..4_016 {
        let mut programme = random::programme(seed, &["rota"]);
        programme.places.iter_mut().filter(|places| **places > 0).for_each(|places| *places += 2);
        let sandbox = Sandbox::with(&format!(
            "{}horizon = 400\nreplications = 16\n[sweep]\npolicy.kind = ['rota', 'adaptive']",
            programme.toml()
        ));
        assert_adaptive_is_no_worse(&sandbox, "--set policy.theta=0.85");
    }
}

#[test]
fn adaptive_is_no_worse_than_rota_with_pools_refusals_and_either_kind_of_label() {
    let sandbox = Sandbox::with(
        "population.groups = { a = 12, b = 12 }
        population.infection_rate.by_group = { a = 0.02, b = 0.004 }
        population.recovery_rate = 0.05
        tests = { false_negative = 0.2, false_positive = 0.02, delay = 1 }
        policy = { budget = 3, budget_counts = 'tests' }
        simulation = { horizon = 1_000, replications = 16 }
        sweep.policy = { kind = ['rota', 'adaptive'], labels = ['chance', 'results'], theta = [0.5, 0.9] }
        [[case]]
        name = 'plain'
        [[case]]
        name = 'pools'
        tests.pool = 3
        [[case]]
        name = 'refusals'
        population.uptake.by_group = { a = 0.4, b = 1 }
        [[case]]
        name = 'timed'
        isolation.length = 10
        [[case]]
        name = 'for good'
        isolation.length = 'forever'
        population.turnover_rate = 0.05",
    );
    assert_adaptive_is_no_worse(&sandbox, "");
}
