//! Whose beliefs a round brings up to date: those who are there, and those who have lately left.
//!
//! Anyone else's belief waits until it is next needed. So a round costs the same however many
//! people have passed through.

use super::routes::Routes;
use crate::model::{Place, PlaceSet, Whereabouts};
use std::collections::BTreeMap;

pub(super) struct Following<'a> {
    pub places: PlaceSet,
    /// By place, for everyone.
    pub whereabouts: Vec<Whereabouts>,
    /// How long each of those who have lately left has been away.
    leavers: BTreeMap<Place, f64>,
    /// How long they are followed.
    afterglow: f64,
    routes: Option<&'a Routes>,
}

impl<'a> Following<'a> {
    pub fn new(start: &[Whereabouts], routes: Option<&'a Routes>, afterglow: f64) -> Self {
        let is_followed = |&place: &Place| start[place].is_present || has_links(routes, place);
        Self {
            places: (0..start.len()).filter(is_followed).collect(),
            whereabouts: start.to_vec(),
            leavers: BTreeMap::new(),
            afterglow,
            routes,
        }
    }

    #[inline(always)]
    pub fn group(&self, place: Place) -> usize {
        self.whereabouts[place].group as usize
    }

    pub fn set_whereabouts(&mut self, place: Place, new: Whereabouts) {
        let old = std::mem::replace(&mut self.whereabouts[place], new);
        if new.is_present {
            self.leavers.remove(&place);
            self.places.insert(place);
        } else if old.is_present && !has_links(self.routes, place) {
            self.leavers.insert(place, 0.0);
        }
    }

    /// Lets `time` pass, and returns those who are no longer followed.
    pub fn advance(&mut self, time: f64) -> Vec<Place> {
        let mut dropped = Vec::new();
        self.leavers.retain(|&place, time_away| {
            *time_away += time;
            let is_kept = *time_away < self.afterglow;
            if !is_kept {
                self.places.remove(place);
                dropped.push(place);
            }
            is_kept
        });
        dropped
    }
}

/// A contact's link is kept for good, and reads the beliefs at both its ends in every round.
fn has_links(routes: Option<&Routes>, place: Place) -> bool {
    routes.is_some_and(|routes| !routes.links.of(place).is_empty())
}
