//! `fit` on records with stays or with spread.

use crate::hospital::Hospital;
use crate::hospital_year::{ARRIVING_INFECTED, Site};
use crate::support::{Row, Sandbox, finish, project};
use std::fmt::Write;

const ON_STAYS: &str = "
records.file = 'lab.csv'
stays = { file = 'stays.csv', window = [0, 100] }
population = { infection_rate = 'fit', recovery_rate = 0, arriving_infected = 'fit' }
time_unit = 'day'
";

fn row(sandbox: &Sandbox, key: &str, group: &str) -> Row {
    let mut rows = sandbox.table("results/s/fit.csv").into_iter();
    rows.find(|row| row.text("key") == key && row.text("group") == group).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-3, "{found} is not {expected}");
}

/// 100 people spend five days on a first ward, and then ten on `A` or `B`. Each has a perfect test
/// on arrival, on moving and on leaving. 20 arrive infected. No one is infected on the first ward,
/// but 20 of the other 40 on `A` are, and 4 of the 40 on `B`.
fn cohort() -> Sandbox {
    let mut stays = "id,ward,from,to\n".to_owned();
    let mut lab = "id,time,result\n".to_owned();
    for person in 0..100 {
        let ward = if person % 2 == 0 { "A" } else { "B" };
        let from = person / 2;
        writeln!(stays, "p{person},first,{from},{}", from + 5).unwrap();
        writeln!(stays, "p{person},{ward},{},{}", from + 5, from + 15).unwrap();

        let arrives_infected = person < 20;
        let leaves_infected = person < if ward == "A" { 60 } else { 28 };
        for (day, infected) in [(0, arrives_infected), (5, arrives_infected), (15, leaves_infected)]
        {
            writeln!(lab, "p{person},{},{}", from + day, u8::from(infected)).unwrap();
        }
    }
    let sandbox = Sandbox::with(ON_STAYS);
    sandbox.write("stays.csv", stays);
    sandbox.write("lab.csv", lab);
    sandbox
}

/// Six pens of four, tested weekly. In each, an infection passes from one animal to the next, and
/// lasts three weeks. Two pens have none. `extra` gives more rows for an animal and its first day.
fn pens(extra: impl Fn(&str, usize) -> String) -> Sandbox {
    let mut lab = "id,pen,time,result\n".to_owned();
    for pen in 0..6 {
        for animal in 0..4 {
            let who = format!("a{pen}{animal},{pen}");
            let first_week = 2 + pen + animal;
            for week in 0..14 {
                let infected = pen < 4 && (first_week..first_week + 3).contains(&week);
                writeln!(lab, "{who},{},{}", 7 * week, u8::from(infected)).unwrap();
            }
            if pen < 4 {
                lab += &extra(&who, 7 * first_week);
            }
        }
    }
    let sandbox = Sandbox::with(
        "records = { file = 'lab.csv', columns.group = 'pen' }
         population = { infection_rate = 0.002, recovery_rate = 0.05 }
         mixing.within_group = 'fit'
         isolation.leak = 0.5",
    );
    sandbox.write("lab.csv", lab);
    sandbox
}

fn spread(sandbox: &Sandbox, arguments: &str) -> f64 {
    sandbox.ok(&format!("fit s.toml {arguments}"));
    row(sandbox, "mixing.within_group", "").number("estimate")
}

#[test]
fn days_at_home_are_not_days_at_risk() {
    let sandbox = Sandbox::new();
    let scenario = project("tests/fixtures/stays/fit-counts-time-at-home.toml");
    let ran = finish(sandbox.command("fit").arg(scenario));
    let rows = sandbox.table("results/fit-counts-time-at-home/fit.csv");

    // Four were infected in 400 days on the ward.
    assert!((rows[0].number("estimate") / 0.01 - 1.0).abs() < 0.05, "{rows:?}");
    assert!(ran.err.contains("in the same stay only 4 times"), "{}", ran.err);
}

