//! What earlier lists asked of each person. Today's changes are told against them, unless the
//! records say who really is isolated.

use super::adviser::{Adviser, standing};
use super::reasons::Restriction;
use super::symptoms::Moment;
use crate::model::Place;
use crate::programme::{Service, Standing};
use std::ops::Range;

pub(super) struct EarlierLists<'a> {
    adviser: &'a Adviser<'a>,
    /// The round of the last list that was made before the newest results, if there was one.
    previous_round: Option<i64>,
    /// By place, what that list asked.
    previous: Vec<Restriction>,
    /// By place, the most that any list since has asked. Rules begin and end quarantines with no
    /// new result, so under them each counts.
    strictest: Vec<Restriction>,
    is_isolation_recorded: bool,
}

impl<'a> EarlierLists<'a> {
    pub fn new(adviser: &'a Adviser, replayed: &Range<i64>) -> Self {
        let nothing = vec![Restriction::None; adviser.participants.present];
        let previous_round = adviser.previous_list(replayed);
        let is_isolation_recorded = adviser.snapshot.first_isolation_row().is_some();
        Self {
            adviser,
            previous_round,
            previous: nothing.clone(),
            strictest: nothing,
            is_isolation_recorded,
        }
    }

    /// Looks at the service before a round's samples.
    pub fn add(&mut self, round: i64, service: &Service) {
        let Some(previous_round) = self.previous_round else { return };
        let Adviser { protocol, snapshot, .. } = self.adviser;
        let is_later_list = protocol.follows_rules
            && (previous_round..snapshot.round()).contains(&round)
            && protocol.capacity(round) > 0;
        if round != previous_round && !is_later_list {
            return;
        }

        let time = snapshot.rounds.time(round);
        for (place, strictest) in self.strictest.iter_mut().enumerate() {
            *strictest = self.adviser.restriction_at(time, place, service).max(*strictest);
        }
        if round == previous_round {
            self.previous.clone_from(&self.strictest);
        }
    }

    /// What to set beside `today`, so that neither a start nor an end goes untold.
    pub fn before(&self, today: Restriction, place: Place) -> Restriction {
        let asked = self.asked_before(today, place);
        if !self.is_isolation_recorded {
            return asked;
        }
        // The records have no word for quarantine, so it may or may not be in them.
        match (self.adviser.participants.histories[place].is_isolated(), today, asked) {
            (true, Restriction::Quarantine, _) | (false, _, Restriction::Quarantine) => {
                Restriction::Quarantine
            }
            (true, _, _) => Restriction::Isolation,
            (false, _, _) => Restriction::None,
        }
    }

    fn asked_before(&self, today: Restriction, place: Place) -> Restriction {
        if today == Restriction::None {
            return self.strictest[place];
        }
        // What was asked in an earlier stay must be started again.
        let previous_time =
            self.previous_round.map(|round| self.adviser.snapshot.rounds.time(round));
        let has_come_since =
            self.adviser.participants.histories[place].last_arrival() > previous_time;
        if has_come_since { Restriction::None } else { self.previous[place] }
    }
}

impl Adviser<'_> {
    /// The first round had no records to make a list from.
    fn previous_list(&self, replayed: &Range<i64>) -> Option<i64> {
        let histories = self.participants.present_histories().iter();
        let newest_result = histories.filter_map(|history| history.newest_result).reduce(f64::max);
        let after_newest = newest_result.map(|time| self.snapshot.rounds.last_until(time) + 1);
        let end = if self.protocol.follows_rules {
            after_newest.unwrap_or(replayed.end).min(self.snapshot.round())
        } else {
            after_newest?.min(replayed.end)
        };
        (replayed.start + 1..end).rfind(|&round| self.protocol.capacity(round) > 0)
    }

    /// What the list of an earlier time asked of a person, which is nothing if it did not have them
    /// there. That list was made from the rows before its time.
    fn restriction_at(&self, time: f64, place: Place, service: &Service) -> Restriction {
        let record = service.record(place);
        let was_known = self.participants.histories[place].first_seen < time
            || !self.point.are_people_from_records;
        if !was_known || record.is_absent || record.arrival == time {
            return Restriction::None;
        }
        let had_symptoms = self.symptoms(place, Moment { now: time, cutoff: time }).is_some();
        match standing(service, time, place) {
            _ if had_symptoms => Restriction::Isolation,
            Standing::Isolated if record.last_report != time => Restriction::Isolation,
            Standing::Quarantined { .. } => Restriction::Quarantine,
            Standing::Isolated | Standing::Free => Restriction::None,
        }
    }
}
