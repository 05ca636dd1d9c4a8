//! How a service makes a round's list: the rules' samples first, and then its policy's choice.

use super::Service;
use crate::Result;
use crate::model::{AssayId, Place};
use crate::programme::beliefs::BufferedBeliefs;
use crate::programme::list::{Draft, RoundList};
use crate::programme::protocol::{Chooser, Protocol};
use crate::programme::ranking::{Priority, most_urgent};
use crate::programme::record::{Listing, Record};
use crate::programme::view::{ListPolicy, View};

impl Service<'_> {
    /// Lets the rules' samples fall due, and drops those that this round must not take. It comes
    /// after all else that happens at `now`, and before the samples.
    pub fn begin_round(&mut self, now: f64, round: i64) {
        if let Some(rulebook) = &mut self.rulebook {
            rulebook.begin_round(now, round);
        }
    }

    /// Whether any rule is waiting at `now` for a sample of this assay from this person.
    pub fn awaits_sample(&mut self, now: f64, place: Place, assay: AssayId) -> bool {
        self.rulebook.as_mut().is_some_and(|rulebook| rulebook.awaits_sample(now, place, assay))
    }

    /// Keeps someone off every list from now on.
    pub fn leave_off_list(&mut self, place: Place) {
        self.records[place].listing = Listing::Closed;
    }

    /// From now on, only a rule may list this person.
    pub fn spare_from_policy(&mut self, place: Place) {
        let listing = &mut self.records[place].listing;
        if *listing == Listing::Open {
            *listing = Listing::RulesOnly;
        }
    }

    /// Begins a round at `now`, and makes its list. Only a custom policy can fail.
    pub fn request_samples(&mut self, now: f64, round: i64) -> Result<RoundList> {
        self.begin_round(now, round);
        let protocol = self.protocol;
        let due = self.rulebook.as_ref().map(|rulebook| rulebook.waiting_samples(round));
        let mut due = due.unwrap_or_default();
        due.retain(|request| self.records[request.person.place()].listing != Listing::Closed);
        let draft = Draft::new(&protocol.model.assays, protocol.capacity(round), due);

        let mut chosen = match &protocol.chooser {
            Chooser::Adaptive | Chooser::Rota => self.choose_by_priority(now, &draft),
            Chooser::Custom(policy) => self.ask_custom_policy(&**policy, now, &draft)?,
            Chooser::RulesAlone => {
                self.advance_all_to(now);
                Vec::new()
            }
        };
        if !self.order_matters() {
            // In this order, people's memory is read faster.
            chosen.sort_unstable();
        }
        Ok(draft.finish(chosen.into_iter().map(|place| self.records[place].person)))
    }

    /// Whether the policy's part of a list keeps its order of urgency, as the rules' part does.
    fn order_matters(&self) -> bool {
        self.rulebook.is_some() || self.protocol.model.default_assay().pooling.is_some()
    }

    fn choose_by_priority(&mut self, now: f64, draft: &Draft) -> Vec<Place> {
        let mut priorities = self.advance_and_prioritise(now);
        let listed = draft.listed();
        if !listed.is_empty() {
            priorities.retain(|priority| listed.binary_search(&priority.place()).is_err());
        }
        let mut chosen = most_urgent(priorities, draft.room());
        if self.order_matters() {
            chosen.sort_unstable();
        }
        chosen.into_iter().map(Priority::place).collect()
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
        let mut priorities = match (&self.protocol.chooser, &mut self.beliefs) {
            (Chooser::Adaptive, Some(beliefs)) => {
                self.all_advanced_to = now;
                self.has_newer_results = false;
                beliefs.flush().advance_and_value_tests(now);
                self.priorities_by_value(now)
            }
            _ => {
                self.advance_all_to(now);
                self.priorities(now, Priority::by_turn)
            }
        };

        // A test is wasted on someone who is about to begin an isolation of set length.
        if self.label_rules.is_timed() {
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

    fn priorities_by_value(&self, now: f64) -> Vec<Priority> {
        let Some(beliefs) = self.beliefs.as_ref().map(BufferedBeliefs::flushed) else {
            return Vec::new();
        };
        let values = beliefs.test_values();
        let Protocol { model, has_refusals, .. } = self.protocol;
        let follows_each_result =
            !self.labels_by_belief() && self.rulebook.is_none() && !self.label_rules.is_timed();
        self.priorities(now, |record, place| {
            let mut value = values[place];
            if follows_each_result {
                let standing_label = (record.pending == 0).then_some(record.labelled);
                value += beliefs.value_of_relabelling(place, standing_label);
            }
            if *has_refusals {
                value *= model.person_in(place, record.group as usize).uptake;
            }
            Priority::by_value(value, place)
        })
    }

    /// For everyone who can be tested, in the population's order.
    #[inline(always)]
    fn priorities(&self, now: f64, of: impl Fn(&Record, Place) -> Priority) -> Vec<Priority> {
        let too_recent_from = self.protocol.too_recent_from(now);
        let mut priorities = Vec::with_capacity(self.present.iter().len());
        for place in self.present.iter() {
            let record = &self.records[place];
            if record.is_testable(too_recent_from) {
                priorities.push(of(record, place));
            }
        }
        priorities
    }

    fn ask_custom_policy(
        &mut self,
        policy: &dyn ListPolicy,
        now: f64,
        draft: &Draft,
    ) -> Result<Vec<Place>> {
        self.advance_all_to(now);
        match &self.beliefs {
            Some(beliefs) if draft.room() > 0 => {
                let view = View {
                    model: &self.protocol.model,
                    records: &self.records,
                    present: &self.present,
                    listed: &draft.listed(),
                    beliefs: beliefs.flushed(),
                    time: now,
                    too_recent_from: self.protocol.too_recent_from(now),
                    capacity: draft.room(),
                };
                view.checked_list(policy)
            }
            _ => Ok(Vec::new()),
        }
    }
}
