//! `alternating`: the paper's method for Δ, which is alternating minimisation from several random
//! starts.
//!
//! Each round finds the best screening rates for the present retest rates, and the best retest
//! rates for the present screening rates, by water-filling.
//!
//! The rates here are those that the budget pays for. Refusals may leave fewer tests than that.

use super::paper::{self, FalseResults};
use super::rates::{PerRate, Rates};
use super::{Plan, Problem, TwoStateProblem, budget};
use crate::Result;
use crate::model::{BudgetCounts, Person, Tests};
use crate::monitor::Monitor;
use crate::streams::Purpose;
use crate::theory::poisson;
use rand::RngExt;
use rayon::prelude::*;

/// The most rounds from one start.
const MOST_ROUNDS: usize = 200;
/// A start has converged when a round moves no more than this share of the budget.
const CONVERGED: f64 = 1e-9;
/// Tries at the sum of rates that buys a budget of tests. Scaling the rates does the rest.
const BUDGET_TRIES: usize = 5;

pub(super) fn plan(problem: &Problem, starts: u32, monitor: &dyn Monitor) -> Result<Plan> {
    let nearest = problem.nearest_two_state().plannable();
    let search = Alternating { problem: &nearest, starts, monitor };
    let budget = problem.goal.budget_or_zero();

    let mut plan = match problem.budget_counts() {
        BudgetCounts::Rates => search.for_sum_of_rates(budget)?,
        BudgetCounts::Tests => budget::meet_in_tests(problem, search.for_tests(budget)?, monitor)?,
    };
    plan.notes.extend(paper::note_on_ignored(problem, "alternating", FalseResults::Ignored));
    Ok(plan)
}

struct Alternating<'a> {
    problem: &'a TwoStateProblem,
    starts: u32,
    monitor: &'a dyn Monitor,
}

/// The best rates met on the way from one start.
struct BestOfStart {
    start: u32,
    /// Summed over people.
    error: f64,
    rates: Vec<Rates>,
}

impl BestOfStart {
    /// The one with the lower error, or else the earlier start.
    fn better(self, other: Self) -> Self {
        let order = self.error.total_cmp(&other.error).then(self.start.cmp(&other.start));
        if order.is_le() { self } else { other }
    }
}

impl Alternating<'_> {
    /// The best plan with Σ(s + c) = `budget` over all starts.
    fn for_sum_of_rates(&self, budget: f64) -> Result<Plan> {
        let best = (0..self.starts.max(1))
            .into_par_iter()
            .map(|start| self.run_from(start, budget))
            .try_reduce_with(|best, other| Ok(best.better(other)))
            .transpose()?;
        let rates = best.map(|best| best.rates).unwrap_or_default();
        let asked = |(person, rates)| self.done(person, rates).to_ask_of(person).to_schedule();
        Ok(self.problem.people().iter().zip(rates).map(asked).collect())
    }

    /// The rates of the tests that are done, when the budget pays for `rates`.
    fn done(&self, person: &Person, rates: Rates) -> Rates {
        rates.times(self.problem.goal.given_share(person))
    }

    /// The method knows only a budget of rates, so this looks for the one that buys `tests`.
    fn for_tests(&self, tests: f64) -> Result<Plan> {
        let mut sum_of_rates = 2.0 * tests;
        let mut plan = self.for_sum_of_rates(sum_of_rates)?;
        for _ in 1..BUDGET_TRIES {
            let bought = self.tests_done(&plan);
            if bought == 0.0 || (bought / tests - 1.0).abs() < 1e-3 {
                break;
            }
            sum_of_rates *= tests / bought;
            plan = self.for_sum_of_rates(sum_of_rates)?;
        }
        Ok(plan)
    }

    /// Per unit time, in the paper's model.
    fn tests_done(&self, plan: &Plan) -> f64 {
        let perfect = Tests::default();
        let people = self.problem.people().iter().zip(&plan.schedules);
        let done = people.map(|(person, schedule)| (person, schedule.done_by(person)));
        done.map(|(person, done)| poisson::averages(person, &done, &perfect).tests).sum()
    }

    fn run_from(&self, start: u32, budget: f64) -> Result<BestOfStart> {
        let mut rates = self.random_rates(start);
        scale_to(budget, &mut rates);

        let untested = vec![Rates::both(0.0); rates.len()];
        let mut best = BestOfStart { start, error: self.total_error(&untested), rates: untested };
        for _ in 0..MOST_ROUNDS {
            self.monitor.check()?;
            let mut response = self.best_response(&rates, budget);
            // Taking the whole update, as the paper words it, often cycles.
            let distance = move_half_way(&mut rates, &response);

            // One rate is no use without the other.
            for pair in &mut response {
                if pair.screen == 0.0 || pair.retest == 0.0 {
                    *pair = Rates::both(0.0);
                }
            }
            scale_to(budget, &mut response);

            let error = self.total_error(&response);
            if error < best.error {
                best = BestOfStart { start, error, rates: response };
            }
            if distance <= CONVERGED * budget {
                break;
            }
        }
        Ok(best)
    }

    /// Each is uniform on (0, 1].
    fn random_rates(&self, start: u32) -> Vec<Rates> {
        let mut stream = self.problem.streams.get(Purpose::PolicyStarts, start, 0);
        let mut draw = || 1.0 - stream.random::<f64>();
        self.problem.people().iter().map(|_| Rates { screen: draw(), retest: draw() }).collect()
    }

    fn total_error(&self, rates: &[Rates]) -> f64 {
        let people = self.problem.people().iter().zip(rates);
        let theta = self.problem.goal.theta;
        people.map(|(person, &rates)| delta(person, theta, self.done(person, rates))).sum()
    }

    /// The best s for each present c, and the best c for each present s: the paper's u.
    fn best_response(&self, rates: &[Rates], budget: f64) -> Vec<Rates> {
        let theta = self.problem.goal.theta;
        let people = self.problem.people().iter().zip(rates);
        let respond = |(person, &rates): (&Person, &Rates)| {
            let given_share = self.problem.goal.given_share(person);
            let in_tests_done = Response::of_person(person, theta, self.done(person, rates));
            in_tests_done.map(|response| response.paid_for(given_share))
        };
        let responses: Vec<_> = people.map(respond).collect();

        let level = water_level(&responses, budget);
        responses.into_iter().map(|pair| pair.map(|response| response.rate_at(level))).collect()
    }
}

