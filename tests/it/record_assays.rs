//! Records that say which assay each sample had: how they are read, weighed and fitted.

use crate::support::{Row, Sandbox};

/// Nothing changes between samples, and one person in ten is infected.
const SCENARIO: &str = "
population = { infection_rate = 1e-7, recovery_rate = 9e-7 }
tests = { false_negative = 0.3, false_positive = 0.1 }
assays.pcr = { false_negative = 0.05, false_positive = 0.01, delay = 2 }
policy = { kind = 'rota', budget = 1 }
[records]
file = 'records.csv'
";
const NAMED: &str = "columns.assay = 'Test'\nassays = { pcr = ['GeneXpert'], tests = ['Culture'] }";

fn with_records(keys: &str, records: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!("{SCENARIO}{keys}"));
    sandbox.write("records.csv", records);
    sandbox
}

fn list(sandbox: &Sandbox, arguments: &str) -> Vec<Row> {
    sandbox.ok(&format!("next s.toml {arguments}"));
    sandbox.table("results/s/next.csv")
}

/// Bayes' rule from the odds of 1 to 9, with each result's likelihood ratio.
#[track_caller]
fn assert_weighed(row: &Row, ratios: &[f64]) {
    let odds = ratios.iter().product::<f64>() / 9.0;
    let error = row.number("chance_infected") - odds / (1.0 + odds);
    assert!(error.abs() < 1e-4, "{row:?}");
}

const CULTURE_POSITIVE: f64 = 0.7 / 0.1;
const CULTURE_NEGATIVE: f64 = 0.3 / 0.9;
const PCR_POSITIVE: f64 = 0.95 / 0.01;
const PCR_NEGATIVE: f64 = 0.05 / 0.99;

#[test]
fn each_result_is_weighed_by_its_own_assay() {
    let sandbox = with_records(
        NAMED,
        "id,time,result,Test
a,1,positive,Culture
b,1,positive,genexpert
c,1,positive,tests
c,1,negative,PCR
d,0,admitted,
d,1,void,
d,2,declined,NA
d,3,symptoms,Ward round
",
    );
    let ran = sandbox.ok("next s.toml");
    assert!(ran.err.contains("by assay, 2 results of `tests`, 2 results of `pcr`"), "{}", ran.err);
    assert!(!ran.err.contains("splits"), "{}", ran.err);

    let rows = sandbox.table("results/s/next.csv");
    assert_weighed(&rows[0], &[CULTURE_POSITIVE]);
    assert_weighed(&rows[1], &[PCR_POSITIVE]);
    assert_weighed(&rows[2], &[CULTURE_POSITIVE, PCR_NEGATIVE]);
    assert_weighed(&rows[3], &[]);
}

#[test]
fn each_assay_has_its_own_delay_and_its_own_pending_rows() {
    let sandbox = with_records(
        NAMED,
        "id,time,result,Test
a,1,positive,Culture
b,1,positive,GeneXpert
c,4,negative,Culture
c,4,pending,GeneXpert
d,4,negative,GeneXpert
d,4,pending,GeneXpert
",
    );
    let last_results = |day: u32| -> Vec<String> {
        let rows = list(&sandbox, &format!("--on {day}"));
        rows.iter().map(|row| row.text("last_result").into()).collect()
    };
    assert_eq!(last_results(2)[..2], ["positive", "pending"]);
    assert_eq!(last_results(3)[..2], ["positive", "positive"]);
    // It is awaited for its delay of 2, and three rounds more.
    assert_eq!(last_results(9)[2..], ["pending", "negative"]);
    assert_eq!(last_results(10)[2..], ["negative", "negative"]);
}

#[test]
fn a_screen_joins_only_the_results_of_one_assay() {
    let sandbox = with_records(
        &format!("{NAMED}\nsame_day = 'any_positive'"),
        "id,time,result,Test,Site
a,1,negative,Culture,nose
a,1,positive,Culture,groin
a,1,negative,GeneXpert,nose
a,1,negative,GeneXpert,groin
",
    );
    assert_weighed(&list(&sandbox, "")[0], &[CULTURE_POSITIVE, PCR_NEGATIVE]);
}

