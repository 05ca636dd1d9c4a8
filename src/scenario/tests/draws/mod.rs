//! Drawn values, and the worlds that they make. The messages are in `tests/it/bad_draws.rs`.

mod fitted;
mod notes;

use super::files::folder;
use super::{PAPER, PROGRAMME, SPREAD, parse, try_with, with};
use crate::ErrorKind;
use crate::monitor::{Monitor, Severity};
use crate::scenario::keys::Key;
use crate::scenario::{Command, DrawSource, Scenario, Scope};
use statrs::distribution::{ContinuousCDF, Normal};
use std::fmt::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Every key that may be uncertain is a plain number here, but for the recovery rate.
const STAGED: &str = "
population.groups = { east = 3, west = 3 }
population.infection_rate = 0.01
population.turnover_rate = 0.05
stages.early.mean = 2
stages.ill = { mean = 6, reporting_rate = 0.5 }
contacts = { rate = 0.02, graph = 'regular', degree = 2 }
mixing = { everyone = { r0 = 2 }, within_group = 0.1 }
assays.lab.pool = 2
rules.weekly = { every = 7, test = 'lab' }
policy.kind = 'rules'
simulation = { start = 'healthy', first_cases = 2, horizon = 10, draws = 3 }
[costs]
";

const PLAIN: &str = "
population = { size = 10, infection_rate = 0.01, recovery_rate = 0.1 }
mixing.everyone.r0 = 1.5
policy.budget = 2
";

/// A folder of scenarios, of which `s.toml` is the one to load.
struct Study(tempfile::TempDir);

impl Study {
    fn new(scenario: &str, files: &[(&str, &str)]) -> Self {
        Self(folder(&[&[("s.toml", scenario)], files].concat()))
    }

    fn load_for(&self, command: &Command, overrides: &[&str]) -> Scenario {
        let loaded = Scenario::load_for(command, &self.0.path().join("s.toml"), overrides, &());
        loaded.unwrap_or_else(|error| panic!("{error}"))
    }

    fn load(&self, overrides: &[&str]) -> Scenario {
        self.load_for(&Command::Run, overrides)
    }
}

fn values<'a>(scenario: &'a Scenario, name: &str) -> &'a [f64] {
    &scenario.drawn_keys().iter().find(|key| key.name == name).expect(name).values
}

fn names(scenario: &Scenario) -> Vec<&str> {
    scenario.drawn_keys().iter().map(|key| &*key.name).collect()
}

fn says(scenario: &Scenario, severity: Severity, phrase: &str) -> bool {
    scenario.notes().iter().any(|note| note.severity == severity && note.text.contains(phrase))
}

/// Checks that the first point's world in a draw is, but for rounding, that which `stated` states.
#[track_caller]
fn assert_world(drawn: &Scenario, draw: u32, stated: &Scenario) {
    let world = drawn.drawn_world(&drawn.point(0), draw);
    let point = stated.point(0);
    let ours = format!("{:?}", (world.truth, world.costs, world.first_cases));
    let theirs = format!("{:?}", (point.truth, point.costs, point.first_cases));

    let words = |text: &str| Vec::from_iter(text.split([' ', ',', '[', ']']).map(String::from));
    let are_alike = |(a, b): (&String, &String)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(x), Ok(y)) if x != y => (x - y).abs() <= 1e-13 * y.abs(),
        _ => a == b,
    };
    assert_eq!(words(&ours).len(), words(&theirs).len(), "\n{ours}\n{theirs}");
    assert!(words(&ours).iter().zip(&words(&theirs)).all(are_alike), "\n{ours}\n{theirs}");
}

#[test]
fn a_draw_of_any_key_is_the_scenario_that_states_its_value() {
    for key in Key::ALL.iter().filter(|key| key.may_be_uncertain()) {
        let text = if *key == Key::RecoveryRate { PLAIN } else { STAGED };
        let table = if key.name().starts_with("stages") { "ill" } else { "lab" };
        let mut name = key.name_in(Some(table));
        if *key == Key::MixingEveryone {
            name += ".r0";
        }
        let ends = if *key == Key::FirstCases { "[3, 5]" } else { "[0.2, 0.4]" };
        let drawn = with(text, &[&format!("uncertain.{name}={ends}")]);
        for draw in 0..3 {
            let value = values(&drawn, &name)[draw as usize];
            let stated = with(text, &["simulation.draws=0", &format!("{name}={value}")]);
            assert_world(&drawn, draw, &stated);
        }
    }
}

