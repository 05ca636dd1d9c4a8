//! Stages, symptoms, isolation rules and turnover.

use crate::naive;
use crate::naive_stages::{METRICS, Programme, Stage, simulate};
use crate::settings::Spell;
use crate::support::{Sandbox, cases, metric, metrics_but_cost, run, solve};
use crate::two_percent::assert_sharp;
use epilag::{Lag, Metric, Scenario};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use rayon::prelude::*;

pub fn programme(spells: &'static [Spell]) -> impl Strategy<Value = Programme> {
    let maybe = |range| option::of(range).prop_map(|value: Option<f64>| value.unwrap_or(0.0));
    let stage = (
        0.4..1.5,
        select(spells),
        any::<bool>(),
        0.0..1.5,
        maybe(0.1..1.0),
        0.1..0.9,
        0.4..0.9,
        0..4_usize,
    );
    let stages = prop::collection::vec(stage, 1..=4).prop_map(|stages| {
        let count = stages.len();
        let stage = |(
            index,
            (mean, spell, infected, infectiousness, reporting_rate, positive, onward, other),
        ): (usize, (_, _, _, _, _, _, _, usize))| {
            let (infected, other) = (infected || index == count / 2, other % (count + 1));
            Stage { mean, spell, infected, infectiousness, reporting_rate, positive, onward, other }
        };
        stages.into_iter().enumerate().map(stage).collect()
    });
    let isolation =
        option::of((0.5..2.0, select(&[Spell::Fixed, Spell::Exponential, Spell::Erlang(2)][..])));
    (
        stages,
        0.3..1.0,
        [0.7..2.0, 0.7..2.0],
        isolation,
        maybe(0.1..0.9),
        [maybe(0.1..0.5), maybe(0.1..0.9)],
        maybe(0.3..2.0),
    )
        .prop_map(
            |(stages, infection_rate, rates, isolation, leak, turnover, contact_rate)| Programme {
                people: 2,
                infection_rate,
                stages,
                contact_rate,
                false_positive: 0.1,
                rates,
                periodic: false,
                delay: 0.0,
                isolation,
                leak,
                turnover,
            },
        )
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn simulation_matches_theory_on_random_stages(mut model in programme(&[Spell::Exponential, Spell::Erlang(2), Spell::Erlang(3)])) {
        if matches!(model.isolation, Some((_, Spell::Fixed))) {
            model.contact_rate = 0.0;
        }
        let point = &run(&(model.toml() + "horizon = 100_000\nreplications = 64"))[0]; prop_assert!(point.value().is_some());
        for metric in metrics_but_cost() {
            let estimate = point.estimate(metric);
            if let Some(theory) = estimate.theory {
                assert_sharp(metric.name(), estimate.simulated.unwrap(), theory, estimate.std_error.unwrap());
            }
        }
    }

    #[test]
    fn simulation_matches_the_naive_one_where_there_is_no_theory(
        model in programme(&[Spell::Fixed, Spell::Weibull2, Spell::LogNormal(0.4)]),
        periodic: bool,
        delay in select(&[0.0, 0.45, 1.3][..]),
    ) {
        let model = Programme { periodic, delay, ..model };
        let point = &run(&(model.toml() + "horizon = 40_000\nreplications = 64"))[0];
        let runs: Vec<_> = (0..32_u64).into_par_iter().map(|seed| simulate(&model, 100.0, 40_100.0, seed)).collect();
        for (index, name) in METRICS.into_iter().enumerate() {
            let (ours, (mean, error)) = (point.estimate(metric(name)), naive::mean(&runs, index));
            assert_sharp(name, ours.simulated.unwrap(), mean, error.hypot(ours.std_error.unwrap()));
        }
    }
}

#[test]
fn one_exponential_stage_is_the_papers_model() {
    let rest = "contacts.rate = 0.7
        tests = { false_positive = 0.02, false_negative = 0.2 }
        policy = { kind = 'fixed', screen_rate = 1.3, retest_rate = 0.6 }
        population.infection_rate = [0.2, 0.5, 0.1]";
    let paper = &solve(&format!("{rest}\npopulation.recovery_rate = 0.5"))[0];
    // Two stages that cannot be told apart take the general route to the same chain.
    for stages in [
        "ill.mean = 2",
        "a = { mean = 1, next = { a = 0.25, b = 0.25, healthy = 0.5 } }\nb = { mean = 1, next = { a = 0.5, healthy = 0.5 } }",
    ] {
        let staged = &solve(&format!("{rest}\n[stages]\n{stages}"))[0];
        for metric in metrics_but_cost() {
            let [ours, theirs] =
                [staged, paper].map(|point| point.estimate(metric).theory.unwrap());
            assert!((ours / theirs - 1.0).abs() < 1e-9, "{metric:?}: {ours} against {theirs}");
        }
    }
}

