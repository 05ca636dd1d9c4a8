//! Cross-infection: one timer for each infectious person, thinned at the receiver.
//!
//! Someone missed meets contacts at λ12 × their total weight, and infects the one met if that
//! person is healthy and not isolated. Where nearly every meeting is wasted, as with a very high
//! rate, the timer narrows to the contacts who can be infected, until another becomes so.

use super::world::{Event, World};
use crate::engine::draw;
use crate::model::{Contacts, Graph, State};
use rand::RngExt;

pub(super) struct Network<'a> {
    rate: f64,
    graph: &'a Graph,
    /// The running sum of each person's weights, slot by slot. Empty when all are 1.
    cumulative: Vec<f64>,
}

impl<'a> Network<'a> {
    pub fn new(Contacts { rate, graph }: &'a Contacts) -> Self {
        let weighted = if graph.is_weighted() { 0..graph.people() } else { 0..0 };
        let running = |person| {
            graph.weighted(person).scan(0.0, |sum, (_, weight)| {
                *sum += weight;
                Some(*sum)
            })
        };
        Self { rate: *rate, graph, cumulative: weighted.flat_map(running).collect() }
    }

    fn strength(&self, person: usize) -> f64 {
        let slots = self.graph.slots(person);
        match self.cumulative.get(slots.clone()).and_then(<[f64]>::last) {
            Some(&total) => total,
            None => slots.len() as f64,
        }
    }
}

/// How a person's meeting timer stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    narrowed: bool,
    /// The weight of the contacts that a narrowed timer covers.
    covered: f64,
    /// Meetings wasted in a row.
    wasted: u32,
    /// Whether some contact's narrowed timer leaves this person out.
    watched: bool,
}

impl<'a> World<'a, '_> {
    /// Sets a person's meeting timer to cover all their contacts.
    pub fn plan_meeting(&mut self, who: usize) {
        let Some(network) = &self.engine.network else { return };
        let infectious = self.states[who] == State::Missed;
        let weight = if infectious { network.strength(self.ids[who] as usize) } else { 0.0 };
        let reach = &mut self.members[who].reach;
        (reach.narrowed, reach.wasted) = (false, 0);
        self.set_meeting(who, network.rate * weight);
    }

    pub fn meet(&mut self, who: usize) {
        let Some(network) = &self.engine.network else { return };
        let Reach { narrowed, covered, wasted, .. } = self.members[who].reach;
        let met = if narrowed {
            self.pick_susceptible(network, who, covered)
        } else {
            Some(self.pick_contact(network, who))
        };
        if let Some(other) = met.filter(|&other| self.states[other] == State::Healthy) {
            self.end_spell(other, Some(who));
            self.reschedule(other);
            self.plan_meeting(who);
        } else if wasted as usize <= network.graph.slots(self.ids[who] as usize).len() {
            // Narrowing looks at every contact, so it waits until as many meetings were wasted.
            self.plan_meeting(who);
            self.members[who].reach.wasted = wasted + 1;
        } else {
            self.narrow(network, who);
        }
    }

    /// Widens the timers that left a person out, if they can now be infected.
    pub fn alert_watchers(&mut self, who: usize) {
        let Some(network) = &self.engine.network else { return };
        if self.states[who] == State::Healthy
            && std::mem::take(&mut self.members[who].reach.watched)
        {
            for (other, _) in self.contacts(network, who) {
                if self.members[other].reach.narrowed {
                    self.plan_meeting(other);
                    self.reschedule(other);
                }
            }
        }
    }

    /// Measures the time that a person, whose infection ends now, shared with infected contacts.
    #[inline]
    pub fn count_shared_infection(&mut self, who: usize) {
        let (Some(network), true) = (&self.engine.network, self.now > 0.0) else { return };
        let own = self.members[who].infected_since.max(0.0);
        for (other, _) in self.contacts(network, who) {
            if self.states[other].infected() {
                let from = own.max(self.members[other].infected_since);
                self.block.whole.both_infected += self.now - from;
                self.block.timeline.both_infected(from, self.now);
            }
        }
    }

    fn set_meeting(&mut self, who: usize, rate: f64) {
        let member = &mut self.members[who];
        member.timers[Event::Meeting as usize] = self.now + draw::wait(&mut member.testing, rate);
    }

    fn narrow(&mut self, network: &'a Network, who: usize) {
        let mut susceptible = 0.0;
        for (other, weight) in self.contacts(network, who) {
            if self.states[other] == State::Healthy {
                susceptible += weight;
            } else {
                self.members[other].reach.watched = true;
            }
        }
        let reach = &mut self.members[who].reach;
        (reach.narrowed, reach.covered) = (true, susceptible);
        self.set_meeting(who, network.rate * susceptible);
    }

    /// Any contact, in proportion to weight.
    fn pick_contact(&mut self, network: &Network, who: usize) -> usize {
        let (id, stream) = (self.ids[who] as usize, &mut self.members[who].testing);
        let neighbours = network.graph.neighbours(id);
        let pick = match network.cumulative.get(network.graph.slots(id)) {
            Some([sums @ .., total]) => {
                let draw = draw::uniform(stream) * total;
                sums.partition_point(|&sum| sum <= draw)
            }
            _ => stream.random_range(0..neighbours.len() as u32) as usize,
        };
        self.place()(neighbours[pick] as usize)
    }

    /// One of the contacts who weighed `covered` when the timer narrowed, if still susceptible.
    fn pick_susceptible(
        &mut self,
        network: &'a Network,
        who: usize,
        covered: f64,
    ) -> Option<usize> {
        let mut left = draw::uniform(&mut self.members[who].testing) * covered;
        let contacts = self.contacts(network, who);
        contacts.filter(|&(other, _)| self.states[other] == State::Healthy).find_map(
            |(other, weight)| {
                left -= weight;
                (left < 0.0).then_some(other)
            },
        )
    }

    /// A person's contacts, by their place in this queue, with their weights.
    fn contacts(
        &self,
        network: &'a Network,
        who: usize,
    ) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let place = self.place();
        network.graph.weighted(self.ids[who] as usize).map(move |(id, weight)| (place(id), weight))
    }

    /// From a person's index in the population to their place in this queue.
    fn place(&self) -> impl Fn(usize) -> usize + use<'a> {
        let (everybody, places) = (self.ids.len() == self.setup.plan.len(), &self.engine.places);
        move |id| if everybody { id } else { places[id] as usize }
    }
}
