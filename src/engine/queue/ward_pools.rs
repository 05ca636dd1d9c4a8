//! Mixing among people who come and go, by Sellke's construction.
//!
//! Each ward has a force of infection, from its own cases and from everyone's, whose integral is
//! the ward's pressure. Each stay has an exponential resistance, and its person is infected when
//! the pressure that they have felt uses that up. So two policies meet the same resistances, and
//! differ in an infection only where one of them lets more pressure through.

use super::event_queue::{EventQueue, NextEvent};
use super::itinerary::PlannedMove;
use super::pool::{Transmission, Weights};
use super::status::Status;
use super::sum_tree::SumTree;
use crate::engine::draw;
use crate::model::{Mixing, Model, Place, Steps};
use crate::streams::Stream;
use std::iter::repeat_n;

pub(super) struct WardPools<'a> {
    truth: &'a Model,
    wards: Vec<WardPool<'a>>,
    /// By place. `None` for someone who is away.
    beds: Vec<Option<Bed>>,
    present: usize,
    /// The total in each ward.
    infectiousness: SumTree,
    /// The part of every ward's force that comes from mixing among everyone.
    shared_force: f64,
    /// It holds each ward's next infection.
    queue: EventQueue,
}

#[derive(Clone, Copy)]
struct Bed {
    ward: usize,
    number: usize,
}

impl<'a> WardPools<'a> {
    /// With no one there yet. Each ward has so many `beds`.
    pub fn new(truth: &'a Model, beds: &[usize]) -> Self {
        let factor_on = |ward| {
            let factor = truth.variation.mixing.as_ref()?;
            factor.applies_to(ward).then_some(&*factor.steps)
        };
        let pool = |(ward, &beds)| WardPool::new(beds, factor_on(ward));
        Self {
            truth,
            wards: beds.iter().enumerate().map(pool).collect(),
            beds: vec![None; truth.people.len()],
            present: 0,
            infectiousness: SumTree::new(repeat_n(0.0, beds.len())),
            shared_force: 0.0,
            queue: idle_queue(beds.len()),
        }
    }

    /// When the next infection comes, if nothing changes first.
    pub fn next_infection(&mut self) -> f64 {
        self.queue.peek().time
    }

    /// Takes someone out of any ward that they were in, and unless they depart, puts them in the
    /// next. `stream` is the stay's own. Their status must follow.
    pub fn make_move(&mut self, planned: PlannedMove, stream: impl FnOnce() -> Stream) {
        let PlannedMove { time, who, kind, ward, .. } = planned;
        if let Some(bed) = self.beds[who].take() {
            self.wards[bed.ward].remove(bed.number, time);
            self.present -= 1;
            self.update_forces(bed.ward, time);
        }
        if !kind.is_departure() {
            self.beds[who] = Some(Bed { ward, number: self.wards[ward].add(who, stream()) });
            self.present += 1;
        }
    }

    pub fn set_status(&mut self, who: Place, status: Status, now: f64) {
        let Some(Bed { ward, number }) = self.beds[who] else { return };
        let weights = Weights::of(self.truth, self.truth.person_in(who, ward), status);
        self.wards[ward].reweigh(number, weights, now);
        self.update_forces(ward, now);
    }

    /// Picks the next infection. The target's change of status must follow. The source is drawn
    /// even if it is not looked up, so that asking for it changes nothing else.
    pub fn transmit(&mut self, wants_source: bool) -> Transmission {
        let NextEvent { time, who: ward } = self.queue.peek();
        let target = self.wards[ward].overcome_next(time);
        let ward_draw = draw::uniform(&mut target.stream);
        let bed_draw = draw::uniform(&mut target.stream);
        let target = target.who;
        let source = wants_source.then(|| self.pick_source(ward, ward_draw, bed_draw)).flatten();
        Transmission { source, target }
    }

    /// Of an infection in this ward, by two uniform draws.
    fn pick_source(&self, ward: usize, ward_draw: f64, bed_draw: f64) -> Option<Place> {
        let of_shared_force = ward_draw * self.wards[ward].force / self.shared_force;
        let is_shared = of_shared_force < 1.0;
        let ward = if is_shared { self.infectiousness.pick(of_shared_force) } else { ward };
        let pool = &self.wards[ward];
        pool.occupants[pool.infectiousness.pick(bed_draw)].as_ref().map(|source| source.who)
    }

