//! Each scenario in `tests/fixtures/faults/answers` gives the answer on its first line, and so do
//! others of its kind.

use crate::support::{Ran, Row, Sandbox, assert_near, project, run, solve};
use epilag::optimizer::{ListPolicy, Plan, Policy, Problem, View};
use epilag::{Lag, Metric, Result, Scenario, Schedule};

/// A sandbox in which the fixture is `s.toml`.
fn fixture(name: &str) -> Sandbox {
    let path = project(&format!("tests/fixtures/faults/answers/{name}.toml"));
    Sandbox::with(&std::fs::read_to_string(path).unwrap())
}

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{parts:?} is not all in:\n{text}");
}

/// The simulated value is `expected`, to 4.5 standard errors and the `share` that is promised.
#[track_caller]
fn assert_simulated(row: &Row, expected: f64, share: f64) {
    let allowed = share * expected + 4.5 * row.number("std_error");
    assert!(allowed < 0.06 * expected, "too loose: {row:?}");
    assert!((row.number("simulated") - expected).abs() <= allowed, "{row:?} against {expected}");
}

#[test]
fn optimal_plans_for_symptoms_and_late_results_in_little_memory() {
    let sandbox = fixture("optimal-out-of-memory");
    sandbox.ok_within_limits("run s.toml --set sweep.policy.kind=[uniform,optimal]");
    assert_simulated(&sandbox.summary("tests")[1], 2.0, 0.01);
    let delta = sandbox.summary("delta");
    assert!(delta[1].number("simulated") < delta[0].number("simulated"));
}

#[test]
fn optimal_keeps_its_budget_after_a_healthy_start() {
    let sandbox = fixture("healthy-overspend");
    for keys in ["", "--set tests.delay=1 --set policy.theta=0.95", "--set tests.timing=periodic"] {
        let more = "--set simulation.replications=2000 --set policy.kind=[uniform,none,optimal]";
        let ran = sandbox.ok(&format!("run s.toml {more} {keys}"));
        assert!(ran.out.contains("The lowest error is with “optimal”."), "{}", ran.out);
        assert_simulated(&sandbox.summary("tests")[2], 2.0, 0.01);
    }
}

const WARD: &str = "
time_unit = 'day'
population = { size = 10, infection_rate = 0.01, recovery_rate = 0.1 }
simulation.horizon = 2000
[policy]
budget = 2
budget_counts = 'tests'
";

#[test]
fn an_option_that_overspends_is_warned_of_and_not_ranked_first() {
    let sandbox = Sandbox::with(&format!("{WARD}screen_rate = 0.4\nretest_rate = 0.5"));
    // With a delay, only the simulation knows the number of tests.
    for keys in ["", "--set tests.delay=1", "--set policy.budget_counts=rates"] {
        let ran = sandbox.ok(&format!("run s.toml --set sweep.policy.kind=[fixed,uniform] {keys}"));
        let delta = sandbox.summary("delta");
        assert!(delta[0].number("simulated") < delta[1].number("simulated"));
        assert_says(&ran.err, &["warning: s: option 1: `fixed` is over its budget"]);
        assert_says(
            &ran.out,
            &[
                "Within the budget, the lowest error is with “uniform”",
                "“fixed” is over its budget",
                "Plan of option 2",
            ],
        );
    }
    let all = "run s.toml --set policy.kind=fixed --set sweep.policy.screen_rate=[0.3,0.4]";
    assert_says(&sandbox.ok(all).out, &["“screen rate 0.4”, which is over its budget"]);
    let ran = sandbox.ok("run s.toml --set policy.kind=fixed --set policy.budget=4.2");
    assert!(ran.err.is_empty(), "{}", ran.err);
}

struct Mine;

impl Policy for Mine {
    fn name(&self) -> &str {
        "mine"
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        problem.people().iter().map(|_| Schedule::new(0.4, 0.4)).collect()
    }
}

