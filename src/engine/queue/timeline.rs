//! Integrals for each of the equal bins of the measured time.

use crate::engine::Setup;
use crate::engine::layout::Integrals;
use crate::engine::tally::Tally;
use crate::model::State;

pub(super) struct Timeline {
    pub bins: Vec<Integrals>,
    width: f64,
}

impl Timeline {
    pub fn new(setup: &Setup) -> Self {
        let width = setup.horizon / setup.bins as f64;
        Self { bins: vec![Integrals::default(); setup.bins], width }
    }

    pub fn stay(&mut self, state: State, since: f64, to: f64, test_rate: f64) {
        self.split(since, to, |bin, from, to| {
            let mut tally = Tally::default();
            tally.stay(state, since, from, to, test_rate);
            bin.people += tally.integrals();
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
