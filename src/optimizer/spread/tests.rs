use super::*;
use crate::model::{BudgetCounts, Contacts, Goal, Graph, Objective, Person, Spells, Tests};
use crate::streams::Streams;
use crate::theory::cluster::Cluster;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use std::sync::Arc;

fn between(random: &mut Random, low: f64, high: f64) -> f64 {
    low * libm::pow(high / low, random.random())
}

/// Different people, any objective and budget, and each pair in contact with chance `density`.
fn random_problem(seed: u64, people: u32, density: f64) -> Problem {
    let random = &mut Random::seed_from_u64(seed);
    let pairs = (0..people).flat_map(|a| (0..a).map(move |b| [b, a]));
    let pairs: Vec<_> = pairs.filter(|&[_, a]| a == 1 || random.random_bool(density)).collect();
    let weights: Vec<f64> = pairs.iter().map(|_| between(random, 0.3, 3.0)).collect();
    let graph = Arc::new(Graph::new(people as usize, &pairs, Some(&weights)));
    let rate = between(random, 0.5, 10.0) * f64::from(people) / (2 * pairs.len()) as f64;
    let noise = [0.0, 1.0][usize::from(random.random_bool(0.5))];
    let tests =
        Tests { false_positive: 0.03 * noise, false_negative: 0.2 * noise, ..Tests::default() };
    let goal = Goal {
        objective: [Objective::Delta, Objective::Delta, Objective::DeltaE, Objective::DeltaS]
            [random.random_range(0..4)],
        theta: random.random_range(0.3..0.95),
        budget: Some(f64::from(people) * between(random, 0.2, 6.0)),
        budget_counts: BudgetCounts::ALL[random.random_range(0..2)],
    };
    let outside = between(random, 0.02, 1.0);
    let mut person =
        |_| Person::new(outside * between(random, 0.3, 3.0), between(random, 0.5, 2.0)).unwrap();
    let people = (0..people).map(&mut person).collect();
    let contacts = Some(Contacts { rate, graph });
    let model = Model { people, spells: Spells::default(), contacts, tests };
    Problem { model, goal, streams: Streams::new(seed) }
}

/// The objective and the spend on the exact chain of the whole population.
fn exactly(problem: &Problem, plan: &[Schedule]) -> [f64; 2] {
    let everyone: Vec<u32> = (0..plan.len() as u32).collect();
    let cluster = Cluster::new(&everyone, problem.people(), plan, problem.model.spread().unwrap());
    let people = cluster.solve(&problem.model.tests, &mut 0).unwrap().people;
    let spends = people.iter().zip(plan).map(|(own, plan)| problem.goal.spend(plan, own.tests));
    [people.iter().map(|own| problem.goal.value(own)).sum(), spends.sum()]
}

/// Every choice of fixed labels, and for the people tested a random search that uses no gradient.
fn brute_force(problem: &Problem, tries: u32) -> f64 {
    let (people, budget) = (problem.people().len() as u32, problem.budget().unwrap());
    let random = &mut Random::seed_from_u64(0);
    let shaken = |plan: &[Schedule], by: f64, random: &mut Random| {
        let mut factor = || between(random, 1.0 / by, by);
        let mut plan: Vec<_> =
            plan.iter().map(|own| member::scaled(problem, own, [factor(), factor()])).collect();
        let mut totals = exactly(problem, &plan);
        for _ in 0..5 {
            if totals[SPEND] > budget {
                let by = 0.9999 * budget / totals[SPEND];
                plan.iter_mut().for_each(|own| *own = member::scaled(problem, own, [by; 2]));
                totals = exactly(problem, &plan);
            }
        }
        (if totals[SPEND] <= budget * 1.0005 { totals[VALUE] } else { f64::INFINITY }, plan)
    };
    let rate = budget / f64::from(people);
    let labels = [Label::Healthy, Label::Infected].map(Schedule::untested);
    let ways = [labels[0], labels[1], Schedule::rates(rate, rate)];
    let mut least = f64::INFINITY;
    for choice in 0..3usize.pow(people) {
        let start: Vec<_> =
            (0..people).map(|person| ways[choice / 3usize.pow(person) % 3]).collect();
        let mut best = shaken(&start, 1.0, random);
        for attempt in (0..tries).filter(|_| start.iter().any(is_tested)) {
            let reach = 1.0 + 4.0 * libm::pow(0.01, f64::from(attempt) / f64::from(tries));
            let trial = shaken(&best.1, reach, random);
            best = if trial.0 < best.0 { trial } else { best };
        }
        least = least.min(best.0);
    }
    least
}

#[test]
fn two_and_three_people_match_brute_force() {
    for (people, seeds) in [(2, 0..24), (3, 24..28)] {
        for problem in seeds.map(|seed| random_problem(seed, people, 0.7)) {
            let [value, spend] = exactly(&problem, &best(&problem).unwrap().schedules);
            assert!(spend <= problem.budget().unwrap(), "{spend} for {problem:?}");
            assert!(value <= 1.001 * brute_force(&problem, 150), "{value} for {problem:?}");
        }
    }
}

#[test]
fn the_adjoint_gives_the_slopes_of_the_whole_model() {
    for problem in (0..12).map(|seed| random_problem(seed, 30, 0.15)) {
        let contacts = problem.model.spread().unwrap();
        let clusters = contacts.graph.clusters();
        let mut model = Surrogate::new(Field::new(&problem, contacts, &clusters));
        let mut plan = vec![Schedule::rates(0.7, 0.7); 30];
        plan[..2].copy_from_slice(&[Label::Healthy, Label::Infected].map(Schedule::untested));
        let slopes = model.assess(&plan).slopes;
        for (person, rate) in (2..8).map(|person| (person, person % member::rates_each(&problem))) {
            let [up, down] = [0.02, -0.02].map(|step| {
                let (mut factors, mut plan) = ([1.0; 2], plan.clone());
                factors[rate] = libm::exp(step);
                plan[person] = member::scaled(&problem, &plan[person], factors);
                model.totals(&plan)
            });
            for total in [VALUE, SPEND] {
                let (got, expected) =
                    (slopes[person][rate][total], (up[total] - down[total]) / 0.04);
                assert!((got - expected).abs() < 2e-3 * expected.abs() + 1e-5, "{got} {expected}");
            }
        }
    }
}
