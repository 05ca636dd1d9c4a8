//! What `check` and a run say of a programme's rules: in sentences, in numbers and in warnings.

use crate::support::{Row, Sandbox};

const WARD: &str = "
time_unit = 'day'
population = { groups = { ICU = 6, ward = 8 }, infection_rate = 0.01, recovery_rate = 0.1 }
assays.pcr.delay = 1
policy = { kind = 'rules', budget_counts = 'tests' }
simulation = { horizon = 140, replications = 2 }
";

/// What `check` prints, and its warnings.
fn check(keys: &str, arguments: &str) -> (String, String) {
    let ran = Sandbox::with(&format!("{WARD}{keys}")).ok(&format!("check s.toml {arguments}"));
    (ran.out, ran.err)
}

#[test]
fn each_rule_is_said_back() {
    for (rule, sentence) in [
        ("every = 7, groups = ['ICU']", "Test everyone in “ICU” with the usual test every 7 days."),
        (
            "every = 7, at = 9",
            "Test everyone with the usual test every 7 days: on day 2, on day 9 and so on.",
        ),
        (
            "on = 'arrival', at = [0, 0.25, 4], test = 'pcr'",
            "When someone arrives, test them with “pcr” at once, after 6 hours and on day 4.",
        ),
        (
            "on = 'positive', of = 'tests', cases = 2, within = 7, who = 'group', every = 3, \
             for = 14, exempt = 90",
            "When someone tests positive by the usual test, making at least 2 such cases in their \
             group within 7 days, test everyone in their group with the usual test at once and \
             then every 3 days, with the last test on day 12. If it happens again meanwhile, keep \
             that rhythm until 14 days after it last happened. Do not test anyone whose last \
             positive result came less than 90 days ago.",
        ),
        (
            "on = 'positive', who = 'everyone', quarantine = 10, at = 5, release_after = 1",
            "When someone tests positive, quarantine everyone for 10 days, and test them with the \
             usual test on day 5. End the quarantine early when one of these tests is negative.",
        ),
        (
            "on = 'positive', at = 3, every = 1, release_after = 3",
            "When someone tests positive, test them with the usual test on day 3 and then every \
             day while they are isolated. End their isolation when 3 of these tests in a row are \
             negative.",
        ),
        (
            "on = 'arrival', quarantine = 1.25, test = 'none'",
            "When someone arrives, quarantine them for 1.25 days.",
        ),
    ] {
        let keys = format!("rules = {{ daily.every = 1, it = {{ {rule} }} }}");
        let (out, _) = check(&keys, "--set population.turnover_rate=0.1");
        assert!(out.contains(&format!("  “it”: {sentence}\n")), "{out}");
    }
}

#[test]
fn a_sentence_names_the_options_that_it_holds_for() {
    let keys = "
        isolation.length = 10
        tests = { pool = 5, delay = 1 }
        rules = { a.every = 7, '<b>' = { every = 2, test = 'pcr' } }
        sweep.policy.rules = [['a'], ['a', '<b>'], ['<b>', 'a'], ['<b>']]";
    let (out, _) = check(keys, "");
    let sandbox = Sandbox::with(&format!("{WARD}{keys}"));
    sandbox.ok("solve s.toml");
    let report = sandbox.read("results/s/report.html");
    for sentence in [
        "“a”: Test everyone with the usual test every 7 days. (options 1 to 3)",
        "Anyone who tests positive is isolated. That ends only after 10 days.",
        "Samples for the usual test are tested in pools of 5. If a pool is positive, each of its \
         samples is then tested alone, and their results take 2 days in place of 1 day.",
    ] {
        assert!(out.contains(sentence) && report.contains(sentence), "{out}");
    }
    assert!(report.contains("“&lt;b&gt;”: Test everyone") && !report.contains("<b>"));
}

#[test]
fn an_isolation_that_may_never_end_gets_a_warning() {
    let confirm =
        "rules.confirm = { on = 'positive', of = 'tests', test = 'pcr', release_after = 1 }";
    let clear =
        |keys| format!("rules.clear = {{ on = 'positive', every = 2, release_after = 2{keys} }}");
    let relay = format!("{confirm}\n{}", clear(", of = 'pcr'"));
    let nothing = Some("nothing ever ends an isolation");
    for (keys, arguments, warning) in [
        ("", "", nothing),
        ("", "--set simulation.start=healthy", nothing),
        ("isolation.length = 'forever'", "", nothing),
        ("isolation.length = 'forever'", "--set simulation.start=healthy", None),
        ("isolation.length = 10", "", None),
        ("", "--set population.turnover_rate=0.1", None),
        (
            "",
            "--set population.turnover_rate={by_group={ICU=0.1},default=0}",
            Some("no rule releases someone in `ward` who never leaves"),
        ),
        (&clear(""), "", None),
        (&clear(", for = 10"), "", Some("`clear` may not release")),
        (&clear(", groups = ['ICU']"), "", Some("no rule releases someone in `ward`")),
        (confirm, "", Some("`confirm` may not release someone in `ICU` who tests positive by")),
        (&relay, "", None),
        (&relay, "--set population.uptake=0.9", Some("`confirm` may not release")),
    ] {
        let sandbox = Sandbox::with(&format!("{WARD}rules.weekly.every = 7\n{keys}"));
        for command in ["check", "solve"] {
            let err = sandbox.ok(&format!("{command} s.toml {arguments}")).err;
            let found = err.lines().find(|line| line.contains("give isolation.length a time"));
            assert_eq!(found.is_some(), warning.is_some(), "{keys} {arguments}: {err}");
            assert!(err.contains(warning.unwrap_or_default()), "{keys} {arguments}: {err}");
        }
    }
}

