//! Each scenario in `tests/fixtures/lists` and `tests/fixtures/records` gives the answer on its
//! first line.

use crate::support::{Ran, Row, Sandbox, finish, project};

struct Listed {
    ran: Ran,
    rows: Vec<Row>,
}

/// Runs `next` on a fixture such as `lists/multi-site`.
fn next(fixture: &str, options: &str) -> Listed {
    let sandbox = Sandbox::new();
    let scenario = project(&format!("tests/fixtures/{fixture}.toml"));
    let ran = finish(sandbox.command(&format!("next {options}")).arg(scenario));
    let table = format!("results/{}/next.csv", fixture.split_once('/').unwrap().1);
    let rows = if ran.status == 0 { sandbox.table(&table) } else { Vec::new() };
    Listed { ran, rows }
}

impl Listed {
    fn people(&self, is_wanted: impl Fn(&Row) -> bool) -> String {
        assert_eq!(self.ran.status, 0, "{}", self.ran.err);
        let wanted = self.rows.iter().filter(|row| is_wanted(row));
        wanted.map(|row| row.text("person")).collect::<Vec<_>>().join(", ")
    }

    fn isolated(&self) -> String {
        self.people(|row| row.text("label") == "infected")
    }

    fn tested(&self) -> String {
        self.people(|row| !row.text("test").is_empty())
    }

    fn warns(&self, words: &str) -> bool {
        self.ran.err.lines().any(|line| line.starts_with("warning") && line.contains(words))
    }
}

#[test]
fn the_carriers_are_isolated_and_no_one_else() {
    for (fixture, options, carriers) in [
        ("lists/discharged-inflate-isolation", "--on 2026-01-08", ""),
        ("lists/end-isolation-never-isolated", "", ""),
        ("lists/known-positive-hidden-by-on", "--on 2026-01-05", "A"),
        ("lists/multi-site", "--on 2026-01-08 --set records.same_day=any_positive", "A"),
        ("lists/positive-before-admission", "", "K1, K3, K4"),
        ("lists/positive-on-admission", "", "K1"),
        ("lists/positive-on-admission", "--set population.arriving_infected=0", "K1"),
        ("lists/readmitted-carrier", "", "A"),
        ("lists/same-day-result", "", "a"),
        ("lists/swab-before-admission", "--on 2026-01-08", "A"),
        ("lists/symptoms-dropped", "", "A"),
        ("lists/transfer-forgets-carrier", "", "A"),
        ("records/digit-dates", "", "K1"),
        ("records/hl7-timestamps", "", "K1"),
        ("records/joined-id-people", "", "1-2"),
        ("records/own-word-flips-usual", "", "K3"),
        ("records/refused-read-as-negative", "--on 2026-01-12", "A"),
        (
            "records/refused-read-as-negative",
            "--on 2026-01-12 --set records.positive=Detected",
            "A",
        ),
        ("records/row-number-id", "", "K1"),
        ("records/sas-datetime", "", "K1"),
        ("records/several-organisms", "--set records.where={Test='MRSA'}", "K1"),
        ("records/short-year", "--set records.date_format=%y-%m-%d", "A"),
        ("records/status-no-results", "", "K1"),
        ("records/tabs-merge-people", "", "Ann Quill"),
        ("records/wide-dates", "", "K1"),
    ] {
        let listed = next(fixture, options);
        assert_eq!(listed.isolated(), carriers, "{fixture} {options}");
        assert!(!listed.ran.out.contains("End isolation"), "{fixture}: {}", listed.ran.out);
    }
}

#[test]
fn that_mornings_rows_and_symptoms_decide_who_is_tested() {
    assert_eq!(next("lists/known-positive-hidden-by-on", "--on 2026-01-05").tested(), "B");
    assert_eq!(next("lists/symptoms-dropped", "").tested(), "A");
    let listed = next("lists/on-this-morning", "--on 2026-03-11");
    assert_eq!(listed.people(|_| true), "A, B, D");
    assert_eq!(listed.tested(), "D");
    let earlier = next("lists/on-this-morning", "--on 2026-03-10");
    assert_eq!(earlier.people(|_| true), "A, B, C");
    assert!(earlier.warns("leaves out 3 records"), "{}", earlier.ran.err);
}

