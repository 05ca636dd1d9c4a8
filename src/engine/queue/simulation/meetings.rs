//! Cross-infection, by thinning: one timer for each infectious person, and a check at the receiver.
//!
//! Someone infectious meets contacts at λ12 × their total weight × their infectiousness, and
//! infects the one met if that person is healthy and not kept away by isolation.
//!
//! Where nearly every meeting is wasted, as with a very high rate, the timer is narrowed: it covers
//! only the contacts who can be infected. The others are marked as left out, and rejoin it when
//! they can be infected again.
//!
//! Timed contacts are picked from the person's diary instead, and their timer is never narrowed.

use super::Simulation;
use super::agent::Timer;
use crate::engine::draw;
use crate::engine::network::Network;
use crate::engine::queue::diary::Diary;
use crate::engine::queue::observer::Observer;
use crate::model::HEALTHY;

/// Looking at this many contacts costs about as much as one wasted meeting.
const LOOKS_PER_MEETING: usize = 8;

impl<'a, O: Observer> Simulation<'a, O> {
    /// Sets a person's meeting timer to cover all their contacts.
    #[inline(always)]
    pub(super) fn plan_meeting(&mut self, who: usize) {
        let Some(network) = &self.world.network else { return };
        self.agents[who].is_narrowed = false;
        self.agents[who].wasted_meetings = 0;
        // Not reading the network for the others saves a cache miss.
        let is_infectious = self.infectiousness(who) > 0.0;
        let meeting_rate = if !is_infectious {
            0.0
        } else if self.diary(who).is_some() {
            network.rate
        } else {
            network.meeting_rate(self.position(who))
        };
        self.set_meeting_timer(who, meeting_rate);
    }

    pub(super) fn meet(&mut self, who: usize) {
        let Some(network) = &self.world.network else { return };
        if let Some(diary) = self.diary(who) {
            return self.meet_by_diary(diary, who);
        }

        let was_narrowed = self.agents[who].is_narrowed;
        let infected = if was_narrowed {
            self.pick_susceptible(who)
        } else {
            self.try_any_contact(network, who)
        };

        let mut wasted_meetings = self.agents[who].wasted_meetings.saturating_add(1);
        if let Some(contact) = infected
            && self.is_meeting_real(who, contact)
        {
            self.infect(contact, Some(who));
            wasted_meetings = 0;
        }

        let contacts = network.neighbours(self.position(who)).len();
        let most_wasted = (4 + contacts / LOOKS_PER_MEETING).min(u16::MAX as usize - 1);
        if was_narrowed || usize::from(wasted_meetings) > most_wasted {
            self.narrow(network, who);
        } else {
            self.plan_meeting(who);
            self.agents[who].wasted_meetings = wasted_meetings;
        }
    }

    fn meet_by_diary(&mut self, diary: &Diary, who: usize) {
        let uniform = draw::uniform(&mut self.agents[who].testing_stream);
        if let Some(position) = diary.pick_contact(self.now, uniform) {
            let contact = position - self.first_position;
            if self.happens(who, self.chance_to_catch(contact))
                && self.is_meeting_real(who, contact)
            {
                self.infect(contact, Some(who));
            }
        }
        self.plan_meeting(who);
    }

    /// Picks one of all a person's contacts, and returns them if the meeting infects them.
    fn try_any_contact(&mut self, network: &Network, who: usize) -> Option<usize> {
        let uniform = draw::uniform(&mut self.agents[who].testing_stream);
        let contact = self.pick_contact(network, who, uniform);
        self.happens(who, self.chance_to_catch(contact)).then_some(contact)
    }

    /// Under a factor, some meetings are drawn that never take place.
    #[inline(always)]
    fn is_meeting_real(&mut self, who: usize, contact: usize) -> bool {
        let Some(times) = &self.world.contact_times else { return true };
        self.happens(who, times.chance_to_meet(self.group(contact), self.now))
    }

    /// Decides by this person's stream, unless the outcome is certain.
    #[inline(always)]
    fn happens(&mut self, who: usize, chance: f64) -> bool {
        chance == 1.0
            || (chance > 0.0 && draw::uniform(&mut self.agents[who].testing_stream) < chance)
    }

