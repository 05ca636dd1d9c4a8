//! A draw is its values run as a case, but for the plan and the beliefs, which keep the stated ones.

use crate::hospital::Hospital;
use crate::random_scenarios::{MIXINGS, scenarios};
use crate::support::{Row, Sandbox, cases};
use epilag::optimizer::{Plan, Policy, Problem};
use epilag::{Scenario, Schedule};
use proptest::sample::select;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The rows of `draws.csv` that are of this draw, from 1.
fn rows_of_draw(sandbox: &Sandbox, draw: usize) -> Vec<Row> {
    let mut rows = sandbox.table("results/s/draws.csv");
    rows.retain(|row| row.number("draw") == draw as f64);
    rows
}

/// How far apart two independent simulations are, in standard errors. `None` without errors.
fn distance(ours: &Row, theirs: &Row) -> Option<f64> {
    let error = ours.optional("std_error")?.hypot(theirs.optional("std_error")?);
    let difference = (ours.number("simulated") - theirs.number("simulated")).abs();
    // A periodic test at an end of the horizon is no random error.
    (error > 0.0).then_some(difference / error)
}

/// Holds each row to its twin, and returns how many exact values it compared.
#[track_caller]
fn assert_alike(drawn: &[Row], expected: &[Row], context: &str) -> usize {
    assert_eq!(drawn.len(), expected.len(), "{context}");
    let mut exact_rows = 0;
    for (ours, theirs) in drawn.iter().zip(expected) {
        let context = format!("{ours:?}\n{theirs:?}\n{context}");
        assert_eq!(ours.text("metric"), theirs.text("metric"), "{context}");
        match (ours.optional("theory"), theirs.optional("theory")) {
            (Some(ours), Some(theirs)) => {
                assert!((ours - theirs).abs() <= 1e-9 * theirs, "{context}");
                exact_rows += 1;
            }
            (ours, theirs) => assert_eq!(ours, theirs, "{context}"),
        }
        // Ages are too skewed for so few replications.
        if !ours.text("metric").starts_with("delta_s") {
            assert!(distance(ours, theirs).is_none_or(|errors| errors < 5.0), "{context}");
        }
    }
    exact_rows
}

/// Runs a file with one draw of these `values`, and then the same values as the stated ones.
fn drawn_and_stated(sandbox: &Sandbox, values: &[(&str, f64)]) -> [Vec<Row>; 2] {
    let keys = Vec::from_iter(values.iter().map(|(key, _)| *key)).join(",");
    let cells = Vec::from_iter(values.iter().map(|(_, value)| value.to_string())).join(",");
    sandbox.write("draws.csv", format!("{keys}\n{cells}\n"));
    sandbox.ok("run s.toml --verify --set uncertain.file=draws.csv");
    let drawn = rows_of_draw(sandbox, 1);

    let settings = values.iter().map(|(key, value)| format!(" --set {key}={value}"));
    sandbox.ok(&format!("run s.toml{}", String::from_iter(settings)));
    [drawn, sandbox.table("results/s/summary.csv")]
}

#[test]
fn a_file_of_draws_gives_the_values_of_its_rows_as_cases() {
    let common = "
        population = { size = 30, infection_rate = 0.02, recovery_rate = 0.1 }
        tests = { false_negative = 0.2, cost = 4 }
        costs = { isolation = 10, missed = 80, infection = 300 }
        policy = { kind = 'fixed', retest_rate = 0.4 }
        simulation = { horizon = 4000, replications = 48 }
        output.report = false
        sweep.policy.screen_rate = [0.05, 0.3]\n";
    let keys = ["population.infection_rate", "tests.false_negative", "tests.cost", "costs.missed"];
    let rows = [[0.005, 0.1, 9.0, 50.0], [0.04, 0.35, 2.0, 200.0], [0.02, 0.0, 0.5, 80.0]];

    let sandbox = Sandbox::with(&format!("uncertain.file = 'draws.csv'\n{common}"));
    let mut file = keys.join(",");
    let mut as_cases = common.to_owned();
    for row in rows {
        file += &format!("\n{}", row.map(|value| value.to_string()).join(","));
        as_cases += "[[case]]\n";
        as_cases.extend(keys.iter().zip(row).map(|(key, value)| format!("{key} = {value}\n")));
    }
    sandbox.write("draws.csv", file);
    sandbox.write("cases.toml", as_cases);
    sandbox.ok("run s.toml cases.toml --verify");

    let drawn: Vec<_> = (1..=rows.len()).flat_map(|draw| rows_of_draw(&sandbox, draw)).collect();
    let expected = sandbox.table("results/cases/summary.csv");
    assert_eq!(assert_alike(&drawn, &expected, ""), 3 * 2 * 12);
}

