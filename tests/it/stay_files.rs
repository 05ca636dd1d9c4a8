//! What the program says of a hospital's two exports, and which it refuses.

use crate::support::Sandbox;

const SCENARIO: &str = "
records.file = 'lab.csv'
stays.file = 'adm.csv'
population = { infection_rate = 0.01, recovery_rate = 0.1, arriving_infected = 0.05 }
policy = { budget = 1, kind = 'rota' }
simulation.replications = 4
";

pub const STAYS: &str = "\
MRN,Ward,Admit Date,Discharge Date
0071,East,13/01/2026 09:00,16/01/2026 12:00
0071,West,16/01/2026 13:00,
0072,East,13/01/2026 10:00,14/01/2026 10:00
0072,East,17/01/2026 10:00,
0073,West,14/01/2026 10:00,18/01/2026 10:00
";

pub const RESULTS: &str = "\
MRN,Date,Result
0071,2026-01-14,positive
0072,2026-01-17,negative
0073,2026-01-15,negative
";

pub fn hospital(stays: &str, results: &str) -> Sandbox {
    let sandbox = Sandbox::with(SCENARIO);
    sandbox.write("adm.csv", stays);
    sandbox.write("lab.csv", results);
    sandbox
}

#[track_caller]
pub fn assert_says(said: &str, expected: &str) {
    assert!(said.contains(expected), "{expected}\nis not in\n{said}");
}

/// The warnings that `check` gives.
pub fn warnings(sandbox: &Sandbox, settings: &str) -> String {
    let said = sandbox.ok(&format!("check s.toml {settings}")).err;
    said.lines().filter(|line| line.starts_with("warning")).collect::<Vec<_>>().join("\n")
}

#[track_caller]
pub fn assert_warns(stays: &str, results: &str, settings: &str, expected: &str) {
    assert_says(&warnings(&hospital(stays, results), settings), expected);
}

#[track_caller]
pub fn assert_refused(stays: &str, results: &str, settings: &str, expected: &str) {
    let ran = hospital(stays, results).epilag(&format!("check s.toml {settings}"));
    assert_eq!(ran.status, 2, "{}", ran.err);
    assert_says(&ran.err, expected);
}

#[test]
fn sound_exports_are_described_with_no_warning() {
    let said = hospital(STAYS, RESULTS).ok("check s.toml").err;
    assert_says(
        &said,
        "adm.csv: 5 stays of 3 people in 2 wards, with 1 readmission and 1 transfer; 2 people are \
         still there",
    );
    // Two people for four days and one for one day, in four days.
    assert_says(&said, "from 2026-01-14 10:00 to 2026-01-18 10:00, with a mean occupancy of 2.3");
    assert!(!said.contains("warning"), "{said}");
}

#[test]
fn other_headers_and_forms_give_the_same_stays() {
    let overview = |stays: &str, settings: &str| {
        let said = hospital(stays, RESULTS).ok(&format!("check s.toml {settings}")).err;
        let facts = said.lines().filter(|it| it.contains("stays of") || it.contains("window is"));
        facts.collect::<Vec<_>>().join("\n")
    };
    let expected = overview(STAYS, "");
    let (_, rows) = STAYS.split_once('\n').unwrap();
    let with_times = rows.replace(' ', ",").replace(",\n", ",,\n");
    let numbered: String = rows.lines().zip(1..).map(|(row, n)| format!("{n},{row}\n")).collect();
    for stays in [
        format!("subject_id,careunit,intime,outtime\n{rows}"),
        format!(
            "Admissions\n\nPatient;Unit;Date of admission;Discharged\n{}",
            rows.replace(',', ";")
        ),
        format!("MRN,Ward,Admit Date,Admit Time,Disch Date,Disch Time\n{with_times}"),
        format!("id,patient,ward,start,end\n{numbered}"),
        STAYS.replace(",\n", ",31/12/9999\n"),
        STAYS.replace(",\n", ",NULL\n"),
    ] {
        assert_eq!(overview(&stays, ""), expected, "{stays}");
    }
    assert_eq!(overview(rows, "--set stays.columns={id=1,group=2,from=3,to=4}"), expected);
    let with_theatre = format!("{STAYS}0071,Theatre,16/01/2026 12:00,16/01/2026 13:00\n");
    assert_eq!(overview(&with_theatre, "--set stays.where={Ward=['East','West']}"), expected);
}

