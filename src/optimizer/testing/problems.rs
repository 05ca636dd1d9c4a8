//! Small problems, and a short way to solve them.

use crate::Scenario;
use crate::model::{BudgetCounts, Goal, Objective, Person, Rounds, Spells, Tests, TwoState};
use crate::optimizer::{Builtin, PolicyKind, Problem, Solution, TwoStateProblem, solve};
use crate::streams::Streams;

pub(in crate::optimizer) fn person(infection_rate: f64, recovery_rate: f64) -> Person {
    Person::new(infection_rate, recovery_rate).unwrap()
}

/// With θ = 0.5 and a budget of rates.
pub(in crate::optimizer) fn goal(objective: Objective, budget: f64) -> Goal {
    Goal {
        objective,
        theta: 0.5,
        budget: Some(budget),
        budget_counts: BudgetCounts::Rates,
        min_retest_rate: 0.0,
        retests: true,
    }
}

/// The paper's model, with a [`goal`].
pub(in crate::optimizer) fn problem(
    people: &[Person],
    objective: Objective,
    budget: f64,
) -> TwoStateProblem {
    let model = TwoState {
        people: people.into(),
        spells: Spells::default(),
        contacts: None,
        tests: Tests::default(),
    };
    TwoStateProblem { model, goal: goal(objective, budget), streams: Streams::new(1) }
}

/// The problem of a scenario.
pub(in crate::optimizer) fn parsed(text: &str) -> Problem {
    Scenario::parse("test", text).unwrap().point(0).problem()
}

/// The people of the paper's examples.
pub(in crate::optimizer) fn ten_people() -> Vec<Person> {
    let geometric = |total: f64, ratio: f64| {
        let sum: f64 = (1..=10).map(|i| ratio.powi(i)).sum();
        (1..=10).map(move |i| total * ratio.powi(i) / sum)
    };
    geometric(6.0, 0.9).zip(geometric(4.0, 1.1)).map(|(lambda, mu)| person(lambda, mu)).collect()
}

pub(in crate::optimizer) fn builtin(kind: PolicyKind) -> Builtin {
    Builtin {
        kind,
        starts: 4,
        fixed: [].into(),
        fixed_label: None,
        rounds: Rounds { interval: 1.0, origin: 0.0, pattern: vec![1.0] },
        rules: [].into(),
        labelling: None,
        learning: None,
        min_gap: 0.0,
    }
}

pub(in crate::optimizer) fn solved(problem: &TwoStateProblem, kind: PolicyKind) -> Solution {
    solve(&problem.to_general(), &builtin(kind), &()).unwrap()
}
