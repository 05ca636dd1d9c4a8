//! Random problems for property tests.

use super::problems::{person, problem};
use crate::model::{BudgetCounts, Goal, Objective, Person, Spell, Spells, Tests, Timing};
use crate::optimizer::TwoStateProblem;
use proptest::prelude::*;

/// Any problem whose objective has an exact value, with up to `most_kinds` of people.
pub(in crate::optimizer) fn any_problem(
    most_kinds: usize,
) -> impl Strategy<Value = TwoStateProblem> {
    let spells = prop::option::weighted(0.4, any_spells());
    let delay = prop::option::weighted(0.4, log_uniform(-2.0, 0.3));

    let parts = (any_paper_problem(most_kinds), any_instant_tests(), spells, delay);
    parts.prop_map(|(mut problem, tests, spells, delay)| {
        problem.model.tests = tests;
        // Other spells have exact values under Poisson tests, and a delay has them under Δ^e.
        if let Some(spells) = spells
            && tests.timing == Timing::Poisson
        {
            problem.model.spells = spells;
        } else if problem.goal.objective == Objective::DeltaE {
            problem.model.tests.delay = delay.unwrap_or(0.0);
        }
        problem
    })
}

/// [`any_problem`] with refusals. People come in pairs of the same uptake, so some stay alike.
pub(in crate::optimizer) fn any_problem_with_refusals(
    most_kinds: usize,
) -> impl Strategy<Value = TwoStateProblem> {
    let uptake =
        prop_oneof![6 => 0.1..1.0, 2 => Just(1.0), 1 => Just(0.0), 1 => log_uniform(-4.0, -1.0)];
    let uptakes = prop::collection::vec(uptake, 2 * most_kinds);
    (any_problem(most_kinds), uptakes).prop_map(|(mut problem, uptakes)| {
        let people = problem.people().iter().enumerate();
        let with_uptake = |(index, &person)| Person { uptake: uptakes[index / 2], ..person };
        problem.model.people = people.map(with_uptake).collect();
        problem
    })
}

/// From 10^`from` to 10^`to`.
fn log_uniform(from: f64, to: f64) -> impl Strategy<Value = f64> + Clone {
    (from..to).prop_map(|power| 10_f64.powf(power))
}

/// Any people and goal, with exponential spells and perfect tests.
fn any_paper_problem(most_kinds: usize) -> impl Strategy<Value = TwoStateProblem> {
    let objective = prop_oneof![
        3 => Just(Objective::Delta),
        1 => Just(Objective::DeltaE),
        1 => Just(Objective::DeltaS),
    ];
    let theta = prop_oneof![
        4 => Just(0.5),
        10 => 0.02..0.98,
        1 => Just(0.0),
        1 => Just(1.0),
        1 => log_uniform(-6.0, -1.0).prop_map(|rest| 1.0 - rest),
    ];
    let budget =
        prop_oneof![14 => log_uniform(-1.0, 2.0), 1 => Just(0.0), 1 => Just(1e-6), 1 => Just(1e6)];
    let budget_counts = prop::sample::select(BudgetCounts::ALL);

    let parts = (any_people(most_kinds), objective, theta, budget, budget_counts);
    parts.prop_map(|(people, objective, theta, budget, budget_counts)| {
        let mut problem = problem(&people, objective, budget);
        problem.goal = Goal { theta, budget_counts, ..problem.goal };
        problem
    })
}

/// People who are ordinary, far apart, never changing, alike and nearly alike.
fn any_people(most_kinds: usize) -> impl Strategy<Value = Vec<Person>> {
    let rate = prop_oneof![12 => log_uniform(-0.7, 0.5), 2 => log_uniform(-4.5, 4.5)];
    let never_changing = |rate| if rate < 1.0 { person(0.0, rate) } else { person(rate, 0.0) };
    let kind = prop_oneof![
        20 => (rate.clone(), rate.clone()).prop_map(|(lambda, mu)| person(lambda, mu)),
        2 => rate.clone().prop_map(|rate| person(rate, rate)),
        1 => Just(person(10_f64.powf(-4.5), 10_f64.powf(4.5))),
        1 => rate.prop_map(never_changing),
    ];
    let copies = prop_oneof![3 => Just(1), 1 => 2..5];
    let apart = prop_oneof![Just(0.0), log_uniform(-9.0, -2.0)];

    prop::collection::vec((kind, copies, apart), 1..=most_kinds).prop_map(|kinds| {
        let mut people = Vec::new();
        for (kind, copies, apart) in kinds {
            for copy in 0..copies {
                let infection_rate = kind.infection_rate * (1.0 + apart * f64::from(copy));
                people.push(person(infection_rate, kind.recovery_rate));
            }
        }
        people
    })
}

fn any_instant_tests() -> impl Strategy<Value = Tests> {
    let error = prop_oneof![Just(0.0), 0.0..0.45, log_uniform(-4.0, -1.0)];
    let errors = prop_oneof![1 => Just((0.0, 0.0)), 2 => (error.clone(), error)];
    let timing = prop::sample::select(Timing::ALL);

    (errors, timing).prop_map(|((false_positive, false_negative), timing)| Tests {
        false_positive,
        false_negative,
        timing,
        delay: 0.0,
    })
}

fn any_spells() -> impl Strategy<Value = Spells> {
    let spell = prop_oneof![
        8 => Just(Spell::Exponential),
        8 => Just(Spell::Fixed),
        16 => log_uniform(-0.5, 1.5).prop_map(|shape| Spell::Gamma { shape }),
        1 => (0.6..4.0).prop_map(|shape| Spell::Weibull { shape }),
        1 => (0.2..1.2).prop_map(|sigma| Spell::LogNormal { sigma }),
    ];
    (spell.clone(), spell).prop_map(|(healthy, infected)| Spells { healthy, infected })
}
