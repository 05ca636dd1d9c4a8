//! Whose beliefs a round brings up to date, and of which group's level each of them tells.
//!
//! Results are late, so someone who leaves a group still tells of it for a while. After that, the
//! belief about someone who is away waits until it is next needed. So a round costs the same
//! however many people have passed through.

use super::routes::Routes;
use crate::model::{Place, PlaceSet, Whereabouts};
use std::collections::BTreeMap;

pub(super) struct Following<'a> {
    pub places: PlaceSet,
    /// By place, for everyone.
    pub whereabouts: Vec<Whereabouts>,
    /// By place, the group whose level their beliefs are conditional on.
    tells_of: Vec<u32>,
    /// For each of those who have lately left that group, the time since.
    leavers: BTreeMap<Place, f64>,
    /// How long they are still linked to it.
    afterglow: f64,
    routes: Option<&'a Routes>,
}

impl<'a> Following<'a> {
    pub fn new(start: &[Whereabouts], routes: Option<&'a Routes>, afterglow: f64) -> Self {
        let is_followed = |&place: &Place| start[place].is_present || has_links(routes, place);
        Self {
            places: (0..start.len()).filter(is_followed).collect(),
            whereabouts: start.to_vec(),
            tells_of: start.iter().map(|own| own.group).collect(),
            leavers: BTreeMap::new(),
            afterglow,
            routes,
        }
    }

    /// The group whose level a person tells of: their own, or one that they have lately left.
    #[inline(always)]
    pub fn tells_of(&self, place: Place) -> usize {
        self.tells_of[place] as usize
    }

    /// Returns whether they should tell of their new group at once, having left no other lately.
    pub fn set_whereabouts(&mut self, place: Place, new: Whereabouts) -> bool {
        let old = std::mem::replace(&mut self.whereabouts[place], new);
        if new.is_present {
            self.places.insert(place);
        }
        if new.is_present && new.group == self.tells_of[place] {
            self.leavers.remove(&place);
        } else if old.is_present {
            self.leavers.entry(place).or_insert(0.0);
        }
        new.group != self.tells_of[place] && !self.leavers.contains_key(&place)
    }

    /// Lets `time` pass, and returns those who are no longer linked to the group that they left.
    pub fn advance(&mut self, time: f64) -> Vec<Place> {
        let has_expired = |_: &Place, time_away: &mut f64| {
            *time_away += time;
            *time_away >= self.afterglow
        };
        self.leavers.extract_if(.., has_expired).map(|(place, _)| place).collect()
    }

    /// From now on a person tells of the group that they are in, or if they are away, of nothing.
    pub fn detach(&mut self, place: Place) {
        let Whereabouts { group, is_present } = self.whereabouts[place];
        self.tells_of[place] = group;
        if !is_present && !has_links(self.routes, place) {
            self.places.remove(place);
        }
    }
}

/// A contact's link is kept for good, and reads the beliefs at both its ends in every round.
fn has_links(routes: Option<&Routes>, place: Place) -> bool {
    routes.is_some_and(|routes| !routes.links.of(place).is_empty())
}
