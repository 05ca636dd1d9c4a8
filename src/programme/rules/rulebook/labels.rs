//! Isolation, quarantine and release.

use super::Rulebook;
use crate::model::{Place, RuleId};
use crate::programme::messages::{Action, TestResult};
use crate::programme::rules::rule_set::numbered;
use crate::programme::rules::subjects::Standing;

impl Rulebook<'_> {
    /// Notes a sample that has met these rules, which are given by index.
    pub(super) fn expect_result(&mut self, rules: &[usize], place: Place, sampled: f64) {
        for &rule in rules.iter().filter(|&&rule| self.rules[rule].release_after.is_some()) {
            self.streaks[rule].expect(place, sampled);
        }
    }

    pub(super) fn count_towards_release(&mut self, result: TestResult) {
        let TestResult { person, assay, sampled, positive } = result;
        let place = person.place();
        for (id, rule) in numbered(self.rules).filter(|(_, rule)| rule.assay() == Some(assay)) {
            let Some(needed) = rule.release_after else { continue };
            let negatives = self.streaks[usize::from(id)].count(place, sampled, positive);
            if negatives.is_some_and(|negatives| negatives >= needed)
                && self.can_release(rule, place)
            {
                self.release(place, Some(id));
            }
        }
    }

    /// It ends any quarantine, and never lengthens an isolation.
    pub(super) fn isolate(&mut self, place: Place) {
        let subject = &mut self.subjects[place];
        if !subject.is_isolated() {
            subject.standing = Standing::Isolated;
            let wake_after = self.model.isolation.length;
            self.actions.push(Action::Isolate { person: subject.person, wake_after });
        }
    }

    pub(super) fn quarantine(&mut self, place: Place, until: f64, rule: RuleId) {
        let subject = &mut self.subjects[place];
        let is_new = match subject.standing {
            Standing::Free => true,
            Standing::Quarantined { until: earlier_end, .. } if earlier_end < until => false,
            Standing::Quarantined { .. } | Standing::Isolated => return,
        };
        subject.standing = Standing::Quarantined { until, rule };
        self.actions.push(Action::Quarantine { person: subject.person, until, rule, is_new });
    }

    /// `by` is the rule whose results release them, or `None` if their time is up.
    pub(super) fn release(&mut self, place: Place, by: Option<RuleId>) {
        let subject = &mut self.subjects[place];
        match subject.standing {
            Standing::Free => return,
            Standing::Quarantined { .. } => subject.standing = Standing::Free,
            Standing::Isolated => {
                subject.end_isolation();
                for rule in (0..self.rules.len()).filter(|&rule| self.rules[rule].ends_isolation())
                {
                    self.waiting[rule].remove(place);
                    self.streaks[rule].forget(place);
                }
            }
        }
        self.actions.push(Action::Release { person: subject.person, rule: by });
    }
}
