//! The part of the meter that puts everything down to the ward in which it happens.

use super::ledger::Account;
use crate::engine::measurements::WardIntegrals;
use crate::engine::tally::Tally;

pub(super) struct WardMeter {
    /// By place, where each person is and since when.
    entries: Vec<Entry>,
    /// By ward.
    tallies: Vec<Tally>,
    /// By ward.
    accounts: Vec<Account>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub ward: usize,
    pub time: f64,
}

impl WardMeter {
    pub fn new(people: usize, wards: usize) -> Self {
        Self {
            entries: vec![Entry::default(); people],
            tallies: vec![Tally::default(); wards],
            accounts: vec![Account::default(); wards],
        }
    }

    pub fn enter(&mut self, who: usize, entry: Entry) {
        self.entries[who] = entry;
    }

    pub fn entry(&self, who: usize) -> Entry {
        self.entries[who]
    }

    /// That of the ward that this person is in.
    pub fn tally(&mut self, who: usize) -> &mut Tally {
        &mut self.tallies[self.entries[who].ward]
    }

    /// Likewise.
    pub fn account(&mut self, who: usize) -> &mut Account {
        &mut self.accounts[self.entries[who].ward]
    }

    pub fn finish(self) -> Vec<WardIntegrals> {
        let integrals = |(tally, account): (Tally, Account)| WardIntegrals {
            people: Tally { tests: tally.tests + account.tests, ..tally }.integrals(),
            test_cost: account.test_cost,
            activity: account.activity,
        };
        self.tallies.into_iter().zip(self.accounts).map(integrals).collect()
    }
}
