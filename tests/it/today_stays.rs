//! `next` on a file of stays: who is there, their chances, and the sheets of the wards.
//!
//! 2 March 2026 is a Monday.

use crate::support::Sandbox;

const BASE: &str = "
records.file = 'lab.csv'
stays.file = 'stays.csv'
population.recovery_rate = 0.01
population.arriving_infected = 0.05
policy.kind = 'rota'
policy.budget = 1
policy.learn = false
";
const RATE: &str = "population.infection_rate = 0.002";

fn hospital(keys: &[&str], stays: &str, lab: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!("{BASE}{}", keys.join("\n")));
    sandbox.write("stays.csv", stays);
    sandbox.write("lab.csv", lab);
    sandbox
}

/// A two-state person's chance after so many days at this rate of infection.
fn after(days: f64, rate: f64, chance: f64) -> f64 {
    let long_run = rate / (rate + 0.01);
    long_run + (chance - long_run) * (-(rate + 0.01) * days).exp()
}

#[test]
fn a_chance_follows_its_person_through_wards_and_home() {
    let keys = ["population.infection_rate = { by_group = { A = 0.002, B = 0.02 } }"];
    let stays = "id,ward,from,to
Ann,A,0,10\nAnn,B,10,20\nAnn,A,50,
Bob,B,0,5\nBob,B,55,
Cy,A,0,30
Di,B,58,
";
    let lab = "id,day,result\nAnn,2,negative\nBob,30,positive\nCy,3,positive\nDi,-200,positive\n";
    let list = hospital(&keys, stays, lab).next("--on 60");

    let groups: Vec<_> = list.rows.iter().map(|it| (it.text("person"), it.text("group"))).collect();
    assert_eq!(groups, [("Ann", "A"), ("Bob", "B"), ("Di", "B")]);
    let away = 0.01 * 0.05 / 0.95;
    for (person, expected) in [
        ("Ann", after(10.0, 0.002, after(30.0, away, after(10.0, 0.02, after(8.0, 0.002, 0.0))))),
        ("Bob", after(5.0, 0.02, after(25.0, away, 1.0))),
        ("Di", after(2.0, 0.02, after(258.0, away, 1.0))),
    ] {
        assert!((list.chance(person) - expected).abs() < 1e-9, "{person}: {:?}", list.row(person));
    }
    assert_eq!(list.labelled(), "Bob Di");
    assert!(list.reason("Bob").contains("known carrier, readmitted on time 55"));
    assert!(list.reason("Di").contains("known carrier, admitted on time 58"));
}

#[test]
fn a_carrier_who_went_home_since_the_last_list_is_isolated_anew() {
    let stays = "id,ward,from,to
Ann,A,2026-03-02 10:00,2026-03-09 10:00\nAnn,B,2026-03-09 20:00,
Bob,A,2026-03-02 10:00,2026-03-09 10:00\nBob,B,2026-03-09 11:00,
Cy,A,2026-03-02 10:00,
";
    let lab = "id,date,result\nAnn,2026-03-03,pos\nBob,2026-03-03,pos\nCy,2026-03-09,neg\n";
    let list = hospital(&[RATE], stays, lab).next("");
    assert_eq!(list.named_under("Start isolation"), "Ann");
    assert_eq!(list.named_under("Keep in isolation, or start it if they are not"), "Bob");
    assert!(!list.reason("Bob").contains("readmitted"), "a transfer is no readmission");
}

#[test]
fn a_date_alone_stands_for_the_time_of_the_rounds() {
    let keys = [
        RATE,
        "stays.window = ['2026-03-02 08:00', '2026-03-09 08:00']",
        "tests = { false_negative = 0.2, false_positive = 0.01, delay = 1 }",
    ];
    let stays = "id,ward,from,to
Ann,A,2026-03-01 10:00,\nBob,A,2026-03-01 11:00,2026-03-05\nCy,A,2026-03-05 08:00,
Di,A,2026-03-05 09:00,\nEd,A,2026-03-01 12:00,2026-03-09 07:00
";
    let lab = "id,date,result\nAnn,2026-03-03@,pos\nBob,2026-03-05@,neg\nCy,2026-03-09@,neg\n";
    let dated = hospital(&keys, stays, &lab.replace('@', ""));
    let timed = hospital(&keys, stays, &lab.replace('@', " 08:00"));

    dated.next("").ran.out.split_once("For Tuesday 2026-03-10 08:00:").unwrap();
    for day in ["", "--on 2026-03-04", "--on 2026-03-05", "--on 2026-03-09"] {
        let (dated, timed) = (dated.next(day), timed.next(day));
        assert_eq!(dated.tested(), timed.tested(), "{day}");
        for (dated, timed) in dated.rows.iter().zip(&timed.rows) {
            let difference = dated.number("chance_infected") - timed.number("chance_infected");
            assert!(difference.abs() < 1e-9, "{day}: {dated:?} {timed:?}");
        }
    }

    // Cy has just come, Di has not, and Bob is still to be sampled and sent home.
    let list = dated.next("--on 2026-03-05");
    list.assert_says("For Thursday 2026-03-05 08:00:");
    let people: Vec<_> = list.rows.iter().map(|row| row.text("person")).collect();
    assert_eq!(people, ["Ann", "Bob", "Cy", "Ed"]);
    assert_eq!(list.row("Bob").text("last_sample"), "");
}