const SYMPTOMS: &str = "
population = { size = 20, infection_rate = 0.1, turnover_rate = 0 }
stages.latent.mean = 2
stages.ill = { mean = 4, reporting_rate = 0.25 }
isolation.length = 0.001
policy.kind = 'none'
";

#[test]
fn symptoms_alone_isolate_for_the_set_length() {
    // A cycle lasts 10 + 2 + 4, and so short an isolation is begun a quarter of the time ill.
    let point = &solve(SYMPTOMS)[0];
    let exact = |metric| point.estimate(metric).theory.unwrap();
    assert!((exact(Metric::Infections) - 20.0 / 16.0).abs() < 1e-12);
    assert!((exact(Metric::Isolated) / (0.25 * 0.25 * 0.001) - 1.0).abs() < 1e-3);
    assert_eq!((exact(Metric::Tests), point.schedules()[0].fixed_label()), (0.0, None));
}

#[test]
fn uniform_meets_a_budget_of_tests_although_no_one_is_tested_in_isolation() {
    let text = SYMPTOMS.replace("0.001", "3").replace(
        "policy.kind = 'none'",
        "policy = { kind = 'uniform', budget = 10, budget_counts = 'tests' }",
    );
    let point = &solve(&text)[0];
    assert!(point.schedules()[0].screen_rate() > 0.55 && point.schedules()[0].retest_rate() == 0.0);
    assert!((point.budget_used().unwrap() - 10.0).abs() < 1e-9);
    let late = &run(&(text + "tests = { timing = 'periodic', delay = 1 }"))[0];
    assert!((late.budget_used().unwrap() / 10.0 - 1.0).abs() < 0.01);
}

#[test]
fn optimal_is_the_best_on_a_grid_and_beats_uniform_where_there_is_no_theory() {
    let people = "population.infection_rate = [0.01, 0.08]
        stages = { latent.mean = 2, ill = { mean = 5, reporting_rate = 0.1 } }
        tests = { false_positive = 0.01, false_negative = { by_stage = { latent = 0.8 }, default = 0.1 } }
        isolation.length = 4
        policy.theta = 0.8\n";
    let best = &solve(&format!("{people}policy.budget = 0.6"))[0];
    assert!(best.lower_bound().is_none() && best.budget_used().unwrap() <= 0.6 + 1e-12);
    for first in (0..=30).map(|step| f64::from(step) / 50.0) {
        let fixed = format!(
            "{people}policy.kind = 'fixed'\npolicy.screen_rate = [{first}, {}]",
            0.6 - first
        );
        assert!(
            best.value().unwrap() <= solve(&fixed)[0].value().unwrap() * (1.0 + 1e-6),
            "{first}"
        );
    }
    for more in ["contacts.rate = 0.1\nisolation.spell = 'exponential'", "tests.delay = 1"] {
        let people = people
            .replace(
                "tests = { false_positive = 0.01, false_negative",
                "tests.false_positive = 0.01\ntests.false_negative",
            )
            .replace("0.1 } }\n        isolation", "0.1 }\nisolation");
        let points = run(&format!(
            "{people}policy.budget = 0.6\n{more}\nsweep.policy.kind = ['optimal', 'uniform']"
        ));
        let [ours, uniform] = [0, 1].map(|point| points[point].estimate(Metric::Delta));
        assert!(ours.ci_high < uniform.ci_low, "{more}: {ours:?} against {uniform:?}");
    }
}

