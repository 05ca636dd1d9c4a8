//! A programme's cost follows from its prices, and the answer weighs it against infections.

use crate::support::{Row, Sandbox, assert_near, run, solve};
use epilag::Metric;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// Each person is infected half the time, isolated half the time, and missed an eighth of it. They
/// have 2 tests and half an infection per unit time, and so cost 6 + 5 + 5 + 3.5 = 19.5.
const FOUR: &str = "
population = { groups = { a = 1, b = 3 }, infection_rate = 1, recovery_rate = 1 }
policy = { kind = 'fixed', screen_rate = 2, retest_rate = 2 }
tests.cost = 3
costs = { isolation = 10, missed = 40, infection = 7 }
simulation = { horizon = 5000, replications = 16 }
output = { timeline = 2, replications = true }
";

/// Screening slows the spread. A test costs 5 in the cases that do not say otherwise.
const WARD: &str = "
time_unit = 'day'
population = { size = 30, infection_rate = 0.004, recovery_rate = 0.1 }
mixing.everyone = 0.12
isolation.length = 7
tests.cost = 5
costs = { isolation = 2, infection = 4000 }
policy.kind = 'rules'
rules.routine.every = 14
simulation = { horizon = 1400, replications = 10 }
output.replications = true
";

const CASES: &str = "
[[case]]
name = 'fortnightly'
[[case]]
name = 'often'
rules.routine.every = 2
[[case]]
name = 'dear'
rules.routine.every = 7
tests.cost = 50
[[case]]
name = 'again'
simulation.seed = 5
";

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{found} against {expected}");
}

fn rows(sandbox: &Sandbox, table: &str, column: &str, value: &str) -> Vec<Row> {
    let mut rows = sandbox.table(&format!("results/s/{table}.csv"));
    rows.retain(|row| row.text(column) == value);
    rows
}

fn numbers(rows: &[Row], column: &str) -> Vec<f64> {
    rows.iter().map(|row| row.number(column)).collect()
}

#[test]
fn the_cost_is_the_sum_of_its_parts_in_every_table() {
    assert_near(run(FOUR)[0].estimate(Metric::Cost), 78.0, 0.002);

    let sandbox = Sandbox::with(FOUR);
    let ran = sandbox.ok("run s.toml --verify");
    let breakdown = "That costs 78 per unit time: 24 for tests, 20 for isolation, 20 for missed \
                     time and 14 for infections.";
    assert!(ran.out.contains(breakdown), "{}", ran.out);

    for (table, expected) in
        [("summary", &[78.0][..]), ("groups", &[19.5, 58.5]), ("timeline", &[78.0, 78.0])]
    {
        let found = rows(&sandbox, table, "metric", "cost");
        assert_eq!(found.len(), expected.len());
        for (row, &expected) in found.iter().zip(expected) {
            assert_close(row.number("theory"), expected);
            assert!((row.number("simulated") - expected).abs() < 4.5 * row.number("std_error"));
        }
    }
    let mean = sandbox.summary("cost")[0].number("simulated");
    assert_close(rows(&sandbox, "outcomes", "outcome", "cost")[0].number("mean"), 5000.0 * mean);

    let first = |metric| rows(&sandbox, "replications", "metric", metric)[0].number("value");
    let labels = 4.0 * (10.0 * first("isolated") + 40.0 * first("missed"));
    assert_close(first("cost"), 3.0 * first("tests") + labels + 7.0 * first("infections"));
}

#[test]
fn a_part_with_no_price_need_not_be_known() {
    let rota = "population = { size = 10, infection_rate = 1, recovery_rate = 3 }
                policy = { kind = 'rota', budget = 2, budget_counts = 'tests' }\n";
    let exact_cost = |prices| solve(&format!("{rota}{prices}"))[0].estimate(Metric::Cost).theory;
    // Ten people are healthy three quarters of the time.
    assert_close(exact_cost("costs.infection = 8").unwrap(), 60.0);
    assert_eq!(exact_cost("costs = { infection = 8, missed = 1 }"), None);
}