#[test]
fn only_samples_show_that_the_round_of_the_last_day_was_held() {
    // Ten people were swabbed a week ago, and one comes just after Monday's round began.
    let list = |time_of_day: &str, swabbed: usize, arguments: &str| {
        let window =
            format!("stays.window = ['2026-03-02{time_of_day}', '2026-03-08{time_of_day}']");
        let arrival = time_of_day.replace(":00", ":05");
        let mut stays = format!("id,ward,from,to\nNew,A,2026-03-09{arrival},\n");
        let mut lab = "id,date,result\n".to_owned();
        for id in 0..10 {
            stays += &format!("P{id},A,2026-03-01{time_of_day},\n");
            lab += &format!("P{id},2026-03-02{time_of_day},negative\n");
        }
        lab.extend((0..swabbed).map(|id| format!("P{id},2026-03-09{time_of_day},pending\n")));
        hospital(&[RATE, &window, "rules.weekly.every = 7"], &stays, &lab)
            .next(&format!("--set policy.kind=rules --set policy.budget=20 {arguments}"))
    };
    for time_of_day in [" 08:00", ""] {
        for swabbed in [0, 1] {
            let open = list(time_of_day, swabbed, "");
            open.assert_says("For Monday 2026-03-09");
            open.assert_says("so this is its list");
            assert!(!open.ran.out.contains("overdue"), "{}", open.ran.out);
            assert_eq!(open.rows, list(time_of_day, swabbed, "--on 2026-03-09").rows);
        }
        let held = list(time_of_day, 5, "");
        held.assert_says("For Tuesday 2026-03-10");
        assert!(!held.ran.err.contains("add --on"), "{}", held.ran.err);
    }
    list(" 08:00", 0, "").assert_says(
        "The stays go up to Monday 2026-03-09 08:05, and the samples and results up to Monday \
         2026-03-02 08:00.",
    );
}

#[test]
fn a_positive_counts_on_a_ward_that_was_given_no_risk() {
    let stays = "id,ward,from,to\nAnn,A,0,3\nAnn,B,3,\nBob,A,0,\nCy,A,0,1\n";
    let lab = "id,day,result\nAnn,4,negative\nAnn,9,positive\nBob,4,negative\n";
    for keys in [
        &["population.infection_rate = 0"][..],
        &[RATE, "population.susceptibility = { by_group = { B = 0 }, default = 1 }"],
    ] {
        let list = hospital(keys, stays, lab).next("");
        assert!(list.chance("Ann") > 0.98, "{keys:?}: {:?}", list.rows);
        list.assert_says("1 ward has had a positive");
    }
}

#[test]
fn only_a_recent_positive_is_named_of_those_who_are_not_there() {
    let stays = "id,ward,from,to\nAnn,A,0,\nBob,A,0,5\nCy,A,0,5\nFay,A,0,\n";
    let lab = "id,day,result
Ann,30,neg\nFay,30,neg\nBob,10,pos\nCy,29,pos\nClinic1,10,pos\nClinic2,28,pos\n";
    let out = hospital(&[RATE], stays, lab).next("").ran.out;
    assert!(out.contains("Cy (positive time 29). Why: sampled after their discharge"), "{out}");
    assert!(out.contains("Clinic2 (positive time 28). Why: no stay on record"), "{out}");
    assert!(!out.contains("Bob") && !out.contains("Clinic1"), "{out}");
}

#[test]
fn arrivals_and_transfers_in_the_stays_trigger_rules() {
    let keys = [RATE, "rules = { come.on = 'arrival', move.on = 'transfer' }"];
    let stays = "id,ward,from,to\nAnn,A,0,4\nAnn,B,4,\nBob,A,0,2\nBob,B,4,\nCy,A,0,\n";
    let lab = "id,day,result\nAnn,0,neg\nBob,0,neg\nCy,0,neg\n";
    let sandbox = hospital(&keys, stays, lab);
    let list = sandbox.next("--set policy.kind=rules --set policy.budget=9");
    assert!(list.reason("Ann").contains("test: rule move"), "{:?}", list.rows);
    assert!(list.reason("Bob").contains("test: rule come"), "{:?}", list.rows);
    assert_eq!(list.row("Cy").text("test"), "");
    assert!(!list.ran.err.contains("warning"), "{}", list.ran.err);
}

