//! The groups that people pass through, where a scenario has stays.

use super::{Person, Traffic};
use crate::limits;

/// One group, as it usually is. A policy is told this, and not who will come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ward {
    /// Of whoever is in it. They have no turnover, since the stays say who leaves.
    pub rates: Person,
    pub traffic: Traffic,
}

impl Ward {
    /// At least one, so that a ward that is seldom used has its rates too.
    pub fn beds(&self) -> usize {
        (self.traffic.occupancy.round() as usize).max(1)
    }

    /// One of its beds, whose occupant leaves at the ward's usual rate.
    pub fn bed(&self) -> Person {
        let Traffic { occupancy, departures, .. } = self.traffic;
        let turnover_rate = if occupancy > 0.0 { departures / occupancy } else { 0.0 };
        Person { turnover_rate: turnover_rate.min(*limits::RATES.end()), ..self.rates }
    }
}
