//! Assays, rules, pools, uptake and costs. Every scenario here is also read back from its settings.

use super::{PAPER, PROGRAMME, parse, points, try_with, with};
use crate::model::{
    AssayId, BudgetCounts, Costs, DueTimes, Labelling, Occasion, Reach, Rule, Sampling, Spell,
    Threshold, Trigger,
};
use crate::scenario::load::ScenarioText;
use crate::scenario::{Command, Point, Scenario, Scope};

fn names(point: &Point) -> Vec<&str> {
    point.policy.rules.iter().map(|rule| rule.name.as_str()).collect()
}

#[track_caller]
fn assert_notes(scenario: &Scenario, phrase: &str) {
    let notes = format!("{:?}", scenario.notes());
    assert!(notes.contains(phrase), "no {phrase:?} in {notes}");
}

#[test]
fn every_key_of_a_rule_reaches_the_point() {
    let scenario = parse(PROGRAMME);
    assert_eq!(scenario.notes(), []);
    let point = scenario.point(0);
    assert_eq!(names(&point), ["routine", "entry", "cluster", "clear", "trace"]);
    let [routine, entry, cluster, clear, trace] = &*point.policy.rules else { panic!() };

    let weekly = DueTimes::Series { first: 2.0, every: 7.0, until: f64::INFINITY };
    let expected = Rule {
        name: "routine".into(),
        trigger: None,
        reach: Reach::Everyone,
        groups: Some(vec![1]),
        sampling: Some(Sampling { assay: AssayId::DEFAULT, times: weekly, exempt: 30.0 }),
        quarantine: None,
        release_after: None,
    };
    assert_eq!(*routine, expected);

    assert_eq!(entry.sampling.as_ref().unwrap().times, DueTimes::At(vec![0.0, 2.0]));
    assert_eq!((entry.reach, entry.quarantine), (Reach::Person, Some(4.0)));

    let expected = Trigger {
        on: vec![Occasion::Positive, Occasion::Symptoms],
        of: Some(AssayId::DEFAULT),
        threshold: Some(Threshold { cases: 2, within: 14.0 }),
    };
    assert_eq!(cluster.trigger, Some(expected));
    let sampling = cluster.sampling.as_ref().unwrap();
    assert_eq!((cluster.reach, sampling.assay.index()), (Reach::Group, 1));
    assert_eq!(sampling.times, DueTimes::Series { first: 0.0, every: 3.0, until: 14.0 });

    assert_eq!(clear.release_after, Some(3));
    assert_eq!((trace.reach, &trace.sampling), (Reach::Contacts, &None));
}

#[test]
fn assays_uptake_and_costs_reach_the_point() {
    let point = parse(PROGRAMME).point(0);
    let [tests, lab] = &*point.truth.assays else { panic!() };
    assert_eq!((&*tests.name, &*tests.errors), ("tests", &[0.0, 0.25, 0.25][..]));
    assert_eq!((tests.cost, &tests.pooling), (3.0, &None));
    assert_eq!((&*lab.name, &*lab.errors), ("lab", &[0.01, 0.5, 0.125][..]));
    assert_eq!((lab.delay, lab.cost), (1.5, 20.0));
    // Where the pool has no chance of its own, it has the assay's.
    let pooling = lab.pooling.as_ref().unwrap();
    assert_eq!((pooling.size, &*pooling.errors), (4, &[0.01, 0.5, 0.375][..]));

    let uptake: Vec<_> = point.truth.people.iter().map(|person| person.uptake).collect();
    assert_eq!(uptake, [1.0, 1.0, 0.75, 0.75, 0.75, 0.75]);
    assert_eq!(point.costs, Some(Costs { isolation: 100.0, missed: 40.0, infection: 900.0 }));
    assert_eq!(point.truth.isolation.length, Some(f64::INFINITY));
    assert_eq!((point.goal.budget, point.goal.retests), (None, false));
}

#[test]
fn empty_tables_mean_a_perfect_assay_and_no_costs_but_the_tests() {
    assert_eq!(parse(PAPER).point(0).costs, None);
    let point = parse(&format!("{PAPER}[tests]\ndelay = 1\n[assays.ideal]\n[costs]")).point(0);
    assert_eq!(point.costs, Some(Costs::default()));
    let ideal = &point.truth.assays[1];
    assert_eq!((&*ideal.errors, ideal.delay), (&[0.0, 0.0][..], 0.0));
}