impl ListPolicy for Mine {
    fn name(&self) -> &str {
        "mine"
    }

    fn list(&self, view: &View) -> Result<Vec<usize>> {
        Ok(view.testable().take(view.capacity()).collect())
    }
}

#[test]
fn a_policy_of_ones_own_has_its_own_name_and_is_held_to_the_budget() {
    let text = format!("{WARD}[sweep]\npolicy.kind = ['rota', 'adaptive']");
    let scenario = Scenario::parse("ward", &text).unwrap();
    for point in epilag::run_with(&scenario, &Mine).unwrap() {
        assert_eq!(point.swept(), ["mine"]);
        assert_says(&point.warnings().collect::<String>(), &["`mine`", "4.00 of 2.00"]);
    }
    for point in epilag::run_with_lists(&scenario, Mine).unwrap() {
        assert_eq!(point.swept(), ["mine"]);
        assert_eq!(point.warnings().count(), 0);
    }
}

#[test]
fn a_budget_that_cannot_be_spent_is_left_and_verifies() {
    let sandbox = fixture("verify-saturated");
    for keys in ["", "--set simulation.start=healthy --set simulation.horizon=500"] {
        let ran = sandbox.ok_within_limits(&format!("run s.toml --verify {keys}"));
        assert_says(&ran.err, &["does only about 1.0"]);
        assert!(!ran.err.contains("rounding"), "{}", ran.err);
        // A thousand times an equal share of the budget.
        assert!(sandbox.table("results/s/points.csv")[1].number("screen_total") <= 6_000.0);
    }
    let rare_gains = "--set policy.kind=optimal --set policy.theta=1";
    sandbox.ok_within_limits(&format!("run s.toml --verify {rare_gains}"));
}

#[test]
fn no_rate_of_zero_or_vast_time_makes_a_run_endless() {
    let no_budget = fixture("list-no-budget-hang");
    for keys in ["", "--set population.recovery_rate=1e-12", "--set policy.kind=adaptive"] {
        no_budget.ok_within_limits(&format!("run s.toml {keys}"));
        // No one recovers and no one is tested, so in the long run everyone is missed.
        assert_eq!(no_budget.summary("missed")[0].number("simulated"), 1.0);
    }
    let long_isolation = fixture("long-isolation-hang");
    for keys in
        ["", "--set tests.delay=1e12", "--set simulation.start=steady --set simulation.warmup=0"]
    {
        long_isolation.ok_within_limits(&format!("run s.toml {keys}"));
    }
    let reports_for_ever = Sandbox::with(
        "population = { size = 3, infection_rate = 0.1 }
        stages.ill = { mean = 1e12, reporting_rate = 1 }
        isolation.length = 1
        policy.kind = 'none'
        simulation.horizon = 1000",
    );
    reports_for_ever.ok_within_limits("run s.toml");
    // A day of isolation follows each wait of a day for a report.
    assert_simulated(&reports_for_ever.summary("missed")[0], 0.5, 0.0);
}

#[test]
fn adaptive_lets_symptoms_find_those_who_would_soon_report() {
    let sandbox = fixture("adaptive-worse-than-rota");
    for keys in ["", "--set tests.delay=2", "--set population.turnover_rate=0.02"] {
        sandbox.ok(&format!("run s.toml {keys}"));
        let differences = sandbox.table("results/s/differences.csv");
        let delta = differences.iter().find(|row| row.text("metric") == "delta").unwrap();
        assert!(delta.number("ci_high") < 0.0, "{keys}: {delta:?}");
    }
}

