//! One person as a Markov chain on the phase of the illness × the phase of the label.
//!
//! Its states are called nodes, to tell them from a cluster's joint states and from [`State`]. They
//! are numbered through all the phases of the illness for one phase of the label, and then for the
//! next. The label's phase 0 is healthy, or the fixed label, and the others are an isolation's.

use super::phased::Phased;
use crate::model::{HEALTHY, Person, Schedule, State};
use std::ops::Range;

/// The node of someone at a healthy start.
pub(super) const HEALTHY_START: usize = 0;

pub(super) struct PersonChain {
    pub nodes: Vec<Node>,
    /// The moves of all the nodes, but for infections by contacts.
    moves: Vec<Move>,
}

pub(super) struct Node {
    pub state: State,
    pub stage: usize,
    /// Whether someone who is in this stage at a healthy start is in this node.
    pub is_a_start: bool,
    /// A factor on the rate of infecting contacts.
    pub infectiousness: f64,
    /// A factor on the rate of being infected by contacts.
    pub susceptibility: f64,
    /// The node that an infection by a contact leads to.
    pub once_infected: usize,
    pub test_rate: f64,
    /// Of infection from outside.
    pub outside_rate: f64,
    /// Where its moves lie among the chain's.
    moves: Range<usize>,
}

/// A transition to another node.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub to: usize,
    pub rate: f64,
    pub cause: Cause,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    /// The person's illness or label moves on.
    Own,
    /// A newcomer takes the place, which ends any episode of a wrong label.
    Arrival,
    /// A contact infects the person.
    Contact,
}

impl PersonChain {
    /// The schedule must have a [`Phased::node_count`].
    pub fn new(phased: &Phased, person: &Person, schedule: &Schedule) -> Self {
        let phases = &phased.phases;
        let done = &schedule.done_by(person);
        let label_phases = phased.label_phases(schedule).unwrap_or(1);
        let node_at = |label_phase: usize, phase: usize| label_phase * phases.count() + phase;

        let node_count = label_phases * phases.count();
        let mut chain = Self {
            nodes: Vec::with_capacity(node_count),
            moves: Vec::with_capacity(4 * node_count),
        };
        for label_phase in 0..label_phases {
            let labelled = label_phase > 0 || schedule.starts_labelled();
            let contact_share = phased.model.isolation.contact_share(labelled);
            for phase in 0..phases.count() {
                let first_move = chain.moves.len();
                for (to, rate) in phases.onward(phase, person) {
                    chain.add_move(node_at(label_phase, to), rate, Cause::Own);
                }
                if label_phases > 1 {
                    let rate = if labelled {
                        phased.release_rate(phase, done)
                    } else {
                        phased.labelling_rate(phase, done)
                    };
                    let next_label_phase = (label_phase + 1) % label_phases;
                    chain.add_move(node_at(next_label_phase, phase), rate, Cause::Own);
                }
                for (to, chance) in phases.newcomer(person) {
                    chain.add_move(node_at(0, to), chance * person.turnover_rate, Cause::Arrival);
                }

                let stage = phases.stage(phase);
                chain.nodes.push(Node {
                    state: State::new(stage.infected, labelled),
                    stage: phases.stages[phase],
                    is_a_start: label_phase == 0 && phases.begins_stage(phase),
                    infectiousness: contact_share * stage.infectiousness,
                    susceptibility: contact_share * f64::from(phases.stages[phase] == HEALTHY),
                    once_infected: node_at(label_phase, phases.entry()),
                    test_rate: done.rate(labelled),
                    outside_rate: phases.outside_rate(phase, person),
                    moves: first_move..chain.moves.len(),
                });
            }
        }
        chain
    }

    #[inline]
    fn add_move(&mut self, to: usize, rate: f64, cause: Cause) {
        if rate > 0.0 {
            self.moves.push(Move { to, rate, cause });
        }
    }

    /// The moves that can happen from a node, when contacts put this force of infection on it.
    #[inline]
    pub fn moves(&self, from: &Node, exposure: f64) -> impl Iterator<Item = Move> {
        let rate = exposure * from.susceptibility;
        let infection = Move { to: from.once_infected, rate, cause: Cause::Contact };
        self.moves[from.moves.clone()].iter().copied().chain((rate > 0.0).then_some(infection))
    }
}
