//! Mixing, susceptibility, factors, timed contacts and first cases, from their keys to the model.

use super::files::folder;
use super::{SPREAD, assert_round_trip, parse, points, with};
use crate::model::{Factor, Model};
use crate::scenario::{Command, Scenario, Scope};
use std::fs;

const PEOPLE: &str = "
time_unit = 'day'
policy.kind = 'none'
[population]
infection_rate = 0.01
recovery_rate = 0.25
";

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-12 * expected.abs(), "{found} is not {expected}");
}

/// Loads [`PEOPLE`] from beside `data`, and checks its round trip.
fn beside(data: &str, overrides: &[&str]) -> Scenario {
    let folder = folder(&[("s.toml", PEOPLE), ("data", data)]);
    let path = folder.path().join("s.toml");
    let scenario = Scenario::load_with(&path, overrides).unwrap();
    assert_round_trip(&scenario, |text| {
        fs::write(&path, text).unwrap();
        Scenario::load(&path)
    });
    scenario
}

fn timed(data: &str, time: &str) -> Model {
    let time = format!("contacts.time={time}");
    let keys = ["contacts={ file = 'data', rate = 1 }", "simulation.start=healthy", &time];
    beside(data, &keys).point(0).truth
}

fn starts(model: &Model) -> Vec<f64> {
    let timetable = model.variation.timetable.as_ref().unwrap();
    timetable.encounters.iter().map(|encounter| encounter.start).collect()
}

fn values_at<const N: usize>(factor: &Option<Factor>, times: [f64; N]) -> [f64; N] {
    times.map(|time| factor.as_ref().unwrap().steps.value_at(time))
}

#[test]
fn every_key_reaches_the_truth_and_no_factor_the_policy() {
    let point = parse(SPREAD).point(0);
    let truth = &point.truth;
    // Half of the cases are infectious for 2 × 0.5 + 6 days, and the others for 2 × 0.5.
    assert_close(truth.mixing.everyone, 2.0 / 4.0);
    assert_close(truth.mixing.within_group, 0.1);
    assert_eq!(truth.group_sizes(), [3, 2, 1]);
    assert_eq!([0, 3].map(|place| truth.people[place].infection_rate), [0.005, 0.02]);
    assert_eq!([0, 3].map(|place| truth.people[place].susceptibility), [0.25, 1.0]);
    assert_eq!([0, 3].map(|place| point.stated_infection_rate(place)), [0.02, 0.02]);

    assert_eq!(values_at(&truth.variation.infection, [55.9, 56.0, 90.0]), [1.0, 5.0, 0.0]);
    assert_eq!(values_at(&truth.variation.mixing, [4.0, 5.0, 7.0]), [1.0, 0.2, 1.0]);
    let groups = truth.variation.mixing.as_ref().unwrap().groups.as_deref();
    assert_eq!(groups, Some(&[false, true, false][..]));
    assert_eq!(point.assumed.variation.factors().count(), 0);
    assert_eq!(truth.contacts.as_ref().unwrap().rate, 0.25);
    assert_eq!(point.assumed.contacts.as_ref().unwrap().rate, 0.125);

    let cases = point.outbreak().unwrap().first_cases.by_stage;
    assert_eq!(Vec::from_iter(cases.iter().map(|each| (each.stage, each.count))), [(2, 1), (3, 2)]);
    assert_close(point.policy.fixed[0].screen_rate, 1.0 / 3.0);
    assert_close(point.policy.fixed[0].retest_rate, 1.0 / 7.0);
}

#[test]
fn the_r0_of_a_size_is_that_of_the_model() {
    let uneven = "population = { groups = { a = 2, b = 1 }, infection_rate = 0, \
                  recovery_rate = [0.5, 0.25, 0.1] }
                  mixing = { everyone = { r0 = 1.5 }, within_group = 0.3, factor = 2 }
                  policy.kind = 'none'";
    // The person who is alone in a group infects no one in it.
    let cases = [(uneven, 1.5 + 0.3 * (2.0 + 4.0) / 3.0), (SPREAD, 2.0 + 0.1 * 4.0 * 5.0 / 6.0)];
    for (text, expected) in cases {
        let scenario = parse(text);
        assert_close(scenario.size(0).mixing_r0.unwrap(), expected);
        assert_close(scenario.point(0).assumed.mixing_r0().unwrap(), expected);
    }

    let alone = with(PEOPLE, &["population.size=1", "mixing.everyone.r0=2"]);
    assert_eq!(alone.size(0).mixing_r0, None);
    assert_eq!(alone.point(0).assumed.mixing_r0(), None);
}

#[test]
fn an_r0_follows_a_fitted_recovery_rate() {
    let records = "id,time,result\n1,0,neg\n1,2,pos\n1,4,pos\n1,6,neg\n1,8,neg\n2,0,neg\n2,5,neg\n";
    let keys = ["records.file=data", "population.recovery_rate=fit", "mixing.everyone.r0=3"];
    let truth = beside(records, &keys).point(0).truth;
    assert_ne!(truth.people[0].recovery_rate, 0.25);
    assert_close(truth.mixing.everyone, 3.0 * truth.people[0].recovery_rate);
}

