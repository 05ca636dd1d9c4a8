//! Runs on stays with no spread, held against each person's own forward equations.

use crate::support::{Row, Sandbox};
use crate::two_percent::assert_sharp;
use std::fmt::Write;

const WINDOW: f64 = 20.0;
const WARDS: [&str; 2] = ["a", "b"];
const RECOVERY_RATES: [f64; 2] = [0.1, 0.4];
const ARRIVING_INFECTED: [f64; 2] = [0.5, 0.2];
const UPTAKES: [f64; 2] = [0.5, 0.8];
const FALSE_POSITIVE: f64 = 0.1;
const FALSE_NEGATIVE: f64 = 0.25;

/// Each is the ward and the two ends of one person's stays. No one begins in `b`.
const PATHS: [&[(usize, f64, f64)]; 3] = [
    &[(0, -2.0, 3.0), (1, 3.0, 6.0), (0, 11.0, 14.0)],
    &[(0, 2.5, 4.0), (1, 8.0, 30.0)],
    &[(0, 5.0, 12.0), (1, 12.0, 13.0), (0, 13.0, 17.0)],
];
const COPIES: usize = 40;

fn stays() -> String {
    let mut text = "id,ward,from,to\n".to_owned();
    for (person, path) in PATHS.iter().cycle().take(COPIES * PATHS.len()).enumerate() {
        for &(ward, from, to) in *path {
            writeln!(text, "p{person},{},{from},{to}", WARDS[ward]).unwrap();
        }
    }
    text
}

fn by_ward([a, b]: [f64; 2]) -> String {
    format!("{{ by_group = {{ a = {a}, b = {b} }} }}")
}

fn run(keys: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!(
        "stays = {{ file = 'stays.csv', window = [0, {WINDOW}] }}
        population.recovery_rate = {}
        population.arriving_infected = {}
        population.uptake = {}
        tests.false_positive = {FALSE_POSITIVE}
        tests.false_negative = {FALSE_NEGATIVE}
        simulation.replications = 8000
        output.report = false
        {keys}",
        by_ward(RECOVERY_RATES),
        by_ward(ARRIVING_INFECTED),
        by_ward(UPTAKES)
    ));
    sandbox.write("stays.csv", stays());
    sandbox.ok("run s.toml");
    sandbox
}

/// The chances of one person's four states.
#[derive(Clone, Copy, Default)]
struct Chances {
    healthy: f64,
    missed: f64,
    found: f64,
    stale: f64,
}

/// Integrals over the time spent in one ward.
#[derive(Clone, Copy, Default)]
struct Sums {
    present: f64,
    missed: f64,
    stale: f64,
    infected: f64,
    infections: f64,
    tests: f64,
}

struct Rates<F> {
    /// By ward and time.
    infection: F,
    screen: [f64; 2],
    retest: [f64; 2],
}

impl<F: Fn(usize, f64) -> f64> Rates<F> {
    /// By Euler's method, in steps that are far too short to show.
    fn solve(&self) -> [Sums; 2] {
        const STEP: f64 = 1e-4;
        let mut by_ward = [Sums::default(); 2];
        for path in PATHS {
            let (first_ward, start, _) = path[0];
            let share = ARRIVING_INFECTED[first_ward];
            let mut now = Chances { healthy: 1.0 - share, missed: share, ..Chances::default() };
            for step in (start.max(0.0) / STEP) as u32..(WINDOW / STEP) as u32 {
                let time = (f64::from(step) + 0.5) * STEP;
                let &(ward, _, to) = path.iter().rfind(|stay| stay.1 < time).unwrap_or(&path[0]);
                let is_present = time < to;

                let mu = RECOVERY_RATES[ward];
                let odds = ARRIVING_INFECTED[ward] / (1.0 - ARRIVING_INFECTED[ward]);
                let lambda = if is_present { (self.infection)(ward, time) } else { odds * mu };
                let given = f64::from(is_present) * UPTAKES[ward];
                let screen = given * self.screen[ward];
                let retest = given * self.retest[ward];

                let Chances { healthy, missed, found, stale } = now;
                let sums = &mut by_ward[ward];
                let weight = f64::from(is_present) * STEP * COPIES as f64;
                sums.present += weight;
                sums.missed += weight * missed;
                sums.stale += weight * stale;
                sums.infected += weight * (missed + found);
                sums.infections += weight * lambda * (healthy + stale);
                sums.tests += weight * (screen * (healthy + missed) + retest * (found + stale));

                let to_missed = STEP * (lambda * healthy - mu * missed);
                let to_found = STEP * (lambda * stale - mu * found);
                let caught =
                    screen * (1.0 - FALSE_NEGATIVE) * missed - retest * FALSE_NEGATIVE * found;
                let wronged =
                    screen * FALSE_POSITIVE * healthy - retest * (1.0 - FALSE_POSITIVE) * stale;
                now = Chances {
                    healthy: healthy - to_missed - STEP * wronged,
                    missed: missed + to_missed - STEP * caught,
                    found: found + to_found + STEP * caught,
                    stale: stale - to_found + STEP * wronged,
                };
            }
        }
        by_ward
    }
}

