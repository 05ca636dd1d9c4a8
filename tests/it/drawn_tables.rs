//! The tables and figures of draws.

use crate::drawn_support::{
    TWO_RATES, chance_lowest, drawn, mean, minus, quantile, worth_of_everything,
};
use crate::support::{Row, Sandbox};

fn header(sandbox: &Sandbox, table: &str) -> String {
    sandbox.read(&format!("results/s/{table}.csv")).lines().next().unwrap().into()
}

#[test]
fn each_row_of_draws_has_the_theory_of_its_own_inputs() {
    let sandbox = Sandbox::with(TWO_RATES);
    sandbox.ok("run s.toml");
    assert_eq!(
        header(&sandbox, "draws"),
        "scenario,point,case,policy.screen_rate,draw,tests.false_positive,\
         population.infection_rate,metric,theory,simulated,std_error"
    );

    // A point has more rows than fit in one piece.
    let rows = sandbox.table("results/s/draws.csv");
    assert_eq!(rows.len(), 200 * sandbox.table("results/s/summary.csv").len());
    assert!(rows.len() > 2 * 2048);
    let infected = rows.iter().filter(|row| row.text("metric") == "infected");
    for (index, row) in infected.enumerate() {
        assert_eq!(row.number("point"), (index / 200 + 1) as f64);
        assert_eq!(row.number("draw"), (index % 200 + 1) as f64);
        let rate = row.number("population.infection_rate");
        assert!((row.number("theory") - rate / (rate + 0.1)).abs() < 1e-12, "{row:?}");
    }
}

#[track_caller]
fn assert_range(row: &Row, prefix: &str, values: &[f64]) {
    let expected = [
        ("mean", mean(values)),
        ("low", quantile(values, 0.025)),
        ("median", quantile(values, 0.5)),
        ("high", quantile(values, 0.975)),
    ];
    for (column, expected) in expected {
        let found = row.optional(&format!("{prefix}{column}")).unwrap_or(f64::NAN);
        let is_near = (found - expected).abs() <= 1e-9 * (1.0 + expected.abs());
        assert!(is_near || (found.is_nan() && expected.is_nan()), "{column} {expected}: {row:?}");
    }
}

#[test]
fn doubt_and_influence_follow_from_the_draws() {
    // Contacts among so many have no theory, so the second run rests on simulation.
    for arguments in ["run s.toml", "run s.toml --set contacts.rate=0.001"] {
        let sandbox = Sandbox::with(TWO_RATES);
        sandbox.ok(&format!("{arguments} --set simulation.draws=60"));
        assert_eq!(
            header(&sandbox, "doubt"),
            "scenario,point,case,policy.screen_rate,metric,mean,low,median,high,difference_mean,\
             difference_low,difference_median,difference_high,chance_lowest"
        );

        let rows = sandbox.table("results/s/doubt.csv");
        assert_eq!(rows.len(), sandbox.table("results/s/summary.csv").len());
        for metric in ["cost", "delta", "missed", "infections", "tests"] {
            let values = drawn(&sandbox, metric);
            let own: Vec<_> = rows.iter().filter(|row| row.text("metric") == metric).collect();
            for (point, row) in own.iter().enumerate() {
                assert_range(row, "", &values[point]);
                assert!((row.number("chance_lowest") - chance_lowest(&values, point)).abs() < 1e-9);
            }
            assert_range(own[0], "difference_", &[f64::NAN]);
            assert_range(own[1], "difference_", &minus(&values[1], &values[0]));
        }

        assert_eq!(header(&sandbox, "influence"), "scenario,key,value_of_information");
        let influence = sandbox.table("results/s/influence.csv");
        let keys: Vec<_> = influence.iter().map(|row| row.text("key")).collect();
        assert_eq!(keys, ["tests.false_positive", "population.infection_rate", "all"]);
        let worth = |row: usize| influence[row].number("value_of_information");
        assert!((worth(2) - worth_of_everything(&drawn(&sandbox, "cost"))).abs() < 1e-9);
        assert!(worth(0) <= worth(1) && worth(1) <= worth(2) && worth(2) > 0.0, "{influence:?}");
    }
}

#[test]
fn the_figures_of_draws_come_first_stay_small_and_go_with_the_draws() {
    let sandbox = Sandbox::with(TWO_RATES);
    sandbox.ok("solve s.toml --set simulation.draws=3000");
    let report = sandbox.read("results/s/report.html");
    let captions = report.split("<figcaption>figures/").skip(1);
    let names: Vec<_> = captions.map(|rest| rest.split_once(".svg").unwrap().0).collect();
    assert_eq!(names[..5], ["doubt", "doubt-differences", "doubt-plane", "influence", "costs"]);
    assert!(report.find("figures/influence.svg") < report.find("At the stated values"));
    for name in &names[..4] {
        assert!(sandbox.read(&format!("results/s/figures/{name}.svg")).len() < 70_000, "{name}");
    }
    let influence = sandbox.read("results/s/figures/influence.svg");
    assert!(influence.find("infection rate").unwrap() < influence.find("false").unwrap());

    let (certain, _) = TWO_RATES.split_once("[uncertain]").unwrap();
    sandbox.write("s.toml", certain.replace(", draws = 200", ""));
    sandbox.ok("solve s.toml");
    let is_of_draws =
        |name: &&String| ["draws", "doubt", "influence"].iter().any(|it| name.contains(it));
    assert_eq!(sandbox.files("results").keys().find(is_of_draws), None);
}

#[test]
fn names_stay_text_in_the_figures_of_draws() {
    let cases = "[[case]]\nname = '<b>$1 & $2</b>'\n[[case]]\nname = '=2+2'\ntests.delay = 0\n";
    let sandbox = Sandbox::with(&format!("{TWO_RATES}{cases}"));
    sandbox.ok("solve s.toml");
    for name in ["doubt", "doubt-differences", "doubt-plane"] {
        let svg = sandbox.read(&format!("results/s/figures/{name}.svg"));
        assert!(svg.contains("&lt;b&gt;$1 &amp; $2") && !svg.contains("<b>"), "{name}");
    }
    assert_eq!(sandbox.table("results/s/doubt.csv").last().unwrap().text("case"), "'=2+2");
}
