use super::testing::*;
use super::trial::Trials;
use super::*;
use crate::Result;
use crate::model::{BudgetCounts, Contacts, Graph, Label, Objective, Person, Schedule, Timing};
use std::sync::Arc;

#[test]
fn greedy_gives_the_papers_plans() {
    use Objective::{DeltaE, DeltaS};
    for (objective, budget, noise, value, tested) in [
        (DeltaE, 20.0, 0.1, 0.218290474145, 10),
        (DeltaE, 20.0, 0.2, 0.269236180186, 8),
        (DeltaE, 20.0, 0.4, 0.350199558116, 4),
        (DeltaE, 4.0, 0.0, 0.285080841238, 7),
        (DeltaS, 4.0, 0.0, 0.309359652049, 8),
    ] {
        let mut problem = problem(&ten_people(), objective, budget);
        problem.model.tests.false_positive = noise;
        problem.model.tests.false_negative = noise;

        let solution = solved(&problem, PolicyKind::Greedy);
        assert!((score(&problem, &solution.schedules).value - value).abs() < 1e-11);
        assert_eq!(count_screened(&solution.schedules), tested);
        assert!(solution.notes.is_empty());
    }
}

#[test]
fn greedy_in_batches_stops_where_one_at_a_time_would() {
    // A tested person's Δ^e is 0.48/(1 + v), which beats 0.4 from v = 0.2: for 5000 people.
    let problem = problem(&vec![person(0.6, 0.4); 20_000], Objective::DeltaE, 1000.1);
    let plan = greedy::plan(&problem.to_general(), &()).unwrap();
    assert_eq!(count_screened(&plan.schedules), 5000);
}

#[test]
fn alternating_comes_near_the_optimum_and_drops_the_papers_three() {
    let problem = problem(&ten_people(), Objective::Delta, 16.0);
    let policy = Builtin { starts: 30, ..builtin(PolicyKind::Alternating) };
    let solution = solve(&problem.to_general(), &policy, &()).unwrap();

    let Score { value, spend } = score(&problem, &solution.schedules);
    assert!((value / 0.113628806265 - 1.0).abs() < 1e-6 && (spend - 16.0).abs() < 1e-12);
    let labels: Vec<_> = solution.schedules.iter().map(Schedule::fixed_label).collect();
    assert_eq!(
        labels[..4],
        [Some(Label::Infected), Some(Label::Infected), Some(Label::Infected), None]
    );
}

#[test]
fn the_papers_methods_spend_a_budget_of_tests_and_say_what_they_ignore() {
    for (kind, objective) in
        [(PolicyKind::Alternating, Objective::Delta), (PolicyKind::Greedy, Objective::DeltaS)]
    {
        let mut problem = problem(&ten_people(), objective, 8.0);
        problem.goal.budget_counts = BudgetCounts::Tests;
        problem.model.tests.timing = Timing::Periodic;
        problem.model.tests.false_negative = 0.2;

        let solution = solved(&problem, kind);
        assert!((score(&problem, &solution.schedules).spend - 8.0).abs() < 1e-11);
        assert!(solution.notes.concat().contains("ignores false results, periodic timing"));
    }
}

#[test]
fn the_papers_methods_allow_for_uptakes_that_differ() {
    let uptakes = [1.0, 0.3, 0.0, 0.9, 0.5].into_iter().cycle();
    let people = ten_people().into_iter().zip(uptakes);
    let people: Vec<_> = people.map(|(person, uptake)| Person { uptake, ..person }).collect();

    // With so large a budget, each method finds the best plan under a budget of rates.
    for (kind, objective, budget_counts) in [
        (PolicyKind::Alternating, Objective::Delta, BudgetCounts::Rates),
        (PolicyKind::Greedy, Objective::DeltaE, BudgetCounts::Rates),
        (PolicyKind::Greedy, Objective::DeltaS, BudgetCounts::Rates),
        (PolicyKind::Greedy, Objective::DeltaE, BudgetCounts::Tests),
    ] {
        let mut problem = problem(&people, objective, 200.0);
        problem.goal.budget_counts = budget_counts;

        let solution = solved(&problem, kind);
        let Score { value, spend } = score(&problem, &solution.schedules);
        assert!((spend / 200.0 - 1.0).abs() < 1e-11, "{kind:?} spent {spend}");
        assert!(
            value < solution.lower_bound.unwrap() * (1.0 + 1e-6),
            "{kind:?} under {objective:?}"
        );
        assert_eq!(count_screened(&solution.schedules), 8);
    }
}

