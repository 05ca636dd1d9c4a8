//! Problems for the optimizer's tests, and searches too plain to share a fault with it.

use super::{Builtin, PolicyKind, Solution, TwoStateProblem, solve};
use crate::model::*;
use crate::streams::Streams;
pub(super) use crate::streams::config;
use crate::theory;
use proptest::prelude::*;

/// The paper's model, with θ = 0.5 and a budget of rates.
pub(super) fn problem(rates: &[(f64, f64)], objective: Objective, budget: f64) -> TwoStateProblem {
    let people = rates.iter().map(|&(lambda, mu)| Person::new(lambda, mu).unwrap()).collect();
    let model =
        TwoState { people, spells: Spells::default(), contacts: None, tests: Tests::default() };
    let goal = Goal {
        objective,
        theta: 0.5,
        budget: Some(budget),
        budget_counts: BudgetCounts::Rates,
        min_retest_rate: 0.0,
        retests: true,
    };
    TwoStateProblem { model, goal, streams: Streams::new(1) }
}

pub(super) fn ten_people() -> Vec<(f64, f64)> {
    let shares = |total: f64, ratio: f64| {
        let sum: f64 = (1..=10).map(|i| ratio.powi(i)).sum();
        (1..=10).map(move |i| total * ratio.powi(i) / sum)
    };
    shares(6.0, 0.9).zip(shares(4.0, 1.1)).collect()
}

pub(super) fn solved(problem: &TwoStateProblem, kind: PolicyKind) -> Solution {
    solve(
        &problem.general(),
        &Builtin {
            fixed_label: None,
            kind,
            starts: 4,
            fixed: [].into(),
            rounds: Rounds { interval: 1.0, pattern: vec![1.0] },
        },
        &(),
    )
    .unwrap()
}

/// One person's error and spend.
pub(super) fn outcome(
    problem: &TwoStateProblem,
    person: &Person,
    schedule: &Schedule,
) -> (f64, f64) {
    let (spells, tests) = (&problem.model.spells, &problem.model.tests);
    let averages =
        theory::averages(person, schedule, spells, tests, theory::Ages::for_goal(&problem.goal));
    (problem.goal.value(&averages), problem.goal.spend(schedule, averages.tests))
}

/// A plan's value and spend.
pub(super) fn score(problem: &TwoStateProblem, schedules: &[Schedule]) -> (f64, f64) {
    let each = problem.people().iter().zip(schedules).map(|(p, s)| outcome(problem, p, s));
    let (error, spend) = each.fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
    (error / schedules.len() as f64, spend)
}

pub(super) fn untested_error(problem: &TwoStateProblem, person: &Person) -> f64 {
    let error = |&label| outcome(problem, person, &Schedule::untested(label)).0;
    Label::ALL
        .iter()
        .filter(|&&label| problem.goal.allows(&Schedule::untested(label)))
        .map(error)
        .fold(f64::INFINITY, f64::min)
}

/// Visits a square grid in (ln s, ln c), or its diagonal under an objective with one rate.
fn grid(
    problem: &TwoStateProblem,
    middle: [f64; 2],
    reach: f64,
    side: i32,
    mut visit: impl FnMut([f64; 2], Schedule),
) {
    let two_rates = problem.goal.objective == Objective::Delta;
    let side = if two_rates { side } else { 4 * side };
    for (i, j) in (-side..=side).flat_map(|i| (-side..=side).map(move |j| (i, j))) {
        if two_rates || i == j {
            let at = [(0, i), (1, j)]
                .map(|(axis, k)| middle[axis] + reach * f64::from(k) / f64::from(side));
            let [s, c] = at.map(|log| log.exp().min(1e12));
            visit(at, Schedule::rates(s, c));
        }
    }
}

/// The least error + price·spend of one person, from a wide grid and ever finer ones round its best.
pub(super) fn least_cost(problem: &TwoStateProblem, person: &Person, price: f64) -> f64 {
    let mut best = (f64::INFINITY, [(person.infection_rate + person.recovery_rate).ln(); 2]);
    let finer = (0..14).map(|round| (0.5_f64.powi(round), 4));
    for (reach, side) in [(14.0, 35)].into_iter().chain(finer) {
        grid(problem, best.1, reach, side, |at, schedule| {
            let (error, spend) = outcome(problem, person, &schedule);
            if error + price * spend < best.0 {
                best = (error + price * spend, at);
            }
        });
    }
    best.0.min(untested_error(problem, person))
}

