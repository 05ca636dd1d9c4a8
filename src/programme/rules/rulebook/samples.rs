//! Samples fall due, wait for a round, and are met or dropped.

use super::Rulebook;
use crate::model::{AssayId, Place, Rule};
use crate::programme::messages::SampleRequest;
use crate::programme::rules::agenda::{Course, Target};
use crate::programme::rules::rule_set::numbered;

impl Rulebook<'_> {
    /// Lets samples fall due up to `now`, and drops those that this round must not take.
    pub fn begin_round(&mut self, now: f64, round: i64) {
        self.fall_due_before(now.next_up());
        for (rule, waiting) in self.rules.iter().zip(&mut self.waiting) {
            waiting.retain(|place| {
                let subject = &self.subjects[place];
                subject.is_present && (!subject.is_isolated() || rule.ends_isolation())
            });
            if self.rounds.is_open(round) {
                waiting.offer(round);
            }
        }
    }

    /// Every sample that is waiting: by the rules' order, by the time due, and by place. A person
    /// may be waiting for the same assay under several rules.
    pub fn waiting_samples(&self, round: i64) -> Vec<SampleRequest> {
        let mut samples = Vec::new();
        for ((id, rule), waiting) in numbered(self.rules).zip(&self.waiting) {
            let Some(assay) = rule.assay() else { continue };
            for (place, due) in waiting.in_order(id, round) {
                let person = self.subjects[place].person;
                samples.push(SampleRequest { person, assay, due: Some(due) });
            }
        }
        samples
    }

    /// Whether any rule is waiting at `now` for a sample of this assay from this person.
    pub fn awaits_sample(&mut self, now: f64, place: Place, assay: AssayId) -> bool {
        self.fall_due_before(now.next_up());
        let mut by_rule = self.rules.iter().zip(&self.waiting);
        by_rule.any(|(rule, waiting)| rule.assay() == Some(assay) && waiting.contains(place))
    }

    /// Ends a person's wait under each rule that `is_met`, and returns the indices of those for
    /// which they were waiting.
    pub(super) fn end_waits(
        &mut self,
        now: f64,
        place: Place,
        is_met: impl Fn(&Rule) -> bool,
    ) -> Vec<usize> {
        self.fall_due_before(now.next_up());
        let met = (0..self.rules.len()).filter(|&rule| is_met(&self.rules[rule]));
        met.filter(|&rule| self.waiting[rule].remove(place)).collect()
    }

    #[inline]
    pub(super) fn fall_due_before(&mut self, limit: f64) {
        while let Some(appointment) = self.agenda.pop_before(limit) {
            if self.has_lapsed(appointment.course) {
                self.agenda.cancel(appointment);
            } else {
                self.fall_due(appointment.time, appointment.course);
                self.agenda.book_next(appointment);
            }
        }
    }

    pub(super) fn has_lapsed(&self, Course { rule, target }: Course) -> bool {
        let Target::Person { place, term } = target else { return false };
        term != self.subjects[place].term(&self.rules[usize::from(rule)])
    }

    fn fall_due(&mut self, time: f64, Course { rule: id, target }: Course) {
        let rule = &self.rules[usize::from(id)];
        let Some(sampling) = &rule.sampling else { return };
        for place in self.people_reached(rule, target) {
            let exempt_until = self.subjects[place].last_positive + sampling.exempt;
            if !self.rounds.is_after(exempt_until, time) {
                self.waiting[usize::from(id)].add(place, time);
            }
        }
    }
}
