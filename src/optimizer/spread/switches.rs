//! The choice that no gradient makes: who is tested, who is left free, and who is isolated.

use super::descent::{Candidate, descend};
use super::field::Field;
use super::member::{SPEND, VALUE, is_tested, rate_range, rates_each, scaled};
use super::surrogate::Surrogate;
use crate::model::{Label, Schedule};

/// Single switches that may fail in a row before the search ends.
const PATIENCE: usize = 12;
/// A switch must gain this share, which is above the noise of a descent.
const WORTHWHILE: f64 = 1e-5;

/// Another way to treat a person, and what the adjoint says that it would gain.
struct Switch {
    person: usize,
    schedule: Schedule,
    gain: f64,
}

impl Switch {
    fn name(&self) -> usize {
        3 * self.person + self.schedule.fixed_label.map_or(2, |label| label as usize)
    }
}

/// Descends from `plan`, then tries the most promising switches until `work` is spent: many at a
/// time while that succeeds, and then one by one.
pub(super) fn search(model: &mut Surrogate, plan: Vec<Schedule>, work: u64) -> Candidate {
    let until = model.work + work;
    let mut batch = plan.len().div_ceil(4);
    let mut refused = vec![false; 3 * plan.len()];
    let mut best = descend(model, plan, f64::INFINITY, model.work + work / 8);
    let (mut switches, mut failures) = (None, 0);
    while model.work < until - work / 8 && failures < PATIENCE && best.merit > 0.0 {
        let ranked = switches.get_or_insert_with(|| ranked_switches(model, &best));
        let chosen = choose(&model.field, ranked, &refused, batch);
        if chosen.is_empty() {
            break;
        }
        let mut plan = best.plan.clone();
        chosen.iter().for_each(|switch| plan[switch.person] = switch.schedule);
        let trial = descend(model, plan, best.merit, model.work + work / 16);
        if trial.merit < best.merit * (1.0 - WORTHWHILE) {
            batch = 2 * chosen.len();
            (best, switches, failures) = (trial, None, 0);
        } else if let [single] = chosen[..] {
            refused[single.name()] = true;
            failures += 1;
        } else {
            batch = chosen.len().div_ceil(4);
        }
    }
    let polished = descend(model, best.plan.clone(), f64::INFINITY, until);
    if polished.merit < best.merit { polished } else { best }
}

/// Up to `batch` switches that promise a gain, or else the least unpromising one.
fn choose<'a>(
    field: &Field,
    ranked: &'a [Switch],
    refused: &[bool],
    batch: usize,
) -> Vec<&'a Switch> {
    let graph = &field.contacts.graph;
    let (mut chosen, mut taken) = (Vec::new(), vec![false; graph.people()]);
    for switch in ranked.iter().filter(|switch| !refused[switch.name()]) {
        if chosen.len() == batch || (switch.gain <= 0.0 && !chosen.is_empty()) {
            break;
        }
        // A promise assumes that the person's contacts stay as they are.
        let near = graph.weighted_neighbours(switch.person).filter(|&(other, _)| taken[other]);
        let changing: f64 = near.map(|(_, weight)| weight).sum();
        if !taken[switch.person] && changing <= 0.25 * graph.strength(switch.person) {
            taken[switch.person] = true;
            chosen.push(switch);
        }
    }
    chosen
}

fn ranked_switches(model: &mut Surrogate, from: &Candidate) -> Vec<Switch> {
    model.field.settle(&from.plan);
    model.field.trace_harm();
    model.work += 2 * model.step_work();
    let budget = model.field.problem.budget().unwrap_or(0.0);
    let at = |price| -> Vec<Switch> {
        (0..from.plan.len()).flat_map(|person| options(&model.field, person, price)).collect()
    };
    let mut switches;
    if budget == 0.0 || from.plan.iter().any(is_tested) {
        switches = at(from.price);
    } else {
        // With no one tested the budget has no price yet: lower one until someone would pay it.
        let mut price = from.merit / budget;
        switches = at(price);
        for _ in 0..6 {
            if switches.iter().any(|switch| switch.gain > 0.0 && is_tested(&switch.schedule)) {
                break;
            }
            price /= 4.0;
            switches = at(price);
        }
    }
    switches.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    switches
}

fn options(field: &Field, person: usize, price: f64) -> impl Iterator<Item = Switch> {
    let (now, outlook) = (field.members[person].schedule, field.outlook(person));
    let cost = move |schedule| {
        let totals = outlook(schedule);
        totals[VALUE] + price * totals[SPEND]
    };
    let goal = field.problem.goal;
    let may_start = !is_tested(&now) && field.problem.budget() > Some(0.0);
    let tested = may_start.then(|| best_rates(field, person, &cost));
    let labels = [Label::Healthy, Label::Infected].map(Schedule::untested);
    let others =
        labels.into_iter().filter(move |other| *other != now && goal.allows(other)).chain(tested);
    let present = cost(now);
    let switches =
        others.map(move |schedule| Switch { person, schedule, gain: present - cost(schedule) });
    switches.filter(|switch| switch.gain.is_finite())
}

/// Good rates for someone who is not tested yet, by a compass search from the best common rate.
/// Tiny rates are left out: they only imitate a fixed label.
fn best_rates(field: &Field, index: usize, cost: impl Fn(Schedule) -> f64) -> Schedule {
    let problem = field.problem;
    let (least, most) = (20.0 * rate_range(problem, index).0, problem.budget().unwrap_or(0.0));
    let priced = |schedule: Schedule| {
        let schedule = scaled(problem, &schedule, [1.0; 2]);
        (cost(schedule), schedule)
    };
    let cheaper = |a: (f64, Schedule), b: (f64, Schedule)| if b.0 < a.0 { b } else { a };
    let ladder = std::iter::successors(Some(least), |rate| Some(rate * 4.0)).take(12);
    let common = ladder.take_while(|&rate| rate <= most).map(|rate| Schedule::rates(rate, rate));
    let mut best = common.map(priced).fold(priced(Schedule::rates(least, least)), cheaper);
    for by in [4.0, 4.0, 2.0, 2.0, 1.4] {
        let moves = [[by, 1.0], [1.0 / by, 1.0], [1.0, by], [1.0, 1.0 / by]];
        let near = moves.map(|factors| scaled(problem, &best.1, factors));
        let allowed = near.into_iter().take(2 * rates_each(problem)).filter(|schedule| {
            let (s, c) = (schedule.screen_rate, schedule.retest_rate);
            s.min(c) >= least && s.max(c) <= most
        });
        best = allowed.map(priced).fold(best, cheaper);
    }
    best.1
}