#[test]
fn only_a_price_that_is_paid_brings_a_cost() {
    let sandbox = Sandbox::with(
        "
        population = { size = 10, infection_rate = 0.01, recovery_rate = 0.1 }
        isolation.length = 5
        assays.pcr.cost = 20
        rules = { cheap.every = 2, dear = { every = 5, test = 'pcr' } }
        policy.kind = 'rules'
        simulation = { horizon = 100, replications = 4 }
        sweep.policy.rules = [['dear'], ['cheap']]
        ",
    );
    let ran = sandbox.ok("run s.toml");
    let costs = sandbox.summary("cost");
    assert_eq!(numbers(&costs, "point"), [1.0]);
    assert!(ran.out.contains("“rules cheap” costs 0 per unit time"), "{}", ran.out);
    let difference = &rows(&sandbox, "differences", "metric", "cost")[0];
    assert_close(difference.number("difference"), -costs[0].number("simulated"));

    sandbox.ok("run s.toml --set policy.rules=['cheap']");
    assert_eq!(sandbox.summary("cost"), []);
    assert_eq!(rows(&sandbox, "outcomes", "outcome", "cost"), []);
    assert!(!sandbox.path("results/s/costs.csv").exists());
}

#[test]
fn each_assay_is_paid_for_at_its_own_price() {
    let sandbox = Sandbox::with(
        "
        population = { groups = { a = 14, b = 6 }, infection_rate = 0, recovery_rate = 1 }
        tests.cost = 4
        assays.pcr = { cost = 25, pool = 3 }
        rules.weekly = { every = 7, groups = ['a'] }
        rules.pooled = { every = 2, groups = ['b'], test = 'pcr' }
        isolation.length = 1
        policy.kind = 'rules'
        simulation = { horizon = 28, replications = 2 }
        output.timeline = 4
        ",
    );
    sandbox.ok("run s.toml");
    // Two tests of 4 a day, and two pools of 25 every other day, which is 4 or 3 times a week.
    for (table, expected) in [
        ("summary", vec![33.0]),
        ("groups", vec![8.0, 25.0]),
        ("timeline", [200.0, 150.0, 200.0, 150.0].map(|pools| 8.0 + pools / 7.0).to_vec()),
    ] {
        let found = numbers(&rows(&sandbox, table, "metric", "cost"), "simulated");
        assert_eq!(found.len(), expected.len());
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected));
    }
    assert_close(sandbox.table("results/s/costs.csv")[0].number("tests_cost"), 33.0);
}

#[test]
fn the_cost_of_an_infection_averted_has_fiellers_interval() {
    let sandbox = Sandbox::with(&format!("{WARD}{CASES}"));
    let ran = sandbox.ok("run s.toml");
    let costs = sandbox.table("results/s/costs.csv");
    let findings: Vec<_> = costs.iter().map(|row| row.text("finding")).collect();
    assert_eq!(findings, ["", "averts", "averts", "unbounded"]);
    assert_eq!(costs[3].optional("cost_per_averted"), None);

    // The second point less the first, in each replication.
    let changes = |metric| {
        let values = numbers(&rows(&sandbox, "replications", "metric", metric), "value");
        (0..10).map(|index| values[10 + index] - values[index]).collect::<Vec<_>>()
    };
    let tests = changes("tests");
    let isolated = changes("isolated");
    let infections = changes("infections");
    let t_statistic = |ratio: f64| {
        let excess = |index: usize| {
            5.0 * tests[index] + 2.0 * 30.0 * isolated[index] + ratio * infections[index]
        };
        let mean = (0..10).map(excess).sum::<f64>() / 10.0;
        let variance = (0..10).map(|index| (excess(index) - mean).powi(2)).sum::<f64>() / 9.0;
        mean / (variance / 10.0).sqrt()
    };
    let critical = StudentsT::new(0.0, 1.0, 9.0).unwrap().inverse_cdf(0.975);
    for (column, expected) in
        [("ci_low", critical), ("cost_per_averted", 0.0), ("ci_high", -critical)]
    {
        assert!((t_statistic(costs[1].number(column)) - expected).abs() < 1e-6, "{column}");
    }

    // “dear” spends the most on tests, and tests less than “often”.
    let beaten_by: Vec<_> = costs.iter().map(|row| row.text("beaten_by")).collect();
    assert_eq!(beaten_by, ["", "", "2", ""]);
    for text in ["The lowest cost is with “often”.", "“often” beats “dear”", "count twice"]
    {
        assert!(ran.out.contains(text), "{}", ran.out);
    }
    let figure = sandbox.read("results/s/figures/costs.svg");
    assert!(figure.contains("the frontier") && figure.contains("fortnightly"));
}

