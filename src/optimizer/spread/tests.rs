use super::calibration::calibrate;
use super::chosen_rates::{is_screened, scaled, scaled_plan};
use super::mean_field::{Approximation, MeanField};
use super::measure::Measurer;
use super::solve::{SEARCH_WORK, combinations, solve};
use super::surrogate::Surrogate;
use super::switches::search;
use crate::model::{
    BudgetCounts, Contacts, Goal, Graph, Label, Objective, Person, Schedule, Spells, Tests,
    TwoState,
};
use crate::optimizer::heuristics::Heuristic;
use crate::optimizer::rates::{PerRate, RateKind, Rates};
use crate::optimizer::testing::{CancelAfter, assert_cancelled, goal, person};
use crate::optimizer::totals::PlanTotals;
use crate::optimizer::{TwoStateProblem, optimal};
use crate::streams::Streams;
use crate::theory::cluster::Cluster;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use std::sync::Arc;

fn log_uniform(random: &mut Random, low: f64, high: f64) -> f64 {
    low * libm::pow(high / low, random.random())
}

fn pick<T: Copy>(random: &mut Random, options: &[T]) -> T {
    options[random.random_range(0..options.len())]
}

/// Different people, any objective and budget, and each pair in contact with chance `density`.
fn random_problem(seed: u64, people: u32, density: f64) -> TwoStateProblem {
    use Objective::{Delta, DeltaE, DeltaS};
    let random = &mut Random::seed_from_u64(seed);
    let contacts = Some(random_contacts(random, people, density));

    let tests = if random.random_bool(0.5) {
        Tests { false_positive: 0.03, false_negative: 0.2, ..Tests::default() }
    } else {
        Tests::default()
    };
    let goal = Goal {
        objective: pick(random, &[Delta, Delta, DeltaE, DeltaS]),
        theta: random.random_range(0.3..0.95),
        budget: Some(f64::from(people) * log_uniform(random, 0.2, 6.0)),
        budget_counts: pick(random, BudgetCounts::ALL),
        min_retest_rate: 0.0,
        retests: true,
    };

    let outside = log_uniform(random, 0.02, 1.0);
    let people = (0..people)
        .map(|_| person(outside * log_uniform(random, 0.3, 3.0), log_uniform(random, 0.5, 2.0)))
        .collect();
    let model = TwoState { people, spells: Spells::default(), contacts, tests };
    TwoStateProblem { model, goal, streams: Streams::new(seed) }
}

/// The first two people are always in contact.
fn random_contacts(random: &mut Random, people: u32, density: f64) -> Contacts {
    let mut pairs = Vec::new();
    for later in 0..people {
        for earlier in 0..later {
            if later == 1 || random.random_bool(density) {
                pairs.push([earlier, later]);
            }
        }
    }
    let weights: Vec<f64> = pairs.iter().map(|_| log_uniform(random, 0.3, 3.0)).collect();
    let graph = Arc::new(Graph::new(people as usize, &pairs, Some(&weights)));
    let rate = log_uniform(random, 0.5, 10.0) * f64::from(people) / (2 * pairs.len()) as f64;
    Contacts { rate, graph }
}

fn best_plan(problem: &TwoStateProblem) -> Vec<Schedule> {
    solve(problem, &()).unwrap().schedules
}

fn heuristic_plan(heuristic: Heuristic, problem: &TwoStateProblem) -> Vec<Schedule> {
    heuristic.plan(&problem.to_general(), &()).unwrap().schedules
}

/// On the exact chain of the whole population.
fn exact_totals(problem: &TwoStateProblem, plan: &[Schedule]) -> PlanTotals {
    let everyone: Vec<u32> = (0..plan.len() as u32).collect();
    let cluster = Cluster::new(&everyone, problem.people(), plan, problem.model.spread());
    let people = cluster.solve(&problem.model.tests, &mut 0).unwrap().people;
    let each = people.iter().zip(plan);
    PlanTotals::sum(
        each.map(|(averages, schedule)| PlanTotals::of_person(&problem.goal, schedule, averages)),
    )
}