#[test]
fn the_budget_of_rules_counts_tests_and_leaves_other_policies_alone() {
    let scenario = with(PROGRAMME, &["policy.budget=2", "sweep.policy.kind=[rules, uniform]"]);
    let counts: Vec<_> = points(&scenario).iter().map(|point| point.goal.budget_counts).collect();
    assert_eq!(counts, [BudgetCounts::Tests, BudgetCounts::Rates]);
    assert_notes(&scenario, "budget_counts");
}

#[test]
fn one_sweep_compares_rules_lists_and_rates() {
    let arguments = [
        "policy.rules=[clear, routine]",
        "policy.budget=2",
        "policy.budget_counts=tests",
        "sweep.policy.kind=[rules, rota, adaptive, uniform]",
    ];
    let scenario = with(PROGRAMME, &arguments);
    let points = points(&scenario);
    for point in &points[..3] {
        assert_eq!(names(point), ["clear", "routine"]);
    }
    assert!(points[3].policy.rules.is_empty());
    assert_eq!(points[3].truth.assays.len(), 2);
    assert_notes(&scenario, "no rule is in force at those points");
    assert_notes(&scenario, "not in force: `entry`, `cluster`, `trace`");
    assert_notes(&scenario, "no rule in force names: `lab`");
}

#[test]
fn a_case_may_add_a_rule_and_an_assay_or_drop_all_rules() {
    let cases = "[[case]]\npolicy.rules = []\n\
                 [[case]]\nassays.home.cost = 1\nrules.self = { every = 2, test = 'home' }\n\
                 [[case]]\npolicy = { kind = 'rota', budget = 1, budget_counts = 'tests', \
                 labels = 'chance' }\ntests.pool = 3";
    let arguments = ["rules.self.every=4", "rules.routine.every=5"];
    let [none, added, rota] = &points(&with(&format!("{PROGRAMME}{cases}"), &arguments))[..] else {
        panic!()
    };
    assert!(none.policy.rules.is_empty() && rota.policy.rules.is_empty());
    let periods: Vec<_> = added.policy.rules.iter().filter_map(Rule::routine_period).collect();
    assert_eq!(periods, [5.0, 4.0]);
    assert_eq!(&*added.truth.assays[added.policy.rules[5].assay().unwrap().index()].name, "home");
    assert_eq!(rota.policy.labelling, Some(Labelling::Chance));
    assert_eq!(rota.truth.default_assay().pool_size(), 3);
}

#[test]
fn an_argument_may_set_the_rules_aside() {
    let scenario = with(PROGRAMME, &["policy.kind=none"]);
    assert!(scenario.point(0).policy.rules.is_empty());
    assert_notes(&scenario, "rules that are not in force");
    let scenario = with(PROGRAMME, &["rules.cluster.cases=1"]);
    assert_notes(&scenario, "rules.cluster.within is not used without `cases` above 1");
}

#[test]
fn a_plain_list_in_an_argument_is_one_value_of_a_swept_key() {
    let text = format!("{PROGRAMME}[sweep]\npolicy.rules = [[], ['routine']]");
    assert_eq!(
        points(&parse(&text)).iter().map(names).collect::<Vec<_>>(),
        [vec![], vec!["routine"]]
    );
    let scenario = with(&text, &["policy.rules=[entry, routine]"]);
    assert_eq!(points(&scenario).iter().map(names).collect::<Vec<_>>(), [["entry", "routine"]]);
    assert_eq!(with(&text, &["policy.rules=[]"]).point_count(), 1);
    assert_eq!(with(&text, &["sweep.policy.rules=[entry, routine]"]).point_count(), 2);
}

#[test]
fn a_sweep_may_switch_a_rule_off() {
    let scenario = with(PROGRAMME, &["sweep.population.turnover_rate=[0, 0.1]"]);
    assert_notes(&scenario, "at some points the rule `entry` never fires, as no one arrives");
    let scenario = with(PROGRAMME, &["sweep.rules.trace.quarantine=[0, 5]"]);
    assert_notes(&scenario, "at some points the rule `trace` does nothing");
    let scenario = with(PROGRAMME, &["rules.entry.on=[arrival, transfer]"]);
    assert_notes(&scenario, "the rule `entry` never fires on \\\"transfer\\\"");
}

#[test]
fn records_can_bring_what_a_simulation_cannot() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lab.csv");
    std::fs::write(&path, "id,time,result\n1,1,negative\n2,2,positive\n").unwrap();
    let toml = format!(
        "population = {{ size = 2, infection_rate = 0.1, recovery_rate = 0.1 }}\n\
         records.file = '{}'\nrules.moved.on = 'transfer'\npolicy.kind = 'rules'",
        path.display()
    );
    let load = |command| {
        let text = ScenarioText { toml: toml.clone(), ..ScenarioText::default() };
        text.load(&command, &[] as &[&str], &()).unwrap()
    };
    assert_notes(&load(Command::Run), "in a simulation the rule `moved` never fires");
    assert!(!format!("{:?}", load(Command::Next(None)).notes()).contains("never fires"));
}

