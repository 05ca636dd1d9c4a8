//! The engine under mixing, susceptibility, factors and timed contacts: against theory, the naive
//! simulator, the complete graph and the final-size equation.

use crate::event_log::replay;
use crate::naive;
use crate::naive_spread::{Encounter, Factor, Spread, TICK, TICKS, Timetable};
use crate::naive_stages::{METRICS, Programme, Stage, Window, simulate_spread};
use crate::settings::{Spell, uptakes};
use crate::stages::programme;
use crate::support::{Row, Sandbox, cases};
use crate::two_percent::assert_sharp;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use rayon::prelude::*;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq)]
enum Time {
    Constant,
    Repeating,
    Any,
}

fn repeats(time: Time) -> impl Strategy<Value = bool> {
    any::<bool>().prop_map(move |repeats| repeats || time == Time::Repeating)
}

/// Its second step is always high, so that something happens.
fn factor(time: Time) -> impl Strategy<Value = Option<Factor>> {
    let value = || prop_oneof![Just(0.0), 0.1..3.0];
    let values = (value(), 1.5..4.0, value(), 0.3..2.0).prop_map(<[f64; TICKS]>::from);
    let factor = (values, repeats(time), option::of(0..2_usize))
        .prop_map(|(values, repeats, only_group)| Factor { values, repeats, only_group });
    option::weighted(0.7, factor).prop_map(move |factor| factor.filter(|_| time != Time::Constant))
}

fn timetable(people: usize, time: Time) -> impl Strategy<Value = Option<Timetable>> {
    let encounter = (0..people, 1..people, 0..TICKS).prop_map(move |(one, further, tick)| {
        Encounter { pair: [one, (one + further) % people], tick }
    });
    let timetable = (prop::collection::vec(encounter, 5..12), repeats(time))
        .prop_map(|(encounters, repeats)| Timetable { encounters, repeats });
    option::of(timetable).prop_map(move |timetable| timetable.filter(|_| time != Time::Constant))
}

fn spread(people: usize, time: Time) -> impl Strategy<Value = Spread> {
    let rate = || prop_oneof![1 => Just(0.0), 3 => 0.5..3.0];
    let susceptibility = prop::collection::vec(prop_oneof![Just(1.0), 0.2..2.0], people);
    let factors = [factor(time), factor(time), factor(time)];
    (1..people, susceptibility, rate(), rate(), factors, timetable(people, time)).prop_map(
        move |(first_group, susceptibility, everyone, within_group, factors, timetable)| {
            let [infection_factor, contact_factor, mixing_factor] = factors;
            Spread {
                groups: vec![first_group, people - first_group],
                susceptibility,
                uptake: Vec::new(),
                everyone,
                within_group,
                infection_factor,
                contact_factor,
                mixing_factor,
                timetable,
                first_cases: Vec::new(),
            }
        },
    )
}

/// Late and periodic tests, and spells that no chain holds.
fn with_memory(people: usize) -> impl Strategy<Value = Programme> {
    let spells = &[Spell::Exponential, Spell::Fixed, Spell::LogNormal(0.4)];
    (programme(spells), any::<bool>(), select(&[0.0, 0.45][..])).prop_map(
        move |(model, periodic, delay)| {
            let contact_rate = model.contact_rate / 2.0 + 0.2;
            Programme { people, periodic, delay, contact_rate, ..model }
        },
    )
}

/// Three people, whom theory can solve.
fn memoryless() -> impl Strategy<Value = Programme> {
    programme(&[Spell::Exponential]).prop_map(|model| {
        let isolation = model.isolation.map(|(length, _)| (length, Spell::Exponential));
        Programme { people: 3, isolation, ..model }
    })
}

fn with_first_cases(model: &Programme, spread: Spread, stages: &[usize]) -> Spread {
    let first_cases = stages.iter().map(|stage| 1 + stage % model.stages.len()).collect();
    Spread { first_cases, ..spread }
}

/// `simulation` has the lines of that table.
fn run(model: &Programme, spread: &Spread, simulation: &str) -> Sandbox {
    run_with(model, spread, simulation, "")
}

fn run_with(model: &Programme, spread: &Spread, simulation: &str, options: &str) -> Sandbox {
    let scenario = spread.toml() + &model.toml() + &spread.first_cases_toml() + simulation;
    let sandbox = Sandbox::with(&("output.report = false\n".to_owned() + &scenario));
    if let Some(timetable) = &spread.timetable {
        sandbox.write("rows.csv", timetable.csv());
    }
    sandbox.ok(&format!("run s.toml {options}"));
    sandbox
}

fn outcome(sandbox: &Sandbox, name: &str) -> Row {
    let rows = sandbox.table("results/s/outcomes.csv");
    rows.into_iter().find(|row| row.text("outcome") == name).unwrap()
}

