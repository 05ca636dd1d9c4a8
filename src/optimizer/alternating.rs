//! `alternating`: the paper's method for Δ, from several random starts.

use super::{Plan, Policy, Problem, TwoStateProblem, budget, paper};
use crate::Result;
use crate::model::{BudgetCounts, Person, Schedule, Tests};
use crate::streams::Purpose;
use crate::theory::poisson;
use rand::RngExt;
use rayon::prelude::*;

/// The most rounds from one start.
const ROUNDS: usize = 200;
/// A start has settled when a round moves no more than this share of the budget.
const SETTLED: f64 = 1e-9;
/// Tries at the sum of rates that buys a budget of tests. Scaling the rates does the rest.
const BUDGET_TRIES: usize = 5;

pub(super) struct Alternating {
    pub starts: u32,
}

/// Each person's s and c.
type Rates = Vec<[f64; 2]>;

impl Policy for Alternating {
    fn name(&self) -> &str {
        "alternating"
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        let (nearest, budget) = (&problem.nearest().plannable(), problem.budget().unwrap_or(0.0));
        let mut plan = match problem.budget_counts() {
            BudgetCounts::Rates => self.best_start(nearest, budget),
            BudgetCounts::Tests => {
                budget::meet_in_tests(problem, self.buying_tests(nearest, budget))
            }
        };
        plan.notes.extend(paper::blind_spots(problem, self.name(), false));
        Ok(plan)
    }
}

impl Alternating {
    /// The best plan with Σ(s + c) = `budget` over all starts, the first among equals.
    fn best_start(&self, problem: &TwoStateProblem, budget: f64) -> Plan {
        let outcomes = (0..self.starts.max(1)).into_par_iter().map(|start| {
            let mut stream = problem.streams.get(Purpose::PolicyStarts, start, 0);
            let mut draw = || 1.0 - stream.random::<f64>();
            let mut rates: Rates = problem.people().iter().map(|_| [draw(), draw()]).collect();
            scale_to(budget, &mut rates);
            (descend(problem, budget, rates), start)
        });
        let best = outcomes.min_by(|((a, _), i), ((b, _), j)| a.total_cmp(b).then(i.cmp(j)));
        let rates = best.map(|((_, rates), _)| rates).unwrap_or_default();
        rates.into_iter().map(|[s, c]| Schedule::rates(s, c)).collect()
    }

    /// The method knows only a budget of rates, so this looks for the one that buys `tests`.
    fn buying_tests(&self, problem: &TwoStateProblem, tests: f64) -> Plan {
        let mut rates = 2.0 * tests;
        let mut plan = self.best_start(problem, rates);
        for _ in 1..BUDGET_TRIES {
            let each = problem.people().iter().zip(&plan.schedules);
            let bought: f64 =
                each.map(|(p, s)| poisson::averages(p, s, &Tests::default()).tests).sum();
            if bought == 0.0 || (bought / tests - 1.0).abs() < 1e-3 {
                break;
            }
            rates *= tests / bought;
            plan = self.best_start(problem, rates);
        }
        plan
    }
}

/// The least total error met on the way from one start, and its rates.
fn descend(problem: &TwoStateProblem, budget: f64, mut rates: Rates) -> (f64, Rates) {
    let (people, theta) = (problem.people(), problem.goal.theta);
    let total_error = |rates: &Rates| -> f64 {
        people.iter().zip(rates).map(|(person, &rates)| error(person, theta, rates)).sum()
    };
    let nobody = vec![[0.0; 2]; people.len()];
    let mut best = (total_error(&nobody), nobody);
    for _ in 0..ROUNDS {
        let mut update = respond(people, theta, budget, &rates);
        // Taking the whole update, as the paper words it, often cycles.
        let mut moved = 0.0;
        for (rate, target) in rates.as_flattened_mut().iter_mut().zip(update.as_flattened()) {
            moved += (target - *rate).abs();
            *rate = (*rate + target) / 2.0;
        }
        // One rate is no use without the other.
        update.iter_mut().filter(|pair| pair.contains(&0.0)).for_each(|pair| *pair = [0.0; 2]);
        scale_to(budget, &mut update);
        let error = total_error(&update);
        if error < best.0 {
            best = (error, update);
        }
        if moved <= SETTLED * budget {
            break;
        }
    }
    best
}

/// The best s for each present c, and the best c for each present s: the paper's u.
fn respond(people: &[Person], theta: f64, budget: f64, rates: &Rates) -> Rates {
    // u = weight·(√(φ/β) − 1)⁺, held as (weight, √φ).
    let term = |other: f64, enter: f64, leave: f64, cost: f64, other_cost: f64| {
        let benefit = cost * (other + enter) - other_cost * leave;
        let phi = enter / (enter + leave) * benefit / (leave * other);
        let useful = phi > 0.0 && phi.is_finite();
        if useful { (leave * other / (enter + other), phi.sqrt()) } else { (0.0, 0.0) }
    };
    let terms = people.iter().zip(rates).map(|(person, &[s, c])| {
        let (lambda, mu) = (person.infection_rate, person.recovery_rate);
        [term(c, lambda, mu, theta, 1.0 - theta), term(s, mu, lambda, 1.0 - theta, theta)]
    });
    let terms: Vec<_> = terms.collect();
    // √β only rises as terms drop out, so all that are below it can go at once.
    let mut level = 0.0;
    loop {
        let active = terms.as_flattened().iter().filter(|(_, root)| *root > level);
        let (above, below) = active.fold((0.0, budget), |(a, b), (w, root)| (a + w * root, b + w));
        if above <= level * below || above / below <= level {
            break;
        }
        level = above / below;
    }
    let rate =
        |(weight, root): (f64, f64)| if root > level { weight * (root / level - 1.0) } else { 0.0 };
    terms.into_iter().map(|pair| pair.map(rate)).collect()
}

/// The paper's Δ for one person.
fn error(person: &Person, theta: f64, [s, c]: [f64; 2]) -> f64 {
    let (lambda, mu) = (person.infection_rate, person.recovery_rate);
    if s == 0.0 {
        return (theta * lambda).min((1.0 - theta) * mu) / (lambda + mu);
    }
    person.incidence() * (theta * c + (1.0 - theta) * s) / (mu * c + lambda * s + c * s)
}

fn scale_to(budget: f64, rates: &mut Rates) {
    let total: f64 = rates.as_flattened().iter().sum();
    if total > 0.0 {
        rates.as_flattened_mut().iter_mut().for_each(|rate| *rate = *rate / total * budget);
    }
}
