//! A few people in contact, as one Markov chain of 4^n states.

use super::stationary::{Moves, Slow};
use super::{chain, poisson};
use crate::model::{Averages, Contacts, Person, Schedule, State, Tests};

/// The most people whose chain is solved.
pub(crate) const LARGEST: usize = 8;

/// People, their schedules and their contacts, numbered from 0.
#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    pub people: Vec<Person>,
    pub schedules: Vec<Schedule>,
    /// Each contact once, with its rate of cross-infection.
    pub links: Vec<(usize, usize, f64)>,
}

/// The long run of a [`Cluster`].
pub(crate) struct Solved {
    /// Bits 2k and 2k + 1 of an index are member k's [`State`].
    pub joint: Vec<f64>,
    pub shares: Vec<[f64; 4]>,
    pub people: Vec<Averages>,
    /// The expected number of contacts with both people infected.
    pub both_infected: f64,
}

const TRUTHS: u32 = 0x5555_5555;

/// Swaps `Stale` and `Found` for every member. The chain numbers its states in this way, the order
/// in which people pass through them, so that a sweep follows the flow.
fn swap_order(state: u32) -> u32 {
    state ^ (state >> 1 & TRUTHS)
}

fn state_of(member: usize, joint: u32) -> State {
    State::ALL[(joint >> (2 * member) & 3) as usize]
}

impl Cluster {
    /// `members` are a whole cluster, in order.
    pub fn new(
        members: &[u32],
        people: &[Person],
        plan: &[Schedule],
        contacts: Option<&Contacts>,
    ) -> Self {
        let mut links = Vec::new();
        for (contacts, (a, &person)) in
            contacts.into_iter().flat_map(|c| members.iter().enumerate().map(move |m| (c, m)))
        {
            let later = contacts
                .graph
                .weighted_neighbours(person as usize)
                .filter(|c| c.0 > person as usize);
            links.extend(later.map(|(other, weight)| {
                (a, members.partition_point(|&m| (m as usize) < other), contacts.rate * weight)
            }));
        }
        links.sort_unstable_by_key(|&(a, b, _)| (a, b));
        Self {
            people: members.iter().map(|&member| people[member as usize]).collect(),
            schedules: members.iter().map(|&member| plan[member as usize]).collect(),
            links,
        }
    }

    /// Equal for alike clusters, and for no others.
    pub fn key(&self) -> Vec<u64> {
        let mut key = Vec::with_capacity(1 + 7 * self.people.len() + 2 * self.links.len());
        key.push(self.people.len() as u64);
        for (person, plan) in self.people.iter().zip(&self.schedules) {
            key.extend(
                [
                    person.infection_rate,
                    person.recovery_rate,
                    person.turnover_rate,
                    person.arriving_infected,
                ]
                .map(f64::to_bits),
            );
            key.extend([plan.screen_rate, plan.retest_rate].map(f64::to_bits));
            key.push(plan.fixed_label.map_or(2, |label| label as u64));
        }
        key.extend(self.links.iter().flat_map(|&(a, b, r)| [(a << 32 | b) as u64, r.to_bits()]));
        key
    }

    /// About the work of solving a cluster of this many people.
    pub fn usual_work(people: usize) -> u64 {
        (200 * people as u64) << (2 * people)
    }

    /// The long run that is reached from a healthy start, under instant Poisson tests.
    pub fn solve(&self, tests: &Tests, work: &mut u64) -> Option<Solved> {
        let labelled = self.schedules.iter().enumerate().filter(|(_, s)| s.starts_labelled());
        let start = swap_order(labelled.map(|(k, _)| (State::Stale as u32) << (2 * k)).sum());
        let slow: Slow = [|state| swap_order(state) & TRUTHS, |state| swap_order(state) & !TRUTHS];
        let long_run = chain::long_run(&self.moves(tests), start as usize, slow, work)?;
        let states = 0..long_run.len() as u32;
        let joint: Vec<f64> = states.map(|state| long_run[swap_order(state) as usize]).collect();

        let (mut shares, mut both_infected) = (vec![[0.0; 4]; self.people.len()], 0.0);
        for (state, chance) in (0..).zip(&joint) {
            for (member, shares) in shares.iter_mut().enumerate() {
                shares[state_of(member, state) as usize] += chance;
            }
            let infected = |member| state_of(member, state).infected();
            let pairs = self.links.iter().filter(|&&(a, b, _)| infected(a) && infected(b));
            both_infected += chance * pairs.count() as f64;
        }
        let people = (0..shares.len())
            .map(|k| poisson::from_shares(shares[k], &self.people[k], &self.schedules[k], tests))
            .collect();
        Some(Solved { joint, shares, people, both_infected })
    }

    fn moves(&self, tests: &Tests) -> Moves {
        let mut moves = Moves::new();
        let mut ends = Vec::new();
        for joint in (0..1 << (2 * self.people.len())).map(swap_order) {
            let mut exposure = [0.0; LARGEST];
            for &(a, b, rate) in &self.links {
                exposure[a] += rate * f64::from(state_of(b, joint) == State::Missed);
                exposure[b] += rate * f64::from(state_of(a, joint) == State::Missed);
            }
            for (member, (person, schedule)) in self.people.iter().zip(&self.schedules).enumerate()
            {
                let state = state_of(member, joint);
                let truth = match state {
                    State::Healthy => person.infection_rate + exposure[member],
                    State::Stale => person.infection_rate,
                    State::Missed | State::Found => person.recovery_rate,
                };
                for (bit, rate) in [(1, truth), (2, tests.flip_rate(schedule, state))] {
                    if rate > 0.0 {
                        ends.push((swap_order(joint ^ bit << (2 * member)), rate));
                    }
                }
            }
            moves.push_state(ends.drain(..));
        }
        moves
    }
}
