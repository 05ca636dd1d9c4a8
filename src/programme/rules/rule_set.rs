//! Some of the rules in force.

use crate::model::{Rule, RuleId};

/// A bit for each rule.
#[derive(Clone, Copy, Default)]
pub(super) struct RuleSet(u64);

const _: () = assert!(Rule::MOST_IN_FORCE <= u64::BITS as usize);

impl RuleSet {
    pub fn contains(self, rule: RuleId) -> bool {
        self.0 >> rule & 1 == 1
    }

    /// Returns whether the rule is new to the set.
    pub fn insert(&mut self, rule: RuleId) -> bool {
        let is_new = !self.contains(rule);
        self.0 |= 1 << rule;
        is_new
    }
}

/// Each rule with its id, the most urgent first.
pub(super) fn numbered(rules: &[Rule]) -> impl Iterator<Item = (RuleId, &Rule)> {
    (0..=RuleId::MAX).zip(rules)
}
