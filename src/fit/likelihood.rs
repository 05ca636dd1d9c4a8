//! The likelihood of test records under the two-state hidden Markov model, with its gradient.

use crate::belief::{relax, weigh};
use crate::input::Records;
use hashbrown::HashMap;
use rayon::prelude::*;

/// One group's λ, μ, p and q, and its chance of infection at a first record.
pub(super) type Values = [f64; 5];
pub(super) const INFECTION: usize = 0;
pub(super) const RECOVERY: usize = 1;
pub(super) const FALSE_POSITIVE: usize = 2;
pub(super) const FALSE_NEGATIVE: usize = 3;
pub(super) const FIRST: usize = 4;

/// Results that one thread takes at a time. Sums depend on it, and not on the threads.
const BLOCK: usize = 4_096;

/// Whole histories of people in one group.
#[derive(Clone, Default)]
pub(super) struct Block {
    pub group: usize,
    /// Each different time between two results.
    gaps: Vec<f64>,
    /// Each result, with its index in `gaps` unless it is a person's first.
    results: Vec<(Option<u32>, bool)>,
}

/// What the filter expected of a result that follows another.
pub(super) struct Forecast {
    pub gap: f64,
    pub after_positive: bool,
    pub positive: bool,
    pub chance: f64,
}

impl Block {
    pub fn all(records: &Records, group_of: &[usize], groups: usize) -> Vec<Self> {
        let mut open: Vec<_> =
            (0..groups).map(|group| (Self { group, ..Self::default() }, HashMap::new())).collect();
        let mut full = Vec::new();
        for (history, &group) in records.histories().zip(group_of) {
            let ((block, known), mut last) = (&mut open[group], None);
            for (time, positive) in
                history.iter().filter_map(|entry| Some((entry.time, entry.finding.result()?)))
            {
                let gap = last.replace(time).map(|last| {
                    *known.entry((time - last).to_bits()).or_insert_with(|| {
                        block.gaps.push(time - last);
                        block.gaps.len() as u32 - 1
                    })
                });
                block.results.push((gap, positive));
            }
            if block.results.len() >= BLOCK {
                full.push(std::mem::replace(block, Self { group, ..Self::default() }));
                known.clear();
            }
        }
        full.extend(open.into_iter().map(|(block, _)| block));
        full
    }

    /// Each result, with the time since the person's last.
    pub fn results(&self) -> impl Iterator<Item = (Option<f64>, bool)> {
        self.results
            .iter()
            .map(|&(gap, positive)| (gap.map(|gap| self.gaps[gap as usize]), positive))
    }

    /// The log-likelihood and its gradient. `watch` is told the chance of each result, in order.
    #[inline]
    fn filter(&self, values: &Values, mut watch: impl FnMut(f64)) -> (f64, Values) {
        let [lambda, mu, p, q, first] = *values;
        let rate = (lambda + mu).max(1e-100);
        // Over a gap, b becomes b·kept + λ·window. Both factors are given with their slopes in λ + μ.
        let passage = |&gap: &f64| {
            let (kept, window) = (libm::exp(-rate * gap), -libm::expm1(-rate * gap) / rate);
            [
                kept,
                window,
                -gap * kept,
                if rate * gap < 1e-6 { -gap * gap / 2.0 } else { (gap * kept - window) / rate },
            ]
        };
        let (passages, settled) =
            (Vec::from_iter(self.gaps.iter().map(passage)), [mu / rate, lambda / rate]);
        let (mut belief, mut slopes, mut gradient) = ([0.0; 2], [0.0; 5], [0.0; 5]);
        let (mut log, mut product) = (0.0, 1.0);
        for &(gap, positive) in &self.results {
            if let Some(gap) = gap {
                let [kept, window, kept_slope, window_slope] = passages[gap as usize];
                let by_rate = belief[1] * kept_slope + lambda * window_slope;
                slopes = slopes.map(|slope| slope * kept);
                slopes[INFECTION] += by_rate + window;
                slopes[RECOVERY] += by_rate;
                belief = relax(belief, settled, kept);
            } else {
                (belief, slopes) = ([1.0 - first, first], [0.0, 0.0, 0.0, 0.0, 1.0]);
            }
            let ([healthy, infected], (likelihood, sign)) =
                (belief, if positive { ([p, 1.0 - q], 1.0) } else { ([1.0 - p, q], -1.0) });
            let chance = weigh(&mut belief, &likelihood);
            watch(chance);
            // The slopes of the two joint chances, over their sum.
            let scale = chance.recip();
            let (mut well, mut ill) = (
                slopes.map(|slope| -slope * likelihood[0] * scale),
                slopes.map(|slope| slope * likelihood[1] * scale),
            );
            well[FALSE_POSITIVE] += sign * healthy * scale;
            ill[FALSE_NEGATIVE] -= sign * infected * scale;
            for k in 0..5 {
                gradient[k] += well[k] + ill[k];
                slopes[k] = ill[k] * belief[0] - well[k] * belief[1];
            }
            product *= chance;
            if product < 1e-150 {
                log += libm::log(std::mem::replace(&mut product, 1.0));
            }
        }
        (log + libm::log(product), gradient)
    }

    pub fn forecasts(&self, values: &Values) -> impl Iterator<Item = Forecast> {
        let mut chances = Vec::with_capacity(self.results.len());
        self.filter(values, |chance| chances.push(chance));
        let pairs = self.results().zip(self.results().zip(chances).skip(1));
        pairs.filter_map(|((_, after_positive), ((gap, positive), chance))| {
            Some(Forecast {
                gap: gap?,
                after_positive,
                positive,
                chance: if positive { chance } else { 1.0 - chance },
            })
        })
    }
}

/// The log-likelihood of all blocks under each group's `values`, and each group's gradient.
pub(super) fn log_likelihood(blocks: &[Block], values: &[Values]) -> (f64, Vec<Values>) {
    let each: Vec<_> = blocks
        .par_iter()
        .with_min_len(4)
        .map(|block| block.filter(&values[block.group], |_| ()))
        .collect();
    let mut gradients = vec![[0.0; 5]; values.len()];
    for (block, (_, gradient)) in blocks.iter().zip(&each) {
        gradients[block.group].iter_mut().zip(gradient).for_each(|(sum, slope)| *sum += slope);
    }
    (each.iter().map(|(log, _)| log).sum(), gradients)
}
