//! Integrals for each of the equal bins of the measured time.
//!
//! A sojourn adds to the bins at its two ends directly. The bins between are covered whole, and for
//! those it marks only where it begins and ends, in a difference array. So its cost does not grow
//! with its length.

use crate::engine::Setup;
use crate::engine::measurements::Integrals;
use crate::engine::tally::{Sojourn, Tally};
use crate::model::{Averages, Lag, PerLag, PerState, State};

pub(super) struct Timeline {
    bins: Vec<Integrals>,
    /// For each bin, how its [`Coverage`] differs from that of the bin before.
    differences: Vec<Coverage>,
    width: f64,
}

/// Sums over the sojourns that cover a whole bin. The counts are exact, so they tell a sum that is
/// truly 0 from what rounding leaves of it.
#[derive(Clone, Copy, Default)]
struct Coverage {
    sojourns: PerState<i32>,
    infected_pairs: i32,
    /// The sojourns that have a test rate, and the sum of those rates.
    tested: i32,
    test_rate: f64,
    /// The sum of the times at which the labels became wrong.
    wrong_since: PerLag,
}

impl Timeline {
    pub fn new(setup: &Setup) -> Self {
        Self {
            bins: vec![Integrals::default(); setup.bins],
            differences: vec![Coverage::default(); setup.bins],
            width: setup.horizon / setup.bins as f64,
        }
    }

    pub fn add_sojourn(&mut self, sojourn: Sojourn) {
        let Sojourn { state, since, test_rate, .. } = sojourn;
        let add_part = |bin: &mut Integrals, from, to| {
            let mut tally = Tally::default();
            tally.add_sojourn(Sojourn { from, to, ..sojourn });
            bin.people += tally.integrals();
        };
        let mark = |difference: &mut Coverage, sign: i32| {
            difference.sojourns[state] += sign;
            difference.tested += sign * i32::from(test_rate > 0.0);
            difference.test_rate += f64::from(sign) * test_rate;
            // A label that was always wrong stays so, and its infinite age is never taken back.
            if let Some(lag) = Lag::of(state)
                && (sign > 0 || since.is_finite())
            {
                difference.wrong_since[lag] += f64::from(sign) * since;
            }
        };
        self.add_span(sojourn.from, sojourn.to, add_part, mark);
    }

    /// A time in which two contacts were both infected.
    pub fn add_both_infected(&mut self, from: f64, to: f64) {
        let add_part = |bin: &mut Integrals, from: f64, to: f64| bin.both_infected += to - from;
        let mark = |difference: &mut Coverage, sign: i32| difference.infected_pairs += sign;
        self.add_span(from, to, add_part, mark);
    }

    /// The bin that holds a moment, if there is a timeline.
    #[inline]
    pub fn bin_at(&mut self, time: f64) -> Option<&mut Averages> {
        if self.bins.is_empty() {
            return None;
        }
        let index = self.index_at(time);
        Some(&mut self.bins[index].people)
    }

    pub fn add_test_cost(&mut self, time: f64, cost: f64) {
        if !self.bins.is_empty() {
            let index = self.index_at(time);
            self.bins[index].test_cost += cost;
        }
    }

    pub fn finish(mut self) -> Vec<Integrals> {
        let mut coverage = Coverage::default();
        for (index, (bin, difference)) in self.bins.iter_mut().zip(&self.differences).enumerate() {
            coverage.add(difference);
            let middle = (index as f64 + 0.5) * self.width;
            bin.people += coverage.rates_at(middle).integrals() * self.width;
            bin.both_infected += f64::from(coverage.infected_pairs) * self.width;
        }
        self.bins
    }

    fn index_at(&self, time: f64) -> usize {
        ((time / self.width) as usize).min(self.bins.len() - 1)
    }

    /// Calls `add_part` for the bins at the ends of `from..to`. If there are whole bins between, it
    /// calls `mark` with +1 for the first of them, and with −1 for the bin after the last.
    fn add_span(
        &mut self,
        from: f64,
        to: f64,
        add_part: impl Fn(&mut Integrals, f64, f64),
        mark: impl Fn(&mut Coverage, i32),
    ) {
        let from = from.max(0.0);
        if to <= from {
            return;
        }
        let first = self.index_at(from);
        let last = self.index_at(to);
        if first == last {
            add_part(&mut self.bins[first], from, to);
            return;
        }

        let end_of_first = from.max((first + 1) as f64 * self.width);
        let start_of_last = to.min(last as f64 * self.width);
        add_part(&mut self.bins[first], from, end_of_first);
        add_part(&mut self.bins[last], start_of_last, to);
        if first + 1 < last {
            mark(&mut self.differences[first + 1], 1);
            mark(&mut self.differences[last], -1);
        }
    }
}

impl Coverage {
    fn add(&mut self, difference: &Self) {
        for state in State::ALL {
            self.sojourns[state] += difference.sojourns[state];
        }
        self.infected_pairs += difference.infected_pairs;
        self.tested += difference.tested;
        self.test_rate = if self.tested > 0 { self.test_rate + difference.test_rate } else { 0.0 };
        for &lag in Lag::ALL {
            let sum = self.wrong_since[lag] + difference.wrong_since[lag];
            self.wrong_since[lag] = if self.sojourns[lag.state()] > 0 { sum } else { 0.0 };
        }
    }

    /// What these sojourns add to a tally per unit time, at this moment.
    fn rates_at(&self, time: f64) -> Tally {
        let mut rates = Tally { tests: self.test_rate, ..Tally::default() };
        for state in State::ALL {
            rates.time[state as usize] = self.sojourns[state].into();
        }
        for &lag in Lag::ALL {
            rates.ages[lag as usize] =
                f64::from(self.sojourns[lag.state()]) * time - self.wrong_since[lag];
        }
        rates
    }
}