#[test]
fn so_it_does_in_every_family_of_scenarios() {
    let exact_rows = AtomicUsize::new(0);
    let test = |(scenario, mixing): (crate::random_scenarios::Drawn, &str)| {
        let is_kept = |line: &&str| !line.starts_with("sweep");
        let mut text = Vec::from_iter(scenario.text.lines().filter(is_kept)).join("\n");
        text = text.replace("replications = 1 ", "replications = 24 ");
        text +=
            &format!("\npolicy.kind = 'fixed'\npopulation.groups = {{ a = 4, b = 8 }}\n{mixing}");
        text += "\ncosts = { isolation = 2, infection = 30 }";

        let wherever = [
            ("population.susceptibility", 1.7),
            ("population.uptake", 0.7),
            ("tests.false_negative", 0.35),
            ("costs.isolation", 5.0),
        ];
        let if_stated = [
            ("population.recovery_rate", "recovery_rate", 0.25),
            ("stages.ill.mean", "stages.ill", 4.0),
            ("population.turnover_rate", "turnover_rate", 0.05),
            ("population.arriving_infected", "turnover_rate", 0.4),
            ("contacts.rate", "contacts", 0.08),
            ("mixing.within_group", "mixing.within_group", 0.1),
            ("isolation.leak", "leak", 0.6),
            ("tests.delay", "delay", 0.5),
            ("simulation.first_cases", "first_cases", 4.0),
        ];
        let stated = if_stated.iter().filter(|(_, sign, _)| text.contains(sign));
        let values: Vec<_> = stated.map(|&(key, _, value)| (key, value)).chain(wherever).collect();

        let [drawn, expected] = drawn_and_stated(&Sandbox::with(&text), &values);
        exact_rows.fetch_add(assert_alike(&drawn, &expected, &text), Ordering::Relaxed);
        Ok(())
    };
    let mixing = select([MIXINGS, &["", ""]].concat());
    proptest::test_runner::TestRunner::new(cases(24)).run(&(scenarios(), mixing), test).unwrap();
    assert!(exact_rows.into_inner() > 60);
}

#[test]
fn so_it_does_for_rules_on_stays() {
    let hospital = Hospital::new(2, 12, 120, 1);
    let sandbox = Sandbox::with(&format!(
        "stays = {{ file = 'admissions.csv', window = {} }}
        population = {{ infection_rate = 0.002, arriving_infected = 0.05, recovery_rate = 0.01 }}
        mixing.within_group = 0.05
        tests = {{ false_negative = 0.1, cost = 10 }}
        assays.pcr = {{ delay = 1, cost = 40 }}
        rules.admission = {{ on = 'arrival', test = 'pcr' }}
        rules.weekly.every = 7
        isolation = {{ length = 'forever', leak = 0.1 }}
        costs.isolation = 50
        policy.kind = 'rules'
        simulation.replications = 200
        output.report = false",
        hospital.window()
    ));
    sandbox.write("admissions.csv", hospital.admissions_export());
    let values = [
        ("population.arriving_infected", 0.15),
        ("mixing.within_group", 0.12),
        ("assays.pcr.delay", 3.0),
        ("assays.pcr.cost", 90.0),
        ("isolation.leak", 0.4),
    ];
    let [drawn, expected] = drawn_and_stated(&sandbox, &values);
    assert_alike(&drawn, &expected, "");
    let cost = drawn.iter().find(|row| row.text("metric") == "cost").unwrap();
    assert!(cost.number("std_error") < 0.02 * cost.number("simulated"));
}

/// No policy is told a factor, so a constant one is another way to have other rates than it knows.
#[test]
fn plans_and_beliefs_keep_the_stated_values() {
    let sandbox = Sandbox::with(
        "population = { size = 10, infection_rate = { total = 0.3, ratio = 0.7 }, recovery_rate = 0.2 }
        tests.false_negative = 0.2
        policy = { budget = 2, budget_counts = 'tests', learn = false }
        simulation = { horizon = 1500, replications = 24 }
        output.report = false
        sweep.policy.kind = ['optimal', 'adaptive']",
    );
    sandbox.write("draws.csv", "population.infection_rate.factor\n8\n");
    sandbox.ok("run s.toml --verify --set uncertain.file=draws.csv");
    let drawn = rows_of_draw(&sandbox, 1);

    sandbox.ok("run s.toml --set population.infection_factor=8");
    assert!(assert_alike(&drawn, &sandbox.table("results/s/summary.csv"), "") >= 10);

    sandbox.ok("run s.toml --set population.infection_rate={total=2.4,ratio=0.7}");
    let deltas = drawn.iter().filter(|row| row.text("metric") == "delta");
    for (untold, told) in deltas.zip(sandbox.summary("delta")) {
        assert!(distance(untold, &told).unwrap() > 10.0, "{untold:?} {told:?}");
    }
}