#[test]
fn a_factor_scales_every_form() {
    let study = Study::new(
        "population = { infection_rate = 0.01, recovery_rate = 0.1 }
         mixing.everyone.r0 = 1.5
         policy.kind = 'none'",
        &[("people.csv", "id,group\na,x\nb,x\nc,y\n")],
    );
    // Each `*` stands for a number times the factor.
    for (name, form) in [
        ("population.infection_rate", "*0.25"),
        ("population.infection_rate", "[*0.25, 0, *2]"),
        ("population.recovery_rate", "[*0.25, *1, *2]"),
        ("population.recovery_rate", "{ total = *3, ratio = 0.5 }"),
        ("population.uptake", "{ by_group = { x = *0.25 }, default = *0.125 }"),
        ("population.infection_factor", "{ from = [0, 1], value = [*1, *3], repeat = 2 }"),
        ("population.infection_factor", "{ value = *3, groups = 'y' }"),
        ("mixing.factor", "*3"),
        ("mixing.within_group", "{ r0 = *2 }"),
        ("tests.false_negative", "{ by_stage = { infected = *0.25 } }"),
    ] {
        let scaled = |factor: f64| {
            let mut pieces = form.split('*');
            let mut text = format!("{name}={}", pieces.next().unwrap());
            for piece in pieces {
                let end = piece.find([',', ' ', ']']).unwrap_or(piece.len());
                let number: f64 = piece[..end].parse().unwrap();
                write!(text, "{}{}", number * factor, &piece[end..]).unwrap();
            }
            text
        };
        let range = format!("uncertain.{name}.factor=[0.8, 1.5]");
        let drawn = study.load(&["population.file=people.csv", &scaled(1.0), &range]);
        let factor = values(&drawn, name)[7];
        assert_world(&drawn, 7, &study.load(&["population.file=people.csv", &scaled(factor)]));
    }
}

#[test]
fn a_factor_scales_the_columns_and_steps_of_files() {
    let study = Study::new(
        "population.file = 'people.csv'
         population.infection_rate = 0.01
         population.infection_factor = { file = 'wave.csv', repeat = 9 }
         mixing.everyone.r0 = 1.5
         policy.kind = 'none'",
        &[
            ("people.csv", "id,recovery_rate\na,0.25\nb,1\n"),
            ("faster.csv", "id,recovery_rate\na,0.75\nb,3\n"),
            ("wave.csv", "time,value\n0,1\n4,6\n"),
            (
                "d.csv",
                "population.recovery_rate.factor,population.infection_factor.factor\n3,0.5\n",
            ),
        ],
    );
    let halved = "population.infection_factor={ from = [0, 4], value = [0.5, 3], repeat = 9 }";
    let stated = study.load(&["population.file=faster.csv", halved]);
    assert_world(&study.load(&["uncertain.file=d.csv"]), 0, &stated);
}

#[test]
fn each_equally_likely_part_of_a_range_is_drawn_once() {
    let text = format!(
        "time_unit = 'day'\n{PLAIN}[simulation]\ndraws = 2000
         [uncertain]
         tests.delay = ['12 hours', '1 week']
         tests.false_negative = [0.05, 0.6]"
    );
    let scenario = parse(&text);
    let parts = |name, low: f64, high: f64, scale: fn(f64) -> f64| {
        let deviation = (scale(high) - scale(low)) / 2.0 / Normal::standard().inverse_cdf(0.975);
        let normal = Normal::new(scale(low).midpoint(scale(high)), deviation).unwrap();
        Vec::from_iter(values(&scenario, name).iter().map(|&it| 2000.0 * normal.cdf(scale(it))))
    };
    let delays = parts("tests.delay", 0.5, 7.0, libm::log);
    let errors = parts("tests.false_negative", 0.05, 0.6, |p| libm::log(p / (1.0 - p)));

    // Both tolerances are four standard errors.
    let centred = |part: &f64| part / 2000.0 - 0.5;
    let products = delays.iter().zip(&errors).map(|(a, b)| centred(a) * centred(b));
    let correlation = 12.0 * products.sum::<f64>() / 2000.0;
    assert!(correlation.abs() < 4.0 / 2000f64.sqrt(), "{correlation}");

    for mut parts in [delays, errors] {
        let in_first_quarter = parts.iter().filter(|part| part.fract() < 0.25).count();
        assert!(in_first_quarter.abs_diff(500) < 78, "{in_first_quarter}");
        parts.sort_by(f64::total_cmp);
        assert!(parts.iter().map(|&part| part as usize).eq(0..2000));
    }
}

#[test]
fn a_keys_draws_follow_from_its_name_and_the_first_seed() {
    let delay = "uncertain.tests.delay=[1, 2]";
    let delays = |overrides: &[&str]| values(&with(PLAIN, overrides), "tests.delay").to_vec();
    let alone = delays(&[delay]);
    assert_eq!(alone.len(), 200);
    assert_eq!(delays(&["uncertain.isolation.leak=[0.1, 0.2]", delay]), alone);
    assert_eq!(delays(&[delay, "sweep.simulation.seed=[1, 2]"]), alone);
    assert_ne!(delays(&[delay, "simulation.seed=2"]), alone);
}

