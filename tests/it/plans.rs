//! Plans, as a user of the library or the program meets them.

use crate::support::{Sandbox, run, solve};
use epilag::optimizer::{Plan, Policy, Problem};
use epilag::{Metric, Result, Scenario, Schedule};
use std::fmt::Write;

const TEN_PEOPLE: &str = "
    population.size = 10
    population.infection_rate = { total = 6, ratio = 0.9 }
    population.recovery_rate = { total = 4, ratio = 1.1 }
";

#[test]
fn optimal_reaches_and_proves_optima_that_were_computed_elsewhere() {
    // Objective, θ, budget and what it counts, p, q, timing, and the least value.
    for (objective, theta, budget, counts, p, q, timing, best) in [
        ("delta", 0.5, 5.0, "rates", 0.0, 0.0, "poisson", 0.151044262718),
        ("delta", 0.5, 16.0, "rates", 0.0, 0.0, "poisson", 0.113628806265),
        ("delta", 0.5, 20.0, "rates", 0.0, 0.0, "poisson", 0.104600998542),
        ("delta", 0.2, 16.0, "rates", 0.0, 0.0, "poisson", 0.0839667763012),
        ("delta", 0.7, 16.0, "rates", 0.0, 0.0, "poisson", 0.0862049954646),
        ("delta_e", 0.5, 20.0, "rates", 0.1, 0.1, "poisson", 0.21018413333),
        ("delta_e", 0.5, 20.0, "rates", 0.4, 0.4, "poisson", 0.350064201647),
        ("delta_s", 0.5, 4.0, "rates", 0.0, 0.0, "poisson", 0.292335543393),
        ("delta", 0.6, 16.0, "rates", 0.02, 0.3, "poisson", 0.123214370537),
        ("delta", 0.5, 7.88528, "tests", 0.0, 0.0, "poisson", 0.111466653329),
        ("delta", 0.5, 7.88528, "tests", 0.0, 0.0, "periodic", 0.0883627512988),
        ("delta", 0.6, 8.0, "tests", 0.02, 0.2, "periodic", 0.102051306812),
    ] {
        let text = format!(
            "{TEN_PEOPLE}
            tests = {{ false_positive = {p}, false_negative = {q}, timing = '{timing}' }}
            [policy]
            objective = '{objective}'
            theta = {theta}
            budget = {budget}
            budget_counts = '{counts}'"
        );
        let point = &solve(&text)[0];
        assert!((point.value().unwrap() / best - 1.0).abs() < 1e-9, "{text}");
        assert!((0.0..2e-8).contains(&point.gap().unwrap()), "{text}");
        assert!((point.budget_used().unwrap() / budget - 1.0).abs() < 1e-12, "{text}");
    }
}

#[test]
fn every_policy_shows_what_it_leaves_on_the_table() {
    let points = solve(&format!(
        "{TEN_PEOPLE}
        policy = {{ objective = 'delta_s', budget = 4 }}
        sweep.policy.kind = ['optimal', 'greedy', 'uniform', 'none']"
    ));
    assert!(points.iter().all(|point| point.lower_bound() == points[0].lower_bound()));
    let greedy = 1.0 - 0.292335543393 / 0.309359652049;
    assert!((points[1].gap().unwrap() - greedy).abs() < 1e-8);
}

#[test]
fn a_budget_of_tests_with_no_exact_count_is_met_within_one_percent() {
    for (kind, model) in [
        ("optimal", "tests.delay = 0.6"),
        ("optimal", "tests.timing = 'periodic'\npopulation.infected_spell.distribution = 'fixed'"),
        ("alternating", "contacts.rate = 0.3"),
    ] {
        let point = &run(&format!(
            "{TEN_PEOPLE}{model}
            policy = {{ kind = '{kind}', theta = 0.6, budget = 8, budget_counts = 'tests', starts = 4 }}
            simulation.horizon = 4000"
        ))[0];
        let tests = point.estimate(Metric::Tests);
        let (done, error) = (tests.simulated.unwrap(), tests.std_error.unwrap());
        assert!(error < 0.01 && (done - 8.0).abs() < 0.08, "{model}: {done} ± {error}");
        assert_eq!((point.value(), point.lower_bound()), (None, None));
        assert!(point.notes().any(|note| note.contains("meets its budget of tests")));
    }
}

#[test]
fn a_large_plan_is_the_same_on_any_number_of_threads() {
    let sandbox = Sandbox::with(
        "population.file = 'people.csv'
        tests = { false_negative = 0.2, timing = 'periodic' }
        policy.budget = 900
        output.report = false
        case = [
            { name = 'best' },
            { name = 'greedy', policy = { kind = 'greedy', objective = 'delta_e' } },
            { name = 'alternating', policy = { kind = 'alternating', starts = 3 } },
        ]",
    );
    let mut people = String::from("lambda,mu\n");
    for index in 0..1500 {
        writeln!(people, "0.{},0.{}", 100 + index % 701, 300 + index % 353).unwrap();
    }
    sandbox.write("people.csv", people);
    sandbox.ok("solve s.toml --threads 1 --out one");
    sandbox.ok("solve s.toml --threads 3 --out three");
    assert!(sandbox.files("one") == sandbox.files("three"));
    assert!(sandbox.table("one/s/points.csv")[0].number("gap") < 1e-6);
}

/// Checks what a policy is told, and tests the first person alone.
struct Inquisitive;

impl Policy for Inquisitive {
    fn name(&self) -> &str {
        "inquisitive"
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        assert_eq!((problem.false_positive(), problem.false_negative()), (0.0, 0.25));
        assert_eq!((problem.delay(), problem.is_periodic()), (0.0, false));
        assert_eq!(problem.contacts(0).collect::<Vec<_>>(), [(1, 0.5)]);
        assert_eq!(problem.contacts(2).count(), 0);

        // The paper's Δ^e for λ = 3, μ = 1 and v = 4, and for the better fixed label.
        let (person, plans) =
            (problem.people()[0], [Schedule::new(4.0, 4.0)?, Schedule::new(0.0, 0.0)?]);
        assert!((problem.error(&person, &plans[0]).unwrap() - 10.5 / 32.0).abs() < 1e-15);
        assert_eq!(problem.error(&person, &plans[1]), Some(0.25));
        assert_eq!(problem.spend(&person, &plans[0]), Some(4.0));
        Ok(Plan::from_iter(plans).with_note("only the first"))
    }
}

#[test]
fn a_users_policy_sees_the_problem_and_has_its_labels_settled() {
    let text = "
        population = { size = 2, infection_rate = 3, recovery_rate = 1 }
        contacts.rate = 0.5
        tests.false_negative = 0.25
        policy = { objective = 'delta_e', budget = 4 }
        simulation.horizon = 10
    ";
    let points = epilag::run_with(&Scenario::parse("pair", text).unwrap(), &Inquisitive).unwrap();
    assert_eq!(points[0].schedules()[1].fixed_label(), Some(epilag::Label::Infected));
    assert!(points[0].notes().any(|note| note == "only the first"));
    assert_eq!(points[0].lower_bound(), None);
}
