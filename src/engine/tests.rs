//! Holds the fast paths against the queue and against theory, which step and solve in other ways.

use super::clock::ClockEngine;
use super::counts::HeadCount;
use super::lanes::LaneEngine;
use super::layout::Layout;
use super::network::CACHED_PEOPLE;
use super::simulator::Engine;
use super::*;
use crate::model::{Averages, Markov, Model, Schedule, Start, TwoState};
use crate::model::{Contacts, Graph, Label, Lag, Metric, Person, Spell, Spells, Tests, Timing};
use crate::programme::Programme;
use crate::streams::{Purpose, Stream, Streams};
use crate::theory::{Prediction, predict};
use rand::RngExt;
use std::sync::Arc;

/// Standard errors allowed. The file makes several thousand comparisons.
const LIMIT: f64 = 4.8;

/// A model under a plan, and how to run it.
struct Case {
    model: Model,
    plan: Vec<Schedule>,
    theory: Prediction,
    start: Start,
    warmup: f64,
    horizon: f64,
}

impl Case {
    fn new(model: TwoState, plan: Vec<Schedule>, horizon: f64) -> Self {
        let model = Model::from(&model);
        let theory = predict(&model, &plan);
        let start = Start::Steady(theory.start.clone());
        Self { model, plan, theory, start, warmup: 0.0, horizon }
    }

    /// Clusters of the given sizes, shuffled among each other, with uneven rates and weights.
    fn random(seed: u64, sizes: &[usize], horizon: f64) -> Self {
        let stream = &mut Streams::new(seed).get(Purpose::Graph, 0, 0);
        let rate = |stream: &mut Stream| libm::exp(stream.random_range(-1.2..1.2));
        let count = sizes.iter().sum();
        let person = |_| Person::without_turnover(rate(stream) / 2.0, rate(stream));
        let people = (0..count).map(person).collect();
        let schedule = |_| match stream.random_range(0..12) {
            0 => Schedule::untested(Label::Healthy),
            1 => Schedule::untested(Label::Infected),
            _ => Schedule::rates(rate(stream), rate(stream)),
        };
        let plan = (0..count).map(schedule).collect();
        let mut ids: Vec<u32> = (0..count as u32).collect();
        (1..count).for_each(|last| ids.swap(last, stream.random_range(0..=last as u32) as usize));
        let (mut pairs, mut first) = (Vec::new(), 0);
        for &size in sizes {
            for later in 1..size {
                let parent = stream.random_range(0..later as u32) as usize;
                let linked = |&k: &usize| k == parent || stream.random_bool(1.0 / size as f64);
                pairs.extend(
                    (0..later).filter(linked).map(|k| [ids[first + k], ids[first + later]]),
                );
            }
            first += size;
        }
        let weights: Vec<f64> = pairs.iter().map(|_| rate(stream)).collect();
        let weights = (!seed.is_multiple_of(3)).then_some(&weights[..]);
        let graph = Arc::new(Graph::new(count, &pairs, weights));
        let contacts = (!pairs.is_empty()).then(|| Contacts { rate: rate(stream), graph });
        let mut noise = || (seed % 2) as f64 * stream.random_range(0.0..0.3);
        let tests = Tests { false_positive: noise(), false_negative: noise(), ..Tests::default() };
        Self::new(TwoState { people, spells: Spells::default(), contacts, tests }, plan, horizon)
    }

    /// People who are all alike, and all in contact at `spread`.
    fn alike(count: u32, [lambda, mu, s, c]: [f64; 4], spread: f64, horizon: f64) -> Self {
        let pairs: Vec<_> = (0..count).flat_map(|a| (0..a).map(move |b| [a, b])).collect();
        let graph = Arc::new(Graph::new(count as usize, &pairs, None));
        let person = Person::without_turnover(lambda, mu);
        let model = TwoState {
            people: vec![person; count as usize].into(),
            spells: Spells::default(),
            contacts: Some(Contacts { rate: spread, graph }),
            tests: Tests::default(),
        };
        let schedule =
            if s > 0.0 { Schedule::rates(s, c) } else { Schedule::untested(Label::Healthy) };
        Self::new(model, vec![schedule; count as usize], horizon)
    }

