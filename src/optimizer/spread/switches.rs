//! Local search on the choice that no gradient makes: who is tested, who is left free, and who is
//! isolated.

use super::chosen_rates::{is_screened, rate_for_budget, rate_range, scaled};
use super::descent::{PricedPlan, Stop, descend};
use super::surrogate::Surrogate;
use crate::Result;
use crate::model::{Graph, Label, Schedule};
use crate::optimizer::TwoStateProblem;
use crate::optimizer::least::least_by;
use crate::optimizer::rates::{PerRate, RateKind};
use std::iter::successors;

/// Single switches that may fail in a row before the search ends.
const PATIENCE: usize = 12;
/// A switch must gain this share, which is above the noise of a descent.
const WORTHWHILE: f64 = 1e-5;
/// A person can be switched to either fixed label, or to tests.
const SWITCHES_PER_PERSON: usize = 3;
/// The factors by which each round of [`good_rates`] moves a rate up or down.
const COMPASS_FACTORS: &[f64] = &[4.0, 4.0, 2.0, 2.0, 1.4];

/// Another way to treat a person, and what the adjoint says that it would gain.
struct Switch {
    person: usize,
    schedule: Schedule,
    gain: f64,
}

impl Switch {
    /// Its place among all switches, whatever its rates.
    fn index(&self) -> usize {
        let option = match self.schedule.fixed_label {
            Some(Label::Healthy) => 0,
            Some(Label::Infected) => 1,
            None => 2,
        };
        SWITCHES_PER_PERSON * self.person + option
    }
}

/// Descends from `plan`, then tries the most promising switches until `work` is spent: many at a
/// time while that succeeds, and then one by one.
pub(super) fn search(
    surrogate: &mut Surrogate,
    plan: Vec<Schedule>,
    work: u64,
) -> Result<PricedPlan> {
    let graph = &surrogate.mean_field.contacts.graph;
    let people = plan.len();
    // An eighth of the work is for the first descent, and an eighth is saved for the last.
    let work_limit = surrogate.work + work;
    let switching_limit = work_limit - work / 8;
    let mut best = descend(surrogate, plan, Stop::at_work(surrogate.work + work / 8))?;

    let mut batch = people.div_ceil(4);
    let mut has_failed = vec![false; SWITCHES_PER_PERSON * people];
    let mut failures_in_a_row = 0;
    // The switches from `best`, once they have been ranked.
    let mut ranked = None;
    while surrogate.work < switching_limit && failures_in_a_row < PATIENCE && best.merit > 0.0 {
        let switches = ranked.get_or_insert_with(|| ranked_switches(surrogate, &best));
        let untried = switches.iter().filter(|switch| !has_failed[switch.index()]);
        let chosen = choose_batch(graph, untried, batch);
        if chosen.is_empty() {
            break;
        }

        let mut plan = best.plan.clone();
        for switch in &chosen {
            plan[switch.person] = switch.schedule;
        }
        let stop = Stop { work: surrogate.work + work / 16, merit_to_beat: best.merit };
        let tried = descend(surrogate, plan, stop)?;

        if tried.merit < best.merit * (1.0 - WORTHWHILE) {
            batch = 2 * chosen.len();
            best = tried;
            ranked = None;
            failures_in_a_row = 0;
        } else if let [single] = chosen[..] {
            has_failed[single.index()] = true;
            failures_in_a_row += 1;
        } else {
            batch = chosen.len().div_ceil(4);
        }
    }

    let polished = descend(surrogate, best.plan.clone(), Stop::at_work(work_limit))?;
    Ok(if polished.merit < best.merit { polished } else { best })
}

/// Up to `batch` of the `ranked` switches that promise a gain, or else the one that loses least.
fn choose_batch<'a>(
    graph: &Graph,
    ranked: impl Iterator<Item = &'a Switch>,
    batch: usize,
) -> Vec<&'a Switch> {
    let mut chosen = Vec::new();
    let mut is_switched = vec![false; graph.people()];
    for switch in ranked {
        if chosen.len() == batch || (switch.gain <= 0.0 && !chosen.is_empty()) {
            break;
        }

        // The gain assumes that the person's contacts stay as they are, so few may change.
        let switched_weight: f64 = graph
            .weighted_neighbours(switch.person)
            .filter(|&(other, _)| is_switched[other])
            .map(|(_, weight)| weight)
            .sum();
        if !is_switched[switch.person] && switched_weight <= 0.25 * graph.strength(switch.person) {
            is_switched[switch.person] = true;
            chosen.push(switch);
        }
    }
    chosen
}

