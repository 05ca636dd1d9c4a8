//! Keys, defaults, sweeps, cases and arguments.

use super::{EVERYTHING, PAPER, parse, points, with};
use crate::model::{BudgetCounts, Goal, Metric, Objective, Spell, Spells, Tests, Timing};
use crate::monitor::Note;
use crate::optimizer::PolicyKind;
use crate::scenario::point::{Output, SimulationSettings, StartKind};
use crate::scenario::{FigureQuantity, FigureRequest, Point, Scenario};

/// Each point's case and swept values.
fn cells(scenario: &Scenario) -> Vec<String> {
    let row = |point: Point| format!("{} {}", point.case, point.swept.join(" "));
    points(scenario).into_iter().map(|point| row(point).trim().into()).collect()
}

/// The [`cells`] of the paper's scenario with this line in its sweep.
fn swept(line: &str) -> Vec<String> {
    cells(&parse(&format!("{PAPER}[sweep]\n{line}")))
}

#[test]
fn the_defaults_are_those_of_the_manual() {
    let point = parse(PAPER).point(0);
    assert_eq!(point.number, 1);
    assert_eq!(point.case, "");
    assert_eq!(point.swept.len(), 0);
    assert_eq!(point.truth.nearest_two_state().tests, Tests::default());
    assert_eq!(point.truth.nearest_two_state().spells, Spells::default());
    assert!(point.truth.contacts.is_none());
    assert_eq!(point.policy.kind, PolicyKind::Optimal);
    assert_eq!(point.policy.starts, 30);
    let Goal { objective, theta, budget_counts, .. } = point.goal;
    assert_eq!(objective, Objective::Delta);
    assert_eq!(theta, 0.5);
    assert_eq!(budget_counts, BudgetCounts::Rates);
    let SimulationSettings { replications, max_replications, seed, start, first_cases, .. } =
        point.simulation;
    assert_eq!(replications, 32);
    assert_eq!(max_replications, 100_000);
    assert_eq!(seed, 1);
    assert_eq!(first_cases, 0);
    assert_eq!(start, StartKind::Steady);
    assert_eq!(point.simulation.warmup, None);
    assert_eq!(point.simulation.precision, None);
    assert_eq!(
        point.output,
        Output { people: true, report: true, events: false, replications: false, timeline: 0 }
    );
}

#[test]
fn every_key_reaches_the_point() {
    let scenario = parse(EVERYTHING);
    let point = scenario.point(0);
    assert_eq!(scenario.description(), Some("Every key"));
    let spells = Spells {
        healthy: Spell::Weibull { shape: 2.0 },
        infected: Spell::LogNormal { sigma: 0.5 },
    };
    assert_eq!(point.truth.nearest_two_state().spells, spells);
    let tests =
        Tests { false_positive: 0.01, false_negative: 0.2, timing: Timing::Periodic, delay: 1.5 };
    assert_eq!(point.truth.nearest_two_state().tests, tests);
    let contacts = point.truth.contacts.unwrap();
    assert_eq!(contacts.rate, 0.125);
    assert_eq!(contacts.graph.pair_count(), 9);
    assert_eq!(scenario.point(2).truth.contacts.unwrap().graph.pair_count(), 3);
    let goal = Goal {
        objective: Objective::DeltaS,
        theta: 0.75,
        budget: Some(7.0),
        budget_counts: BudgetCounts::Tests,
        min_retest_rate: 0.0,
        retests: true,
    };
    assert_eq!(point.goal, goal);
    assert_eq!(point.policy.kind, PolicyKind::Fixed);
    assert_eq!(point.policy.starts, 5);
    let rates: Vec<_> =
        point.policy.fixed.iter().map(|each| (each.screen_rate, each.retest_rate)).collect();
    assert_eq!(rates, [(0.5, 2.0); 6]);
    let simulation = SimulationSettings {
        draws: 0,
        draw_replications: 8,
        horizon: 1000.0,
        replications: 8,
        precision: Some(0.05),
        max_replications: 64,
        seed: (1 << 53) + 1,
        start: StartKind::Healthy,
        first_cases: 2,
        warmup: Some(10.0),
    };
    assert_eq!(point.simulation, simulation);
    assert_eq!(
        point.output,
        Output { people: false, report: false, events: true, replications: false, timeline: 12 }
    );
    let [first, second] = scenario.figures() else { panic!("two figures were asked for") };
    let figure = FigureRequest {
        name: "figure-1".into(),
        title: None,
        x: "tests.delay".into(),
        y: vec![FigureQuantity::Metric(Metric::Delta), FigureQuantity::Gap],
        log_x: false,
        log_y: true,
        share: false,
    };
    assert_eq!(*first, figure);
    assert_eq!(second.name, "who");
    assert_eq!(second.title.as_deref(), Some("Who is missed"));
    assert!(second.share);
}

