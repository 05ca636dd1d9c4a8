//! The forward algorithm for people who come and go, and who may infect each other.
//!
//! The exact filter would need a chance for each state of a whole ward. This one keeps a chance for
//! each person and a covariance for each pair on a ward, which is assumed-density filtering with a
//! pair approximation. It is exact where no one mixes, and for two but for its steps in time.
//!
//! It is generic over the number type, so it gives a gradient with dual numbers.

mod covariances;
mod exposure;
mod member;
mod passage;
mod pool;
mod rates;
mod triangle;

pub(super) use pool::Infections;

use super::parameters::Parameters;
use super::request::Request;
use super::timeline::{Event, EventKind, Timeline};
use crate::belief::{FIRST_PHASE, condition_on, newly_infected};
use crate::model::{AssayId, HEALTHY};
use crate::numeric::Real;
use covariances::Evidence;
use exposure::ExposureMeter;
use passage::Passage;
use pool::{Pool, Surroundings};
use rates::Rates;

/// Gives `on_result` the chance of each result that counts, from all the earlier ones.
#[inline(always)]
pub(super) fn run<T: Real>(
    request: &Request,
    timeline: &Timeline,
    by_group: &[Parameters<T>],
    mut on_result: impl FnMut(T),
) -> Infections<T> {
    let mut filter = Filter::new(timeline, Rates::new(request, by_group));
    for &Event { time, kind } in &timeline.events {
        match kind {
            EventKind::Start { person, group, was_admitted } => {
                filter.start(person as usize, group as usize, was_admitted, time);
            }
            EventKind::Advance { pool } => {
                let pool = &mut filter.pools[pool as usize];
                pool.run_until(time, &mut filter.around);
                pool.advance(time, &mut filter.around);
            }
            EventKind::Join { person, group, pool } => {
                filter.join(person as usize, group as usize, pool as usize, time);
            }
            EventKind::Isolation { person, is_isolated } => {
                filter.set_isolation(person as usize, is_isolated, time);
            }
            EventKind::Result { person, assay, positive, is_counted } => {
                let chance = filter.observe(person as usize, assay, positive, time);
                if is_counted {
                    on_result(chance);
                }
            }
            EventKind::Leave { person } => {
                if let Some(seat) = filter.catch_up(person as usize, time) {
                    filter.leave(seat);
                }
            }
            EventKind::SetForces { pool } => {
                filter.pools[pool as usize].set_forces(&mut filter.around);
            }
        }
    }
    filter.around.infections
}

struct Filter<T> {
    people: Vec<Person<T>>,
    pools: Vec<Pool<T>>,
    around: Surroundings<T>,
}

#[derive(Clone, Copy)]
struct Person<T> {
    whereabouts: Whereabouts<T>,
    is_isolated: bool,
}

#[derive(Clone, Copy)]
enum Whereabouts<T> {
    /// Before their start.
    Unknown,
    /// With this chance of infection at this time, and the rates of this group.
    Away {
        chance: T,
        time: f64,
        group: usize,
    },
    Present(Seat),
}

/// Which member of which pool someone is.
#[derive(Clone, Copy)]
struct Seat {
    pool: usize,
    index: usize,
}

impl<T: Real> Filter<T> {
    fn new(timeline: &Timeline, rates: Rates<T>) -> Self {
        let zero = T::constant(0.0);
        let infections = Infections { from_outside: zero, from_others: zero };
        let unknown = Person { whereabouts: Whereabouts::Unknown, is_isolated: false };
        Self {
            people: vec![unknown; timeline.people],
            pools: timeline.is_paired.iter().map(|&is_paired| Pool::new(is_paired)).collect(),
            around: Surroundings { rates, everyone: ExposureMeter::new(), infections },
        }
    }

    #[inline(always)]
    fn start(&mut self, person: usize, group: usize, was_admitted: bool, time: f64) {
        let rates = &self.around.rates.by_group[group];
        let chance = if was_admitted { rates.arriving_infected } else { rates.first_chance };
        self.people[person].whereabouts = Whereabouts::Away { chance, time, group };
    }

