//! The recent triggers of rules that fire only at so many cases.

use crate::model::{Rounds, RuleId, Threshold};
use hashbrown::HashMap;
use std::collections::VecDeque;

#[derive(Default)]
pub(super) struct RecentCases {
    /// For each rule and group, the times of the latest triggers, oldest first.
    times: HashMap<(RuleId, usize), VecDeque<f64>>,
}

/// A trigger, in the group where it happened.
pub(super) struct Case {
    pub rule: RuleId,
    pub group: usize,
    pub time: f64,
}

impl RecentCases {
    /// Counts a case, and returns whether the threshold is met with it.
    pub fn add(&mut self, case: Case, threshold: Threshold, rounds: &Rounds) -> bool {
        let times = self.times.entry((case.rule, case.group)).or_default();
        if times.len() == threshold.cases {
            times.pop_front();
        }
        times.push_back(case.time);
        times.len() == threshold.cases && !rounds.is_after(case.time, times[0] + threshold.within)
    }
}
