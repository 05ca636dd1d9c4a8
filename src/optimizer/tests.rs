use super::testing::*;
use super::*;
use crate::model::{BudgetCounts, Label, Objective, Schedule, Timing};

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
        (problem.model.tests.false_positive, problem.model.tests.false_negative) = (noise, noise);
        let solution = solved(&problem, PolicyKind::Greedy);
        assert!((score(&problem, &solution.schedules).0 - value).abs() < 1e-11);
        assert_eq!(solution.schedules.iter().filter(|s| s.screen_rate > 0.0).count(), tested);
        assert!(solution.notes.is_empty());
    }
}

#[test]
fn greedy_in_batches_stops_where_one_at_a_time_would() {
    // A tested person's Δ^e is 0.48/(1 + v), which beats 0.4 from v = 0.2: for 5000 people.
    let problem = problem(&vec![(0.6, 0.4); 20_000], Objective::DeltaE, 1000.1);
    let schedules = greedy::Greedy.plan(&problem.general()).unwrap().schedules;
    assert_eq!(schedules.iter().filter(|s| s.screen_rate > 0.0).count(), 5000);
}

#[test]
fn alternating_comes_near_the_optimum_and_drops_the_papers_three() {
    let problem = problem(&ten_people(), Objective::Delta, 16.0);
    let solution =
        solve_with(&problem.general(), &alternating::Alternating { starts: 30 }).unwrap();
    let (value, spend) = score(&problem, &solution.schedules);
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
        (problem.model.tests.timing, problem.model.tests.false_negative) = (Timing::Periodic, 0.2);
        let solution = solved(&problem, kind);
        assert!((score(&problem, &solution.schedules).1 - 8.0).abs() < 1e-11);
        assert!(solution.notes.concat().contains("ignores false results, periodic timing"));
    }
}

#[test]
fn only_a_plan_within_the_rules_has_a_bound() {
    let bound = |objective, budget, (s, c)| {
        let mut problem = problem(&[(0.5, 0.5); 3], objective, 0.0);
        problem.goal.budget = budget;
        solve_with(&problem.general(), &Given("fixed", &[Schedule::rates(s, c); 3]))
            .unwrap()
            .lower_bound
    };
    // Each of the three is best tested at s = c = 0.1, where Δ = 0.25/1.1.
    let within = bound(Objective::Delta, Some(0.6), (0.15, 0.05)).unwrap();
    assert!((within - 0.25 / 1.1).abs() < 1e-9);
    assert!(bound(Objective::DeltaE, Some(0.3), (0.1, 0.1)).is_some());
    assert_eq!(bound(Objective::Delta, Some(0.599), (0.15, 0.05)), None);
    assert_eq!(bound(Objective::DeltaE, Some(9.0), (0.15, 0.05)), None);
    assert_eq!(bound(Objective::Delta, None, (0.15, 0.05)), None);
}

#[test]
fn a_plan_of_the_wrong_length_is_refused() {
    let problem = problem(&ten_people(), Objective::Delta, 1.0);
    let error = solve_with(&problem.general(), &Given("fixed", &[Schedule::rates(1.0, 1.0); 3]))
        .unwrap_err();
    assert!(error.to_string().contains("3 schedules for 10 people"));
}
