//! Cross-infection: one timer for each infectious person, thinned at the receiver.
//!
//! Someone missed meets contacts at λ12 × their total weight, and infects the one met if that
//! person is healthy and not isolated. Where nearly every meeting is wasted, as with a very high
//! rate, the timer narrows to the contacts who can be infected, until another becomes so.

use super::world::{Event, World};
use crate::engine::network::Network;
use crate::engine::{draw, prefetch};
use crate::model::State;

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
        let rate = if infectious { network.reach(self.first + who) } else { 0.0 };
        let reach = &mut self.members[who].reach;
        (reach.narrowed, reach.wasted) = (false, 0);
        self.set_meeting(who, rate);
    }

    pub fn meet(&mut self, who: usize) {
        let Some(network) = &self.engine.network else { return };
        let Reach { narrowed, covered, wasted, .. } = self.members[who].reach;
        let met = if narrowed {
            self.pick_susceptible(who, covered)
        } else {
            let uniform = draw::uniform(&mut self.members[who].testing);
            Some(*network.pick(self.first + who, uniform) as usize - self.first)
        };
        if let Some(other) = met.filter(|&other| self.states[other] == State::Healthy) {
            self.end_spell(other, Some(who));
            self.reschedule(other);
            self.plan_meeting(who);
        } else if wasted as usize <= network.neighbours(self.first + who).len() {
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
            for other in self.contacts(network, who) {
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
        let Some(network) = &self.engine.network else { return };
        let own = std::mem::replace(&mut self.infected_since[who], f64::INFINITY).max(0.0);
        let later = |a: f64, b: f64| if a > b { a } else { b };
        let mut shared = 0.0;
        for other in self.contacts(network, who) {
            let from = later(own, self.infected_since[other]);
            shared += later(self.now - from, 0.0);
            if self.setup.bins > 0 && from < self.now {
                self.timeline.both_infected(from, self.now);
            }
        }
        self.measured.whole.both_infected += shared;
    }

    /// Fetches what a person's next event will read of their contacts.
    #[inline]
    pub fn prefetch_contacts(&self, network: &'a Network, who: usize) {
        let [spell_end, sample, meeting, _] = self.members[who].timers;
        if meeting < spell_end.min(sample) {
            // The draw is made on a copy of the stream, which is left as it was.
            let uniform = draw::uniform(&mut self.members[who].testing.clone());
            self.prefetch_person(*network.pick(self.first + who, uniform) as usize - self.first);
        } else if spell_end <= sample && self.states[who].infected() {
            self.contacts(network, who).for_each(|other| prefetch(&self.infected_since[other]));
        }
    }

    fn set_meeting(&mut self, who: usize, rate: f64) {
        let member = &mut self.members[who];
        member.timers[Event::Meeting as usize] = self.now + draw::wait(&mut member.testing, rate);
    }

    fn narrow(&mut self, network: &'a Network, who: usize) {
        let mut susceptible = 0.0;
        for (other, weight) in self.weighted_contacts(who) {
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

    /// One of the contacts who weighed `covered` when the timer narrowed, if still susceptible.
    fn pick_susceptible(&mut self, who: usize, covered: f64) -> Option<usize> {
        let mut left = draw::uniform(&mut self.members[who].testing) * covered;
        let contacts = self.weighted_contacts(who);
        let mut susceptible = contacts.filter(|&(other, _)| self.states[other] == State::Healthy);
        susceptible.find_map(|(other, weight)| {
            left -= weight;
            (left < 0.0).then_some(other)
        })
    }

    /// A person's contacts, by their place in this queue.
    fn contacts(&self, network: &'a Network, who: usize) -> impl Iterator<Item = usize> + use<'a> {
        let first = self.first;
        network.neighbours(first + who).iter().map(move |&seat| seat as usize - first)
    }

    fn weighted_contacts(&self, who: usize) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let both = self.engine.network.as_ref().zip(self.setup.model.contacts.as_ref());
        let both = both.map(|(network, contacts)| {
            let weights = contacts.graph.weighted(self.ids[who] as usize).map(|(_, weight)| weight);
            self.contacts(network, who).zip(weights)
        });
        both.into_iter().flatten()
    }
}
