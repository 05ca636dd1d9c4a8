//! Notes and warnings on draws that are valid.

use super::{PLAIN, STAGED, says};
use crate::monitor::Severity;
use crate::scenario::tests::{parse, with};

#[test]
fn a_range_that_leaves_out_the_stated_value_gets_a_warning() {
    let warns =
        |arguments: &[&str], phrase| says(&with(PLAIN, arguments), Severity::Warning, phrase);
    let rate = "population.recovery_rate";
    assert!(warns(
        &[&format!("uncertain.{rate}=[0.2, 0.3]")],
        "leaves out the stated value of 0.1"
    ));
    assert!(warns(&[&format!("uncertain.{rate}.factor=[2, 3]")], "leaves out 1"));
    assert!(!warns(&[&format!("uncertain.{rate}=[0.1, 0.3]")], "leaves out"));
    assert!(warns(&["uncertain.population.uptake=[0.5, 0.9]"], "the stated value of 1,"));

    // A case is infectious for 10 units of time.
    let r0 = "uncertain.mixing.everyone.r0=[1, 2]";
    assert!(!warns(&["mixing.everyone=0.15", r0], "leaves out"));
    assert!(warns(&["mixing.everyone=1.5", r0], "the stated value of 15,"));

    assert!(warns(&[r0, "simulation.draws=39"], "only 39 draws"));
    assert!(!warns(&[r0, "simulation.draws=40"], "draws"));
}

#[test]
fn a_key_that_can_do_nothing_gets_a_warning() {
    let warns = |text: &str, arguments: &[&str]| {
        says(&with(text, arguments), Severity::Warning, "no effect")
    };
    let without_spread = PLAIN.replace("mixing.everyone.r0 = 1.5", "");
    let leak = "uncertain.isolation.leak=[0.1, 0.5]";
    assert!(warns(&without_spread, &[leak]) && !warns(PLAIN, &[leak]));
    assert!(!warns(&format!("{without_spread}[[case]]\n[[case]]\ncontacts.rate = 1"), &[leak]));

    let arrivals = "uncertain.population.arriving_infected=[0.1, 0.5]";
    assert!(warns(PLAIN, &[arrivals]) && !warns(STAGED, &[arrivals]));
    assert!(!warns(PLAIN, &[arrivals, "uncertain.population.turnover_rate=[1, 2]"]));
}

#[test]
fn a_range_that_is_nearly_all_to_one_side_gets_a_note() {
    let notes = |ends: &str, phrase| {
        let range = format!("uncertain.population.recovery_rate={ends}");
        says(&with(PLAIN, &[&range]), Severity::Info, phrase)
    };
    assert!(notes(
        "[0.0012, 0.12]",
        "median of 0.012, and over nine in ten of its draws are below"
    ));
    assert!(notes("[0.09, 1]", "median of 0.30, and over nine in ten of its draws are above 0.1,"));
    assert!(!notes("[0.05, 0.15]", "median") && !notes("[0.2, 0.3]", "median"));
}

#[test]
fn a_factor_that_ties_two_tests_together_gets_a_warning() {
    let warns = |second: &str| {
        let scenario = parse(&format!(
            "{PLAIN}uncertain.tests.false_negative.factor = [0.7, 1.5]
             [[case]]
             tests.false_negative = 0.25
             [[case]]
             tests.false_negative = {second}"
        ));
        says(&scenario, Severity::Warning, "one factor moves every point's tests.false_negative")
    };
    assert!(warns("0.2") && !warns("0.25"));
}

#[test]
fn a_pool_whose_own_chance_is_not_drawn_gets_a_note() {
    let notes = |key: &str| {
        let pool = "assays.lab.pool={ size = 4, false_negative = 0.3 }";
        let range = format!("uncertain.assays.lab.{key}=[0.1, 0.2]");
        says(&with(STAGED, &[pool, &range]), Severity::Info, "the pools have their own")
    };
    assert!(notes("false_negative") && !notes("false_positive"));
}
