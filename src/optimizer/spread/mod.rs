//! Plans that account for spread.
//!
//! A search (`switches`, `descent`) runs on a cheap model (`surrogate`, `field`, `member`).
//! Measurements (`measure`, `tuning`) then correct that model, pick among plans and meet the budget.

mod descent;
mod field;
mod measure;
mod member;
mod surrogate;
mod switches;
#[cfg(test)]
mod tests;
mod tuning;

use super::uniform::Uniform;
use super::{Plan, Policy, Problem, Solution, Standing, optimal};
use crate::model::{Label, Model, Schedule};
use crate::{Error, Result};
use descent::{Candidate, descend, spend_exactly};
use field::Field;
use measure::Laboratory;
use member::{Member, SPEND, VALUE, is_tested};
use rayon::prelude::*;
use surrogate::Surrogate;
use switches::search;

/// Multiplications for one search, but for the steps that it gets however large the network.
const SEARCH_WORK: u64 = 200_000_000;
const LEAST_STEPS: u64 = 64;
/// Up to this many people, every choice of who is tested, free or isolated is tried.
const FEW_PEOPLE: usize = 3;
/// A rival that the corrected model puts this far above the favourite is not measured.
const OUT_OF_REACH: f64 = 1.25;

/// `optimal`, for a problem in which infection passes along contacts.
pub(super) fn best(problem: &Problem) -> Result<Solution> {
    let Some(contacts) = problem.model.spread() else { return Ok(optimal::independent(problem)) };
    let clusters = contacts.graph.clusters();
    let mut model = Surrogate::new(Field::new(problem, contacts, &clusters));
    let work = SEARCH_WORK.max(LEAST_STEPS * model.step_work());
    let (uniform, by_contacts) =
        (Uniform.plan(problem)?.schedules, by_contacts(problem)?.schedules);
    let blind = ignoring_contacts(problem);
    let [uniform, by_contacts] = [uniform, by_contacts].map(|plan| problem.settle(plan));

    // The mean-field model overestimates spread, so its search is the one that is wary of it.
    let everyone = everyone_tested(problem, &uniform, &by_contacts);
    let starts = [&everyone, &everyone, &blind, &everyone_isolated(problem)];
    let from_start = |(number, start): (usize, &Vec<Schedule>)| {
        let mut model = model.clone();
        model.field.saturates = number > 0;
        search(&mut model, start.clone(), work)
    };
    let mut found: Vec<Candidate> = starts.into_par_iter().enumerate().map(from_start).collect();
    let mean_field = found.remove(0);
    found.sort_by(|a, b| a.merit.total_cmp(&b.merit));
    let mut lead = found[0].clone();

    let mut lab = Laboratory::default();
    let pilot = tuning::PILOT_EVENTS.max(20.0 * lead.plan.len() as f64);
    let small = work == SEARCH_WORK;
    for events in [pilot, 4.0 * pilot].into_iter().take(1 + usize::from(small)) {
        let measured = lab.measure(&mut model.field, &lead.plan, events);
        tuning::correct(&mut model.field, &measured);
        lead = search(&mut model, lead.plan, work / 2);
    }
    let on_chains = model.use_chains(&lead.plan);
    if on_chains > 0 {
        lead = on_exact_chains(&mut model, lead, work);
    }

    let others = found.into_iter().chain([mean_field]).map(|candidate| candidate.plan);
    let plans = contenders(&mut model, &lead, others.chain([blind, by_contacts, uniform]));
    let winner = tuning::race(&mut lab, &mut model.field, &plans, lead.price);
    let mut plan = plans[winner].clone();
    let binds = lead.price > 0.0 && plan.iter().any(is_tested);
    let error = tuning::meet_budget(&mut lab, &mut model, &mut plan, binds);
    let in_contact = clusters.iter().map(<[u32]>::len).filter(|&size| size > 1).sum();
    let notes = notes(problem, &plan, on_chains, in_contact, error);
    Ok(Solution {
        schedules: problem.settle(plan),
        standing: Standing::BestFound,
        lower_bound: None,
        gain_from_one_more: None,
        notes,
    })
}

/// One rate a person, in proportion to their contact weight.
pub(super) fn by_contacts(problem: &Problem) -> Result<Plan> {
    let graph = problem.model.contacts.as_ref().map(|contacts| &contacts.graph);
    let Some(graph) = graph.filter(|graph| graph.contacts() > 0) else {
        return Err(Error::input(
            "policy.kind = \"by_contacts\" needs at least one contact; add some, or use \"uniform\"",
        ));
    };
    let strengths: Vec<f64> = (0..graph.people()).map(|person| graph.strength(person)).collect();
    let cost = problem.goal.spend(&Schedule::rates(1.0, 1.0), 1.0) * strengths.iter().sum::<f64>();
    let rates =
        strengths.iter().map(|strength| problem.budget().unwrap_or(0.0) * (strength / cost));
    Ok(rates.map(|rate| Schedule::rates(rate, rate)).collect())
}

