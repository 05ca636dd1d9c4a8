//! One person's next event, as callers see it and as the queues hold it.

use crate::numeric::ordered_bits;

/// The earliest event in a queue. Its time is infinite if nothing will ever happen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NextEvent {
    pub time: f64,
    pub who: usize,
}

/// Bookings sort by time, and then by person.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Booking<Who> {
    /// The [`ordered_bits`] of the time.
    pub key: i64,
    pub who: Who,
}

impl<Who> Booking<Who> {
    #[inline(always)]
    pub fn new(time: f64, who: Who) -> Self {
        Self { key: ordered_bits(time), who }
    }

    /// Undoes [`ordered_bits`].
    #[inline(always)]
    pub fn time(&self) -> f64 {
        f64::from_bits((self.key ^ ((self.key >> 63) & i64::MAX)) as u64)
    }
}