#[test]
fn check_adds_up_the_tests_that_it_can_foresee() {
    // 14 people weekly are 2 tests a day, and those in the ICU have their fortnightly one anyway.
    // With 7 arrivals a day, of whom 1/e stay for 2 days, that makes 11.6.
    let keys = "
        rules.weekly.every = 7
        rules.fortnightly = { every = 14, groups = ['ICU'] }
        rules.admission = { on = 'arrival', at = [0, 2] }";
    let warnings =
        |settings| check(keys, &format!("--set population.turnover_rate=0.5 {settings}")).1;
    let short = warnings("--set policy.budget=11");
    assert!(short.contains("about 11.6 per day, and the budget is 11;"), "{short}");
    for enough in ["", "--set policy.budget=12", "--set policy.budget=6 --set tests.pool=2"] {
        assert!(!warnings(enough).contains("need more tests"), "{enough}");
    }
}

fn rules_table(sandbox: &Sandbox) -> Vec<Row> {
    sandbox.table("results/s/rules.csv")
}

#[test]
fn samples_that_find_no_room_wait() {
    let sandbox = Sandbox::with(&format!("{WARD}isolation.length = 1\nrules.weekly.every = 7"));
    let run = |budget| {
        sandbox.ok(&format!(
            "run s.toml --set population.infection_rate=0 --set policy.budget={budget}"
        ))
    };

    // Of 14 samples, 4 are taken on the day, 4 on each of the next two, and the last 2 on day 3.
    let ran = run(4);
    let row = &rules_table(&sandbox)[0];
    for (column, expected) in [
        ("samples", 2.0),
        ("put_off", 10.0 / 14.0),
        ("mean_wait", 18.0 / 14.0),
        ("longest_wait", 3.0),
    ] {
        assert!((row.number(column) - expected).abs() < 1e-12, "{column}: {row:?}");
    }
    let warning = "in some rounds the rules need more tests than there are: 71% of the samples";
    assert!(ran.err.contains(warning), "{}", ran.err);
    assert!(ran.out.contains("1.3 days") && ran.out.contains("of which 2 are done"), "{}", ran.out);

    assert!(run(1).err.contains("s: the rules need more tests than there are"));
    assert!(run(0).err.contains("s: the rules need more tests than there are"));
    assert!(!run(14).err.contains("need more tests"));
}

#[test]
fn the_rows_add_up_and_a_pool_takes_one_place() {
    let sandbox = Sandbox::with(&format!(
        "{WARD}isolation.length = 5
        tests = {{ pool = 4, false_positive = 0.3, cost = 2 }}
        rules.'=weekly' = {{ every = 7, test = 'pcr', groups = ['ICU'] }}"
    ));
    let ran = sandbox.ok(
        "run s.toml --set policy.kind=rota --set policy.budget=2 --set policy.rules=['=weekly']",
    );
    let rows = rules_table(&sandbox);
    let names: Vec<_> = rows.iter().map(|row| (row.text("rule"), row.text("assay"))).collect();
    assert_eq!(names, [("'=weekly", "pcr"), ("rota", "tests")]);
    for metric in ["tests", "cost"] {
        let sum: f64 = rows.iter().map(|row| row.number(metric)).sum();
        assert!((sum / sandbox.summary(metric)[0].number("simulated") - 1.0).abs() < 1e-12);
    }

    assert!(sandbox.summary("tests")[0].number("simulated") > 2.5);
    let used = sandbox.table("results/s/points.csv")[0].number("budget_used");
    assert!(1.5 < used && used <= 2.0 + 1e-12, "{used}");
    assert!(!ran.err.contains("over its budget"), "{}", ran.err);

    // Alone, the rules have no list of the policy's beside them, and need no budget.
    assert!(sandbox.ok("run s.toml").out.contains("with no limit on tests"));
    assert_eq!(rules_table(&sandbox).len(), 1);
    sandbox.ok("run s.toml --set policy.kind=rota --set policy.budget=2");
    assert!(!sandbox.path("results/s/rules.csv").exists());
}
