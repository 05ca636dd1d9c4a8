//! A round's list, and the room that is left on it.

use super::messages::SampleRequest;
use crate::model::{Assay, AssayId, PersonId, Place};
use hashbrown::HashSet;

#[derive(Debug, Default)]
pub(crate) struct RoundList {
    /// The rules' samples, the most urgent first, and then the policy's. Pools are made in this
    /// order. No one has two of the same assay.
    pub samples: Vec<SampleRequest>,
    /// The samples that are due and found no room, the most urgent first.
    pub left_waiting: Vec<SampleRequest>,
}

/// A list in the making. A sample takes one of the round's places, and so does a whole pool.
pub(super) struct Draft<'a> {
    assays: &'a [Assay],
    free_places: usize,
    /// For each assay, how many more samples its last pool can hold.
    room_in_pools: Vec<usize>,
    list: RoundList,
}

impl<'a> Draft<'a> {
    /// Lists the samples that are `due`, in their order, as far as `capacity` goes.
    pub fn new(assays: &'a [Assay], capacity: usize, due: Vec<SampleRequest>) -> Self {
        let mut draft = Self {
            assays,
            free_places: capacity,
            room_in_pools: vec![0; assays.len()],
            list: RoundList::default(),
        };
        let mut seen = HashSet::new();
        for request in due {
            let is_new = seen.insert((request.person.place(), request.assay));
            if is_new && draft.take_room(request.assay) {
                draft.list.samples.push(request);
            } else if is_new {
                draft.list.left_waiting.push(request);
            }
        }
        draft
    }

    /// How many more samples of the default assay it can hold.
    pub fn room(&self) -> usize {
        let assay = AssayId::DEFAULT.index();
        let in_new_pools = self.free_places.saturating_mul(self.assays[assay].pool_size());
        in_new_pools.saturating_add(self.room_in_pools[assay])
    }

    /// Those who are on it, in the population's order.
    pub fn listed(&self) -> Vec<Place> {
        let mut places: Vec<_> =
            self.list.samples.iter().map(|request| request.person.place()).collect();
        places.sort_unstable();
        places
    }

    /// Adds the policy's choice, which is of at most [`Self::room`] people.
    pub fn finish(mut self, chosen: impl Iterator<Item = PersonId>) -> RoundList {
        let request = |person| SampleRequest { person, assay: AssayId::DEFAULT, due: None };
        self.list.samples.extend(chosen.map(request));
        self.list
    }

    fn take_room(&mut self, assay: AssayId) -> bool {
        let room_in_pool = &mut self.room_in_pools[assay.index()];
        if *room_in_pool == 0 {
            if self.free_places == 0 {
                return false;
            }
            self.free_places -= 1;
            *room_in_pool = self.assays[assay.index()].pool_size();
        }
        *room_in_pool -= 1;
        true
    }
}