#[test]
fn options_are_ranked_by_cost_only_with_a_table_of_costs() {
    let daily = "
        population = { size = 4, infection_rate = 1, recovery_rate = 1 }
        policy = { kind = 'fixed', retest_rate = 2 }
        tests.cost = 3
        sweep.policy.screen_rate = [1, 2]\n";
    let answer = |prices| Sandbox::with(&format!("{daily}{prices}")).ok("solve s.toml").out;
    assert!(answer("").contains("The lowest error is with “screen rate 2”"), "{}", answer(""));

    let in_money = answer("costs.missed = 1");
    assert!(in_money.contains("The lowest cost is with “screen rate 1”"), "{in_money}");
    assert!(in_money.contains("averts no infections"), "{in_money}");
    assert!(answer("costs.missed = 1000").contains("The lowest cost is with “screen rate 2”"));
    assert!(answer("costs.isolation = 1").contains("An infection costs nothing here"));
}

#[test]
fn exact_values_give_an_exact_ratio_and_frontier_under_each_condition() {
    let sandbox = Sandbox::with(
        "
        population = { size = 2, infection_rate = 0.1, recovery_rate = 1 }
        contacts = { graph = 'households', household_size = 2, rate = 3 }
        policy = { kind = 'fixed', retest_rate = 1 }
        tests.cost = 1
        [sweep]
        costs.infection = [1, 10_000]
        policy.screen_rate = [1, 4, 2]
        ",
    );
    let ran = sandbox.ok("solve s.toml");
    let tests = numbers(&sandbox.summary("tests"), "theory");
    let infections = numbers(&sandbox.summary("infections"), "theory");
    let costs = sandbox.table("results/s/costs.csv");

    let baselines: Vec<_> = costs.iter().map(|row| row.text("baseline")).collect();
    assert_eq!(baselines, ["", "1", "1", "", "4", "4"]);
    let expected = (tests[4] - tests[3]) / (infections[3] - infections[4]);
    assert_close(costs[4].number("cost_per_averted"), expected);
    assert_eq!((costs[4].text("basis"), costs[4].optional("ci_low")), ("theory", None));
    // Each further test averts less, so every rate is the best at some price.
    assert_eq!(numbers(&costs, "frontier"), [1.0; 6]);
    assert!(ran.out.contains("“screen rate 4” costs less than “screen rate 1”"), "{}", ran.out);
}

#[test]
fn no_more_is_claimed_than_one_replication_or_none_can_tell() {
    let sandbox = Sandbox::with(&format!("{WARD}{CASES}"));
    for (command, finding) in [
        ("run s.toml --set simulation.replications=1", "no_interval"),
        (
            "run s.toml --set simulation.replications=1 --set simulation.start=healthy",
            "no_interval",
        ),
        ("solve s.toml", ""),
    ] {
        let ran = sandbox.ok(command);
        assert!(!ran.out.contains("lowest cost") && !ran.out.contains("NaN"), "{}", ran.out);
        for row in &sandbox.table("results/s/costs.csv")[1..] {
            assert_eq!(row.text("finding"), finding);
            assert_eq!((row.text("cost_per_averted"), row.text("beaten_by")), ("", ""));
        }
    }
}

#[test]
fn the_tables_of_costs_and_rules_have_their_promised_columns() {
    let sandbox = Sandbox::with(WARD);
    sandbox.ok("solve s.toml");
    for (file, columns) in [
        (
            "costs",
            "basis,cost,tests_cost,isolation_cost,missed_cost,infections_cost,infections,baseline,\
             extra_cost,averted,finding,cost_per_averted,ci_low,ci_high,beaten_by,frontier",
        ),
        (
            "rules",
            "rule,assay,samples,positives,new_isolations,refusals,tests,cost,quarantines,releases,\
             put_off,mean_wait,longest_wait",
        ),
    ] {
        let text = sandbox.read(&format!("results/s/{file}.csv"));
        assert_eq!(text.lines().next().unwrap(), format!("scenario,point,case,{columns}"));
    }
}

#[test]
fn threads_and_shards_give_the_same_bytes() {
    let pooled = "tests.pool = 4\npolicy.budget = 1\npolicy.budget_counts = 'tests'\n";
    let sandbox = Sandbox::with(&format!("{WARD}{pooled}{CASES}"));
    sandbox.ok("run s.toml --threads 1 --out whole");
    for shard in 1..=3 {
        sandbox.ok(&format!("run s.toml --threads 2 --shard {shard}/3"));
    }
    sandbox.ok("merge s.toml");
    for file in ["summary.csv", "points.csv", "rules.csv", "costs.csv", "report.html"] {
        let read = |folder| sandbox.read(&format!("{folder}/s/{file}"));
        assert!(read("whole") == read("results"), "{file}");
    }
}
