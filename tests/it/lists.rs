//! `adaptive`, `rota` and list policies of one's own.

use crate::support::{Sandbox, assert_near, cases, project, run};
use epilag::optimizer::{ListPolicy, View};
use epilag::{Metric, Result, Scenario};
use proptest::prelude::*;
use proptest::sample::select;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

const WARD: &str = "
population = { size = 30, infection_rate = 0.02, recovery_rate = 0.15 }
policy = { kind = 'rota', budget = 6, budget_counts = 'tests', theta = 0.8 }
";

/// A policy from a function.
pub struct Custom<F>(pub F);

impl<F: Fn(&View) -> Vec<usize> + Send + Sync> ListPolicy for Custom<F> {
    fn name(&self) -> &str {
        "custom"
    }

    fn list(&self, view: &View) -> Result<Vec<usize>> {
        Ok(self.0(view))
    }
}

#[test]
fn a_rota_is_a_periodic_plan() {
    // Each person is tested every five days, and the truth forgets a result at the rate λ + μ.
    let point = &run(&format!("{WARD}simulation.horizon = 10_000"))[0];
    let (share, forgetting): (f64, f64) = (0.02 / 0.17, 0.17 * 5.0);
    let wrong = share * (1.0 - share) * (1.0 + (-forgetting).exp_m1() / forgetting);
    assert_near(point.estimate(Metric::Missed), wrong, 0.004);
    assert_near(point.estimate(Metric::Stale), wrong, 0.004);
    assert!(point.lower_bound().unwrap() < wrong && point.value().is_none());
}

#[test]
fn each_round_is_filled_and_never_overfilled() {
    for kind in ["rota", "adaptive"] {
        let sandbox =
            Sandbox::with(&format!("{WARD}simulation.horizon = 28\noutput.events = true"));
        sandbox.ok(&format!(
            "run s.toml --set policy.kind={kind} --set policy.pattern=[2,1,1,1,1,0,0] --set tests.delay=2"
        ));
        let mut days = vec![Vec::new(); 28];
        for row in sandbox.table("results/s/events.csv") {
            if ["positive", "negative"].contains(&row.text("event")) && row.number("since") >= 0.0 {
                days[row.number("since") as usize].push(row.text("person").to_owned());
            }
        }
        for (day, people) in days.iter_mut().enumerate().take(21) {
            people.dedup();
            assert_eq!(people.len(), [14, 7, 7, 7, 7, 0, 0][day % 7], "{kind} on day {day}");
        }
    }
}

/// The first person is at far the highest risk, and there are tests for most people each day.
#[test]
fn the_policy_keeps_the_least_gap_between_samples() {
    let shortest_gap = |kind: &str, gap: f64| {
        let sandbox = Sandbox::with(&format!(
            "population = {{ infection_rate = [0.2, 0.01, 0.01, 0.01], recovery_rate = 0.2 }}
            policy = {{ kind = '{kind}', budget = 3, budget_counts = 'tests', min_gap = {gap} }}
            simulation = {{ horizon = 60, replications = 1 }}
            output = {{ events = true, report = false }}"
        ));
        sandbox.ok("run s.toml");
        let mut rows = sandbox.table("results/s/events.csv");
        let is_result = |event: &str| ["positive", "negative"].contains(&event);
        rows.retain(|row| is_result(row.text("event")) && row.text("person") == "1");
        let gaps = rows.windows(2).map(|pair| pair[1].number("time") - pair[0].number("time"));
        gaps.fold(f64::INFINITY, f64::min)
    };
    for kind in ["rota", "adaptive"] {
        assert_eq!([0.0, 2.5, 3.0].map(|gap| shortest_gap(kind, gap)), [1.0, 3.0, 3.0], "{kind}");
    }
}

#[test]
fn a_bad_list_is_an_error() {
    let scenario = Scenario::parse("ward", WARD).unwrap();
    for (list, fault) in [
        (Vec::from_iter(0..7), "7 people for a round of 6"),
        (vec![30], "person 30, but the people are 0 to 29"),
        (vec![3, 3], "person 3 twice"),
    ] {
        let error =
            epilag::run_with_lists(&scenario, Custom(move |_: &View| list.clone())).unwrap_err();
        assert!(error.to_string().contains(fault), "{error}");
    }
}

