//! The smaller commands, what the terminal says, and policies from outside the crate.

use crate::support::{Sandbox, project};
use epilag::optimizer::{Plan, Policy, Problem};
use epilag::{ErrorKind, Label, Metric, Scenario, Schedule};
use std::collections::BTreeMap;

fn shipped() -> BTreeMap<String, String> {
    let files = ["paper", "examples"]
        .map(|folder| std::fs::read_dir(project("scenarios").join(folder)).unwrap());
    let paths = files.into_iter().flatten().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension() == Some("toml".as_ref()));
    let stem = |path: &std::path::Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    paths.map(|path| (stem(&path), std::fs::read_to_string(&path).unwrap())).collect()
}

#[test]
fn every_shipped_scenario_is_built_in_and_needs_no_other_file() {
    let (sandbox, shipped) = (Sandbox::new(), shipped());
    let list = sandbox.ok("example").out;
    let lines: BTreeMap<_, _> = list.lines().map(|line| line.split_once("  ").unwrap()).collect();
    assert!(lines.len() >= 10 && lines.keys().eq(shipped.keys()), "{list}");
    for (name, text) in &shipped {
        assert_eq!(&sandbox.ok(&format!("example {name}")).out, text);
        sandbox.write("s.toml", text);
        sandbox.ok("check s.toml");
    }
    let ran = sandbox.epilag("example outbrake");
    assert!(ran.status == 2 && ran.err.contains("did you mean `outbreak`?"));
}

#[test]
fn every_shipped_scenario_fits_the_schema() {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler
        .add_resource("urn:epilag", serde_json::from_str(&Sandbox::new().ok("schema").out).unwrap())
        .unwrap();
    let schema = compiler.compile("urn:epilag", &mut schemas).unwrap();
    let fault = |text: &str| {
        let json = serde_json::to_value(text.parse::<toml::Table>().unwrap()).unwrap();
        schemas.validate(&json, schema).err().map(|error| format!("{error:#}"))
    };
    for (name, text) in shipped() {
        assert_eq!(fault(&text), None, "{name}");
        assert!(fault(&text.replace("[simulation]", "[simulation]\nsed = 1")).is_some(), "{name}");
    }
}

#[test]
fn help_has_examples_and_completions_know_the_commands() {
    let sandbox = Sandbox::new();
    for command in
        ["", "run", "solve", "check", "example", "merge", "slurm", "completions", "schema"]
    {
        assert!(sandbox.ok(&format!("{command} --help")).out.contains("Example"), "{command}");
    }
    assert!(sandbox.ok("completions fish").out.contains("-l verify"));
    for arguments in
        ["", "run", "run s.toml --threads 0", "run s.toml --shard 0/2", "run s.toml --shard 3/2"]
    {
        assert_eq!(sandbox.epilag(arguments).status, 2, "{arguments}");
    }
}

#[test]
fn the_terminal_tells_a_planner_what_they_need() {
    let sandbox = Sandbox::with(
        "
        population = { infection_rate = [1, 50], recovery_rate = 1 }
        policy = { budget = 0.3125, objective = 'delta_e' }
    ",
    );
    let out = sandbox.ok("solve s.toml").out;
    // Δ^e = (1/(2 + v) + 1/51)/2 falls by 0.065 as v goes from 0.3125 to 1.3125.
    for part in
        ["proven best", "1 of 2 tested", "(every 3.20)", "infected", "lower delta_e by 0.065"]
    {
        assert!(out.contains(part), "no {part:?} in {out}");
    }
    let quiet = sandbox.ok("run s.toml --quiet");
    assert!(quiet.out.is_empty() && quiet.err.lines().all(|line| line.starts_with("warning: ")));
    let isolating = sandbox.ok("solve s.toml --set contacts.rate=1 --set policy.kind=none");
    assert!(isolating.err.contains("isolated for good"), "{}", isolating.err);
}

/// Gives its first `self.0` people rate 2 and nothing in turn.
struct EveryOther(usize);

impl Policy for EveryOther {
    fn name(&self) -> &str {
        "every_other"
    }

    fn plan(&self, _: &Problem) -> epilag::Result<Plan> {
        [2.0, 0.0].into_iter().cycle().take(self.0).map(|rate| Schedule::new(rate, rate)).collect()
    }
}

#[test]
fn a_policy_from_outside_is_simulated_and_held_against_the_bound() {
    let text =
        "population = { size = 2, infection_rate = 1, recovery_rate = 1 }\npolicy.budget = 4";
    let scenario = Scenario::parse("two", text).unwrap();
    let point = &epilag::run_with(&scenario, &EveryOther(2)).unwrap()[0];
    crate::support::assert_near(point.estimate(Metric::Delta), (0.125 + 0.25) / 2.0, 0.005);
    assert_eq!(point.schedules()[1].fixed_label(), Some(Label::Infected));
    // Sharing alike gives 1/6.
    assert!((point.gap().unwrap() - 1.0 / 9.0).abs() < 1e-6);
    assert_eq!(epilag::run_with(&scenario, &EveryOther(1)).unwrap_err().kind(), ErrorKind::Input);
}
