//! Faults in a hospital's exports that would take someone off the list unnoticed.

use crate::stay_files::{
    RESULTS, STAYS, assert_refused, assert_says, assert_warns, hospital, warnings,
};
use crate::support::Sandbox;

/// Each person has one order of the rows, and every second person has a positive result.
#[test]
fn after_moves_on_one_date_whoever_has_an_open_last_stay_is_there() {
    let chains = [
        ["Acute,2026-01-13,2026-01-13", "Surgery,2026-01-13,2026-01-13", "Elderly,2026-01-13,"],
        ["Acute,2026-01-10,2026-01-13", "Surgery,2026-01-13,2026-01-13", "Elderly,2026-01-13,"],
        ["Elderly,2026-01-10,2026-01-13", "Acute,2026-01-13,2026-01-13", "Elderly,2026-01-13,"],
        ["Elderly,2026-01-13,2026-01-13", "Acute,2026-01-13,2026-01-13", "Elderly,2026-01-13,"],
        ["Acute,2026-01-13,2026-01-13", "Surgery,2026-01-13,2026-01-14", "Elderly,2026-01-13,"],
        ["Acute,2026-01-02,2026-01-04", "Acute,2026-01-13 09:00,2026-01-13", "Elderly,2026-01-13,"],
    ];
    let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let mut stays = String::from("MRN,Ward,Admit Date,Discharge Date\n");
    let mut results = String::from("MRN,Date,Result\n");
    let mut people = 0;
    for chain in chains {
        for order in orders {
            for result in ["positive", "negative"] {
                people += 1;
                stays.extend(order.map(|row| format!("P{people},{}\n", chain[row])));
                results += &format!("P{people},2026-01-15,{result}\n");
            }
        }
    }

    let sandbox = hospital(&stays, &results);
    let said = sandbox.ok("next s.toml").err;
    assert!(!said.contains("no end") && !said.contains("in doubt"), "{said}");
    let list = sandbox.table("results/s/next.csv");
    assert_eq!(list.len(), people);
    assert!(list.iter().all(|row| row.text("group") == "Elderly"));
}

/// Day 0 is a Monday.
fn date(day: i32) -> jiff::civil::Date {
    jiff::civil::date(2026, 1, 5) + jiff::Span::new().days(day)
}

/// Eight people come on each day up to `last_day` that `is_busy`, and stay for a week.
fn admissions(last_day: i32, is_busy: fn(i32) -> bool) -> String {
    let mut text = String::from("MRN,Admit Date,Discharge Date\nResident,2025-01-01,\n");
    for day in (-7..=last_day).filter(|&day| is_busy(day)) {
        let end = if day + 7 <= last_day { date(day + 7).to_string() } else { String::new() };
        text.extend((0..8).map(|bed| format!("P{day}x{bed},{},{end}\n", date(day))));
    }
    text
}

/// Eight samples on each day up to `last_day` that `is_busy`.
fn samples(last_day: i32, is_busy: fn(i32) -> bool) -> String {
    let mut text = String::from("MRN,Date,Result\n");
    for day in (0..=last_day).filter(|&day| is_busy(day)) {
        text.extend((0..8).map(|hour| format!("Resident,{} 1{hour}:00,negative\n", date(day))));
    }
    text
}

fn daily(_: i32) -> bool {
    true
}

fn weekdays(day: i32) -> bool {
    day.rem_euclid(7) < 5
}

fn mondays(day: i32) -> bool {
    day % 7 == 0
}

#[test]
fn an_export_that_is_older_than_the_other_is_named_on_the_list() {
    let sandbox = hospital(&admissions(45, daily), &samples(43, daily));
    let expected = "it ends at 2026-02-17, but adm.csv goes on to 2026-02-19, so the list lacks";
    assert_says(&sandbox.ok("next s.toml").err, expected);
    assert_says(&sandbox.read("results/s/next.html"), expected);

    assert_warns(&admissions(45, daily), &samples(39, weekdays), "", "it ends at 2026-02-13");
    assert_warns(&admissions(45, daily), &samples(35, mondays), "", "it ends at 2026-02-09");
    assert_warns(&admissions(90, daily), &samples(10, daily), "", "it ends at 2026-01-15");
    assert_warns(
        &admissions(43, daily),
        &samples(45, daily),
        "--set stays.window=['2026-01-05','2026-02-19']",
        "the samples go on to 2026-02-19, but adm.csv ends at 2026-02-17, so the list lacks",
    );
}

#[test]
fn a_day_with_no_move_is_noticed_where_people_come_round_the_clock() {
    let mut stays = String::from("MRN,Admit Date,Discharge Date\nResident,2025-01-01,\n");
    for hour in 0..44 * 24 + 8 {
        let time = format!("{} {}", date(hour / 24), hour % 24);
        stays += &format!("P{hour},{time}:10,{time}:50\n");
    }
    let results = samples(45, daily);
    assert_warns(&stays, &results, "", "go on to 2026-02-19, but adm.csv ends at 2026-02-18");
    assert!(!warnings(&hospital(&stays, &samples(44, daily)), "").contains("the list lacks"));
}

#[test]
fn a_silence_that_is_usual_gets_no_warning() {
    for (stays, results) in [
        (admissions(45, daily), samples(44, daily)),
        (admissions(42, daily), samples(41, weekdays)),
        (admissions(49, daily), samples(48, mondays)),
        (admissions(55, daily), samples(55, |day| day % 14 == 0)),
        (admissions(41, weekdays), samples(42, daily)),
        (admissions(48, mondays), samples(48, daily)),
    ] {
        let said = warnings(&hospital(&stays, &results), "");
        assert!(!said.contains("the list lacks"), "{said}");
    }
}

