//! Plans that account for spread, judged by the reported run.

use crate::support::{Sandbox, run, solve};
use epilag::{Label, Metric, PointResult};

/// Forty people with about five contacts each. Untested, an epidemic needs a rate of about 0.2.
fn network(rate: f64, seed: u32, rest: &str) -> String {
    format!(
        "population = {{ size = 40, infection_rate = 0.03, recovery_rate = 1 }}
         contacts = {{ graph = 'random', degree = 5, rate = {rate} }}
         simulation = {{ horizon = 3000, seed = {seed} }}
         {rest}"
    )
}

fn simulated(point: &PointResult, metric: Metric) -> (f64, f64) {
    let estimate = point.estimate(metric);
    (estimate.simulated.unwrap(), estimate.std_error.unwrap())
}

fn total_rate(point: &PointResult) -> f64 {
    point.schedules().iter().map(|plan| plan.screen_rate() + plan.retest_rate()).sum()
}

#[track_caller]
fn assert_beats(plan: &PointResult, rival: &PointResult, metric: Metric) {
    let ((ours, error), (theirs, other)) = (simulated(plan, metric), simulated(rival, metric));
    assert!(
        ours + 3.0 * error.hypot(other) < theirs,
        "{ours} ± {error} against {theirs} ± {other}"
    );
}

#[track_caller]
fn assert_meets_budget_of_tests(point: &PointResult, budget: f64) {
    let (tests, error) = simulated(point, Metric::Tests);
    assert!(error < 0.003 * budget && (tests - budget).abs() < 0.01 * budget, "{tests} ± {error}");
}

#[test]
fn it_beats_the_rules_of_thumb_below_and_above_the_epidemic_threshold() {
    for (rate, seed, objective, metric) in [
        (0.12, 1, "delta", Metric::Delta),
        (0.5, 2, "delta", Metric::Delta),
        (0.5, 3, "delta_s", Metric::DeltaS),
    ] {
        let policy = format!("policy = {{ objective = '{objective}', theta = 0.8, budget = 40 }}");
        let kinds = "sweep = { 'policy.kind' = ['optimal', 'uniform', 'by_contacts'] }";
        let mut points = run(&network(rate, seed, &format!("{policy}\n{kinds}")));

        let blind = solve(&network(0.0, seed, &policy)).remove(0);
        assert!(blind.schedules().iter().all(|plan| plan.fixed_label() != Some(Label::Infected)));
        let rates = blind.schedules().iter().map(|plan| (plan.screen_rate(), plan.retest_rate()));
        let (s, c): (Vec<f64>, Vec<f64>) = rates.unzip();
        let fixed = format!(
            "policy = {{ kind = 'fixed', theta = 0.8, screen_rate = {s:?}, retest_rate = {c:?} }}"
        );
        points.extend(run(&network(rate, seed, &fixed)));

        points[1..].iter().for_each(|rival| assert_beats(&points[0], rival, metric));
        let spent = total_rate(&points[0]) / if objective == "delta" { 1.0 } else { 2.0 };
        assert!((39.99..=40.0).contains(&spent), "{spent}");
        assert_eq!((points[0].value(), points[0].lower_bound()), (None, None));
    }
}

#[test]
fn a_budget_of_tests_is_met_in_a_system_far_from_the_planning_model() {
    let rest =
        "tests = { timing = 'periodic', delay = 0.3, false_positive = 0.02, false_negative = 0.2 }
                policy = { theta = 0.8, budget = 40, budget_counts = 'tests' }
                sweep = { 'policy.kind' = ['optimal', 'by_contacts'] }";
    let spell = "recovery_rate = 1, infected_spell = { distribution = 'gamma', shape = 4 }";
    let text = network(0.4, 4, rest).replace("recovery_rate = 1", spell).replace("3000", "1000");
    let points = run(&text);
    assert_meets_budget_of_tests(&points[0], 40.0);
    assert_beats(&points[0], &points[1], Metric::Delta);
    assert!(points[0].notes().any(|note| note.contains("nearest exponential spells")));
}