#[test]
fn a_rule_may_follow_an_isolation_that_can_end_before_its_sample() {
    let after = |at: &str, more: &[&str]| {
        let text = format!("{PROGRAMME}[rules.later]\non = 'positive'\nat = {at}");
        try_with(&text, more).is_ok()
    };
    // `clear` can release with its third sample, on day 4.
    assert!(after("4", &[]) && !after("3", &[]));
    assert!(after("3", &["isolation.length=3"]) && !after("2", &["isolation.length=3"]));
    let varied = ["isolation.length=3", "isolation.spell=exponential"];
    assert!(after("1", &varied) && !after("0", &varied));
}

#[test]
fn samples_between_rounds_get_a_warning() {
    let scenario = with(PROGRAMME, &["rules.routine.every='6 hours'"]);
    assert_notes(&scenario, "set policy.interval to 0.25 or less");
    let scenario = with(PROGRAMME, &["rules.routine.every=0.25", "policy.interval=0.25"]);
    assert_eq!(scenario.notes(), []);
}

#[test]
fn an_isolation_for_ever_has_no_distribution() {
    let arguments = ["sweep.isolation.length=[7, 'forever']", "isolation.spell=exponential"];
    let points = points(&with(PAPER, &arguments));
    let spells: Vec<_> = points.iter().map(|point| point.truth.isolation.spell).collect();
    assert_eq!(spells, [Spell::Exponential, Spell::Fixed]);
}

#[test]
fn every_key_changes_the_text_by_which_saved_work_is_known() {
    let mut texts = vec![parse(PROGRAMME).settings_in(Scope::Numbers)];
    for argument in [
        "population.uptake=0.5",
        "tests.cost=4",
        "tests.pool=2",
        "assays.lab.false_positive=0.02",
        "assays.lab.false_negative=0.1",
        "assays.lab.delay=1",
        "assays.lab.cost=1",
        "assays.lab.pool=4",
        "isolation.length=20",
        "rules.cluster.on=positive",
        "rules.cluster.of=any",
        "rules.cluster.cases=3",
        "rules.cluster.within=3",
        "rules.cluster.exempt=3",
        "rules.cluster.who=everyone",
        "rules.cluster.groups=high",
        "rules.cluster.at=1",
        "rules.cluster.every=2",
        "rules.cluster.for=forever",
        "rules.cluster.test=tests",
        "rules.cluster.quarantine=2",
        "rules.clear.release_after=2",
        "costs.isolation=1",
        "costs.missed=1",
        "costs.infection=1",
        "policy.rules=[routine, clear]",
        "policy.rules=[clear, routine]",
        "policy.labels=results",
    ] {
        let text = with(PROGRAMME, &[argument]).settings_in(Scope::Numbers);
        assert!(!texts.contains(&text), "{argument}");
        texts.push(text);
    }
}

#[test]
fn the_expected_work_follows_the_samples() {
    let crowd = "population = { size = 1000, infection_rate = 1e-9, recovery_rate = 1 }\n\
                 simulation = { horizon = 100, replications = 1, warmup = 0 }\n";
    let size = |more: &str, arguments: &[&str]| with(&format!("{crowd}{more}"), arguments).size(0);

    // 500 samples a day, each of which falls due, is listed, and waits 3 days for its result.
    let rule = "assays.lab.delay = 3\nrules.a = { every = 2, test = 'lab' }\npolicy.kind = 'rules'";
    let added = size(rule, &[]).events - size(rule, &["policy.rules=[]"]).events;
    assert!((added - 100.0 * 2.0 * 500.0).abs() < 1.0, "{added}");
    assert!((size(rule, &[]).results_under_way - 1500.0).abs() < 1.0);
    assert!((size(rule, &["policy.budget=10"]).results_under_way - 30.0).abs() < 1.0);

    let rota = "policy = { kind = 'rota', budget = 10, budget_counts = 'tests' }";
    let added = size(rota, &["tests.pool=5"]).events - size(rota, &[]).events;
    assert!((added - 100.0 * 40.0).abs() < 1.0, "{added}");
}

#[test]
fn the_default_horizon_is_the_same_for_every_programme() {
    let text = PROGRAMME.replace("horizon = 70", "");
    let horizon = |arguments: &[&str]| with(&text, arguments).size(0).simulation.horizon;
    assert_eq!(horizon(&[]), horizon(&["policy.kind=none", "isolation.length=5"]));
}