    fn setup(&self) -> Setup<'_> {
        let Self { model, plan, start, warmup, horizon, .. } = self;
        let (warmup, horizon, streams) = (*warmup, *horizon, Streams::new(1));
        Setup {
            truth: model,
            programme: Programme::Rates(plan),
            start,
            warmup,
            horizon,
            streams,
            per_person: true,
            bins: 0,
            monitor: &(),
        }
    }

    /// Every engine that can run the case, whether or not it would be chosen. The queue is first.
    fn simulators(&self) -> Vec<Simulator<'_>> {
        simulators(self.setup())
    }
}

fn simulators(setup: Setup) -> Vec<Simulator> {
    let plan = setup.programme.plan().unwrap();
    let layout = || Layout::new(setup.truth);
    let model = &Markov::try_from(&setup.truth.nearest_two_state()).unwrap();
    let lanes = (layout().largest_cluster() <= lanes::LARGEST_CLUSTER)
        .then(|| Engine::Lanes(LaneEngine::new(setup, model.clone(), plan, layout())));
    let clock = |contacts| Engine::Clock(ClockEngine::new(setup, model, plan, contacts, layout()));
    let fast = lanes.into_iter().chain(setup.truth.contacts.as_ref().map(clock));
    let queue = || Simulator::new(setup, EngineChoice::Queue);
    std::iter::once(queue()).chain(fast.map(|engine| Simulator { engine, ..queue() })).collect()
}

fn numbers(averages: &Averages) -> [f64; 8] {
    use Metric::*;
    [Missed, Stale, Infected, Isolated, DeltaSMissed, DeltaSStale, Tests, Infections]
        .map(|m| averages.metric(m, 0.5))
}

/// The drift, the whole population's numbers, and those of the first few people.
fn row(whole: PopulationAverages, drift: HeadCount, people: &[Averages]) -> Vec<f64> {
    let own = [drift.infected as f64, drift.isolated as f64, whole.both_infected];
    own.into_iter()
        .chain([whole.mean].iter().chain(people.iter().take(6)).flat_map(numbers))
        .collect()
}

/// The mean of each number of [`row`], with its squared standard error.
fn means(batch: &Batch) -> Vec<(f64, f64)> {
    let rows = batch.replications.iter().map(|run| row(run.whole, run.drift, &run.people));
    let (rows, count) = (rows.collect::<Vec<_>>(), batch.replications.len() as f64);
    let column = |k: usize| {
        let mean = rows.iter().map(|row| row[k]).sum::<f64>() / count;
        (mean, rows.iter().map(|row| (row[k] - mean).powi(2)).sum::<f64>() / count / (count - 1.0))
    };
    (0..rows[0].len()).map(column).collect()
}

fn assert_close(what: &str, (found, variance): (f64, f64), expected: f64) {
    let close =
        (found - expected).abs() <= LIMIT * variance.sqrt() + 1e-9 * expected.abs().max(1.0);
    let same = found == expected || found.is_nan() && expected.is_nan();
    assert!(
        close && expected.is_finite() || same,
        "{what}: {found} ± {}, not {expected}",
        variance.sqrt()
    );
}

/// The share of episodes shorter than `length`, and how many there are in all.
fn share_below(lags: &LagHistograms, lag: Lag, length: f64) -> (f64, f64) {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..20 {
        let middle = (low + high) / 2.0;
        // The very shortest lengths are not resolved, and read as NaN.
        *(if lags.quantile(lag, middle) >= length { &mut high } else { &mut low }) = middle;
    }
    (low, lags.episodes(lag) as f64)
}

