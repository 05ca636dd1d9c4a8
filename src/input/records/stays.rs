//! The spans of time in which a person was there.

use crate::input::time::clock::Clock;
use std::ops::Range;

/// Unless `stays.gap` is given, someone who is back within this many days was only transferred.
const TRANSFER_GAP_DAYS: f64 = 0.25;

/// How the times of admissions and discharges are taken.
#[derive(Clone, Copy, Debug)]
pub(super) struct MoveTiming {
    pub clock: Clock,
    /// The longest absence that counts as a transfer.
    gap: f64,
}

impl MoveTiming {
    /// With no `gap` and no time unit, only a return at once is a transfer.
    pub fn new(clock: Clock, gap: Option<f64>) -> Self {
        let usual =
            if clock.unit().is_some() { clock.days_to_time(TRANSFER_GAP_DAYS) } else { 0.0 };
        Self { clock, gap: gap.unwrap_or(usual) }
    }

    /// Whether the `later` time is no more than the gap after the `earlier`, but for rounding.
    pub fn is_transfer(self, earlier: f64, later: f64) -> bool {
        later - earlier <= self.gap * (1.0 + 1e-9)
    }

    /// Whether `date` has no time of day, and is the date of `time`.
    pub fn is_date_of(self, date: f64, time: f64) -> bool {
        self.clock.is_date_only(date) && self.clock.is_same_day(date, time)
    }
}

/// A span in which someone was there. An end that the records do not show is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Stay {
    from: f64,
    to: f64,
}

impl Stay {
    fn overlaps(&self, other: &Self) -> bool {
        other.from < self.to && self.from < other.to
    }
}

/// One person's stays. A transfer or a second admission does not begin another.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stays {
    /// In order of time.
    stays: Vec<Stay>,
}

impl Stays {
    pub(super) fn never_there() -> Self {
        Self { stays: Vec::new() }
    }

    pub(super) fn always_there() -> Self {
        Self { stays: vec![Stay { from: f64::NEG_INFINITY, to: f64::INFINITY }] }
    }

    /// Begins a stay, or continues the last one if the absence was only a transfer.
    pub(super) fn arrive(&mut self, time: f64, timing: MoveTiming) {
        match self.stays.last_mut() {
            Some(last) if timing.is_transfer(last.to, time) => last.to = f64::INFINITY,
            _ => self.stays.push(Stay { from: time, to: f64::INFINITY }),
        }
    }

    /// Ends the last stay, unless it ended earlier.
    pub(super) fn leave(&mut self, time: f64) {
        if let Some(last) = self.stays.last_mut() {
            last.to = last.to.min(time);
        }
    }

    /// Moves each departure to the time that `later` gives, but not past the next arrival.
    pub fn delay_departures(&mut self, later: impl Fn(f64) -> f64) {
        let mut next_arrival = f64::INFINITY;
        for stay in self.stays.iter_mut().rev() {
            if stay.to.is_finite() {
                stay.to = later(stay.to).min(next_arrival.next_down()).max(stay.to);
            }
            next_arrival = stay.from;
        }
    }

    /// Forgets the arrivals and the departure after `cutoff`.
    pub fn forget_after(&mut self, cutoff: f64) {
        self.stays.retain(|stay| stay.from <= cutoff);
        if let Some(last) = self.stays.last_mut()
            && last.to > cutoff
        {
            last.to = f64::INFINITY;
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.stays.is_empty()
    }

    /// Whether the last stay has not ended.
    pub fn is_there(&self) -> bool {
        self.stays.last().is_some_and(|last| last.to == f64::INFINITY)
    }

    /// Whether no admission began the first stay.
    pub fn was_there_at_first(&self) -> bool {
        self.stays.first().is_some_and(|first| first.from == f64::NEG_INFINITY)
    }

    /// Each stay. An end that the records do not show is infinite.
    pub fn spans(&self) -> impl Iterator<Item = Range<f64>> {
        self.stays.iter().map(|stay| stay.from..stay.to)
    }

    pub fn arrivals(&self) -> impl Iterator<Item = f64> {
        self.stays.iter().map(|stay| stay.from).filter(|time| time.is_finite())
    }

    pub fn departures(&self) -> impl Iterator<Item = f64> {
        self.stays.iter().map(|stay| stay.to).filter(|time| time.is_finite())
    }

    /// When the last stay ended, if it has.
    pub fn departure(&self) -> Option<f64> {
        self.stays.last().map(|last| last.to).filter(|time| time.is_finite())
    }

    /// Whether the two people were ever there together.
    pub fn overlap(&self, other: &Self) -> bool {
        self.stays.iter().any(|stay| other.stays.iter().any(|other_stay| stay.overlaps(other_stay)))
    }

    /// The time at which a row counts. One with only a date follows that day's arrival.
    pub fn after_arrival(&self, time: f64, clock: Clock) -> f64 {
        if !clock.is_date_only(time) {
            return time;
        }
        let first_since = self.stays.partition_point(|stay| clock.day(stay.from) < clock.day(time));
        let arrival = self.stays.get(first_since).map(|stay| stay.from);
        arrival.filter(|&arrival| clock.is_same_day(arrival, time)).unwrap_or(time)
    }
}