/// The value of the best plan that a dynamic programme finds, with the budget cut into equal steps.
pub(super) fn dynamic_programme(problem: &TwoStateProblem) -> f64 {
    const STEPS: usize = 240;
    let step = problem.budget().unwrap() / STEPS as f64;
    let mut least = vec![0.0; STEPS + 1];
    for person in problem.people() {
        let mut own = vec![untested_error(problem, person); STEPS + 1];
        let mut try_out = |schedule: Schedule| {
            if !problem.goal.allows(&schedule) {
                return;
            }
            let (error, spend) = outcome(problem, person, &schedule);
            if let Some(slot) = own.get_mut((spend / step - 1e-12).ceil().max(1.0) as usize) {
                *slot = slot.min(error);
            }
        };
        for spend in (1..=STEPS).map(|steps| steps as f64 * step).filter(|&spend| spend > 0.0) {
            try_out(Schedule::rates(spend, spend));
            if problem.goal.objective == Objective::Delta {
                for share in (1..24).map(|k| f64::from(k) / 24.0) {
                    try_out(Schedule::rates(spend * share, spend * (1.0 - share)));
                }
            }
        }
        if step > 0.0 {
            grid(problem, [(step * 40.0).ln(); 2], 5.0, 25, |_, schedule| try_out(schedule));
        }
        let best = |total: usize| {
            (0..=total).map(|k| least[total - k] + own[k]).fold(f64::INFINITY, f64::min)
        };
        least = (0..=STEPS).map(best).collect();
    }
    least[STEPS] / problem.people().len() as f64
}

fn decades(from: f64, to: f64) -> impl Strategy<Value = f64> + Clone {
    (from..to).prop_map(|power| 10_f64.powf(power))
}

/// Up to `most` kinds of people: ordinary, far apart, never changing, alike and nearly alike.
fn any_people(most: usize) -> impl Strategy<Value = Vec<(f64, f64)>> {
    let rate = prop_oneof![12 => decades(-0.7, 0.5), 2 => decades(-4.5, 4.5)];
    let kind = prop_oneof![
        20 => (rate.clone(), rate.clone()),
        2 => rate.clone().prop_map(|rate| (rate, rate)),
        1 => Just((10_f64.powf(-4.5), 10_f64.powf(4.5))),
        1 => rate.prop_map(|rate| if rate < 1.0 { (0.0, rate) } else { (rate, 0.0) }),
    ];
    let copies =
        (prop_oneof![3 => Just(1), 1 => 2..5], prop_oneof![Just(0.0), decades(-9.0, -2.0)]);
    prop::collection::vec((kind, copies), 1..=most).prop_map(|kinds| {
        let each = kinds.into_iter().flat_map(|((lambda, mu), (copies, apart))| {
            (0..copies).map(move |copy| (lambda * (1.0 + apart * f64::from(copy)), mu))
        });
        each.collect()
    })
}

/// Any problem whose objective has an exact value.
pub(super) fn any_problem(most: usize) -> impl Strategy<Value = TwoStateProblem> {
    let objective = prop_oneof![3 => Just(Objective::Delta), 1 => Just(Objective::DeltaE), 1 => Just(Objective::DeltaS)];
    let theta = prop_oneof![4 => Just(0.5), 10 => 0.02..0.98, 1 => Just(0.0), 1 => Just(1.0), 1 => decades(-6.0, -1.0).prop_map(|x| 1.0 - x)];
    let budget =
        prop_oneof![14 => decades(-1.0, 2.0), 1 => Just(0.0), 1 => Just(1e-6), 1 => Just(1e6)];
    let counts = prop::sample::select(BudgetCounts::ALL);
    let error = prop_oneof![Just(0.0), 0.0..0.45, decades(-4.0, -1.0)];
    let errors = prop_oneof![1 => Just((0.0, 0.0)), 2 => (error.clone(), error)];
    let timing = prop::sample::select(Timing::ALL);
    let spell = prop_oneof![
        8 => Just(Spell::Exponential),
        8 => Just(Spell::Fixed),
        16 => decades(-0.5, 1.5).prop_map(|shape| Spell::Gamma { shape }),
        1 => (0.6..4.0).prop_map(|shape| Spell::Weibull { shape }),
        1 => (0.2..1.2).prop_map(|sigma| Spell::LogNormal { sigma }),
    ];
    let spells = prop::option::weighted(0.4, (spell.clone(), spell));
    let delay = prop::option::weighted(0.4, decades(-2.0, 0.3));
    ((any_people(most), objective, theta, budget, counts), (errors, timing, spells, delay))
        .prop_map(
            |(
                (people, objective, theta, budget, budget_counts),
                ((p, q), timing, spells, delay),
            )| {
                let mut problem = problem(&people, objective, budget);
                problem.goal = Goal { theta, budget_counts, ..problem.goal };
                problem.model.tests =
                    Tests { false_positive: p, false_negative: q, timing, delay: 0.0 };
                match (spells, timing, objective) {
                    (Some((healthy, infected)), Timing::Poisson, _) => {
                        problem.model.spells = Spells { healthy, infected }
                    }
                    (_, _, Objective::DeltaE) => problem.model.tests.delay = delay.unwrap_or(0.0),
                    _ => {}
                }
                problem
            },
        )
}
