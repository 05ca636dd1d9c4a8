//! A health service: all that it has observed, and the samples and labels that follow.
//!
//! A driver holds a round in three steps. It calls [`Service::request_samples`], it tells
//! [`Service::observe`] of each sample and any instant result, and it sends
//! [`Observation::RoundEnd`]. Between rounds it passes on whatever else happens.
//!
//! Under `adaptive`, when a result takes effect depends on when it comes:
//!
//! - **Between rounds,** the person's belief and label are updated at once. Their contacts' follow
//!   at the next round.
//! - **At the time of a round,** it is buffered. A delayed result comes before the round, so
//!   [`Service::request_samples`] applies it and the list allows for it. An instant one is applied
//!   at the round's end. Either way, the labels are reviewed at the round's end.

use super::beliefs::{BufferedBeliefs, Testing};
use super::labels::{LabelCause, LabelRules};
use super::messages::{Action, Observation, SampleRequest, TestResult};
use super::protocol::{Chooser, Protocol};
use super::ranking::{Priority, most_urgent};
use super::record::Record;
use super::view::{ListPolicy, View};
use crate::Result;
use crate::belief::{Evidence, Reporting};
use crate::model::{AssayId, PersonId, Place};

pub(crate) struct Service<'a> {
    protocol: &'a Protocol,
    rules: LabelRules,
    /// By place.
    records: Vec<Record>,
    /// `None` when nothing needs them.
    beliefs: Option<BufferedBeliefs<'a>>,
    /// When every belief was last brought up to date.
    all_advanced_to: f64,
    /// Whether a result has come since then, which may not yet have reached the person's contacts.
    has_newer_results: bool,
    /// Under `adaptive`, the places whose positive result came at the time of this round.
    awaiting_review: Vec<Place>,
    /// The answer to the observation in hand.
    actions: Vec<Action>,
}

impl<'a> Service<'a> {
    /// Nothing has been observed by `time`, and everyone is labelled healthy.
    pub fn new(protocol: &'a Protocol, time: f64) -> Self {
        let places = 0..protocol.model.people.len();
        Self {
            protocol,
            rules: protocol.label_rules(),
            records: places.map(|place| Record::new(PersonId::first_in(place))).collect(),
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

    /// `None` if no beliefs are kept. Call [`Self::advance_all_to`] first.
    pub fn chance_infected(&self, place: Place) -> Option<f64> {
        Some(self.beliefs.as_ref()?.flushed().chance_infected(place))
    }

    /// Brings every belief up to `now`.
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
            Observation::Transfer { person, group } => self.on_transfer(person.place(), group),
            Observation::Report { person } => self.on_report(now, person.place()),
            Observation::Sample { person, is_result_delayed } => {
                self.on_sample(now, person.place(), is_result_delayed);
            }
            Observation::Result(result) => self.on_result(now, &result),
            Observation::Wake { person } => self.on_wake(now, person.place()),
            Observation::RoundEnd => self.on_round_end(now),
        }
        std::mem::take(&mut self.actions)
    }

