use super::*;
use crate::model::{BudgetCounts, Contacts, Goal, Graph, Objective, Person, Spells, Tests};
use crate::optimizer::Policy;
use crate::streams::Streams;
use crate::theory::cluster::Cluster;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use std::sync::Arc;

fn between(random: &mut Random, low: f64, high: f64) -> f64 {
    low * libm::pow(high / low, random.random())
}

/// Different people, any objective and budget, and each pair in contact with chance `density`.
fn random_problem(seed: u64, people: u32, density: f64) -> TwoStateProblem {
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
        min_retest_rate: 0.0,
        retests: true,
    };
    let outside = between(random, 0.02, 1.0);
    let mut person =
        |_| Person::new(outside * between(random, 0.3, 3.0), between(random, 0.5, 2.0)).unwrap();
    let people = (0..people).map(&mut person).collect();
    let contacts = Some(Contacts { rate, graph });
    let model = TwoState { people, spells: Spells::default(), contacts, tests };
    TwoStateProblem { model, goal, streams: Streams::new(seed) }
}

/// The objective and the spend on the exact chain of the whole population.
fn exactly(problem: &TwoStateProblem, plan: &[Schedule]) -> [f64; 2] {
    let everyone: Vec<u32> = (0..plan.len() as u32).collect();
    let cluster = Cluster::new(&everyone, problem.people(), plan, problem.model.spread());
    let people = cluster.solve(&problem.model.tests, &mut 0).unwrap().people;
    let spends = people.iter().zip(plan).map(|(own, plan)| problem.goal.spend(plan, own.tests));
    [people.iter().map(|own| problem.goal.value(own)).sum(), spends.sum()]
}