/// Every switch from a plan, by falling gain.
fn ranked_switches(surrogate: &mut Surrogate, from: &PricedPlan) -> Vec<Switch> {
    surrogate.mean_field.solve(&from.plan);
    surrogate.adjoint.solve(&surrogate.mean_field);
    surrogate.work += 2 * surrogate.step_work();

    let budget = surrogate.problem().goal.budget_or_zero();
    let mut switches = if budget == 0.0 || from.plan.iter().any(is_screened) {
        switches_at(surrogate, from.price)
    } else {
        switches_at_tempting_price(surrogate, from.merit / budget)
    };
    switches.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    switches
}

/// With no one tested the budget has no price yet, so this lowers one until someone would pay it.
fn switches_at_tempting_price(surrogate: &Surrogate, mut price: f64) -> Vec<Switch> {
    let mut switches = switches_at(surrogate, price);
    for _ in 0..6 {
        if switches.iter().any(|switch| switch.gain > 0.0 && is_screened(&switch.schedule)) {
            break;
        }
        price /= 4.0;
        switches = switches_at(surrogate, price);
    }
    switches
}

/// Everyone's switches, with their gains in error + price·spend.
fn switches_at(surrogate: &Surrogate, price: f64) -> Vec<Switch> {
    let Surrogate { mean_field, adjoint, .. } = surrogate;
    let problem = surrogate.problem();

    let mut switches = Vec::new();
    for (person, member) in mean_field.members.iter().enumerate() {
        let totals_under = adjoint.totals_varying(mean_field, person);
        let cost = |schedule| {
            let totals = totals_under(schedule);
            totals.error + price * totals.spend
        };

        let fixed_labels = Label::ALL
            .iter()
            .map(|&label| Schedule::untested(label))
            .filter(|untested| *untested != member.schedule && problem.goal.allows(untested));
        let can_be_tested = member.person.uptake > 0.0 && problem.goal.budget_or_zero() > 0.0;
        let may_start_tests = can_be_tested && !is_screened(&member.schedule);
        let tested = may_start_tests.then(|| good_rates(problem, person, cost));

        let present_cost = cost(member.schedule);
        for schedule in fixed_labels.chain(tested) {
            let gain = present_cost - cost(schedule);
            if gain.is_finite() {
                switches.push(Switch { person, schedule, gain });
            }
        }
    }
    switches
}

/// A schedule with its error + price·spend.
struct CostedSchedule {
    schedule: Schedule,
    cost: f64,
}

/// Good rates for someone who is not tested yet, by a compass search from the best common rate.
/// Tiny rates are left out: they only imitate a fixed label.
fn good_rates(
    problem: &TwoStateProblem,
    person: usize,
    cost: impl Fn(Schedule) -> f64,
) -> Schedule {
    let goal = &problem.goal;
    let least = 20.0 * rate_range(problem, person).low;
    let most = rate_for_budget(problem, person);
    let costed = |schedule: Schedule| {
        // A factor of 1 only raises it to the least retest rate.
        let schedule = scaled(goal, &schedule, PerRate::both(1.0));
        CostedSchedule { schedule, cost: cost(schedule) }
    };

    let common_rates = successors(Some(least), |rate| Some(rate * 4.0))
        .take(12)
        .take_while(|&rate| rate <= most)
        .map(|rate| costed(Schedule::rates(rate, rate)));
    let slowest = costed(Schedule::rates(least, least));
    let mut best = least_by(slowest, common_rates, |tried| tried.cost);

    for &factor in COMPASS_FACTORS {
        let centre = best.schedule;
        let neighbours = RateKind::chosen(goal)
            .iter()
            .flat_map(|&kind| [factor, 1.0 / factor].map(|by| PerRate::factor_on(kind, by)))
            .map(|factors| scaled(goal, &centre, factors))
            .filter(|&Schedule { screen_rate, retest_rate, .. }| {
                screen_rate.min(retest_rate) >= least && screen_rate.max(retest_rate) <= most
            });
        best = least_by(best, neighbours.map(costed), |tried| tried.cost);
    }
    best.schedule
}