#[test]
fn an_r0_is_swept_as_a_number_or_as_a_table() {
    let swept = |line: &str, overrides: &[&str]| {
        let scenario = with(&format!("{PEOPLE}size = 5\n[sweep]\n{line}"), overrides);
        let last = points(&scenario).pop().unwrap();
        assert_close(last.truth.mixing.everyone, 0.5);
        assert_eq!(scenario.sweep()[0].words_with(&last.swept[0]), "R0 2");
        scenario
    };
    for line in
        ["mixing.everyone.r0 = [1, 2]", "'mixing.everyone.r0' = { from = 1, to = 2, step = 0.5 }"]
    {
        let scenario = swept(line, &["output.baseline={ 'mixing.everyone.r0' = 2 }"]);
        assert_eq!(scenario.swept_keys(), ["mixing.everyone.r0"]);
        assert_eq!(scenario.point(0).swept, ["1"]);
        assert_eq!(scenario.baseline(0), Some(scenario.point_count() - 1));
    }
    assert_eq!(swept("mixing.everyone.r0 = [1, 3]", &["mixing.everyone.r0=2"]).point_count(), 1);
    assert_eq!(swept("mixing.everyone = [0.1, { r0 = 2 }]", &[]).swept_keys(), ["mixing.everyone"]);
}

#[test]
fn a_factor_is_swept_by_range_and_replaced_by_steps() {
    let text = format!(
        "{PEOPLE}size = 1\n[sweep]\npopulation.infection_factor = {{ from = 1, to = 3, step = 2 }}"
    );
    let rate = |point: &crate::scenario::Point| point.truth.people[0].infection_rate;
    assert_eq!(Vec::from_iter(points(&parse(&text)).iter().map(rate)), [0.01, 0.03]);

    let steps = "population.infection_factor={ from = [0, 1], value = [2, 3], repeat = 2 }";
    let truth = with(&text, &[steps]).point(0).truth;
    assert_eq!(values_at(&truth.variation.infection, [0.0, 1.0]), [2.0, 3.0]);
}

#[test]
fn a_factors_file_gives_the_steps_of_its_rows() {
    for (data, options) in [
        ("0,1\n2,0.5\n", ""),
        ("day;factor\n0;1\n2;0,5\n", ""),
        ("value,time\n1,0\n0.5,2\n", ""),
        (",t,cases\n0,0,1\n1,2,0.5\n", ""),
        ("a,b,c\nx,1,0\ny,0.5,2\n", ", columns = ['c', 2]"),
        ("date,value\n2026-03-02 08:00,1\n2026-03-04,0.5\n", ""),
        ("when,value\n02/03/2026,1\n04/03/2026,0.5\n", ", date_order = 'dmy', header = true"),
    ] {
        let factor =
            format!("population.infection_factor={{ file = 'data', repeat = 3{options} }}");
        let scenario = beside(data, &["population.size=1", &factor]);
        let factor = scenario.point(0).truth.variation.infection;
        assert_eq!(values_at(&factor, [0.0, 1.9, 2.0, 3.0]), [1.0, 1.0, 0.5, 1.0], "{data}");
        assert_eq!(scenario.inputs()[1].shown, "data");
    }
}

#[test]
fn timed_rows_keep_their_times_and_give_mean_weights() {
    let weights = |model: &Model| Vec::from_iter(model.contacts_of(0).map(|(_, weight)| weight));
    let rows = "0,1,2\n12,2,1\n12,1,2\n42,1,3\n";

    let once = timed(rows, "{ column = 1, unit = 'hours', duration = 6 }");
    assert_eq!(starts(&once), [0.0, 0.5, 0.5, 1.75]);
    assert_eq!(once.variation.timetable.as_ref().unwrap().duration, 0.25);
    assert_eq!(weights(&once), [18.0 / 48.0, 6.0 / 48.0]);

    let time = "{ column = 1, unit = 'hour', duration = '360 minutes', repeat = '4 days' }";
    assert_eq!(weights(&timed(rows, time)), [18.0 / 96.0, 6.0 / 96.0]);

    let moved = timed("a,t,b\nx,13,y\nx,15,z\n", "{ column = 't', duration = 1, repeat = 7 }");
    assert_eq!(starts(&moved), [1.0, 6.0]);
}

#[test]
fn dates_count_from_the_first_midnight() {
    for (rows, options) in [
        ("who,whom,time\na,b,2026-03-03 18:00\na,c,2026-03-02T06:00\n", ""),
        ("a b 03/03/2026T18:00\na c 02/03/2026T06:00\n", ", date_order = 'dmy'"),
        // Midnight of 2 March 2026 is 1772409600 in UTC.
        ("1,2,1772560800\n1,3,1772431200\n", ", date_format = '%s'"),
        ("1,2,1772553600\n1,3,1772424000\n", ", date_format = '%s', utc_offset = '+02:00'"),
    ] {
        let model =
            timed(rows, &format!("{{ column = 3, unit = 'minute', duration = 5{options} }}"));
        assert_eq!(starts(&model), [0.25, 1.75], "{rows}");
    }
}