#[test]
fn values_may_be_in_any_letter_case() {
    let text = format!("{PAPER}kind = 'Uniform'\n[output]\nevents = TRUE");
    let point = with(&text, &["output.people=False"]).point(0);
    assert_eq!(point.policy.kind, PolicyKind::Uniform);
    assert!(point.output.events);
    assert!(!point.output.people);
}

#[test]
fn ranges_are_exact_in_decimal_and_include_both_ends() {
    assert_eq!(
        swept("policy.theta = { from = 0.1, to = 0.4, step = 0.1 }"),
        ["0.1", "0.2", "0.3", "0.4"]
    );
    assert_eq!(swept("policy.budget = { from = 20, to = 0, step = -10 }"), ["20", "10", "0"]);
    assert_eq!(
        swept("policy.budget = { from = 1e-7, to = 3e-7, step = 1e-7 }"),
        ["1e-7", "2e-7", "3e-7"]
    );
    assert_eq!(swept("policy.budget = { from = 5, to = 5, step = 1 }"), ["5"]);
    assert_eq!(swept("population.size = { from = 1e1, to = 30, step = 10.0 }"), ["10", "20", "30"]);
    assert_eq!(
        swept("population.infection_rate = { from = 0, to = 0.7, step = 0.35 }"),
        ["0", "0.35", "0.7"]
    );
    let thousandths =
        parse(&format!("{PAPER}[sweep]\npolicy.theta = {{ from = 0, to = 1, step = 0.001 }}"));
    let thetas: Vec<_> = points(&thousandths).iter().map(|point| point.goal.theta).collect();
    assert_eq!(thetas, (0..=1000).map(|k| f64::from(k) / 1000.0).collect::<Vec<_>>());
}

#[test]
fn a_range_that_steps_over_its_end_says_so() {
    let scenario =
        parse(&format!("{PAPER}[sweep]\npolicy.theta = {{ from = 0, to = 1, step = 0.3 }}"));
    assert_eq!(cells(&scenario), ["0", "0.3", "0.6", "0.9"]);
    assert!(scenario.notes()[0].text.contains("ends at 0.9"));
}

#[test]
fn cases_change_slowest_and_then_keys_in_the_order_of_the_file() {
    let sweep = "[sweep]\npolicy.budget = [1, 2]\ntests.delay = [0, 3]\npolicy.kind = ['None']\n";
    let scenario = parse(&format!("{PAPER}{sweep}[[case]]\nname = 'a'\n[[case]]\n"));
    assert_eq!(scenario.swept_keys(), ["policy.budget", "tests.delay", "policy.kind"]);
    let each = ["1 0 none", "1 3 none", "2 0 none", "2 3 none"];
    let expected = ["a", "case 2"].map(|case| each.map(|cells| format!("{case} {cells}")));
    assert_eq!(cells(&scenario), expected.concat());
    assert_eq!(scenario.point(7).number, 8);
}

#[test]
fn a_swept_list_is_a_point_for_each_item_and_whole_values_are_inline_toml() {
    let forms = swept(
        "population.infection_rate = [2, { total = 3, ratio = 0.5 }, [1,1,1,1,1,1,1,1,1,0.5]]",
    );
    assert_eq!(forms, ["2", "{ total = 3, ratio = 0.5 }", "[1, 1, 1, 1, 1, 1, 1, 1, 1, 0.5]"]);
}

#[test]
fn settings_apply_in_the_order_file_case_sweep_argument() {
    let text = format!(
        "{PAPER}theta = 0.1\nstarts = 1\n[tests]\ndelay = 1\nfalse_positive = 0.1\n\
         [sweep]\ntests.delay = [3]\n\
         [[case]]\npolicy = {{ theta = 0.2, starts = 2 }}\ntests.delay = 2\n\
         population.infection_rate = {{ total = 5 }}"
    );
    let point = with(&text, &["policy.starts=9", "policy.starts = 4"]).point(0);
    assert_eq!(point.goal.budget, Some(16.0));
    assert_eq!(point.truth.nearest_two_state().tests.false_positive, 0.1);
    assert_eq!(point.goal.theta, 0.2);
    assert_eq!(point.truth.nearest_two_state().tests.delay, 3.0);
    assert_eq!(point.policy.starts, 4);
    // The case's rate form has no ratio, and does not inherit the file's.
    assert!(point.truth.people.iter().all(|person| person.infection_rate == 0.5));
}