fn assert_matches_theory(sandbox: &Sandbox) {
    for name in ["missed", "stale", "infected", "isolated", "tests", "infections"] {
        let row = &sandbox.summary(name)[0];
        assert_sharp(name, row.number("simulated"), row.number("theory"), row.number("std_error"));
    }
}

fn assert_matches_naive_metrics(sandbox: &Sandbox, runs: &[[f64; METRICS.len()]]) {
    for (index, name) in METRICS.into_iter().enumerate() {
        let ours = &sandbox.summary(name)[0];
        let (mean, error) = naive::mean(runs, index);
        assert_sharp(name, ours.number("simulated"), mean, error.hypot(ours.number("std_error")));
    }
}

proptest! {
    #![proptest_config(cases(8))]

    #[test]
    fn the_long_run_matches_theory(model in memoryless(), spread in spread(3, Time::Constant)) {
        assert_matches_theory(&run(&model, &spread, "horizon = 15_000\nreplications = 64"));
    }

    #[test]
    fn an_outbreak_matches_theory(
        model in memoryless(),
        spread in spread(3, Time::Any),
        first_stages in prop::collection::vec(0..4_usize, 0..3),
        warmup in select(&[0.0, 1.5][..]),
    ) {
        let spread = with_first_cases(&model, spread, &first_stages);
        let simulation =
            format!("start = 'healthy'\nwarmup = {warmup}\nhorizon = 5\nreplications = 200_000");
        assert_matches_theory(&run(&model, &spread, &simulation));
    }

    #[test]
    fn repeating_rates_match_the_naive_simulator(
        model in with_memory(4),
        spread in spread(4, Time::Repeating),
    ) {
        let sandbox = run(&model, &spread, "horizon = 15_000\nreplications = 64");
        let window = Window { start: -100.0, from: 0.0, to: 15_000.0 };
        let naive = |seed| simulate_spread(&model, &spread, window, seed).metrics;
        let runs: Vec<_> = (0..32).into_par_iter().map(naive).collect();
        assert_matches_naive_metrics(&sandbox, &runs);
    }

    #[test]
    fn an_outbreak_matches_the_naive_simulator(
        model in with_memory(5),
        spread in spread(5, Time::Any),
        first_stages in prop::collection::vec(0..4_usize, 0..4),
        warmup in select(&[0.0, 1.5][..]),
    ) {
        let spread = with_first_cases(&model, spread, &first_stages);
        let simulation =
            format!("start = 'healthy'\nwarmup = {warmup}\nhorizon = 5\nreplications = 200_000");
        let sandbox = run(&model, &spread, &simulation);

        let window = Window { start: -warmup, from: 0.0, to: 5.0 };
        let naive = |seed| simulate_spread(&model, &spread, window, seed);
        let runs: Vec<_> = (0..150_000).into_par_iter().map(naive).collect();
        assert_matches_naive_metrics(&sandbox, &Vec::from_iter(runs.iter().map(|run| run.metrics)));

        let attack_rates: Vec<_> = runs.iter().map(|run| [run.attack_rate]).collect();
        let isolated = runs.iter().map(|run| [run.infectiousness_isolated]);
        let isolated: Vec<_> = isolated.filter(|[share]| !share.is_nan()).collect();
        for (name, runs) in [("attack_rate", attack_rates), ("infectiousness_isolated", isolated)] {
            let ours = outcome(&sandbox, name);
            let (mean, error) = naive::mean(&runs, 0);
            assert_sharp(name, ours.number("mean"), mean, error.hypot(ours.number("std_error")));
        }
    }
}

/// With no end to an isolation but leaving.
fn for_ever(model: Programme) -> Programme {
    let [_, arriving_infected] = model.turnover;
    let isolation = Some((f64::INFINITY, Spell::Fixed));
    Programme { isolation, turnover: [0.4, arriving_infected], ..model }
}

proptest! {
#![proptest_config(cases(4))]

#[test]
fn refusals_and_isolation_for_ever_match_theory(
    model in memoryless(),
    spread in spread(3, Time::Constant),
    uptakes in uptakes(),
) {
    let spread = Spread { uptake: uptakes[..3].to_vec(), ..spread };
    let outbreak = "start = 'healthy'\nhorizon = 5\nreplications = 200_000";
    for model in [model.clone(), for_ever(model)] {
        assert_matches_theory(&run(&model, &spread, "horizon = 15_000\nreplications = 64"));
        assert_matches_theory(&run(&model, &spread, outbreak));
    }
}

}

