//! What stays make of a point. Their messages are in `tests/it/stay_files.rs`.

use crate::input::{Entry, Records};
use crate::model::{BudgetCounts, Census, Learning};
use crate::optimizer::PolicyKind;
use crate::scenario::{Command, Point, Scenario, Scope};
use proptest::prelude::*;
use std::fs;

const INF: f64 = f64::INFINITY;
const NEXT: Command = Command::Next(None);

const RATES: &str = "
population = { infection_rate = 0.01, recovery_rate = 0.1, arriving_infected = 0.05 }
policy.budget = 1
";

/// A folder with a scenario and its two exports.
struct Hospital(tempfile::TempDir);

impl Hospital {
    /// `keys` are those of `[stays]`, and may go on to other sections. An empty table is no file.
    fn new(stays: &str, results: &str, keys: &str) -> Self {
        let hospital = Self(tempfile::tempdir().unwrap());
        let records = if results.is_empty() { "" } else { "records.file = 'r.csv'\n" };
        let file = if stays.is_empty() { "" } else { "file = 'a.csv'\n" };
        hospital.write("s.toml", &format!("{RATES}{records}[stays]\n{file}{keys}"));
        hospital.write("a.csv", stays);
        hospital.write("r.csv", results);
        hospital
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn try_load(&self, command: &Command, overrides: &[&str]) -> crate::Result<Scenario> {
        Scenario::load_for(command, &self.0.path().join("s.toml"), overrides, &())
    }

    fn point(&self, command: &Command, overrides: &[&str]) -> Point {
        self.try_load(command, overrides).unwrap().point(0)
    }
}

fn census(point: &Point) -> &Census {
    point.truth.variation.stays.as_ref().unwrap()
}

/// A run's stays as "id ward from to", in hours to three decimals.
fn hours(point: &Point) -> Vec<String> {
    let wards = &point.roster.groups.as_ref().unwrap().names;
    let hours = |days: f64| (days * 24e3).round() / 1e3;
    let stays = census(point).stays.iter();
    stays
        .map(|stay| {
            let id = point.roster.id(stay.place);
            format!("{id} {} {} {}", wards[stay.group], hours(stay.from), hours(stay.to))
        })
        .collect()
}

fn history<'a>(records: &'a Records, id: &str) -> &'a [Entry] {
    let person = records.ids.iter().position(|known| **known == *id).unwrap();
    records.histories().nth(person).unwrap()
}

fn spans(records: &Records, id: &str, cutoff: f64) -> Vec<(f64, f64)> {
    let stays = records.stays(history(records, id), cutoff);
    stays.spans().map(|span| (span.start, span.end)).collect()
}

const TIMED: &str = "\
MRN,Ward,Admit Date,Discharge Date
P10,W2,2026-01-01 09:00,2026-01-07 12:00
P10,W10,2026-01-07 18:00,2026-01-08 08:00
P10,W2,2026-01-08 14:01,
P2,Gone,2026-01-01 10:00,2026-01-02 10:00
P3,W2,2026-01-08 08:00,2026-01-20 08:00
";
const WINDOW: &str = "window = ['2026-01-07 08:00', '2026-01-10 08:00']\n";

#[test]
fn a_run_has_the_stays_of_its_window_with_short_gaps_closed() {
    let point = Hospital::new(TIMED, "", WINDOW).point(&Command::Run, &[]);
    assert_eq!(
        hours(&point),
        ["P3 W2 24 inf", "P10 W2 -inf 10", "P10 W10 10 24", "P10 W2 30.017 inf"]
    );
    assert_eq!(point.simulation.horizon, 3.0);
    assert_eq!(point.simulation.warmup, Some(0.0));
    assert_eq!(point.policy.kind, PolicyKind::Adaptive);
    assert_eq!(point.goal.budget_counts, BudgetCounts::Tests);
    assert_eq!(point.policy.learning, Some(Learning { day: 1.0 }));
    assert_eq!(point.public_name(0), "no. 1");

    // The arrival at 08:00 is at a round, to the last bit. The window begins on a Wednesday.
    let rounds = &point.policy.rounds;
    assert_eq!(rounds.first_from(0.0).rem_euclid(7), 2);
    assert_eq!(census(&point).stays[0].from, rounds.time(rounds.first_from(0.5)));

    let wards = point.truth.wards.as_ref().unwrap();
    assert_eq!(point.roster.groups.as_ref().unwrap().names, ["Gone", "W2", "W10"]);
    assert_eq!(wards[0].traffic.occupancy, 0.0);
    assert!((wards[2].traffic.occupancy - 14.0 / 72.0).abs() < 1e-9);
}