#[test]
fn an_argument_replaces_an_axis_or_adds_one() {
    let text = format!(
        "{PAPER}[sweep]\npolicy.budget = {{ from = 0, to = 1e9, step = 1 }}\ntests.delay = [0, 1]"
    );
    assert_eq!(cells(&with(&text, &["policy.budget=20"])), ["20 0", "20 1"]);
    assert_eq!(cells(&with(&text, &["policy.budget=[2, 3]", "tests.delay=0"])), ["2 0", "3 0"]);
    assert_eq!(cells(&with(PAPER, &["sweep.policy.kind=[none, Uniform]"])), ["none", "uniform"]);
    let range = "sweep.policy.budget={ from = 1, to = 2, step = 1 }";
    assert_eq!(cells(&with(PAPER, &["policy.budget=9", range])), ["1", "2"]);
}

#[test]
fn an_argument_is_toml_or_else_a_bare_word() {
    let arguments =
        ["policy.kind=uniform", "description=2024", "tests={ delay = 2 }", "\"policy.theta\"=0.25"];
    let scenario = with(PAPER, &arguments);
    let point = scenario.point(0);
    assert_eq!(point.policy.kind, PolicyKind::Uniform);
    assert_eq!(point.truth.nearest_two_state().tests.delay, 2.0);
    assert_eq!(point.goal.theta, 0.25);
    assert_eq!(scenario.description(), Some("2024"));
}

#[test]
fn a_key_need_only_suit_some_of_the_points() {
    let contacts =
        "[contacts]\nrate = 1\ndegree = 4\nhousehold_size = 3\n[simulation]\nfirst_cases = 2\n";
    let sweep = "[sweep]
                 contacts.graph = ['complete', 'regular', 'households']
                 simulation.start = ['steady', 'healthy']";
    let text = format!("{PAPER}{contacts}{sweep}");
    let pairs_and_first_cases = |point: Point| {
        (point.truth.contacts.unwrap().graph.pair_count(), point.simulation.first_cases)
    };
    let all: Vec<_> = points(&parse(&text)).into_iter().map(pairs_and_first_cases).collect();
    assert_eq!(all, [(45, 0), (45, 2), (20, 0), (20, 2), (9, 0), (9, 2)]);

    let narrowed = with(&text, &["contacts.graph=regular", "simulation.start=steady"]);
    assert_eq!(pairs_and_first_cases(narrowed.point(0)), (20, 0));
    assert!(narrowed.notes()[0].text.starts_with("contacts.household_size is not used"));
}

#[test]
fn one_case_may_have_contacts_and_another_none() {
    let scenario = parse(&format!("{PAPER}[[case]]\n[[case]]\ncontacts.rate = 2"));
    assert!(scenario.point(0).truth.contacts.is_none());
    assert!(scenario.point(1).truth.contacts.is_some());
}

#[test]
fn the_default_cap_gives_way_to_more_replications() {
    let scenario = with(PAPER, &["simulation.replications=200_000", "simulation.precision=0.01"]);
    assert_eq!(scenario.point(0).simulation.max_replications, 200_000);
}

#[test]
fn settings_fill_in_defaults_but_not_those_that_depend_on_the_point() {
    let settings = with(PAPER, &["policy.budget=20", "contacts.rate=1"]).settings().table;
    assert_eq!(settings["policy"]["budget"].as_integer(), Some(20));
    assert_eq!(settings["policy"]["kind"].as_str(), Some("optimal"));
    assert_eq!(settings["contacts"]["graph"].as_str(), Some("complete"));
    assert_eq!(settings["simulation"]["seed"].as_integer(), Some(1));
    assert_eq!(settings["simulation"].get("horizon"), None);
}

#[test]
fn keys_that_may_do_nothing_get_a_note() {
    let text =
        format!("{PAPER}screen_rate = 1\n[sweep]\ntests.delay = [0]\n[[case]]\ntests.delay = 1");
    let expected = [
        "policy.screen_rate is not used without kind = \"fixed\"",
        "a case's tests.delay is overridden by the sweep or by --set",
    ];
    assert_eq!(parse(&text).notes(), expected.map(Note::info));
    assert!(parse(EVERYTHING).notes().is_empty());
}

#[test]
fn settings_keep_the_order_of_axes_whose_values_are_tables() {
    let sweep =
        "[sweep]\npopulation.infection_rate = [{ total = 3, ratio = 1 }]\npolicy.budget = [1, 2]\n";
    let settings = parse(&format!("{PAPER}{sweep}")).settings().to_string();
    assert!(settings.ends_with(sweep), "{settings}");
}

#[test]
fn the_record_of_a_run_is_passed_over() {
    assert_eq!(parse(&format!("{PAPER}[run]\nversion = '1.0.0'\n[run.files]")).point_count(), 1);
}
