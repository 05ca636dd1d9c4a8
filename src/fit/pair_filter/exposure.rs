//! The force of infection among people who mix, kept as running integrals.
//!
//! Someone's exposure over any span is then a difference of two readings. So an arrival or a
//! departure counts from its exact time, and costs nothing for the others.

use crate::model::Mixing;
use crate::numeric::Real;

/// The two integrals, from the beginning up to some time.
#[derive(Clone, Copy)]
pub(super) struct Reading<T> {
    /// Of 1 / (N − 1): the contact of any one pair, at a rate of mixing of 1.
    pub contact: f64,
    /// Of that times everyone's infectiousness.
    exposure: T,
}

pub(super) struct ExposureMeter<T> {
    members: usize,
    /// The sum of theirs.
    infectiousness: T,
    time: f64,
    reading: Reading<T>,
}

impl<T: Real> ExposureMeter<T> {
    pub fn new() -> Self {
        let zero = T::constant(0.0);
        let reading = Reading { contact: 0.0, exposure: zero };
        Self { members: 0, infectiousness: zero, time: 0.0, reading }
    }

    /// This comes before any change at that time.
    #[inline(always)]
    pub fn run_until(&mut self, time: f64) {
        let contact = Mixing::per_pair(time - self.time, self.members);
        self.reading.contact += contact;
        self.reading.exposure = self.reading.exposure + self.infectiousness.scaled(contact);
        self.time = time;
    }

    #[inline(always)]
    pub fn reading(&self) -> Reading<T> {
        self.reading
    }

    /// What someone was exposed to since an `earlier` reading, less their `own` part of the sum.
    #[inline(always)]
    pub fn exposure_since(&self, earlier: &Reading<T>, own: T) -> T {
        let contact = self.reading.contact - earlier.contact;
        let exposure = self.reading.exposure - earlier.exposure - own.scaled(contact);
        if exposure.value() < 0.0 { T::constant(0.0) } else { exposure }
    }

    /// Adds a member who is not infectious.
    #[inline(always)]
    pub fn add_member(&mut self) {
        self.members += 1;
    }

    /// Removes a member who is not infectious.
    #[inline(always)]
    pub fn remove_member(&mut self) {
        self.members -= 1;
    }

    #[inline(always)]
    pub fn add_infectiousness(&mut self, change: T) {
        self.infectiousness = self.infectiousness + change;
    }
}
