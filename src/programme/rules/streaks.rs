//! Each person's negative results in a row, for a rule with `release_after`.

use crate::model::{Place, RuleId};
use hashbrown::HashMap;

/// How far someone is towards release by one rule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ReleaseProgress {
    pub rule: RuleId,
    /// In a row, so far.
    pub negatives: u32,
    pub needed: u32,
}

/// Those of one rule.
#[derive(Default)]
pub(super) struct Streaks {
    by_place: HashMap<Place, Streak>,
}

#[derive(Default)]
struct Streak {
    negatives: u32,
    /// The times of the rule's own samples whose results have yet to come.
    under_way: Vec<f64>,
    /// The time of the sample whose result was counted last.
    last_counted: Option<f64>,
}

impl Streaks {
    pub fn negatives(&self, place: Place) -> u32 {
        self.by_place.get(&place).map_or(0, |streak| streak.negatives)
    }

    /// Those with a result to come, in no order.
    pub fn awaited_places(&self) -> impl Iterator<Item = Place> {
        let awaited = self.by_place.iter().filter(|(_, streak)| !streak.under_way.is_empty());
        awaited.map(|(&place, _)| place)
    }

    /// Notes one of the rule's own samples.
    pub fn expect(&mut self, place: Place, sampled: f64) {
        self.by_place.entry(place).or_default().under_way.push(sampled);
    }

    /// Takes in a result of the rule's assay. Returns the negatives in a row if it adds to them.
    pub fn count(&mut self, place: Place, sampled: f64, positive: bool) -> Option<u32> {
        let streak = self.by_place.get_mut(&place)?;
        let own = streak.under_way.iter().position(|&time| time == sampled);
        // Records may have several swabs for one sample, and any of them can make it positive.
        if positive && (own.is_some() || streak.last_counted == Some(sampled)) {
            streak.negatives = 0;
        }
        streak.under_way.remove(own?);
        streak.last_counted = Some(sampled);
        streak.negatives += u32::from(!positive);
        (!positive).then_some(streak.negatives)
    }

    /// Begins again, so that no sample taken until now counts.
    pub fn forget(&mut self, place: Place) {
        self.by_place.remove(&place);
    }
}
