//! People in contact: each cluster that can be solved, and what is known of the others.

use super::cluster_chain::{ClusterLongRun, LARGEST_CLUSTER};
use super::{independent, person};
use crate::model::{
    Averages, Contacts, JointStart, Label, Markov, PerState, Schedule, TestsDone, TwoState,
};
use crate::theory::cluster::{Cluster, both_infected_by_chance};
use crate::theory::mean_field;
use crate::theory::prediction::Prediction;
use crate::theory::work::FULL_WORK;
use indexmap::IndexMap;
use rayon::prelude::*;
use std::sync::Arc;

/// The usual work of the clusters that are solved between two checks of the work spent.
const BATCH_WORK: u64 = FULL_WORK / 256;

/// The long run, as far as about `work` multiplications find it.
pub(super) fn predict(
    model: &TwoState,
    contacts: &Contacts,
    plan: &[Schedule],
    work: u64,
) -> Prediction {
    let network = Network { model, contacts, plan };
    let all_clusters = contacts.graph.clusters();
    // People with no contacts are left to the formulas for one person.
    let clusters = all_clusters.iter().filter(|members| members.len() > 1);

    let solutions = network.solve(clusters.clone(), work);
    let is_affected = network.affected_people(clusters.clone());
    let mut prediction = independent::predict(model, plan, |person| !is_affected[person]);

    let mut both_infected = 0.0;
    let mut unsolved_people = Vec::new();
    for (index, members) in clusters.enumerate() {
        match solutions.of_cluster(index) {
            Ok(solved) => {
                solved.copy_into(&mut prediction, members);
                both_infected += solved.both_infected;
            }
            Err(_) if members.iter().all(|&person| !is_affected[person as usize]) => {
                let members = members.iter().map(|&person| person as usize);
                let prevalence = |person: usize| model.people[person].prevalence();
                both_infected += both_infected_by_chance(&contacts.graph, members, prevalence);
            }
            Err(reason) => {
                let affected = members.iter().filter(|&&person| is_affected[person as usize]);
                unsolved_people.extend(affected);
                prediction.add_note(&reason.note());
                both_infected = f64::NAN;
            }
        }
    }
    prediction.both_infected = both_infected / contacts.graph.pair_count() as f64;

    if !unsolved_people.is_empty() {
        for &person in &unsolved_people {
            let place = person as usize;
            prediction.people[place] = from_tests_alone(&plan[place].done_by(&model.people[place]));
        }
        let shares = &mut prediction.start.shares;
        mean_field::add_spread(&model.into(), plan, &unsolved_people, shares);
        prediction.start_is_exact = false;
    }
    prediction
}

/// What the rates of someone's tests imply, whatever the illness does.
fn from_tests_alone(done: &TestsDone) -> Averages {
    if done.screen_rate == 0.0 {
        Averages { stale: 0.0, stale_age: 0.0, isolated: 0.0, tests: 0.0, ..Averages::UNKNOWN }
    } else if done.screen_rate == done.retest_rate {
        Averages { tests: done.screen_rate, ..Averages::UNKNOWN }
    } else {
        Averages::UNKNOWN
    }
}

/// Why a cluster has no exact values.
#[derive(Clone, Copy)]
enum Unsolved {
    NotMarkov { lack: &'static str },
    TooLarge,
    TooMany,
    Unconverged,
}

impl Unsolved {
    fn note(self) -> String {
        match self {
            Self::NotMarkov { lack } => format!("with contacts, theory needs {lack}"),
            Self::TooLarge => {
                format!(
                    "theory is known only for connected groups of up to {LARGEST_CLUSTER} people"
                )
            }
            Self::TooMany => {
                "there are too many different connected groups to solve them all".into()
            }
            Self::Unconverged => {
                "a connected group has rates too far apart for its chain to be solved".into()
            }
        }
    }
}

/// A [`ClusterLongRun`], with its joint distribution ready to draw starts from.
struct SolvedCluster {
    people: Vec<Averages>,
    shares: Vec<PerState>,
    /// See [`JointStart::cumulative`].
    cumulative: Arc<[f64]>,
    both_infected: f64,
}

impl SolvedCluster {
    fn new(long_run: ClusterLongRun) -> Self {
        let ClusterLongRun { mut joint, shares, people, both_infected } = long_run;
        let mut running_sum = 0.0;
        for chance in &mut joint {
            running_sum += *chance;
            *chance = running_sum;
        }
        Self { people, shares, cumulative: joint.into(), both_infected }
    }

