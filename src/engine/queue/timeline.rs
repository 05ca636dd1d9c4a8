//! Integrals for each of the equal bins of the measured time.
//!
//! A stay adds to the bins at its two ends directly. For those between, it notes where it begins
//! and ends to cover whole bins, so its cost does not grow with its length.

use crate::engine::Setup;
use crate::engine::measurements::Integrals;
use crate::engine::tally::{Stay, Tally};
use crate::model::{Averages, Lag, State};

pub(super) struct Timeline {
    bins: Vec<Integrals>,
    /// How the stays that cover a whole bin differ from those that cover the one before.
    steps: Vec<Cover>,
    width: f64,
}

/// Sums over stays. The counts are exact, and tell a true 0 from what rounding leaves of a sum.
#[derive(Clone, Copy, Default)]
struct Cover {
    states: [i32; 4],
    pairs: i32,
    tested: i32,
    test_rate: f64,
    /// For each `Lag`, the times at which the labels became wrong.
    since: [f64; 2],
}

impl Timeline {
    pub fn new(setup: &Setup) -> Self {
        let (bins, steps) =
            (vec![Integrals::default(); setup.bins], vec![Cover::default(); setup.bins]);
        Self { bins, steps, width: setup.horizon / setup.bins as f64 }
    }

    pub fn stay(&mut self, state: State, since: f64, to: f64, test_rate: f64) {
        let part = |bin: &mut Integrals, from, to| {
            let mut tally = Tally::default();
            tally.add_stay(Stay { state, since, from, to, test_rate });
            bin.people += tally.integrals();
        };
        self.split(since, to, part, |step, sign| {
            step.states[state as usize] += sign;
            step.tested += sign * i32::from(test_rate > 0.0);
            step.test_rate += f64::from(sign) * test_rate;
            // A label that was always wrong stays so, and its infinite age is never taken back.
            if let Some(lag) = Lag::of(state).filter(|_| sign > 0 || since.is_finite()) {
                step.since[lag as usize] += f64::from(sign) * since;
            }
        });
    }

    pub fn both_infected(&mut self, from: f64, to: f64) {
        self.split(
            from,
            to,
            |bin, from, to| bin.both_infected += to - from,
            |step, sign| step.pairs += sign,
        );
    }

    /// The bin that holds a moment, if there is a timeline.
    pub fn at(&mut self, time: f64) -> Option<&mut Averages> {
        let bin = (!self.bins.is_empty()).then(|| self.bin(time))?;
        Some(&mut self.bins[bin].people)
    }

    pub fn finish(mut self) -> Vec<Integrals> {
        let mut cover = Cover::default();
        for (index, (bin, step)) in self.bins.iter_mut().zip(&self.steps).enumerate() {
            cover.add(step);
            let middle = (index as f64 + 0.5) * self.width;
            let age = |lag: Lag| {
                f64::from(cover.states[lag.state() as usize]) * middle - cover.since[lag as usize]
            };
            let whole = Tally {
                time: cover.states.map(f64::from),
                ages: [age(Lag::Missed), age(Lag::Stale)],
                tests: cover.test_rate,
                infections: 0.0,
            };
            bin.people += whole.integrals() * self.width;
            bin.both_infected += f64::from(cover.pairs) * self.width;
        }
        self.bins
    }

    fn bin(&self, time: f64) -> usize {
        ((time / self.width) as usize).min(self.bins.len() - 1)
    }

    /// Gives `part` the ends of `from..to`, and `step` the first whole bin and the one after the last.
    fn split(
        &mut self,
        from: f64,
        to: f64,
        part: impl Fn(&mut Integrals, f64, f64),
        step: impl Fn(&mut Cover, i32),
    ) {
        let from = from.max(0.0);
        if to <= from {
            return;
        }
        let (first, last) = (self.bin(from), self.bin(to));
        if first == last {
            return part(&mut self.bins[first], from, to);
        }
        part(&mut self.bins[first], from, from.max((first + 1) as f64 * self.width));
        part(&mut self.bins[last], to.min(last as f64 * self.width), to);
        if first + 1 < last {
            step(&mut self.steps[first + 1], 1);
            step(&mut self.steps[last], -1);
        }
    }
}

impl Cover {
    fn add(&mut self, step: &Self) {
        self.states.iter_mut().zip(step.states).for_each(|(count, more)| *count += more);
        self.pairs += step.pairs;
        self.tested += step.tested;
        self.test_rate = if self.tested > 0 { self.test_rate + step.test_rate } else { 0.0 };
        for &lag in Lag::ALL {
            let since = self.since[lag as usize] + step.since[lag as usize];
            self.since[lag as usize] =
                if self.states[lag.state() as usize] > 0 { since } else { 0.0 };
        }
    }
}