#[test]
fn ids_that_a_spreadsheet_rounded_are_refused_beside_stays() {
    for id in ["4.85777E+11", "\"4,85777E+11\"", "5E+11", "4.85777e11"] {
        let (stays, results) = (STAYS.replace("0073", id), RESULTS.replace("0073", id));
        assert_refused(&stays, RESULTS, "", "adm.csv, line 6: `");
        assert_refused(STAYS, &results, "", "lab.csv, line 4: `");
    }
    for id in ["12E4", "4E12", "4E-12", "E+1"] {
        let sandbox = hospital(&STAYS.replace("0073", id), &RESULTS.replace("0073", id));
        assert_eq!(warnings(&sandbox, ""), "");
    }

    let sandbox = Sandbox::with(
        "records.file = 'lab.csv'
         population = { infection_rate = 0.01, recovery_rate = 0.1 }
         policy.budget = 1",
    );
    sandbox.write("lab.csv", RESULTS.replace("0073", "4.85777E+11"));
    assert_says(&warnings(&sandbox, ""), "on line 4, `4.85777E+11` is a long id");
}

#[test]
fn a_carrier_whose_present_stay_is_left_out_is_named() {
    let only_wards = "--set stays.where={Ward=['East','West']}";
    let results = RESULTS.replace("15,negative", "15,positive");
    let with_theatre =
        |id: &str, end: &str| format!("{STAYS}{id},Theatre,18/01/2026 10:00,{end}\n");
    for end in ["", "31/12/9999", "18/01/2026 11:00"] {
        let expected =
            "present stay of 1 person with a positive result, who will be on no list: `0073`";
        assert_warns(&with_theatre("0073", end), &results, only_wards, expected);
    }
    let newcomer = format!("{RESULTS}0074,2020-01-01,positive\n");
    assert_warns(&with_theatre("0074", ""), &newcomer, only_wards, "on no list: `0074`");

    let long_over =
        format!("{STAYS}0073,Theatre,10/01/2026 10:00,10/01/2026 11:00\n,Theatre,?,?\n");
    assert_eq!(warnings(&hospital(&long_over, &results), only_wards), "");
    // One has no positive result, and the other is on a ward's list.
    for id in ["0073", "0071"] {
        assert_eq!(warnings(&hospital(&with_theatre(id, ""), RESULTS), only_wards), "");
    }
}

#[test]
fn a_carrier_with_open_stays_in_two_wards_is_named_with_both() {
    let stays =
        format!("{STAYS}0071,Dialysis,17/01/2026 09:00,\n0072,Dialysis,18/01/2026 09:00,\n");
    let said = warnings(&hospital(&stays, RESULTS), "");
    assert_says(&said, "two wards: `0071` is listed in `Dialysis` and not in `West`;");
}

#[test]
fn earlier_carriers_get_one_note_and_no_warning() {
    let stays = admissions(45, daily);
    let results = samples(45, daily) + "Gone,2019-03-01,positive\nP3x1,2021-05-01,positive\n";
    let said = hospital(&stays, &results).ok("next s.toml").err;
    assert_says(&said, "2 people have a positive result in lab.csv from before 2026-01-05, 1 of");
    assert!(!said.contains("far from the rest") && !said.contains("no stay for"), "{said}");

    for (row, expected) in [
        ("P3x1,2021-05-02,negative", "1 time is far from the rest"),
        ("P3x1,2062-01-08,positive", "1 time is far from the rest"),
        ("Gone,2026-02-01,negative", "no stay for 1 person with a positive result"),
    ] {
        assert_warns(&stays, &format!("{results}{row}\n"), "", expected);
    }
}

#[test]
fn times_of_day_without_a_colon_are_read_or_warned_of() {
    let stays = "MRN,Admit Time,Admit Date,Discharge Date,Discharge Time\n\
                 0071,5,2026-01-13,2026-01-14,234\n\
                 0072,1723,2026-01-13,2026-01-18,45\n\
                 0073,930,2026-01-14,,\n";
    let said = hospital(stays, RESULTS).ok("check s.toml").err;
    assert_says(&said, "the window is from 2026-01-14 02:34 to 2026-01-18 00:45");

    assert_warns(&stays.replace("1723", "1773"), RESULTS, "", "set stays.columns.from = ");
    let hours =
        stays.replace("234", "2").replace(",45", ",14").replace("1723", "17").replace("930", "9");
    assert_warns(&hours, RESULTS, "", "set stays.columns.to = ");
    assert_refused(&hours, RESULTS, "--set stays.columns={from=[3,2]}", "`5` is no time of day");

    let results = "MRN,Collection Date,Collection Time,Result\n0071,2026-01-14,930,positive\n";
    assert_warns(STAYS, results, "", "set records.columns.time = [");
}

#[test]
fn many_missing_discharges_get_a_warning() {
    let complete = admissions(60, daily);
    let results = samples(60, daily);
    assert_eq!(warnings(&hospital(&complete, &results), ""), "");

    let without_end = |row: &str| {
        let is_lost = (10..20).any(|day| row.starts_with(&format!("P{day}x0,")));
        format!("{}\n", if is_lost { row.trim_end_matches(|c| c != ',') } else { row })
    };
    let stays: String = complete.lines().map(without_end).collect();
    assert_warns(&stays, &results, "", "10 stays that began before 2026-02-27 have no end");
}

#[test]
fn an_unknown_contact_is_told_to_get_a_stay() {
    let sandbox = hospital(STAYS, RESULTS);
    sandbox.write("edges.csv", "0071,0072\n0071,0099\n");
    let said =
        sandbox.epilag("check s.toml --set contacts.file=edges.csv --set contacts.rate=0.1").err;
    assert_says(&said, "so add their stay, or delete the row");
}
