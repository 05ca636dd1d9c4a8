//! Picks among plans by trials in the scenario itself.
//!
//! All rivals meet the same illnesses, so their differences are far surer than their values.

use super::budget::{Accuracy, Scaled, to_budget};
use super::{Problem, trial};
use crate::model::Schedule;
use crate::numeric::SampleMean;
use rayon::prelude::*;

/// Retest rates to try on a rule, as multiples of its screening rate.
const RETEST_RATIOS: [f64; 4] = [0.4, 2.5, 6.0, 15.0];

/// The best of the `rules`, the rules with other retest rates, and the `others`, within the budget.
/// The first rule is kept unless the winner beats it on fresh simulations.
pub(super) fn best(
    problem: &Problem,
    rules: Vec<Vec<Schedule>>,
    others: Vec<Vec<Schedule>>,
) -> Scaled {
    let ratios = RETEST_RATIOS.iter().filter(|_| problem.goal.has_two_rates());
    let variant = |rule: &[Schedule], ratio: f64| -> Vec<_> {
        rule.iter().map(|own| Schedule { retest_rate: ratio * own.retest_rate, ..*own }).collect()
    };
    let variants: Vec<_> =
        ratios.flat_map(|&ratio| rules.iter().map(move |rule| variant(rule, ratio))).collect();
    let untested = problem.settle(vec![Schedule::rates(0.0, 0.0); problem.people().len()]);
    let all: Vec<_> = rules.into_iter().chain(others).chain(variants).chain([untested]).collect();
    let on_budget = |plan: &Vec<Schedule>| to_budget(problem, plan, Accuracy::Rough).schedules;
    let mut plans: Vec<_> = all.par_iter().map(on_budget).collect();
    let favourite = plans[0].clone();

    // A plan with no tests may have an exact value where its rivals have none.
    let is_exact = !trial::exact_error(problem, &favourite).is_nan();
    // The objective in each replication of a trial, or its exact value twice.
    let errors = |plan: &[Schedule], round: u16| {
        let exact = is_exact.then(|| trial::exact_error(problem, plan));
        match exact.filter(|error| !error.is_nan()) {
            Some(error) => vec![error; 2],
            None => trial::run(problem, plan, &favourite, round).errors,
        }
    };

    for (round, kept) in [(0, 4), (1, 2), (2, 1)] {
        let scored = |plan: Vec<Schedule>| {
            let SampleMean { mean: error, .. } = SampleMean::of(&errors(&plan, round));
            (error, plan)
        };
        let mut ranked: Vec<_> = plans.into_par_iter().map(scored).collect();
        ranked.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        plans = ranked.into_iter().take(kept).map(|(_, plan)| plan).collect();
    }
    let kept = to_budget(problem, &favourite, Accuracy::Fine);
    if plans[0] == favourite {
        return kept;
    }
    let winner = to_budget(problem, &plans[0], Accuracy::Fine);
    let ours = errors(&kept.schedules, 3);
    let theirs = errors(&winner.schedules, 3);
    let gains: Vec<_> = ours.iter().zip(theirs).map(|(ours, theirs)| ours - theirs).collect();
    let SampleMean { mean: gain, std_error: error } = SampleMean::of(&gains);
    if gain > error { winner } else { kept }
}