#[test]
fn a_list_has_everyone_and_rounds_on_the_same_days_as_a_run() {
    let hospital = Hospital::new(TIMED, "id,date,result\nP10,2026-01-09,negative\n", WINDOW);
    for unit in ["time_unit=day", "time_unit=hour", "time_unit=week"] {
        let run = hospital.point(&Command::Run, &[unit]);
        let list = hospital.point(&NEXT, &[unit]);
        assert_eq!(list.truth.people.len(), 3);
        assert!(list.truth.variation.stays.is_none() && list.truth.wards.is_some());

        let window = run.stay_window.unwrap();
        assert_eq!(window.clock.name(list.policy.rounds.origin), "Monday 1970-01-05 08:00");
        let in_run = window.start + run.policy.rounds.time(5);
        assert!((in_run - list.policy.rounds.time(5)).abs() < 1e-6, "{unit}");
    }
    let in_hours = hospital.point(&NEXT, &["time_unit=hour"]);
    assert_eq!(in_hours.policy.learning, Some(Learning { day: 24.0 }));
    assert_eq!(hospital.point(&NEXT, &["policy.learn=false"]).policy.learning, None);
}

#[test]
fn a_discharge_with_only_a_date_follows_that_days_rounds() {
    let stays = "id,ward,in,out\nA,X,2026-01-05,2026-01-05\nB,X,2026-01-05,2026-01-06\n\
                 B,Y,2026-01-06,2026-01-07\nC,X,2026-01-01,2026-01-04\nC,X,2026-01-05,\n";
    let hospital = Hospital::new(stays, "", "window = ['2026-01-04 08:00', '2026-01-09 08:00']");
    let point = hospital.point(&Command::Run, &[]);
    assert_eq!(hours(&point), ["A X 16 24", "B X 16 40", "B Y 40 72", "C X -inf 0", "C X 16 inf"]);
    let rounds = &point.policy.rounds;
    assert!(rounds.is_after(census(&point).stays[0].to, rounds.time(rounds.first_from(0.9))));

    let twice_a_day = hospital.point(&Command::Run, &["policy.interval=0.5"]);
    assert_eq!(hours(&twice_a_day)[0], "A X 16 36");
}

#[test]
fn rates_and_fixed_schedules_are_by_ward() {
    let point = Hospital::new(TIMED, "", WINDOW).point(
        &Command::Run,
        &[
            "population.infection_rate={ by_group = { W10 = 0.5, Gone = 0.25 }, default = 0.125 }",
            "population.susceptibility={ by_group = { W10 = 0.5 }, default = 1 }",
            "policy.kind=fixed",
            "policy.screen_rate={ by_group = { W10 = 2 }, default = 1 }",
            "policy.retest_rate=3",
        ],
    );
    let wards = point.truth.wards.as_ref().unwrap();
    let rates: Vec<_> = wards.iter().map(|ward| ward.rates.infection_rate).collect();
    assert_eq!(rates, [0.25, 0.125, 0.25]);
    let schedule = |screen| crate::model::Schedule::rates(screen, 3.0);
    assert_eq!(*point.policy.fixed, [schedule(1.0), schedule(1.0), schedule(2.0)]);
}

#[test]
fn the_records_go_by_the_stays_file() {
    let stays = "id,ward,from,to,bed\nA,X,0,4,b1\nA,Y,4.25,6,b2\nA,Y,9,,\nB,X,1,2,b3\n";
    let results = "id,day,result,ward,name\nA,1,positive,Z,Ann\nA,2,isolation started,Z,\n\
                   A,3,discharged,Z,\nC,1,negative,Z,Cy\n";
    let hospital = Hospital::new(stays, results, "gap = 0.25\nshow = 'bed'");
    let records = hospital.point(&NEXT, &["records.show=name"]).records.unwrap();

    assert_eq!(records.window(), Some(2.0..9.0));
    assert_eq!(records.last_time(), 9.0);
    assert_eq!(spans(&records, "A", INF), [(0.0, 6.0), (9.0, INF)]);
    assert_eq!(spans(&records, "A", 5.0), [(0.0, INF)]);
    assert_eq!(spans(&records, "B", 0.5), []);
    assert_eq!(spans(&records, "C", INF), []);
    let joined = records.groups_joined(history(&records, "A"));
    let joined: Vec<_> = joined.iter().map(|joining| (joining.time, joining.group)).collect();
    assert_eq!(joined, [(-INF, "X"), (4.25, "Y")]);
    assert_eq!(records.last_group(history(&records, "C")), None);
    assert_eq!(history(&records, "A")[2].finding.isolation(), Some(true));

    assert_eq!(records.shown_headings(), ["bed", "name"]);
    assert_eq!(records.shown_cells("A", 5.0), ["b2", "Ann"]);
    assert_eq!(records.shown_cells("A", INF), ["", "Ann"]);

    let with_no_gap = hospital.point(&NEXT, &["stays.gap=0"]).records.unwrap();
    assert_eq!(spans(&with_no_gap, "A", 8.0), [(0.0, 4.0), (4.25, 6.0)]);
}