    /// Brings a person's chance up to `now`. Returns their seat if they are present.
    #[inline(always)]
    fn catch_up(&mut self, person: usize, now: f64) -> Option<Seat> {
        match &mut self.people[person].whereabouts {
            Whereabouts::Unknown => None,
            Whereabouts::Away { chance, time, group } => {
                let rates = &self.around.rates.by_group[*group];
                let infection = rates.infection_away.scaled(now - *time);
                *chance =
                    Passage::new(*chance, infection, rates.recovery.scaled(now - *time)).at_end;
                *time = now;
                None
            }
            &mut Whereabouts::Present(seat) => {
                let pool = &mut self.pools[seat.pool];
                pool.run_until(now, &mut self.around);
                pool.catch_up(seat.index, now, &mut self.around);
                Some(seat)
            }
        }
    }

    #[inline(always)]
    fn join(&mut self, person: usize, group: usize, pool: usize, time: f64) {
        if let Some(seat) = self.catch_up(person, time) {
            if seat.pool == pool {
                self.pools[pool].members[seat.index].group = group;
                return;
            }
            self.leave(seat);
        }
        let Whereabouts::Away { chance, .. } = self.people[person].whereabouts else {
            unreachable!("everyone starts before they join")
        };

        let contact_share = self.contact_share(person);
        let joined = &mut self.pools[pool];
        let index = joined.members.len();
        joined.run_until(time, &mut self.around);
        joined.add(person, chance, time, &mut self.around);
        joined.members[index].group = group;
        joined.set_contact_share(index, contact_share, &mut self.around);
        self.people[person].whereabouts = Whereabouts::Present(Seat { pool, index });
    }

    /// The person must have caught up. Their covariances end here.
    #[inline(always)]
    fn leave(&mut self, seat: Seat) {
        let pool = &mut self.pools[seat.pool];
        let left = pool.swap_remove(seat.index, &mut self.around);
        self.people[left.person].whereabouts =
            Whereabouts::Away { chance: left.chance, time: left.time, group: left.group };
        if let Some(moved) = pool.members.get(seat.index) {
            self.people[moved.person].whereabouts = Whereabouts::Present(seat);
        }
    }

    #[inline(always)]
    fn set_isolation(&mut self, person: usize, is_isolated: bool, time: f64) {
        self.people[person].is_isolated = is_isolated;
        if let Some(Seat { pool, index }) = self.catch_up(person, time) {
            let contact_share = self.contact_share(person);
            self.pools[pool].set_contact_share(index, contact_share, &mut self.around);
        }
    }

    #[inline(always)]
    fn contact_share(&self, person: usize) -> f64 {
        if self.people[person].is_isolated { self.around.rates.leak } else { 1.0 }
    }

    /// Returns the chance that the result was given.
    #[inline(always)]
    fn observe(&mut self, person: usize, assay: AssayId, positive: bool, time: f64) -> T {
        self.catch_up(person, time);
        let likelihood = *self.around.rates.results[assay.index()].of(positive);
        match &mut self.people[person].whereabouts {
            Whereabouts::Unknown => unreachable!("everyone starts before their first result"),
            Whereabouts::Away { chance, .. } => {
                let mut belief = newly_infected(*chance);
                let result_chance = condition_on(&mut belief, &likelihood);
                *chance = belief[FIRST_PHASE];
                result_chance
            }
            &mut Whereabouts::Present(Seat { pool, index }) => {
                let pool = &mut self.pools[pool];
                let mut belief = newly_infected(pool.members[index].chance);
                let result_chance = condition_on(&mut belief, &likelihood);
                let evidence = (result_chance.value() > 0.0).then(|| Evidence {
                    if_infected: likelihood[FIRST_PHASE].divide(result_chance),
                    if_healthy: likelihood[HEALTHY].divide(result_chance),
                });
                pool.apply_result(index, belief[FIRST_PHASE], evidence, &mut self.around);
                result_chance
            }
        }
    }
}
