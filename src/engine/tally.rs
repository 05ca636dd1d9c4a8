//! Exact time integrals, added one finished sojourn at a time.

use crate::model::{Averages, Lag, PerLag, State};
use crate::processor::prefetch;

/// The part of one person's sojourn in a state that is to be measured.
#[derive(Clone, Copy)]
pub(super) struct Sojourn {
    pub state: State,
    /// When the state began, which may be before `from`.
    pub since: f64,
    pub from: f64,
    pub to: f64,
    /// Poisson tests that change nothing are not drawn, so their number is taken from this rate.
    pub test_rate: f64,
}

/// What one person, or several, have accumulated within some stretch of time.
///
/// The next state is random, so a branch on it would often be mispredicted. That is why this holds
/// arrays, where colder code has `PerState` and `PerLag`.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// The time in each [`State`].
    pub time: [f64; State::COUNT],
    /// For each [`Lag`], the area under the time since the label became wrong.
    pub ages: [f64; Lag::ALL.len()],
    pub tests: f64,
    pub infections: f64,
}

impl Tally {
    #[inline(always)]
    pub fn add_sojourn(&mut self, Sojourn { state, since, from, to, test_rate }: Sojourn) {
        if to > from {
            let duration = to - from;
            self.time[state as usize] += duration;
            self.tests += test_rate * duration;

            // The age grows at rate 1, so its area is a trapezium. A right label adds 0 instead.
            let area = duration * ((to - since) + (from - since)) / 2.0;
            let is_wrong = state.infected() != state.labelled();
            self.ages[lag_index(state)] += [0.0, area][usize::from(is_wrong)];
        }
    }

    /// Notes that the label of someone in `state` has been wrong for ever.
    pub fn set_infinite_age(&mut self, state: State) {
        self.ages[lag_index(state)] = f64::INFINITY;
    }

    /// Fetches both ends, as a tally may lie across two lines of the cache.
    #[inline(always)]
    pub fn prefetch(&self) {
        prefetch(&self.time[State::Healthy as usize]);
        prefetch(&self.tests);
    }

    pub fn integrals(self) -> Averages {
        let time = self.time.into();
        let ages = PerLag::from_fn(|lag| self.ages[lag as usize]);
        Averages { infections: self.infections, ..Averages::from_shares(time, ages, self.tests) }
    }
}

/// The [`Lag`] that a state is if its label is wrong, as an index.
#[inline(always)]
fn lag_index(state: State) -> usize {
    usize::from(state.labelled())
}
