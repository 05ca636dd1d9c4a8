//! Cross-infection: one timer for each infectious person, thinned at the receiver.
//!
//! Someone infectious meets contacts at λ12 × their total weight × their infectiousness, and
//! infects the one met if that person is healthy and not kept away by isolation. Where nearly every
//! meeting is wasted, as with a very high rate, the timer narrows to the contacts who can be
//! infected, and takes in others as they become so.

use super::agent::Timer;
use super::observer::Observer;
use super::simulation::Simulation;
use crate::engine::draw;
use crate::engine::network::Network;
use crate::model::HEALTHY;

/// Looking at this many contacts costs about as much as one wasted meeting.
const LOOKS_PER_MEETING: usize = 8;

impl<'a, O: Observer> Simulation<'a, O> {
    /// Sets a person's meeting timer to cover all their contacts.
    #[inline(always)]
    pub fn plan_meeting(&mut self, who: usize) {
        let Some(network) = &self.engine.network else { return };
        (self.agents[who].narrowed, self.agents[who].wasted) = (false, 0);
        let reach = if self.infectiousness(who) > 0.0 {
            network.meeting_rate(self.first + who)
        } else {
            0.0
        };
        self.set_meeting(who, reach);
    }

    pub fn meet(&mut self, who: usize) {
        let Some(network) = &self.engine.network else { return };
        let (narrowed, wasted) = (self.agents[who].narrowed, self.agents[who].wasted);
        let infected =
            if narrowed { self.pick_susceptible(who) } else { self.try_contact(network, who) };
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
            self.agents[who].wasted = wasted;
        }
    }

    /// One of all a person's contacts, if the meeting infects them.
    fn try_contact(&mut self, network: &Network, who: usize) -> Option<usize> {
        let uniform = draw::uniform(&mut self.agents[who].testing);
        let other =
            network.contact(network.pick_slot(self.first + who, uniform)) as usize - self.first;
        let chance = self.susceptibility(other);
        (chance == 1.0 || chance > 0.0 && draw::uniform(&mut self.agents[who].testing) < chance)
            .then_some(other)
    }

    /// Adds a person to the timers that left them out, as they may now be infected. A timer that
    /// covered them already only wastes a meeting.
    pub fn alert_watchers(&mut self, who: usize) {
        let (Some(network), chance @ f64::MIN_POSITIVE..) =
            (&self.engine.network, self.susceptibility(who))
        else {
            return;
        };
        self.agents[who].watched = chance < 1.0;
        for (other, weight) in self.weighted_contacts(who) {
            if self.agents[other].narrowed {
                self.agents[other].covered += chance * weight;
                self.set_meeting(other, network.rate * self.agents[other].covered);
                self.reschedule(other);
            }
        }
    }

    #[inline(always)]
    fn infectiousness(&self, who: usize) -> f64 {
        self.stage(who).infectiousness
            * self.setup.truth.isolation.contact_share(self.statuses[who].state.labelled())
    }

    /// The chance that meeting someone infectious infects this person.
    #[inline(always)]
    fn susceptibility(&self, who: usize) -> f64 {
        let status = self.statuses[who];
        if status.stage() == HEALTHY {
            self.setup.truth.isolation.contact_share(status.state.labelled())
        } else {
            0.0
        }
    }

    #[inline(always)]
    fn set_meeting(&mut self, who: usize, reach: f64) {
        let rate = reach * self.infectiousness(who);
        let wait = draw::wait(&mut self.agents[who].testing, rate);
        self.set_timer(who, Timer::Meeting, wait);
    }

    fn narrow(&mut self, network: &'a Network, who: usize) {
        let mut susceptible = 0.0;
        for (other, weight) in self.weighted_contacts(who) {
            let chance = self.susceptibility(other);
            susceptible += chance * weight;
            if chance < 1.0 {
                self.agents[other].watched = true;
            }
        }
        let (position, reach) = (self.first + who, network.rate * susceptible);
        let looks = network.neighbours(position).len() as f64;
        if reach * looks > network.meeting_rate(position) * LOOKS_PER_MEETING as f64 {
            // So many can be infected that trying is cheaper than looking.
            return self.plan_meeting(who);
        }
        (self.agents[who].narrowed, self.agents[who].covered) = (true, susceptible);
        self.set_meeting(who, reach);
    }

    /// One of the contacts who weighed `covered` when the timer narrowed, if still susceptible.
    fn pick_susceptible(&mut self, who: usize) -> Option<usize> {
        let mut left = draw::uniform(&mut self.agents[who].testing) * self.agents[who].covered;
        self.weighted_contacts(who).find_map(|(other, weight)| {
            left -= self.susceptibility(other) * weight;
            (left < 0.0).then_some(other)
        })
    }

    fn weighted_contacts(&self, who: usize) -> impl Iterator<Item = (usize, f64)> + use<'a, O> {
        let (first, id) = (self.first, self.ids[who] as usize);
        let both = self.engine.network.iter().zip(&self.setup.truth.contacts);
        both.flat_map(move |(network, contacts)| {
            let others =
                network.neighbours(first + who).iter().map(move |&other| other as usize - first);
            others.zip(contacts.graph.weighted_neighbours(id).map(|(_, weight)| weight))
        })
    }
}