#[test]
fn rates_go_by_the_present_ward_and_reach_a_run() {
    let sandbox = cohort();
    let by_ward = "--set population.infection_rate={fit='by_group'}";
    sandbox.ok(&format!("fit s.toml {by_ward}"));
    let estimate = |key, group| row(&sandbox, key, group).number("estimate");
    let on_a = -(0.5_f64).ln() / 10.0;
    assert_close(estimate("population.infection_rate", "A"), on_a);
    assert_close(estimate("population.infection_rate", "B"), -(0.9_f64).ln() / 10.0);
    assert_eq!(estimate("population.infection_rate", "first"), 0.0);
    assert_close(estimate("population.arriving_infected", ""), 0.2);

    // At those rates, 24 are expected to be infected in the 1,500 bed-days.
    assert_close(estimate("acquisitions_per_1000_days", ""), 16.0);
    sandbox.ok(&format!(
        "run s.toml {by_ward} --set policy.kind=none --set simulation.replications=400"
    ));
    let infections = &sandbox.summary("infections")[0];
    let gap = infections.number("simulated") - 0.24;
    assert!(gap.abs() < 4.0 * infections.number("std_error"), "{infections:?}");

    let record: toml::Table = sandbox.read("results/s/run.toml").parse().unwrap();
    assert_eq!(record["population"]["arriving_infected"].as_str(), Some("fit"));
    assert_close(
        record["run"]["fitted"]["population.infection_rate of A"].as_float().unwrap(),
        on_a,
    );
}

#[test]
fn acquisitions_are_told_in_bed_days_with_a_binomial_interval() {
    let sandbox = cohort();
    sandbox.write("stays.csv", sandbox.read("stays.csv").replace(",first,", ",A,"));
    let ran = sandbox.ok("fit s.toml");
    assert!(ran.out.contains("acquisitions per 1,000 bed-days ("), "{}", ran.out);
    assert!(ran.out.contains("over all 1,500 bed-days"), "{}", ran.out);
    assert!(sandbox.read("results/s/fit.html").contains("acquisitions per 1,000 bed-days"));

    // With one rate, the count's interval is that of the rate.
    let rate = row(&sandbox, "population.infection_rate", "");
    let acquisitions = row(&sandbox, "acquisitions_per_1000_days", "");
    for column in ["estimate", "low", "high"] {
        let escapes = |days: f64| (-days * rate.number(column)).exp();
        let count = 80.0 * ((1.0 - escapes(5.0)) + (1.0 - escapes(10.0)));
        let ratio = acquisitions.number(column) * 1.5 / count;
        assert!((ratio - 1.0).abs() < 0.02, "{column}: {ratio}");
    }
}

#[test]
fn results_outside_the_window_or_of_strangers_are_not_counted() {
    let sandbox = cohort();
    sandbox.ok("fit s.toml");
    let before = sandbox.read("results/s/fit.csv");
    let lab = sandbox.read("lab.csv");
    sandbox.write("lab.csv", format!("{lab}p90,130,1\np91,130,1\nstranger,20,1\n"));
    sandbox.ok("fit s.toml");
    assert_eq!(sandbox.read("results/s/fit.csv"), before);

    // Ten carriers were known beforehand, so only 10 of the other 90 count as arriving infected.
    let known: String = (0..10).map(|person| format!("p{person},-30,1\n")).collect();
    sandbox.write("lab.csv", format!("{lab}{known}"));
    sandbox.ok("fit s.toml");
    assert_close(row(&sandbox, "population.arriving_infected", "").number("estimate"), 1.0 / 9.0);
}

#[test]
fn it_says_when_no_one_was_swabbed_on_admission() {
    let sandbox = cohort();
    assert!(!sandbox.ok("fit s.toml").err.contains("swab on admission"));
    let lab = sandbox.read("lab.csv");
    let later = lab.lines().enumerate().filter(|(line, _)| line % 3 != 1);
    sandbox.write("lab.csv", later.map(|(_, row)| format!("{row}\n")).collect::<String>());
    let said = sandbox.ok("fit s.toml").err;
    assert!(said.contains("0 of 100 admissions had a sample within two days"), "{said}");
}

