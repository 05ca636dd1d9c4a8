//! How a service sets its labels: by results, by beliefs, or as its rules say.

use super::Service;
use crate::belief::Reporting;
use crate::model::{Labelling, Place};
use crate::programme::beliefs::Testing;
use crate::programme::labels::LabelCause;
use crate::programme::messages::{Action, Observation};
use crate::programme::record::Record;

impl Service<'_> {
    /// Whether a person would be labelled infected at `now`, if nothing more were learnt. This
    /// may rest on their belief, so no result may still be buffered.
    pub fn would_isolate(&self, now: f64, place: Place) -> bool {
        let record = &self.records[place];
        let may_change = if self.label_rules.is_timed() {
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

    /// Whether results change labels through beliefs, and not directly.
    #[inline]
    pub(super) fn labels_by_belief(&self) -> bool {
        self.protocol.labelling == Labelling::Chance
    }

    /// Does nothing where the rules decide.
    pub(super) fn label_by_cause(&mut self, place: Place, cause: LabelCause) {
        if self.rulebook.is_none() {
            self.set_label(
                place,
                self.label_rules.label_after(cause, self.records[place].labelled),
            );
        }
    }

    /// Passes an observation on to the rules, and takes over the labels that they give.
    #[inline(never)]
    pub(super) fn follow_rules(&mut self, now: f64, observation: Observation) {
        let Some(rulebook) = &mut self.rulebook else { return };
        for action in rulebook.observe(now, observation) {
            let place = action.person().place();
            self.advance_belief(now, place);
            self.records[place].labelled = action.labels_infected();
            self.records[place].is_held = matches!(action, Action::Isolate { .. });
            self.update_circumstances(place);
            self.actions.push(action);
        }
    }

    /// Gives a person the label that their belief calls for.
    #[inline]
    pub(super) fn review_label(&mut self, now: f64, place: Place) {
        let labelled = self.would_isolate(now, place);
        self.records[place].has_new_positive = false;
        if labelled != self.records[place].labelled {
            self.set_label(place, labelled);
        }
    }

    /// A change becomes an [`Action`] for the driver.
    #[inline]
    pub(super) fn set_label(&mut self, place: Place, labelled: bool) {
        let record = &mut self.records[place];
        if record.labelled != labelled {
            record.labelled = labelled;
            record.is_held = self.label_rules.is_held(labelled);
            self.actions.push(self.label_rules.action(record.person, labelled));
        }
        self.update_circumstances(place);
    }

    /// Tells the beliefs whether a person is isolated or away. Such a person has less contact, and
    /// reports no symptoms unless they are only quarantined.
    #[inline]
    pub(super) fn update_circumstances(&mut self, place: Place) {
        let Some(beliefs) = &mut self.beliefs else { return };
        let Record { labelled, is_held, is_absent, actual_isolation, .. } = self.records[place];
        let is_apart = actual_isolation.unwrap_or(labelled);
        let contact_share =
            if is_absent { 0.0 } else { self.protocol.model.isolation.contact_share(is_apart) };
        let is_isolated = if self.rulebook.is_some() { is_held } else { labelled };
        let reporting =
            if is_isolated || is_absent { Reporting::Impossible } else { Reporting::Possible };
        beliefs.flush().set_circumstances(place, contact_share, reporting);
    }
}
