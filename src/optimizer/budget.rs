//! Scales a plan with two rates a person to a budget of tests done.

use super::numeric::{Bracket, reach, totals};
use super::{Plan, Problem};
use crate::model::{Model, Schedule, Spells, Tests};
use crate::{engine, limits, theory};

/// Events in each simulation that counts the tests.
const EVENTS: f64 = 1e6;
/// A simulated count aims at this share of the budget, which leaves room for its sampling error.
const AIM: f64 = 0.996;
const SIMULATIONS: usize = 8;

/// Multiplies every rate of `plan` by the one factor at which it does the budget's tests.
pub(super) fn meet_in_tests(problem: &Problem, mut plan: Plan) -> Plan {
    let (model, budget) = (&problem.model, problem.budget().unwrap_or(0.0));
    let given = problem.settle(plan.schedules);
    let each = model.people.iter().zip(&given);
    let tested: Vec<_> = each.filter(|(_, schedule)| schedule.screen_rate > 0.0).collect();
    let Some(&(person, schedule)) = tested.first() else {
        return Plan { schedules: given, ..plan };
    };
    let factor_for = |spells: &Spells, tests: &Tests| {
        let done = |factor: f64| {
            totals(&tested, |(person, schedule)| {
                let schedule = scaled(problem, schedule, factor);
                [theory::averages_without_ages(person, &schedule, spells, tests).tests, 0.0]
            })[0]
        };
        reach(budget, 1.0, done).unwrap_or(0.0)
    };
    let at = |factor: f64| -> Vec<_> { given.iter().map(|s| scaled(problem, s, factor)).collect() };

    // Equal rates have a known count in any model, so the question is put with unequal ones.
    let unequal = Schedule::rates(schedule.screen_rate, 2.0 * schedule.screen_rate);
    let count = theory::averages_without_ages(person, &unequal, &model.spells, &model.tests).tests;
    let factor = if model.spread().is_none() && count.is_finite() {
        factor_for(&model.spells, &model.tests)
    } else {
        let near = factor_for(&Spells::default(), &Tests { delay: 0.0, ..model.tests });
        if predicted_tests(model, &at(near)).is_finite() {
            reach(budget, near, |factor| predicted_tests(model, &at(factor))).unwrap_or(0.0)
        } else {
            let (factor, note) = by_simulation(problem, near, at);
            plan.notes.push(note);
            factor
        }
    };
    Plan { schedules: at(factor), ..plan }
}

pub(super) fn scaled(problem: &Problem, schedule: &Schedule, factor: f64) -> Schedule {
    if schedule.screen_rate == 0.0 {
        return *schedule;
    }
    let rates =
        [false, true].map(|labelled| (schedule.rate(labelled) * factor).min(*limits::RATES.end()));
    let [screen_rate, retest_rate] = problem.goal.floored(rates);
    Schedule { screen_rate, retest_rate, ..*schedule }
}

fn predicted_tests(model: &Model, plan: &[Schedule]) -> f64 {
    theory::predict(model, plan).people.iter().map(|person| person.tests).sum()
}

/// The factor near `near` at which the plan's simulated tests meet the budget, and a note on it.
fn by_simulation(problem: &Problem, near: f64, at: impl Fn(f64) -> Vec<Schedule>) -> (f64, String) {
    let (model, budget) = (&problem.model, problem.budget().unwrap_or(0.0));
    let (mut bracket, mut factor) = (Bracket::default(), near);
    let mut nearest = (near, f64::INFINITY);
    for _ in 0..SIMULATIONS {
        let plan = at(factor);
        let start = theory::predict(model, &plan).start;
        // Every try meets the same luck, so that the count rises smoothly with the factor.
        let streams = problem.streams.for_tuning(u16::MAX);
        let tests = engine::estimate(model, &plan, start, streams, EVENTS).tests;
        let miss = libm::log(tests / (AIM * budget));
        if miss.abs() < nearest.1.abs() {
            nearest = (factor, miss);
        }
        match bracket.next(factor, miss) {
            Some(next) if miss.abs() > 0.002 => factor = next,
            _ => break,
        }
    }
    let note = format!(
        "the tests done have no exact value in this model, so the rates were scaled until a \
         simulation used {:.1}% of the budget",
        100.0 * AIM * libm::exp(nearest.1)
    );
    (nearest.0, note)
}