/// Every choice of fixed labels, and for the people tested a random search that uses no gradient.
fn brute_force(problem: &TwoStateProblem, tries: u32) -> f64 {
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
            assert!(spend <= problem.budget().unwrap() * (1.0 + 1e-13), "{spend} for {problem:?}");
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

#[test]
fn corners_keep_the_budget_and_never_lose_to_a_simple_plan() {
    for seed in 0..200 {
        let random = &mut Random::seed_from_u64(seed);
        let mut problem = random_problem(seed, 2 + u32::from(seed % 4 == 0), 0.7);
        let mut pick = |options: &[f64]| options[random.random_range(0..options.len())];
        problem.goal.budget = Some(pick(&[0.0, 1e-6, 1.0, 1.0, 1e6]));
        problem.goal.theta = pick(&[0.0, 0.5, 0.5, 0.999, 1.0]);
        problem.model.contacts.as_mut().unwrap().rate = pick(&[1e-12, 1.0, 1.0, 1e9]);
        let person = |_| match pick(&[0.0, 1e-9, 0.3, 0.3, 1e4]) {
            0.0 => Person::new(0.0, 1.0).unwrap(),
            lambda => Person::new(lambda, pick(&[0.0, 1e-5, 1.0, 1.0])).unwrap(),
        };
        problem.model.people = problem.people().iter().map(person).collect();

        let budget = problem.budget().unwrap() * (1.0 + 1e-13);
        let [value, spend] = exactly(&problem, &best(&problem).unwrap().schedules);
        assert!(value.is_finite() && spend <= budget, "{value}, {spend} for {problem:?}");
        let nobody = vec![Schedule::rates(0.0, 0.0); problem.people().len()];
        let rules =
            [Rule::Uniform.plan(&problem.general()), Rule::ByContacts.plan(&problem.general())]
                .map(|p| p.unwrap().schedules);
        for rule in rules.into_iter().chain([nobody, ignoring_contacts(&problem)]) {
            let [rival, spend] = exactly(&problem, &problem.settle(rule));
            assert!(spend > budget || value <= rival * (1.0 + 1e-6), "{rival} for {problem:?}");
        }
    }
}

/// The mean-field optimum, by projected descent from the uniform plan on plain finite differences.
fn mean_field_optimum(problem: &TwoStateProblem) -> Vec<Schedule> {
    let (people, contacts) = (problem.people(), problem.model.spread().unwrap());
    let value = |rates: &[f64], missed: &mut Vec<f64>, sweeps: u32| {
        let mut total = 0.0;
        for _ in 0..sweeps {
            total = 0.0;
            for (k, (person, &[s, c])) in people.iter().zip(rates.as_chunks().0).enumerate() {
                let near =
                    contacts.graph.weighted_neighbours(k).map(|(other, w)| w * missed[other]);
                let (lambda, mu) = (person.infection_rate, person.recovery_rate);
                // The balance equations, with the share that is missed set to 1.
                let healthy = (mu + s) / (lambda + contacts.rate * near.sum::<f64>());
                let (stale, found) = (s / c, s / c * (c + lambda) / mu);
                missed[k] = 1.0 / (healthy + 1.0 + stale + found);
                total += missed[k] * (problem.goal.theta + (1.0 - problem.goal.theta) * stale);
            }
        }
        total
    };
    let budget = problem.budget().unwrap();
    let mut rates = vec![budget / (2 * people.len()) as f64; 2 * people.len()];
    let mut missed = vec![0.0; people.len()];
    for _ in 0..150 {
        let here = value(&rates, &mut missed, 300);
        let gain = |k: usize| {
            let mut more = rates.clone();
            more[k] *= 1.001;
            (here - value(&more, &mut missed.clone(), 30)) / rates[k]
        };
        let gains: Vec<f64> = (0..rates.len()).map(gain).collect();
        let mean = gains.iter().zip(&rates).map(|(gain, rate)| gain * rate).sum::<f64>() / budget;
        rates.iter_mut().zip(gains).for_each(|(r, g)| *r *= (g / mean).clamp(0.8, 1.25).sqrt());
        let scale = budget / rates.iter().sum::<f64>();
        rates.iter_mut().for_each(|rate| *rate *= scale);
    }
    rates.as_chunks().0.iter().map(|&[s, c]| Schedule::rates(s, c)).collect()
}

#[test]
fn the_search_finds_the_mean_field_optimum_and_the_plan_does_no_worse() {
    // Each person has about four contacts: one rate is below the threshold, and one above.
    for (seed, rate) in [(1, 0.1), (2, 0.9)] {
        let mut problem = random_problem(seed, 16, 0.27);
        problem.model.tests = Tests::default();
        problem.model.people = vec![Person::new(0.1, 1.0).unwrap(); 16].into();
        problem.model.contacts.as_mut().unwrap().rate = rate;
        let (objective, budget_counts) = (Objective::Delta, BudgetCounts::Rates);
        problem.goal = Goal {
            objective,
            theta: 0.7,
            budget: Some(80.0),
            budget_counts,
            min_retest_rate: 0.0,
            retests: true,
        };
        let contacts = problem.model.spread().unwrap();
        let clusters = contacts.graph.clusters();
        let mut model = Surrogate::new(Field::new(&problem, contacts, &clusters));
        model.field.saturates = false;

        let reference = mean_field_optimum(&problem);
        let found = search(
            &mut model,
            Rule::Uniform.plan(&problem.general()).unwrap().schedules,
            SEARCH_WORK,
        );
        assert!(found.merit <= 1.0005 * model.totals(&reference)[VALUE]);

        let fresh = TwoStateProblem { streams: Streams::new(99), ..problem.clone() };
        let (mut lab, mut field) = (Laboratory::default(), Field::new(&fresh, contacts, &clusters));
        let plans = [best(&problem).unwrap().schedules, reference];
        let [ours, theirs] = plans.map(|plan| lab.measure(&mut field, &plan, 5e6));
        let noise = libm::hypot(ours.errors[VALUE], theirs.errors[VALUE]);
        assert!(noise < 0.005 * theirs.totals[VALUE]);
        assert!(ours.totals[VALUE] <= theirs.totals[VALUE] + 3.0 * noise);
    }
}

#[test]
fn measurement_corrects_a_model_that_is_wrong() {
    let mut problem = random_problem(3, 6, 1.0);
    problem.model.contacts.as_mut().unwrap().rate = 1.0;
    let contacts = problem.model.spread().unwrap();
    let clusters = contacts.graph.clusters();
    let mut field = Field::new(&problem, contacts, &clusters);
    field.saturates = false;
    let plan = vec![Schedule::rates(0.8, 1.5); 6];
    let measured = Laboratory::default().measure(&mut field, &plan, 0.0);
    let error =
        |field: &Field, k: usize| (field.shares(k)[1] / measured.people[k].missed - 1.0).abs();
    assert!((0..6).all(|k| error(&field, k) > 0.1));
    tuning::correct(&mut field, &measured);
    field.settle(&plan);
    assert!((0..6).all(|k| error(&field, k) < 1e-5));
}