#[test]
fn with_no_file_the_stays_are_the_records_rows() {
    let results = "id,day,result,ward\nA,1,admitted,X\nA,2,negative,Y\nA,3,discharged,Y\n\
                   A,3.5,admitted,X\nB,2,discharged,X\nB,-50,positive,\nA,5,negative,X\n";
    let hospital = Hospital::new("", results, "");
    let point = hospital.point(&Command::Run, &[]);
    assert_eq!(hours(&point), ["A X 0 24", "A Y 24 48", "A X 60 inf", "B X -inf 24"]);
    assert_eq!(point.simulation.horizon, 4.0);
    assert!(point.records.unwrap().has_stays());

    let with_gap = hospital.point(&Command::Run, &["stays.gap=0.5"]);
    assert_eq!(hours(&with_gap)[1], "A Y 24 60");
}

#[test]
fn no_mend_takes_a_carrier_off_the_list() {
    let mut stays = String::from("id,ward,from,to\nC,X,0,20\nD,X,0,20\n");
    let mut results = String::from("id,day,result\nC,1,negative\nD,1,negative\nE,1,negative\n");
    for (kind, result) in [("carrier", "positive"), ("other", "negative")] {
        stays += &format!(
            "{kind}1,X,1,\n{kind}1,Y,2,3\n{kind}2,X,5,4\n{kind}3,X,1,\n{kind}3,X,1,6\n\
             {kind}4,X,1,9\n{kind}4,Y,2,\n"
        );
        results.extend((1..=4).map(|number| format!("{kind}{number},2,{result}\n")));
    }
    let records = Hospital::new(&stays, &results, "").point(&NEXT, &[]).records.unwrap();
    let there =
        records.ids.iter().filter(|id| records.stays(history(&records, id), INF).is_there());
    assert_eq!(
        Vec::from_iter(there.map(|id| &**id)),
        ["carrier1", "carrier2", "carrier3", "carrier4", "other3", "other4"]
    );
    assert_eq!(records.last_group(history(&records, "carrier1")), Some("X"));
}

#[test]
fn an_edge_list_may_name_people_whom_the_window_lacks() {
    let hospital =
        Hospital::new(TIMED, "", &format!("{WINDOW}[contacts]\nrate = 1\nfile = 'e.csv'"));
    hospital.write("e.csv", "source,target,time\nP2,P3,0\nP3,P10,1\nP2,P10,2\n");
    let timed = ["contacts.time={ column = 3, duration = 1 }", "contacts.columns=[1, 2]"];
    let truth = hospital.point(&Command::Run, &timed).truth;
    let graph = &truth.contacts.as_ref().unwrap().graph;
    assert_eq!((graph.people(), graph.neighbours(0)), (2, &[1][..]));
    let encounters = &truth.variation.timetable.as_ref().unwrap().encounters;
    assert_eq!(Vec::from_iter(encounters.iter().map(|it| (it.pair, it.start))), [([0, 1], 1.0)]);
}

#[test]
fn only_a_run_needs_a_share_arriving_infected_and_a_window_with_a_length() {
    let hospital = Hospital::new("id,from,to\nA,0,\n", "id,day,result\nA,1,negative\n", "");
    let refusal = hospital.try_load(&Command::Run, &[]).unwrap_err().to_string();
    assert!(refusal.contains("no time to simulate"), "{refusal}");

    let text = fs::read_to_string(hospital.0.path().join("s.toml")).unwrap();
    hospital.write("s.toml", &text.replace(", arriving_infected = 0.05", ""));
    let refusal = hospital.try_load(&Command::Run, &["stays.window=[0, 5]"]).unwrap_err();
    assert!(refusal.to_string().contains("`population.arriving_infected` is missing"));
    for command in [Command::Fit, NEXT] {
        let wards = hospital.point(&command, &[]).truth.wards.unwrap();
        assert_eq!(Vec::from_iter(wards.iter().map(|ward| ward.traffic.occupancy)), [1.0]);
    }
    assert!(hospital.try_load(&NEXT, &["stays.window=[-9, -8]"]).is_ok());
}