#[test]
fn one_file_is_read_again_for_other_times_or_another_unit() {
    let keys = [
        "contacts={ file = 'data', rate = 1 }",
        "simulation.start=healthy",
        "sweep.time_unit=[day, hour]",
        "sweep.contacts.time=[{ column = 1, duration = 1, unit = 'day' }, \
         { column = 1, duration = 1, unit = 'week' }]",
    ];
    let found =
        points(&beside("2 a b\n", &keys)).into_iter().flat_map(|point| starts(&point.truth));
    assert_eq!(Vec::from_iter(found), [2.0, 14.0, 48.0, 336.0]);
}

#[test]
fn a_default_horizon_holds_whole_periods_or_all_that_does_not_repeat() {
    let horizon = |keys: &[&str]| {
        let keys = [&["population.size=1000", "mixing.everyone=1e-9"], keys].concat();
        with(PEOPLE, &keys).size(0).simulation.horizon
    };
    // 20,000 infections among 1,000 people who each have one every 104 days.
    assert_eq!(horizon(&[]).round(), 2080.0);
    let weekly = "mixing.factor={ from = [0, 5], value = [1, 0], repeat = 7 }";
    let monthly = "contacts={ rate = 0, factor = { from = [0, 5], value = [1, 0], repeat = 30 } }";
    assert_eq!(horizon(&[weekly]), 2086.0);
    assert_eq!(horizon(&[weekly, monthly]), 2100.0);
    assert_eq!(horizon(&[weekly, "simulation.horizon=10"]), 10.0);

    let wave = "mixing.factor={ from = [0, 60, 90], value = [1, 5, 1] }";
    let healthy = "simulation.start=healthy";
    let outbreak = horizon(&[healthy]);
    assert_eq!(outbreak.round(), (20.0_f64 / (0.01 + 0.25)).round());
    assert_eq!(horizon(&[wave, healthy]), 120.0);
    assert_eq!(horizon(&["mixing.factor={ from = [0, 5], value = [1, 2] }", healthy]), outbreak);
}

#[test]
fn the_expected_events_follow_mixing_susceptibility_and_factors() {
    let events = |keys: &[&str]| {
        let run = "simulation={ horizon = 1e4, replications = 1 }";
        with(PEOPLE, &[&["population.size=1000", run], keys].concat()).size(0).events
    };
    // With an R0 of 2, half are infected, and each recovers and is replaced every 4 days.
    let endemic = 1e4 * 2.0 * 500.0 / 4.0 + 1000.0;
    assert_close(events(&["mixing.everyone.r0=2", "population.infection_rate=0"]), endemic);
    for halved in ["population.susceptibility=0.5", "mixing.factor=0.5"] {
        assert_close(
            events(&["mixing.everyone.r0=4", "population.infection_rate=0", halved]),
            endemic,
        );
    }
    let weekly = "population.infection_factor={ from = [0, 1], value = [14, 0], repeat = 7 }";
    assert_close(events(&[weekly]), events(&["population.infection_rate=0.02"]));
}

#[test]
fn a_column_of_susceptibilities_is_used_unless_it_holds_words() {
    let used = beside("id,Susceptibility\na,0\nb,1.5\n", &["population.file=data"]);
    let people = used.point(0).truth.people;
    assert_eq!([0, 1].map(|place| people[place].infection_rate), [0.0, 0.015]);

    for ignored in ["id,susceptibility\na,S\nb,R\n", "id,Susceptibility (%)\na,0\nb,50\n"] {
        let ignored = beside(ignored, &["population.file=data"]);
        assert_eq!(ignored.point(0).truth.people[0].infection_rate, 0.01);
        // A version that ignored the column must not have its work taken for this one's.
        assert_ne!(ignored.settings_in(Scope::Numbers), used.settings_in(Scope::Numbers));
    }
}

#[test]
fn a_column_of_uptakes_is_read_only_when_it_is_named() {
    let uptakes = |arguments: &[&str]| {
        let people = beside("id,Uptake\na,0.25\nb,1\n", arguments).point(0).truth.people;
        [0, 1].map(|place| people[place].uptake)
    };
    assert_eq!(uptakes(&["population.file=data"]), [1.0, 1.0]);
    let named = ["population.file=data", "population.columns={ uptake = 'Uptake' }"];
    assert_eq!(uptakes(&named), [0.25, 1.0]);
}

#[test]
fn only_a_run_needs_a_healthy_start_for_a_wave() {
    let wave = ["population={ size = 2, infection_factor = { from = [0, 9], value = [1, 2] } }"];
    let load = |command| Scenario::parse_for(&command, "s", PEOPLE, &wave, &());
    assert!(load(Command::Run).is_err());
    assert!(load(Command::Fit).is_ok());
}
