//! Software prefetching of the memory that a large queue's next events will read. It changes no
//! result.
//!
//! Each event follows a chain of pointers. Following one link at a time for many events lets their
//! cache misses overlap.

use super::Simulation;
use super::agent::Timers;
use crate::engine::draw;
use crate::engine::network::{CACHED_PEOPLE, Network};
use crate::engine::queue::event_queue::COMING;
use crate::engine::queue::observer::Observer;
use crate::model::HEALTHY;
use crate::processor::prefetch;

impl<O: Observer> Simulation<'_, O> {
    #[inline(always)]
    pub(super) fn look_ahead(&mut self) {
        if let Some(coming) = self.queue.coming() {
            self.prefetch_events(&coming);
        }
    }

    /// Called as each late result arrives.
    #[inline(always)]
    pub(super) fn look_ahead_of_results(&mut self) {
        self.prefetched_results = self.prefetched_results.saturating_sub(1);
        let is_worthwhile =
            self.places.len() > CACHED_PEOPLE && self.pending_results.len() >= COMING;
        if is_worthwhile && self.prefetched_results == 0 {
            self.prefetched_results = COMING;
            let coming: [usize; COMING] =
                std::array::from_fn(|index| self.pending_results[index].person.place());
            if let Some(service) = &self.service {
                // Few of a service's results change a label, so most touch only its record.
                for who in coming {
                    prefetch(&service.record(who).pending);
                }
            } else {
                self.prefetch_people(&coming);
            }
        }
    }

    /// Called once mixing has picked someone, whom nothing could foresee.
    #[inline(always)]
    pub(super) fn look_ahead_of_infection(&self, who: usize) {
        if self.places.len() > CACHED_PEOPLE {
            self.prefetch_people(&[who]);
            if let Some(network) = &self.world.network {
                network.prefetch_slots([self.position(who)].into_iter());
            }
        }
    }

    fn prefetch_events(&self, coming: &[usize; COMING]) {
        self.prefetch_people(coming);
        if let Some(network) = &self.world.network {
            self.prefetch_contacts(network, coming);
        }
    }

    fn prefetch_contacts(&self, network: &Network, coming: &[usize; COMING]) {
        let mut meeting = Selection::default();
        let mut recovering = Selection::default();
        for &who in coming {
            let timers: Timers = self.agents[who].timers;
            // `&` and not `&&`, since these branches could not be predicted.
            let meets = (timers.meeting < timers.spell_end) & (timers.meeting < timers.sample);
            let ends = (timers.spell_end <= timers.sample) & (timers.spell_end <= timers.meeting);
            meeting.push_if(who, meets);
            recovering.push_if(who, ends & self.statuses[who].state.infected());
        }

        let position = |&who: &usize| self.position(who);
        network.prefetch_slots(coming.iter().map(position));
        network
            .prefetch_neighbours(meeting.people().iter().chain(recovering.people()).map(position));

        let mut met = Selection::default();
        for &who in meeting.people() {
            // The draw is made on a copy of the stream, so the meeting will make the same one.
            let uniform = draw::uniform(&mut self.agents[who].testing_stream.clone());
            met.push_if(self.pick_contact(network, who, uniform), true);
        }
        let mut infected = Selection::default();
        for &who in met.people() {
            infected.push_if(who, self.statuses[who].stage() == HEALTHY);
        }
        self.prefetch_people(infected.people());
        network.prefetch_slots(infected.people().iter().map(position));
    }

    fn prefetch_people(&self, people: &[usize]) {
        for &who in people {
            // One field in each of the agent's two cache lines.
            prefetch(&self.agents[who].timers.spell_end);
            prefetch(&self.agents[who].last_result);
            prefetch(&self.statuses[who]);
            prefetch(&self.predecessors[who]);
            prefetch(&self.representatives[who]);
            self.queue.prefetch(who);
        }
        for &who in people {
            prefetch(&self.person(who).infection_rate);
            prefetch(&self.schedule(who).screen_rate);
        }
        self.observer.prefetch(people);
        if let Some(pools) = &self.pools {
            pools.prefetch(people);
        }
    }
}

/// Some of the coming people, gathered without a branch.
#[derive(Default)]
struct Selection {
    people: [usize; COMING],
    count: usize,
}

impl Selection {
    fn push_if(&mut self, who: usize, is_wanted: bool) {
        self.people[self.count] = who;
        self.count += usize::from(is_wanted);
    }

    fn people(&self) -> &[usize] {
        &self.people[..self.count]
    }
}
