//! A few people in contact under instant Poisson tests, as one Markov chain of 4^n states.
//!
//! Bits 2k and 2k + 1 of a joint state are member k's [`State`]: their truth and their label.

use super::poisson;
use crate::model::{Averages, PerState, State, Tests};
use crate::theory::cluster::{Cluster, Link};
use crate::theory::markov::{self, SlowParts, SparseRates, Transition};

/// The most people whose chain is solved.
pub(crate) const LARGEST_CLUSTER: usize = 8;

const TRUTH_BIT: u32 = 0b01;
const LABEL_BIT: u32 = 0b10;
/// The truth bit of every member.
const ALL_TRUTHS: u32 = 0x5555_5555;

/// Either the truths or the labels may change much more slowly than the other.
const SLOW_PARTS: SlowParts = SlowParts::Few(&[
    |number| swap_order(number) & ALL_TRUTHS,
    |number| swap_order(number) & !ALL_TRUTHS,
]);

/// The long run of a [`Cluster`].
pub(crate) struct ClusterLongRun {
    /// The chance of each joint state.
    pub joint: Vec<f64>,
    /// Each member's chance of each state.
    pub shares: Vec<PerState>,
    pub people: Vec<Averages>,
    /// The expected number of contacts with both people infected.
    pub both_infected: f64,
}

/// Turns a joint state into its number in the chain, and back, by swapping `Stale` and `Found` for
/// every member. The chain then has its states in the order in which people pass through them, so
/// that a Gauss–Seidel sweep follows the flow.
fn swap_order(state: u32) -> u32 {
    state ^ (state >> 1 & ALL_TRUTHS)
}

fn state_of(member: usize, joint: u32) -> State {
    State::ALL[(joint >> (2 * member) & (TRUTH_BIT | LABEL_BIT)) as usize]
}

impl Cluster {
    /// About the work of solving a cluster of this many people: 200 for each person in each state.
    pub fn usual_work(people: usize) -> u64 {
        (200 * people as u64) << (2 * people)
    }

    /// The long run that is reached from a healthy start, unless the solver does not converge.
    /// `work` grows by about the multiplications that it took.
    pub fn solve(&self, tests: &Tests, work: &mut u64) -> Option<ClusterLongRun> {
        let start = swap_order(self.healthy_start()) as usize;
        let by_number = markov::long_run(&self.rates(tests), start, SLOW_PARTS, work)?;
        let states = 0..by_number.len() as u32;
        let joint: Vec<f64> = states.map(|state| by_number[swap_order(state) as usize]).collect();

        let mut shares = vec![PerState::default(); self.people.len()];
        let mut both_infected = 0.0;
        for (state, chance) in (0..).zip(&joint) {
            for (member, own_shares) in shares.iter_mut().enumerate() {
                own_shares[state_of(member, state)] += chance;
            }
            both_infected += chance * self.contacts_both_infected(state) as f64;
        }

        let averages = |(member, person)| {
            poisson::from_shares(shares[member], person, &self.tests_done(member), tests)
        };
        let people = self.people.iter().enumerate().map(averages).collect();
        Some(ClusterLongRun { joint, shares, people, both_infected })
    }

    /// The joint state in which everyone is healthy, and has the label that they start with.
    fn healthy_start(&self) -> u32 {
        let mut joint = 0;
        for (member, schedule) in self.schedules.iter().enumerate() {
            if schedule.starts_labelled() {
                joint |= LABEL_BIT << (2 * member);
            }
        }
        joint
    }

    fn contacts_both_infected(&self, joint: u32) -> usize {
        let is_infected = |&member: &usize| state_of(member, joint).infected();
        self.contacts.iter().filter(|pair| pair.iter().all(is_infected)).count()
    }

    /// The chain, with its states numbered by [`swap_order`].
    fn rates(&self, tests: &Tests) -> SparseRates {
        let mut rates = SparseRates::new();
        let mut transitions = Vec::new();
        for joint in (0..1 << (2 * self.people.len())).map(swap_order) {
            let exposures = self.exposures(joint);
            for (member, person) in self.people.iter().enumerate() {
                let state = state_of(member, joint);
                let truth_rate = match state {
                    State::Healthy => person.infection_rate + exposures[member],
                    State::Stale => person.infection_rate,
                    State::Missed | State::Found => person.recovery_rate,
                };
                let label_rate = tests.flip_rate(&self.tests_done(member), state);
                for (bit, rate) in [(TRUTH_BIT, truth_rate), (LABEL_BIT, label_rate)] {
                    if rate > 0.0 {
                        let to = swap_order(joint ^ (bit << (2 * member)));
                        transitions.push(Transition { to, rate });
                    }
                }
            }
            rates.push_state(transitions.drain(..));
        }
        rates
    }

    /// The force of infection on each member, from others who are infected and not isolated.
    fn exposures(&self, joint: u32) -> [f64; LARGEST_CLUSTER] {
        let mut exposures = [0.0; LARGEST_CLUSTER];
        for &Link { source, target, rate } in &self.links {
            exposures[target] += rate * f64::from(state_of(source, joint) == State::Missed);
        }
        exposures
    }
}