/// All the people times all the rounds are over the limit, and would take minutes.
#[test]
fn a_round_costs_only_what_those_who_are_there_cost() {
    let mut stays = "id,ward,from,to\nLast,A,100000,\n".to_owned();
    for person in 0..50_000 {
        stays += &format!("P{person},A,{},{}\n", 2 * person, 2 * person + 1);
    }
    let lab = "id,day,result\nP0,0,positive\nLast,100000,negative\n";
    let sandbox = hospital(&[RATE, "mixing.within_group = 0.05"], &stays, lab);
    sandbox.ok_within_limits("next s.toml --set policy.learn=true");
    assert_eq!(sandbox.table("results/s/next.csv").len(), 1);
}

const NAMED_STAYS: &str = "id,ward,from,to,Name,Label
Ann,W10,0,,<b>Ann Ash,007
Bob,W10,0,,=Bob Birch,8
Cy,<i>W3,0,,Cy Cedar,9
Di,W2,0,,Di Date,10
Ed,W2,0,1,Ed Elm,11
";
const NAMED_LAB: &str =
    "id,day,result,Name\nAnn,5,pos,ASH\nBob,1,neg,BIRCH\nCy,5,neg,CEDAR\nDi,5,neg,DATE\n";

#[test]
fn each_ward_has_a_sheet_with_isolation_first_and_the_shown_columns() {
    let keys = [RATE, "stays.show = ['Name', 'Label']", "records.show = ['Name']"];
    let sandbox = hospital(&keys, NAMED_STAYS, NAMED_LAB);
    let list = sandbox.next("");

    let table = sandbox.read("results/s/next.csv");
    let header = table.lines().next().unwrap();
    assert!(header.ends_with(",reason,assay,Name,Label (shown),Name (records)"), "{header}");
    assert_eq!(list.row("Ann").text("Label (shown)"), "007");
    assert_eq!(list.row("Bob").text("Name"), "'=Bob Birch");
    assert_eq!(list.row("Bob").text("Name (records)"), "BIRCH");

    let page = sandbox.read("results/s/next.html");
    assert!(!page.contains("<b>") && !page.contains("<i>") && !page.contains("Elm"));
    let sheets: Vec<_> = page.split("<section class=\"sheet ward\"><h2>").skip(1).collect();
    let wards: Vec<_> = sheets.iter().map(|sheet| sheet.split_once('<').unwrap().0).collect();
    assert_eq!(wards, ["&lt;i&gt;W3", "W2", "W10"]);
    let sheet = sheets[2];
    let order = ["<h3>Start isolation", "&lt;b&gt;Ann Ash", "<h3>Test", "=Bob Birch", "judgement"];
    assert!(order.map(|text| sheet.find(text).unwrap()).is_sorted(), "{sheet}");
    assert_eq!(sheet.matches("type=\"checkbox\"").count(), 2);
    assert!(!sheet.contains("Cedar"));
}

#[test]
fn of_several_points_the_baseline_is_printed_and_a_plan_of_rates_is_passed_over() {
    let sweep = "sweep.policy.budget = [1, 3]\nsweep.policy.kind = ['none', 'rota']";
    let sandbox = hospital(&[RATE, sweep], NAMED_STAYS, NAMED_LAB);
    let boxes = || sandbox.read("results/s/next.html").matches("type=\"checkbox\"").count();

    let list = sandbox.next("");
    assert_eq!(list.rows.len(), 2 * 4);
    assert_eq!(boxes(), 1 + 1);
    sandbox.next("--set output.baseline={'policy.budget'=3,'policy.kind'='rota'}");
    assert_eq!(boxes(), 1 + 3);
}

#[test]
fn a_first_admission_that_may_be_a_transfer_gets_a_warning() {
    let sandbox = Sandbox::with(
        "records.file = 'lab.csv'
        population = { infection_rate = 0.002, recovery_rate = 0.01 }
        rules.move.on = 'transfer'
        policy.kind = 'rules'",
    );
    let list = |rows: &str| {
        let others = "id,day,result,ward\nBob,0,admitted,A\nAnn,5,admitted,B\n";
        sandbox.write("lab.csv", format!("{others}{rows}"));
        sandbox.next("")
    };
    list("Ann,1,negative,A").assert_says("1 person has a first admission after rows from another");
    assert!(!list("Ann,1,negative,Clinic").ran.err.contains("a first admission"));
    assert_eq!(list("Ann,1,negative,A\nAnn,5,discharged,A").tested(), "Ann");
}