#[test]
fn adaptive_isolates_newcomers_at_once_where_none_would() {
    let points = run("
        population = { size = 10, infection_rate = 0, recovery_rate = 0.2, turnover_rate = 1, arriving_infected = 0.6 }
        policy = { kind = 'adaptive', budget = 0, budget_counts = 'tests', theta = 0.9, interval = 4 }
        simulation.horizon = 2000");
    // Half of all are infected, 0.6 / 1.2, so isolating everyone costs 0.1 × 0.5. No wait for a
    // round of four days could come near that.
    let delta = points[0].estimate(Metric::Delta);
    assert!(delta.simulated.unwrap() < 0.05 + 4.5 * delta.std_error.unwrap(), "{delta:?}");
}

#[test]
fn a_lists_long_run_holds_whole_cycles() {
    let sandbox = fixture("partial-cycle");
    for horizon in [30, 7] {
        let ran = sandbox.ok(&format!("run s.toml --set simulation.horizon={horizon}"));
        assert_says(&ran.out, &["511 tests a year"]);
        assert_says(&ran.err, &[&format!("the horizon is 140 in place of {horizon}")]);
        assert_simulated(&sandbox.summary("delta")[0], 0.0294, 0.002);
        assert_eq!(sandbox.table("results/s/points.csv")[0].number("horizon"), 140.0);
    }
    assert_says(
        &fixture("partial-cycle-default-horizon").ok("run s.toml").out,
        &["8,100 tests a year"],
    );

    let weekdays = "kind = 'rota'\npattern = [1, 1, 1, 1, 1, 0, 0]";
    let point = &run(&(WARD.replace("2000", "10") + weekdays))[0];
    assert_eq!(point.estimate(Metric::Tests).simulated, Some(2.0));
    let own = Scenario::parse("own", &(WARD.replace("2000", "10") + "interval = 7")).unwrap();
    let point = &epilag::run_with_lists(&own, Mine).unwrap()[0];
    assert_near(point.estimate(Metric::Tests), 10.0 / 7.0, 1e-9);
}

#[test]
fn a_bias_that_no_horizon_removes_gets_a_warning() {
    let sandbox = Sandbox::with(&format!("{WARD}kind = 'rota'"));
    let ran = sandbox.ok("run s.toml --set policy.budget=1e-6");
    assert_says(&ran.err, &["does not hold whole cycles"]);
    let unlike = "--set population.infection_rate={total=1,ratio=0.5} --set simulation.horizon=7";
    assert_says(&sandbox.ok(&format!("run s.toml {unlike}")).err, &["1.40 such turns"]);
}

#[test]
fn one_replication_gives_no_verdict() {
    let sandbox = fixture("one-replication");
    for keys in ["", "--set sweep.policy.theta=[0.5,0.9]"] {
        let Ran { out, .. } = sandbox.ok(&format!("run s.toml {keys}"));
        assert_says(&out, &["one replication gives no interval"]);
        assert!(!out.contains("chance") && !out.contains("lowest error"), "{out}");
    }
}

#[test]
fn options_with_no_value_are_not_called_alike() {
    let sandbox = fixture("solve-no-difference");
    for kinds in ["rota,uniform", "uniform,rota", "rota,adaptive"] {
        let Ran { out, .. } = sandbox.ok(&format!("solve s.toml --set policy.kind=[{kinds}]"));
        assert_says(&out, &["can be judged only by simulation"]);
        assert!(!out.contains("no difference"), "{out}");
    }
}

#[test]
fn an_exact_difference_is_not_put_down_to_chance() {
    let sandbox = Sandbox::with(&format!("{WARD}kind = 'uniform'"));
    let Ran { out, .. } = sandbox.ok("run s.toml --set sweep.policy.budget=[2,2.01]");
    // The share stale is λμ/((λ + μ)(λ + μ + s)), over ten people and a year.
    let days = |rate: f64| 3650.0 * 0.001 / 0.11 / (0.11 + rate);
    assert_says(&out, &[&format!("{:.2} days of needless", days(0.2) - days(0.201))]);
    assert!(!out.contains("chance"), "{out}");
}

#[test]
fn a_lists_gap_is_drawn_as_simulated() {
    let figure =
        "[sweep]\npolicy.budget = [2, 5]\n[[figure]]\nname = 'gap'\nx = 'policy.budget'\ny = 'gap'";
    let sandbox = Sandbox::with(&format!("{WARD}{figure}"));
    for (kind, is_exact) in [("uniform", true), ("rota", false)] {
        sandbox.ok(&format!("run s.toml --set policy.kind={kind}"));
        let svg = sandbox.read("results/s/figures/gap.svg");
        assert_eq!(
            (svg.contains("exact"), svg.contains("simulated")),
            (is_exact, !is_exact),
            "{kind}"
        );
    }
}

#[test]
fn lags_say_how_many_episodes_were_unfinished() {
    let sandbox = fixture("lag-censored");
    assert_says(&sandbox.ok("run s.toml").err, &["75% of the missed episodes were unfinished"]);
    let mut medians = sandbox.table("results/s/lags.csv");
    medians.retain(|row| row.text("kind") == "missed" && row.number("quantile") == 0.5);
    assert_eq!(medians[0].text("simulated"), "");
    assert_eq!(medians[0].number("episodes") + medians[0].number("unfinished"), 4000.0);
    // The first tests are spread evenly over 20 days, so the median's standard error is 10 / √4000.
    assert!((medians[1].number("simulated") - 10.0).abs() < 4.5 * 10.0 / 4000_f64.sqrt());
}

#[test]
fn every_engine_counts_its_unfinished_episodes() {
    let outbreak = "
        population = { size = 50, infection_rate = 0, recovery_rate = 1 }
        policy.kind = 'none'
        simulation = { start = 'healthy', first_cases = 50, horizon = 1, replications = 400 }";
    let network = "\ncontacts = { graph = 'regular', degree = 4, rate = 1e-9 }";
    for keys in ["", network, "\noutput.timeline = 1"] {
        let unfinished =
            run(&format!("{outbreak}{keys}"))[0].lags(Lag::Missed)[0].unfinished.unwrap();
        let share = (-1.0_f64).exp();
        let error = (20_000.0 * share * (1.0 - share)).sqrt();
        assert!((unfinished as f64 - 20_000.0 * share).abs() < 4.5 * error, "{keys}: {unfinished}");
    }
}

#[test]
fn none_says_that_it_isolates_everyone_and_how_to_do_nothing() {
    let sandbox = fixture("none-isolates-everyone");
    let Ran { out, .. } = sandbox.ok("run s.toml");
    assert_says(&out, &["“θ 0.9” isolates everyone", "set policy.fixed_label = \"healthy\""]);
    let ran = sandbox.ok("run s.toml --set policy.fixed_label=healthy");
    assert!(!ran.out.contains("isolates") && !ran.err.contains("isolated"), "{ran:?}");
    let infections = sandbox.summary("infections");
    assert_eq!(infections[0].text("simulated"), infections[1].text("simulated"));
    assert_eq!(sandbox.summary("isolated")[1].number("simulated"), 0.0);
}

#[test]
fn the_least_error_with_more_infections_says_so() {
    let sandbox = fixture("none-isolates-everyone");
    let labels = "--set policy.theta=0.05 --set sweep.policy.fixed_label=[healthy,infected]";
    let Ran { out, .. } = sandbox.ok(&format!("run s.toml {labels}"));
    let infections = sandbox.summary("infections");
    let more = 100.0 * (infections[0].number("simulated") - infections[1].number("simulated"));
    assert_says(
        &out,
        &[
            "The lowest error is with “fixed label healthy”",
            &format!("“fixed label healthy” has {more:.0} ("),
            "more infections over 100 days than “fixed label infected”",
        ],
    );
}

#[test]
fn one_cause_is_one_warning() {
    let sandbox = fixture("none-isolates-everyone");
    let ran =
        sandbox.ok("solve s.toml --set policy.theta=0.9 --set sweep.population.size=[10,20,30]");
    assert_eq!(ran.err.matches("warning:").count(), 1, "{}", ran.err);
    assert_says(&ran.err, &["every option, with the numbers of option 1", "10 people"]);
}

#[test]
fn a_hint_never_names_another_quantity() {
    assert!(!fixture("adherence-hint").epilag("check s.toml").err.contains("leak"));
    let sandbox = Sandbox::with(WARD);
    let hint = |key: &str| {
        let err = sandbox.epilag(&format!("check s.toml --set {key}=1")).err;
        err.split_once("help: ").unwrap().1.to_owned()
    };
    for key in [
        "tests.size",
        "tests.rate",
        "tests.effectiveness",
        "tests.pool_sensitivity",
        "tests.positivity",
        "isolation.delay",
        "isolation.capacity",
        "population.reinfection_rate",
        "population.death_rate",
        "contacts.duration",
        "policy.compliance",
    ] {
        assert!(hint(key).contains("] takes "), "{key}: {}", hint(key));
    }
    for (key, meant) in [
        ("population.infection", "`population.infection_rate`"),
        ("population.population_size", "`population.size`"),
        ("tests.budget", "`policy.budget`"),
        ("tests.pool_size", "`tests.pool`"),
        ("simulation.replicaton", "`simulation.replications`"),
        ("isolation.adherence", "1 - adherence"),
        ("population.length_of_stay", "1 / length_of_stay"),
    ] {
        assert_says(&hint(key), &[meant]);
    }
}

#[test]
fn run_toml_is_a_scenario_whatever_a_stage_is_called() {
    let quotes = fixture("run-toml-quotes").read("s.toml");
    let stage = r#""Crohn's \"flare\"""#;
    for name in [stage, r#""a'b\\c""#, r#""très ill""#] {
        let swept = format!("[sweep]\nstages.{name}.reporting_rate = [0, 1]\n");
        let sandbox = Sandbox::with(&(quotes.replace(stage, name) + &swept));
        sandbox.ok("solve s.toml");
        sandbox.write("again.toml", sandbox.read("results/s/run.toml"));
        sandbox.ok("solve again.toml");
        let summary = |folder: &str| sandbox.read(&format!("results/{folder}/summary.csv"));
        assert_eq!(summary("again").replace("\nagain,", "\ns,"), summary("s"), "{name}");
    }
}

#[test]
fn with_symptoms_and_one_rate_optimal_is_no_worse_than_the_simple_policies() {
    let points = solve(
        "population = { size = 40, infection_rate = { total = 2, ratio = 0.9 }, turnover_rate = 0.1 }
        stages.latent = { mean = 4.5, infectiousness = 0 }
        stages.ill = { mean = 14, reporting_rate = 0.8 }
        tests = { false_negative = 0.1, false_positive = 0.05 }
        policy = { budget = 10, objective = 'delta_e' }
        sweep.policy.kind = ['optimal', 'uniform', 'greedy']",
    );
    let errors: Vec<_> = points.iter().map(|point| point.value().unwrap()).collect();
    assert!(errors[0] <= errors[1] && errors[0] <= errors[2], "{errors:?}");
}

#[test]
fn adaptive_does_not_isolate_once_a_fixed_spell_has_ended() {
    let points = run("
        population = { size = 20, infection_rate = 0.009, recovery_rate = 0.08, infected_spell = 'fixed' }
        isolation.length = 7
        tests = { false_positive = 0.05, delay = 1 }
        policy = { kind = 'adaptive', budget = 3, budget_counts = 'tests', objective = 'delta_e', interval = 7 }
        simulation.horizon = 7000");
    // With no tests, the error is the share infected.
    let error = points[0].estimate(Metric::DeltaE);
    assert!(error.simulated.unwrap() < 0.009 / 0.089 + 4.5 * error.std_error.unwrap(), "{error:?}");
}