#[test]
fn it_says_when_spread_cannot_be_told_from_other_sources() {
    // Everyone is on one ward, in which the share infected hardly changes.
    let sandbox = cohort();
    let stays = (0..100).map(|person| format!("p{person},A,0,10\n"));
    sandbox.write("stays.csv", format!("id,ward,from,to\n{}", stays.collect::<String>()));
    let results = (0..100).map(|person| {
        format!("p{person},0,{}\np{person},10,{}\n", u8::from(person < 30), u8::from(person < 45))
    });
    sandbox.write("lab.csv", format!("id,time,result\n{}", results.collect::<String>()));
    let said = sandbox.ok("fit s.toml --set mixing.within_group=fit --set isolation.leak=1").err;
    assert!(said.contains("cannot tell spread from other sources"), "{said}");
}

#[test]
fn isolation_follows_the_rows_where_there_are_any() {
    let unstated = pens(|_, _| String::new());
    let from_result = spread(&unstated, "");
    let never = spread(&unstated, "--set isolation.leak=1");
    assert!(from_result > 1.3 * never, "{from_result}, {never}");

    let as_assumed = pens(|who, day| format!("{who},{day},isolation started\n"));
    assert_eq!(spread(&as_assumed, ""), from_result);

    let brief = pens(|who, day| {
        format!("{who},{day},isolation started\n{who},{},isolation ended\n", day as f64 + 0.001)
    });
    assert!((spread(&brief, "") / never - 1.0).abs() < 0.01);

    let only_one = pens(|who, day| {
        if who == "a00,0" { format!("{who},{day},isolation started\n") } else { String::new() }
    });
    assert!(only_one.ok("fit s.toml").err.contains("takes 15 people with a positive result"));
}

#[test]
fn a_typed_rate_of_spread_or_its_r0_gives_back_the_other_values() {
    let sandbox = pens(|_, _| String::new());
    let rate = spread(&sandbox, "--set population.infection_rate=fit");
    let from_outside = row(&sandbox, "population.infection_rate", "").number("estimate");
    for typed in [format!("within_group={rate}"), format!("within_group={{r0={}}}", rate / 0.05)] {
        sandbox.ok(&format!("fit s.toml --set population.infection_rate=fit --set mixing.{typed}"));
        let found = row(&sandbox, "population.infection_rate", "").number("estimate");
        assert!((found / from_outside - 1.0).abs() < 0.02, "{found}, {from_outside}");
    }
}

#[test]
fn people_mix_in_the_scenarios_groups_where_the_records_have_another_kind() {
    let sandbox = pens(|_, _| String::new());
    let in_pens = spread(&sandbox, "");

    let mut people = "id,group\n".to_owned();
    let mut lab = sandbox.read("lab.csv");
    for pen in 0..6 {
        for animal in 0..4 {
            let id = format!("a{pen}{animal}");
            writeln!(people, "{id},{pen}").unwrap();
            lab = lab.replace(&format!("{id},{pen},"), &format!("{id},breed {animal},"));
        }
    }
    sandbox.write("people.csv", people);
    sandbox.write("lab.csv", lab);
    assert_eq!(spread(&sandbox, "--set population.file=people.csv"), in_pens);
}

#[test]
fn a_ward_with_no_results_leaves_its_rate_and_the_acquisitions_unknown() {
    let sandbox = cohort();
    sandbox.write("stays.csv", sandbox.read("stays.csv") + "untested,C,0,50\n");
    sandbox.ok("fit s.toml --set population.infection_rate={fit='by_group'}");
    assert_eq!(row(&sandbox, "population.infection_rate", "C").optional("estimate"), None);
    assert!(!sandbox.read("results/s/fit.csv").contains("acquisitions"));
}

