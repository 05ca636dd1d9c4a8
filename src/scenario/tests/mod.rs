//! Good scenarios. Bad ones go through the program, in `tests/it/bad_scenarios.rs`.

mod any_text;
mod draws;
mod files;
mod fits;
mod graphs;
mod people;
mod programmes;
mod schema;
mod spread;
mod stays;
mod sweeps;

use super::load::ScenarioText;
use super::{Command, Point, Scenario};
use crate::Result;

const PAPER: &str = "
[population]
size = 10
infection_rate = { total = 6, ratio = 0.9 }
recovery_rate = { total = 4, ratio = 1.1 }
[policy]
budget = 16
";

/// A scenario that gives every key but those of files.
const EVERYTHING: &str = r#"
description = "Every key"
[population]
groups = { nurse = 2, clerk = 4 }
size = 6
infection_rate = { by_group = { nurse = 0.5 }, default = 0.25 }
recovery_rate = [1, 2, 3, 4, 5, 6.5]
healthy_spell = { distribution = "Weibull", shape = 2 }
infected_spell = { distribution = "log-normal", sigma = 0.5 }
[contacts]
rate = 0.125
graph = "regular"
degree = 3
household_size = 2
[tests]
false_positive = 0.01
false_negative = 0.2
timing = "PERIODIC"
delay = 1.5
[policy]
kind = "fixed"
objective = "delta_s"
theta = 0.75
budget = 7
budget_counts = "tests"
screen_rate = { total = 3 }
retest_rate = 2
starts = 5
[simulation]
horizon = 1e3
replications = 8
precision = 0.05
max_replications = 64
seed = 9007199254740993
start = "healthy"
first_cases = 2
warmup = 10
[output]
people = false
report = false
events = true
timeline = 12
[sweep]
"tests.delay" = { from = 1.5, to = 2, step = 0.5 }
[[case]]
name = "office"
[[case]]
name = "home"
contacts.graph = "households"
[[figure]]
x = "tests.delay"
y = ["delta", "gap"]
log_y = true
[[figure]]
name = "who"
title = "Who is missed"
x = "person"
y = "missed"
share = true
"#;

/// A scenario that gives every key of spread and time but those of files.
const SPREAD: &str = r#"
time_unit = "day"
[population]
groups = { vaccinated = 3, other = 2, visitor = 1 }
infection_rate = "every 50 days"
infection_factor = { from = [0, "8 weeks", 90], value = [1, 5, 0] }
susceptibility = { by_group = { vaccinated = 0.25 }, default = 1 }
[stages]
early = { mean = 2, infectiousness = 0.5, next = { ill = 0.5, immune = 0.5 } }
ill = { mean = 6 }
immune = { mean = "forever", infected = false }
[contacts]
rate = 0.125
factor = 2
[mixing]
everyone = { r0 = 2 }
within_group = "0.7 per week"
factor = { from = [0, 5], value = [1, 0.2], repeat = "1 week", groups = ["other"] }
[policy]
kind = "fixed"
screen_rate = "every 3 days"
retest_rate = { by_group = { vaccinated = "Every week" }, default = 0 }
[simulation]
start = "healthy"
first_cases = { immune = 2, ill = 1 }
horizon = 100
"#;

/// A scenario that gives every key of assays, rules and costs.
const PROGRAMME: &str = r#"
time_unit = "day"
[population]
groups = { high = 2, low = 4 }
infection_rate = 0.01
turnover_rate = 0.125
uptake = { by_group = { low = 0.75 }, default = 1 }
[stages]
early = { mean = 2 }
ill = { mean = 6, reporting_rate = 0.5 }
[contacts]
rate = 0.02
[tests]
false_negative = 0.25
cost = 3
[assays.lab]
false_negative = { by_stage = { early = 0.5 }, default = 0.125 }
false_positive = 0.01
delay = "36 hours"
cost = 20
pool = { size = 4, false_negative = { by_stage = { ill = 0.375 } } }
[isolation]
length = "forever"
[rules.routine]
every = "1 week"
at = 2
groups = "low"
exempt = 30
[rules.entry]
on = "Arrival"
at = ["2 days", "0 days"]
quarantine = 4
release_after = 2
[rules.cluster]
on = ["positive", "symptoms"]
of = "tests"
cases = 2
within = "2 weeks"
who = "group"
every = 3
for = 14
test = "lab"
[rules.clear]
on = "positive"
every = 2
release_after = 3
[rules.trace]
on = "symptoms"
who = "contacts"
test = "none"
quarantine = 5
[costs]
isolation = "700 per week"
missed = 40
infection = 900
[policy]
kind = "rules"
[simulation]
horizon = 70
"#;

fn try_with(text: &str, overrides: &[&str]) -> Result<Scenario> {
    let text = ScenarioText {
        name: "test".into(),
        shown: "test.toml".into(),
        toml: text.into(),
        ..ScenarioText::default()
    };
    text.load(&Command::Run, overrides, &())
}

/// Every scenario that a test loads must also come back whole from its settings.
fn with(text: &str, overrides: &[&str]) -> Scenario {
    let scenario = try_with(text, overrides).unwrap();
    assert_round_trip(&scenario, |text| Scenario::parse("again", text));
    scenario
}

fn parse(text: &str) -> Scenario {
    with(text, &[])
}

fn points(scenario: &Scenario) -> Vec<Point> {
    (0..scenario.point_count()).map(|index| scenario.point(index)).collect()
}

/// Checks that `load` makes the same points from the scenario's written settings.
fn assert_round_trip(scenario: &Scenario, load: impl FnOnce(&str) -> Result<Scenario>) {
    let text = scenario.settings().to_string();
    let again = load(&text).unwrap_or_else(|error| panic!("{error}\nin\n{text}"));
    // The settings name every default, which silences a warning and changes nothing else.
    let shown = |scenario| {
        let named = |point| Point { names_budget_counts: true, ..point };
        format!("{:?}", Vec::from_iter(points(scenario).into_iter().map(named)))
    };
    assert_eq!(shown(&again), shown(scenario), "{text}");
    assert_eq!(again.figures(), scenario.figures());
    assert_eq!(again.description(), scenario.description());
}
