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

use super::rules::Rule;
use super::{Plan, Solution, TwoStateProblem, budget, optimal};
use crate::Result;
use crate::model::{Label, Markov, Schedule, TwoState};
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
pub(super) fn best(problem: &TwoStateProblem) -> Result<Solution> {
    let Some(contacts) = problem.model.spread() else { return Ok(optimal::independent(problem)) };
    let clusters = contacts.graph.clusters();
    let mut model = Surrogate::new(Field::new(problem, contacts, &clusters));
    let mut lab = Laboratory::default();
    let blind = ignoring_contacts(problem);
    let [by_contacts, uniform] =
        [Rule::ByContacts.floored(&problem.general())?, Rule::Uniform.floored(&problem.general())?];

    let (mut lead, others) =
        first_searches(&model, everyone_tested(problem, &uniform, &by_contacts), &blind);
    let pilot = tuning::pilot_events(lead.plan.len());
    let rounds = if search_work(&model) == SEARCH_WORK { 2 } else { 1 };
    for events in [pilot, 4.0 * pilot].into_iter().take(rounds) {
        let measured = lab.measure(&mut model.field, &lead.plan, events);
        tuning::correct(&mut model.field, &measured);
        let work = search_work(&model) / 2;
        lead = search(&mut model, lead.plan, work);
    }
    let on_chains = model.use_chains(&lead.plan);
    if on_chains > 0 {
        lead = on_exact_chains(&mut model, lead);
    }

    let rules = [blind, by_contacts, uniform];
    let mut plans = contenders(&mut model, &lead, &others, &rules);
    let mut plan = plans.swap_remove(tuning::race(&mut lab, &mut model.field, &plans, lead.price));
    let budget = problem.budget().unwrap_or(0.0);
    let binds = lead.price > 0.0 && model.totals(&plan)[SPEND] > 0.9 * budget;
    let error = tuning::meet_budget(&mut lab, &mut model, &mut plan, binds);
    let plan = tuning::unless_beaten(&lab, &model.field, plan, rules);
    let notes = notes(&mut model, &plan, on_chains, error);
    Ok(Solution::best_found(Plan { schedules: problem.settle(plan), notes }))
}

fn ignoring_contacts(problem: &TwoStateProblem) -> Vec<Schedule> {
    let model = TwoState { contacts: None, ..problem.model.clone() };
    optimal::independent(&TwoStateProblem { model, ..problem.clone() }).schedules
}

fn search_work(model: &Surrogate) -> u64 {
    SEARCH_WORK.max(LEAST_STEPS * model.step_work())
}

/// The best outcome of three searches, and the other plans that they and the mean-field model find.
fn first_searches(
    model: &Surrogate,
    tested: Vec<Schedule>,
    blind: &[Schedule],
) -> (Candidate, Vec<Vec<Schedule>>) {
    let isolated = everyone_isolated(model.field.problem);
    let starts =
        [(true, tested.clone()), (true, blind.to_vec()), (true, isolated), (false, tested)];
    let from_start = |(saturates, start)| {
        let mut own = model.clone();
        own.field.saturates = saturates;
        search(&mut own, start, search_work(model))
    };
    let mut found: Vec<Candidate> = starts.into_par_iter().map(from_start).collect();
    found[..3].sort_by(|a, b| a.merit.total_cmp(&b.merit));
    (found.remove(0), found.into_iter().map(|other| other.plan).collect())
}

/// Half-way between the two rules of thumb.
fn everyone_tested(
    problem: &TwoStateProblem,
    uniform: &[Schedule],
    other: &[Schedule],
) -> Vec<Schedule> {
    let rates = uniform.iter().zip(other).map(|(a, b)| (a.screen_rate + b.screen_rate) / 2.0);
    problem.settle(
        rates
            .map(|rate| budget::scaled(&problem.goal, &Schedule::rates(rate, rate), 1.0))
            .collect(),
    )
}