#[test]
fn refusals_and_isolation_for_ever_match_the_naive_simulator() {
    let early = Stage {
        mean: 0.6,
        spell: Spell::Fixed,
        infected: true,
        infectiousness: 0.5,
        reporting_rate: 0.0,
        positive: 0.4,
        onward: 0.7,
        other: 0,
    };
    let ill = Stage {
        spell: Spell::LogNormal(0.4),
        infectiousness: 1.2,
        reporting_rate: 0.5,
        positive: 0.85,
        ..early.clone()
    };
    let periodic = Programme {
        people: 4,
        infection_rate: 0.6,
        stages: vec![early, ill],
        contact_rate: 0.5,
        false_positive: 0.1,
        rates: [1.5, 2.5],
        periodic: true,
        delay: 0.45,
        isolation: None,
        leak: 0.3,
        turnover: [0.4, 0.2],
    };
    let spread = Spread {
        groups: vec![2, 2],
        susceptibility: vec![1.0, 0.5, 1.5, 1.0],
        uptake: vec![0.4, 0.0, 0.75, 1.0],
        everyone: 0.6,
        within_group: 0.8,
        ..Spread::default()
    };

    let timed = Programme { isolation: Some((1.0, Spell::Fixed)), ..periodic.clone() };
    let poisson = Programme { periodic: false, ..periodic.clone() };
    for model in [for_ever(periodic.clone()), periodic, timed, poisson] {
        let sandbox = run(&model, &spread, "horizon = 20_000\nreplications = 64");
        let window = Window { start: -100.0, from: 0.0, to: 20_000.0 };
        let naive = |seed| simulate_spread(&model, &spread, window, seed).metrics;
        let runs: Vec<_> = (0..32).into_par_iter().map(naive).collect();
        assert_matches_naive_metrics(&sandbox, &runs);
    }
}

proptest! {
    #![proptest_config(cases(40))]

    /// The log has one queue for everybody, and the run one for each cluster.
    #[test]
    fn the_log_is_of_the_same_history_and_shows_only_infections_that_can_happen(
        model in with_memory(6),
        spread in spread(6, Time::Any),
    ) {
        let model = Programme { turnover: [0.0; 2], ..model };
        let simulation = "start = 'healthy'\nhorizon = 20\nreplications = 1";
        let sandbox = run_with(&model, &spread, simulation, "--set output.events=true");
        let events = sandbox.table("results/s/events.csv");
        for (name, replayed) in ["missed", "stale", "infected"].into_iter().zip(replay(&events, 20.0)) {
            prop_assert!((sandbox.summary(name)[0].number("simulated") - replayed).abs() < 1e-10);
        }

        let mut contact_shares = BTreeMap::new();
        for row in &events {
            let person = row.number("person") as usize - 1;
            let tick = (row.number("time") / TICK) as i64;
            let exposure = spread.exposure(person, 6, model.contact_rate, tick);
            if let Some(source) = row.optional("source").map(|source| source as usize - 1) {
                let shares = contact_shares[&source] * contact_shares[&person];
                prop_assert!(exposure.from_each[source] * shares > 0.0, "{row:?}");
            } else if row.text("event") == "infection" {
                prop_assert!(exposure.outside > 0.0, "{row:?}");
            }
            contact_shares.insert(person, if row.number("label") == 1.0 { model.leak } else { 1.0 });
        }
    }
}

/// The graph runs on another engine under a plan of rates, and by meetings under a list.
#[test]
fn mixing_agrees_with_the_complete_graph_that_it_stands_for() {
    let complete = "contacts.rate = 0.01";
    let households = "contacts = { rate = 0.01, graph = 'households', household_size = 101 }";
    let rates = "policy = { kind = 'fixed', screen_rate = 0.4, retest_rate = 0.8 }";
    let rota = "policy = { kind = 'rota', budget = 60, budget_counts = 'tests' }
        tests.delay = 1
        isolation = { length = 3, leak = 0.3 }";
    for (mixing, graph, programme) in [
        ("mixing.everyone = 2.01", complete, rates),
        ("mixing.everyone = 2.01", complete, rota),
        ("mixing.within_group = 1", households, rates),
    ] {
        let [mixed, paired] = [mixing, graph].map(|spread| {
            let sandbox = Sandbox::with(&format!(
                "{spread}
                {programme}
                population = {{ groups = {{ a = 101, b = 101 }}, infection_rate = 0.02, recovery_rate = 0.4 }}
                tests.false_negative = 0.2
                simulation = {{ horizon = 2_500, replications = 32 }}"
            ));
            sandbox.ok("run s.toml");
            sandbox
        });
        for name in METRICS {
            let ours = &mixed.summary(name)[0];
            let theirs = &paired.summary(name)[0];
            let error = ours.number("std_error").hypot(theirs.number("std_error"));
            assert_sharp(name, ours.number("simulated"), theirs.number("simulated"), error);
        }
    }
}

