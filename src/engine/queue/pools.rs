//! All the mixing in one cluster: a [`Pool`] of everyone, and one for each group.
//!
//! A factor that applies only to some groups gives everyone two pools. Every case is in both, and
//! each healthy person can be infected in one.

use super::event_queue::{EventQueue, NextEvent};
use super::pool::{Members, PairRate, Pool, Transmission, Weights};
use super::status::Status;
use crate::engine::start::Starter;
use crate::model::{Mixing, Model, Place, Steps};
use crate::streams::Purpose;
use std::collections::BTreeMap;

pub(super) struct Pools<'a> {
    truth: &'a Model,
    /// The place of each of the cluster's people, and a place with the same rates.
    places: &'a [u32],
    representatives: &'a [u32],
    /// Those of everyone come first. In them, a person's seat is their number in the cluster.
    pools: Vec<Pool<'a>>,
    pools_of_everyone: usize,
    /// Each person's seat in their group's pool. Empty without mixing within groups.
    group_seats: Vec<Option<Seat>>,
    /// It holds each pool's next infection.
    queue: EventQueue,
}

#[derive(Clone, Copy)]
struct Seat {
    pool: u32,
    seat: u32,
}

/// A cluster at the first moment of a replication.
pub(super) struct ClusterStart<'a, 's> {
    pub places: &'a [u32],
    pub representatives: &'a [u32],
    pub statuses: &'s [Status],
    pub now: f64,
}

impl<'a> Pools<'a> {
    /// `None` if no two of these people mix.
    pub fn new(truth: &'a Model, start: &ClusterStart<'a, '_>, starter: &Starter) -> Option<Self> {
        let mut pools = Self {
            truth,
            places: start.places,
            representatives: start.representatives,
            pools: Vec::new(),
            pools_of_everyone: 0,
            group_seats: Vec::new(),
            queue: EventQueue::default(),
        };
        if truth.everyone_mixes() {
            pools.add_everyone(start, starter);
        }
        if truth.mixing.within_group > 0.0 {
            pools.add_groups(start, starter);
        }
        if pools.pools.is_empty() {
            return None;
        }
        pools.queue.reset(pools.pools.iter().map(Pool::next_infection));
        Some(pools)
    }

    /// When the next infection comes, if no one's status changes first.
    pub fn next_infection(&mut self) -> f64 {
        self.queue.peek().time
    }

    /// Picks the next infection. The target's change of status must follow.
    pub fn transmit(&mut self, wants_source: bool) -> Transmission {
        let NextEvent { time, who: pool } = self.queue.peek();
        self.pools[pool].transmit(time, wants_source)
    }

    /// These people are about to change their status.
    pub fn prefetch(&self, people: &[usize]) {
        for pool in &self.pools[..self.pools_of_everyone] {
            for &who in people {
                pool.prefetch(who);
            }
        }
    }

    pub fn change_status(&mut self, who: usize, before: Status, after: Status, now: f64) {
        let before = self.weights(who, before);
        let after = self.weights(who, after);
        if before == after {
            return;
        }

        for pool in 0..self.pools_of_everyone {
            let PairRate { factor, .. } = self.pools[pool].pair;
            let before = self.under_factor(factor, who, before);
            let after = self.under_factor(factor, who, after);
            self.reweigh(Seat { pool: pool as u32, seat: who as u32 }, before, after, now);
        }
        if let Some(&Some(seat)) = self.group_seats.get(who) {
            self.reweigh(seat, before, after, now);
        }
    }

    fn reweigh(&mut self, Seat { pool, seat }: Seat, before: Weights, after: Weights, now: f64) {
        let pool = pool as usize;
        self.pools[pool].reweigh(seat as usize, before, after, now);
        self.queue.schedule(pool, self.pools[pool].next_infection());
    }

    fn add_everyone(&mut self, start: &ClusterStart, starter: &Starter) {
        let people = self.places.len();
        let factors = match &self.truth.variation.mixing {
            None => vec![None],
            Some(factor) if factor.groups.is_none() => vec![Some(&*factor.steps)],
            Some(factor) => vec![Some(&*factor.steps), None],
        };
        for (number, factor) in (0..).zip(factors) {
            let pair =
                PairRate { rate: Mixing::per_pair(self.truth.mixing.everyone, people), factor };
            let members = Members::Everyone(people);
            let weights =
                |who| self.under_factor(factor, who, self.weights(who, start.statuses[who]));
            let stream = starter.stream(Purpose::MixingOfEveryone, number);
            self.pools.push(Pool::new(pair, members, weights, start.now, stream));
        }
        self.pools_of_everyone = self.pools.len();
    }

    fn add_groups(&mut self, start: &ClusterStart, starter: &Starter) {
        let mut groups: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
        for (who, &place) in (0..).zip(self.places) {
            groups.entry(self.truth.group_of(place as Place)).or_default().push(who);
        }

        self.group_seats = vec![None; self.places.len()];
        for (group, members) in groups.into_iter().filter(|(_, members)| members.len() > 1) {
            let pool = self.pools.len() as u32;
            for (seat, &who) in (0..).zip(&members) {
                self.group_seats[who as usize] = Some(Seat { pool, seat });
            }
            let pair = PairRate {
                rate: Mixing::per_pair(self.truth.mixing.within_group, members.len()),
                factor: self.factor_on(members[0] as usize),
            };
            let weights = |who| self.weights(who, start.statuses[who]);
            let stream = starter.stream(Purpose::MixingInGroup, group as u32);
            self.pools.push(Pool::new(pair, Members::Listed(members), weights, start.now, stream));
        }
    }

    fn weights(&self, who: usize, status: Status) -> Weights {
        Weights::of(self.truth, &self.truth.people[self.representatives[who] as Place], status)
    }

    /// A person's weights in the pool of everyone that has this `factor`.
    fn under_factor(&self, factor: Option<&Steps>, who: usize, weights: Weights) -> Weights {
        let can_be_infected = factor.is_some() == self.factor_on(who).is_some();
        if can_be_infected { weights } else { Weights { susceptibility: 0.0, ..weights } }
    }

    /// The factor on infections of this person.
    fn factor_on(&self, who: usize) -> Option<&'a Steps> {
        let factor = self.truth.variation.mixing.as_ref()?;
        // Not reading the group where it cannot matter saves a cache miss.
        let applies = factor.groups.is_none()
            || factor.applies_to(self.truth.group_of(self.places[who] as Place));
        applies.then_some(&*factor.steps)
    }
}