/// Solves with the `fixed` policy, which gives three people the same schedule.
fn solve_three_fixed(problem: &TwoStateProblem, schedule: Schedule) -> Result<Solution> {
    let policy = Builtin { fixed: [schedule; 3].into(), ..builtin(PolicyKind::Fixed) };
    solve(&problem.to_general(), &policy, &())
}

#[test]
fn only_a_plan_within_the_rules_has_a_bound() {
    let bound = |objective, budget, schedule| {
        let mut problem = problem(&[person(0.5, 0.5); 3], objective, 0.0);
        problem.goal.budget = budget;
        solve_three_fixed(&problem, schedule).unwrap().lower_bound
    };
    let one_rate = Schedule::rates(0.1, 0.1);
    let two_rates = Schedule::rates(0.15, 0.05);

    // Each of the three is best tested at s = c = 0.1, where Δ = 0.25/1.1.
    let within = bound(Objective::Delta, Some(0.6), two_rates).unwrap();
    assert!((within - 0.25 / 1.1).abs() < 1e-9);
    assert!(bound(Objective::DeltaE, Some(0.3), one_rate).is_some());
    assert_eq!(bound(Objective::Delta, Some(0.599), two_rates), None);
    assert_eq!(bound(Objective::DeltaE, Some(9.0), two_rates), None);
    assert_eq!(bound(Objective::Delta, None, two_rates), None);
}

#[test]
fn a_plan_of_the_wrong_length_is_refused() {
    let problem = problem(&ten_people(), Objective::Delta, 1.0);
    let error = solve_three_fixed(&problem, Schedule::rates(1.0, 1.0)).unwrap_err();
    assert!(error.to_string().contains("3 schedules for 10 people"));
}

#[test]
fn a_search_that_is_cancelled_part_way_stops_with_the_error() {
    let two_rates = problem(&ten_people(), Objective::Delta, 16.0);
    let one_rate = problem(&ten_people(), Objective::DeltaE, 4.0);
    let mut network = problem(&ten_people()[7..], Objective::Delta, 6.0);
    network.model.contacts = Some(Contacts { rate: 1.0, graph: Arc::new(Graph::cliques(3, 3)) });

    for (problem, kind) in [
        (&two_rates, PolicyKind::Optimal),
        (&two_rates, PolicyKind::Alternating),
        (&one_rate, PolicyKind::Greedy),
        // The search here is for the bound.
        (&two_rates, PolicyKind::Uniform),
        (&network, PolicyKind::Optimal),
    ] {
        let solve_under =
            |monitor: &CancelAfter| solve(&problem.to_general(), &builtin(kind), monitor);
        let never = CancelAfter::new(usize::MAX);
        solve_under(&never).unwrap();
        let checks = never.checks();
        assert!(checks >= 4, "{kind:?} asked only {checks} times");

        for allowed in [1, checks / 4, checks / 2, checks - 1] {
            let monitor = CancelAfter::new(allowed);
            assert_cancelled(solve_under(&monitor));
            // Each search that runs beside the one that noticed may ask once more.
            assert!(monitor.checks() <= allowed + 30, "{kind:?} went on after {allowed} checks");
        }
    }
}

#[test]
fn a_trial_that_is_cancelled_part_way_stops_with_the_error() {
    let problem = problem(&ten_people(), Objective::Delta, 16.0).to_general();
    let plan = vec![Schedule::rates(0.8, 0.8); 10];
    let monitor = CancelAfter::new(3);
    let trials = Trials::new(&problem, &plan, &monitor);

    // This round has about 10^10 events, so it must not run to its end.
    assert_cancelled(trials.run(&plan, 8));
}