    /// After a change in this ward.
    fn update_forces(&mut self, ward: usize, now: f64) {
        let Mixing { everyone, within_group } = self.truth.mixing;
        self.infectiousness.set(ward, self.wards[ward].infectiousness.total());
        let shared_force = Mixing::per_pair(everyone, self.present) * self.infectiousness.total();
        let affected =
            if shared_force == self.shared_force { ward..ward + 1 } else { 0..self.wards.len() };
        self.shared_force = shared_force;

        for ward in affected {
            let pool = &mut self.wards[ward];
            let per_pair = Mixing::per_pair(within_group, pool.present());
            pool.advance_to(now);
            pool.force = shared_force + per_pair * pool.infectiousness.total();
            self.queue.schedule(ward, pool.next_infection());
        }
    }
}

struct WardPool<'a> {
    factor: Option<&'a Steps>,
    /// By bed.
    occupants: Vec<Option<Occupant>>,
    free_beds: Vec<usize>,
    /// By bed.
    infectiousness: SumTree,
    /// By bed, the pressure at which its occupant is infected.
    thresholds: EventQueue,
    /// On someone of susceptibility 1, before the factor.
    force: f64,
    /// As of `since`.
    pressure: f64,
    since: f64,
}

struct Occupant {
    who: Place,
    /// With the leak in it, and 0 unless they are healthy.
    susceptibility: f64,
    /// What was left of it when the ward's pressure was `at_pressure`.
    resistance: f64,
    at_pressure: f64,
    stream: Stream,
}

impl<'a> WardPool<'a> {
    fn new(beds: usize, factor: Option<&'a Steps>) -> Self {
        let beds = beds.max(1);
        Self {
            factor,
            occupants: (0..beds).map(|_| None).collect(),
            free_beds: (0..beds).collect(),
            infectiousness: SumTree::new(repeat_n(0.0, beds)),
            thresholds: idle_queue(beds),
            force: 0.0,
            pressure: 0.0,
            since: 0.0,
        }
    }

    fn present(&self) -> usize {
        self.occupants.len() - self.free_beds.len()
    }

    /// Returns their bed. They have no weight yet.
    fn add(&mut self, who: Place, mut stream: Stream) -> usize {
        let bed = self.free_beds.pop().expect("a ward has beds for its busiest moment");
        let resistance = draw::exponential(&mut stream);
        self.occupants[bed] =
            Some(Occupant { who, susceptibility: 0.0, resistance, at_pressure: 0.0, stream });
        bed
    }

    fn remove(&mut self, bed: usize, now: f64) {
        self.reweigh(bed, Weights { infectiousness: 0.0, susceptibility: 0.0 }, now);
        self.occupants[bed] = None;
        self.free_beds.push(bed);
    }

    fn reweigh(&mut self, bed: usize, weights: Weights, now: f64) {
        self.advance_to(now);
        let Some(occupant) = &mut self.occupants[bed] else { return };
        let felt = occupant.susceptibility * (self.pressure - occupant.at_pressure);
        // It stays above 0, so that with no susceptibility the threshold is infinite.
        occupant.resistance = (occupant.resistance - felt).max(f64::MIN_POSITIVE);
        occupant.at_pressure = self.pressure;
        occupant.susceptibility = weights.susceptibility;

        let threshold = self.pressure + occupant.resistance / occupant.susceptibility;
        self.thresholds.schedule(bed, threshold);
        self.infectiousness.set(bed, weights.infectiousness);
    }

    fn advance_to(&mut self, now: f64) {
        let elapsed = match self.factor {
            Some(factor) => factor.area(self.since..now),
            None => now - self.since,
        };
        self.pressure += self.force * elapsed;
        self.since = now;
    }

    fn next_infection(&mut self) -> f64 {
        let pressure_needed = (self.thresholds.peek().time - self.pressure).max(0.0);
        let wait = pressure_needed / self.force;
        match self.factor {
            _ if !wait.is_finite() => f64::INFINITY,
            Some(factor) => factor.time_to_reach(self.since, wait),
            None => self.since + wait,
        }
    }

    /// The person whose resistance is used up `now`. They get a new one, for after they recover.
    fn overcome_next(&mut self, now: f64) -> &mut Occupant {
        self.advance_to(now);
        let bed = self.thresholds.peek().who;
        let occupant = self.occupants[bed].as_mut().expect("an empty bed has no threshold");
        occupant.resistance = draw::exponential(&mut occupant.stream);
        occupant.at_pressure = self.pressure;
        occupant
    }
}

fn idle_queue(length: usize) -> EventQueue {
    let mut queue = EventQueue::default();
    queue.reset(repeat_n(f64::INFINITY, length));
    queue
}
