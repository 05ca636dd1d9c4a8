//! The steps of planning for a network: search from several starts, calibrate and search again,
//! race the candidates, and meet the budget.

use super::baselines::{Baselines, everyone_isolated};
use super::calibration::calibrate;
use super::descent::{PricedPlan, Stop, descend};
use super::mean_field::{Approximation, MeanField};
use super::measure::{Measurer, pilot_events};
use super::notes::notes;
use super::racing::{race, unless_beaten};
use super::spending::{Scaling, meet_budget, spend_exactly};
use super::surrogate::Surrogate;
use super::switches::search;
use crate::Result;
use crate::model::{Label, Markov, Schedule};
use crate::monitor::Monitor;
use crate::optimizer::{Plan, Solution, TwoStateProblem, optimal};
use rayon::prelude::*;

/// The multiplications that one search may do.
pub(super) const SEARCH_WORK: u64 = 200_000_000;
/// A search gets this many steps however large the network, even beyond that work.
const LEAST_STEPS: u64 = 64;
/// Up to this many people, every choice of who is tested, free or isolated is tried.
const FEW_PEOPLE: usize = 3;
/// A candidate is not measured if the calibrated surrogate gives it this multiple of the lead's
/// error.
const OUT_OF_REACH: f64 = 1.25;

/// `optimal`, for a problem in which infection may pass along contacts.
pub(in crate::optimizer) fn solve(
    problem: &TwoStateProblem,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    let Some(contacts) = problem.model.spread() else { return optimal::solve(problem, monitor) };
    let clusters = contacts.graph.clusters();
    let mut surrogate = Surrogate::new(MeanField::new(problem, contacts, &clusters), monitor);
    let mut measurer = Measurer::new(monitor);
    let baselines = Baselines::new(problem, monitor)?;

    let FirstSearches { lead, others } = first_searches(&surrogate, &baselines)?;
    let mut lead = calibrate_and_search(&mut surrogate, &mut measurer, lead)?;
    let people_on_chains = surrogate.use_chains(&lead.plan);
    if people_on_chains > 0 {
        lead = search_on_chains(&mut surrogate, lead)?;
    }

    let mut plans = candidates(&mut surrogate, &lead, &others, &baselines)?;
    let winner = race(&mut measurer, &mut surrogate.mean_field, &plans, lead.price)?;
    let mut plan = plans.swap_remove(winner);

    let budget_binds =
        lead.price > 0.0 && surrogate.totals(&plan)?.spend > 0.9 * problem.goal.budget_or_zero();
    let scaling = if budget_binds { Scaling::UpOrDown } else { Scaling::DownOnly };
    let spend_std_error = meet_budget(&mut measurer, &mut surrogate, &mut plan, scaling)?;

    let plan = unless_beaten(&measurer, &surrogate.mean_field, plan, &baselines);
    let notes = notes(&mut surrogate, &plan, people_on_chains, spend_std_error)?;
    Ok(Solution::best_found(Plan { schedules: problem.settle(plan), notes }))
}

fn search_work(surrogate: &Surrogate) -> u64 {
    SEARCH_WORK.max(LEAST_STEPS * surrogate.step_work())
}

/// What the searches on the uncalibrated surrogate found.
struct FirstSearches {
    /// The best plan under the pair approximation.
    lead: PricedPlan,
    /// The plans from the other starts, and that of the plain mean field.
    others: Vec<Vec<Schedule>>,
}

fn first_searches(surrogate: &Surrogate, baselines: &Baselines) -> Result<FirstSearches> {
    let problem = surrogate.problem();
    let everyone_tested = baselines.everyone_tested(problem);
    let starts = vec![
        (Approximation::Pairs, everyone_tested.clone()),
        (Approximation::Pairs, baselines.ignoring_contacts.clone()),
        (Approximation::Pairs, everyone_isolated(problem)),
        (Approximation::Plain, everyone_tested),
    ];
    let searches = starts.into_par_iter().map(|(approximation, start)| {
        let mut own = surrogate.clone();
        own.mean_field.approximation = approximation;
        search(&mut own, start, search_work(surrogate))
    });
    let mut found = searches.collect::<Result<Vec<_>>>()?;

    // The last merit comes from another approximation, and cannot be ranked with the rest.
    let comparable = found.len() - 1;
    found[..comparable].sort_by(|a, b| a.merit.total_cmp(&b.merit));
    let lead = found.remove(0);
    Ok(FirstSearches { lead, others: found.into_iter().map(|other| other.plan).collect() })
}

