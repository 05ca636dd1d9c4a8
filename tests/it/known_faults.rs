//! Faults that simulators of this kind are known for.

use crate::support::{PROGRAM, Sandbox, assert_near, finish, run};
use epilag::{Lag, Metric, PointResult};
use std::process::Command;

const MIXED: &str = "
    [population]
    size = 60
    infection_rate = { total = 20, ratio = 0.97 }
    recovery_rate = 1
    [policy]
    kind = 'uniform'
    budget = 100
    [simulation]
    horizon = 200
    [[case]]
    name = 'alone'
    [[case]]
    name = 'periodic'
    tests = { timing = 'periodic', delay = 0.3, false_negative = 0.2 }
    [[case]]
    name = 'pairs'
    contacts = { graph = 'households', household_size = 2, rate = 1 }
    [[case]]
    name = 'network'
    contacts = { graph = 'random', degree = 3, rate = 0.3 }
    simulation.horizon = 50
";

fn two(population: &str, rest: &str) -> PointResult {
    run(&format!("population = {{ size = 2, {population} }}\n{rest}")).remove(0)
}

#[test]
fn the_thread_count_changes_no_byte() {
    let sandbox = Sandbox::with(MIXED);
    sandbox.ok("run s.toml --threads 1 --out one");
    sandbox.ok("run s.toml --threads 5 --out five");
    assert!(sandbox.files("one").len() > 5 && sandbox.files("one") == sandbox.files("five"));
}

#[test]
fn output_settings_change_no_number() {
    let sandbox = Sandbox::with(MIXED);
    let numbers = |options: &str| {
        sandbox.ok(&format!("run s.toml --set simulation.replications=4 {options}"));
        (sandbox.read("results/s/summary.csv"), sandbox.read("results/s/lags.csv"))
    };
    assert_eq!(numbers(""), numbers("--set output.people=false --set output.report=false"));
    assert_eq!(
        numbers("--engine queue"),
        numbers("--set output.events=true --set output.timeline=7")
    );
}