#[test]
fn the_settings_read_back_as_the_same_points() {
    let results = "id,date,result\nP3,2026-01-08,admitted\nP3,2026-01-09,negative\n";
    let cases = "[[case]]\npopulation.size = 3\n[[case]]\nstays.file = 'a.csv'\n";
    let with_cases = Hospital::new(TIMED, "", "");
    with_cases.write("s.toml", &format!("{RATES}{cases}"));

    for hospital in [
        Hospital::new(TIMED, results, "window = [2026-01-07T08:00:00, 2026-01-10]\nshow = [2]"),
        Hospital::new(TIMED, "", "[sweep]\nstays.gap = [0, '7 hours']"),
        Hospital::new("", results, ""),
        with_cases,
    ] {
        let describe = |scenario: &Scenario| {
            let points = (0..scenario.point_count()).map(|index| scenario.point(index));
            Vec::from_iter(points.map(|it| format!("{:?}", (it.truth, it.policy, it.goal))))
        };
        let first = hospital.try_load(&Command::Run, &[]).unwrap();
        let written = first.settings().to_string();
        hospital.write("s.toml", &written);
        let second = hospital.try_load(&Command::Run, &[]).unwrap();
        assert_eq!(describe(&first), describe(&second));
        assert_eq!(first.settings_in(Scope::Numbers), second.settings_in(Scope::Numbers));
    }
}

/// A stay of one of three people, in one of three wards, in whole days.
#[derive(Clone, Copy, Debug)]
struct Row {
    person: u8,
    ward: u8,
    from: i8,
    to: Option<i8>,
}

fn any_row() -> impl Strategy<Value = Row> {
    (0..3u8, 0..3u8, 0..20i8, proptest::option::weighted(0.8, 0..8i8)).prop_map(
        |(person, ward, from, length)| Row { person, ward, from, to: length.map(|it| from + it) },
    )
}

/// Where the manual puts someone at a `time` that is no whole day.
fn ward_by_the_manual(rows: &[Row], person: u8, time: f64) -> Option<u8> {
    let own = || rows.iter().filter(|row| row.person == person);
    let rank = |row: &Row| (row.from, -row.to.unwrap_or(100), row.ward);
    let end = |row: &Row| {
        // Of two that begin together, one with an end is the shorter, and does not follow.
        let later = own().filter(|other| {
            rank(other) > rank(row) && (other.from > row.from || other.to.is_none())
        });
        row.to.or(later.map(|other| other.from).min()).map_or(INF, f64::from)
    };
    let holding = own().filter(|row| f64::from(row.from) < time && time < end(row));
    holding.max_by_key(|row| rank(row)).map(|row| row.ward)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_rows_are_mended_as_the_manual_says(rows in proptest::collection::vec(any_row(), 1..12)) {
        let mut stays = String::from("id,ward,from,to\nalways,W0,0,\n");
        for Row { person, ward, from, to } in &rows {
            let to = to.map_or(String::new(), |to| to.to_string());
            stays += &format!("P{person},W{ward},{from},{to}\n");
        }
        let results = "id,day,result\nalways,1,negative\n";
        let point = Hospital::new(&stays, results, "window = [3, 22]").point(&Command::Run, &[]);
        let stays = &census(&point).stays;
        for pair in stays.windows(2).filter(|pair| pair[0].place == pair[1].place) {
            let is_transfer = pair[0].to == pair[1].from && pair[0].group != pair[1].group;
            prop_assert!(pair[0].to < pair[1].from || is_transfer);
        }
        prop_assert!(stays.iter().all(|stay| stay.from < stay.to));

        let wards = &point.roster.groups.as_ref().unwrap().names;
        let records = point.records.as_ref().unwrap();
        for (person, day) in rows.iter().flat_map(|row| (3..22).map(|day| (row.person, day))) {
            let time = f64::from(day) + 0.5;
            let id = format!("P{person}");
            let expected = ward_by_the_manual(&rows, person, time).map(|ward| format!("W{ward}"));

            let mut own = stays.iter().filter(|stay| point.roster.id(stay.place) == id);
            let in_run = own.find(|stay| (stay.from..stay.to).contains(&(time - 3.0)));
            prop_assert_eq!(in_run.map(|stay| &wards[stay.group]), expected.as_ref());

            let is_there = records.stays(history(records, &id), time).is_there();
            let joined = records.groups_joined(history(records, &id));
            let on_list = joined.iter().rfind(|joining| is_there && joining.time < time);
            prop_assert_eq!(on_list.map(|joining| joining.group), expected.as_deref());
        }
    }
}
