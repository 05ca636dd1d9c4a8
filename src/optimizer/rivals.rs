//! Picks among plans by simulating each as the run itself will, on streams of its own.
//!
//! All rivals meet the same illnesses, so their differences are far surer than their values.

use super::{Problem, budget};
use crate::engine::{EngineChoice, Setup, Simulator, Warmup};
use crate::model::{BudgetCounts, Schedule, Start};
use crate::numeric::{Bracket, mean_and_error, reach};
use crate::theory;
use rayon::prelude::*;

/// Events in the first measurement of a plan. Each round has fewer rivals, and four times as many.
const PILOT_EVENTS: f64 = 150_000.0;
/// The warm-up stops at this many events a person, unless the horizon is longer.
const WARMUP_EVENTS: f64 = 100.0;
const FEWEST_REPLICATIONS: f64 = 4.0;
/// Tuning streams from here on are this file's.
const FIRST_STREAMS: u16 = 1 << 15;

/// Retest rates to try on a rule, as multiples of its screening rate.
const RETEST_RATIOS: [f64; 4] = [0.4, 2.5, 6.0, 15.0];

/// The best of the `rules`, the rules with other retest rates, and the `others`, within the budget.
/// The first rule is kept unless the winner beats it on fresh simulations.
pub(super) fn best(
    problem: &Problem,
    rules: Vec<Vec<Schedule>>,
    others: Vec<Vec<Schedule>>,
) -> Vec<Schedule> {
    let ratios = RETEST_RATIOS.iter().filter(|_| problem.goal.has_two_rates());
    let variant = |rule: &[Schedule], ratio: f64| -> Vec<_> {
        rule.iter().map(|own| Schedule { retest_rate: ratio * own.retest_rate, ..*own }).collect()
    };
    let variants: Vec<_> =
        ratios.flat_map(|&ratio| rules.iter().map(move |rule| variant(rule, ratio))).collect();
    let untested = problem.settle(vec![Schedule::rates(0.0, 0.0); problem.people().len()]);
    let all: Vec<_> = rules.into_iter().chain(others).chain(variants).chain([untested]).collect();
    let mut plans: Vec<_> = all.par_iter().map(|plan| to_budget(problem, plan, 0)).collect();
    let favourite = plans[0].clone();

    for (round, kept) in [(0, 4), (1, 2), (2, 1)] {
        let value = |plan: Vec<Schedule>| {
            (mean_and_error(&measure(problem, &plan, &favourite, round).values).0, plan)
        };
        let mut ranked: Vec<_> = plans.into_par_iter().map(value).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        plans = ranked.into_iter().take(kept).map(|(_, plan)| plan).collect();
    }
    if plans[0] == favourite {
        return to_budget(problem, &favourite, 2);
    }
    let finalists = [&plans[0], &favourite].map(|plan| to_budget(problem, plan, 2));
    let [theirs, ours] =
        finalists.each_ref().map(|plan| measure(problem, plan, &favourite, 3).values);
    let (gain, error) =
        mean_and_error(&ours.iter().zip(theirs).map(|(a, b)| a - b).collect::<Vec<_>>());
    let [winner, favourite] = finalists;
    if gain > error { winner } else { favourite }
}

/// Scales the plan's rates until it spends the budget, measured as closely as `round` allows.
pub(super) fn to_budget(problem: &Problem, plan: &[Schedule], round: u16) -> Vec<Schedule> {
    let (goal, all) = (problem.goal, problem.budget().unwrap_or(0.0));
    let at = |factor: f64| -> Vec<_> {
        plan.iter().map(|own| budget::scaled(&goal, own, factor)).collect()
    };
    let nominal =
        |factor| at(factor).iter().map(|own| goal.spend(own, own.screen_rate)).sum::<f64>();
    let Some(mut factor) =
        (all > 0.0 && nominal(1.0) > 0.0).then(|| reach(all, 1.0, nominal)).flatten()
    else {
        let idle =
            |own: &Schedule| if own.screen_rate > 0.0 { Schedule::rates(0.0, 0.0) } else { *own };
        return problem.settle(plan.iter().map(idle).collect());
    };
    let is_counted = plan.iter().all(|own| own.screen_rate == own.retest_rate);
    if goal.budget_counts == BudgetCounts::Rates || is_counted {
        return at(factor);
    }
    if round > 0 {
        factor = 1.0;
    }
    let (mut bracket, mut nearest) = (Bracket::default(), (f64::INFINITY, factor));
    for _ in 0..6 {
        let (tests, error) = mean_and_error(&measure(problem, &at(factor), plan, round).tests);
        // The last word aims low by what it cannot be sure of.
        let miss = libm::log((tests + if round > 0 { error } else { 0.0 }) / all);
        if miss.abs() < nearest.0 {
            nearest = (miss.abs(), factor);
        }
        match bracket.next(factor, miss) {
            Some(next) if miss.abs() > if round > 0 { 0.002 } else { 0.01 } => factor = next,
            _ => break,
        }
    }
    at(nearest.1)
}

/// The objective and the tests per unit time of each replication.
struct Measured {
    values: Vec<f64>,
    tests: Vec<f64>,
}

/// The length of the simulation comes from `yardstick`, so that rivals share it.
fn measure(problem: &Problem, plan: &[Schedule], yardstick: &[Schedule], round: u16) -> Measured {
    let model = &problem.model;
    if problem.outbreak.is_none() && model.spread().is_some() {
        let exact = theory::means_briefly(model, plan);
        if !(problem.goal.value(&exact) + exact.tests).is_nan() {
            return Measured {
                values: vec![problem.goal.value(&exact); 2],
                tests: vec![exact.tests; 2],
            };
        }
    }
    let events = PILOT_EVENTS * f64::from(1_u32 << (2 * round));
    let (start, warmup, horizon) = match &problem.outbreak {
        Some(outbreak) => {
            (Start::Healthy(outbreak.first_cases.clone()), outbreak.warmup, outbreak.horizon)
        }
        None => {
            let rate = crate::engine::event_rate(model, yardstick);
            let horizon = (events / 16.0 / rate).min(1e3 * model.nearest().default_horizon());
            let affordable = horizon.max(WARMUP_EVENTS * plan.len() as f64 / rate);
            (
                Start::Steady(theory::start(model, plan)),
                Warmup::choose(model, yardstick, horizon).length.min(affordable),
                horizon,
            )
        }
    };
    let streams = problem.streams.for_tuning(FIRST_STREAMS + round);
    let setup = Setup {
        model,
        plan,
        lists: None,
        start: &start,
        warmup,
        horizon,
        streams,
        per_person: false,
        bins: 0,
        monitor: &(),
    };
    let count = (events / Setup { plan: yardstick, ..setup }.events()).max(FEWEST_REPLICATIONS);
    let runs = Simulator::new(setup, EngineChoice::Queue).run(0..count as u32).replications;
    let (values, tests) =
        runs.iter().map(|run| (problem.goal.value(&run.whole.mean), run.whole.mean.tests)).unzip();
    Measured { values, tests }
}