fn ignoring_contacts(problem: &Problem) -> Vec<Schedule> {
    let model = Model { contacts: None, ..problem.model.clone() };
    optimal::independent(&Problem { model, ..problem.clone() }).schedules
}

/// Half-way between the two rules of thumb.
fn everyone_tested(problem: &Problem, uniform: &[Schedule], other: &[Schedule]) -> Vec<Schedule> {
    let rates = uniform.iter().zip(other).map(|(a, b)| (a.screen_rate + b.screen_rate) / 2.0);
    problem.settle(rates.map(|rate| Schedule::rates(rate, rate)).collect())
}

/// A search that frees people from here comes at the epidemic threshold from below.
fn everyone_isolated(problem: &Problem) -> Vec<Schedule> {
    let isolated = Schedule::untested(Label::Infected);
    let unless_unbounded = |index| {
        let member = Member::new(problem, index, isolated);
        let bounded = member.totals(problem, member.shares(0.0))[VALUE].is_finite();
        if bounded { isolated } else { Schedule::untested(Label::Healthy) }
    };
    (0..problem.people().len()).map(unless_unbounded).collect()
}

fn on_exact_chains(model: &mut Surrogate, lead: Candidate, work: u64) -> Candidate {
    let (problem, people) = (model.field.problem, lead.plan.len());
    let searched = search(model, lead.plan, 5 * work.min(SEARCH_WORK).max(work / 10));
    let budget = problem.budget().unwrap_or(0.0);
    if people > FEW_PEOPLE {
        return searched;
    }
    let rate = budget / (2 * people) as f64;
    let mut ways = vec![Schedule::untested(Label::Healthy), Schedule::untested(Label::Infected)];
    ways.extend((budget > 0.0).then(|| Schedule::rates(rate, rate)));
    let from_choice = |choice: usize| {
        let way = |person| ways[choice / ways.len().pow(person as u32) % ways.len()];
        descend(&mut model.clone(), (0..people).map(way).collect(), f64::INFINITY, u64::MAX)
    };
    let choices = (0..ways.len().pow(people as u32)).into_par_iter();
    let found: Vec<Candidate> = choices.map(from_choice).collect();
    let clearly_better =
        |a: Candidate, b: Candidate| if b.merit < a.merit * (1.0 - 1e-6) { b } else { a };
    found.into_iter().fold(searched, clearly_better)
}

/// The lead's plan, and then each rival that is worth measuring, all within the model's budget.
fn contenders(
    model: &mut Surrogate,
    lead: &Candidate,
    rivals: impl Iterator<Item = Vec<Schedule>>,
) -> Vec<Vec<Schedule>> {
    let budget = model.field.problem.budget().unwrap_or(0.0);
    let mut plans = vec![lead.plan.clone()];
    for mut plan in rivals {
        let [mut value, spend] = model.totals(&plan);
        if plan.iter().any(is_tested) && (spend / budget - 1.0).abs() > 0.01 {
            plan = spend_exactly(model, &plan, budget);
            value = model.totals(&plan)[VALUE];
        }
        // Where the model sees no difference, a measurement would see only noise.
        let differs = (value - lead.merit).abs() > 0.005 * lead.merit;
        if differs && value < OUT_OF_REACH * lead.merit && !plans.contains(&plan) {
            plans.push(plan);
        }
    }
    plans
}

fn notes(
    problem: &Problem,
    plan: &[Schedule],
    on_chains: usize,
    in_contact: usize,
    budget_error: f64,
) -> Vec<String> {
    let mut notes = vec![match on_chains {
        0 => "planned on an approximate model of spread".to_owned(),
        all if all == in_contact => "planned on the chain of each connected group".to_owned(),
        some => format!(
            "planned on the chain of each small group ({some} people), and on an approximate \
             model of spread for the rest"
        ),
    }];
    if !problem.model.is_markov() {
        notes.push(
            "that model has exponential spells and instant Poisson tests; plans were compared by \
             simulating the real one"
                .into(),
        );
    }
    if budget_error > 0.004 {
        notes.push(format!(
            "the tests that this plan does are known only to ±{:.1}%, so it aims below the budget",
            200.0 * budget_error
        ));
    }
    if problem.budget() > Some(0.0) && !plan.iter().any(is_tested) {
        notes.push(
            "no one is tested, since fixed labels did better than any tests within the budget"
                .into(),
        );
    }
    notes
}
