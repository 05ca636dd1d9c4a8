//! Exact time integrals, added one finished stay at a time.

use crate::model::{Averages, Lag, PerLag, State};

/// What one person, or several, have accumulated within some stretch of time.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// The time in each `State`.
    pub time: [f64; 4],
    /// For each `Lag`, the area under the time since the label became wrong.
    pub ages: [f64; 2],
    pub tests: f64,
    pub infections: f64,
}

impl Tally {
    /// Adds the part `from..to` of a stay in `state` that began at `since`. Poisson tests that
    /// change nothing are not drawn, so their number is taken from their `test_rate`.
    #[inline(always)]
    pub fn stay(&mut self, state: State, since: f64, from: f64, to: f64, test_rate: f64) {
        if to > from {
            let wrong = state.infected() != state.labelled();
            // The state is random, so a branch on it would often be mispredicted.
            let area = [0.0, (to - from) * ((to - since) + (from - since)) / 2.0];
            self.time[state as usize] += to - from;
            self.ages[usize::from(state.labelled())] += area[usize::from(wrong)];
            self.tests += test_rate * (to - from);
        }
    }

    pub fn integrals(self) -> Averages {
        Averages {
            infections: self.infections,
            ..Averages::from_shares(
                self.time.into(),
                PerLag::from_fn(|lag| self.ages[lag as usize]),
                self.tests,
            )
        }
    }
}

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

impl std::ops::AddAssign for HeadCount {
    fn add_assign(&mut self, other: Self) {
        self.infected += other.infected;
        self.isolated += other.isolated;
    }
}

impl std::ops::SubAssign for HeadCount {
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

impl std::ops::AddAssign for WrongLabels {
    fn add_assign(&mut self, other: Self) {
        self.missed += other.missed;
        self.stale += other.stale;
    }
}
