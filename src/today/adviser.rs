//! What every part of the advice rests on.

use super::excuses::{Excuse, recent_refusal};
use super::history::Snapshot;
use super::participants::Participants;
use super::symptoms::{self, Moment, OpenSymptoms, open_symptoms};
use crate::model::Place;
use crate::programme::{Chooser, Protocol, Service, Standing};
use crate::scenario::Point;
use std::collections::BTreeSet;

pub(super) struct Adviser<'a> {
    pub point: &'a Point,
    pub snapshot: &'a Snapshot<'a>,
    pub participants: &'a Participants<'a>,
    pub protocol: &'a Protocol,
    /// The ids of those who are to be left off the list of samples.
    pub skipped: &'a BTreeSet<&'a str>,
}

impl Adviser<'_> {
    pub fn excuse(&self, place: Place) -> Option<Excuse> {
        if self.skipped.contains(&*self.point.roster.id(self.participants.people[place])) {
            return Some(Excuse::Skipped);
        }
        let has_policy = !matches!(self.protocol.chooser, Chooser::RulesAlone);
        recent_refusal(self.snapshot, &self.participants.histories[place]).filter(|_| has_policy)
    }

    /// Under rules there are none, since symptoms are a report like any other.
    pub fn symptoms(&self, place: Place, moment: Moment) -> Option<OpenSymptoms> {
        if self.protocol.follows_rules {
            return None;
        }
        let duration =
            symptoms::duration(&self.protocol.model, place, self.snapshot.rounds.interval);
        open_symptoms(&self.participants.histories[place], self.snapshot.clock(), duration, moment)
    }

    /// A history holds only what the list may use, so this needs no cutoff.
    pub fn symptoms_today(&self, place: Place) -> Option<OpenSymptoms> {
        self.symptoms(place, Moment { now: self.snapshot.time, cutoff: f64::INFINITY })
    }
}

/// As [`Service::standing`], with the label that a round at `now` would give.
pub(super) fn standing(service: &Service, now: f64, place: Place) -> Standing {
    match service.standing(place) {
        quarantined @ Standing::Quarantined { .. } => quarantined,
        _ if service.would_isolate(now, place) => Standing::Isolated,
        _ => Standing::Free,
    }
}
