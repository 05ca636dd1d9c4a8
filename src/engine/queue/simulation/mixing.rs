//! Infection by mixing. It belongs to no one's timers: the [`Pools`] have clocks of their own.

use super::Simulation;
use crate::engine::queue::observer::Observer;
use crate::engine::queue::pool::Transmission;
use crate::engine::queue::pools::{ClusterStart, Pools};
use crate::engine::queue::status::Status;
use crate::engine::start::Starter;

impl<O: Observer> Simulation<'_, O> {
    /// Once everyone has their first status.
    pub(super) fn begin_mixing(&mut self, starter: &Starter) {
        if self.world.has_mixing {
            let start = ClusterStart {
                places: self.places,
                representatives: self.representatives,
                statuses: &self.statuses,
                now: self.now,
            };
            self.pools = Pools::new(self.setup.truth, &start, starter);
            self.next_mixing = self.pools.as_mut().map_or(f64::INFINITY, Pools::next_infection);
        }
    }

    /// Not inlined, so that it does not lengthen the loop for a model with no mixing.
    #[inline(never)]
    pub(super) fn infect_by_mixing(&mut self) {
        let Transmission { source, target } = match (&mut self.pools, &mut self.ward_pools) {
            (Some(pools), _) => pools.transmit(O::HEARS_SOURCES),
            (None, Some(pools)) => pools.transmit(O::HEARS_SOURCES),
            (None, None) => return,
        };
        self.look_ahead_of_infection(target);
        self.infect(target, source);
    }

    #[inline(always)]
    pub(super) fn tell_pools(&mut self, who: usize, before: Status, after: Status) {
        if let Some(pools) = &mut self.pools {
            pools.change_status(who, before, after, self.now);
            self.next_mixing = pools.next_infection();
        } else if O::FOLLOWS_STAYS
            && let Some(pools) = &mut self.ward_pools
        {
            pools.set_status(who, after, self.now);
            self.next_mixing = pools.next_infection();
        }
    }
}
