//! Each scenario in `tests/fixtures/faults` gives the answer on its first line.

use crate::support::{Ran, Row, Sandbox, finish, project};

fn epilag(command: &str, name: &str) -> (Sandbox, Ran) {
    let sandbox = Sandbox::new();
    let ran = finish(
        sandbox.command(command).arg(project(&format!("tests/fixtures/faults/{name}.toml"))),
    );
    (sandbox, ran)
}

fn table(command: &str, name: &str, file: &str) -> Vec<Row> {
    let (sandbox, ran) = epilag(command, name);
    assert_eq!(ran.status, 0, "{}", ran.err);
    sandbox.table(&format!("results/{name}/{file}.csv"))
}

#[test]
fn files_are_read_as_meant() {
    for (name, expected) in [
        ("declared-people", "5 people, 2 contacts"),
        ("default-header", "3 people, 2 contacts"),
        ("head-count", "100 people"),
        ("line-list", "4 people, 2 contacts"),
        ("loose-banner", "3 people, 2 contacts"),
        ("matrix", "4 people, 4 contacts"),
        ("named-columns", "2 people in 2 groups"),
        ("no-header", "3 people in 2 groups"),
    ] {
        let Ran { status, out, err } = epilag("check", name).1;
        assert!(
            status == 0 && (out.contains(expected) || err.contains(expected)),
            "{name}: {out}{err}"
        );
    }
}

#[test]
fn refusals_name_their_cause() {
    for (name, cause) in [
        ("cut-short", "9 entries are declared"),
        ("not-square", "not the same people"),
        ("results-under-way", "results under way"),
        ("uncalculated", "never calculated"),
    ] {
        let ran = epilag("run", name).1;
        assert!(ran.status == 2 && ran.err.contains(cause), "{name}: {}", ran.err);
    }
}

#[test]
fn what_would_mislead_gets_a_warning() {
    for (name, parts) in [
        ("group-spelling", ["`Staff`", "look alike"]),
        ("half-the-budget", ["about 10.", "policy.budget_counts"]),
        ("month-at-home", ["retest", "policy.min_retest_rate"]),
        ("no-events", ["fewer than 30 episodes", "simulation.horizon"]),
        ("unused-columns", ["`friend`", "`work`"]),
    ] {
        let ran = epilag("run --quiet", name).1;
        assert!(
            ran.status == 0 && parts.iter().all(|part| ran.err.contains(part)),
            "{name}: {}",
            ran.err
        );
    }
}

#[test]
fn a_least_retest_rate_ends_the_month_at_home() {
    let people = table("solve --set policy.min_retest_rate=0.2", "month-at-home", "people");
    assert!(
        people
            .iter()
            .all(|row| row.text("fixed_label") == "healthy" || row.number("retest_rate") >= 0.2)
    );
}

#[test]
fn tiny_rates_make_no_false_proof() {
    let points = table("solve", "false-proof", "points");
    assert!(points[0].number("value") <= 0.000953);
    assert!(points.iter().all(|row| row.number("lower_bound") <= points[0].number("value")));
}

#[test]
fn only_a_proof_is_called_one() {
    let sandbox = Sandbox::with(
        "population = { size = 3, infection_rate = 1, recovery_rate = 2 }\npolicy.budget = 9",
    );
    assert!(sandbox.ok("solve s.toml").out.contains("proven best"));
    let out = sandbox.ok("solve s.toml --set tests.false_positive=0.01").out;
    assert!(!out.contains("proven") && out.contains("rests on a numerical search"), "{out}");
}

#[test]
fn rare_retests_raise_no_false_alarm() {
    for seed in 1..=3 {
        let ran = epilag(&format!("run --verify --set simulation.seed={seed}"), "false-alarm").1;
        assert!(ran.status == 0 && ran.out.contains("too few events"), "{ran:?}");
    }
}

#[test]
fn an_outbreak_is_planned_for_from_its_own_start() {
    let summary = table("run", "outbreak-untested", "summary");
    let of =
        |metric: &str| Vec::from_iter(summary.iter().filter(|row| row.text("metric") == metric));
    let (delta, tests) = (of("delta"), of("tests")[1]);
    let error = delta[0].number("std_error").hypot(delta[1].number("std_error"));
    assert!(delta[1].number("simulated") <= delta[0].number("simulated") + 2.0 * error);
    assert!(
        (tests.number("simulated") - 20.0).abs() < 0.2 + 3.0 * tests.number("std_error"),
        "{tests:?}"
    );
}

#[test]
fn a_logarithmic_axis_reaches_the_smallest_rate() {
    let svg = epilag("solve", "log-axis").0.read("results/log-axis/figures/rates.svg");
    assert!(svg.contains(">1e-12<") && svg.contains(">1e-8<"), "{svg}");
}

#[test]
fn many_bins_average_to_the_whole() {
    let (sandbox, _) =
        epilag("run --set population.size=1000 --set output.timeline=2000", "many-bins");
    let bins = sandbox.table("results/many-bins/timeline.csv");
    for whole in sandbox.table("results/many-bins/summary.csv") {
        let own = bins.iter().filter(|row| row.text("metric") == whole.text("metric"));
        let mean = own.map(|row| row.number("simulated")).sum::<f64>() / 2000.0;
        assert!((mean / whole.number("simulated") - 1.0).abs() < 1e-9, "{whole:?}");
    }
}

#[test]
fn a_well_mixed_crowd_is_planned_on_a_few_who_stand_for_it() {
    let (sandbox, ran) = epilag(
        "solve --set population.size=1000 --set contacts.rate=1e-4 --set policy.budget=10",
        "well-mixed",
    );
    assert!(ran.err.contains("120 people who stand for all"), "{}", ran.err);
    assert!(sandbox.table("results/well-mixed/points.csv")[0].number("budget_used") <= 10.0 + 1e-9);
}

#[test]
fn limits_count_what_the_run_will_add() {
    let sandbox = Sandbox::with(
        "population = { size = 2, infection_rate = 1, recovery_rate = 1 }\npolicy.kind = 'none'",
    );
    assert!(sandbox.ok("check s.toml").out.contains("planning takes a moment"));
    let precise =
        "check s.toml --set simulation.precision=1e-9 --set simulation.max_replications=1e9";
    assert!(sandbox.epilag(precise).err.contains("10^13"));
    sandbox.write("pair.csv", "source,target,w\n1,2,1e300\n");
    let heavy = "check s.toml --set contacts.file=pair.csv --set contacts.rate=1e12 --set contacts.weight={column=3}";
    assert!(sandbox.epilag(heavy).err.contains("scale the weights down"));
}