fn assert_agrees_with_theory(name: &str, case: &Case, replications: u32) {
    let Prediction { people, both_infected, lags, start_is_exact, .. } = &case.theory;
    assert!(start_is_exact, "{name}");
    let mean = people.iter().copied().sum::<Averages>().as_reported(people.len());
    let expected = row(
        PopulationAverages { mean, both_infected: *both_infected },
        HeadCount::default(),
        people,
    );
    for simulator in case.simulators() {
        let (batch, name) =
            (simulator.run(0..replications).unwrap(), format!("{name}, {}", simulator.engine()));
        for (k, (found, &expected)) in means(&batch).into_iter().zip(&expected).enumerate() {
            assert_close(&format!("{name}, number {k}"), found, expected);
        }
        for &lag in Lag::ALL {
            for (quantile, length) in Lag::QUANTILES.into_iter().zip(lags[lag]) {
                let (share, episodes) = share_below(&batch.lags, lag, length);
                assert_eq!(length.is_nan(), episodes == 0.0, "{name}, {lag:?}");
                if episodes > 0.0 {
                    // One person's episodes come in runs, which may double a binomial's variance.
                    let variance = 2.0 * quantile * (1.0 - quantile) / episodes;
                    assert_close(&format!("{name}, {lag:?} lag"), (share, variance), quantile);
                }
            }
        }
    }
}

fn assert_agrees_with_queue(name: &str, case: &Case, replications: u32) {
    let simulators = case.simulators();
    assert!(simulators.len() > 1, "{name}");
    // Other replications than the queue's, so that they share no first cases.
    let queue = simulators[0].run(replications..2 * replications).unwrap();
    for simulator in &simulators[1..] {
        let (batch, name) =
            (simulator.run(0..replications).unwrap(), format!("{name}, {}", simulator.engine()));
        for (k, (found, expected)) in means(&batch).into_iter().zip(means(&queue)).enumerate() {
            assert_close(
                &format!("{name}, number {k}"),
                (found.0, found.1 + expected.1),
                expected.0,
            );
        }
        for &lag in Lag::ALL.iter().filter(|&&lag| queue.lags.episodes(lag) > 0) {
            for quantile in Lag::QUANTILES {
                let (share, episodes) =
                    share_below(&batch.lags, lag, queue.lags.quantile(lag, quantile));
                let variance = 4.0 * quantile * (1.0 - quantile) / episodes;
                assert_close(&format!("{name}, {lag:?} lag"), (share, variance), quantile);
                let expected = queue.lags.episodes(lag) as f64;
                assert_close(&format!("{name}, episodes"), (episodes, 8.0 * expected), expected);
            }
        }
    }
}

const TOWNS: [&[usize]; 6] = [&[1; 7], &[2], &[2, 1, 2, 1], &[3, 4, 1], &[5, 2], &[6]];

#[test]
fn every_engine_agrees_with_theory_over_long_horizons() {
    for (seed, sizes) in (0..).zip(TOWNS.iter().chain(&TOWNS[1..4])) {
        assert_agrees_with_theory(&format!("seed {seed}"), &Case::random(seed, sizes, 300.0), 200);
    }
}

#[test]
fn a_steady_start_is_steady_from_its_first_moment_and_after_a_warm_up() {
    for (seed, sizes) in (21..).zip(TOWNS) {
        let case = Case { warmup: (seed % 2) as f64, ..Case::random(seed, sizes, 0.5) };
        assert_agrees_with_theory(&format!("seed {seed}"), &case, 10_000);
    }
}

#[test]
fn the_fast_paths_follow_the_queue_through_an_outbreak() {
    for (seed, sizes) in (40..).zip(TOWNS.into_iter().chain([&[40][..], &[30, 9, 1, 1]])) {
        let (start, warmup) = (
            Start::Healthy(crate::model::FirstCases { count: seed as usize % 3, named: None }),
            (seed % 2) as f64 / 2.0,
        );
        let case = Case { start, warmup, ..Case::random(seed, sizes, 2.0) };
        assert_agrees_with_queue(&format!("seed {seed}"), &case, 40_000 / case.plan.len() as u32);
    }
}

