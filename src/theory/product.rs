//! A group of people as the product of their chains.

use super::cluster::Cluster;
use super::phased::{Life, Move, Phased};
use super::stationary::Moves;
use super::{Ages, chain};
use crate::model::{Averages, Lag};

/// Sweeps after which the ages are given up.
const MOST_SWEEPS: usize = 3_000;

/// One member's change of state.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: u32,
    pub member: u16,
    /// Whether the member's episode of a wrong label, if they have one, ends.
    pub ends_episode: bool,
    pub is_caught: bool,
    pub rate: f64,
}

/// A state's digits, in mixed radix, are the members' nodes.
pub(super) struct Product {
    pub lives: Vec<Life>,
    links: Vec<(usize, usize, f64)>,

    offsets: Vec<usize>,
    edges: Vec<Edge>,
    /// Each state's node for each member.
    digits: Vec<u16>,
}

/// The averages of a group.
#[derive(Clone, Debug)]
pub(super) struct Means {
    pub people: Vec<Averages>,
    /// The expected number of contacts with both people infected.
    pub both_infected: f64,
}

impl Product {
    pub fn new(model: &Phased, cluster: &Cluster) -> Self {
        let each = cluster.people.iter().zip(&cluster.schedules);
        let lives: Vec<_> = each.map(|(person, schedule)| model.life(person, schedule)).collect();
        let mut strides = vec![1];
        lives.iter().enumerate().for_each(|(k, life)| strides.push(strides[k] * life.nodes.len()));
        let (states, mut exposure) = (strides[lives.len()], vec![0.0; lives.len()]);
        let digit = |at: usize| {
            (at / lives.len() / strides[at % lives.len()] % lives[at % lives.len()].nodes.len())
                as u16
        };
        let digits: Vec<_> = (0..states * lives.len()).map(digit).collect();
        let (mut offsets, mut edges) = (vec![0], Vec::with_capacity(3 * digits.len()));
        for (state, nodes) in digits.chunks(lives.len()).enumerate() {
            let node = |member: usize| &lives[member].nodes[usize::from(nodes[member])];
            exposure.fill(0.0);
            for &(a, b, rate) in &cluster.links {
                exposure[a] += rate * node(b).infectiousness;
                exposure[b] += rate * node(a).infectiousness;
            }
            for (member, life) in lives.iter().enumerate() {
                let (from, rest) =
                    (node(member), state - usize::from(nodes[member]) * strides[member]);
                let caught = Move {
                    to: from.caught,
                    rate: exposure[member] * from.susceptibility,
                    is_arrival: false,
                };
                let moves = life.moves[from.moves.clone()]
                    .iter()
                    .map(|&own| (own, false))
                    .chain([(caught, true)]);
                edges.extend(moves.filter(|(step, _)| step.rate > 0.0).map(|(step, is_caught)| {
                    Edge {
                        to: (rest + step.to * strides[member]) as u32,
                        member: member as u16,
                        ends_episode: step.is_arrival || life.nodes[step.to].state != from.state,
                        is_caught,
                        rate: step.rate,
                    }
                }));
            }
            offsets.push(edges.len());
        }
        Self { lives, links: cluster.links.clone(), offsets, edges, digits }
    }