#[test]
fn a_doubted_positive_is_named_first_with_the_reason() {
    for (fixture, reason) in [
        ("lists/new-positive-not-isolated", "the positive may be false"),
        ("lists/multi-site", "also negative on the same day"),
    ] {
        let listed = next(fixture, "--on 2026-01-08");
        let line = listed.ran.out.lines().nth(3).unwrap();
        assert!(line.contains("A (positive 2026-01-05") && line.contains(reason), "{line}");
        assert_eq!(listed.rows[0].text("last_result"), "positive");
        assert!(listed.rows[0].text("reason").starts_with(reason));
    }
}

#[test]
fn no_rate_of_zero_hides_eight_positives() {
    let typed = "--set population.infection_rate=0 --set population.recovery_rate=0.1";
    let healthy_start = format!("{typed} --set simulation.start=healthy");
    for (options, warning) in [
        ("", "the middle of its interval"),
        (typed, "Type a rate above 0"),
        (&healthy_start, "Type a rate above 0"),
    ] {
        let listed = next("lists/fitted-zero-rate", options);
        assert!(listed.isolated().ends_with("K7, K8"), "{options}: {}", listed.ran.out);
        assert!(listed.warns(warning), "{}", listed.ran.err);
    }
}

#[test]
fn the_records_are_read_as_meant() {
    for (fixture, options, read) in [
        (
            "ct-cutoff",
            "--set records.positive={below=40}",
            "15 people, from 2026-03-17 to 2026-03-17, 80%",
        ),
        ("date-and-time", "", "40 people, from 2025-03-17 08:00 to 2026-03-13 11:45"),
        ("digit-dates", "", "from 2026-03-14 to 2026-04-01"),
        ("hl7-timestamps", "", "from 2026-03-14 09:30 to 2026-03-16 10:15"),
        ("joined-id", "", "3 results of 3 people"),
        ("joined-id", "", "id from column 1 (`pen`) and column 2 (`tag`)"),
        ("mixed-offsets", "", "from 2026-03-15 01:00 to 2026-03-15 03:00"),
        (
            "mixed-offsets",
            "--set records.utc_offset=-07:00",
            "from 2026-03-14 18:00 to 2026-03-14 20:00",
        ),
        ("no-void-key", "", "2 results of 2 people"),
        ("row-number-id", "", "3 results of 2 people"),
        ("sas-datetime", "", "from 2026-01-04 07:40 to 2026-01-05 07:40"),
        ("tabs-merge-people", "", "3 results of 3 people"),
        ("tabs-refused", "", "2 results of 2 people"),
        ("wide-dates", "", "5 results of 2 people"),
    ] {
        let ran = next(&format!("records/{fixture}"), options).ran;
        assert!(ran.status == 0 && ran.err.contains(read), "{fixture}: {}", ran.err);
    }
    assert_eq!(next("records/mixed-offsets", "").rows[0].text("last_result"), "positive");
}

#[test]
fn a_doubtful_reading_names_its_key() {
    for (fixture, key) in [
        ("lists/multi-site", "records.same_day"),
        ("records/ct-cutoff", "from 20.5 to 45; for Ct values, set records.positive"),
        ("records/row-number-id", "records.columns.id"),
        ("records/several-organisms", "records.where = { \"Test\" = \"MRSA\" }"),
        ("records/short-year", "records.date_format"),
        ("records/status-no-results", "records.columns.result"),
    ] {
        let listed = next(fixture, "--quiet");
        assert!(listed.warns(key), "{fixture}: {}", listed.ran.err);
    }
    for (fixture, cause) in [
        ("excel-half-swapped", "swapped the day and the month"),
        ("isolated-read-as-positive", "of an organism or of the patient"),
        ("repeated-columns", "repeats the header"),
    ] {
        let ran = next(&format!("records/{fixture}"), "").ran;
        assert!(ran.status == 2 && ran.err.contains(cause), "{fixture}: {}", ran.err);
    }
}