/// Calibrates the surrogate at the lead's plan, and searches on from there. Unless the network is
/// large, it then does so again with a longer measurement.
fn calibrate_and_search(
    surrogate: &mut Surrogate,
    measurer: &mut Measurer,
    mut lead: PricedPlan,
) -> Result<PricedPlan> {
    let work = search_work(surrogate);
    let rounds = if work == SEARCH_WORK { 2 } else { 1 };
    let mut events = pilot_events(lead.plan.len());
    for _ in 0..rounds {
        let measured = measurer.measure(&mut surrogate.mean_field, &lead.plan, events)?;
        calibrate(&mut surrogate.mean_field, &measured);
        lead = search(surrogate, lead.plan, work / 2)?;
        events *= 4.0;
    }
    Ok(lead)
}

/// Searches on, once the surrogate has exact chains for its small clusters.
fn search_on_chains(surrogate: &mut Surrogate, lead: PricedPlan) -> Result<PricedPlan> {
    let work = (5 * SEARCH_WORK).max(search_work(surrogate) / 2);
    let mut best = search(surrogate, lead.plan, work)?;
    if best.plan.len() > FEW_PEOPLE {
        return Ok(best);
    }

    let descents = every_start(surrogate.problem())
        .into_par_iter()
        .map(|start| descend(&mut surrogate.clone(), start, Stop::at_work(u64::MAX)));
    for found in descents.collect::<Result<Vec<_>>>()? {
        let is_clearly_better = found.merit < best.merit * (1.0 - 1e-6);
        if is_clearly_better {
            best = found;
        }
    }
    Ok(best)
}

/// A plan for every choice of who is free, isolated or tested.
fn every_start(problem: &TwoStateProblem) -> Vec<Vec<Schedule>> {
    let people = problem.people().len() as u32;
    let budget = problem.goal.budget_or_zero();

    let mut options = vec![Schedule::untested(Label::Healthy), Schedule::untested(Label::Infected)];
    options.retain(|option| problem.goal.allows(option));
    if budget > 0.0 {
        let rate = (budget / f64::from(2 * people)).max(problem.goal.min_retest_rate);
        options.push(Schedule::rates(rate, rate));
    }
    let asks_in_vain = |plan: &Vec<Schedule>| {
        let mut each = problem.people().iter().zip(plan);
        each.any(|(person, schedule)| person.uptake == 0.0 && schedule.is_tested())
    };
    combinations(&options, people).filter(|plan| !asks_in_vain(plan)).collect()
}

/// Every plan in which each person has one of the `options`.
pub(super) fn combinations(
    options: &[Schedule],
    people: u32,
) -> impl Iterator<Item = Vec<Schedule>> {
    // Each digit of a number in this base picks one person's option.
    let base = options.len();
    (0..base.pow(people)).map(move |number| {
        (0..people).map(|person| options[number / base.pow(person) % base]).collect()
    })
}

/// The lead's plan, and then each other plan that is worth measuring, all within the budget as the
/// surrogate counts it.
fn candidates(
    surrogate: &mut Surrogate,
    lead: &PricedPlan,
    searched: &[Vec<Schedule>],
    baselines: &Baselines,
) -> Result<Vec<Vec<Schedule>>> {
    let problem = surrogate.problem();
    let budget = problem.goal.budget_or_zero();
    let is_markov = Markov::try_from(&problem.model).is_ok();

    let mut plans = vec![lead.plan.clone()];
    for original in searched.iter().chain(baselines.plans()) {
        let mut plan = original.clone();
        let mut totals = surrogate.totals(&plan)?;
        let falls_short = lead.price > 0.0 && (0.5..0.99).contains(&(totals.spend / budget));
        if falls_short || totals.spend > 1.01 * budget {
            plan = spend_exactly(surrogate, &plan, budget)?;
            totals = surrogate.totals(&plan)?;
        }

        // Where the surrogate sees no difference, a measurement would see only noise.
        let differs = (totals.error - lead.merit).abs() > 0.005 * lead.merit;
        let may_win = differs && totals.error < OUT_OF_REACH * lead.merit;
        // The plan that ignores contacts may know the spells and the tests better than it does.
        let knows_more = !is_markov && *original == baselines.ignoring_contacts;
        if (may_win || knows_more) && !plans.contains(&plan) {
            plans.push(plan);
        }
    }
    Ok(plans)
}
