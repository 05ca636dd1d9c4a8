//! The samples that have fallen due, and are waiting for a place in a round.

use crate::model::{Place, RuleId};
use crate::programme::messages::Due;
use std::collections::BTreeMap;

/// Those of one rule. A person has at most one.
#[derive(Default)]
pub(super) struct WaitingSamples {
    by_place: BTreeMap<Place, Waiting>,
}

struct Waiting {
    since: f64,
    /// The first round that could have taken it, once that has begun.
    first_round: Option<i64>,
}

impl WaitingSamples {
    /// A sample that is waiting already keeps its earlier time.
    pub fn add(&mut self, place: Place, time: f64) {
        self.by_place.entry(place).or_insert(Waiting { since: time, first_round: None });
    }

    pub fn places(&self) -> impl Iterator<Item = Place> {
        self.by_place.keys().copied()
    }

    pub fn contains(&self, place: Place) -> bool {
        self.by_place.contains_key(&place)
    }

    /// Returns whether there was one.
    pub fn remove(&mut self, place: Place) -> bool {
        self.by_place.remove(&place).is_some()
    }

    pub fn retain(&mut self, mut is_wanted: impl FnMut(Place) -> bool) {
        self.by_place.retain(|&place, _| is_wanted(place));
    }

    /// Notes that a round could take any of them.
    pub fn offer(&mut self, round: i64) {
        for waiting in self.by_place.values_mut() {
            waiting.first_round.get_or_insert(round);
        }
    }

    /// By the time due, and then in the population's order, as they stand in this `round`.
    pub fn in_order(&self, rule: RuleId, round: i64) -> Vec<(Place, Due)> {
        let due = |waiting: &Waiting| Due {
            rule,
            time: waiting.since,
            first_round: waiting.first_round.unwrap_or(round),
        };
        let mut samples: Vec<_> =
            self.by_place.iter().map(|(&place, waiting)| (place, due(waiting))).collect();
        samples.sort_by(|(_, a), (_, b)| a.time.total_cmp(&b.time));
        samples
    }
}
