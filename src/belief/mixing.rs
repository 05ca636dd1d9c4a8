//! The force of infection from mixing.
//!
//! A pool is a set of people who mix: everyone, or one group. Only those who are present count in
//! its size. `pairing` decides which of three kinds it is:
//!
//! - **Linked:** a small pool of people who never move. Any two have a link, which `tracing` treats
//!   as it does a contact.
//! - **A [`Room`]:** a small pool whose members come and go. It keeps their links itself.
//! - **A crowd:** it has no links. Its members count as independent, so the force on each follows
//!   from one sum over them all, which `calibration` holds to their results.

use super::calibration::Calibration;
use super::link::Regression;
use super::marginals::{ChanceUpdate, Marginals};
use super::room::Room;
use crate::model::{Mixing, Model, Place, PlaceSet, Whereabouts};

/// One way of mixing, which puts each person in one pool.
#[derive(Clone, Copy)]
pub(crate) struct MixingLayer {
    pub rate: f64,
    /// The number of groups, if each is a pool. `None` for one pool of everyone.
    pub(super) groups: Option<usize>,
}

impl MixingLayer {
    /// Those whose rate is above 0.
    pub fn all_of(model: &Model) -> Vec<Self> {
        let Mixing { everyone, within_group } = model.mixing;
        let mut layers = vec![
            Self { rate: everyone, groups: None },
            Self { rate: within_group, groups: Some(model.group_count()) },
        ];
        layers.retain(|layer| layer.rate > 0.0);
        layers
    }

    pub fn pool_count(self) -> usize {
        self.groups.unwrap_or(1)
    }

