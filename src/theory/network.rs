//! People in contact: each cluster that can be solved, and what is known of the others.

use super::cluster::{self, Cluster, Solved};
use super::predict::{independent, product_of_prevalences};
use super::{Prediction, person, start};
use crate::model::{Averages, Contacts, JointStart, Label, Markov, Schedule, TwoState};
use indexmap::IndexMap;
use rayon::prelude::*;
use std::sync::Arc;

/// Multiplications for all the chains of one point: a few seconds.
pub(super) const WORK: u64 = 4_000_000_000;

#[derive(Clone, Copy)]
enum Unsolved {
    /// It lacks this.
    NotMarkov(&'static str),
    TooLarge,
    TooMany,
    Unconverged,
}

impl Unsolved {
    fn note(self) -> String {
        let text = match self {
            Self::NotMarkov(lack) => &format!("with contacts, theory needs {lack}"),
            Self::TooLarge => "theory is known only for connected groups of up to 8 people",
            Self::TooMany => "there are too many different connected groups to solve them all",
            Self::Unconverged => {
                "a connected group has rates too far apart for its chain to be solved"
            }
        };
        text.into()
    }
}

type Outcome = Result<(Solved, Arc<[f64]>), Unsolved>;

pub(super) fn predict(
    model: &TwoState,
    contacts: &Contacts,
    plan: &[Schedule],
    work: u64,
) -> Prediction {
    let clusters = contacts.graph.clusters();
    let groups = || clusters.iter().filter(|members| members.len() > 1);
    let describe = |members: &[u32]| Cluster::new(members, &model.people, plan, Some(contacts));
    let (markov, mut distinct) = (Markov::try_from(model), IndexMap::new());
    let kinds: Vec<Result<usize, Unsolved>> = groups()
        .map(|members| match members.len() {
            _ if let Err(lack) = markov => Err(Unsolved::NotMarkov(lack)),
            size if size > cluster::LARGEST => Err(Unsolved::TooLarge),
            _ => Ok(distinct.insert_full(describe(members).key(), members).0),
        })
        .collect();
    let distinct: Vec<&[u32]> = distinct.into_values().collect();
    let outcomes =
        markov.map_or(Vec::new(), |markov| solve_within_cap(&distinct, describe, &markov, work));

    let mut affected = vec![false; plan.len()];
    for members in groups() {
        let seeded = members.iter().any(|&k| model.people[k as usize].infection_rate > 0.0);
        for &k in members.iter().filter(|_| seeded) {
            affected[k as usize] = is_affected(model, contacts, plan, k as usize);
        }
    }
    let mut prediction = independent(model, plan, |person| !affected[person]);
    let (mut both_infected, mut unsolved) = (0.0, Vec::new());
    for (members, kind) in groups().zip(kinds) {
        match kind.and_then(|kind| outcomes[kind].as_ref().map_err(|&why| why)) {
            Ok((solved, cumulative)) => {
                for (k, &person) in members.iter().enumerate() {
                    prediction.people[person as usize] = solved.people[k];
                    prediction.start.shares[person as usize] = solved.shares[k].into();
                }
                let (members, cumulative) = (members.to_vec(), cumulative.clone());
                prediction.start.joint.push(JointStart { members, cumulative });
                both_infected += solved.both_infected;
            }
            Err(_) if members.iter().all(|&person| !affected[person as usize]) => {
                both_infected += product_of_prevalences(model, contacts, members.iter().copied());
            }
            Err(why) => {
                unsolved.extend(members.iter().filter(|&&person| affected[person as usize]));
                prediction.add_note(&why.note());
                both_infected = f64::NAN;
            }
        }
    }
    prediction.both_infected = both_infected / contacts.graph.pair_count() as f64;
    if !unsolved.is_empty() {
        for &person in &unsolved {
            prediction.people[person as usize] = from_schedule_alone(&plan[person as usize]);
        }
        start::add_spread(model, contacts, plan, &unsolved, &mut prediction.start.shares);
        prediction.start_is_exact = false;
    }
    prediction
}

/// Solves the smallest clusters first, in batches that do not depend on the threads.
fn solve_within_cap(
    clusters: &[&[u32]],
    describe: impl Fn(&[u32]) -> Cluster + Sync,
    model: &Markov,
    work: u64,
) -> Vec<Outcome> {
    let usual = |&kind: &usize| Cluster::usual_work(clusters[kind].len());
    let mut order: Vec<usize> = (0..clusters.len()).collect();
    order.sort_by_key(usual);
    // When the population's means are out of reach anyway, spend little on the rest.
    let cap = if order.iter().map(usual).sum::<u64>() > work { work / 32 } else { work };
    let solve = |&kind: &usize| {
        let mut work = 0;
        let solved = describe(clusters[kind]).solve(&model.tests, &mut work);
        let outcome = solved.ok_or(Unsolved::Unconverged).map(|mut solved| {
            let running = |sum: &mut f64, chance| {
                *sum += chance;
                Some(*sum)
            };
            let cumulative = std::mem::take(&mut solved.joint).into_iter().scan(0.0, running);
            (solved, cumulative.collect())
        });
        (outcome, work)
    };
    let mut outcomes: Vec<Outcome> = clusters.iter().map(|_| Err(Unsolved::TooMany)).collect();
    let mut spent = 0;
    for alike_in_size in order.chunk_by(|a, b| usual(a) == usual(b)) {
        let batch_size = (WORK / 256 / usual(&alike_in_size[0])).max(2);
        for batch in alike_in_size.chunks(batch_size as usize) {
            if spent > cap {
                return outcomes;
            }
            let solved: Vec<_> = batch.par_iter().map(solve).collect();
            for (&kind, (outcome, work)) in batch.iter().zip(solved) {
                outcomes[kind] = outcome;
                spent += work;
            }
        }
    }
    outcomes
}

/// Whether contacts can change this person's long run.
fn is_affected(model: &TwoState, contacts: &Contacts, plan: &[Schedule], index: usize) -> bool {
    let TwoState { people, spells, tests, .. } = model;
    let mut neighbours = contacts.graph.neighbours(index).iter();
    people[index].recovery_rate > 0.0
        && person::final_label(&people[index], &plan[index], spells, tests) != Some(Label::Infected)
        && neighbours.any(|&other| !plan[other as usize].starts_labelled())
}

fn from_schedule_alone(schedule: &Schedule) -> Averages {
    match *schedule {
        Schedule { screen_rate: 0.0, .. } => {
            Averages { stale: 0.0, stale_age: 0.0, isolated: 0.0, tests: 0.0, ..Averages::UNKNOWN }
        }
        Schedule { screen_rate, retest_rate, .. } if screen_rate == retest_rate => {
            Averages { tests: screen_rate, ..Averages::UNKNOWN }
        }
        _ => Averages::UNKNOWN,
    }
}
