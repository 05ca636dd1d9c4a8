//! `optimal` where no closed form holds: for outbreaks, stages, symptoms, isolation rules and forgetting.
//!
//! Plans come from the nearest models that can be solved. Where none is the real one, the real one
//! picks among them.

use super::budget::Accuracy;
use super::rules::Rule;
use super::{Plan, Problem, Solution, budget, miniature, optimal, rivals, trial};
use crate::model::{BudgetCounts, Person, Schedule};
use crate::{Result, theory};

/// The most phases of a spell in the model that is planned on, unless it is the real one.
const PHASES: usize = 4;
/// Up to this many kinds of people in small groups have their rates refined on the exact chain.
const FEW_KINDS: usize = 8;
/// The long run's plan may do far more tests after a healthy start. Slower tests for all can then
/// be worse than the same tests for only these shares of the people.
const TESTED_SHARES: [f64; 3] = [0.5, 0.25, 0.125];

pub(super) fn best(problem: &Problem) -> Result<Solution> {
    let (model, probe) = (&problem.model, Schedule::rates(1.0, 1.0));
    let is_steady = problem.outbreak.is_none();
    if is_steady
        && model.spread().is_none()
        && problem.error(&problem.people()[0], &probe).is_some()
    {
        let plan = optimal::on_chain(problem, model.clone());
        let is_counted = problem.budget_counts() == BudgetCounts::Tests;
        return Ok(Solution::best_found(if is_counted {
            budget::within_tests(problem, plan)
        } else {
            plan
        }));
    }
    let mut others = vec![problem.settle(two_state_plan(problem)?)];
    if !is_steady && model.spread().is_none() && problem.budget_counts() == BudgetCounts::Tests {
        let thinned = TESTED_SHARES.map(|share| thinned(problem, &others[0], share));
        others.extend(thinned);
    }
    if problem.two_state().is_none() && model.illness.lasting_stage().is_none() {
        others.push(optimal::on_chain(problem, theory::nearest_chain(model, PHASES)).schedules);
    }
    let rules = [Rule::Uniform].into_iter().chain(model.spread().map(|_| Rule::ByContacts));
    let rules = rules.map(|rule| rule.floored(problem)).collect::<Result<_>>()?;
    let best = rivals::best(problem, rules, others);
    if problem.budget() > Some(0.0) && !best.schedules.iter().any(Schedule::is_tested) {
        let note = "no one is tested, since that did better than every plan that was tried on \
                    this budget";
        return Ok(Solution::best_found(Plan::from_iter(best.schedules).with_note(note)));
    }
    if !trial::exact_error(problem, &best.schedules).is_nan() {
        let note =
            "the plan was picked and refined on the exact chain of each group, and has no bound";
        return Ok(Solution::best_found(refined(problem, best.schedules).with_note(note)));
    }
    let note = "the plan did best in trials of this scenario, among plans for simpler models and \
                variants of `uniform`";
    let notes = [note.to_owned()].into_iter().chain(best.shortfall(problem)).collect();
    Ok(Solution::best_found(Plan { schedules: best.schedules, notes }))
}

/// The best plan for the long run of the nearest two-state model.
fn two_state_plan(problem: &Problem) -> Result<Vec<Schedule>> {
    let mut nearest = problem.nearest();
    if let Some(outbreak) = &problem.outbreak {
        // In the long run, a trickle from outside plays the part of the first cases.
        let time = outbreak.warmup + outbreak.horizon;
        let trickle = outbreak.first_cases.count as f64 / problem.people().len() as f64 / time;
        let seeded =
            |person: &Person| Person { infection_rate: person.infection_rate + trickle, ..*person };
        nearest.model.people = nearest.people().iter().map(seeded).collect();
    }
    Ok(miniature::best(&nearest)?.schedules)
}

/// The plan with only this share of its tested people, the most often screened.
fn thinned(problem: &Problem, plan: &[Schedule], share: f64) -> Vec<Schedule> {
    let mut tested: Vec<_> = (0..plan.len()).filter(|&person| plan[person].is_tested()).collect();
    tested.sort_by(|&a, &b| plan[b].screen_rate.total_cmp(&plan[a].screen_rate));
    let kept = (share * tested.len() as f64).ceil() as usize;
    let mut plan = plan.to_vec();
    for &person in &tested[kept..] {
        plan[person] = Schedule::rates(0.0, 0.0);
    }
    problem.settle(plan)
}

/// A compass search on the rates of each kind of person, with the budget met at every step.
fn refined(problem: &Problem, plan: Vec<Schedule>) -> Plan {
    let (model, goal) = (&problem.model, problem.goal);
    let strength = |k| model.spread().map_or(0.0, |contacts| contacts.graph.strength(k));
    let mut kinds = indexmap::IndexSet::new();
    let kind_of: Vec<_> = (0..plan.len())
        .map(|k| kinds.insert_full((model.people[k].key(), strength(k).to_bits())).0)
        .collect();
    let on_budget =
        |plan: Vec<Schedule>| budget::to_budget(problem, &plan, Accuracy::Rough).schedules;
    let valued = |plan: Vec<Schedule>| (trial::exact_error(problem, &plan), plan);
    let mut best = valued(on_budget(plan));
    let (kinds, rates) = (
        if kinds.len() <= FEW_KINDS { kinds.len() } else { 0 },
        1 + usize::from(goal.has_two_rates()),
    );
    for factor in [2.0, 0.5, 1.3, 1.0 / 1.3] {
        for (kind, rate) in (0..kinds).flat_map(|kind| (0..rates).map(move |rate| (kind, rate))) {
            let nudged = |(own, &of): (&Schedule, &usize)| {
                let by = |which: usize| {
                    if of == kind && which.min(rates - 1) == rate { factor } else { 1.0 }
                };
                Schedule {
                    screen_rate: own.screen_rate * by(0),
                    retest_rate: own.retest_rate * by(1),
                    ..*own
                }
            };
            let trial = valued(on_budget(best.1.iter().zip(&kind_of).map(nudged).collect()));
            if trial.0 < best.0 {
                best = trial;
            }
        }
    }
    Plan::from_iter(best.1)
}
