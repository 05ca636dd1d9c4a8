use super::band::Band;
use super::branch_and_bound::WorkLimits;
use super::class::Class;
use super::curve::Curve;
use super::planning_model::PlanningModel;
use super::solve::{solve, solve_within};
use crate::model::{BudgetCounts, Objective, Person, Schedule, Spell, Spells, Timing};
use crate::optimizer::rates::{PerRate, Rates};
use crate::optimizer::testing::*;
use crate::optimizer::{PlanStatus, PolicyKind, Solution, TwoStateProblem};
use proptest::prelude::*;

fn optimum(problem: &TwoStateProblem) -> Solution {
    solve(problem, &()).unwrap()
}

fn is_within_budget(problem: &TwoStateProblem, spend: f64) -> bool {
    spend <= problem.goal.budget.unwrap() * (1.0 + 1e-12)
}

/// The paper's method for the problem's objective, and the two simplest policies.
fn other_policies(problem: &TwoStateProblem) -> Vec<PolicyKind> {
    let papers = match problem.goal.objective {
        Objective::Delta => PolicyKind::Alternating,
        _ => PolicyKind::Greedy,
    };
    vec![papers, PolicyKind::Uniform, PolicyKind::None]
}

/// The value of the best plan, which must keep to the budget and be proven to `gap`.
fn proven_value(problem: &TwoStateProblem, gap: f64) -> f64 {
    let solution = optimum(problem);
    let Score { value, spend } = score(problem, &solution.schedules);
    let bound = solution.lower_bound.unwrap();

    assert!(is_within_budget(problem, spend), "spent {spend}");
    assert!(bound <= value && bound >= value * (1.0 - gap), "bound {bound}, value {value}");
    assert_eq!(solution.status, PlanStatus::GapClosed);
    let mut rates = solution.schedules.iter().flat_map(|schedule| Rates::of(schedule).values());
    assert!(rates.all(|rate| (0.0..=1e12).contains(&rate)));
    value
}

/// Holds the best plan and its bound against a dynamic programme and the other policies.
fn assert_unbeaten(problem: &TwoStateProblem) {
    let value = proven_value(problem, 1e-7);
    let programme = dynamic_programme(problem);
    assert!(value <= programme * (1.0 + 1e-7), "{value} > {programme}");
    let bound = optimum(problem).lower_bound.unwrap();
    assert!(bound <= programme, "{bound} > {programme}");

    for kind in other_policies(problem) {
        let other = solved(problem, kind);
        let Score { value: theirs, spend } = score(problem, &other.schedules);
        assert!(is_within_budget(problem, spend), "{kind:?} spent {spend}");
        assert!(bound <= theirs, "{kind:?}: {theirs} < {bound}");
        assert!(value <= theirs * (1.0 + 1e-7), "{kind:?}: {theirs} < {value}");
        assert_eq!(other.lower_bound, Some(bound));
    }
}

/// Holds the first person's best allocation against a grid, at these shares of their reservation
/// price.
fn matches_a_grid(problem: &TwoStateProblem, shares: &[f64]) {
    let model = PlanningModel::nearest(problem);
    let person = problem.people()[0];
    let curve = Curve::new(&model, person);
    let mut class = Class::new(&model, f64::INFINITY, curve, 0..1);
    let reservation_price = match &class {
        Some(class) => class.reservation_price(),
        None => 1e-6 * curve.untested_error / curve.relaxation_rate(),
    };

    for &share in shares {
        let price = share * reservation_price;
        let found = match &mut class {
            Some(class) if share < 1.0 => {
                class.reprice(&model, price, 0.0);
                Band::whole(class, f64::INFINITY).cheapest(class, price).cost(price)
            }
            _ => curve.untested_error,
        };
        let grid = least_cost(problem, &person, price);
        assert!(found <= grid * (1.0 + model.bound_margin()), "at {share}: {found} > {grid}");
    }
}