/// How one best rate depends on β, the Lagrange multiplier of the budget. In the paper's symbols it
/// is weight·(√(φ/β) − 1)⁺.
#[derive(Clone, Copy, Default)]
struct Response {
    weight: f64,
    /// √φ: the rate is 0 unless √β is below this.
    threshold: f64,
}

/// A true state, which tests at one of the two rates look for.
#[derive(Clone, Copy)]
struct Sought {
    /// The rate at which the state begins.
    onset_rate: f64,
    /// The weight in Δ of a wrong label in this state.
    cost: f64,
}

impl Response {
    fn of_person(person: &Person, theta: f64, rates: Rates) -> PerRate<Self> {
        let infected = Sought { onset_rate: person.infection_rate, cost: theta };
        let healthy = Sought { onset_rate: person.recovery_rate, cost: 1.0 - theta };
        PerRate {
            screen: Self::new(infected, healthy, rates.retest),
            retest: Self::new(healthy, infected, rates.screen),
        }
    }

    /// For the tests that look for `sought`, while those for `other` come at `other_rate`.
    fn new(sought: Sought, other: Sought, other_rate: f64) -> Self {
        let enter = sought.onset_rate;
        let leave = other.onset_rate;
        let benefit = sought.cost * (other_rate + enter) - other.cost * leave;
        let phi = enter / (enter + leave) * benefit / (leave * other_rate);
        if phi > 0.0 && phi.is_finite() {
            Self { weight: leave * other_rate / (enter + other_rate), threshold: phi.sqrt() }
        } else {
            Self::default()
        }
    }

    /// From the response in tests done, if only this share of those paid for are.
    fn paid_for(self, given_share: f64) -> Self {
        if given_share == 0.0 {
            return Self::default();
        }
        Self { weight: self.weight / given_share, threshold: self.threshold * given_share.sqrt() }
    }

    /// `level` is √β.
    fn rate_at(self, level: f64) -> f64 {
        if self.threshold > level { self.weight * (self.threshold / level - 1.0) } else { 0.0 }
    }
}

/// The √β at which the responses add up to `budget`.
fn water_level(responses: &[PerRate<Response>], budget: f64) -> f64 {
    // The level only rises as responses drop to 0, so all that are below it can go at once.
    let mut level = 0.0;
    loop {
        let mut numerator = 0.0;
        let mut denominator = budget;
        for response in responses.iter().flat_map(|pair| pair.values()) {
            if response.threshold > level {
                numerator += response.weight * response.threshold;
                denominator += response.weight;
            }
        }

        if numerator <= level * denominator || numerator / denominator <= level {
            return level;
        }
        level = numerator / denominator;
    }
}

/// Moves each rate half-way to its target. Returns the sum of their distances before the move.
fn move_half_way(rates: &mut [Rates], targets: &[Rates]) -> f64 {
    let mut distance = 0.0;
    for (rates, target) in rates.iter_mut().zip(targets) {
        distance += (target.screen - rates.screen).abs();
        distance += (target.retest - rates.retest).abs();
        rates.screen = (rates.screen + target.screen) / 2.0;
        rates.retest = (rates.retest + target.retest) / 2.0;
    }
    distance
}

/// The paper's Δ for one person.
fn delta(person: &Person, theta: f64, rates: Rates) -> f64 {
    let Person { infection_rate: lambda, recovery_rate: mu, .. } = *person;
    let Rates { screen: s, retest: c } = rates;
    if s == 0.0 {
        return (theta * lambda).min((1.0 - theta) * mu) / (lambda + mu);
    }
    person.incidence() * (theta * c + (1.0 - theta) * s) / (mu * c + lambda * s + c * s)
}

/// Scales the rates to add up to `budget`, unless all are 0.
fn scale_to(budget: f64, rates: &mut [Rates]) {
    let total: f64 = rates.iter().flat_map(|pair| pair.values()).sum();
    if total > 0.0 {
        for pair in rates {
            *pair = pair.map(|rate| rate / total * budget);
        }
    }
}
