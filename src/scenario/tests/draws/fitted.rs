//! Draws of fitted values, alone and beside typed ones.

use super::{Study, assert_world, names, says, values};
use crate::monitor::Severity;
use crate::scenario::Command;
use std::fmt::Write;

/// Forty patients on two wards, who are swabbed every third day.
fn hospital() -> Study {
    let mut stays = String::from("id,ward,from,to\n");
    let mut swabs = String::from("id,time,result\n");
    for person in 0..40 {
        let ward = ["east", "west"][person % 2];
        writeln!(stays, "p{person},{ward},{person},{}", person + 20).unwrap();
        for swab in 0..6 {
            let is_positive = (person / 2 + swab) % (5 + 3 * (person % 2)) < 2;
            let result = if is_positive { "positive" } else { "negative" };
            writeln!(swabs, "p{person},{},{result}", person + 1 + 3 * swab).unwrap();
        }
    }
    let scenario = "
        records.file = 'swabs.csv'
        stays.file = 'stays.csv'
        population.infection_rate = { fit = 'by_group' }
        population.recovery_rate = 'fit'
        population.arriving_infected = 0.3
        policy.kind = 'none'";
    Study::new(scenario, &[("stays.csv", &stays), ("swabs.csv", &swabs)])
}

#[test]
fn fitted_values_are_drawn_for_each_ward() {
    let study = hospital();
    let drawn = study.load(&["simulation.draws=5", "uncertain.tests.false_negative=[0.01, 0.1]"]);
    let [error, east, west, recovery] = [
        "tests.false_negative",
        "population.infection_rate.by_group.east",
        "population.infection_rate.by_group.west",
        "population.recovery_rate",
    ]
    .map(|name| values(&drawn, name)[3]);
    assert_eq!(drawn.drawn_keys().len(), 4);
    assert!(says(&drawn, Severity::Info, "the fit takes tests.false_negative as known"));

    let stated = study.load(&[
        &format!("population.infection_rate={{ by_group = {{ east = {east}, west = {west} }} }}"),
        &format!("population.recovery_rate={recovery}"),
        &format!("tests.false_negative={error}"),
    ]);
    assert_world(&drawn, 3, &stated);
}

#[test]
fn a_typed_range_takes_the_place_of_a_fitted_values_draws() {
    let scenario = hospital().load(&["uncertain.population.recovery_rate=[5, 6]"]);
    assert_eq!(names(&scenario)[0], "population.recovery_rate");
    assert_eq!(names(&scenario).len(), 3);
    assert!(says(&scenario, Severity::Warning, "leaves out the fitted value"));
    assert!(!says(&scenario, Severity::Info, "as known"));

    for ward in scenario.drawn_world(&scenario.point(0), 9).truth.wards.unwrap().iter() {
        assert_eq!(ward.rates.recovery_rate, scenario.drawn_keys()[0].values[9]);
    }
}

#[test]
fn a_factor_adds_to_the_doubt_of_a_fit() {
    let study = hospital();
    let fitted = study.load(&["simulation.draws=5"]);
    let scaled = study.load(&[
        "simulation.draws=5",
        "uncertain.population.infection_rate.factor=[0.5, 2]",
        "uncertain.population.recovery_rate.factor=[0.9, 1.1]",
    ]);
    let recovery = "population.recovery_rate";
    assert_eq!(values(&scaled, &format!("{recovery}.fitted")), values(&fitted, recovery));

    let product = |key: &str, part: &str| {
        values(&scaled, key)[3] * values(&fitted, &format!("{key}{part}"))[3]
    };
    let east = product("population.infection_rate", ".by_group.east");
    let west = product("population.infection_rate", ".by_group.west");
    let stated = study.load(&[
        &format!("population.infection_rate={{ by_group = {{ east = {east}, west = {west} }} }}"),
        &format!("{recovery}={}", product(recovery, "")),
    ]);
    assert_world(&scaled, 3, &stated);
}

#[test]
fn only_a_run_draws() {
    let study = hospital();
    for command in [Command::Fit, Command::Next(None)] {
        let arguments = ["uncertain.contacts.rate=[1, 2]", "uncertain.file=absent.csv"];
        let scenario = study.load_for(&command, &arguments);
        assert_eq!((scenario.draw_count(), scenario.drawn_keys().len()), (0, 0));
    }
}
