//! Cross-infection: one timer for each infectious person, thinned at the receiver.
//!
//! Someone missed meets contacts at λ12 × their total weight, and infects the one met if that
//! person is healthy and not isolated. Where nearly every meeting is wasted, as with a very high
//! rate, the timer narrows to the contacts who can be infected, and takes in others as they
//! become so.

use super::observer::Observer;
use super::simulation::{Event, Simulation};
use crate::engine::draw;
use crate::engine::network::Network;
use crate::model::State;

/// Looking at this many contacts costs about as much as one wasted meeting.
const LOOKS_PER_MEETING: usize = 8;

/// How a person's meeting timer stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    narrowed: bool,
    /// The weight of the contacts that a narrowed timer covers.
    covered: f64,
    /// Meetings wasted in a row.
    wasted: u16,
    /// Whether some contact's narrowed timer leaves this person out.
    pub watched: bool,
}

impl<'a, O: Observer> Simulation<'a, O> {
    /// Sets a person's meeting timer to cover all their contacts.
    #[inline(always)]
    pub fn plan_meeting(&mut self, who: usize) {
        let Some(network) = &self.engine.network else { return };
        let infectious = self.states[who] == State::Missed;
        let rate = if infectious { network.reach(self.first + who) } else { 0.0 };
        let reach = &mut self.agents[who].reach;
        (reach.narrowed, reach.wasted) = (false, 0);
        self.set_meeting(who, rate);
    }

    pub fn meet(&mut self, who: usize) {
        let Some(network) = &self.engine.network else { return };
        let Reach { narrowed, wasted, .. } = self.agents[who].reach;
        let met = if narrowed {
            self.pick_susceptible(who)
        } else {
            let uniform = draw::uniform(&mut self.agents[who].testing);
            Some(network.contact(network.pick(self.first + who, uniform)) as usize - self.first)
        };
        let infected = met.filter(|&other| self.states[other] == State::Healthy);
        if let Some(other) = infected {
            self.infect(other, Some(who));
            self.reschedule(other);
        }
        let wasted = if infected.is_some() { 0 } else { wasted.saturating_add(1) };
        let patience = 4 + network.neighbours(self.first + who).len() / LOOKS_PER_MEETING;
        if narrowed || usize::from(wasted) > patience.min(u16::MAX as usize - 1) {
            self.narrow(network, who);
        } else {
            self.plan_meeting(who);
            self.agents[who].reach.wasted = wasted;
        }
    }

    /// Adds a person to the timers that left them out, as they can now be infected. A timer that
    /// covered them already only wastes a meeting.
    pub fn alert_watchers(&mut self, who: usize) {
        let Some(network) = &self.engine.network else { return };
        self.agents[who].reach.watched = false;
        for (other, weight) in self.weighted_contacts(who) {
            if self.agents[other].reach.narrowed {
                self.agents[other].reach.covered += weight;
                self.set_meeting(other, network.rate * self.agents[other].reach.covered);
                self.reschedule(other);
            }
        }
    }

    #[inline(always)]
    fn set_meeting(&mut self, who: usize, rate: f64) {
        let wait = draw::wait(&mut self.agents[who].testing, rate);
        self.set_timer(who, Event::Meeting, wait);
    }

    fn narrow(&mut self, network: &'a Network, who: usize) {
        let mut susceptible = 0.0;
        for (other, weight) in self.weighted_contacts(who) {
            if self.states[other] == State::Healthy {
                susceptible += weight;
            } else {
                self.agents[other].reach.watched = true;
            }
        }
        let (position, rate) = (self.first + who, network.rate * susceptible);
        let looks = network.neighbours(position).len() as f64;
        if rate * looks > network.reach(position) * LOOKS_PER_MEETING as f64 {
            // So many can be infected that trying is cheaper than looking.
            return self.plan_meeting(who);
        }
        let agent = &mut self.agents[who];
        (agent.reach.narrowed, agent.reach.covered) = (true, susceptible);
        self.set_meeting(who, rate);
    }

    /// One of the contacts who weighed `covered` when the timer narrowed, if still susceptible.
    fn pick_susceptible(&mut self, who: usize) -> Option<usize> {
        let mut left =
            draw::uniform(&mut self.agents[who].testing) * self.agents[who].reach.covered;
        let contacts = self.weighted_contacts(who);
        let mut susceptible = contacts.filter(|&(other, _)| self.states[other] == State::Healthy);
        susceptible.find_map(|(other, weight)| {
            left -= weight;
            (left < 0.0).then_some(other)
        })
    }

    fn weighted_contacts(&self, who: usize) -> impl Iterator<Item = (usize, f64)> + use<'a, O> {
        let (first, id) = (self.first, self.ids[who] as usize);
        let both = self.engine.network.iter().zip(&self.setup.model.contacts);
        both.flat_map(move |(network, contacts)| {
            let others =
                network.neighbours(first + who).iter().map(move |&other| other as usize - first);
            others.zip(contacts.graph.weighted(id).map(|(_, weight)| weight))
        })
    }
}
