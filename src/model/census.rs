//! Who is in which group at each time, as a file of stays tells it.
//!
//! With stays, a place is one person for good, whether they are there or away.

use super::Place;

/// A span of time in which a person is present, and in one group. Either end may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stay {
    pub place: Place,
    pub group: usize,
    pub from: f64,
    pub to: f64,
}

impl Stay {
    pub fn permanent(place: Place, group: usize) -> Self {
        Self { place, group, from: f64::NEG_INFINITY, to: f64::INFINITY }
    }

    pub fn is_permanent(&self) -> bool {
        self.is_from_start() && self.to == f64::INFINITY
    }

    /// Whether it is under way before anything happens.
    pub fn is_from_start(&self) -> bool {
        self.from == f64::NEG_INFINITY
    }

    /// Whether the person goes straight on from this stay to the `next`.
    pub fn leads_to(&self, next: &Self) -> bool {
        self.place == next.place && self.to == next.from
    }

    /// Each person's stays, from stays that are sorted by place.
    pub fn by_person(stays: &[Self]) -> impl Iterator<Item = &[Self]> {
        stays.chunk_by(|a, b| a.place == b.place)
    }

    /// Whether the stay with this index ends, and not by a transfer.
    pub fn ends_in_departure(stays: &[Self], index: usize) -> bool {
        let stay = &stays[index];
        stay.to.is_finite() && !stays.get(index + 1).is_some_and(|next| stay.leads_to(next))
    }
}

/// The stays of a window, which runs from time 0 to `length`.
#[derive(Debug)]
pub(crate) struct Census {
    /// By place, and then in order of time. Every place has one. One person's do not overlap, and
    /// where two touch they are in different groups. An end outside the window is infinite.
    pub stays: Vec<Stay>,
    pub length: f64,
}

impl Census {
    /// The part of a stay that is in the window.
    pub fn time_present(&self, stay: &Stay) -> f64 {
        stay.to.min(self.length) - stay.from.max(0.0)
    }

    /// How busy each of so many `groups` is, on average over the window.
    pub fn traffic(&self, groups: usize) -> Vec<Traffic> {
        let mut by_group = vec![Traffic::default(); groups];
        let per_time = self.length.recip();
        for (index, stay) in self.stays.iter().enumerate() {
            let traffic = &mut by_group[stay.group];
            traffic.occupancy += self.time_present(stay) * per_time;

            let is_transfer_in = index > 0 && self.stays[index - 1].leads_to(stay);
            if is_transfer_in {
                traffic.transfers_in += per_time;
            } else if !stay.is_from_start() {
                traffic.arrivals += per_time;
            }
            if Stay::ends_in_departure(&self.stays, index) {
                traffic.departures += per_time;
            }
        }
        by_group
    }
}

/// The usual comings and goings of one group.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Traffic {
    /// The mean number of people in it.
    pub occupancy: f64,
    /// Per unit time, from outside. So are the other two.
    pub arrivals: f64,
    pub transfers_in: f64,
    pub departures: f64,
}
