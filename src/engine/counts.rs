//! Counts of people by their state at one moment.

use crate::model::{Lag, State};
use std::ops::{AddAssign, SubAssign};

/// How many people are infected and how many isolated, or a change in those numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct HeadCount {
    pub infected: i64,
    pub isolated: i64,
}

impl HeadCount {
    pub(super) fn among(states: impl Iterator<Item = State>) -> Self {
        let mut count = Self::default();
        for state in states {
            count.infected += i64::from(state.infected());
            count.isolated += i64::from(state.labelled());
        }
        count
    }
}

impl AddAssign for HeadCount {
    fn add_assign(&mut self, other: Self) {
        self.infected += other.infected;
        self.isolated += other.isolated;
    }
}

impl SubAssign for HeadCount {
    fn sub_assign(&mut self, other: Self) {
        self.infected -= other.infected;
        self.isolated -= other.isolated;
    }
}

/// How many people have a wrong label of each kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct WrongLabels {
    missed: u64,
    stale: u64,
}

impl WrongLabels {
    pub(super) fn among(states: impl Iterator<Item = State>) -> Self {
        let mut count = Self::default();
        for state in states {
            count.missed += u64::from(state == State::Missed);
            count.stale += u64::from(state == State::Stale);
        }
        count
    }

    pub fn of(self, lag: Lag) -> u64 {
        match lag {
            Lag::Missed => self.missed,
            Lag::Stale => self.stale,
        }
    }
}

impl AddAssign for WrongLabels {
    fn add_assign(&mut self, other: Self) {
        self.missed += other.missed;
        self.stale += other.stale;
    }
}
