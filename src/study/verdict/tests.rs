use super::{CheckedDraw, DrawCheck, Verdict, compare_with_theory};
use crate::model::Averages;
use crate::{PointResult, Scenario};

fn run(simulation: &str) -> Vec<PointResult> {
    let text = format!(
        "population = {{ size = 10, infection_rate = {{ total = 6, ratio = 0.9 }}, recovery_rate = 0.4 }}
         policy = {{ kind = 'fixed', screen_rate = 0.8, retest_rate = 0.8 }}
         {simulation}"
    );
    crate::run(&Scenario::parse("test", &text).unwrap()).unwrap()
}

/// The verdict if theory had given these values.
fn verdict_against(result: &mut PointResult, theory: Averages) -> Verdict {
    result.planned.theory.mean = theory;
    compare_with_theory(result.estimator(), "test")
}

#[test]
fn a_simulation_two_percent_off_fails_at_the_default_settings() {
    let mut result = run("").remove(0);
    assert!(!result.verdict.fails() && result.verdict.compared == 10);

    let exact = result.planned.theory.mean;
    for factor in [0.98, 1.02] {
        let wrong = Averages { missed: exact.missed * factor, ..exact };
        let verdict = verdict_against(&mut result, wrong);
        assert!(verdict.disagreements().next().unwrap().starts_with("test, point 1, missed"));
    }

    // Tests at one rate have no sampling error, so the least difference shows.
    let wrong = Averages { tests: exact.tests * (1.0 + 1e-8), ..exact };
    assert!(verdict_against(&mut result, wrong).fails());
}

#[test]
fn false_alarms_are_as_rare_as_promised_with_just_enough_events() {
    let points = run("simulation = { horizon = 40, replications = 32 }
                      sweep.simulation.seed = { from = 1, to = 3000, step = 1 }");
    let first = &points.first().unwrap().verdict;
    assert!(first.compared >= 5 && first.too_few > 0);
    // At most 3 are expected, and 10 or more has a chance of 1 in 1,000.
    assert!(points.iter().filter(|point| point.verdict.fails()).count() < 10);

    let mut all = Verdict::default();
    for point in &points {
        all.merge(&point.verdict);
    }
    assert!(!all.suspects.is_empty() && !all.fails(), "{all:?}");
}

#[test]
fn a_service_with_few_infections_is_not_judged() {
    let text = "
        population = { size = 4, infection_rate = 0.1, recovery_rate = 1 }
        policy = { kind = 'rota', budget = 2, budget_counts = 'tests' }
        simulation = { horizon = 20, replications = 4 }
    ";
    let result = crate::run(&Scenario::parse("test", text).unwrap()).unwrap().remove(0);
    assert!(result.verdict.compared == 0 && result.verdict.too_few > 0, "{:?}", result.verdict);
}

/// Points of different seeds stand in for draws, since their theory can be tampered with.
fn verdict_on_draws(draws: &mut [PointResult], factor: impl Fn(u32) -> f64) -> Verdict {
    let mut check = DrawCheck::default();
    for (result, draw) in draws.iter_mut().zip(0..) {
        let exact = result.planned.theory.mean.missed;
        result.planned.theory.mean.missed *= factor(draw);
        check.add(&CheckedDraw::new(result.estimator(), "test", draw));
        result.planned.theory.mean.missed = exact;
    }
    check.verdict(&draws[0].planned, "test")
}

#[test]
fn draws_too_short_to_judge_alone_are_judged_together() {
    let mut draws = run("simulation = { horizon = 50, replications = 2 }
                         sweep.simulation.seed = { from = 1, to = 600, step = 1 }");
    assert_eq!(draws[0].verdict.compared, 0);
    let verdict = verdict_on_draws(&mut draws, |_| 1.0);
    assert!(
        !verdict.fails() && verdict.compared == 10 && !verdict.has_unjudged_rows(),
        "{verdict:?}"
    );

    let verdict = verdict_on_draws(&mut draws, |_| 1.02);
    let worst = verdict.disagreements().next().unwrap();
    assert!(worst.starts_with("test, point 1, the mean of its draws, missed"), "{worst}");
    assert!(verdict_on_draws(&mut draws[..3], |_| 1.0).too_few_in_draws > 0);
}

#[test]
fn one_draw_two_percent_off_fails() {
    let mut draws = run("sweep.simulation.seed = [1, 2, 3, 4]");
    assert!(!verdict_on_draws(&mut draws, |_| 1.0).fails());
    let verdict = verdict_on_draws(&mut draws, |draw| if draw == 2 { 1.02 } else { 1.0 });
    assert!(verdict.disagreements().next().unwrap().starts_with("test, point 3, draw 3, missed"));
}