/// For bands of belief: the expected and the real number of positives, and its variance. The tests
/// are perfect, so a result shows the truth that the belief before it was about.
pub fn calibration(keys: &str) -> Vec<[f64; 3]> {
    let text = format!(
        "{keys}
policy.kind = 'rota'
policy.budget = 8
policy.budget_counts = 'tests'
simulation = {{ horizon = 30_000, replications = 1, warmup = 0 }}"
    );
    let seen = Arc::new(Mutex::new((Vec::<(usize, f64, f64)>::new(), vec![[0.0; 3]; 5])));
    let shared = seen.clone();
    let policy = move |view: &View| {
        let (asked, bands) = &mut *shared.lock().unwrap();
        for (who, chance, time) in asked.drain(..) {
            // A rule may have sampled them again, in a round that left the policy no room.
            if view.last_sample(who) != Some(time) {
                continue;
            }
            let Some(positive) = view.last_result(who) else { continue };
            let band = &mut bands[[0.03, 0.1, 0.3, 0.6].partition_point(|&edge| edge < chance)];
            let terms = [chance, f64::from(positive), chance * (1.0 - chance)];
            band.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
        // Half by doubt and half by turn, so that every band is met.
        let mut people: Vec<_> = view.testable().collect();
        people.sort_by(|&a, &b| view.chance_infected(b).total_cmp(&view.chance_infected(a)));
        let by_doubt = (view.capacity() / 2).min(people.len());
        people[by_doubt..].sort_by_key(|&who| view.last_sample(who).map(|time| time as i64));
        people.truncate(view.capacity());
        asked.extend(people.iter().map(|&who| (who, view.chance_infected(who), view.time())));
        people
    };
    epilag::run_with_lists(&Scenario::parse("beliefs", &text).unwrap(), Custom(policy)).unwrap();
    let bands = seen.lock().unwrap().1.clone();
    bands.into_iter().filter(|band| band[0] > 200.0).collect()
}

#[test]
fn beliefs_are_calibrated() {
    for keys in [
        "population = { size = 40, infection_rate = { total = 0.8, ratio = 0.9 }, recovery_rate = 0.15 }",
        "population = { size = 40, infection_rate = 0.02 }
        stages.latent = { mean = 3, spell = { distribution = 'gamma', shape = 2 } }
        stages.ill = { mean = 5, reporting_rate = 0.2 }
        stages.immune = { mean = 20, infected = false }",
    ] {
        let bands = calibration(keys);
        assert!(bands.len() >= 3, "{bands:?}");
        for [expected, real, variance] in bands {
            assert!(
                (real - expected).abs() < 4.0 * variance.sqrt(),
                "{keys}: {real} for {expected}"
            );
        }
    }
}

/// Contacts are taken one pair at a time, so here the manual promises only a factor.
#[test]
fn beliefs_on_a_network_are_nearly_calibrated() {
    for graph in [
        "graph = 'random', degree = 6, rate = 0.03",
        "graph = 'households', household_size = 4, rate = 0.1",
    ] {
        let bands = calibration(&format!(
            "population = {{ size = 80, infection_rate = 0.002, recovery_rate = 0.125 }}
            contacts = {{ {graph} }}"
        ));
        let to_two_places = |ratio: f64| (100.0 * ratio).round() / 100.0;
        let ratios: Vec<_> =
            bands.iter().map(|[expected, real, _]| to_two_places(real / expected)).collect();
        println!("{graph}: {ratios:.2?}");
        assert!(
            ratios.len() >= 3 && ratios.iter().all(|ratio| (0.85..=1.16).contains(ratio)),
            "{ratios:?}"
        );
    }
}

/// Runs every point of `s.toml`, and compares each other policy with `adaptive`, replication by
/// replication.
pub fn assert_adaptive_is_no_worse(sandbox: &Sandbox, options: &str) {
    let baseline = "output.baseline={'policy.kind'='adaptive'}";
    sandbox.ok(&format!("run s.toml --set {baseline} --set output.report=false {options}"));
    let objectives = sandbox.table("results/s/points.csv");
    let mut rows = sandbox.table("results/s/differences.csv");
    rows.retain(|row| row.text("metric") == objectives[0].text("objective"));
    assert!(!rows.is_empty());
    for row in rows {
        assert!(
            row.number("difference") >= -3.0 * row.number("std_error"),
            "{row:?}\n{}",
            sandbox.read("s.toml")
        );
    }
}

#[test]
fn adaptive_is_no_worse_than_rota_on_any_example() {
    let mut compared = 0;
    for entry in std::fs::read_dir(project("scenarios/examples")).unwrap() {
        let (sandbox, path) = (Sandbox::new(), entry.unwrap().path());
        if path.extension() != Some("toml".as_ref()) {
            continue;
        }
        let text = sandbox.ok(&format!("example {}", path.file_stem().unwrap().display())).out;
        let mut scenario: toml::Table = text.parse().unwrap();
        // A list needs a budget, which an example of fixed rates or of rules may lack.
        if !text.contains("budget") || text.contains("[rules.") {
            continue;
        }
        scenario.remove("figure");
        let sweep = scenario.entry("sweep").or_insert(toml::Table::new().into());
        sweep.as_table_mut().unwrap().insert("policy.kind".into(), vec!["rota", "adaptive"].into());
        sandbox.write("s.toml", scenario.to_string());
        let options = match text.contains("start = \"healthy\"") {
            true => "--set simulation.replications=100",
            false => "--set simulation.replications=16 --set simulation.horizon=500",
        };
        assert_adaptive_is_no_worse(
            &sandbox,
            &format!("{options} --set policy.budget_counts=tests"),
        );
        compared += 1;
    }
    assert!(compared >= 10);
}

const ILLNESSES: &[&str] = &[
    "population.recovery_rate = 0.15",
    "population.recovery_rate = 0.05\npopulation.infected_spell = { distribution = 'weibull', shape = 2 }",
    "population.recovery_rate = 0.03\npopulation.turnover_rate = 0.1\npopulation.arriving_infected = 0.1",
    "stages.latent = { mean = 3, infectiousness = 0 }\nstages.ill = { mean = 6, reporting_rate = 0.2 }",
    "stages.ill = { mean = 14, reporting_rate = 1 }\npopulation.turnover_rate = 0.15\npopulation.arriving_infected = 0.15",
    "population.recovery_rate = 0.1\npopulation.turnover_rate = 0.5\npopulation.arriving_infected = 0.4",
    "stages.ill = { mean = 8, spell = 'fixed' }\nstages.immune = { mean = 40, infected = false }",
];

proptest! {
    #![proptest_config(cases(80))]

    #[test]
    fn adaptive_is_no_worse_than_rota_or_none_on_random_scenarios(
        illness in select(ILLNESSES),
        contacts in select(&["", "contacts = { graph = 'random', degree = 4, rate = 0.04 }", "contacts = { graph = 'households', household_size = 3, rate = 0.1 }"][..]),
        isolation in select(&["", "", "isolation.length = 6", "isolation.leak = 0.3"][..]),
        start in select(&["", "", "simulation.start = 'healthy'\nsimulation.first_cases = 2"][..]),
        goal in select(&["theta = 0.5", "theta = 0.9", "theta = 0.95", "objective = 'delta_e'"][..]),
        delay in select(&[0.0, 0.0, 1.0, 2.5][..]),
        (infections, ratio, budget) in (0.1..0.9, 0.85..1.0, 2.0..12.0),
        (false_positive, false_negative) in (0.0..0.05, 0.0..0.4),
    ) {
        let sandbox = Sandbox::with(&format!("{illness}\n{contacts}\n{isolation}\n{start}
population.size = 24
population.infection_rate = {{ total = {infections}, ratio = {ratio} }}
tests = {{ false_positive = {false_positive}, false_negative = {false_negative}, delay = {delay} }}
policy = {{ budget = {budget}, budget_counts = 'tests', {goal} }}
simulation.horizon = 600
sweep.policy.kind = ['rota', 'none', 'adaptive']"));
        assert_adaptive_is_no_worse(&sandbox, "");
    }
}

#[test]
fn a_timed_isolation_needs_a_positive_and_lasts_its_length() {
    let sandbox = Sandbox::with(&format!("{WARD}isolation.length = 4\nsimulation.horizon = 300"));
    sandbox.ok("run s.toml --set policy.kind=adaptive --set output.events=true --set tests.false_negative=0.2");
    let (mut positives, mut begun, mut ended) = (BTreeMap::new(), BTreeMap::new(), 0);
    for row in sandbox.table("results/s/events.csv") {
        let (who, time) = (row.text("person").to_owned(), row.number("time"));
        match row.text("event") {
            "positive" => drop(positives.insert(who, time)),
            "isolation" => {
                assert_eq!(positives[&who], time);
                begun.insert(who, time);
            }
            "release" if time > 4.0 => {
                assert_eq!(begun[&who] + 4.0, time);
                ended += 1;
            }
            _ => {}
        }
    }
    assert!(ended > 50);
}

#[test]
fn the_terminal_says_what_a_list_does() {
    let sandbox = Sandbox::with(&format!("time_unit = 'day'\n{WARD}simulation.horizon = 200"));
    let out = sandbox.ok("run s.toml").out;
    for words in
        ["every 5 days", "isolations a year", "healthy when isolated", "No policy that tests"]
    {
        assert!(out.contains(words), "{out}");
    }
}