/// Kermack and McKendrick's equation, for groups that differ in susceptibility. It holds for any
/// spells and stages. Its error is about one over the number of people.
#[test]
fn a_large_outbreak_has_the_final_size_that_its_r0_gives() {
    const R0: f64 = 2.2;
    const FIRST_CASES: f64 = 0.01;
    const IMMUNE: f64 = 0.1;
    let sandbox = Sandbox::with(&format!(
        "population.groups = {{ vaccinated = 20_000, other = 30_000 }}
        population.infection_rate = 0
        population.susceptibility.by_group = {{ vaccinated = 0.5, other = 1 }}
        stages.latent = {{ mean = 2, infectiousness = 0, next = {{ silent = 0.3, ill = 0.7 }} }}
        stages.silent = {{ mean = 3, infectiousness = 0.5, next = 'immune' }}
        stages.ill = {{ mean = 5, spell = {{ distribution = 'gamma', shape = 3 }} }}
        stages.immune = {{ mean = 'forever', infected = false }}
        mixing.everyone.r0 = {R0}
        policy = {{ kind = 'none', fixed_label = 'healthy' }}
        output = {{ people = false, report = false }}
        [simulation]
        start = 'healthy'
        first_cases = {{ latent = 500, immune = 5_000 }}
        horizon = 1000
        replications = 64"
    ));
    sandbox.ok("run s.toml");

    let mut attack_rate = 1.0;
    for _ in 0..1000 {
        let hazard = R0 * (attack_rate + FIRST_CASES);
        let escaped = 0.4 * f64::exp(-0.5 * hazard) + 0.6 * f64::exp(-hazard);
        attack_rate = (1.0 - FIRST_CASES - IMMUNE) * (1.0 - escaped);
    }
    let ours = outcome(&sandbox, "attack_rate");
    assert_sharp("attack_rate", ours.number("mean"), attack_rate, ours.number("std_error"));
}

/// Reinfection is then instant, so there are as many infections as recoveries.
#[test]
fn enormous_rates_waste_no_time() {
    for spread in [
        "mixing.everyone = 1e9",
        "mixing = { within_group = 1e9, factor = { from = [0, 1], value = [1, 3], repeat = 2 } }",
        "contacts = { rate = 1e9, graph = 'households', household_size = 8, factor = { from = [0, 1], value = [1, 3], repeat = 2 } }",
    ] {
        let sandbox = Sandbox::with(&format!(
            "{spread}
            population.groups = {{ open = 100, shielded = 100 }}
            population.susceptibility.by_group = {{ open = 0.5, shielded = 0 }}
            population.infection_rate = 0.1
            population.recovery_rate = 1
            policy = {{ kind = 'none', fixed_label = 'healthy' }}
            simulation = {{ horizon = 60, replications = 32 }}"
        ));
        sandbox.ok_within_limits("run s.toml");
        let row = &sandbox.summary("infections")[0];
        assert_sharp(spread, row.number("simulated"), 100.0, row.number("std_error"));
    }
}

/// People who infect no one are infected within the horizon with the chance 1 − e^(−λT).
#[test]
fn every_engine_measures_the_attack_rate() {
    for (engine, contacts, options) in [
        ("lanes", "", ""),
        ("clock", "contacts = { rate = 1e-9, graph = 'regular', degree = 8 }", ""),
        ("queue", "", "--engine queue"),
    ] {
        let alone = "population = { size = 1000, infection_rate = 0.1, recovery_rate = 1 }
            policy = { kind = 'fixed', screen_rate = 1, retest_rate = 1 }
            simulation = { start = 'healthy', horizon = 8, replications = 400 }";
        let sandbox = Sandbox::with(&format!("{contacts}\n{alone}"));
        sandbox.write("alone.toml", alone);
        sandbox.ok(&format!("run s.toml {options}"));
        assert_eq!(sandbox.table("results/s/points.csv")[0].text("engine"), engine);
        let ours = outcome(&sandbox, "attack_rate");
        assert_sharp(engine, ours.number("mean"), 1.0 - f64::exp(-0.8), ours.number("std_error"));

        // The same people with no contacts have exact values.
        sandbox.ok("solve alone.toml");
        let exact = sandbox.table("results/alone/summary.csv");
        let theory =
            |name| exact.iter().find(|row| row.text("metric") == name).unwrap().number("theory");
        let [missed, infected] = ["missed", "infected"].map(theory);
        let ours = outcome(&sandbox, "infectiousness_isolated");
        assert_sharp(
            engine,
            ours.number("mean"),
            1.0 - missed / infected,
            ours.number("std_error"),
        );
    }
}
