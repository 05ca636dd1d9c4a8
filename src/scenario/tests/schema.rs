//! The JSON Schema, held against the loader.

use super::{EVERYTHING, PAPER, PROGRAMME, SPREAD, parse, try_with};
use crate::scenario::keys::{Key, Section};
use crate::scenario::schema;

/// Says whether a table meets the schema.
fn validator() -> impl Fn(&toml::Table) -> bool {
    let mut compiler = boon::Compiler::new();
    let mut schemas = boon::Schemas::new();
    compiler.add_resource("urn:epilag:scenario", serde_json::from_str(&schema()).unwrap()).unwrap();
    let index = compiler.compile("urn:epilag:scenario", &mut schemas).unwrap();
    move |table| schemas.validate(&serde_json::json!(table), index).is_ok()
}

#[test]
fn it_accepts_what_loads_and_the_settings_of_it() {
    let is_valid = validator();
    let sweep =
        "[sweep]\n'policy.budget' = [1]\npolicy.kind = ['none']\n[sweep.tests]\ndelay = [0]";
    let r0s = "[sweep]\nmixing.everyone.r0 = [1]\n'mixing.within_group.r0' = [1]";
    let rules = "[sweep]\n'rules.routine.every' = [3, 7]\n\
                 assays.lab.pool = { from = 1, to = 2, step = 1 }\n\
                 policy.rules = [[], ['routine', 'cluster', 'clear']]";
    let ranges = "[uncertain]\ncontacts.rate = ['1 per week', 1]\n'mixing.everyone.r0' = [1, 3]\n\
                  'stages.ill.mean' = [1, 9]\n'stages.early.mean.factor' = [1, 2]\n\
                  population.susceptibility.factor = [1, 2]";
    for text in [
        &format!("{SPREAD}draws = 9\n{ranges}"),
        PROGRAMME,
        &format!("{PROGRAMME}{rules}"),
        EVERYTHING,
        &format!("{PAPER}{sweep}"),
        SPREAD,
        &format!("{SPREAD}{r0s}"),
    ] {
        assert!(is_valid(&text.parse().unwrap()));
        assert!(is_valid(&parse(text).settings().table));
    }
    let files = "population = { file = 'a', header = true, decimal = ',', sheet = 'b' }
                 contacts = { file = 'c', columns = [1, 'to'], weight = { column = 3 } }";
    assert!(is_valid(&files.parse().unwrap()));
    let times = "contacts.time = { column = 1, unit = 'seconds', duration = 20, repeat = '2 days' }
                 mixing.factor = { file = 'a', columns = [1, 2], date_order = 'dmy', repeat = 7 }";
    assert!(is_valid(&times.parse().unwrap()));
}

#[test]
fn it_refuses_the_values_that_the_loader_refuses() {
    let people = "population.size = 1\npopulation.infection_rate = 1\npopulation.recovery_rate = 1";
    let is_valid = validator();
    for line in [
        "polcy.budget = 1",
        "policy.bugdet = 1",
        "policy.kind = 'best'",
        "policy.theta = 1.5",
        "policy.screen_rate = 1e-13",
        "policy.screen_rate = { ratio = 2 }",
        "simulation.replications = 2.5",
        "tests.false_positive = 1",
        "mixing.everyone = { r0 = -1 }",
        "population.susceptibility = -1",
        "population.infection_factor = { from = [0] }",
        "contacts.time = { column = 1 }",
        "population.uptake = 1.5",
        "tests.pool = 0",
        "tests.pool = { false_negative = 0.1 }",
        "assays.pcr.false_negative = 'fit'",
        "rules.a.on = []",
        "rules.a.who = 'ward'",
        "rules.a.at = [-1]",
        "costs.missed = -1",
        "sweep.policy.kind = { from = 1, to = 2, step = 1 }",
        "sweep.tests.delay = [-1]",
        "sweep.simulation.draws = [1]",
        "case = [{ uncertain.file = 'a' }]",
        "uncertain.policy.budget = [1, 2]",
        "uncertain.tests.delay = [1, 2, 3]",
        "uncertain.tests.false_negative = [0.5, 2]",
        "case = [{ population.infected_spell = { distribution = 'gamma' } }]",
        "figure = [{ x = 'person', y = 'lag' }]",
    ] {
        let text = format!("{people}\n{line}");
        assert!(!is_valid(&text.parse().unwrap()), "{line}");
        assert!(try_with(&text, &["policy.budget=1"]).is_err(), "{line}");
    }
}

#[test]
fn the_manual_lists_every_key() {
    let manual = include_str!("../../../docs/scenarios.md");
    for key in Key::ALL.iter().filter(|key| key.section() != Section::Top) {
        let heading = format!("[{}]", key.section().name());
        let section = manual.split("\n## ").find(|part| part.starts_with(&heading));
        assert!(section.unwrap().contains(&format!("| `{}` |", key.leaf())), "{}", key.name());
    }
}