#[test]
fn the_log_tells_of_stages_reports_releases_and_arrivals_and_adds_up() {
    let text = SYMPTOMS
        .replace("0.001", "3")
        .replace("turnover_rate = 0", "turnover_rate = 0.05")
        .replace("'none'", "'fixed'");
    let sandbox = Sandbox::with(
        &(text
            + "policy.screen_rate = 0.3\ntests.timing = 'periodic'\noutput = { events = true, timeline = 4 }\nsimulation = { horizon = 200, replications = 1 }"),
    );
    sandbox.ok("run s.toml");
    let log = sandbox.table("results/s/events.csv");
    let count = |event: &str| log.iter().filter(|row| row.text("event") == event).count() as f64;
    assert!(
        ["stage", "recovery", "report", "release", "arrival"]
            .into_iter()
            .all(|event| count(event) > 5.0)
    );
    assert!(log.iter().all(|row| row.text("event") != "report" || row.text("stage") == "ill"));
    for (name, logged) in
        [("infections", count("infection")), ("tests", count("positive") + count("negative"))]
    {
        for (table, time) in [("summary", 200.0), ("timeline", 50.0)] {
            let rows = sandbox.table(&format!("results/s/{table}.csv"));
            let total: f64 = rows
                .iter()
                .filter(|row| row.text("metric") == name)
                .map(|row| row.number("simulated") * time)
                .sum();
            assert!((total - logged).abs() < 1e-6, "{name} in {table}: {total} against {logged}");
        }
    }
}

#[test]
fn stages_can_be_swept_set_and_run_again_from_the_record() {
    let sandbox = Sandbox::with(&format!(
        "{SYMPTOMS}sweep.stages.ill.mean = [4, 8]\n[[case]]\n[[case]]\nstages.'long tail' = {{ mean = 4, infected = false }}"
    ));
    sandbox.ok("solve s.toml --set stages.latent.mean=6");
    let infected = |folder: &str| {
        let rows = sandbox.table(&format!("results/{folder}/summary.csv"));
        rows.iter()
            .filter(|row| row.text("metric") == "infected")
            .map(|row| row.number("theory"))
            .collect::<Vec<_>>()
    };
    for (found, expected) in
        infected("s").into_iter().zip([10.0 / 20.0, 14.0 / 24.0, 10.0 / 24.0, 14.0 / 28.0])
    {
        assert!((found - expected).abs() < 1e-12);
    }
    sandbox.ok("solve results/s/run.toml");
    assert_eq!(infected("run"), infected("s"));
    assert!(
        sandbox
            .epilag("solve s.toml --set stages.latnet.mean=6")
            .err
            .contains("did you mean `latent`?")
    );
}

#[test]
fn bad_stages_get_their_line_and_the_fix() {
    let many: String = (0..33).map(|stage| format!("stages.s{stage}.mean = 1\n")).collect();
    for (lines, expected) in [
        ("stages.a = { mean = 1, next = 'healthy' }\nstages.b.mean = 1", "`b` is never reached"),
        ("stages.a.mean = 1\nstages.b = { mean = 1, next = 'a' }", "round in a circle"),
        ("stages.a = { mean = 1, next = { a = 0.2, healthy = 0.7 } }", "sum to 0.9, not 1"),
        ("stages.ill = { mean = 1, next = 'healty' }", "did you mean `healthy`?"),
        ("stages.a.mean = 1\npopulation.recovery_rate = 1", "has no effect beside stages"),
        (
            "stages.a.mean = 1\nstages.b = { mean = 'forever', infected = false }",
            "start = \"healthy\"",
        ),
        ("stages.a.infected = true", "has no `mean`"),
        ("stages.a = { mean = 1, infected = false }", "no stage is infected"),
        ("stages.a.mean = 1\ntests.false_positive.by_stage.a = 0.1", "move it to `false_negative`"),
        ("stages.healthy.mean = 1", "cannot name a stage"),
        (&many, "limit of 32 stages"),
        ("stages.a.mean = 1\ntests.days = 2", "`delay`"),
        ("stages.a = { mean = 1, symptoms = 0.5 }", "`reporting_rate`"),
        ("stages.a.mean = 1\nisolation.compliance = 0.8", "1 - compliance"),
    ] {
        let text = format!(
            "population.size = 2\npopulation.infection_rate = 1\npolicy.kind = 'none'\n{lines}"
        );
        let error = Scenario::parse("s", &text).unwrap_err().to_string();
        assert!(error.contains(expected) && error.contains("--> s:"), "{lines}\n{error}");
    }
}

#[test]
fn an_isolation_that_only_time_can_end_has_its_length_measured() {
    let point = &run("population = { size = 50, infection_rate = 0 }
        stages.ill = { mean = 2, spell = 'fixed', reporting_rate = 1e4 }
        isolation.length = 5
        policy.kind = 'none'
        simulation = { start = 'healthy', first_cases = 50, horizon = 10 }")[0];
    // They report at once, and recover with three days to go.
    for quantile in point.lags(Lag::Stale) {
        assert!((quantile.simulated.unwrap() - 3.0).abs() < 0.01, "{quantile:?}");
    }
}