#[test]
fn the_clock_follows_the_queue_where_both_fetch_ahead() {
    let mut case = Case::random(50, &[CACHED_PEOPLE / 8; 9], 0.6);
    // A ring through everybody makes one cluster of them.
    let (count, graph) = (case.plan.len() as u32, &case.model.contacts.as_ref().unwrap().graph);
    let ends = |a: u32| graph.neighbours(a as usize).iter().map(move |&b| [a, b]);
    let pairs = (0..count).flat_map(ends).filter(|&[a, b]| a + 1 < b);
    let pairs: Vec<_> = pairs.chain((1..count).map(|b| [b - 1, b])).collect();
    let weights: Vec<_> = pairs.iter().map(|&[a, b]| 0.2 + f64::from((a + b) % 4)).collect();
    let graph = Arc::new(Graph::new(count as usize, &pairs, Some(&weights)));
    case.model.contacts = Some(Contacts { rate: 0.5, graph });
    let simulators = case.simulators();
    let [queue, clock] = [0, 1].map(|k| means(&simulators[k].run(0..40).unwrap()));
    // Too few replications to judge single people.
    for (k, (found, expected)) in clock.into_iter().zip(queue).enumerate().take(11) {
        assert_close(&format!("number {k}"), (found.0, found.1 + expected.1), expected.0);
    }
}

#[test]
fn zero_rates_and_endless_errors_come_out_as_theory_has_them() {
    for rates in [
        [0.0, 1.0, 1.0, 1.0],
        [1.0, 0.0, 1.0, 1.0],
        [1.0, 0.0, 0.0, 0.0],
        [1.0, 1.0, 0.0, 0.0],
        [1.0, 1.0, 1.0, 0.0],
    ] {
        for (count, spread) in [(1, 1.0), (3, 0.0), (3, 2.0)] {
            let case = Case { warmup: 1.0, ..Case::alike(count, rates, spread, 20.0) };
            assert_agrees_with_theory(&format!("{count} of {rates:?} at {spread}"), &case, 200);
        }
    }
}

#[test]
fn a_very_high_contact_rate_is_exact_in_the_lanes_and_the_queue() {
    let case = Case::alike(4, [0.2, 1.0, 1.0, 2.0], 1e9, 200.0);
    let people = &case.theory.people;
    let mean = people.iter().copied().sum::<Averages>().as_reported(4);
    let expected = row(
        PopulationAverages { mean, both_infected: case.theory.both_infected },
        HeadCount::default(),
        people,
    );
    for choice in [EngineChoice::Auto, EngineChoice::Queue] {
        let found = means(&Simulator::new(case.setup(), choice).run(0..200).unwrap());
        for (k, (found, &expected)) in found.into_iter().zip(&expected).enumerate() {
            assert_close(&format!("{choice:?}, number {k}"), found, expected);
        }
    }
}

#[test]
fn the_engine_is_chosen_from_the_setup() {
    let engine = |case: &Case| Simulator::new(case.setup(), EngineChoice::Auto).engine();
    let rates = [0.01, 0.2, 0.3, 0.3];
    assert_eq!(engine(&Case::alike(6, rates, 1e9, 100.0)), "lanes");
    let mut network = Case::alike(200, rates, 0.005, 100.0);
    assert_eq!(engine(&network), "clock");
    assert_eq!(
        Simulator::new(Setup { bins: 1, ..network.setup() }, EngineChoice::Auto).engine(),
        "queue"
    );
    Arc::make_mut(&mut network.model.assays)[0].delay = 1.0;
    assert_eq!(engine(&network), "queue");
    // Nearly every tick would be wasted: on meetings, and on people who are infected already.
    assert_eq!(engine(&Case::alike(200, rates, 1e6, 100.0)), "queue");
    assert_eq!(engine(&Case::alike(200, [1e3, 0.2, 0.3, 0.3], 0.005, 100.0)), "queue");
}