    #[inline(always)]
    fn diary(&self, who: usize) -> Option<&'a Diary> {
        self.world.contact_times.as_ref()?.diary(self.position(who))
    }

    /// The contact that a uniform draw picks, in proportion to their weights.
    #[inline(always)]
    pub(super) fn pick_contact(&self, network: &Network, who: usize, uniform: f64) -> usize {
        let slot = network.pick_slot(self.position(who), uniform);
        network.contact(slot) as usize - self.first_position
    }

    /// Adds a person to their contacts' narrowed timers, as they can now be infected. A timer that
    /// covered them already only wastes a meeting.
    pub(super) fn rejoin_narrowed_timers(&mut self, who: usize) {
        let Some(network) = &self.world.network else { return };
        let chance = self.chance_to_catch(who);
        if chance < f64::MIN_POSITIVE {
            return;
        }
        self.agents[who].is_left_out = chance < 1.0;
        for (contact, weight) in self.weighted_contacts(who) {
            if self.agents[contact].is_narrowed {
                self.agents[contact].covered_weight += chance * weight;
                self.set_meeting_timer(contact, network.rate * self.agents[contact].covered_weight);
            }
        }
    }

    /// Sets a person's meeting timer to cover only those who can be infected.
    fn narrow(&mut self, network: &'a Network, who: usize) {
        let mut susceptible_weight = 0.0;
        for (contact, weight) in self.weighted_contacts(who) {
            let chance = self.chance_to_catch(contact);
            susceptible_weight += chance * weight;
            if chance < 1.0 {
                self.agents[contact].is_left_out = true;
            }
        }

        let position = self.position(who);
        let narrowed_rate = network.rate * susceptible_weight;
        let looks = network.neighbours(position).len() as f64;
        if narrowed_rate * looks > network.meeting_rate(position) * LOOKS_PER_MEETING as f64 {
            // So many can be infected that wasting meetings is cheaper than looking for them.
            self.plan_meeting(who);
        } else {
            self.agents[who].is_narrowed = true;
            self.agents[who].covered_weight = susceptible_weight;
            self.set_meeting_timer(who, narrowed_rate);
        }
    }

    /// Picks one of the contacts that a narrowed timer covers. `None` stands for those of them who
    /// can no longer be infected.
    fn pick_susceptible(&mut self, who: usize) -> Option<usize> {
        let agent = &mut self.agents[who];
        let mut weight_left = draw::uniform(&mut agent.testing_stream) * agent.covered_weight;
        for (contact, weight) in self.weighted_contacts(who) {
            weight_left -= self.chance_to_catch(contact) * weight;
            if weight_left < 0.0 {
                return Some(contact);
            }
        }
        None
    }

    /// `meeting_rate` is for someone fully infectious.
    #[inline(always)]
    fn set_meeting_timer(&mut self, who: usize, meeting_rate: f64) {
        let rate = meeting_rate * self.infectiousness(who);
        let wait = draw::wait(&mut self.agents[who].testing_stream, rate);
        let time = match &self.world.contact_times {
            Some(times) => times.meeting_time(self.position(who), self.now, wait),
            None => self.now + wait,
        };
        self.set_timer(who, Timer::Meeting, time);
    }

    #[inline(always)]
    fn infectiousness(&self, who: usize) -> f64 {
        self.stage(who).infectiousness * self.contact_share(who)
    }

    /// The chance that meeting someone infectious infects this person.
    #[inline(always)]
    fn chance_to_catch(&self, who: usize) -> f64 {
        if self.statuses[who].stage() != HEALTHY {
            return 0.0;
        }
        if self.has_stays() {
            let susceptibility = self.person(who).susceptibility;
            return self.contact_share(who) * susceptibility / self.world.greatest_susceptibility;
        }
        let susceptibility = self.world.relative_susceptibilities.get(self.position(who));
        self.contact_share(who) * susceptibility.unwrap_or(&1.0)
    }

    #[inline(always)]
    fn contact_share(&self, who: usize) -> f64 {
        if self.is_away(who) {
            0.0
        } else {
            self.setup.truth.isolation.contact_share(self.is_labelled(who))
        }
    }

    /// A person's position in the layout, by which the network knows them.
    #[inline(always)]
    pub(super) fn position(&self, who: usize) -> usize {
        self.first_position + who
    }

    /// Each of a person's contacts, with its weight.
    fn weighted_contacts(&self, who: usize) -> impl Iterator<Item = (usize, f64)> + use<'a, O> {
        let first_position = self.first_position;
        let place = self.places[who] as usize;
        // The network and the graph list a person's contacts in the same order.
        let both = self.world.network.as_ref().zip(self.setup.truth.contacts.as_ref());
        both.into_iter().flat_map(move |(network, contacts)| {
            let positions = network.neighbours(first_position + who).iter();
            let weights = contacts.graph.weighted_neighbours(place).map(|(_, weight)| weight);
            positions.map(move |&position| position as usize - first_position).zip(weights)
        })
    }
}