#[test]
fn a_range_may_be_dotted_quoted_nested_or_set() {
    let settings = |scenario: Scenario| scenario.settings().to_string();
    let expected = settings(parse(&format!(
        "{PLAIN}[uncertain]
         mixing.everyone.r0 = [1, 2]
         population.uptake = {{ factor = [0.1, 0.2] }}"
    )));
    for lines in [
        "uncertain.mixing.everyone = { r0 = [1, 2] }
         uncertain.population.uptake.factor = [0.1, 0.2]",
        "'uncertain.mixing.everyone.r0' = [1, 2]
         'uncertain.population'.uptake.factor = [0.1, 0.2]",
        "[uncertain]\n'mixing.everyone.r0' = [1, 2]\n'population.uptake.factor' = [0.1, 0.2]",
        "[uncertain.mixing]
         everyone.r0 = [1, 2]
         [uncertain.population.uptake]
         factor = [0.1, 0.2]",
    ] {
        assert_eq!(settings(parse(&format!("{PLAIN}{lines}"))), expected, "{lines}");
    }

    let overridden = format!("{PLAIN}uncertain.mixing.everyone.factor = [0.5, 2]");
    let arguments = [
        "uncertain.mixing.everyone.r0=[1,2]",
        "uncertain={ population.uptake.factor = [0.1, 0.2] }",
    ];
    assert_eq!(settings(with(&overridden, &arguments)), expected);
}

#[test]
fn a_point_ignores_a_key_that_it_lacks() {
    let scenario = parse(&format!(
        "{PLAIN}[uncertain]
         contacts.rate = [0.01, 0.05]
         costs.missed = [10, 50]
         tests.delay.factor = [0.5, 2]
         [[case]]
         [[case]]
         contacts.rate = 0.02
         costs.missed = 20
         tests.delay = 3"
    ));
    for key in 0..3 {
        assert_eq!(scenario.drawn_values(0, key), None);
        assert_eq!(scenario.drawn_values(1, key), Some(&*scenario.drawn_keys()[key].values));
    }
    assert_world(&scenario, 5, &parse(PLAIN));

    let world = scenario.drawn_world(&scenario.point(1), 5);
    assert_eq!(world.truth.default_assay().delay, 3.0 * values(&scenario, "tests.delay")[5]);
    assert_eq!(world.costs.unwrap().missed, values(&scenario, "costs.missed")[5]);
}

#[test]
fn a_draw_shares_what_it_leaves_alone() {
    let scenario = with(STAGED, &["uncertain.stages.ill.infectiousness=[0.5, 2]"]);
    let point = scenario.point(0);
    let truth = scenario.drawn_world(&point, 1).truth;
    assert!(Arc::ptr_eq(&truth.people, &point.truth.people));
    assert!(Arc::ptr_eq(&truth.contacts.unwrap().graph, &point.truth.contacts.unwrap().graph));
}

#[test]
fn the_rows_of_a_file_are_the_draws() {
    let mut table = String::from("# A sample\n,chain,lp__,sigma,tests.delay,Tests_Cost\n");
    for row in 0..12 {
        writeln!(table, "{row},1,-3.5,0.5,{row},{}", 100 + row).unwrap();
    }
    let study = Study::new(
        &format!("{PLAIN}tests.cost = 9\n[uncertain]\nfile = 'd.csv'\nisolation.leak = [0.1, 0.2]"),
        &[("d.csv", &table)],
    );
    let all = study.load(&[]);
    assert_eq!(names(&all), ["isolation.leak", "tests.delay", "tests.cost"]);
    assert_eq!(all.drawn_keys()[1].source, DrawSource::File);
    assert_eq!(values(&all, "tests.delay"), Vec::from_iter((0..12).map(f64::from)));
    assert_eq!(all.inputs()[1].shown, "d.csv");
    assert!(says(&all, Severity::Info, "own columns: `(no name)`, `chain`, `lp__`"));
    assert!(says(&all, Severity::Warning, "not keys: `sigma`"));
    assert!(says(
        &all,
        Severity::Warning,
        "`tests.cost`, 100 to 111, leaves out the stated value of 9"
    ));
    assert!(!says(&all, Severity::Warning, "`tests.delay`"));

    let some = study.load(&["simulation.draws=4"]);
    assert_eq!(values(&some, "tests.delay"), [1.0, 4.0, 7.0, 10.0]);
    assert_eq!(values(&some, "tests.cost"), [101.0, 104.0, 107.0, 110.0]);

    // A file that is not drawn from must still not be overwritten.
    let none = study.load(&["simulation.draws=0"]);
    assert_eq!((none.draw_count(), none.drawn_keys().len(), none.inputs().len()), (0, 0, 2));
    assert!(says(&none, Severity::Info, "[uncertain] is not used"));
}