#[test]
fn points_share_a_draws_streams_and_draws_share_none() {
    let sandbox = Sandbox::with(
        "population = { size = 5, infection_rate = 0.3, recovery_rate = 1 }
        uncertain.file = 'draws.csv'
        policy = { kind = 'uniform', budget = 4 }
        simulation = { horizon = 50, replications = 3 }
        case = [{ name = 'one' }, { name = 'its twin' }]",
    );
    sandbox.write("draws.csv", format!("population.infection_rate\n{}", "0.3\n".repeat(50)));
    sandbox.ok("run s.toml");

    let mut rows = sandbox.table("results/s/draws.csv");
    rows.retain(|row| row.text("metric") == "missed");
    let values: Vec<_> = rows.iter().map(|row| row.number("simulated")).collect();
    assert_eq!(values[..50], values[50..]);

    let mut distinct = values[..50].to_vec();
    distinct.push(sandbox.summary("missed")[0].number("simulated"));
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    assert_eq!(distinct.len(), 51);
}

#[test]
fn a_point_is_planned_once_for_all_its_draws() {
    struct Counted(AtomicUsize);
    impl Policy for Counted {
        fn name(&self) -> &str {
            "counted"
        }

        fn plan(&self, problem: &Problem) -> epilag::Result<Plan> {
            self.0.fetch_add(1, Ordering::Relaxed);
            assert_eq!(problem.people()[0].infection_rate(), 0.3);
            problem.people().iter().map(|_| Schedule::new(0.1, 0.1)).collect()
        }
    }

    let text = "
        population = { size = 5, infection_rate = 0.3, recovery_rate = 1 }
        uncertain.population.infection_rate = [0.1, 1]
        simulation = { horizon = 5, replications = 2, draws = 50 }
        sweep.policy.budget = [1, 2, 3]";
    let policy = Counted(AtomicUsize::new(0));
    epilag::run_with(&Scenario::parse("once", text).unwrap(), &policy).unwrap();
    assert_eq!(policy.0.into_inner(), 3);
}

/// The stated values rule out all that these draws bring: infections, false results, late results,
/// refusals and newcomers.
#[test]
fn beliefs_survive_a_world_that_they_rule_out() {
    let sandbox = Sandbox::with(
        "population = { groups = { a = 6, b = 6 }, infection_rate = 0, recovery_rate = 0.1 }
        uncertain.file = 'draws.csv'
        policy = { kind = 'adaptive', budget = 6, budget_counts = 'tests', theta = 0.8 }
        simulation = { horizon = 300, replications = 4 }
        sweep.mixing.within_group = [0, 0.05]
        sweep.policy.learn = [false, true]",
    );
    sandbox.write(
        "draws.csv",
        "population.infection_rate,tests.false_positive,tests.false_negative,tests.delay,\
         population.uptake,population.turnover_rate,population.arriving_infected
         0.02,0,0,0,1,0,0
         0.02,0.05,0.2,2.5,0.7,0.1,0.2",
    );
    sandbox.ok("run s.toml --verify");
    for row in sandbox.table("results/s/draws.csv") {
        assert!(row.number("simulated") >= 0.0);
        assert!(row.text("metric") != "tests" || row.number("simulated") <= 6.0, "{row:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_grows_only_with_the_table_of_draws() {
    let sandbox = Sandbox::with(
        "population = { size = 5000, infection_rate = 1, recovery_rate = 1 }
        uncertain.population.infection_rate = { factor = [0.5, 2] }
        policy.kind = 'none'
        simulation = { horizon = 0.001, draws = 600, draw_replications = 1, replications = 2 }
        output = { people = false, report = false }",
    );
    // The people of every draw would take 140 MB.
    let script = "ulimit -d 70000 && exec \"$0\" run s.toml --threads 2 --quiet";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, crate::support::PROGRAM]).current_dir(sandbox.path(""));
    let ran = crate::support::finish(&mut shell);
    assert_eq!(ran.status, 0, "{}", ran.err);
}
