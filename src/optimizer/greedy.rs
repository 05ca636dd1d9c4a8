//! `greedy`: the paper's method for Δ^e and Δ^s, which is water-filling with greedy elimination.
//!
//! It shares the budget as if everyone had to be tested, drops the person who would gain most from
//! a fixed label, and shares again, until no one who is tested would gain.
//!
//! The water level is 1/√β, where β is the Lagrange multiplier of the budget: at the best rates,
//! every tested person's error falls by β for each unit of budget.

use super::paper::{self, FalseResults};
use super::rates::Rates;
use super::{Plan, Problem};
use crate::Result;
use crate::model::{Goal, Objective, Person, Schedule, Tests};
use crate::monitor::Monitor;
use crate::numeric::{par_sum, par_update, solve_rising};
use std::cmp::Ordering;

/// Up to this many people are dropped one at a time, as in the paper. That takes quadratic time, so
/// more go in batches.
const ONE_AT_A_TIME: usize = 500;
/// A batch is at most one in this many of those who would gain.
const BATCH_DIVISOR: usize = 8;

pub(super) fn plan(problem: &Problem, monitor: &dyn Monitor) -> Result<Plan> {
    let nearest = problem.nearest_two_state().plannable();
    let formula = match problem.objective() {
        Objective::DeltaS => Formula::DeltaS,
        _ => Formula::DeltaE(nearest.model.tests),
    };
    let filling = WaterFilling { formula, goal: problem.goal };

    let mut schedules = vec![Schedule::UNSCHEDULED; problem.people().len()];
    for Survivor { index, person, rate, .. } in filling.eliminate(nearest.people(), monitor)? {
        schedules[index] = Rates::both(rate).to_ask_of(&person).to_schedule();
    }

    let false_results = match formula {
        Formula::DeltaE(_) => FalseResults::Modelled,
        Formula::DeltaS => FalseResults::Ignored,
    };
    let notes = Vec::from_iter(paper::note_on_ignored(problem, "greedy", false_results));
    Ok(Plan { schedules, notes })
}

/// Someone who has not been dropped.
#[derive(Clone, Copy)]
struct Survivor {
    index: usize,
    person: Person,
    /// Of the tests that are done.
    rate: f64,
    /// How much lower their error would be with a fixed label.
    regret: f64,
}

impl Survivor {
    fn most_regret_first(&self, other: &Self) -> Ordering {
        other.regret.total_cmp(&self.regret).then(self.index.cmp(&other.index))
    }

    /// At their best rate for Δ^e. With k = λ + μ and rate v, the part of the error that tests can
    /// reduce is 2(1 − p − q)·incidence/(k + v).
    fn for_delta_e(self, level: f64, tests: &Tests) -> Self {
        let Person { infection_rate: lambda, recovery_rate: mu, .. } = self.person;
        let Tests { false_positive: p, false_negative: q, .. } = *tests;
        let k = lambda + mu;

        let reducible = 2.0 * (1.0 - p - q) * self.person.incidence();
        let rate = (level * reducible.sqrt() - k).max(0.0);
        let regret = (p * mu + q * lambda - lambda.min(mu)) / k + reducible / (k + rate);
        Self { rate, regret, ..self }
    }

    /// At their best rate w for Δ^s, by Newton's method on 1/√(−error′), which is nearly straight.
    fn for_delta_s(self, level: f64) -> Self {
        let Person { infection_rate: lambda, recovery_rate: mu, .. } = self.person;
        let k = lambda + mu;
        let incidence = self.person.incidence();
        let error = |w: f64| incidence * (2.0 * w + k) / ((w + k) * (w + mu) * (w + lambda));

        let mut w = self.rate;
        for _ in 0..100 {
            // The derivative of the logarithm of each factor of the error.
            let a = 1.0 / (w + k);
            let b = 1.0 / (w + mu);
            let c = 1.0 / (w + lambda);
            let d = 1.0 / (w + k / 2.0);
            // −(ln error)′ and (ln error)″.
            let slope = a + b + c - d;
            let curvature = a * a + b * b + c * c - d * d;

            let shortfall = level * (error(w) * slope).sqrt() - 1.0;
            let before = w;
            w = (w + 2.0 * shortfall * slope / (slope * slope + curvature)).max(0.0);
            if (w - before).abs() <= 1e-8 * w {
                break;
            }
        }

        let untested_error = (lambda / mu).min(mu / lambda) / k;
        Self { rate: w, regret: error(w) - untested_error, ..self }
    }
}