#[test]
fn people_replications_and_seeds_share_no_luck() {
    let points = run("
        population = { size = 200, infection_rate = 1, recovery_rate = 1 }
        policy.kind = 'none'
        simulation = { horizon = 10, replications = 400 }
        sweep.simulation.seed = [1, 2]
    ");
    // A two-state process's time average has variance 2P(1 − P)(kT − 1 + e^−kT)/(kT)².
    let one_person = 0.5 * 19.0 / 400.0;
    let expected = f64::sqrt(one_person / 200.0 / 400.0);
    for point in &points {
        let error = point.estimate(Metric::Infected).std_error.unwrap();
        assert!(
            (error / expected - 1.0).abs() < 4.0 / 800_f64.sqrt(),
            "{error} against {expected}"
        );
    }
    // Seeds that shared replications would give means far closer than independent ones.
    let own =
        |seed: usize, person| points[seed].person(person, Metric::Infected).simulated.unwrap();
    let apart =
        (0..200).map(|person| (own(0, person) - own(1, person)).powi(2)).sum::<f64>() / 200.0;
    assert!((apart / (2.0 * one_person / 400.0) - 1.0).abs() < 4.0 / 100_f64.sqrt());
}

#[test]
fn a_steady_start_has_no_bias_and_a_healthy_one_has_its_own() {
    for (start, expected) in [("steady", 0.5), ("healthy", 0.377_289_455)] {
        let rest = format!(
            "policy = {{ kind = 'uniform', budget = 4 }}
             simulation = {{ horizon = 2, replications = 40_000, start = '{start}' }}"
        );
        let infected =
            two("infection_rate = 1, recovery_rate = 1", &rest).estimate(Metric::Infected);
        assert_near(infected, expected, 0.004);
        assert!((infected.theory.unwrap() - expected).abs() < 1e-9);
    }
}

#[test]
fn zero_rates_run_and_agree_with_theory() {
    let sandbox = Sandbox::with(
        "
        population = { infection_rate = [0, -0.0, 1, 1], recovery_rate = [1, 1, 0, 1] }
        policy.kind = 'fixed'
        simulation = { horizon = 20, replications = 200 }
        [sweep]
        policy.screen_rate = [0, 1]
        policy.retest_rate = [-0.0, 2]
        tests.false_positive = [0, 0.1]
        tests.false_negative = [0, 0.3]
        tests.timing = ['poisson', 'periodic']
        population.infected_spell = [{ distribution = 'exponential' }, { distribution = 'fixed' }]
    ",
    );
    for engine in ["auto", "queue"] {
        assert!(
            sandbox.ok(&format!("run s.toml --verify --engine {engine}")).out.contains("agrees")
        );
        for (name, bytes) in
            sandbox.files("results").iter().filter(|(name, _)| name.ends_with("csv"))
        {
            let text = String::from_utf8_lossy(bytes);
            let odd =
                text.split([',', '\n']).find(|cell| ["NaN", "inf", "-inf", "-0"].contains(cell));
            assert_eq!(odd, None, "{name}");
        }
    }
}

#[test]
fn rates_that_are_no_numbers_are_refused() {
    let sandbox = Sandbox::with(MIXED);
    for key in ["population.recovery_rate", "policy.budget", "simulation.horizon", "tests.delay"] {
        for value in ["inf", "nan", "-1"] {
            assert_eq!(sandbox.epilag(&format!("run s.toml --set {key}={value}")).status, 2);
        }
    }
    assert!(!sandbox.path("results").exists());
}

#[test]
fn an_age_without_bound_is_empty() {
    let rest = "policy = { kind = 'fixed', screen_rate = 0, retest_rate = 1 }";
    let point = two("infection_rate = 1, recovery_rate = 0", rest);
    assert_eq!(point.estimate(Metric::Missed).simulated, Some(1.0));
    let age = point.estimate(Metric::DeltaS);
    assert_eq!((age.theory, age.simulated), (None, None));
}

#[test]
fn no_episodes_and_no_spread_are_empty_and_not_zero() {
    let point = two(
        "infection_rate = 1, recovery_rate = 9",
        "policy.kind = 'none'\nsimulation.replications = 1",
    );
    assert!(
        point.lags(Lag::Stale).iter().all(|row| (row.simulated, row.episodes) == (None, Some(0)))
    );
    assert!(point.lags(Lag::Missed).iter().all(|row| row.simulated.is_some()));
    assert_eq!(point.estimate(Metric::Delta).std_error, None);
}

#[test]
fn lags_are_the_same_in_days_and_in_seconds() {
    let lags = |unit: f64| {
        let population = format!(
            "infection_rate = [{}, {}], recovery_rate = {}",
            0.1 / unit,
            0.01 / unit,
            0.2 / unit
        );
        let point =
            two(&population, &format!("policy = {{ kind = 'uniform', budget = {} }}", 2.0 / unit));
        let rows = Lag::ALL.iter().flat_map(|&lag| point.lags(lag));
        rows.map(|row| row.simulated.unwrap() / unit).collect::<Vec<_>>()
    };
    for unit in [86_400.0, 1e-6] {
        for (days, other) in lags(1.0).into_iter().zip(lags(unit)) {
            assert!((other / days - 1.0).abs() < 1e-9, "{days} against {other}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_million_replications_fit_in_bounded_memory() {
    let sandbox = Sandbox::with(
        "
        population = { size = 1, infection_rate = 1, recovery_rate = 1 }
        policy.kind = 'none'
        simulation = { horizon = 0.1, replications = 1_000_000 }
    ",
    );
    // Only the first 100,000 are kept, for quantiles. Even ten metrics of each would take 80 MB.
    let script = "ulimit -d 70000 && exec \"$0\" run s.toml --threads 2 --quiet";
    let ran =
        finish(Command::new("sh").args(["-c", script, PROGRAM]).current_dir(sandbox.path("")));
    assert_eq!(ran.status, 0, "{}", ran.err);
}

#[test]
fn every_distribution_has_mean_one_over_its_rate() {
    for spell in [
        "'gamma', shape = 0.3",
        "'gamma', shape = 6",
        "'weibull', shape = 0.7",
        "'lognormal', sigma = 1",
        "'fixed'",
    ] {
        let population = format!(
            "infection_rate = 1, recovery_rate = 3, infected_spell = {{ distribution = {spell} }}"
        );
        let rest =
            "policy.kind = 'none'\nsimulation = { start = 'healthy', warmup = 50, horizon = 3000 }";
        assert_near(two(&population, rest).estimate(Metric::Infected), 0.25, 0.006);
    }
}

#[test]
fn a_late_result_tells_the_state_when_it_was_sampled() {
    // Ten results are under way at once. With k = 2, P = L = ½ and missed₀ = 1/14, missed is
    // ¼ + (1/14 − ¼)e^(−2·delay); results that told the state on arrival would leave it at 1/14.
    for delay in [0.2_f64, 2.0] {
        let rest = format!(
            "tests.delay = {delay}\npolicy = {{ kind = 'uniform', budget = 20 }}\nsimulation.horizon = 2000"
        );
        let missed = two("infection_rate = 1, recovery_rate = 1", &rest).estimate(Metric::Missed);
        assert_near(missed, 0.25 + (1.0 / 14.0 - 0.25) * (-2.0 * delay).exp(), 0.005);
    }
}

#[test]
fn repeated_pairs_and_self_pairs_spread_nothing_and_the_lonely_are_kept() {
    let sandbox = Sandbox::with(
        "
        population = { infection_rate = 0.2, recovery_rate = 1 }
        contacts = { rate = 3, file = 'untidy.txt' }
        policy = { kind = 'uniform', budget = 3 }
        simulation.horizon = 100
    ",
    );
    sandbox.write("untidy.txt", "1 2\n2 1\n1 2\n2 2\n3 3\n");
    sandbox.write("tidy.txt", "1 2\n");
    sandbox.ok("run s.toml --out untidy");
    sandbox.ok("run s.toml --out tidy --set contacts.file=tidy.txt --set population.size=3");
    assert_eq!(sandbox.read("untidy/s/summary.csv"), sandbox.read("tidy/s/summary.csv"));
    let people = sandbox.table("untidy/s/people.csv");
    assert!((people[2].number("infected_theory") - 0.2 / 1.2).abs() < 1e-12);
}

#[test]
fn an_enormous_contact_rate_is_simulated_at_once() {
    let point = &run("
        population = { size = 3, infection_rate = 0.5, recovery_rate = 1 }
        contacts.rate = 1e7
        policy = { kind = 'uniform', budget = 6 }
        simulation.horizon = 1000
    ")[0];
    let infected = point.estimate(Metric::Infected);
    assert_near(infected, infected.theory.unwrap(), 0.005);
}
