//! Which rules fire, and whom they reach.

use super::Rulebook;
use crate::model::{Place, Reach, Rule, RuleId};
use crate::programme::rules::agenda::{Course, Target};
use crate::programme::rules::cases::Case;
use crate::programme::rules::cause::Cause;
use crate::programme::rules::rule_set::numbered;

impl Rulebook<'_> {
    pub(super) fn trigger(&mut self, now: f64, place: Place, cause: Cause) {
        for (id, rule) in numbered(self.rules).filter(|(_, rule)| cause.triggers(rule)) {
            let subject = &mut self.subjects[place];
            if cause.occasion.isolates() && !subject.triggered.insert(id) {
                continue;
            }
            let case = Case { rule: id, group: subject.group(), time: now };
            let threshold = rule.trigger.as_ref().and_then(|trigger| trigger.threshold);
            if threshold.is_none_or(|threshold| self.recent_cases.add(case, threshold, self.rounds))
            {
                self.fire(now, id, place);
            }
        }
    }

    fn fire(&mut self, now: f64, id: RuleId, source: Place) {
        let rule = &self.rules[usize::from(id)];
        for target in self.targets(rule, source) {
            if let Some(sampling) = &rule.sampling {
                self.agenda.add(Course { rule: id, target }, &sampling.times, now);
            }
            let Some(length) = rule.quarantine else { continue };
            let until = self.rounds.snap(now + length).max(now);
            for place in self.people_reached(rule, target) {
                self.streaks[usize::from(id)].forget(place);
                self.quarantine(place, until, id);
            }
        }
    }

    fn targets(&self, rule: &Rule, source: Place) -> Vec<Target> {
        let person = |place: Place| Target::Person { place, term: self.subjects[place].term(rule) };
        match rule.reach {
            Reach::Person => vec![person(source)],
            Reach::Contacts => {
                self.model.contacts_of(source).map(|(contact, _)| person(contact)).collect()
            }
            Reach::Group => vec![Target::Group(self.subjects[source].group())],
            Reach::Everyone => vec![Target::Everyone],
        }
    }

    /// Those of a target who are there now, in the rule's groups.
    pub(super) fn people_reached(&self, rule: &Rule, target: Target) -> Vec<Place> {
        let mut places = match target {
            Target::Person { place, .. } => vec![place],
            Target::Group(group) => self.subjects.members_of(group).collect(),
            Target::Everyone => self.subjects.present().collect(),
        };
        places.retain(|&place| {
            let subject = &self.subjects[place];
            subject.is_present && rule.covers(subject.group())
        });
        places
    }
}