#[test]
fn a_town_of_households_does_as_well_as_one_household_with_its_share() {
    let town = |people: u32| {
        let text = format!(
            "population = {{ size = {people}, infection_rate = 0.05, recovery_rate = 1 }}
             contacts = {{ graph = 'households', household_size = 3, rate = 2 }}
             policy = {{ theta = 0.8, budget = {people}, budget_counts = 'tests' }}"
        );
        solve(&text).remove(0)
    };
    let (one, many) = (town(3), town(300));
    assert!(many.value().unwrap() <= 1.001 * one.value().unwrap());
    assert!((299.9..=300.0).contains(&many.budget_used().unwrap()));
    assert!(many.lower_bound().is_none() && many.notes().any(|note| note.contains("full chain")));
}

#[test]
fn without_spread_it_is_the_proven_plan() {
    let policy = "policy = { theta = 0.9, budget = 30 }";
    let alone = "population = { size = 40, infection_rate = 0.03, recovery_rate = 1 }";
    let with_contacts = solve(&network(0.0, 1, policy)).remove(0);
    assert_eq!(with_contacts.schedules(), solve(&format!("{alone}\n{policy}"))[0].schedules());
    assert!(with_contacts.gap().unwrap() <= 1e-6);
}

#[test]
fn an_error_that_counts_for_nothing_is_the_only_one_made() {
    for (theta, label) in [(0, Label::Healthy), (1, Label::Infected)] {
        let policy = format!("policy = {{ theta = {theta}, budget = 40 }}");
        let point = solve(&network(0.5, 1, &policy)).remove(0);
        assert!(point.schedules().iter().all(|plan| plan.fixed_label() == Some(label)));
    }
}

/// A hub with twelve contacts of weights 1 to 12, and a last person with none.
fn star(policy: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!(
        "population = {{ size = 14, infection_rate = 0.05, recovery_rate = 1 }}
         contacts = {{ file = 'star.csv', weight = {{ column = 3 }}, rate = 1 }}
         policy = {{ {policy} }}"
    ));
    let spokes: String = (1..=12).map(|weight| format!("1,{},{weight}\n", weight + 1)).collect();
    sandbox.write("star.csv", format!("source,target,hours\n{spokes}"));
    sandbox
}

#[test]
fn with_no_budget_a_hub_is_isolated_for_the_sake_of_the_others() {
    let sandbox = star("budget = 0");
    assert!(sandbox.ok("solve s.toml").out.contains("best found"));
    let people = sandbox.table("results/s/people.csv");
    assert_eq!(people[0].text("fixed_label"), "infected");
    assert!(people[1..].iter().all(|person| person.text("fixed_label") == "healthy"));
}

#[test]
fn by_contacts_shares_the_budget_by_weight() {
    for (counts, per_weight) in [("rates", 0.5), ("tests", 1.0)] {
        let sandbox =
            star(&format!("kind = 'by_contacts', budget = 156, budget_counts = '{counts}'"));
        sandbox.ok("solve s.toml");
        let people = sandbox.table("results/s/people.csv");
        for (person, weight) in people.iter().zip([78].into_iter().chain(1..=12).chain([0])) {
            for rate in ["screen_rate", "retest_rate"] {
                assert!((person.number(rate) - per_weight * f64::from(weight)).abs() < 1e-12);
            }
        }
        assert_eq!(people[13].text("fixed_label"), "healthy");
    }
}

#[test]
fn the_plan_does_not_depend_on_the_threads() {
    let sandbox = star("theta = 0.7, budget = 30, budget_counts = 'tests'");
    sandbox.ok("solve s.toml --threads 1 --out one");
    sandbox.ok("solve s.toml --threads 3 --out three");
    assert_eq!(sandbox.read("one/s/people.csv"), sandbox.read("three/s/people.csv"));
}

#[test]
fn by_contacts_shares_alike_when_a_random_graph_has_none() {
    let point = &crate::support::solve(
        "population = { size = 2, infection_rate = 1, recovery_rate = 1 }
         contacts = { graph = 'random', degree = 1e-9, rate = 1 }
         policy = { kind = 'by_contacts', budget = 4 }",
    )[0];
    assert!(point.schedules().iter().all(|schedule| schedule.screen_rate() == 1.0));
    assert!(point.notes().any(|note| note.contains("no one has any contacts")));
}