/// A search that frees people from here comes at the epidemic threshold from below.
fn everyone_isolated(problem: &TwoStateProblem) -> Vec<Schedule> {
    let isolated = Schedule::untested(Label::Infected);
    let unless_unbounded = |index| {
        let member = Member::new(problem, index, isolated);
        let bounded = member.totals(problem, member.shares(0.0))[VALUE].is_finite();
        if bounded && problem.goal.allows(&isolated) {
            isolated
        } else {
            Schedule::untested(Label::Healthy)
        }
    };
    (0..problem.people().len()).map(unless_unbounded).collect()
}

fn on_exact_chains(model: &mut Surrogate, lead: Candidate) -> Candidate {
    let (problem, people) = (model.field.problem, lead.plan.len());
    let work = (5 * SEARCH_WORK).max(search_work(model) / 2);
    let searched = search(model, lead.plan, work);
    let budget = problem.budget().unwrap_or(0.0);
    if people > FEW_PEOPLE {
        return searched;
    }
    let rate = (budget / (2 * people) as f64).max(problem.goal.min_retest_rate);
    let mut ways = vec![Schedule::untested(Label::Healthy), Schedule::untested(Label::Infected)];
    ways.retain(|way| problem.goal.allows(way));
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
    searched: &[Vec<Schedule>],
    [blind, rules @ ..]: &[Vec<Schedule>; 3],
) -> Vec<Vec<Schedule>> {
    let problem = model.field.problem;
    let budget = problem.budget().unwrap_or(0.0);
    let mut plans = vec![lead.plan.clone()];
    for rival in searched.iter().chain([blind]).chain(rules) {
        let ([mut value, spend], mut plan) = (model.totals(rival), rival.clone());
        let short = lead.price > 0.0 && (0.5..0.99).contains(&(spend / budget));
        if short || spend > 1.01 * budget {
            plan = spend_exactly(model, &plan, budget);
            value = model.totals(&plan)[VALUE];
        }
        // Where the model sees no difference, a measurement would see only noise. But the plan
        // that ignores contacts may know the spells and the tests better than the model does.
        let differs = (value - lead.merit).abs() > 0.005 * lead.merit;
        let knows_more = rival == blind && Markov::try_from(&problem.model).is_err();
        if (knows_more || differs && value < OUT_OF_REACH * lead.merit) && !plans.contains(&plan) {
            plans.push(plan);
        }
    }
    plans
}

fn notes(model: &mut Surrogate, plan: &[Schedule], on_chains: usize, error: f64) -> Vec<String> {
    let (problem, sizes) = (model.field.problem, model.field.clusters.iter().map(<[u32]>::len));
    let planned_on = match on_chains {
        0 => "a simplified model of spread".to_owned(),
        all if all == sizes.filter(|&size| size > 1).sum::<usize>() => {
            "the full chain of each connected group".to_owned()
        }
        some => format!(
            "the full chain of the small groups ({some} people), and a simplified model of spread \
             for the rest"
        ),
    };
    let mut notes = vec![format!("planned on {planned_on}")];
    if Markov::try_from(&problem.model).is_err() {
        notes.push(
            "planned with the nearest exponential spells and instant Poisson tests, and checked \
             by simulating the real ones"
                .into(),
        );
    }
    if error > 0.004 {
        notes.push(format!(
            "the tests that this plan does are known only to ±{:.1}%, so it aims below the budget",
            200.0 * error
        ));
    }
    let budget = problem.budget().unwrap_or(0.0);
    if budget > 0.0 && !plan.iter().any(is_tested) {
        notes.push(
            "no one is tested, since fixed labels did better than tests on this budget".into(),
        );
    } else if error == 0.0 && model.totals(plan)[SPEND] < 0.9 * budget {
        notes.push(
            "some of the budget is left over, since more tests did not lower the error".into(),
        );
    }
    notes
}