/// The paper's formula for one person's error.
#[derive(Clone, Copy)]
enum Formula {
    DeltaE(Tests),
    /// For perfect tests.
    DeltaS,
}

struct WaterFilling {
    formula: Formula,
    goal: Goal,
}

impl WaterFilling {
    /// Those who are left, with their rates, once no one who is tested would rather be dropped.
    fn eliminate(&self, people: &[Person], monitor: &dyn Monitor) -> Result<Vec<Survivor>> {
        // Someone who never changes has no error under a fixed label.
        let can_gain = |person: &Person| person.incidence() > 0.0 && person.uptake > 0.0;
        let mut survivors: Vec<_> = people
            .iter()
            .enumerate()
            .filter(|(_, person)| self.goal.budget_or_zero() > 0.0 && can_gain(person))
            .map(|(index, &person)| Survivor { index, person, rate: 0.0, regret: 0.0 })
            .collect();

        let mut level = self.fill(&mut survivors, 1.0);
        while survivors.iter().any(|survivor| survivor.rate > 0.0 && survivor.regret > 0.0) {
            monitor.check()?;
            let batch = if people.len() <= ONE_AT_A_TIME {
                1
            } else {
                let would_gain = survivors.iter().filter(|survivor| survivor.regret > 0.0);
                would_gain.count().div_ceil(BATCH_DIVISOR)
            };
            level = self.drop_batch(&mut survivors, batch, level);
        }
        Ok(survivors)
    }

    /// Drops up to `batch` of those with most regret, fills again, and returns the new level.
    fn drop_batch(&self, survivors: &mut Vec<Survivor>, mut batch: usize, level: f64) -> f64 {
        loop {
            survivors.select_nth_unstable_by(batch - 1, Survivor::most_regret_first);
            let last_dropped = survivors[batch - 1];
            let mut rest = survivors[batch..].to_vec();
            let new_level = self.fill(&mut rest, level);

            // A batch is too large if the budget that it frees would make its last person's tests
            // worthwhile.
            let is_accepted = batch == 1
                || (!rest.is_empty() && self.at_level(new_level, last_dropped).regret > 0.0);
            if is_accepted {
                *survivors = rest;
                return new_level;
            }
            batch /= 2;
        }
    }

    /// Shares the budget at the least total error, and returns the level.
    fn fill(&self, survivors: &mut [Survivor], guess: f64) -> f64 {
        if survivors.is_empty() {
            return guess;
        }
        let spend_at = |level: f64| {
            self.set_level(survivors, level);
            par_sum(survivors, |survivor| survivor.rate / self.goal.given_share(&survivor.person))
        };
        let level = solve_rising(self.goal.budget_or_zero(), guess, spend_at).unwrap_or(guess);
        self.set_level(survivors, level);
        level
    }

    fn set_level(&self, survivors: &mut [Survivor], level: f64) {
        par_update(survivors, |survivor| *survivor = self.at_level(level, *survivor));
    }

    /// `survivor` at the rate where their error falls by 1/level² for each unit of budget.
    fn at_level(&self, level: f64, survivor: Survivor) -> Survivor {
        let level = level * self.goal.given_share(&survivor.person).sqrt();
        match &self.formula {
            Formula::DeltaE(tests) => survivor.for_delta_e(level, tests),
            Formula::DeltaS => survivor.for_delta_s(level),
        }
    }
}
