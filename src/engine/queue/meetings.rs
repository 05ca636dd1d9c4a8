//! Cross-infection: one timer for each infectious person, thinned at the receiver.
//!
//! Someone missed meets contacts at λ12 × their total weight, and infects the one met if that
//! person is healthy and not isolated. Where nearly every meeting is wasted, as with a very high
//! rate, the timer narrows to the contacts who can be infected, and takes in others as they
//! become so.

use super::world::{Event, World};
use crate::engine::draw;
use crate::engine::network::Network;
use crate::model::State;

/// Looking at this many contacts costs about as much as one wasted meeting.
const LOOKS_PER_MEETING: usize = 8;

/// How a person's meeting timer stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    narrowed: bool,
    /// Meetings wasted in a row.
    wasted: u16,
    /// Whether some contact's narrowed timer leaves this person out.
    pub watched: bool,
}

impl<'a> World<'a, '_> {
    /// Sets a person's meeting timer to cover all their contacts.
    #[inline(always)]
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
        let Reach { narrowed, wasted, .. } = self.members[who].reach;
        let met = if narrowed {
            self.pick_susceptible(who)
        } else {
            let uniform = draw::uniform(&mut self.members[who].testing);
            Some(network.contact(network.pick(self.first + who, uniform)) as usize - self.first)
        };
        let infected = met.filter(|&other| self.states[other] == State::Healthy);
        if let Some(other) = infected {
            self.end_spell(other, Some(who));
            self.reschedule(other);
        }
        let wasted = if infected.is_some() { 0 } else { wasted.saturating_add(1) };
        let patience = 4 + network.neighbours(self.first + who).len() / LOOKS_PER_MEETING;
        if narrowed || usize::from(wasted) > patience.min(u16::MAX as usize - 1) {
            self.narrow(network, who);
        } else {
            self.plan_meeting(who);
            self.members[who].reach.wasted = wasted;
        }
    }

    /// Adds a person to the timers that left them out, as they can now be infected. A timer that
    /// covered them already only wastes a meeting.
    pub fn alert_watchers(&mut self, who: usize) {
        let Some(network) = &self.engine.network else { return };
        self.members[who].reach.watched = false;
        for (other, weight) in self.weighted_contacts(who) {
            if self.members[other].reach.narrowed {
                self.members[other].covered += weight;
                self.set_meeting(other, network.rate * self.members[other].covered);
                self.reschedule(other);
            }
        }
    }

    /// Measures the time that a person, whose infection ends now, shared with infected contacts.
    #[inline(always)]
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

    #[inline(always)]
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
        let (seat, rate) = (self.first + who, network.rate * susceptible);
        let looks = network.neighbours(seat).len() as f64;
        if rate * looks > network.reach(seat) * LOOKS_PER_MEETING as f64 {
            // So many can be infected that trying is cheaper than looking.
            return self.plan_meeting(who);
        }
        let member = &mut self.members[who];
        (member.reach.narrowed, member.covered) = (true, susceptible);
        self.set_meeting(who, rate);
    }

    /// One of the contacts who weighed `covered` when the timer narrowed, if still susceptible.
    fn pick_susceptible(&mut self, who: usize) -> Option<usize> {
        let mut left = draw::uniform(&mut self.members[who].testing) * self.members[who].covered;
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
