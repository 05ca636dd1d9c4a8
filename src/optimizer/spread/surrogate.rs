//! The model that a search plans on: the exact chain for some clusters, and the field for the rest.

use super::field::Field;
use super::member::{SPEND, Totals, VALUE, slopes};
use crate::model::{Schedule, Timing};
use crate::theory::cluster::Cluster;
use indexmap::IndexMap;
use rayon::prelude::*;

/// The multiplications that the exact chains may add to one step of a search.
const CHAIN_WORK: u64 = 40_000_000;
/// The cost of a person and of either end of a contact in one step, on the same scale.
const FIELD_WORK: [u64; 2] = [1500, 100];

#[derive(Clone)]
pub(super) struct Surrogate<'a> {
    pub field: Field<'a>,
    exact: Vec<&'a [u32]>,
    /// Grows with each step, by about its cost in multiplications.
    pub work: u64,
}

/// What a [`Surrogate`] says of a plan.
pub(super) struct Assessment {
    pub totals: Totals,
    /// For each person and rate, the derivatives of the totals in its logarithm.
    pub slopes: Vec<[Totals; 2]>,
}

impl<'a> Surrogate<'a> {
    pub fn new(field: Field<'a>) -> Self {
        Self { field, exact: Vec::new(), work: 0 }
    }

    /// Takes on the exact chain for as many of the smallest clusters as is cheap near `plan`.
    /// Returns how many people that covers.
    pub fn use_chains(&mut self, plan: &[Schedule]) -> usize {
        let tests = &self.field.problem.model.tests;
        if tests.timing != Timing::Poisson || tests.delay > 0.0 {
            return 0;
        }
        let mut small: Vec<&[u32]> = self.field.clusters.iter().collect();
        small.retain(|members| (2..=5).contains(&members.len()));
        small.sort_by_key(|members| members.len());
        let (mut seen, mut work) = (indexmap::IndexSet::new(), 0);
        // All clusters of a size or none, so that alike people are planned alike.
        for same_size in small.chunk_by(|a, b| a.len() == b.len()) {
            let size = same_size[0].len();
            let each = (2 * size as u64 + 1) * Cluster::usual_work(size);
            let affordable = same_size.iter().all(|members| {
                work += each * u64::from(seen.insert(self.cluster(members, plan).key()));
                work <= CHAIN_WORK
            });
            if !affordable {
                break;
            }
            self.exact.extend(same_size);
        }
        self.exact.iter().map(|members| members.len()).sum()
    }

    fn cluster(&self, members: &[u32], plan: &[Schedule]) -> Cluster {
        Cluster::new(members, self.field.problem.people(), plan, Some(self.field.contacts))
    }

    /// The cost of one step on the field.
    pub fn step_work(&self) -> u64 {
        let graph = &self.field.contacts.graph;
        FIELD_WORK[0] * graph.people() as u64 + FIELD_WORK[1] * 2 * graph.pair_count() as u64
    }

    pub fn totals(&mut self, plan: &[Schedule]) -> Totals {
        self.evaluate(plan, false).totals
    }

    pub fn assess(&mut self, plan: &[Schedule]) -> Assessment {
        self.evaluate(plan, true)
    }

    fn evaluate(&mut self, plan: &[Schedule], with_slopes: bool) -> Assessment {
        self.field.settle(plan);
        let mut each: Vec<Totals> = (0..plan.len()).map(|k| self.field.totals(k)).collect();
        let mut slopes = Vec::new();
        if with_slopes {
            self.field.trace_harm();
            slopes.extend((0..plan.len()).map(|person| self.field.slopes(person)));
        }
        self.work += self.step_work() / if with_slopes { 1 } else { 3 };

        let mut distinct = IndexMap::new();
        let kind = |members: &&[u32]| {
            let cluster = self.cluster(members, plan);
            distinct.insert_full(cluster.key(), cluster).0
        };
        let kinds: Vec<usize> = self.exact.iter().map(kind).collect();
        let distinct: Vec<Cluster> = distinct.into_values().collect();
        let solved: Vec<_> = distinct.into_par_iter().map(|c| self.chain(c, with_slopes)).collect();
        self.work += solved.iter().map(|&(_, work)| work).sum::<u64>();
        for (members, kind) in self.exact.iter().zip(kinds) {
            // A chain that cannot be solved leaves the field's numbers in place.
            let Some(exact) = &solved[kind].0 else { continue };
            members.iter().for_each(|&person| each[person as usize] = [0.0; 2]);
            each[members[0] as usize] = exact.totals;
            members.iter().zip(&exact.slopes).for_each(|(&k, &own)| slopes[k as usize] = own);
        }
        let totals = [VALUE, SPEND].map(|total| each.iter().map(|own| own[total]).sum());
        Assessment { totals, slopes }
    }

    fn chain(&self, mut cluster: Cluster, with_slopes: bool) -> (Option<Assessment>, u64) {
        let problem = self.field.problem;
        let mut work = 0;
        let mut solve = |cluster: &Cluster| {
            // Setting up the smallest chains costs more than solving them.
            work += 5_000;
            let Some(solved) = cluster.solve(&problem.model.tests, &mut work) else {
                return [f64::NAN; 2];
            };
            solved.people.iter().zip(&cluster.schedules).fold([0.0; 2], |sum, (own, schedule)| {
                let goal = problem.goal;
                [sum[VALUE] + goal.value(own), sum[SPEND] + goal.spend(schedule, own.tests)]
            })
        };
        let totals = solve(&cluster);
        let members = if with_slopes { cluster.people.len() } else { 0 };
        let of_member = |member: usize| {
            let schedule = cluster.schedules[member];
            slopes(problem, &schedule, totals, |nudged| {
                cluster.schedules[member] = nudged;
                let there = solve(&cluster);
                cluster.schedules[member] = schedule;
                there
            })
        };
        let slopes: Vec<_> = (0..members).map(of_member).collect();
        let solved = totals.iter().chain(slopes.as_flattened().as_flattened()).all(|x| !x.is_nan());
        (solved.then_some(Assessment { totals, slopes }), work)
    }
}