    #[inline]
    fn on_sample(&mut self, now: f64, place: Place, is_result_delayed: bool) {
        self.records[place].last_sample = now;
        self.records[place].pending += 1;
        if is_result_delayed && let Some(beliefs) = &mut self.beliefs {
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
        if self.rules.is_held(record.labelled) {
            return;
        }

        if !self.labels_by_belief() {
            // An overtaken result does not undo a newer one, but any positive starts a set length.
            if is_latest || self.rules.is_timed() {
                self.label_by_rule(place, LabelCause::Result { positive });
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
            if self.rules.is_timed() {
                // Only a new positive result can begin an isolation of set length.
                awaiting_review.sort_unstable();
                awaiting_review.dedup();
                for place in awaiting_review {
                    self.review_label(now, place);
                }
            } else {
                for place in 0..self.records.len() {
                    self.review_label(now, place);
                }
            }
        }

        if let Some(beliefs) = &mut self.beliefs {
            beliefs.flush().advance_contacts(self.protocol.rounds.interval);
        }
    }

    fn on_report(&mut self, now: f64, place: Place) {
        self.advance_belief(now, place);
        if let Some(beliefs) = &mut self.beliefs {
            beliefs.flush().apply_report(place);
        }
        self.records[place].last_report = now;
        self.label_by_rule(place, LabelCause::Report);
    }

    fn on_wake(&mut self, now: f64, place: Place) {
        self.advance_belief(now, place);
        self.label_by_rule(place, LabelCause::TimeServed);
    }

    /// A newcomer starts out labelled healthy, but need not wait for a round to be isolated.
    fn on_newcomer(&mut self, now: f64, person: PersonId) {
        let place = person.place();
        self.reset_belief(now, place, self.protocol.model.people[place].arriving_infected);
        self.records[place] = Record::new(person);
        self.records[place].arrival = now;
        self.set_label(place, self.would_isolate(now, place));
    }

    fn on_admission(&mut self, now: f64, place: Place) {
        self.records[place].is_absent = false;
        self.records[place].arrival = now;
        self.after_move(now, place, self.protocol.model.people[place].infection_rate);
        self.set_label(place, self.would_isolate(now, place));
    }

    fn on_discharge(&mut self, now: f64, place: Place, infection_rate: f64) {
        self.records[place].is_absent = true;
        self.after_move(now, place, infection_rate);
    }

    fn on_transfer(&mut self, place: Place, group: usize) {
        if let Some(beliefs) = &mut self.beliefs {
            beliefs.flush().set_group(place, group);
        }
    }

    /// Tells the beliefs that a person has come or gone, and their new rate of infection.
    fn after_move(&mut self, now: f64, place: Place, outside_rate: f64) {
        self.advance_belief(now, place);
        if let Some(beliefs) = &mut self.beliefs {
            let beliefs = beliefs.flush();
            beliefs.set_outside_rate(place, outside_rate);
            beliefs.set_presence(place, !self.records[place].is_absent);
        }
        self.update_circumstances(place);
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

/// Labels.
impl Service<'_> {
    /// Whether a person would be labelled infected at `now`, if nothing more were learnt. Under
    /// `adaptive` this rests on their belief, so no result may still be buffered.
    pub fn would_isolate(&self, now: f64, place: Place) -> bool {
        let record = &self.records[place];
        let may_change = if self.rules.is_timed() {
            record.has_new_positive && !record.labelled
        } else {
            // A report stands at least until a later round.
            record.last_report != now
        };
        match &self.beliefs {
            Some(beliefs) if self.labels_by_belief() && may_change => {
                let was_just_sampled = now - record.last_sample < self.protocol.rounds.interval;
                let is_under_way = record.pending > 0 || was_just_sampled;
                let testing = if is_under_way { Testing::UnderWay } else { Testing::Idle };
                beliefs.flushed().favour_isolation(place, testing)
            }
            _ => record.labelled,
        }
    }

    /// Whether results change labels through beliefs, and not by the [`LabelRules`].
    #[inline]
    fn labels_by_belief(&self) -> bool {
        matches!(self.protocol.chooser, Chooser::Adaptive)
    }

    fn label_by_rule(&mut self, place: Place, cause: LabelCause) {
        self.set_label(place, self.rules.label_after(cause, self.records[place].labelled));
    }

    /// Gives a person the label that their belief calls for.
    #[inline]
    fn review_label(&mut self, now: f64, place: Place) {
        let labelled = self.would_isolate(now, place);
        self.records[place].has_new_positive = false;
        if labelled != self.records[place].labelled {
            self.set_label(place, labelled);
        }
    }

    /// Every label is set here. A change becomes an [`Action`] for the driver.
    #[inline]
    fn set_label(&mut self, place: Place, labelled: bool) {
        let record = &mut self.records[place];
        if record.labelled != labelled {
            record.labelled = labelled;
            self.actions.push(self.rules.action(record.person, labelled));
        }
        self.update_circumstances(place);
    }

    /// Tells the beliefs whether a person is isolated or away. Such a person has less contact, and
    /// reports no symptoms.
    #[inline]
    fn update_circumstances(&mut self, place: Place) {
        let Some(beliefs) = &mut self.beliefs else { return };
        let Record { labelled, is_absent, .. } = self.records[place];
        let contact_share =
            if is_absent { 0.0 } else { self.protocol.model.isolation.contact_share(labelled) };
        let reporting =
            if labelled || is_absent { Reporting::Impossible } else { Reporting::Possible };
        beliefs.flush().set_circumstances(place, contact_share, reporting);
    }
}

/// Samples.
impl Service<'_> {
    /// Begins a round. The samples are in the population's order. Only a custom policy can fail.
    pub fn request_samples(&mut self, round: i64) -> Result<Vec<SampleRequest>> {
        let now = self.protocol.rounds.time(round);
        let capacity = self.protocol.capacity(round);
        let places = match &self.protocol.chooser {
            Chooser::Adaptive | Chooser::Rota => {
                most_urgent(self.advance_and_prioritise(now), capacity)
            }
            Chooser::RulesAlone => Vec::new(),
            Chooser::Custom(policy) => self.ask_custom_policy(&**policy, now, capacity)?,
        };
        let request = |place: Place| SampleRequest {
            person: self.records[place].person,
            assay: AssayId::DEFAULT,
        };
        Ok(places.into_iter().map(request).collect())
    }

    /// Everyone who can be tested, with the most urgent first.
    pub fn rank_for_testing(&mut self, now: f64) -> Vec<Place> {
        let mut priorities = self.advance_and_prioritise(now);
        priorities.sort_unstable();
        priorities.into_iter().map(Priority::place).collect()
    }

    /// Applies any buffered results, and brings every belief up to `now`. Returns a priority for
    /// everyone who can be tested, in the population's order.
    fn advance_and_prioritise(&mut self, now: f64) -> Vec<Priority> {
        let test_values = match (&self.protocol.chooser, &mut self.beliefs) {
            (Chooser::Adaptive, Some(beliefs)) => {
                self.all_advanced_to = now;
                self.has_newer_results = false;
                Some(beliefs.flush().advance_and_value_tests(now))
            }
            _ => {
                self.advance_all_to(now);
                None
            }
        };

        let mut priorities = Vec::with_capacity(self.records.len());
        for (place, record) in self.records.iter().enumerate() {
            if record.is_testable(self.rules) {
                priorities.push(match test_values {
                    Some(values) => Priority::by_value(values[place], place),
                    None => Priority::by_turn(record, place),
                });
            }
        }

        // A test is wasted on someone who is about to begin an isolation of set length.
        if self.rules.is_timed() {
            for &place in &self.awaiting_review {
                if let Ok(index) = priorities.binary_search_by_key(&place, |each| each.place())
                    && self.would_isolate(now, place)
                {
                    priorities[index].demote();
                }
            }
        }
        priorities
    }

    fn ask_custom_policy(
        &mut self,
        policy: &dyn ListPolicy,
        now: f64,
        capacity: usize,
    ) -> Result<Vec<Place>> {
        self.advance_all_to(now);
        match &self.beliefs {
            Some(beliefs) if capacity > 0 => {
                let view = View {
                    model: &self.protocol.model,
                    rules: self.rules,
                    records: &self.records,
                    beliefs: beliefs.flushed(),
                    time: now,
                    capacity,
                };
                view.checked_list(policy)
            }
            _ => Ok(Vec::new()),
        }
    }
}