#[test]
fn each_mend_is_named_with_its_line() {
    for (row, expected) in [
        ("0073,East,15/01/2026 10:00,16/01/2026 10:00", "1 stay begins before another"),
        ("0073,East,10/01/2026 10:00,", "1 stay has no end, though another follows"),
        ("0073,East,19/01/2026 10:00,13/01/2026 10:00", "1 stay has a discharge before the"),
        ("0074,,15/01/2026 10:00,", "1 stay has no ward"),
        ("0074,East,15/01/2026 10:00,15/01/2062 10:00", "1 stay has a time well after"),
    ] {
        let said = warnings(&hospital(&format!("{STAYS}{row}\n"), RESULTS), "");
        assert_says(&said, expected);
        assert_says(&said, "as on line 7");
    }
    let more = "0072,East,17/01/2026 10:00,\n0074,East,15/01/2026 10:00,15/01/2026 10:00\n";
    let said = hospital(&format!("{STAYS}{more}"), RESULTS).ok("check s.toml").err;
    assert_says(&said, "1 row repeats another, as on line 7");
    assert_says(&said, "1 stay has no length");
    assert_says(&said, "1 person has no row in lab.csv");

    let swapped = "--set stays.columns={from=4,to=3}";
    let ended = STAYS.replace(",\n", ",20/01/2026 10:00\n");
    assert_refused(&ended, RESULTS, swapped, "5 of 5 stays end before they begin");
}

#[test]
fn ids_that_hardly_match_are_refused_with_the_likely_cause() {
    let no_zeros = RESULTS.replace("007", "7");
    assert_refused(STAYS, &no_zeros, "", "leading zeros were dropped, as in `71` and `0071`");
    let lettered = STAYS.replace("007", "AB");
    assert_refused(&lettered, &RESULTS.replace("007", "ab"), "", "their letter case differs");
    assert_refused(&lettered, RESULTS, "", "none of the 3 ids in lab.csv is in adm.csv");
}

#[test]
fn a_carrier_whose_id_lost_its_zeros_stays_isolated() {
    let sandbox = hospital(STAYS, &RESULTS.replace("0071", "71"));
    assert_says(&sandbox.ok("next s.toml").err, "as `71` is for `0071`");
    let list = sandbox.table("results/s/next.csv");
    let carrier = list.iter().find(|row| row.text("person") == "0071").unwrap();
    assert_eq!(carrier.text("label"), "infected");
}

#[test]
fn notes_that_quote_an_id_reach_no_file() {
    let sandbox = hospital(STAYS, &format!("{RESULTS}Zebedee,2026-01-15,positive\n"));
    let said = sandbox.ok("run s.toml").err;
    assert_says(&said, "no stay for 1 person with a positive result in lab.csv: `Zebedee`");
    for (name, bytes) in sandbox.files("results") {
        assert!(!String::from_utf8_lossy(&bytes).contains("Zebedee"), "{name}");
    }
}

#[test]
fn the_two_files_are_put_on_one_clock() {
    let in_days = "id,day,result\n0071,3,positive\n";
    assert_refused(STAYS, in_days, "", "adm.csv has dates, but the times in lab.csv are numbers");

    let early = "id,ward,in,out\n0071,E,02/01/2026,05/01/2026\n0072,E,03/01/2026,09/01/2026\n";
    let shows_order = "id,date,result\n0071,03/01/2026,positive\n0072,13/01/2026,negative\n";
    assert_warns(early, shows_order, "", "adm.csv: no date shows whether the day or the month");
    assert_says(&hospital(early, shows_order).ok("check s.toml").err, "2026-01-05 to 2026-01-09");
    assert_warns(STAYS, "id,date,result\n0071,01/02/2026,positive\n", "", "taken to be the day");
    assert_refused(early, RESULTS, "", "set stays.date_order");

    // 23:00 in UTC is 09:00 the next day in the stays' offset.
    let local = STAYS.replace(":00", ":00+10:00");
    let in_utc = "id,date,result\n0073,2026-01-14T23:00Z,negative\n";
    assert_says(&hospital(&local, in_utc).ok("check s.toml").err, "from 2026-01-15 09:00 to");
    assert_warns(STAYS, in_utc, "", "set records.utc_offset to the hospital's own");
    let both = "--set records.utc_offset=+01:00 --set stays.utc_offset=+10:00";
    assert_refused(&local, in_utc, both, "days begin in UTC+01:00 for lab.csv");
}

#[test]
fn records_that_disagree_with_the_stays_get_a_warning() {
    // The positive result may be that of a carrier who was known earlier.
    let last_year = RESULTS.replace("2026", "2025");
    assert_warns(STAYS, &last_year, "", "2 of 2 results fall outside the person's stays");
    let with_wards = "id,date,result,ward\n0071,2026-01-14,pos,Lab\n0071,2026-01-16,pos,west\n";
    assert_warns(STAYS, with_wards, "", "1 of 2 results name another ward");
    let newer = format!("{RESULTS}0071,2026-03-01,negative\n");
    assert_warns(
        STAYS,
        &newer,
        "",
        "the samples go on to 2026-03-01, but adm.csv ends at 2026-01-18",
    );
    let with_moves = format!("{RESULTS}0071,2026-01-17,discharged\n");
    assert_warns(STAYS, &with_moves, "", "1 row that says admitted or discharged, as on line 5");
}