/// A plan of the random search. Its error is infinite if it is over the budget.
struct Tried {
    plan: Vec<Schedule>,
    error: f64,
}

/// `plan` with each rate multiplied by a random factor up to `reach`, and then held to the budget.
fn perturbed(
    problem: &TwoStateProblem,
    plan: &[Schedule],
    reach: f64,
    random: &mut Random,
) -> Tried {
    let goal = &problem.goal;
    let budget = goal.budget.unwrap();
    let mut factor = || log_uniform(random, 1.0 / reach, reach);
    let mut plan: Vec<_> = plan
        .iter()
        .map(|schedule| scaled(goal, schedule, PerRate { screen: factor(), retest: factor() }))
        .collect();

    let mut totals = exact_totals(problem, &plan);
    for _ in 0..5 {
        if totals.spend > budget {
            plan = scaled_plan(goal, &plan, 0.9999 * budget / totals.spend);
            totals = exact_totals(problem, &plan);
        }
    }
    let error = if totals.spend <= budget * 1.0005 { totals.error } else { f64::INFINITY };
    Tried { plan, error }
}

/// The least error from every choice of fixed labels, with a random search that uses no gradient
/// for the people tested.
fn brute_force(problem: &TwoStateProblem, tries: u32) -> f64 {
    let random = &mut Random::seed_from_u64(0);
    let people = problem.people().len() as u32;
    let rate = problem.goal.budget.unwrap() / f64::from(people);
    let options = [
        Schedule::untested(Label::Healthy),
        Schedule::untested(Label::Infected),
        Schedule::rates(rate, rate),
    ];

    let mut least = f64::INFINITY;
    for start in combinations(&options, people) {
        let mut best = perturbed(problem, &start, 1.0, random);
        if start.iter().any(is_screened) {
            for attempt in 0..tries {
                let reach = 1.0 + 4.0 * libm::pow(0.01, f64::from(attempt) / f64::from(tries));
                let tried = perturbed(problem, &best.plan, reach, random);
                if tried.error < best.error {
                    best = tried;
                }
            }
        }
        least = least.min(best.error);
    }
    least
}

#[test]
fn two_and_three_people_match_brute_force() {
    for (people, seeds) in [(2, 0..24), (3, 24..28)] {
        for problem in seeds.map(|seed| random_problem(seed, people, 0.7)) {
            let PlanTotals { error, spend } = exact_totals(&problem, &best_plan(&problem));
            let budget = problem.goal.budget.unwrap();
            assert!(spend <= budget * (1.0 + 1e-13), "{spend} for {problem:?}");
            assert!(error <= 1.001 * brute_force(&problem, 150), "{error} for {problem:?}");
        }
    }
}

#[test]
fn the_adjoint_gives_the_slopes_of_the_whole_model() {
    let assert_close = |got: f64, expected: f64| {
        assert!((got - expected).abs() < 2e-3 * expected.abs() + 1e-5, "{got} {expected}");
    };
    for problem in (0..12).map(|seed| random_problem(seed, 30, 0.15)) {
        let contacts = problem.model.spread().unwrap();
        let clusters = contacts.graph.clusters();
        let mut surrogate = Surrogate::new(MeanField::new(&problem, contacts, &clusters), &());
        let mut plan = vec![Schedule::rates(0.7, 0.7); 30];
        plan[..2].copy_from_slice(&[Label::Healthy, Label::Infected].map(Schedule::untested));
        let slopes = surrogate.assess(&plan).unwrap().slopes;

        let kinds = RateKind::chosen(&problem.goal);
        for person in 2..8 {
            let kind = kinds[person % kinds.len()];
            let mut totals_after = |log_step: f64| {
                let factors = PerRate::factor_on(kind, libm::exp(log_step));
                let mut plan = plan.clone();
                plan[person] = scaled(&problem.goal, &plan[person], factors);
                surrogate.totals(&plan).unwrap()
            };
            let up = totals_after(0.02);
            let down = totals_after(-0.02);

            let expected = down.slope_to(up, 0.04);
            assert_close(slopes[person][kind].error, expected.error);
            assert_close(slopes[person][kind].spend, expected.spend);
        }
    }
}

