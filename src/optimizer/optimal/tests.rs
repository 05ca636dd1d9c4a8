use super::*;
use crate::model::{Objective, Person, Spell, Spells, Timing};
use crate::optimizer::PolicyKind;
use crate::optimizer::testing::*;
use proptest::prelude::*;

fn tested(solution: &Solution) -> usize {
    solution.schedules.iter().filter(|schedule| schedule.screen_rate > 0.0).count()
}

/// The value of the best plan, which must keep to the budget and be proven to `gap`.
fn proven_value(problem: &TwoStateProblem, gap: f64) -> f64 {
    let solution = independent(problem);
    let ((value, spend), bound) =
        (score(problem, &solution.schedules), solution.lower_bound.unwrap());
    assert!(spend <= problem.budget().unwrap() * (1.0 + 1e-12), "spent {spend}");
    assert!(bound <= value && bound >= value * (1.0 - gap), "bound {bound}, value {value}");
    assert_eq!(solution.standing, Standing::GapClosed);
    let mut rates = solution.schedules.iter().flat_map(|s| [s.screen_rate, s.retest_rate]);
    assert!(rates.all(|rate| (0.0..=1e12).contains(&rate)));
    value
}

/// Holds the first person's best plan against a grid, at these shares of their entry price.
fn matches_a_grid(problem: &TwoStateProblem, shares: &[f64]) {
    let (setting, person) = (Setting::nearest(problem), problem.people()[0]);
    let curve = Curve::new(&setting, person);
    let mut class = Class::new(&setting, f64::INFINITY, curve, 0..1);
    let entry_price =
        class.as_ref().map_or(1e-6 * curve.untested / curve.forgetting(), Class::entry_price);
    for share in shares {
        let price = share * entry_price;
        let found = class.as_mut().filter(|_| *share < 1.0).map_or(curve.untested, |class| {
            class.reprice(&setting, price, 0.0);
            class::Band::whole(class, f64::INFINITY).best(class, price).cost(price)
        });
        let grid = least_cost(problem, &person, price);
        assert!(found <= grid * (1.0 + setting.margin()), "at {share}: {found} > {grid}");
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn no_plan_of_a_dynamic_programme_or_another_policy_is_better(problem in any_problem(4)) {
        let value = proven_value(&problem, 1e-7);
        let programme = dynamic_programme(&problem);
        prop_assert!(value <= programme * (1.0 + 1e-7), "{value} > {programme}");
        let bound = independent(&problem).lower_bound.unwrap();
        prop_assert!(bound <= programme, "{bound} > {programme}");

        let paper = if problem.goal.objective == Objective::Delta { PolicyKind::Alternating } else { PolicyKind::Greedy };
        for kind in [paper, PolicyKind::Uniform, PolicyKind::None] {
            let other = solved(&problem, kind);
            let (theirs, spend) = score(&problem, &other.schedules);
            prop_assert!(spend <= problem.budget().unwrap() * (1.0 + 1e-12), "{kind:?} spent {spend}");
            prop_assert!(bound <= theirs && value <= theirs * (1.0 + 1e-7), "{kind:?}: {theirs} < {value}");
            prop_assert_eq!(other.lower_bound, Some(bound));
        }
    }

    #[test]
    fn one_persons_best_plan_at_a_price_matches_a_dense_grid(problem in any_problem(1), depth in 0.0..1.0_f64) {
        matches_a_grid(&problem, &[1.001, 1.0 - depth * depth, 1e-6_f64.powf(depth)]);
    }

    /// A small move of budget is the likeliest way to a plan below the bound.
    #[test]
    fn no_plan_near_the_best_is_below_the_bound(
        problem in any_problem(4),
        nudges in prop::collection::vec(-1.0..1.0_f64, 64),
    ) {
        let solution = independent(&problem);
        let two_rates = usize::from(problem.goal.objective == Objective::Delta);
        for size in [1e-1, 1e-3, 1e-5, -1e-1, -1e-3, -1e-5] {
            let at = |factor: f64| -> Vec<_> {
                let nudged = solution.schedules.iter().zip(nudges.chunks(2)).map(|(schedule, by)| Schedule {
                    screen_rate: schedule.screen_rate * factor * (1.0 + size * by[0]),
                    retest_rate: schedule.retest_rate * factor * (1.0 + size * by[two_rates]),
                    ..*schedule
                });
                nudged.collect()
            };
            let (mut low, mut high) = (0.5, 2.0);
            for _ in 0..40 {
                let middle = (low + high) / 2.0;
                *(if score(&problem, &at(middle)).1 <= problem.budget().unwrap() { &mut low } else { &mut high }) = middle;
            }
            prop_assert!(solution.lower_bound.unwrap() <= score(&problem, &at(low)).0);
        }
    }
}

#[test]
fn one_person_can_be_best_where_the_error_is_concave() {
    let value = proven_value(&problem(&[(0.9212, 0.251)], Objective::Delta, 1.0), 1e-9);
    assert!((value - 0.10399).abs() < 5e-6, "{value}");
}

#[test]
fn both_valleys_of_a_lognormal_spell_are_found() {
    let mut problem = problem(&[(4.4933e-4, 0.59696)], Objective::Delta, 1.0);
    (problem.goal.theta, problem.goal.budget_counts) = (0.999912, BudgetCounts::Tests);
    problem.model.spells.healthy = Spell::LogNormal { sigma: 0.978 };
    matches_a_grid(&problem, &[1.001, 0.95, 0.8, 0.6, 0.95]);
}

#[test]
fn alike_people_get_the_best_head_count() {
    // With k of n tested, each at rate C/k, Δ^e is the paper's formula for them and 0.4 for the rest.
    for (people, budget) in [(30, 3.0), (1000, 7.0), (100_000, 11.0), (100_000, 9000.0)] {
        let value = |k: usize| {
            let each = 2.0 * 0.6 * 0.4 / (1.0 + budget / k as f64);
            (k as f64 * each + (people - k) as f64 * 0.4) / people as f64
        };
        let best = (1..=people).map(value).fold(f64::INFINITY, f64::min);
        let found =
            proven_value(&problem(&vec![(0.6, 0.4); people], Objective::DeltaE, budget), 2e-9);
        assert!((found / best - 1.0).abs() < 2e-9, "{found} against {best}");
    }
}

#[test]
fn nearly_alike_people_do_not_blow_up_the_search() {
    for (objective, apart) in [Objective::Delta, Objective::DeltaS]
        .into_iter()
        .flat_map(|o| [1e-12, 1e-7, 1e-4].map(|a| (o, a)))
    {
        let people: Vec<_> = (0..60).map(|i| (0.9 * (1.0 + apart * f64::from(i)), 0.3)).collect();
        for budget in [1.0, 3.1, 7.7, 20.0, 45.0] {
            proven_value(&problem(&people, objective, budget), 1e-7);
        }
    }
}

#[test]
fn a_capped_search_returns_its_plan_and_the_true_gap() {
    let problem = problem(&[(0.9, 0.3); 4], Objective::Delta, 5.0);
    let capped = within(&problem, Caps { polish: 0, total: 0 });
    let ((value, spend), best) = (score(&problem, &capped.schedules), proven_value(&problem, 2e-9));
    assert_eq!(capped.standing, Standing::BestFound);
    assert!(capped.notes[0].contains("cap on work"));
    assert!(capped.lower_bound.unwrap() < best * (1.0 - 1e-6) && best <= value && spend <= 5.0);
}

#[test]
fn the_gain_from_one_more_is_what_that_budget_gets() {
    let sorted: Vec<_> = (0..20_000).map(|i| (0.2 + f64::from(i) * 1e-4, 0.7)).collect();
    for (people, budget) in [(ten_people(), 0.0), (ten_people(), 16.0), (sorted, 30_000.0)] {
        let [now, later] = [budget, budget + 1.0].map(|c| problem(&people, Objective::Delta, c));
        let gain = proven_value(&now, 1e-7) - proven_value(&later, 1e-7);
        let said = independent(&now).gain_from_one_more.unwrap();
        assert!((said / gain - 1.0).abs() < 1e-3, "{said} against {gain}");
    }
}

#[test]
fn the_plan_does_not_depend_on_the_time_unit() {
    let value = |unit: f64| {
        let people: Vec<_> = ten_people().iter().map(|(a, b)| (a * unit, b * unit)).collect();
        let mut problem = problem(&people, Objective::Delta, 8.0 * unit);
        (problem.goal.budget_counts, problem.model.tests.timing) =
            (BudgetCounts::Tests, Timing::Periodic);
        proven_value(&problem, 2e-8)
    };
    for unit in [1e-9, 1e9] {
        assert!((value(unit) / value(1.0) - 1.0).abs() < 2e-9);
    }
}

#[test]
fn the_model_is_changed_only_where_theory_has_no_value() {
    let gamma = Spells { healthy: Spell::Exponential, infected: Spell::Gamma { shape: 4.0 } };
    for (&objective, case) in Objective::ALL.iter().flat_map(|o| (0..8).map(move |case| (o, case)))
    {
        let mut problem = problem(&ten_people(), objective, 16.0);
        problem.model.spells = [Spells::default(), gamma][case & 1];
        problem.model.tests.timing = Timing::ALL[case >> 1 & 1];
        problem.model.tests.delay = [0.0, 0.1][case >> 2];
        let solution = independent(&problem);
        let (value, spend) = score(&problem, &solution.schedules);
        assert!(tested(&solution) > 0 && (spend - 16.0).abs() < 1e-11);
        assert_eq!(solution.lower_bound.is_some(), value.is_finite(), "{problem:?}");
        assert_eq!(solution.standing == Standing::GapClosed, value.is_finite());
        assert_eq!(
            solution.notes.iter().any(|note| note.contains("no formula gives")),
            value.is_nan()
        );
    }
}

#[test]
fn a_plan_without_tests_says_why_and_the_advice_works() {
    let note = |problem: &TwoStateProblem| {
        let solution = independent(problem);
        assert_eq!(tested(&solution), 0);
        solution.notes.concat()
    };
    assert!(note(&problem(&ten_people(), Objective::Delta, 0.0)).contains("budget is 0"));
    assert!(note(&problem(&[(0.0, 1.0)], Objective::Delta, 1.0)).contains("changes state"));

    // Tests first pay at s + c = ((1 − θ)μ − θλ)/θ = 0.199, and the labels tie at θ = 0.995.
    let mut rare = problem(&[(0.001, 0.2)], Objective::Delta, 0.1);
    let said = note(&rare);
    assert!(said.contains("above about 0.2.") && said.contains("policy.theta = 0.9950"), "{said}");
    assert_eq!(tested(&independent(&problem(&[(0.001, 0.2)], Objective::Delta, 0.2))), 1);
    rare.goal.theta = 0.995;
    assert_eq!(tested(&independent(&rare)), 1);
    rare.goal.theta = 1.0;
    assert!(note(&rare).contains("θ = 1 "));

    let mut noisy = problem(&[(0.1, 1.0)], Objective::DeltaE, 1e6);
    noisy.model.tests.false_positive = 0.2;
    assert!(note(&noisy).contains("too noisy"));
    (noisy.model.tests.false_positive, noisy.model.tests.delay) = (0.0, 5.0);
    assert!(note(&noisy).contains("too late"));
}

proptest! {
    #![proptest_config(config(150))]

    /// A `ratio` among many people makes rates of any size down to the least float.
    #[test]
    fn no_rate_is_too_small_to_plan_for(
        problem in any_problem(3),
        powers in prop::collection::vec((0.0..307.0_f64, -30.0..30.0_f64, 0.0..307.0_f64), 1..4),
    ) {
        let mut problem = problem;
        let tiny = powers.iter().enumerate().map(|(index, &(power, apart, other))| {
            let other = if index == 1 { other } else { (power + apart).clamp(0.0, 307.0) };
            Person::new(10_f64.powf(-power), 10_f64.powf(-other)).unwrap()
        });
        problem.model.people = problem.people().iter().copied().chain(tiny).collect();
        let solution = independent(&problem);
        let (value, spend) = score(&problem, &solution.schedules);
        prop_assume!(value.is_finite() && value > 1e-25);
        prop_assert!(spend <= problem.budget().unwrap() * (1.0 + 1e-12));
        let bound = solution.lower_bound.unwrap();
        prop_assert!(bound <= value, "{bound} > {value}");
        let paper = if problem.goal.objective == Objective::Delta { PolicyKind::Alternating } else { PolicyKind::Greedy };
        for kind in [paper, PolicyKind::Uniform, PolicyKind::None] {
            let theirs = score(&problem, &solved(&problem, kind).schedules).0;
            prop_assert!(theirs.is_nan() || bound <= theirs, "{kind:?}: {theirs} < {bound}");
        }
    }

    #[test]
    fn a_least_retest_rate_is_kept_and_bounds_only_such_plans(
        problem in any_problem(3),
        power in -1.5..0.7_f64,
    ) {
        let mut problem = problem;
        problem.goal.min_retest_rate = 10_f64.powf(power);
        let solution = independent(&problem);
        prop_assert!(solution.schedules.iter().all(|schedule| problem.goal.allows(schedule)));
        let (value, spend) = score(&problem, &solution.schedules);
        prop_assert!(spend <= problem.budget().unwrap() * (1.0 + 1e-12));
        let (bound, programme) = (solution.lower_bound.unwrap(), dynamic_programme(&problem));
        prop_assert!(bound <= value && bound <= programme, "{bound}, {value}, {programme}");
        prop_assert!(value <= programme * (1.0 + 1e-4), "{value} > {programme}");
    }
}