#[test]
fn a_window_must_fit_the_file() {
    let window = |ends: &str| format!("--set stays.window=[{ends}]");
    for (ends, expected) in [
        ("'2025-01-01','2025-02-01'", "but the stays' times are from 2026-01-13 09:00"),
        ("'2027-01-01','2027-02-01'", "move it, or delete it"),
        ("'2026-01-16','2026-01-14'", "must end after it begins"),
        ("0,10", "the stays have dates"),
        ("1", "must have a start and an end"),
    ] {
        assert_refused(STAYS, RESULTS, &window(ends), expected);
    }
    assert_warns(STAYS, RESULTS, &window("'2026-01-14','2026-03-01'"), "no one comes or goes");
    assert_warns(STAYS, RESULTS, &window("'2025-12-01','2026-01-18'"), "no one is there at first");
}

#[test]
fn an_export_of_only_the_discharged_or_only_the_admitted_is_noticed() {
    // Two admissions a day, each for 20 days. The export is taken on day 100.
    let export = |is_kept: fn(i32) -> bool| {
        let mut stays = String::from("id,from,to\n");
        for (day, id) in (-20..100).flat_map(|day| [day, day]).zip(1..).filter(|it| is_kept(it.0)) {
            let to = if day + 20 < 100 { (day + 20).to_string() } else { String::new() };
            stays += &format!("P{id},{day},{to}\n");
        }
        stays
    };
    let results = "id,day,result\nP101,35,negative\n";
    let complete = warnings(&hospital(&export(|_| true), results), "");
    assert_eq!(complete, "");
    let discharged = export(|day| day + 20 < 100);
    assert_warns(&discharged, results, "", "an export has only those who were discharged");
    let admitted = export(|day| day >= 0);
    assert_warns(&admitted, results, "--set stays.window=[0,99]", "admitted earlier");
}

#[test]
fn keys_that_make_no_sense_beside_stays_are_refused() {
    for (setting, expected) in [
        ("population.size=3", "the people are the ids of the stays"),
        ("population.groups={a=3}", "the people are the ids of the stays"),
        ("population.file=adm.csv", "the people are the ids of the stays"),
        ("population.turnover_rate=0.1", "the stays say who comes and goes"),
        ("population.recovery_rate=[1,2,3]", "cannot differ by person"),
        ("policy.kind=optimal", "cannot be \"optimal\" beside [stays]"),
        ("simulation.horizon=10", "a run simulates `stays.window`"),
        ("simulation.warmup=10", "with no warm-up"),
        ("simulation.start=healthy", "says who is infected at the start"),
        ("simulation.first_cases=1", "says who is infected at the start"),
        ("contacts.rate=0.1", "a generated graph cannot be given"),
        ("stays.show=Bed", "stays.show names `Bed`, but the header has"),
        ("stays.where={Ward='ICU'}", "no stay has that"),
    ] {
        assert_refused(STAYS, RESULTS, &format!("--set {setting}"), expected);
    }

    let sandbox = hospital(STAYS, RESULTS);
    sandbox.write("s.toml", SCENARIO.replace("stays.file = 'adm.csv'", "stays = {}"));
    assert_says(&sandbox.epilag("check s.toml").err, "has no row that says admitted");
}

#[test]
fn run_toml_repeats_a_run_and_a_changed_file_of_stays_is_new_work() {
    let sandbox = hospital(STAYS, RESULTS);
    sandbox.ok("run s.toml");
    let summary = sandbox.read("results/s/summary.csv");
    let settings = sandbox.read("results/s/run.toml");

    sandbox.write("s.toml", &settings);
    sandbox.ok("run s.toml --out again");
    assert_eq!(sandbox.read("again/s/summary.csv"), summary);

    sandbox.write("adm.csv", STAYS.replace("18/01", "19/01"));
    sandbox.ok("run s.toml --out again");
    assert_ne!(sandbox.read("again/s/summary.csv"), summary);
}

#[test]
fn a_run_says_that_it_leaves_out_the_records_admissions_and_does_not_take_for_ever() {
    let sandbox = Sandbox::with(
        "records.file = 'lab.csv'
         population = { infection_rate = 0.00015, recovery_rate = 0.003, arriving_infected = 0.03 }
         policy = { budget = 1, kind = 'rota', budget_counts = 'tests' }",
    );
    sandbox.write(
        "lab.csv",
        "MRN,Date,Result\nA,2026-01-01,admitted\nA,2026-01-01,negative\nA,2026-01-03,discharged\n\
         B,2026-01-03,admitted\nB,2026-01-03,negative\n",
    );
    let said = sandbox.ok("run s.toml --quiet --set simulation.horizon=3650").err;
    assert_says(&said, "add an empty [stays] table");
    assert_says(&said, "population.turnover_rate");

    let ran = sandbox.ok("check s.toml");
    assert_says(&ran.err, "add an empty [stays] table");
    let events = ran.out.split("about ").nth(1).and_then(|rest| rest.split(' ').next());
    assert!(events.unwrap().parse::<f64>().unwrap() < 1e9, "{}", ran.out);

    for settings in ["population.turnover_rate=0.2", "stays.gap=0"] {
        assert_eq!(warnings(&sandbox, &format!("--set {settings}")), "");
    }
}
