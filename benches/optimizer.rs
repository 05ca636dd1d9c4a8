//! Benchmarks of the optimizer. Each times `epilag::solve`: the plan, its proof and its exact values.

use criterion::{BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use epilag::Scenario;

const NOISY_PERIODIC: &str = "
    tests = { false_positive = 0.02, false_negative = 0.2, timing = 'periodic' }
    policy.budget_counts = 'tests'
";

/// The paper's population stretched to any size: everyone differs, over the same range of rates.
fn scenario(people: u32, budget_each: f64, settings: &str) -> Scenario {
    let size = f64::from(people);
    let form = |mean: f64, ratio: f64| {
        format!("{{ total = {}, ratio = {} }}", mean * size, ratio.powf(10.0 / size))
    };
    let text = format!(
        "population = {{ size = {people}, infection_rate = {}, recovery_rate = {} }}
        policy.budget = {}
        output = {{ people = false, report = false }}
        {settings}",
        form(0.6, 0.9),
        form(0.4, 1.1),
        budget_each * size,
    );
    Scenario::parse("bench", &text).unwrap()
}

/// A fast answer counts only with its proof.
fn solve_to(gap: f64, scenario: &Scenario) {
    assert!(epilag::solve(scenario).unwrap()[0].gap().unwrap() <= gap);
}

fn ten_people(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("ten people");
    for (name, budget_each, gap, settings) in [
        ("optimal", 1.6, 1e-6, ""),
        ("optimal, age", 0.4, 1e-6, "policy.objective = 'delta_s'"),
        ("optimal, noisy periodic", 0.8, 1e-6, NOISY_PERIODIC),
        ("alternating", 1.6, 0.03, "policy.kind = 'alternating'"),
        ("greedy", 0.4, 0.06, "policy.kind = 'greedy'\npolicy.objective = 'delta_s'"),
    ] {
        let scenario = scenario(10, budget_each, settings);
        group.bench_function(name, |bencher| bencher.iter(|| solve_to(gap, &scenario)));
    }
}

fn many_people(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("many people");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (name, budget_each, sizes, settings) in [
        ("optimal", 1.6, [10_000, 100_000, 1_000_000], ""),
        ("optimal, noisy periodic", 0.8, [1_000, 10_000, 100_000], NOISY_PERIODIC),
    ] {
        for people in sizes {
            let scenario = scenario(people, budget_each, settings);
            let id = BenchmarkId::new(name, people);
            group.bench_function(id, |bencher| bencher.iter(|| solve_to(1e-6, &scenario)));
        }
    }
}

criterion_group!(benches, ten_people, many_people);
criterion_main!(benches);