/// Two or three people, with an extreme budget, θ, rate of contact or rates of illness.
fn corner_problem(seed: u64) -> TwoStateProblem {
    let random = &mut Random::seed_from_u64(seed);
    let people = if seed.is_multiple_of(4) { 3 } else { 2 };
    let mut problem = random_problem(seed, people, 0.7);

    problem.goal.budget = Some(pick(random, &[0.0, 1e-6, 1.0, 1.0, 1e6]));
    problem.goal.theta = pick(random, &[0.0, 0.5, 0.5, 0.999, 1.0]);
    problem.model.contacts.as_mut().unwrap().rate = pick(random, &[1e-12, 1.0, 1.0, 1e9]);
    let extreme_person = |_| match pick(random, &[0.0, 1e-9, 0.3, 0.3, 1e4]) {
        0.0 => person(0.0, 1.0),
        lambda => person(lambda, pick(random, &[0.0, 1e-5, 1.0, 1.0])),
    };
    problem.model.people = (0..people).map(extreme_person).collect();
    problem
}

#[test]
fn corners_keep_the_budget_and_never_lose_to_a_simple_plan() {
    for problem in (0..200).map(corner_problem) {
        let budget = problem.goal.budget.unwrap() * (1.0 + 1e-13);
        let best = exact_totals(&problem, &best_plan(&problem));
        assert!(best.error.is_finite() && best.spend <= budget, "{best:?} for {problem:?}");

        for plan in [
            heuristic_plan(Heuristic::Uniform, &problem),
            heuristic_plan(Heuristic::ByContacts, &problem),
            vec![Schedule::UNSCHEDULED; problem.people().len()],
            optimal::solve(&problem.without_contacts(), &()).unwrap().schedules,
        ] {
            let simple = exact_totals(&problem, &problem.settle(plan));
            let is_no_better = best.error <= simple.error * (1.0 + 1e-6);
            assert!(simple.spend > budget || is_no_better, "{simple:?} for {problem:?}");
        }
    }
}

/// The total Δ of the plain mean field, after `sweeps` over everyone's share of time `missed`.
fn mean_field_error(
    problem: &TwoStateProblem,
    rates: &[Rates],
    missed: &mut [f64],
    sweeps: u32,
) -> f64 {
    let contacts = problem.model.spread().unwrap();
    let theta = problem.goal.theta;
    let mut total = 0.0;
    for _ in 0..sweeps {
        total = 0.0;
        for (index, person) in problem.people().iter().enumerate() {
            let Person { infection_rate: lambda, recovery_rate: mu, .. } = *person;
            let Rates { screen: s, retest: c } = rates[index];
            let neighbours = contacts.graph.weighted_neighbours(index);
            let infectious: f64 = neighbours.map(|(other, weight)| weight * missed[other]).sum();

            // The balance equations, with the share that is missed set to 1.
            let healthy = (mu + s) / (lambda + contacts.rate * infectious);
            let stale = s / c;
            let found = s / c * (c + lambda) / mu;
            missed[index] = 1.0 / (healthy + 1.0 + stale + found);
            total += missed[index] * (theta + (1.0 - theta) * stale);
        }
    }
    total
}

/// The mean-field optimum, by projected descent from the uniform plan on plain finite differences.
fn mean_field_optimum(problem: &TwoStateProblem) -> Vec<Schedule> {
    let people = problem.people().len();
    let budget = problem.goal.budget.unwrap();
    let mut rates = vec![Rates::both(budget / (2 * people) as f64); people];
    let mut missed = vec![0.0; people];
    let every_rate: Vec<_> = (0..people)
        .flat_map(|person| [(person, RateKind::Screen), (person, RateKind::Retest)])
        .collect();

    for _ in 0..150 {
        let here = mean_field_error(problem, &rates, &mut missed, 300);
        let mut gains = vec![PerRate::both(0.0); people];
        let mut weighted_gains = 0.0;
        for &(person, kind) in &every_rate {
            let mut more = rates.clone();
            more[person][kind] *= 1.001;
            let there = mean_field_error(problem, &more, &mut missed.clone(), 30);
            gains[person][kind] = (here - there) / rates[person][kind];
            weighted_gains += gains[person][kind] * rates[person][kind];
        }

        let mean_gain = weighted_gains / budget;
        for &(person, kind) in &every_rate {
            rates[person][kind] *= (gains[person][kind] / mean_gain).clamp(0.8, 1.25).sqrt();
        }
        let spend: f64 = rates.iter().flat_map(|pair| pair.values()).sum();
        rates = rates.iter().map(|pair| pair.times(budget / spend)).collect();
    }
    rates.into_iter().map(Rates::to_schedule).collect()
}