#[test]
fn a_wide_table_has_a_row_for_each_person_and_assay() {
    let sandbox = with_records(
        NAMED,
        "id,Test,2026-03-02,2026-03-03\na,Culture,neg,neg\na,GeneXpert,,pos\nb,,,\n",
    );
    let rows = list(&sandbox, "");
    assert_weighed(&rows[0], &[CULTURE_NEGATIVE, CULTURE_NEGATIVE, PCR_POSITIVE]);
    assert_weighed(&rows[1], &[]);
}

#[test]
fn an_unknown_or_blank_assay_is_refused_until_it_is_listed_or_dropped() {
    let records = "id,time,result,Test\na,1,positive,Culture\nb,1,positive,\nc,1,positive,VRE\n";
    let ran = with_records(NAMED, records).epilag("next s.toml");
    assert_eq!(ran.status, 2);
    for part in ["line 3", "has no assay", "line 4", "`VRE` is no known assay", "records.where"] {
        assert!(ran.err.contains(part), "{part}: {}", ran.err);
    }

    let keys = "columns.assay = 'Test'\nassays.pcr = ['Culture', '']\nwhere.Test = ['Culture', '']";
    let rows = list(&with_records(keys, records), "");
    assert_eq!(rows.len(), 2);
    assert_weighed(&rows[1], &[PCR_POSITIVE]);
}

#[test]
fn bad_lists_of_assays_are_refused() {
    for (keys, words) in [
        ("columns.assay = 'Test'\nassays.prc = ['GeneXpert']", "`pcr`"),
        ("columns.assay = 'Test'\nassays = { pcr = ['X'], tests = ['x'] }", "keep it in one"),
        ("columns.assay = 'Test'\nassays = 'GeneXpert'", "{ pcr = [\"GeneXpert\"]"),
        ("assays.pcr = ['GeneXpert']", "records.columns.assay"),
    ] {
        let ran =
            with_records(keys, "id,time,result,Test\na,1,positive,pcr\n").epilag("check s.toml");
        assert!(ran.status == 2 && ran.err.contains(words), "{keys}: {}", ran.err);
    }
}

#[test]
fn a_column_that_is_not_named_is_only_suggested() {
    let sandbox = with_records("", "id,time,result,Assay\na,1,positive,pcr\n");
    let ran = sandbox.ok("next s.toml");
    assert!(ran.err.contains("set records.columns.assay = \"Assay\""), "{}", ran.err);
    assert_weighed(&sandbox.table("results/s/next.csv")[0], &[CULTURE_POSITIVE]);
}

const FIT: &str = "
records = { file = 'records.csv', columns.assay = 'assay' }
population = { infection_rate = 0.01, recovery_rate = 0.04 }
tests = { false_negative = 'fit', false_positive = 'fit' }
assays.gold = {}
";

#[test]
fn the_errors_of_tests_are_fitted_against_a_perfect_assay() {
    // Of 100 carriers the usual test misses 25, and of 400 others it flags 20.
    let mut records = "id,time,result,assay\n".to_owned();
    for person in 0..500 {
        let is_infected = u8::from(person < 100);
        let is_positive = u8::from((25..120).contains(&person));
        records += &format!("p{person},0,{is_infected},gold\np{person},0,{is_positive},tests\n");
    }
    let sandbox = Sandbox::with(FIT);
    sandbox.write("records.csv", records);
    sandbox.ok("fit s.toml");

    let rows = sandbox.table("results/s/fit.csv");
    for (row, share) in rows.iter().zip([20.0 / 400.0, 25.0 / 100.0]) {
        assert!((row.number("estimate") / share - 1.0).abs() < 1e-3, "{row:?}");
    }
    assert_eq!(rows.len(), 2);
}

#[test]
fn a_fit_that_cannot_be_right_is_refused() {
    for (rows, words) in [
        ("a,0,1,gold\na,5,0,gold\n", "no result in records.csv has the assay of [tests]"),
        ("a,0,1,gold\na,0,0,gold\na,5,0,tests\n", "lines 3 and 2"),
    ] {
        let sandbox = Sandbox::with(FIT);
        sandbox.write("records.csv", format!("id,time,result,assay\n{rows}"));
        let ran = sandbox.epilag("fit s.toml");
        assert!(ran.status == 2 && ran.err.contains(words), "{}", ran.err);
    }
}