fn assert_wards(sandbox: &Sandbox, by_ward: [Sums; 2], metrics: &[&str]) {
    let rows = sandbox.table("results/s/groups.csv");
    for (ward, sums) in WARDS.into_iter().zip(by_ward) {
        for &metric in metrics {
            let expected = match metric {
                "missed" => sums.missed / sums.present,
                "stale" => sums.stale / sums.present,
                "infected" => sums.infected / sums.present,
                "infections" => sums.infections / WINDOW,
                _ => sums.tests / WINDOW,
            };
            let is_wanted = |row: &&Row| row.text("group") == ward && row.text("metric") == metric;
            let row = rows.iter().find(is_wanted).unwrap();
            let name = format!("{metric} in {ward}");
            assert_sharp(&name, row.number("simulated"), expected, row.number("std_error"));
        }
    }
}

#[test]
fn untested_people_follow_their_wards_rates_and_are_infected_while_away() {
    let sandbox = run("policy.kind = 'none'
        population.infection_rate = { by_group = { a = 0.05, b = 0.1 } }
        population.infection_factor = { value = 3, groups = ['b'] }");
    let infection = |ward: usize, _| [0.05, 0.3][ward];
    let exact = Rates { infection, screen: [0.0; 2], retest: [0.0; 2] }.solve();
    assert_wards(&sandbox, exact, &["missed", "infected", "infections"]);
    assert_eq!(sandbox.summary("isolated")[0].number("simulated"), 0.0);
}

#[test]
fn fixed_rates_are_those_of_the_present_ward_and_labels_go_on_while_away() {
    let sandbox = run("population.infection_rate = 0.1
        population.infection_factor = { from = [0, 9], value = [0.5, 2], groups = ['a'] }
        policy.kind = 'fixed'
        policy.screen_rate = { by_group = { a = 1.5, b = 0 } }
        policy.retest_rate = { by_group = { a = 0.2, b = 0.5 } }");
    let infection = |ward: usize, time: f64| match ward {
        0 if time < 9.0 => 0.05,
        0 => 0.2,
        _ => 0.1,
    };
    let exact = Rates { infection, screen: [1.5, 0.0], retest: [0.2, 0.5] }.solve();
    assert_wards(&sandbox, exact, &["missed", "stale", "infected", "infections", "tests"]);

    let point = &sandbox.table("results/s/points.csv")[0];
    assert!((point.number("screen_total") * WINDOW / (1.5 * exact[0].present) - 1.0).abs() < 1e-3);
}

#[test]
fn periodic_tests_come_at_their_rate_however_short_the_stays() {
    let rates = by_ward([0.1, 0.7]);
    let sandbox = run(&format!(
        "population.infection_rate = 0.1
        tests.timing = 'periodic'
        policy = {{ kind = 'fixed', screen_rate = {rates}, retest_rate = {rates} }}"
    ));
    let exact = Rates { infection: |_, _| 0.1, screen: [0.1, 0.7], retest: [0.1, 0.7] }.solve();
    assert_wards(&sandbox, exact, &["tests", "infected"]);
}

#[test]
fn a_spell_of_fixed_length_goes_on_at_the_pace_of_each_ward() {
    let sandbox = Sandbox::with(
        "stays = { file = 'stays.csv', window = [0, 20] }
        population.infection_rate = 0
        population.recovery_rate = { by_group = { a = 0.1, b = 0.25 } }
        population.infected_spell = 'fixed'
        population.arriving_infected = 1
        policy.kind = 'none'",
    );
    // Half of the spell passes in `a`, and a quarter in `b`. The rest takes 2.5 in `a` again.
    sandbox.write("stays.csv", "id,ward,from,to\nx,a,1,6\nx,b,6,7\nx,a,7,21\n");
    sandbox.ok("run s.toml");
    let infected = sandbox.summary("infected")[0].number("simulated");
    assert!((infected - 8.5 / 19.0).abs() < 1e-12, "{infected}");
}

#[test]
fn a_ward_that_isolates_everyone_hands_its_labels_on() {
    let sandbox = Sandbox::with(
        "stays = { file = 'stays.csv', window = [0, 10] }
        population = { infection_rate = 0, recovery_rate = 1, arriving_infected = 0 }
        tests = { timing = 'periodic', delay = 1 }
        output.events = true
        [policy]
        kind = 'fixed'
        fixed_label = 'infected'
        screen_rate = { by_group = { a = 50, b = 0 } }
        retest_rate = { by_group = { a = 50, b = 0 } }",
    );
    // The negatives from `a` arrive in `b`, and release no one. Those of the return do, at 7.
    sandbox.write("stays.csv", "id,ward,from,to\nx,a,0,2\nx,b,2,6\nx,a,6,11\n");
    sandbox.ok("run s.toml");
    let isolated = sandbox.summary("isolated")[0].number("simulated");
    assert!((0.5..0.502).contains(&isolated), "{isolated}");
}
