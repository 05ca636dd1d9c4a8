use super::*;
use crate::Scenario;

fn run(simulation: &str) -> Vec<PointResult> {
    let text = format!(
        "population = {{ size = 10, infection_rate = {{ total = 6, ratio = 0.9 }}, recovery_rate = 0.4 }}
         policy = {{ kind = 'fixed', screen_rate = 0.8, retest_rate = 0.8 }}
         {simulation}"
    );
    crate::run(&Scenario::parse("test", &text).unwrap()).unwrap()
}

#[test]
fn a_simulation_two_percent_off_fails_at_the_default_settings() {
    let mut result = run("").remove(0);
    assert!(!result.verdict.fails() && result.verdict.compared == 10);
    let exact = result.planned.theory.mean;
    for factor in [0.98, 1.02] {
        result.planned.theory.mean =
            crate::model::Averages { missed: exact.missed * factor, ..exact };
        let verdict = Verdict::of(&result, "test");
        assert!(verdict.disagreements().next().unwrap().starts_with("test, point 1, missed"));
    }
    // Tests at one rate have no sampling error, so the least difference shows.
    result.planned.theory.mean =
        crate::model::Averages { tests: exact.tests * (1.0 + 1e-8), ..exact };
    assert!(Verdict::of(&result, "test").fails());
}

#[test]
fn false_alarms_are_as_rare_as_promised_with_just_enough_events() {
    let points = run("simulation = { horizon = 40, replications = 32 }
                      sweep.simulation.seed = { from = 1, to = 3000, step = 1 }");
    assert!(points[0].verdict.compared >= 5 && points[0].verdict.too_few > 0);
    // At most 3 are expected, and 10 or more has a chance of 1 in 1,000.
    assert!(points.iter().filter(|point| point.verdict.fails()).count() < 10);
    let mut all = Verdict::default();
    points.iter().for_each(|point| all.merge(&point.verdict));
    assert!(!all.unlikely.is_empty() && !all.fails(), "{all:?}");
}
