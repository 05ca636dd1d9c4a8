//! What must hold exactly: the choice of engine, and results that no way of running can change.

use super::fixture::{Fixture, Rates};
use crate::engine::lag_recorder::LagRecorder;
use crate::engine::{
    EngineChoice, Event, LagHistograms, Replication, Setup, Simulator, log_events,
};
use crate::model::{Lag, Spell, Spells, State, Timing};
use crate::programme::Programme;
use crate::streams::{Purpose, Streams};
use rand::RngExt;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::Arc;

fn chosen_engine(setup: Setup) -> &'static str {
    Simulator::new(setup, EngineChoice::Auto).engine()
}

#[test]
fn the_engine_is_chosen_from_the_setup() {
    let rates = Rates { infection: 0.01, recovery: 0.2, screen: 0.3, retest: 0.3, contact: 0.005 };

    let household = Fixture::alike(6, Rates { contact: 1e9, ..rates }, 100.0);
    assert_eq!(chosen_engine(household.setup()), "lanes");

    let mut network = Fixture::alike(200, rates, 100.0);
    assert_eq!(chosen_engine(network.setup()), "clock");
    assert_eq!(chosen_engine(Setup { bins: 1, ..network.setup() }), "queue");
    Arc::make_mut(&mut network.model.assays)[0].delay = 1.0;
    assert_eq!(chosen_engine(network.setup()), "queue");

    // Nearly every tick would be wasted: on meetings, or on people who are infected already.
    for wasteful in [Rates { contact: 1e6, ..rates }, Rates { infection: 1e3, ..rates }] {
        assert_eq!(chosen_engine(Fixture::alike(200, wasteful, 100.0).setup()), "queue");
    }
}

fn pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

/// Replications are compared as text, as NaN is not equal to itself.
fn printed(replications: &[Replication]) -> String {
    format!("{replications:?}")
}

#[test]
fn neither_batches_nor_threads_nor_people_rows_move_a_bit() {
    let one_thread = pool(1);
    let three_threads = pool(3);
    for (seed, sizes) in [(1, vec![1; 700]), (2, [2, 1, 3].repeat(800)), (4, vec![60])] {
        let horizon = 6e4 / sizes.iter().sum::<usize>() as f64;
        let with_rows = Fixture { warmup: 0.5, ..Fixture::random(seed, &sizes, horizon) };
        let without_rows =
            Fixture { warmup: 0.5, per_person: false, ..Fixture::random(seed, &sizes, horizon) };

        for (simulator, bare) in with_rows.all_engines().iter().zip(without_rows.all_engines()) {
            let engine = simulator.engine();
            let whole = three_threads.install(|| simulator.run(3..12).unwrap());

            let mut joined = one_thread.install(|| simulator.run(3..4).unwrap());
            let rest = one_thread.install(|| simulator.run(4..12).unwrap());
            joined.replications.extend(rest.replications);
            joined.lags.merge(rest.lags);

            // `assert_eq!` would print megabytes.
            assert!(printed(&whole.replications) == printed(&joined.replications), "{engine}");
            for &lag in Lag::ALL {
                assert!(whole.lags.buckets(lag).eq(joined.lags.buckets(lag)), "{engine}");
            }

            let stripped = Replication { people: Vec::new(), ..whole.replications[0].clone() };
            assert_eq!(printed(&bare.run(3..4).unwrap().replications), printed(&[stripped]));
        }
    }
}

/// Each person's share of the measured time while missed, from the event log.
fn missed_shares_from_log(setup: Setup) -> Vec<f64> {
    let mut shares = vec![0.0; setup.population()];
    let mut was_missed = vec![false; setup.population()];
    let mut last_time = 0.0;
    log_events(setup, |Event { time, who, status, .. }| {
        assert!(last_time <= time);
        last_time = time;

        // A change counts as if it lasted until the horizon, and a later one takes the rest back.
        let is_missed = status.state == State::Missed;
        let change = f64::from(is_missed) - f64::from(was_missed[who]);
        shares[who] += change * (1.0 - time / setup.horizon);
        was_missed[who] = is_missed;
    })
    .unwrap();
    shares
}

#[test]
fn the_log_of_one_large_queue_tells_the_history_of_the_small_ones() {
    let mut fixture = Fixture { warmup: 1.0, ..Fixture::random(7, &[5, 1, 30].repeat(150), 3.0) };
    let spells = Spells { infected: Spell::Gamma { shape: 3.0 }, ..Spells::default() };
    fixture.model.illness = spells.into();

    for (timing, delay) in [(Timing::Periodic, 0.25), (Timing::Poisson, 0.0)] {
        fixture.model.timing = timing;
        Arc::make_mut(&mut fixture.model.assays)[0].delay = delay;

        let logged = missed_shares_from_log(fixture.setup());
        let batch = fixture.queue().run(0..1).unwrap();
        let measured = &batch.replications[0];
        assert!(measured.whole.mean.missed > 0.1);
        for (person, logged) in measured.people.iter().zip(logged) {
            assert!((person.missed - logged).abs() < 1e-12);
        }
    }
}

#[test]
fn the_recorder_fills_the_same_buckets_as_the_histogram_itself() {
    // Episodes end at rate 1, so a unit of time is 2^24 ticks.
    let rates = Rates { infection: 0.5, recovery: 0.5, screen: 0.5, retest: 0.5, contact: 0.0 };
    let ticks_per_time = f64::from(1 << 24);
    let fixture = Fixture::alike(1, rates, 1.0);
    let mut direct = LagHistograms::new(&fixture.model, Programme::Rates(&fixture.plan));
    let mut recorder = LagRecorder::new(direct.clone(), true);

    let mut stream = Streams::new(1).get(Purpose::Illness, 0, 0);
    let spread_out = (0..50_000).map(|_| libm::exp(stream.random_range(-16.0..40.0)));
    let enough_to_overflow_a_byte = [1.5; 1000];
    for length in spread_out.chain(enough_to_overflow_a_byte) {
        recorder.record(Lag::Stale, length);
        direct.record_ticks(Lag::Stale, (length * ticks_per_time) as u64, 1);
    }

    let recorded = recorder.finish();
    assert!(recorded.buckets(Lag::Stale).eq(direct.buckets(Lag::Stale)));
    assert_eq!(recorded.episodes(Lag::Missed), 0);
}