    /// The pool of someone in this group.
    #[inline]
    pub fn pool_of(self, group: usize) -> usize {
        if self.groups.is_some() { group } else { 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PoolKind {
    Linked,
    Room,
    Crowd,
}

/// A layer, and the kind of each of its pools.
pub(super) struct PairedLayer {
    pub layer: MixingLayer,
    pub kinds: Vec<PoolKind>,
}

/// Sums of the [`Marginals`] of those in a pool.
#[derive(Clone, Copy, Default)]
struct PoolTotals {
    infectiousness: f64,
    chance_infected: f64,
    decay_rate: f64,
}

/// A room or a crowd.
struct Pool {
    /// How many are present.
    headcount: usize,
    /// The rate at which one member infects another, as of the last round.
    pair_rate: f64,
    members: Members,
}

enum Members {
    Room(Room),
    Crowd(Crowd),
}

#[derive(Default)]
struct Crowd {
    /// As of the last round.
    totals: PoolTotals,
    calibration: Calibration,
}

/// One layer of a replication.
struct Layer {
    mixing: MixingLayer,
    /// `None` for a linked pool, which needs nothing here.
    pools: Vec<Option<Pool>>,
}

impl Layer {
    #[inline]
    fn pool_of(&mut self, group: u32) -> Option<&mut Pool> {
        self.pools[self.mixing.pool_of(group as usize)].as_mut()
    }
}

/// The rooms and crowds of one replication, as people come, go and change group.
pub(super) struct Pools {
    /// Only those that have any.
    layers: Vec<Layer>,
    /// By place.
    whereabouts: Vec<Whereabouts>,
    /// By place, the group that they last left, where they may still have a seat. It is empty if
    /// there is no room.
    earlier_groups: Vec<u32>,
    /// How long someone who has left keeps their seat.
    afterglow: f32,
}

impl Pools {
    pub fn new(layers: &[PairedLayer], start: &[Whereabouts], afterglow: f64) -> Self {
        let mut pools = Self {
            layers: Vec::new(),
            whereabouts: start.to_vec(),
            earlier_groups: Vec::new(),
            afterglow: afterglow as f32,
        };
        for PairedLayer { layer, kinds } in layers {
            if kinds.iter().any(|&kind| kind != PoolKind::Linked) {
                pools.layers.push(Layer {
                    mixing: *layer,
                    pools: kinds.iter().map(|&kind| Pool::new(kind)).collect(),
                });
            }
            if kinds.contains(&PoolKind::Room) {
                pools.earlier_groups = start.iter().map(|own| own.group).collect();
            }
        }
        for place in (0..start.len()).filter(|&place| start[place].is_present) {
            pools.enter(place);
        }
        pools
    }

    pub fn set_whereabouts(&mut self, place: Place, new: Whereabouts) {
        if self.whereabouts[place].is_present {
            self.leave(place);
        }
        self.whereabouts[place] = new;
        if new.is_present {
            self.enter(place);
        }
    }

    pub fn is_present(&self, place: Place) -> bool {
        self.whereabouts[place].is_present
    }

    /// The force of infection on someone who has come since the last round.
    pub fn force_on_newcomer(&mut self, place: Place) -> f32 {
        let force = |pool: &mut Pool| match &pool.members {
            Members::Room(room) => pool.pair_rate as f32 * room.infectiousness(),
            Members::Crowd(crowd) => (pool.pair_rate * crowd.totals.infectiousness) as f32,
        };
        self.pools_of(place).map(force).sum()
    }

    #[inline]
    pub fn add_result(&mut self, place: Place, update: ChanceUpdate) {
        for crowd in self.pools_of(place).filter_map(Pool::crowd) {
            crowd.calibration.add_result(update);
        }
    }

    /// Passes evidence about a person on to those who share, or lately shared, a room with them.
    #[inline]
    pub fn queue_shifts(&mut self, place: Place, regression: Regression, shifts: &mut [f32]) {
        self.for_each_room_of(place, |room| room.queue_shifts(place, regression, shifts));
    }

    /// Makes a person independent of those in their rooms.
    pub fn forget(&mut self, place: Place) {
        self.for_each_room_of(place, |room| room.forget(place));
    }

    /// Adds the force of infection from each room and crowd to its members', for a round that lasts
    /// for `time`. `places` has everyone who is present.
    #[inline(always)]
    pub fn advance(
        &mut self,
        places: &PlaceSet,
        marginals: &[Marginals],
        time: f32,
        forces: &mut [f32],
    ) {
        let present = places.iter().filter(|&place| self.whereabouts[place].is_present);
        let present = present.map(|place| (place, self.whereabouts[place].group));
        for layer in &mut self.layers {
            layer.add_up(present.clone(), marginals);

            for pool in layer.pools.iter_mut().flatten() {
                pool.pair_rate = Mixing::per_pair(layer.mixing.rate, pool.headcount);
                match &mut pool.members {
                    Members::Room(room) => {
                        room.advance(marginals, pool.pair_rate as f32, time, forces);
                        room.drop_leavers(self.afterglow);
                    }
                    Members::Crowd(crowd) => {
                        pool.pair_rate *= crowd.calibrate(pool.headcount, time)
                    }
                }
            }

            for (place, group) in present.clone() {
                if let Some(Pool { pair_rate, members: Members::Crowd(crowd), .. }) =
                    layer.pool_of(group)
                {
                    let own = f64::from(marginals[place].infectiousness);
                    forces[place] += (*pair_rate * (crowd.totals.infectiousness - own)) as f32;
                }
            }
        }
    }

    fn enter(&mut self, place: Place) {
        for pool in self.pools_of(place) {
            pool.headcount += 1;
            if let Members::Room(room) = &mut pool.members {
                room.enter(place);
            }
        }
    }

    fn leave(&mut self, place: Place) {
        for pool in self.pools_of(place) {
            pool.headcount -= 1;
            if let Members::Room(room) = &mut pool.members {
                room.leave(place);
            }
        }
        if let Some(earlier) = self.earlier_groups.get_mut(place) {
            *earlier = self.whereabouts[place].group;
        }
    }

    /// Those of the group that a person is in, or was last in.
    #[inline]
    fn pools_of(&mut self, place: Place) -> impl Iterator<Item = &mut Pool> {
        let whereabouts = &self.whereabouts;
        self.layers.iter_mut().filter_map(move |layer| layer.pool_of(whereabouts[place].group))
    }

    /// Each room in which a person may have a seat.
    #[inline]
    fn for_each_room_of(&mut self, place: Place, mut visit: impl FnMut(&mut Room)) {
        let Some(&earlier_group) = self.earlier_groups.get(place) else { return };
        for Layer { mixing, pools } in &mut self.layers {
            let current = mixing.pool_of(self.whereabouts[place].group as usize);
            let earlier = Some(mixing.pool_of(earlier_group as usize)).filter(|&it| it != current);
            for index in std::iter::once(current).chain(earlier) {
                if let Some(Pool { members: Members::Room(room), .. }) = &mut pools[index] {
                    visit(room);
                }
            }
        }
    }
}

impl Layer {
    /// Sets each crowd's totals, from the places and groups of those who are `present`.
    fn add_up(&mut self, present: impl Iterator<Item = (Place, u32)>, marginals: &[Marginals]) {
        for crowd in self.pools.iter_mut().flatten().filter_map(Pool::crowd) {
            crowd.totals = PoolTotals::default();
        }
        for (place, group) in present {
            let Some(Crowd { totals, .. }) = self.pool_of(group).and_then(Pool::crowd) else {
                continue;
            };
            let own = marginals[place];
            totals.infectiousness += f64::from(own.infectiousness);
            totals.chance_infected += f64::from(own.chance_infected);
            totals.decay_rate += f64::from(own.decay_rate);
        }
    }
}

impl Pool {
    fn new(kind: PoolKind) -> Option<Self> {
        let members = match kind {
            PoolKind::Linked => return None,
            PoolKind::Room => Members::Room(Room::default()),
            PoolKind::Crowd => Members::Crowd(Crowd::default()),
        };
        Some(Self { headcount: 0, pair_rate: 0.0, members })
    }

    fn crowd(&mut self) -> Option<&mut Crowd> {
        match &mut self.members {
            Members::Crowd(crowd) => Some(crowd),
            Members::Room(_) => None,
        }
    }
}

impl Crowd {
    /// Begins a round that lasts for `time`, and returns what recent results scale its rate by.
    fn calibrate(&mut self, headcount: usize, time: f32) -> f64 {
        let people = headcount.max(1) as f64;
        let PoolTotals { chance_infected, decay_rate, .. } = self.totals;
        self.calibration.advance(chance_infected / people, f64::from(time) * decay_rate / people);
        self.calibration.ratio()
    }
}