#[test]
fn a_table_may_be_as_samplers_and_spreadsheets_write_it() {
    for table in [
        "# tests.delay isolation.leak\n1.5e+00 2.5e-01\n3.0e+00 5.0e-01\n",
        "# Stan\nlp__,tests_delay\n# Adaptation terminated\n# 0.5, 0.3, 0.1\n-7,1.5\n-8,3\n# \n",
        "\"\";\".draw\";\"tests.delay\"\r\n\"1\";1;1,5\r\n\"2\";2;3\r\n",
        "tests.delay\n1,5\n3\n",
        "infection_rate,population.infection_rate,tests.delay\n1,1,1.5\n1,1,3\n",
    ] {
        let scenario = Study::new(PLAIN, &[("d.csv", table)]).load(&["uncertain.file=d.csv"]);
        assert_eq!(values(&scenario, "tests.delay"), [1.5, 3.0], "{table}");
    }
}

#[test]
fn the_events_of_draws_are_those_of_their_values_at_the_stated_horizon() {
    let table = "population.infection_rate,population.recovery_rate.factor\n0.5,1\n2,30\n";
    let study = Study::new(PLAIN, &[("d.csv", table)]);
    let drawn = study.load(&["uncertain.file=d.csv", "simulation.draw_replications=7"]).size(0);

    let stated = study.load(&[]).size(0);
    let as_stated = |infection: f64, recovery: f64| {
        study.load(&[
            &format!("population={{ infection_rate = {infection}, recovery_rate = {recovery} }}"),
            &format!("simulation={{ horizon = {}, replications = 7 }}", stated.simulation.horizon),
        ])
    };
    let [slow, fast] = [as_stated(0.5, 0.1), as_stated(2.0, 3.0)].map(|scenario| scenario.size(0));
    assert_eq!(drawn.events, stated.events);
    assert!((drawn.draw_events / (slow.events + fast.events) - 1.0).abs() < 1e-12);
    let all_events = stated.all_events + slow.all_events + fast.all_events;
    assert!((drawn.all_events / all_events - 1.0).abs() < 1e-12);
}

#[test]
fn saved_work_is_known_by_its_draws() {
    let range = "uncertain.tests.delay=[1, 2]";
    let mut fingerprints = [
        &[][..],
        &[range],
        &["uncertain.tests.delay=[1, 3]"],
        &[range, "simulation.draws=100"],
        &[range, "simulation.draw_replications=2"],
    ]
    .map(|arguments| with(PAPER, arguments).settings_in(Scope::Numbers))
    .to_vec();
    assert!(!fingerprints[0].contains("draw") && !fingerprints[0].contains("uncertain"));
    fingerprints.sort();
    fingerprints.dedup();
    assert_eq!(fingerprints.len(), 5);
}

#[test]
fn checking_the_draws_can_be_cancelled() {
    struct CancelsLate(AtomicUsize);
    impl Monitor for CancelsLate {
        fn is_cancelled(&self) -> bool {
            self.0.fetch_add(1, Ordering::Relaxed) > 50
        }
    }
    let load = |arguments: &[&str]| {
        Scenario::parse_for(&Command::Run, "s", PLAIN, arguments, &CancelsLate(0.into()))
    };
    assert!(load(&[]).is_ok());
    assert_eq!(load(&["uncertain.tests.delay=[1, 2]"]).unwrap_err().kind(), ErrorKind::Run);
}

/// Whatever loads has been checked in every draw, so each of its worlds can be built.
#[test]
fn any_range_for_any_key_is_refused_or_can_be_built() {
    let mut built = 0;
    for text in [SPREAD, PROGRAMME] {
        for &key in Key::ALL {
            let table = if key.name().starts_with("stages") { "ill" } else { "lab" };
            for value in
                ["[0.1, 0.9]", "[1e-12, 1e12]", "{ factor = [0.1, 10] }", "{ r0 = [1, 2] }"]
            {
                let range = format!("uncertain.{}={value}", key.name_in(Some(table)));
                let Ok(scenario) = try_with(text, &[&range, "simulation.draws=4"]) else {
                    continue;
                };
                assert!(scenario.size(0).draw_events > 0.0, "{range}");
                for draw in 0..4 {
                    let truth = scenario.drawn_world(&scenario.point(0), draw).truth;
                    assert!(truth.people.iter().all(|person| person.uptake <= 1.0), "{range}");
                }
                built += 1;
            }
        }
    }
    assert!(built > 40, "{built}");
}
