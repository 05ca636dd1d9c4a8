//! Corrects the planning model, picks among plans and meets the budget, all by measurement.

use super::descent::spend_exactly;
use super::field::Field;
use super::measure::{Laboratory, Measurement};
use super::member::{SPEND, VALUE, is_tested};
use super::surrogate::Surrogate;
use crate::model::{BudgetCounts, Schedule};

/// Events in the shortest simulation. Each later one has four times as many.
const PILOT_EVENTS: f64 = 250_000.0;
/// How far one person's correction is believed to lie from everyone's.
const CORRECTIONS_SPREAD: f64 = 0.15;
/// The standard error, as a share of the budget, at which a budget of tests counts as met.
const PRECISION: f64 = 0.0025;

/// A large population needs about this many events a person for its warm-up anyway.
pub(super) fn pilot_events(people: usize) -> f64 {
    PILOT_EVENTS.max(20.0 * people as f64)
}

/// Sets each person's correction so that the field, settled on the measured plan, explains the
/// infections that they caught from contacts. Noisy evidence is pulled towards everyone's.
pub(super) fn correct(field: &mut Field, measured: &Measurement) {
    let people = 0..measured.people.len();
    let sources: Vec<_> =
        people.clone().map(|k| field.source_with(&field.members[k], measured.shares(k))).collect();
    // Per unit time: caught from contacts, expected from them, and the variance of the first.
    let evidence = |k: usize| {
        let (person, infected) = (field.members[k].person, measured.people[k].infected);
        let recoveries = person.recovery_rate * infected;
        let expected = measured.shares(k)[0] * field.exposure_from(k, |other| sources[other]);
        let caught = recoveries - person.infection_rate * (1.0 - infected);
        let variance = 2.0 * recoveries.max(expected) / measured.time;
        if expected > 0.0 { [caught, expected, variance] } else { [0.0; 3] }
    };
    let evidence: Vec<[f64; 3]> = people.map(evidence).collect();
    let blend = |[caught, expected, variance]: [f64; 3], prior: f64, spread: f64| {
        let signal = (spread * expected) * (spread * expected);
        let own = prior + (caught / expected - prior) * signal / (signal + variance);
        if own.is_finite() { own.clamp(0.1, 3.0) } else { prior }
    };
    let pooled = blend([0, 1, 2].map(|part| evidence.iter().map(|own| own[part]).sum()), 1.0, 0.3);
    for (correction, own) in field.correction.iter_mut().zip(evidence).filter(|(c, _)| **c > 0.0) {
        *correction = blend(own, pooled, CORRECTIONS_SPREAD * pooled);
    }
}

/// The index of the best of `plans`, with tests over or under the budget charged at `price`.
///
/// The first is the favourite: a rival must beat it by more than noise. Rivals are measured for
/// longer and longer, and each is dropped once it is unlikely to be half a percent better.
pub(super) fn race(
    lab: &mut Laboratory,
    field: &mut Field,
    plans: &[Vec<Schedule>],
    price: f64,
) -> usize {
    let budget = field.problem.budget().unwrap_or(0.0);
    let mut running: Vec<usize> = (0..plans.len()).collect();
    let mut events = pilot_events(plans[0].len());
    while running.len() > 1 {
        let mut score = |&index: &usize| {
            let Measurement { totals, errors, .. } = lab.measure(field, &plans[index], events);
            let spends = plans[index].iter().any(is_tested);
            let charge = if spends { price * (totals[SPEND] - budget) } else { 0.0 };
            (index, totals[VALUE] + charge.max(-0.02 * totals[VALUE]), errors[VALUE])
        };
        let scores: Vec<_> = running.iter().map(&mut score).collect();
        let noise = |a: f64, b: f64| (a * a + b * b).sqrt();
        let better = |lead: (usize, f64, f64), rival: (usize, f64, f64)| {
            if rival.1 + 2.0 * noise(lead.2, rival.2) < lead.1 { rival } else { lead }
        };
        let (leader, value, error) = scores.iter().copied().fold(scores[0], better);
        if events >= 16.0 * PILOT_EVENTS {
            return leader;
        }
        let in_reach = |&&(index, rival, rivals_error): &&(usize, f64, f64)| {
            index == leader || rival - 2.0 * noise(error, rivals_error) < 0.995 * value
        };
        running = scores.iter().filter(in_reach).map(|&(index, ..)| index).collect();
        events *= 4.0;
    }
    running[0]
}

/// Where values are exact, even a rule that is better by a hair takes the place of `plan`.
pub(super) fn unless_beaten(
    lab: &Laboratory,
    field: &Field,
    plan: Vec<Schedule>,
    rules: [Vec<Schedule>; 3],
) -> Vec<Schedule> {
    let Some(own) = lab.exact(field, &plan) else { return plan };
    let budget = field.problem.budget().unwrap_or(0.0);
    let within_budget = |rule: Vec<Schedule>| {
        let [value, spend] = lab.exact(field, &rule)?.totals;
        (spend <= budget * (1.0 + 1e-13)).then_some((value, rule))
    };
    let lower = |a: (f64, _), b: (f64, _)| if b.0 < a.0 { b } else { a };
    rules.into_iter().filter_map(within_budget).fold((own.totals[VALUE], plan), lower).1
}

/// Scales `plan` to the budget, or only down to it unless it `binds`. Returns the standard error
/// of its spend, as a share of the budget.
pub(super) fn meet_budget(
    lab: &mut Laboratory,
    model: &mut Surrogate,
    plan: &mut Vec<Schedule>,
    binds: bool,
) -> f64 {
    let problem = model.field.problem;
    let budget = problem.budget().unwrap_or(0.0);
    let aim_at = |model: &mut Surrogate, plan: &mut Vec<Schedule>, target: f64| {
        if binds || model.totals(plan)[SPEND] > target {
            *plan = spend_exactly(model, plan, target);
        }
    };
    if !plan.iter().any(is_tested) {
        return 0.0;
    }
    let one_rate = plan.iter().all(|schedule| schedule.screen_rate == schedule.retest_rate);
    if problem.goal.budget_counts == BudgetCounts::Rates || one_rate {
        aim_at(model, plan, budget);
        return 0.0;
    }
    let (mut events, mut error) = (pilot_events(plan.len()), 0.0);
    for _ in 0..10 {
        let measured = lab.measure(&mut model.field, plan, events);
        let spend = measured.totals[SPEND];
        error = measured.errors[SPEND] / budget;
        let exact = measured.time.is_infinite();
        let miss = if binds { (spend / budget - 1.0).abs() } else { spend / budget - 1.0 };
        if spend == 0.0 || miss < -5.0 * error || (exact && spend <= budget && miss < 1e-5) {
            return 0.0;
        }
        // Stay under the budget by enough that noise cannot put the plan 1% over it.
        let margin = (3.5 * error - 0.009).max(error / 2.0).clamp(2e-6, 0.5);
        // The model is trusted for how the spend changes, and the measurement for what it is.
        let target = model.totals(plan)[SPEND] * budget * (1.0 - margin) / spend;
        aim_at(model, plan, target);
        let longest = events >= 64.0 * PILOT_EVENTS;
        if !exact && miss < 0.01 + 2.0 * error && (error <= PRECISION || longest) {
            break;
        }
        let needed = 1.3 * (error / PRECISION) * (error / PRECISION);
        events = (events * needed.clamp(1.0, 16.0)).min(events.max(64.0 * PILOT_EVENTS));
    }
    error
}
