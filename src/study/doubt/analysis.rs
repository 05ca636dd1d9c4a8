//! What the draws say together: ranges, the chance of being lowest, and the value of information.

use super::regression::{Smoothed, Smoother};
use super::result::{DrawResult, DrawValue};
use crate::model::Statistic;
use crate::numeric::{SampleMean, quantiles};

/// Two values are tied if they differ by less than this share, which is only rounding.
const TIE: f64 = 1e-12;

/// One statistic of every point in every draw. Points are counted from 0.
///
/// It is exact if every point has theory in every draw, and otherwise simulated throughout.
pub(crate) struct Doubt<'a> {
    points: &'a [&'a [DrawResult]],
    statistic: Statistic,
    pub is_exact: bool,
}

/// How a value varies over the draws. All of it is NaN if any draw lacks the value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DrawnRange {
    pub mean: f64,
    /// The 2.5% quantile.
    pub low: f64,
    pub median: f64,
    /// The 97.5% quantile.
    pub high: f64,
    /// The share by which the range would be narrower with endless replications. 0 for exact
    /// values, and NaN with one replication or one draw.
    pub noise_share: f64,
}

impl<'a> Doubt<'a> {
    /// Each point has the same draws, in order.
    pub fn new(points: &'a [&'a [DrawResult]], statistic: impl Into<Statistic>) -> Self {
        let statistic = statistic.into();
        let mut results = points.iter().copied().flatten();
        let is_exact = results.all(|result| result.value(statistic).theory.is_finite());
        Self { points, statistic, is_exact }
    }

    /// A point's value in each draw.
    pub fn values(&self, point: usize) -> Vec<f64> {
        self.each(point, |value| if self.is_exact { value.theory } else { value.simulated })
    }

    /// Ours less theirs, in each draw.
    pub fn differences(&self, ours: usize, theirs: usize) -> Vec<f64> {
        subtract(self.values(ours), &self.values(theirs))
    }

    pub fn range(&self, point: usize) -> DrawnRange {
        DrawnRange::of(self.values(point), &self.noises(point))
    }

    /// That of ours less theirs.
    pub fn range_of_difference(&self, ours: usize, theirs: usize) -> DrawnRange {
        let noises = subtract(self.noises(ours), &self.noises(theirs));
        DrawnRange::of(self.differences(ours, theirs), &noises)
    }

    /// For each point `among` some, the share of draws in which it is their lowest. Ties are
    /// shared. A point that lacks a value takes no part, and has NaN.
    pub fn chances_lowest(&self, among: &[usize]) -> Vec<f64> {
        let values: Vec<_> = among.iter().map(|&point| self.values(point)).collect();
        let rivals = Vec::from_iter((0..among.len()).filter(|&rival| are_known(&values[rival])));

        let mut wins = vec![f64::NAN; among.len()];
        for &rival in &rivals {
            wins[rival] = 0.0;
        }
        for (draw, least) in self.least(rivals.iter().map(|&it| &values[it])).iter().enumerate() {
            let is_lowest = |&&rival: &&usize| values[rival][draw] - least <= TIE * least.abs();
            let winners = rivals.iter().filter(is_lowest);
            let share = (winners.clone().count() as f64).recip();
            for &winner in winners {
                wins[winner] += share;
            }
        }
        wins.iter().map(|wins| wins / self.draw_count() as f64).collect()
    }

    /// The point with the least mean, which is the one to choose while the doubt remains. The first
    /// wins a tie. `None` if any lacks a value.
    pub fn best(&self, among: &[usize]) -> Option<usize> {
        let means: Vec<_> = among.iter().map(|&point| mean(&self.values(point))).collect();
        let least = means.iter().copied().fold(f64::INFINITY, f64::min);
        let position = means.iter().position(|mean| mean - least <= TIE * least.abs())?;
        are_known(&means).then_some(among[position])
    }

    /// The expected value of perfect information: what choosing `among` some points anew in each
    /// draw would save on average. NaN if any lacks a value.
    pub fn value_of_knowing_all(&self, among: &[usize]) -> f64 {
        self.value_of_choosing_by(among, |excess| excess)
    }

    /// The same for knowing only one `input`, which has a value for each draw, by the regression of
    /// Strong, Oakley and Brennan (2014).
    pub fn value_of_knowing(&self, input: &[f64], among: &[usize]) -> f64 {
        let smoother = Smoother::new(input);
        let value = self.value_of_choosing_by(among, |excess| smoother.smooth(&excess).expected);
        // The regression can pass the true values, but a part cannot be worth more than the whole.
        value.min(self.value_of_knowing_all(among))
    }

    /// Whether knowing an `input` would change the choice through effects that are beyond chance.
    /// If not, its value may be only that of a curve through noise.
    pub fn is_worth_knowing(&self, input: &[f64], among: &[usize]) -> bool {
        let smoother = Smoother::new(input);
        let foresee = |excess: Vec<f64>| match smoother.smooth(&excess) {
            Smoothed { expected, is_beyond_chance: true, .. } => expected,
            _ => vec![mean(&excess).max(0.0); excess.len()],
        };
        self.value_of_choosing_by(among, foresee) > 0.0
    }

    /// `foresee` turns a point's excess over the best in each draw into what is expected of it.
    fn value_of_choosing_by(&self, among: &[usize], foresee: impl Fn(Vec<f64>) -> Vec<f64>) -> f64 {
        let Some(best) = self.best(among) else { return f64::NAN };
        // Differences leave out what the points share, which bears on no choice.
        let excesses = among.iter().map(|&point| foresee(self.differences(point, best)));
        // Adding 0 turns −0 into 0.
        -mean(&self.least(excesses)) + 0.0
    }

    /// The least of some points' values in each draw.
    fn least(&self, points: impl Iterator<Item = impl AsRef<[f64]>>) -> Vec<f64> {
        let mut least = vec![f64::INFINITY; self.draw_count()];
        for values in points {
            for (least, value) in least.iter_mut().zip(values.as_ref()) {
                *least = least.min(*value);
            }
        }
        least
    }

    fn noises(&self, point: usize) -> Vec<f64> {
        self.each(point, |value| if self.is_exact { 0.0 } else { value.noise })
    }

    fn each(&self, point: usize, part: impl Fn(DrawValue) -> f64) -> Vec<f64> {
        self.points[point].iter().map(|result| part(result.value(self.statistic))).collect()
    }

    fn draw_count(&self) -> usize {
        self.points[0].len()
    }
}

