//! The surrogate model that a search plans on: the exact Markov chain for some clusters, and the
//! mean field for the rest.
//!
//! Every search on a network evaluates it at each step, so this is where one is cancelled.

use super::adjoint::Adjoint;
use super::chosen_rates::{self, Slopes};
use super::mean_field::MeanField;
use crate::Result;
use crate::model::Schedule;
use crate::monitor::Monitor;
use crate::optimizer::TwoStateProblem;
use crate::optimizer::totals::PlanTotals;
use crate::theory::cluster::Cluster;
use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;
use std::ops::RangeInclusive;

/// The sizes of the clusters that may get an exact chain.
const CHAIN_SIZES: RangeInclusive<usize> = 2..=5;

// Work is counted in multiplications.

/// What the exact chains may add to one step of a search.
const MOST_CHAIN_WORK: u64 = 40_000_000;
/// Setting up a chain, which for the smallest costs more than solving it.
const CHAIN_SETUP_WORK: u64 = 5_000;
/// One person in one step on the mean field.
const PERSON_WORK: u64 = 1500;
/// Both ends of one contact in such a step.
const CONTACT_WORK: u64 = 200;

#[derive(Clone)]
pub(super) struct Surrogate<'a> {
    pub mean_field: MeanField<'a>,
    pub adjoint: Adjoint,
    /// The members of each cluster that has an exact chain.
    exact_clusters: Vec<&'a [u32]>,
    /// Done so far.
    pub work: u64,
    monitor: &'a dyn Monitor,
}

/// What a [`Surrogate`] says of a plan, for everyone or for one cluster.
pub(super) struct Assessment {
    pub totals: PlanTotals,
    /// One for each person, or none if they were not asked for.
    pub slopes: Vec<Slopes>,
}

#[derive(Clone, Copy, PartialEq)]
enum Detail {
    TotalsOnly,
    WithSlopes,
}

/// What one cluster's exact chain says of a plan.
struct ChainAssessment {
    /// `None` if the chain could not be solved.
    assessment: Option<Assessment>,
    work: u64,
}

impl<'a> Surrogate<'a> {
    pub fn new(mean_field: MeanField<'a>, monitor: &'a dyn Monitor) -> Self {
        let adjoint = Adjoint::new(mean_field.problem.people().len());
        Self { mean_field, adjoint, exact_clusters: Vec::new(), work: 0, monitor }
    }