#[test]
fn the_search_finds_the_mean_field_optimum_and_the_plan_does_no_worse() {
    // Each person has about four contacts: one rate is below the threshold, and one above.
    for (seed, rate) in [(1, 0.1), (2, 0.9)] {
        let mut problem = random_problem(seed, 16, 0.27);
        problem.model.tests = Tests::default();
        problem.model.people = vec![person(0.1, 1.0); 16].into();
        problem.model.contacts.as_mut().unwrap().rate = rate;
        problem.goal = Goal { theta: 0.7, ..goal(Objective::Delta, 80.0) };
        let contacts = problem.model.spread().unwrap();
        let clusters = contacts.graph.clusters();
        let reference = mean_field_optimum(&problem);

        let mut surrogate = Surrogate::new(MeanField::new(&problem, contacts, &clusters), &());
        surrogate.mean_field.approximation = Approximation::Plain;
        let start = heuristic_plan(Heuristic::Uniform, &problem);
        let found = search(&mut surrogate, start, SEARCH_WORK).unwrap();
        assert!(found.merit <= 1.0005 * surrogate.totals(&reference).unwrap().error);

        let on_fresh_streams = TwoStateProblem { streams: Streams::new(99), ..problem.clone() };
        let mut mean_field = MeanField::new(&on_fresh_streams, contacts, &clusters);
        let mut measurer = Measurer::new(&());
        let ours = measurer.measure(&mut mean_field, &best_plan(&problem), 5e6).unwrap();
        let theirs = measurer.measure(&mut mean_field, &reference, 5e6).unwrap();

        let noise = libm::hypot(ours.std_errors.error, theirs.std_errors.error);
        assert!(noise < 0.005 * theirs.totals.error);
        assert!(ours.totals.error <= theirs.totals.error + 3.0 * noise);
    }
}

#[test]
fn measurement_corrects_a_model_that_is_wrong() {
    let mut problem = random_problem(3, 6, 1.0);
    problem.model.contacts.as_mut().unwrap().rate = 1.0;
    let contacts = problem.model.spread().unwrap();
    let clusters = contacts.graph.clusters();
    let mut mean_field = MeanField::new(&problem, contacts, &clusters);
    mean_field.approximation = Approximation::Plain;

    let plan = vec![Schedule::rates(0.8, 1.5); 6];
    let measured = Measurer::new(&()).measure(&mut mean_field, &plan, 0.0).unwrap();
    let relative_error = |mean_field: &MeanField, person: usize| {
        (mean_field.shares(person).missed / measured.people[person].missed - 1.0).abs()
    };
    assert!((0..6).all(|person| relative_error(&mean_field, person) > 0.1));

    calibrate(&mut mean_field, &measured);
    mean_field.solve(&plan);
    assert!((0..6).all(|person| relative_error(&mean_field, person) < 1e-5));
}

#[test]
fn a_measurement_that_is_cancelled_part_way_stops_with_the_error() {
    let problem = random_problem(1, 16, 0.5);
    let contacts = problem.model.spread().unwrap();
    let clusters = contacts.graph.clusters();
    let mut mean_field = MeanField::new(&problem, contacts, &clusters);
    let plan = vec![Schedule::rates(0.8, 0.8); 16];

    // So many events would take minutes.
    let monitor = CancelAfter::new(3);
    assert_cancelled(Measurer::new(&monitor).measure(&mut mean_field, &plan, 1e10));
}
