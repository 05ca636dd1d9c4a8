//! Benchmarks of what a screening programme runs, on one thread: a season, daily lists and a fit.

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use epilag::Scenario;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::fmt::Write;
use std::time::Duration;

const SEASON: &str = "
population = { size = 10_000, infection_rate = 0.001 }
contacts = { rate = 0.04, graph = 'regular', degree = 10 }
stages.latent = { mean = 3, spell = { distribution = 'gamma', shape = 3 }, infectiousness = 0 }
stages.ill = { mean = 6, spell = { distribution = 'gamma', shape = 3 } }
stages.immune = { mean = 90, infected = false }
tests = { timing = 'periodic', delay = 1, false_positive = 0.005, false_negative = { by_stage = { latent = 0.9, ill = 0.2 } } }
isolation = { length = 5, leak = 0.2 }
policy = { kind = 'KIND', screen_rate = 0.143, budget = 1430, budget_counts = 'tests' }
simulation = { start = 'healthy', horizon = 180, replications = 2 }
output.people = false
";

fn parse(text: &str) -> Scenario {
    Scenario::parse("bench", text).expect("the workload is a valid scenario")
}

/// An element is a person-day.
fn season(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("season");
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(10_000 * 180 * 2));
    for kind in ["fixed", "rota", "adaptive"] {
        let scenario = parse(&SEASON.replace("KIND", kind));
        group.bench_function(kind, |bencher| {
            bencher.iter(|| epilag::run(&scenario).expect("it runs"))
        });
    }
}

/// Preparing `adaptive` and its bound, for people who all differ.
fn prepare(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("prepare-adaptive");
    group.sampling_mode(SamplingMode::Flat);
    for people in [40.0, 100_000.0_f64] {
        let [falling, rising] = [0.1, 3.0].map(|range: f64| range.powf(people.recip()));
        let scenario = parse(&format!(
            "population.size = {people}
            population.infection_rate = {{ total = {}, ratio = {falling} }}
            population.recovery_rate = {{ total = {}, ratio = {rising} }}
            tests = {{ false_negative = 0.15, false_positive = 0.01, delay = 1 }}
            policy = {{ kind = 'adaptive', budget = {}, budget_counts = 'tests', theta = 0.8 }}",
            0.01 * people,
            0.07 * people,
            0.125 * people
        ));
        group.bench_function(people.to_string(), |bencher| {
            bencher.iter(|| epilag::solve(&scenario).expect("it solves"))
        });
    }
}

/// Twenty noisy results of each person, one to seven days apart.
fn records(count: u64) -> String {
    let (mut stream, mut text) =
        (Xoshiro256PlusPlus::seed_from_u64(1), "id,day,result\n".to_owned());
    for person in 0..count / 20 {
        let (mut day, mut infected) = (0, stream.random_bool(0.15));
        for _ in 0..20 {
            for _ in 0..stream.random_range(1..=7) {
                infected ^= stream.random_bool(if infected { 0.07 } else { 0.012 });
                day += 1;
            }
            let positive = stream.random_bool(if infected { 0.85 } else { 0.01 });
            writeln!(text, "P{person},{day},{positive}").expect("a string takes any text");
        }
    }
    text
}

/// Reading records, and fitting both rates and both errors. An element is a record.
fn fit(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    let (file, mut group) = (folder.path().join("records.csv"), criterion.benchmark_group("fit"));
    let text = format!(
        "records.file = {file:?}
        population = {{ infection_rate = 'fit', recovery_rate = 'fit' }}
        tests = {{ false_negative = 'fit', false_positive = 'fit' }}
        policy.kind = 'none'"
    );
    for count in [100_000, 1_000_000] {
        std::fs::write(&file, records(count)).expect("the folder can be written");
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(count));
        group.bench_function(count.to_string(), |bencher| bencher.iter(|| parse(&text)));
    }
}

fn settings() -> Criterion {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().expect("no pool has started");
    Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(2))
}

criterion_group! {
    name = benches;
    config = settings();
    targets = season, prepare, fit
}
criterion_main!(benches);
