//! Exact time integrals, added one finished stay at a time.

use crate::engine::Setup;
use crate::model::{Averages, Lag, Schedule, State, Timing};

/// What one person has accumulated within some stretch of time.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    time: [f64; 4],
    /// For each `Lag`, the area under the time since the label became wrong.
    ages: [f64; 2],
    pub samples: u64,
}

impl Tally {
    /// Adds the part `from..to` of a stay in `state` that began at `since`.
    #[inline]
    pub fn stay(&mut self, state: State, since: f64, from: f64, to: f64) {
        if to > from {
            self.time[state as usize] += to - from;
            if let Some(lag) = Lag::of(state) {
                self.ages[lag as usize] += (to - from) * ((to - since) + (from - since)) / 2.0;
            }
        }
    }

    pub fn integrals(&self, schedule: &Schedule, timing: Timing) -> Averages {
        let [healthy, missed, stale, found] = self.time;
        let tests = match timing {
            Timing::Periodic => self.samples as f64,
            // Tests that change nothing are not drawn, so their number is taken from the rates.
            Timing::Poisson => {
                schedule.screen_rate * (healthy + missed) + schedule.retest_rate * (stale + found)
            }
        };
        Averages::from_shares(self.time, self.ages, tests)
    }
}

/// Integrals summed over some people and the contacts among them.
#[derive(Clone, Copy, Default)]
pub(super) struct Integrals {
    pub people: Averages,
    pub both_infected: f64,
}

impl std::ops::AddAssign for Integrals {
    fn add_assign(&mut self, other: Self) {
        self.people += other.people;
        self.both_infected += other.both_infected;
    }
}

/// Integrals for each of the equal bins of the measured time.
#[derive(Default)]
pub(super) struct Timeline {
    pub bins: Vec<Integrals>,
    width: f64,
}

impl Timeline {
    pub fn new(setup: &Setup) -> Self {
        let width = setup.horizon / setup.bins as f64;
        Self { bins: vec![Integrals::default(); setup.bins], width }
    }

    pub fn stay(&mut self, state: State, since: f64, to: f64, schedule: &Schedule, timing: Timing) {
        self.split(since, to, |bin, from, to| {
            let mut tally = Tally::default();
            tally.stay(state, since, from, to);
            bin.people += tally.integrals(schedule, timing);
        });
    }

    pub fn both_infected(&mut self, from: f64, to: f64) {
        self.split(from, to, |bin, from, to| bin.both_infected += to - from);
    }

    pub fn sample(&mut self, time: f64) {
        if let Some(last) = self.bins.len().checked_sub(1) {
            self.bins[last.min((time / self.width) as usize)].people.tests += 1.0;
        }
    }

    /// Gives each bin its part of `from..to`.
    fn split(&mut self, from: f64, to: f64, mut add: impl FnMut(&mut Integrals, f64, f64)) {
        let first = (from / self.width) as usize;
        for (index, bin) in self.bins.iter_mut().enumerate().skip(first) {
            let (opens, closes) = (index as f64 * self.width, (index + 1) as f64 * self.width);
            if opens >= to {
                break;
            }
            if from < closes {
                add(bin, from.max(opens), to.min(closes));
            }
        }
    }
}
