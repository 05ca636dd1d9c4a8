//! `greedy`: the paper's method for Δ^e and Δ^s.
//!
//! It shares the budget as if everyone had to be tested, drops the person who would gain most from
//! a fixed label, and shares again, until no one who is tested would gain.

use super::{Plan, Policy, Problem, paper};
use crate::Result;
use crate::model::{Objective, Person, Schedule};
use crate::numeric::{par_update, solve_rising};
use crate::optimizer::totals::totals;

/// Up to this many people go one at a time, as in the paper. That takes quadratic time, so more go
/// in batches.
const ONE_AT_A_TIME: usize = 500;
/// A batch is at most one in this many of those who would gain.
const BATCH: usize = 8;

pub(super) struct Greedy;

impl Policy for Greedy {
    fn name(&self) -> &str {
        "greedy"
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        let nearest = problem.nearest().plannable();
        let tests = &nearest.model.tests;
        let formula = match problem.objective() {
            Objective::DeltaS => Formula::Age,
            _ => Formula::Share { p: tests.false_positive, q: tests.false_negative },
        };
        let mut rates = vec![0.0; problem.people().len()];
        for member in formula.survivors(nearest.people(), problem.budget().unwrap_or(0.0)) {
            rates[member.index] = member.rate;
        }
        let mut plan: Plan = rates.into_iter().map(|rate| Schedule::rates(rate, rate)).collect();
        let knows_errors = matches!(formula, Formula::Share { .. });
        plan.notes.extend(paper::blind_spots(problem, self.name(), knows_errors));
        Ok(plan)
    }
}

/// Someone who has not been dropped.
#[derive(Clone, Copy)]
struct Survivor {
    index: usize,
    person: Person,
    rate: f64,
    /// How much lower their error would be with a fixed label.
    regret: f64,
}

#[derive(Clone, Copy)]
enum Formula {
    /// Δ^e.
    Share { p: f64, q: f64 },
    /// Δ^s, for perfect tests.
    Age,
}

impl Formula {
    fn survivors(self, people: &[Person], budget: f64) -> Vec<Survivor> {
        // Someone who never changes has no error under a fixed label.
        let changing =
            people.iter().enumerate().filter(|(_, p)| budget > 0.0 && p.incidence() > 0.0);
        let mut members: Vec<_> = changing
            .map(|(index, &person)| Survivor { index, person, rate: 0.0, regret: 0.0 })
            .collect();
        let mut level = self.share(budget, &mut members, 1.0);
        while members.iter().any(|member| member.rate > 0.0 && member.regret > 0.0) {
            let regretful = members.iter().filter(|member| member.regret > 0.0).count();
            let mut batch =
                if people.len() <= ONE_AT_A_TIME { 1 } else { regretful.div_ceil(BATCH) };
            let worst_first = |a: &Survivor, b: &Survivor| {
                b.regret.total_cmp(&a.regret).then(a.index.cmp(&b.index))
            };
            loop {
                members.select_nth_unstable_by(batch - 1, worst_first);
                let mut rest = members[batch..].to_vec();
                let next = self.share(budget, &mut rest, level);
                // A batch is too large if what it frees would have won its last person over.
                if batch == 1
                    || (!rest.is_empty() && self.at(next, members[batch - 1]).regret > 0.0)
                {
                    (members, level) = (rest, next);
                    break;
                }
                batch /= 2;
            }
        }
        members
    }

    /// Shares the budget at the least total error, and returns the level: 1/√β.
    fn share(self, budget: f64, members: &mut [Survivor], guess: f64) -> f64 {
        if members.is_empty() {
            return guess;
        }
        let mut spend = |level: f64| {
            par_update(members, |member| *member = self.at(level, *member));
            totals(members, |member| [member.rate, 0.0])[0]
        };
        let level = solve_rising(budget, guess, &mut spend).unwrap_or(guess);
        spend(level);
        level
    }

    /// `member` at the rate where their error falls by 1/level² for each unit of rate.
    fn at(self, level: f64, member: Survivor) -> Survivor {
        let Person { infection_rate: lambda, recovery_rate: mu, .. } = member.person;
        let (k, incidence) = (lambda + mu, member.person.incidence());
        let (rate, regret) = match self {
            Self::Share { p, q } => {
                let reducible = 2.0 * (1.0 - p - q) * incidence;
                let v = (level * reducible.sqrt() - k).max(0.0);
                (v, (p * mu + q * lambda - lambda.min(mu)) / k + reducible / (k + v))
            }
            Self::Age => {
                let error =
                    |w: f64| incidence * (2.0 * w + k) / ((w + k) * (w + mu) * (w + lambda));
                let mut w = member.rate;
                // Newton's method on 1/√(−error′), which is nearly straight.
                for _ in 0..100 {
                    let [a, b, c, d] = [k, mu, lambda, k / 2.0].map(|pole| 1.0 / (w + pole));
                    let (first, second) = (a + b + c - d, a * a + b * b + c * c - d * d);
                    let shortfall = level * (error(w) * first).sqrt() - 1.0;
                    let before = w;
                    w = (w + 2.0 * shortfall * first / (first * first + second)).max(0.0);
                    if (w - before).abs() <= 1e-8 * w {
                        break;
                    }
                }
                (w, error(w) - (lambda / mu).min(mu / lambda) / k)
            }
        };
        Survivor { rate, regret, ..member }
    }
}