    pub fn states(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn edges(&self, state: usize) -> &[Edge] {
        &self.edges[self.offsets[state]..self.offsets[state + 1]]
    }

    fn digit(&self, state: usize, member: usize) -> usize {
        usize::from(self.digits[state * self.lives.len() + member])
    }

    /// The episode that a member is in.
    pub fn lag(&self, state: usize, member: usize) -> Option<Lag> {
        Lag::of(self.lives[member].nodes[self.digit(state, member)].state)
    }

    /// Adds to `people` what each member has under these `chances`, but for the ages, and returns
    /// the contacts with both people infected.
    pub fn measure(&self, chances: &[f64], people: &mut [Averages]) -> f64 {
        let mut both_infected = 0.0;
        for (state, &chance) in chances.iter().enumerate().filter(|&(_, &chance)| chance > 0.0) {
            let node = |member: usize| &self.lives[member].nodes[self.digit(state, member)];
            for (member, own) in people.iter_mut().enumerate() {
                let node = node(member);
                let (infected, labelled) = (node.state.infected(), node.state.labelled());
                own.infected += chance * f64::from(infected);
                own.isolated += chance * f64::from(labelled);
                own.missed += chance * f64::from(infected && !labelled);
                own.stale += chance * f64::from(labelled && !infected);
                own.tests += chance * node.tests;
                own.infections += chance * node.infections;
            }
            if !self.links.is_empty() {
                for edge in self.edges(state).iter().filter(|edge| edge.is_caught) {
                    people[usize::from(edge.member)].infections += chance * edge.rate;
                }
                let shared = self
                    .links
                    .iter()
                    .filter(|&&(a, b, _)| node(a).state.infected() && node(b).state.infected());
                both_infected += chance * shared.count() as f64;
            }
        }
        both_infected
    }

    /// The long run that a healthy start leads to, unless the solver does not converge.
    pub fn long_run(model: &Phased, cluster: &Cluster, ages: Ages) -> Option<Means> {
        let (group, mut moves) = (Self::new(model, cluster), Moves::new());
        for state in 0..group.states() {
            let away = group.edges(state).iter().filter(|edge| edge.to as usize != state);
            moves.push_state(away.map(|edge| (edge.to, edge.rate)));
        }
        let chances = chain::long_run(&moves, 0, [|_| 0; 2], &mut 0)?;
        let mut people = vec![Averages::default(); group.lives.len()];
        let both_infected = group.measure(&chances, &mut people);
        for (member, own) in people.iter_mut().enumerate() {
            [own.missed_age, own.stale_age] = match ages {
                Ages::Skipped => [f64::NAN; 2],
                Ages::Wanted => group.ages(model, cluster, member, &chances),
            };
        }
        Some(Means { people, both_infected })
    }

    /// In the long run an episode's mean age is its mean time left, which is easier to find.
    fn ages(&self, model: &Phased, cluster: &Cluster, member: usize, chances: &[f64]) -> [f64; 2] {
        // Contacts end no episode unless isolation leaks, so the member's own chain is enough.
        let is_apart = self.lives.len() > 1 && model.model.isolation.leak == 0.0;
        let left = if is_apart {
            let (people, schedules) =
                (vec![cluster.people[member]], vec![cluster.schedules[member]]);
            Self::new(model, &Cluster { people, schedules, links: Vec::new() }).time_left(0)
        } else {
            self.time_left(member)
        };
        let (Some(left), mut ages) = (left, [0.0; 2]) else { return [f64::NAN; 2] };
        for (state, &chance) in chances.iter().enumerate().filter(|&(_, &chance)| chance > 0.0) {
            if let Some(lag) = self.lag(state, member) {
                ages[lag as usize] +=
                    chance * left[if is_apart { self.digit(state, member) } else { state }];
            }
        }
        ages
    }

    /// The mean time until a member's episode ends, from each state, by Gauss–Seidel from below.
    fn time_left(&self, member: usize) -> Option<Vec<f64>> {
        let wrong: Vec<_> =
            (0..self.states()).rev().filter(|&state| self.lag(state, member).is_some()).collect();
        let (mut left, mut last_change) = (vec![0.0; self.states()], f64::INFINITY);
        for _ in 0..MOST_SWEEPS {
            let mut change = 0.0_f64;
            for &state in &wrong {
                let (mut total, mut onward) = (0.0, 1.0);
                for edge in self.edges(state) {
                    let ends = edge.ends_episode && usize::from(edge.member) == member;
                    total += edge.rate;
                    onward += if ends { 0.0 } else { edge.rate * left[edge.to as usize] };
                }
                let old = std::mem::replace(&mut left[state], onward / total);
                change = change.max(1.0 - old / left[state]);
            }
            // What is still to come is a geometric series.
            if change == 0.0 || last_change < 1.0 && change < 1e-11 * (1.0 - change / last_change) {
                return Some(left);
            }
            last_change = change;
        }
        None
    }
}