    pub fn problem(&self) -> &'a TwoStateProblem {
        self.mean_field.problem
    }

    /// Takes on the exact chain for as many of the smallest clusters as is cheap near `plan`.
    /// Returns how many people that covers.
    pub fn use_chains(&mut self, plan: &[Schedule]) -> usize {
        if !self.problem().model.tests.are_instant_poisson() {
            return 0;
        }
        let mut small: Vec<&[u32]> = self.mean_field.clusters.iter().collect();
        small.retain(|members| CHAIN_SIZES.contains(&members.len()));
        small.sort_by_key(|members| members.len());

        let mut distinct = IndexSet::new();
        let mut work = 0;
        // All clusters of a size or none, so that alike people are planned alike.
        'sizes: for same_size in small.chunk_by(|a, b| a.len() == b.len()) {
            for members in same_size {
                if distinct.insert(self.cluster(members, plan).key()) {
                    // One solve for the totals, and one for each rate of each member.
                    let solves = 2 * members.len() as u64 + 1;
                    work += solves * Cluster::usual_work(members.len());
                }
                if work > MOST_CHAIN_WORK {
                    break 'sizes;
                }
            }
            self.exact_clusters.extend(same_size);
        }
        self.exact_clusters.iter().map(|members| members.len()).sum()
    }

    /// The work of one step on the mean field.
    pub fn step_work(&self) -> u64 {
        let graph = &self.mean_field.contacts.graph;
        PERSON_WORK * graph.people() as u64 + CONTACT_WORK * graph.pair_count() as u64
    }

    pub fn totals(&mut self, plan: &[Schedule]) -> Result<PlanTotals> {
        Ok(self.evaluate(plan, Detail::TotalsOnly)?.totals)
    }

    pub fn assess(&mut self, plan: &[Schedule]) -> Result<Assessment> {
        self.evaluate(plan, Detail::WithSlopes)
    }

    fn evaluate(&mut self, plan: &[Schedule], detail: Detail) -> Result<Assessment> {
        self.monitor.check()?;

        let people = 0..plan.len();
        self.mean_field.solve(plan);
        let mut totals: Vec<_> =
            people.clone().map(|person| self.mean_field.totals(person)).collect();
        let mut slopes = Vec::new();
        match detail {
            Detail::TotalsOnly => self.work += self.step_work() / 3,
            Detail::WithSlopes => {
                self.adjoint.solve(&self.mean_field);
                slopes.extend(people.map(|person| self.adjoint.slopes(&self.mean_field, person)));
                self.work += self.step_work();
            }
        }

        self.overwrite_from_chains(plan, detail, &mut totals, &mut slopes);
        Ok(Assessment { totals: PlanTotals::sum(totals.iter().copied()), slopes })
    }

    /// Puts the exact chains' numbers in place of the mean field's, for each person who has one.
    fn overwrite_from_chains(
        &mut self,
        plan: &[Schedule],
        detail: Detail,
        totals: &mut [PlanTotals],
        slopes: &mut [Slopes],
    ) {
        // Alike clusters are solved once.
        let mut distinct = IndexMap::new();
        let mut kinds = Vec::with_capacity(self.exact_clusters.len());
        for members in &self.exact_clusters {
            let cluster = self.cluster(members, plan);
            let (kind, _) = distinct.insert_full(cluster.key(), cluster);
            kinds.push(kind);
        }

        let problem = self.problem();
        let chains: Vec<_> = Vec::from_iter(distinct.into_values())
            .into_par_iter()
            .map(|cluster| assess_chain(problem, cluster, detail))
            .collect();
        self.work += chains.iter().map(|chain| chain.work).sum::<u64>();

        for (members, kind) in self.exact_clusters.iter().zip(kinds) {
            // A chain that cannot be solved leaves the mean field's numbers in place.
            let Some(exact) = &chains[kind].assessment else { continue };
            for (rank, &member) in members.iter().enumerate() {
                // The first member carries the totals of the whole cluster.
                totals[member as usize] =
                    if rank == 0 { exact.totals } else { PlanTotals::default() };
            }
            for (&member, &own) in members.iter().zip(&exact.slopes) {
                slopes[member as usize] = own;
            }
        }
    }

    fn cluster(&self, members: &[u32], plan: &[Schedule]) -> Cluster {
        Cluster::new(members, self.problem().people(), plan, Some(self.mean_field.contacts))
    }
}

fn assess_chain(
    problem: &TwoStateProblem,
    mut cluster: Cluster,
    detail: Detail,
) -> ChainAssessment {
    let mut work = 0;
    let totals = chain_totals(problem, &cluster, &mut work);

    let mut slopes = Vec::new();
    if detail == Detail::WithSlopes {
        for member in 0..cluster.people.len() {
            let schedule = cluster.schedules[member];
            slopes.push(chosen_rates::slopes(&problem.goal, &schedule, totals, |nudged| {
                cluster.schedules[member] = nudged;
                chain_totals(problem, &cluster, &mut work)
            }));
            cluster.schedules[member] = schedule;
        }
    }

    let has_failed = totals.has_nan()
        || slopes.iter().any(|slopes| slopes.screen.has_nan() || slopes.retest.has_nan());
    let assessment = if has_failed { None } else { Some(Assessment { totals, slopes }) };
    ChainAssessment { assessment, work }
}

/// NaN if the chain cannot be solved.
fn chain_totals(problem: &TwoStateProblem, cluster: &Cluster, work: &mut u64) -> PlanTotals {
    *work += CHAIN_SETUP_WORK;
    let Some(solved) = cluster.solve(&problem.model.tests, work) else {
        return PlanTotals { error: f64::NAN, spend: f64::NAN };
    };

    let mut totals = PlanTotals::default();
    for (averages, schedule) in solved.people.iter().zip(&cluster.schedules) {
        totals = totals + PlanTotals::of_person(&problem.goal, schedule, averages);
    }
    totals
}