/// The share of the variance of some `results` that knowing one `input` would remove. Both have a
/// value for each draw. 0 unless the effect is beyond chance.
pub(crate) fn share_explained(input: &[f64], results: &[f64]) -> f64 {
    let smoothed = Smoother::new(input).smooth(results);
    if smoothed.is_beyond_chance { smoothed.share_explained } else { 0.0 }
}

impl DrawnRange {
    fn of(values: Vec<f64>, noises: &[f64]) -> Self {
        if !are_known(&values) {
            let unknown = f64::NAN;
            return Self {
                mean: unknown,
                low: unknown,
                median: unknown,
                high: unknown,
                noise_share: unknown,
            };
        }
        let SampleMean { mean, std_error } = SampleMean::of(&values);
        let draws = values.len() as f64;
        let variance = std_error * std_error * draws;
        let noise_variance = noises.iter().map(|noise| noise * noise).sum::<f64>() / draws;
        // A range is as wide as the root of its variance.
        let noise_share = if noise_variance == 0.0 {
            0.0
        } else {
            1.0 - (1.0 - noise_variance / variance).clamp(0.0, 1.0).sqrt()
        };
        let [low, median, high] = quantiles(values, [0.025, 0.5, 0.975]);
        Self { mean, low, median, high, noise_share }
    }
}

fn subtract(mut ours: Vec<f64>, theirs: &[f64]) -> Vec<f64> {
    for (ours, theirs) in ours.iter_mut().zip(theirs) {
        *ours -= theirs;
    }
    ours
}

fn mean(values: &[f64]) -> f64 {
    SampleMean::of(values).mean
}

fn are_known(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}
