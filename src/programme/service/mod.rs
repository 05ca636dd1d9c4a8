//! A health service: all that it has observed, and the samples and labels that follow.
//!
//! A driver holds a round in three steps. It calls [`Service::request_samples`], it tells
//! [`Service::observe`] of each sample and any instant result, and it sends
//! [`Observation::RoundEnd`]. Between rounds it passes on whatever else happens.
//!
//! If the labels follow the chance of infection, when a result takes effect depends on when it
//! comes:
//!
//! - **Between rounds,** the person's belief and label are updated at once. Their contacts' follow
//!   at the next round.
//! - **At the time of a round,** it is buffered. A delayed result comes before the round, so
//!   [`Service::request_samples`] applies it and the list allows for it. An instant one is applied
//!   at the round's end. Either way, the labels are reviewed at the round's end.

mod labels;
mod lists;

use super::alerts::{Alert, Watch};
use super::beliefs::BufferedBeliefs;
use super::labels::{LabelCause, LabelRules};
use super::messages::{Action, Observation, TestResult};
use super::protocol::Protocol;
use super::record::Record;
use super::rules::{ReleaseProgress, Rulebook, Standing};
use crate::belief::Evidence;
use crate::model::{PersonId, Place, PlaceSet, Whereabouts};

pub(crate) struct Service<'a> {
    protocol: &'a Protocol,
    label_rules: LabelRules,
    /// `None` unless written rules decide the labels.
    rulebook: Option<Rulebook<'a>>,
    /// By place.
    records: Vec<Record>,
    present: PlaceSet,
    /// `None` when nothing needs them.
    beliefs: Option<BufferedBeliefs<'a>>,
    /// When every belief was last brought up to date.
    all_advanced_to: f64,
    /// Whether a result has come since then, which may not yet have reached the person's contacts.
    has_newer_results: bool,
    /// With labels by chance, the places whose positive result came at the time of this round.
    awaiting_review: Vec<Place>,
    /// It raises alerts only in a replay that learns.
    watch: Watch,
    /// The answer to the observation in hand.
    actions: Vec<Action>,
}

impl<'a> Service<'a> {
    /// Nothing has been observed by `time`, and everyone is labelled healthy.
    pub fn new(protocol: &'a Protocol, time: f64) -> Self {
        let Protocol { rules, model, rounds, follows_rules, start, .. } = protocol;
        let record = |(place, &whereabouts)| Record::new(PersonId::first_in(place), whereabouts);
        Self {
            protocol,
            label_rules: protocol.label_rules(),
            rulebook: follows_rules.then(|| Rulebook::new(rules, model, rounds, start, time)),
            records: start.iter().enumerate().map(record).collect(),
            present: PlaceSet::of_present(start),
            watch: Watch::default(),
            beliefs: protocol.prior_beliefs(time),
            all_advanced_to: f64::NAN,
            has_newer_results: false,
            awaiting_review: Vec::new(),
            actions: Vec::new(),
        }
    }

    #[inline]
    pub fn record(&self, place: Place) -> &Record {
        &self.records[place]
    }

    pub fn standing(&self, place: Place) -> Standing {
        match &self.rulebook {
            Some(rulebook) => rulebook.standing(place),
            None if self.records[place].labelled => Standing::Isolated,
            None => Standing::Free,
        }
    }

    /// For each place, its progress under every rule whose results may yet release it.
    pub fn releases_under_way(&self) -> Vec<Vec<ReleaseProgress>> {
        match &self.rulebook {
            Some(rulebook) => rulebook.releases_under_way(),
            None => vec![Vec::new(); self.records.len()],
        }
    }

    /// Whether a report of symptoms from this person would change anything.
    pub fn heeds_report(&self, place: Place) -> bool {
        match &self.rulebook {
            Some(rulebook) => rulebook.heeds_report(place),
            None => !self.records[place].labelled,
        }
    }

    /// `None` if no beliefs are kept. Call [`Self::advance_all_to`] first. The belief about someone
    /// who is away may still be out of date.
    pub fn chance_infected(&self, place: Place) -> Option<f64> {
        Some(self.beliefs.as_ref()?.flushed().chance_infected(place))
    }