#[test]
fn neither_batches_nor_threads_nor_people_rows_move_a_bit() {
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let (one, three) = (on(1), on(3));
    for (seed, sizes) in [(1, vec![1; 700]), (2, [2, 1, 3].repeat(800)), (4, vec![60])] {
        let people = sizes.iter().sum::<usize>() as f64;
        let case = Case { warmup: 0.5, ..Case::random(seed, &sizes, 6e4 / people) };
        let bare = simulators(Setup { per_person: false, ..case.setup() });
        for (simulator, bare) in case.simulators().iter().zip(bare) {
            // Printed, as NaN is not equal to itself.
            let print = |runs: &[Replication]| format!("{runs:?}");
            let whole = three.install(|| simulator.run(3..12).unwrap());
            let [mut first, rest] =
                [3..4, 4..12].map(|part| one.install(|| simulator.run(part).unwrap()));
            first.replications.extend(rest.replications);
            first.lags.merge(rest.lags);
            assert!(
                print(&whole.replications) == print(&first.replications),
                "{}",
                simulator.engine()
            );
            assert!(
                Lag::ALL.iter().all(|&lag| whole.lags.buckets(lag).eq(first.lags.buckets(lag)))
            );
            let stripped = Replication { people: Vec::new(), ..whole.replications[0].clone() };
            assert_eq!(print(&bare.run(3..4).unwrap().replications), print(&[stripped]));
        }
    }
}

#[test]
fn the_log_of_one_large_queue_tells_the_history_of_the_small_ones() {
    let mut case = Case::random(7, &[5, 1, 30].repeat(150), 3.0);
    case.model.illness =
        Spells { infected: Spell::Gamma { shape: 3.0 }, ..Spells::default() }.into();
    for (timing, delay) in [(Timing::Periodic, 0.25), (Timing::Poisson, 0.0)] {
        case.model.timing = timing;
        Arc::make_mut(&mut case.model.assays)[0].delay = delay;
        case.warmup = 1.0;
        let (mut missed, mut last) = (vec![0.0; case.plan.len()], 0.0);
        let mut was_missed = vec![false; case.plan.len()];
        log_events(case.setup(), |Event { time, who, status, .. }| {
            assert!(std::mem::replace(&mut last, time) <= time);
            let is = Lag::of(status.state) == Some(Lag::Missed);
            let was = std::mem::replace(&mut was_missed[who], is);
            missed[who] += (f64::from(is) - f64::from(was)) * (1.0 - time / 3.0);
        })
        .unwrap();
        let run =
            &Simulator::new(case.setup(), EngineChoice::Queue).run(0..1).unwrap().replications[0];
        assert!(run.whole.mean.missed > 0.1);
        assert!(
            run.people.iter().zip(missed).all(|(own, logged)| (own.missed - logged).abs() < 1e-12)
        );
    }
}

#[test]
fn the_recorder_fills_the_same_buckets_as_the_histogram_itself() {
    // Episodes end at rate 1, so a unit of time is 2^24 ticks.
    let case = Case::alike(1, [0.5; 4], 0.0, 1.0);
    let mut direct = LagHistograms::new(&case.model, Programme::Rates(&case.plan));
    let mut recorder = lag_recorder::LagRecorder::new(direct.clone());
    let mut stream = Streams::new(1).get(Purpose::Illness, 0, 0);
    let lengths = (0..50_000).map(|_| libm::exp(stream.random_range(-16.0..40.0)));
    for length in lengths.chain([1.5; 1000]) {
        recorder.record(Lag::Stale, length);
        direct.record_ticks(Lag::Stale, (length * f64::from(1 << 24)) as u64, 1);
    }
    let recorded = recorder.finish();
    assert!(recorded.buckets(Lag::Stale).eq(direct.buckets(Lag::Stale)));
    assert_eq!(recorded.episodes(Lag::Missed), 0);
}
