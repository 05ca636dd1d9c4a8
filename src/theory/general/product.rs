//! A cluster as one Markov chain: the product of its members' chains, coupled by their contacts.

use super::person_chain::{Cause, HEALTHY_START, Node, PersonChain};
use super::phased::Phased;
use crate::model::{Averages, Lag};
use crate::theory::cluster::{Cluster, Link};
use crate::theory::markov::{self, NO_SLOW_PARTS, SparseRates, Transition};

/// A state's digits, in mixed radix, are the members' nodes, with the first member's lowest.
pub(super) struct ProductChain {
    pub members: Vec<PersonChain>,
    links: Vec<Link>,
    /// The place value of each member's digit.
    strides: Vec<usize>,
    /// The digits of each state in turn.
    digits: Vec<u16>,
    /// Each state's first move, and then the number of moves.
    offsets: Vec<usize>,
    moves: Vec<JointMove>,
}

/// A transition of the product, in which one member moves.
#[derive(Clone, Copy)]
pub(super) struct JointMove {
    pub to: u32,
    pub member: u16,
    /// Whether the member's episode of a wrong label, if they have one, ends.
    pub ends_episode: bool,
    /// Whether a contact infects the member.
    is_cross_infection: bool,
    pub rate: f64,
}

#[derive(Clone, Debug)]
pub(super) struct ClusterAverages {
    /// For each member.
    pub people: Vec<Averages>,
    /// The expected number of contacts with both people infected.
    pub both_infected: f64,
}

impl ClusterAverages {
    pub fn zeros(members: usize) -> Self {
        Self { people: vec![Averages::default(); members], both_infected: 0.0 }
    }
}

impl ProductChain {
    pub fn new(phased: &Phased, cluster: &Cluster) -> Self {
        let mut members = Vec::with_capacity(cluster.people.len());
        let mut strides = Vec::with_capacity(cluster.people.len());
        let mut states = 1;
        for (person, schedule) in cluster.people.iter().zip(&cluster.schedules) {
            let member = PersonChain::new(phased, person, schedule);
            strides.push(states);
            states *= member.nodes.len();
            members.push(member);
        }

        let mut digits = Vec::with_capacity(states * members.len());
        for state in 0..states {
            for (member, stride) in members.iter().zip(&strides) {
                digits.push((state / stride % member.nodes.len()) as u16);
            }
        }

        let moves = Vec::with_capacity(3 * digits.len());
        let links = cluster.links.clone();
        let mut product = Self { members, links, strides, digits, offsets: vec![0], moves };
        let mut exposures = vec![0.0; product.members.len()];
        for state in 0..states {
            product.find_exposures(state, &mut exposures);
            product.push_moves(state, &exposures);
        }
        product
    }

    /// Sets the force of infection on each member from their contacts.
    fn find_exposures(&self, state: usize, exposures: &mut [f64]) {
        exposures.fill(0.0);
        for &Link { first, second, rate } in &self.links {
            exposures[first] += rate * self.node(state, second).infectiousness;
            exposures[second] += rate * self.node(state, first).infectiousness;
        }
    }

    /// Adds the moves out of the next state.
    fn push_moves(&mut self, state: usize, exposures: &[f64]) {
        for (member, chain) in self.members.iter().enumerate() {
            let digit = self.digit(state, member);
            let from = &chain.nodes[digit];
            let stride = self.strides[member];
            let other_digits = state - digit * stride;
            self.moves.extend(chain.moves(from, exposures[member]).map(|step| JointMove {
                to: (other_digits + step.to * stride) as u32,
                member: member as u16,
                ends_episode: step.cause == Cause::Arrival
                    || chain.nodes[step.to].state != from.state,
                is_cross_infection: step.cause == Cause::Contact,
                rate: step.rate,
            }));
        }
        self.offsets.push(self.moves.len());
    }

    pub fn state_count(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub fn moves(&self, state: usize) -> &[JointMove] {
        &self.moves[self.offsets[state]..self.offsets[state + 1]]
    }

    /// The number of a member's node in a state.
    #[inline]
    pub fn digit(&self, state: usize, member: usize) -> usize {
        usize::from(self.digits[state * self.members.len() + member])
    }

    #[inline]
    fn node(&self, state: usize, member: usize) -> &Node {
        &self.members[member].nodes[self.digit(state, member)]
    }

    /// The episode that a member is in, if their label is wrong.
    #[inline]
    pub fn lag(&self, state: usize, member: usize) -> Option<Lag> {
        Lag::of(self.node(state, member).state)
    }

    /// What it adds to the state of a healthy start that this member is a first case.
    pub fn first_case_offset(&self, member: usize) -> usize {
        self.strides[member] * self.members[member].nodes[HEALTHY_START].once_infected
    }

    /// The long-run chance of each state from a healthy start, unless the solver does not converge.
    pub fn long_run(&self) -> Option<Vec<f64>> {
        let mut rates = SparseRates::new();
        for state in 0..self.state_count() {
            // A newcomer may be in the same node as the person who left.
            let changes = self.moves(state).iter().filter(|step| step.to as usize != state);
            rates.push_state(changes.map(|step| Transition { to: step.to, rate: step.rate }));
        }
        markov::long_run(&rates, HEALTHY_START, NO_SLOW_PARTS, &mut 0)
    }

    /// Sets `averages` to those under these `chances` of the states, but with ages of 0.
    pub fn measure(&self, chances: &[f64], averages: &mut ClusterAverages) {
        averages.people.fill(Averages::default());
        averages.both_infected = 0.0;
        for (state, &chance) in chances.iter().enumerate().filter(|&(_, &chance)| chance > 0.0) {
            for (member, sums) in averages.people.iter_mut().enumerate() {
                let node = self.node(state, member);
                let infected = node.state.infected();
                let labelled = node.state.labelled();
                sums.infected += chance * f64::from(infected);
                sums.isolated += chance * f64::from(labelled);
                sums.missed += chance * f64::from(infected && !labelled);
                sums.stale += chance * f64::from(labelled && !infected);
                sums.tests += chance * node.test_rate;
                sums.infections += chance * node.outside_rate;
            }
            if !self.links.is_empty() {
                for step in self.moves(state).iter().filter(|step| step.is_cross_infection) {
                    averages.people[usize::from(step.member)].infections += chance * step.rate;
                }
                averages.both_infected += chance * self.links_with_both_infected(state) as f64;
            }
        }
    }

    fn links_with_both_infected(&self, state: usize) -> usize {
        let is_infected = |member| self.node(state, member).state.infected();
        self.links.iter().filter(|link| is_infected(link.first) && is_infected(link.second)).count()
    }
}