    /// Every alert up to the last call of [`Self::advance_all_to`], oldest first. There are none
    /// unless this is a replay that learns.
    pub fn alerts(&self) -> Vec<Alert> {
        let Protocol { watched_stays, rounds, model, .. } = self.protocol;
        let Some((stays, beliefs)) = watched_stays.as_ref().zip(self.beliefs.as_ref()) else {
            return Vec::new();
        };
        let beliefs = beliefs.flushed();
        let mut watch = self.watch.clone();
        watch.review(self.all_advanced_to, beliefs.levels(), rounds);
        watch.counted(beliefs.forecasts(), stays, model)
    }

    /// Brings the belief about everyone who is there up to `now`.
    pub fn advance_all_to(&mut self, now: f64) {
        self.all_advanced_to = now;
        self.has_newer_results = false;
        if let Some(beliefs) = &mut self.beliefs {
            beliefs.flush().advance_all_to(now);
        }
    }
}

/// Observations.
impl Service<'_> {
    /// Takes in something that happens at `now`, and returns what must be done about it.
    #[inline(always)]
    #[must_use]
    pub fn observe(&mut self, now: f64, observation: Observation) -> Vec<Action> {
        match observation {
            Observation::Newcomer { person } => self.on_newcomer(now, person),
            Observation::FirstSeen { person, chance_infected } => {
                self.reset_belief(now, person.place(), chance_infected);
            }
            Observation::Admission { person } => self.on_admission(now, person.place()),
            Observation::Discharge { person, infection_rate } => {
                self.on_discharge(now, person.place(), infection_rate);
            }
            Observation::FirstGroup { person, group } | Observation::Transfer { person, group } => {
                self.on_transfer(now, person.place(), group);
            }
            Observation::Isolation { person, is_isolated } => {
                self.advance_belief(now, person.place());
                self.records[person.place()].actual_isolation = Some(is_isolated);
                self.update_circumstances(person.place());
            }
            Observation::Report { person } => self.on_report(now, person.place()),
            Observation::Sample { person, is_result_delayed, .. } => {
                self.on_sample(now, person.place(), is_result_delayed);
            }
            Observation::Refusal { person, .. } => self.records[person.place()].last_turn = now,
            // Only the rules have a use for it.
            Observation::SpareSample { .. } => {}
            Observation::Result(result) => self.on_result(now, &result),
            Observation::Wake { person } => self.on_wake(now, person.place()),
            Observation::RoundEnd => self.on_round_end(now),
        }
        if self.rulebook.is_some() {
            self.follow_rules(now, observation);
        }
        std::mem::take(&mut self.actions)
    }

    #[inline]
    fn on_sample(&mut self, now: f64, place: Place, is_result_delayed: bool) {
        self.records[place].last_sample = now;
        self.records[place].last_turn = now;
        self.records[place].pending += 1;
        // Rules may take two samples at once, and the filter must count both or neither.
        let is_counted = is_result_delayed || self.rulebook.is_some();
        if is_counted && let Some(beliefs) = &mut self.beliefs {
            // The result will tell of this moment, so the filter keeps the belief about it.
            let beliefs = beliefs.flush();
            if now != self.all_advanced_to {
                beliefs.advance_to(place, now);
            }
            beliefs.add_pending_sample(place);
        }
    }

    fn on_result(&mut self, now: f64, result: &TestResult) {
        let TestResult { person, assay, sampled, positive } = *result;
        let place = person.place();
        let record = &mut self.records[place];
        if record.person != person {
            // They have left, and their result says nothing of whoever has the place now.
            return;
        }

        let is_latest = record.add_result(result);
        if let Some(beliefs) = &mut self.beliefs {
            beliefs.buffer(Evidence { place, assay, sampled, positive });
            self.has_newer_results = true;
        }
        if record.is_held {
            return;
        }

        if !self.labels_by_belief() {
            // An overtaken result does not undo a newer one, but any positive starts a set length.
            if is_latest || self.label_rules.is_timed() {
                self.label_by_cause(place, LabelCause::Result { positive });
            }
            return;
        }
        self.records[place].has_new_positive |= positive;
        if !self.protocol.rounds.includes(now) {
            self.advance_belief(now, place);
            self.review_label(now, place);
        } else if positive {
            self.awaiting_review.push(place);
        }
    }

    /// Reviews the labels, and then lets the beliefs allow for spread until the next round.
    fn on_round_end(&mut self, now: f64) {
        // Instant results must reach their own people, and their contacts, before any label.
        if self.has_newer_results {
            self.advance_all_to(now);
        }

        let mut awaiting_review = std::mem::take(&mut self.awaiting_review);
        if self.labels_by_belief() {
            if self.label_rules.is_timed() {
                // Only a new positive result can begin an isolation of set length.
                awaiting_review.sort_unstable();
                awaiting_review.dedup();
                for place in awaiting_review {
                    self.review_label(now, place);
                }
            } else {
                for index in 0..self.present.as_slice().len() {
                    self.review_label(now, self.present.as_slice()[index] as Place);
                }
            }
        }

        if let Some(beliefs) = &mut self.beliefs {
            let beliefs = beliefs.flush();
            if self.protocol.watched_stays.is_some() {
                self.watch.review(now, beliefs.levels(), &self.protocol.rounds);
            }
            beliefs.advance_round(self.protocol.rounds.interval);
        }
    }

    fn on_report(&mut self, now: f64, place: Place) {
        self.advance_belief(now, place);
        // The beliefs expect no report from someone whom the rules have isolated.
        let is_evidence = self.rulebook.is_none() || !self.records[place].is_held;
        if is_evidence && let Some(beliefs) = &mut self.beliefs {
            beliefs.flush().apply_report(place);
        }
        self.records[place].last_report = now;
        self.label_by_cause(place, LabelCause::Report);
    }

    fn on_wake(&mut self, now: f64, place: Place) {
        self.advance_belief(now, place);
        self.label_by_cause(place, LabelCause::TimeServed);
    }

    /// A newcomer starts out labelled healthy, but need not wait for a round to be isolated.
    fn on_newcomer(&mut self, now: f64, person: PersonId) {
        let place = person.place();
        self.reset_belief(now, place, self.protocol.model.people[place].arriving_infected);
        let whereabouts = Whereabouts { group: self.records[place].group, is_present: true };
        self.records[place] = Record::new(person, whereabouts);
        self.records[place].arrival = now;
        self.set_label(place, self.would_isolate(now, place));
    }

    fn on_admission(&mut self, now: f64, place: Place) {
        self.records[place].is_absent = false;
        self.records[place].arrival = now;
        self.present.insert(place);
        self.advance_belief(now, place);
        if let Some(beliefs) = &mut self.beliefs {
            beliefs.flush().arrive(place);
        }
        self.set_label(place, self.would_isolate(now, place));
    }

    fn on_discharge(&mut self, now: f64, place: Place, infection_rate: f64) {
        self.records[place].is_absent = true;
        self.present.remove(place);
        self.advance_belief(now, place);
        if let Some(beliefs) = &mut self.beliefs {
            beliefs.flush().leave(place, infection_rate);
        }
        self.update_circumstances(place);
    }

    fn on_transfer(&mut self, now: f64, place: Place, group: usize) {
        if self.records[place].group as usize == group {
            return;
        }
        self.records[place].group = group as u32;
        self.advance_belief(now, place);
        if let Some(beliefs) = &mut self.beliefs {
            beliefs.flush().change_group(place, group);
        }
    }

    fn advance_belief(&mut self, now: f64, place: Place) {
        if let Some(beliefs) = &mut self.beliefs {
            beliefs.flush().advance_to(place, now);
        }
    }

    fn reset_belief(&mut self, now: f64, place: Place, chance_infected: f64) {
        if let Some(beliefs) = &mut self.beliefs {
            beliefs.flush().reset(place, now, chance_infected);
        }
    }
}
