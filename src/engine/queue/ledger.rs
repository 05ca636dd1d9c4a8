//! The part of the meter that counts what a service does, by person and by rule.

use super::observer::{Effect, Event, TestsUsed};
use crate::engine::replication::{ActivityCounts, RuleCounts};
use crate::model::{RuleId, State};

/// Empty under a plan of rates.
#[derive(Default)]
pub(super) struct Ledger {
    pub people: Vec<Account>,
    /// The rules in force, and last the policy's own list.
    pub rules: Vec<RuleCounts>,
}

/// What one person got, or those in one ward.
#[derive(Clone, Copy, Default)]
pub(super) struct Account {
    pub activity: ActivityCounts,
    /// With their shares of pools.
    pub tests: f64,
    pub test_cost: f64,
}

impl Account {
    /// From someone in this `state`.
    #[inline(always)]
    pub fn add_sample(&mut self, state: State, tests: TestsUsed, cost: f64) {
        self.activity.screens += u64::from(!state.labelled());
        self.activity.retests += u64::from(state.labelled());
        self.tests += tests.count();
        self.test_cost += cost;
    }

    #[inline(always)]
    pub fn add_label(&mut self, state: State) {
        self.activity.needed_isolations += u64::from(state.infected());
        self.activity.needless_isolations += u64::from(!state.infected());
    }
}

impl Ledger {
    pub fn new(people: usize, rules: usize) -> Self {
        Self {
            people: vec![Account::default(); people],
            rules: vec![RuleCounts::default(); rules + 1],
        }
    }

    #[inline(always)]
    pub fn add_sample(&mut self, event: Event, rule: Option<RuleId>, tests: TestsUsed, cost: f64) {
        self.people[event.who].add_sample(event.before.state, tests, cost);
        self.update(rule, |counts| {
            counts.samples += 1;
            counts.tests += tests.count();
            counts.tests_after_pools += u64::from(tests.is_retested);
        });
    }

    pub fn add_refusal(&mut self, rule: Option<RuleId>) {
        self.update(rule, |counts| counts.refusals += 1);
    }

    #[inline(always)]
    pub fn add_wait(&mut self, rule: Option<RuleId>, wait: f64) {
        if wait == 0.0 {
            return;
        }
        self.update(rule, |counts| {
            counts.total_wait += wait;
            counts.longest_wait = counts.longest_wait.max(wait);
        });
    }

    #[inline(always)]
    pub fn add_positive(&mut self, rule: Option<RuleId>) {
        self.update(rule, |counts| counts.positives += 1);
    }

    pub fn add_effect(&mut self, rule: Option<RuleId>, effect: Effect) {
        self.update(rule, |counts| match effect {
            Effect::Isolation => counts.new_isolations += 1,
            Effect::Quarantine => counts.quarantines += 1,
            Effect::Release => counts.releases += 1,
            Effect::PutOff => counts.put_off += 1,
            Effect::OnTime => counts.on_time += 1,
        });
    }

    /// Someone in this `state` has just been labelled infected.
    #[inline(always)]
    pub fn add_label(&mut self, who: usize, state: State) {
        if let Some(account) = self.people.get_mut(who) {
            account.add_label(state);
        }
    }

    #[inline(always)]
    fn update(&mut self, rule: Option<RuleId>, change: impl FnOnce(&mut RuleCounts)) {
        let counts = match rule {
            Some(rule) => self.rules.get_mut(usize::from(rule)),
            None => self.rules.last_mut(),
        };
        if let Some(counts) = counts {
            change(counts);
        }
    }
}
