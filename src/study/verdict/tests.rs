use super::{Verdict, compare_with_theory};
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