#[test]
fn a_fit_is_the_same_on_any_threads_and_processor() {
    let sandbox = pens(|_, _| String::new());
    sandbox.ok("fit s.toml --threads 3");
    let usual = sandbox.read("results/s/fit.csv");
    let ran = finish(sandbox.command("fit s.toml --threads 1").env("EPILAG_SIMD", "baseline"));
    assert_eq!(ran.status, 0, "{}", ran.err);
    assert_eq!(sandbox.read("results/s/fit.csv"), usual);
}

#[test]
fn a_share_that_is_fitted_as_zero_still_lets_a_result_move_a_list() {
    let sandbox = cohort();
    let results = (0..100).map(|person| format!("p{person},{},0\n", person / 2));
    sandbox.write("lab.csv", format!("id,time,result\n{}new,101,1\n", results.collect::<String>()));
    sandbox.write("stays.csv", sandbox.read("stays.csv") + "new,A,101,\n");
    let settings = "--set population.infection_rate=0.001 --set population.recovery_rate=0.01 \
                    --set tests.false_positive=0.001 --set policy.budget=1";
    let ran = sandbox.ok(&format!("next s.toml {settings}"));
    assert!(ran.err.contains("population.arriving_infected is fitted as 0"), "{}", ran.err);

    let list = sandbox.table("results/s/next.csv");
    let newcomer = list.iter().find(|row| row.text("person") == "new").unwrap();
    assert!(newcomer.number("chance_infected") > 0.8, "{newcomer:?}");
}

#[test]
fn what_the_likelihood_lacks_is_refused_or_named() {
    let sandbox = pens(|_, _| String::new());
    let contacts = "--set contacts.graph=complete --set contacts.rate=0.1";
    for (arguments, status, said) in [
        ("--set population.arriving_infected=fit", 2, "cannot be fitted without admissions"),
        ("--set mixing.within_group={fit='by_group'}", 2, "the same in every group"),
        ("--set mixing.everyone=fit", 2, "`mixing.everyone` cannot be fitted"),
        (contacts, 2, "`mixing.within_group` cannot be fitted beside contacts"),
        ("--set mixing.factor=2", 0, "knows nothing of `mixing.factor`"),
        ("--set population.susceptibility=2", 0, "knows nothing of `population.susceptibility`"),
    ] {
        let ran = sandbox.epilag(&format!("fit s.toml {arguments}"));
        assert!(ran.status == status && ran.err.contains(said), "{arguments}: {ran:?}");
    }

    let ran = cohort().epilag("fit s.toml --set stays.window=[0.25,0.75]");
    assert!(ran.status == 2 && ran.err.contains("nothing to fit"), "{ran:?}");
}

/// The quick form of the benchmark `hospital -- fit`.
#[test]
fn simulated_years_give_back_their_rates() {
    const YEARS: u64 = 8;
    let hospital = Hospital::new(6, 20, 365, 1);
    let site = Site::new(&hospital.admissions_export(), &hospital.window());
    let truths =
        [("mixing.within_group", 0.15), ("population.arriving_infected", ARRIVING_INFECTED)];

    let mut fits = truths.map(|_| Vec::new());
    for year in 1..=YEARS {
        site.simulate(0.15, year);
        site.epilag("fit fitted.toml");
        for ((key, _), fits) in truths.iter().zip(&mut fits) {
            fits.push(site.fitted(key));
        }
    }
    for ((key, truth), fits) in truths.into_iter().zip(fits) {
        let count = YEARS as f64;
        let mean = fits.iter().map(|fit| fit.estimate).sum::<f64>() / count;
        let deviation = fits.iter().map(|fit| (fit.high - fit.low) / 3.92).sum::<f64>() / count;
        let error = deviation / count.sqrt();
        assert!(error < 0.05 * truth && (mean - truth).abs() < 3.0 * error, "{key}: {fits:?}");
        assert!(fits.iter().filter(|fit| !fit.covers(truth)).count() <= 2, "{key}: {fits:?}");
    }
}