/// `plan` with each rate multiplied by 1 + `size`·nudge, and then scaled to the budget.
fn nudged(
    problem: &TwoStateProblem,
    plan: &[Schedule],
    nudges: &[f64],
    size: f64,
) -> Vec<Schedule> {
    let plan_at = |factor: f64| -> Vec<_> {
        let (pairs, _) = nudges.as_chunks();
        let schedules = plan.iter().zip(pairs).map(|(schedule, &[screen, retest])| {
            let factors = PerRate { screen, retest }.map(|nudge| 1.0 + size * nudge);
            Rates::of(schedule).times(factor).times_each(factors, &problem.goal).put_in(schedule)
        });
        schedules.collect()
    };

    let mut low = 0.5;
    let mut high = 2.0;
    for _ in 0..40 {
        let middle = (low + high) / 2.0;
        if score(problem, &plan_at(middle)).spend <= problem.goal.budget.unwrap() {
            low = middle;
        } else {
            high = middle;
        }
    }
    plan_at(low)
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn no_plan_of_a_dynamic_programme_or_another_policy_is_better(problem in any_problem(4)) {
        assert_unbeaten(&problem);
    }

    #[test]
    fn one_persons_best_plan_at_a_price_matches_a_dense_grid(
        problem in any_problem(1),
        depth in 0.0..1.0_f64,
    ) {
        matches_a_grid(&problem, &[1.001, 1.0 - depth * depth, 1e-6_f64.powf(depth)]);
    }

    /// A small move of budget is the likeliest way to a plan below the bound.
    #[test]
    fn no_plan_near_the_best_is_below_the_bound(
        problem in any_problem(4),
        nudges in prop::collection::vec(-1.0..1.0_f64, 64),
    ) {
        let solution = optimum(&problem);
        for size in [1e-1, 1e-3, 1e-5, -1e-1, -1e-3, -1e-5] {
            let near = nudged(&problem, &solution.schedules, &nudges, size);
            prop_assert!(solution.lower_bound.unwrap() <= score(&problem, &near).value);
        }
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn with_refusals_no_other_plan_is_better(problem in any_problem_with_refusals(4)) {
        assert_unbeaten(&problem);
    }

    #[test]
    fn with_refusals_one_persons_best_plan_matches_a_dense_grid(
        problem in any_problem_with_refusals(1),
        depth in 0.0..1.0_f64,
    ) {
        matches_a_grid(&problem, &[1.001, 1.0 - depth * depth, 1e-6_f64.powf(depth)]);
    }
}

#[test]
fn one_person_can_be_best_where_the_error_is_concave() {
    let value = proven_value(&problem(&[person(0.9212, 0.251)], Objective::Delta, 1.0), 1e-9);
    assert!((value - 0.10399).abs() < 5e-6, "{value}");
}

#[test]
fn both_valleys_of_a_lognormal_spell_are_found() {
    let mut problem = problem(&[person(4.4933e-4, 0.59696)], Objective::Delta, 1.0);
    problem.goal.theta = 0.999912;
    problem.goal.budget_counts = BudgetCounts::Tests;
    problem.model.spells.healthy = Spell::LogNormal { sigma: 0.978 };
    matches_a_grid(&problem, &[1.001, 0.95, 0.8, 0.6, 0.95]);
}

#[test]
fn alike_people_get_the_best_head_count() {
    for (people, budget) in [(30, 3.0), (1000, 7.0), (100_000, 11.0), (100_000, 9000.0)] {
        // Those tested share the budget and follow the paper's formula. The rest have Δ^e = 0.4.
        let value_with = |tested: usize| {
            let each = 2.0 * 0.6 * 0.4 / (1.0 + budget / tested as f64);
            (tested as f64 * each + (people - tested) as f64 * 0.4) / people as f64
        };
        let best = (1..=people).map(value_with).fold(f64::INFINITY, f64::min);

        let problem = problem(&vec![person(0.6, 0.4); people], Objective::DeltaE, budget);
        let found = proven_value(&problem, 2e-9);
        assert!((found / best - 1.0).abs() < 2e-9, "{found} against {best}");
    }
}

#[test]
fn nearly_alike_people_do_not_blow_up_the_search() {
    for objective in [Objective::Delta, Objective::DeltaS] {
        for apart in [1e-12, 1e-7, 1e-4] {
            let people: Vec<_> =
                (0..60).map(|index| person(0.9 * (1.0 + apart * f64::from(index)), 0.3)).collect();
            for budget in [1.0, 3.1, 7.7, 20.0, 45.0] {
                proven_value(&problem(&people, objective, budget), 1e-7);
            }
        }
    }
}

#[test]
fn a_capped_search_returns_its_plan_and_the_true_gap() {
    let problem = problem(&[person(0.9, 0.3); 4], Objective::Delta, 5.0);
    let capped = solve_within(&problem, WorkLimits { polish: 0, total: 0 }, &()).unwrap();
    assert_eq!(capped.status, PlanStatus::BestFound);
    assert!(capped.notes[0].contains("cap on work"));

    let Score { value, spend } = score(&problem, &capped.schedules);
    let best = proven_value(&problem, 2e-9);
    assert!(capped.lower_bound.unwrap() < best * (1.0 - 1e-6) && best <= value && spend <= 5.0);
}

#[test]
fn the_gain_from_one_more_is_what_that_budget_gets() {
    let many = (0..20_000).map(|index| person(0.2 + f64::from(index) * 1e-4, 0.7)).collect();
    for (people, budget) in [(ten_people(), 0.0), (ten_people(), 16.0), (many, 30_000.0)] {
        let as_given = problem(&people, Objective::Delta, budget);
        let with_one_more = problem(&people, Objective::Delta, budget + 1.0);

        let gain = proven_value(&as_given, 1e-7) - proven_value(&with_one_more, 1e-7);
        let reported = optimum(&as_given).gain_from_one_more.unwrap();
        assert!((reported / gain - 1.0).abs() < 1e-3, "{reported} against {gain}");
    }
}

#[test]
fn the_plan_does_not_depend_on_the_time_unit() {
    let value = |unit: f64| {
        let in_unit = |own: &Person| person(own.infection_rate * unit, own.recovery_rate * unit);
        let people: Vec<_> = ten_people().iter().map(in_unit).collect();
        let mut problem = problem(&people, Objective::Delta, 8.0 * unit);
        problem.goal.budget_counts = BudgetCounts::Tests;
        problem.model.tests.timing = Timing::Periodic;
        proven_value(&problem, 2e-8)
    };
    for unit in [1e-9, 1e9] {
        assert!((value(unit) / value(1.0) - 1.0).abs() < 2e-9);
    }
}

/// The ten people under each objective, with and without gamma spells, periodic tests and a delay.
fn variants_of_ten_people() -> Vec<TwoStateProblem> {
    let gamma = Spells { healthy: Spell::Exponential, infected: Spell::Gamma { shape: 4.0 } };
    let mut problems = Vec::new();
    for &objective in Objective::ALL {
        for delay in [0.0, 0.1] {
            for &timing in Timing::ALL {
                for spells in [Spells::default(), gamma] {
                    let mut problem = problem(&ten_people(), objective, 16.0);
                    problem.model.spells = spells;
                    problem.model.tests.timing = timing;
                    problem.model.tests.delay = delay;
                    problems.push(problem);
                }
            }
        }
    }
    problems
}

#[test]
fn the_model_is_changed_only_where_theory_has_no_value() {
    for problem in variants_of_ten_people() {
        let solution = optimum(&problem);
        let Score { value, spend } = score(&problem, &solution.schedules);
        assert!(count_screened(&solution.schedules) > 0 && (spend - 16.0).abs() < 1e-11);

        assert_eq!(solution.lower_bound.is_some(), value.is_finite(), "{problem:?}");
        assert_eq!(solution.status == PlanStatus::GapClosed, value.is_finite());
        let says_so = solution.notes.iter().any(|note| note.contains("no formula gives"));
        assert_eq!(says_so, value.is_nan());
    }
}

#[test]
fn a_plan_without_tests_says_why_and_the_advice_works() {
    let tested = |problem: &TwoStateProblem| count_screened(&optimum(problem).schedules);
    let note = |problem: &TwoStateProblem| {
        assert_eq!(tested(problem), 0);
        optimum(problem).notes.concat()
    };
    assert!(note(&problem(&ten_people(), Objective::Delta, 0.0)).contains("budget is 0"));
    assert!(note(&problem(&[person(0.0, 1.0)], Objective::Delta, 1.0)).contains("changes state"));

    // Tests first pay at s + c = ((1 − θ)μ − θλ)/θ = 0.199, and the labels tie at θ = 0.995.
    let mut rare = problem(&[person(0.001, 0.2)], Objective::Delta, 0.1);
    let said = note(&rare);
    assert!(said.contains("above about 0.2.") && said.contains("policy.theta = 0.9950"), "{said}");
    assert_eq!(tested(&problem(rare.people(), Objective::Delta, 0.2)), 1);
    rare.goal.theta = 0.995;
    assert_eq!(tested(&rare), 1);
    rare.goal.theta = 1.0;
    assert!(note(&rare).contains("θ = 1 "));

    let mut poor_tests = problem(&[person(0.1, 1.0)], Objective::DeltaE, 1e6);
    poor_tests.model.tests.false_positive = 0.2;
    assert!(note(&poor_tests).contains("too noisy"));
    poor_tests.model.tests.false_positive = 0.0;
    poor_tests.model.tests.delay = 5.0;
    assert!(note(&poor_tests).contains("too late"));
}

/// A few people with rates down to the least float. Only the second's two rates are unrelated.
fn any_tiny_people() -> impl Strategy<Value = Vec<Person>> {
    let powers = (0.0..307.0_f64, -30.0..30.0_f64, 0.0..307.0_f64);
    prop::collection::vec(powers, 1..4).prop_map(|powers| {
        let people = powers.into_iter().enumerate().map(|(index, (power, apart, unrelated))| {
            let other = if index == 1 { unrelated } else { (power + apart).clamp(0.0, 307.0) };
            person(10_f64.powf(-power), 10_f64.powf(-other))
        });
        people.collect()
    })
}

proptest! {
    #![proptest_config(config(150))]

    /// A `ratio` among many people makes rates of any size down to the least float.
    #[test]
    fn no_rate_is_too_small_to_plan_for(mut problem in any_problem(3), tiny in any_tiny_people()) {
        problem.model.people = problem.people().iter().copied().chain(tiny).collect();
        let solution = optimum(&problem);
        let Score { value, spend } = score(&problem, &solution.schedules);
        prop_assume!(value.is_finite() && value > 1e-25);

        prop_assert!(is_within_budget(&problem, spend));
        let bound = solution.lower_bound.unwrap();
        prop_assert!(bound <= value, "{bound} > {value}");
        for kind in other_policies(&problem) {
            let theirs = score(&problem, &solved(&problem, kind).schedules).value;
            prop_assert!(theirs.is_nan() || bound <= theirs, "{kind:?}: {theirs} < {bound}");
        }
    }

    #[test]
    fn a_least_retest_rate_is_kept_and_bounds_only_such_plans(
        mut problem in any_problem(3),
        power in -1.5..0.7_f64,
    ) {
        problem.goal.min_retest_rate = 10_f64.powf(power);
        let solution = optimum(&problem);
        prop_assert!(solution.schedules.iter().all(|schedule| problem.goal.allows(schedule)));
        let Score { value, spend } = score(&problem, &solution.schedules);
        prop_assert!(is_within_budget(&problem, spend));

        let bound = solution.lower_bound.unwrap();
        let programme = dynamic_programme(&problem);
        prop_assert!(bound <= value && bound <= programme, "{bound}, {value}, {programme}");
        prop_assert!(value <= programme * (1.0 + 1e-4), "{value} > {programme}");
    }
}
