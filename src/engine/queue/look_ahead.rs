//! Fetches the memory that a large queue's next events will read. It changes nothing.
//!
//! Each event follows a chain of links through memory. Following one link at a time for many
//! events lets their waits overlap.

use super::event_queue::COMING;
use super::observer::Observer;
use super::simulation::Simulation;
use crate::engine::draw;
use crate::engine::network::CACHED_PEOPLE;
use crate::model::HEALTHY;
use crate::processor::prefetch;

impl<O: Observer> Simulation<'_, O> {
    #[inline(always)]
    pub fn look_ahead(&mut self) {
        if let Some(coming) = self.queue.coming() {
            self.fetch(&coming);
        }
    }

    /// Called as each late result arrives.
    #[inline(always)]
    pub fn look_ahead_of_results(&self) {
        let waiting = self.pending.len();
        if self.ids.len() > CACHED_PEOPLE && waiting >= COMING && waiting.is_multiple_of(COMING) {
            let coming: [usize; COMING] = std::array::from_fn(|k| self.pending[k].who as usize);
            match &self.service {
                // Few of a list's results change a label.
                Some(service) => coming.iter().for_each(|&who| {
                    prefetch(&service.records[who].pending);
                }),
                None => self.prefetch_people(&coming),
            }
        }
    }

    fn fetch(&self, coming: &[usize; COMING]) {
        self.prefetch_people(coming);
        let Some(network) = &self.engine.network else { return };
        let (mut meeting, mut recovering) = (Few::default(), Few::default());
        for &who in coming {
            let [spell_end, _, sample, meets] = self.agents[who].timers;
            meeting.push_if(who, (meets < spell_end) & (meets < sample));
            let ends = (spell_end <= sample) & (spell_end <= meets);
            recovering.push_if(who, ends & self.statuses[who].state.infected());
        }
        network.prefetch_slots(coming.iter().map(|who| self.first + who));
        let (met, recovering) = (meeting.people(), recovering.people());
        network.prefetch_neighbours(met.iter().chain(&*recovering).map(|who| self.first + who));
        for who in &mut *met {
            // The draw is made on a copy of the stream.
            let uniform = draw::uniform(&mut self.agents[*who].testing.clone());
            *who = network.contact(network.pick_slot(self.first + *who, uniform)) as usize
                - self.first;
        }
        let mut infected = Few::default();
        met.iter().for_each(|&who| infected.push_if(who, self.statuses[who].stage() == HEALTHY));
        self.prefetch_people(infected.people());
        network.prefetch_slots(infected.people().iter().map(|who| self.first + who));
    }

    fn prefetch_people(&self, people: &[usize]) {
        for &who in people {
            prefetch(&self.agents[who].timers[0]);
            prefetch(&self.agents[who].last_result);
            prefetch(&self.statuses[who]);
            prefetch(&self.alike[who]);
            self.queue.prefetch(who);
        }

        for &who in people {
            prefetch(&self.person(who).infection_rate);
            prefetch(&self.schedule(who).screen_rate);
        }
        self.observer.prefetch(people);
    }
}

/// Some of the coming people, gathered without a branch.
#[derive(Default)]
struct Few {
    people: [usize; COMING],
    count: usize,
}

impl Few {
    fn push_if(&mut self, who: usize, wanted: bool) {
        self.people[self.count] = who;
        self.count += usize::from(wanted);
    }

    fn people(&mut self) -> &mut [usize] {
        &mut self.people[..self.count]
    }
}