    /// Gives its values to the `members` of a cluster of its kind.
    fn copy_into(&self, prediction: &mut Prediction, members: &[u32]) {
        for (member, &person) in members.iter().enumerate() {
            prediction.people[person as usize] = self.people[member];
            prediction.start.shares[person as usize] = self.shares[member];
        }
        let joint = JointStart { members: members.to_vec(), cumulative: self.cumulative.clone() };
        prediction.start.joint.push(joint);
    }
}

/// The solutions of many clusters. Alike clusters are of one kind, and share a solution.
struct Solutions {
    /// Each cluster's index in `by_kind`.
    kinds: Vec<Result<usize, Unsolved>>,
    by_kind: Vec<Result<SolvedCluster, Unsolved>>,
}

impl Solutions {
    fn of_cluster(&self, index: usize) -> Result<&SolvedCluster, Unsolved> {
        let kind = self.kinds[index]?;
        self.by_kind[kind].as_ref().map_err(|&reason| reason)
    }
}

/// One try at solving a cluster.
struct Attempt {
    solution: Result<SolvedCluster, Unsolved>,
    work: u64,
}

struct Network<'a> {
    model: &'a TwoState,
    contacts: &'a Contacts,
    plan: &'a [Schedule],
}

impl Network<'_> {
    fn cluster(&self, members: &[u32]) -> Cluster {
        Cluster::new(members, &self.model.people, self.plan, Some(self.contacts))
    }

    fn solve<'a>(&self, clusters: impl Iterator<Item = &'a [u32]>, work: u64) -> Solutions {
        let markov = match Markov::try_from(self.model) {
            Ok(markov) => markov,
            Err(lack) => {
                let kinds = clusters.map(|_| Err(Unsolved::NotMarkov { lack })).collect();
                return Solutions { kinds, by_kind: Vec::new() };
            }
        };

        let mut kinds = Vec::new();
        let mut examples = IndexMap::new();
        for members in clusters {
            if members.len() > LARGEST_CLUSTER {
                kinds.push(Err(Unsolved::TooLarge));
            } else {
                let (kind, _) = examples.insert_full(self.cluster(members).key(), members);
                kinds.push(Ok(kind));
            }
        }
        let examples: Vec<&[u32]> = examples.into_values().collect();
        Solutions { kinds, by_kind: self.solve_kinds(&markov, &examples, work) }
    }

    /// Solves an example of each kind, the smallest first, until the work is spent. The batches do
    /// not depend on the threads, so neither does the place where it stops.
    fn solve_kinds(
        &self,
        markov: &Markov,
        examples: &[&[u32]],
        work: u64,
    ) -> Vec<Result<SolvedCluster, Unsolved>> {
        let usual_work = |kind: usize| Cluster::usual_work(examples[kind].len());
        let mut order: Vec<usize> = (0..examples.len()).collect();
        order.sort_by_key(|&kind| usual_work(kind));

        // When the population's means are out of reach anyway, spend little on the rest.
        let needed: u64 = (0..examples.len()).map(usual_work).sum();
        let allowed = if needed > work { work / 32 } else { work };

        let mut solutions: Vec<_> = examples.iter().map(|_| Err(Unsolved::TooMany)).collect();
        let mut spent = 0;
        for of_one_size in order.chunk_by(|&one, &other| usual_work(one) == usual_work(other)) {
            let batch_size = (BATCH_WORK / usual_work(of_one_size[0])).max(2);
            for batch in of_one_size.chunks(batch_size as usize) {
                if spent > allowed {
                    return solutions;
                }
                let attempts: Vec<_> =
                    batch.par_iter().map(|&kind| self.attempt(markov, examples[kind])).collect();
                for (&kind, attempt) in batch.iter().zip(attempts) {
                    solutions[kind] = attempt.solution;
                    spent += attempt.work;
                }
            }
        }
        solutions
    }

    fn attempt(&self, markov: &Markov, members: &[u32]) -> Attempt {
        let mut work = 0;
        let long_run = self.cluster(members).solve(&markov.tests, &mut work);
        Attempt { solution: long_run.map(SolvedCluster::new).ok_or(Unsolved::Unconverged), work }
    }

    /// For each person, whether contacts can change their long run.
    fn affected_people<'a>(&self, clusters: impl Iterator<Item = &'a [u32]>) -> Vec<bool> {
        let mut is_affected = vec![false; self.plan.len()];
        for members in clusters {
            let infection_can_enter = members
                .iter()
                .any(|&person| self.model.people[person as usize].infection_rate > 0.0);
            if infection_can_enter {
                for &person in members {
                    is_affected[person as usize] = self.is_exposed(person as usize);
                }
            }
        }
        is_affected
    }

    /// Whether contacts can go on infecting this person. They cannot if the person never recovers
    /// or ends up isolated for good, or if all the contacts are isolated for good.
    fn is_exposed(&self, index: usize) -> bool {
        let TwoState { people, spells, tests, .. } = self.model;
        let person = &people[index];
        let done = self.plan[index].done_by(person);
        let final_label = person::final_label(person, &done, spells, tests);
        let mut neighbours = self.contacts.graph.neighbours(index).iter();
        person.recovery_rate > 0.0
            && final_label != Some(Label::Infected)
            && neighbours.any(|&other| !self.plan[other as usize].starts_labelled())
    }
}
