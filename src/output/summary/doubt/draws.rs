//! The options' values over the draws, in the measures that an answer gives.

use crate::model::{Metric, Statistic};
use crate::output::summary::change::{Change, NEGLIGIBLE_SHARE};
use crate::output::summary::measure::Measure;
use crate::output::summary::options::Options;
use crate::study::{Doubt, DrawnRange};

pub(crate) struct Draws<'a> {
    pub options: &'a Options<'a>,
    /// For each of [`Metric::ALL`].
    metrics: Vec<Doubt<'a>>,
    pub cost_before_infections: Doubt<'a>,
}

impl<'a> Draws<'a> {
    /// `None` if no input is in doubt.
    pub fn new(options: &'a Options<'a>) -> Option<Self> {
        let of = |statistic: Statistic| Doubt::new(&options.draws, statistic);
        options.has_draws().then(|| Self {
            options,
            metrics: Metric::ALL.iter().map(|&metric| of(metric.into())).collect(),
            cost_before_infections: of(Statistic::CostBeforeInfections),
        })
    }

    pub fn count(&self) -> usize {
        self.options.first().draws.len()
    }

    pub fn of(&self, metric: Metric) -> &Doubt<'a> {
        &self.metrics[metric as usize]
    }

    /// What the options are ranked by, if they can be.
    pub fn criterion(&self) -> &Doubt<'a> {
        self.of(self.options.first().criterion)
    }

    /// `None` for a share of an outbreak, which draws do not have.
    pub fn behind(&self, measure: Measure) -> Option<&Doubt<'a>> {
        let Statistic::Metric(metric) = measure.statistic() else { return None };
        Some(self.of(metric))
    }

    /// `None` if any draw lacks the value.
    pub fn range(&self, option: usize, measure: Measure) -> Option<DrawnRange> {
        scaled(self.behind(measure)?.range(option), self.options.scale(option, measure))
    }

    /// That of ours less theirs. `None` also for totals over different numbers of people or times.
    pub fn range_of_difference(
        &self,
        ours: usize,
        theirs: usize,
        measure: Measure,
    ) -> Option<DrawnRange> {
        let scale = self.options.shared_scale(ours, theirs, measure)?;
        scaled(self.behind(measure)?.range_of_difference(ours, theirs), scale)
    }

    /// "210 (40 to 460)".
    pub(super) fn amount(&self, option: usize, measure: Measure) -> Option<String> {
        let DrawnRange { mean, low, high, .. } = self.range(option, measure)?;
        Some(measure.with_range(mean, low, high))
    }

    /// As [`Options::change`], but over the draws.
    pub(in crate::output::summary) fn change(
        &self,
        ours: usize,
        theirs: usize,
        measure: Measure,
    ) -> Option<Change> {
        self.options.shared_scale(ours, theirs, measure)?;
        let Some(difference) = self.range_of_difference(ours, theirs, measure) else {
            return Some(Change::Unknown);
        };
        if are_tied(self.behind(measure)?, ours, theirs).all(|is_tied| is_tied) {
            return Some(Change::Negligible);
        }
        Some(Change::Drawn { value: difference.mean, low: difference.low, high: difference.high })
    }
}

/// For each draw, whether two options differ by too little for anyone to act on.
pub(super) fn are_tied(doubt: &Doubt, ours: usize, theirs: usize) -> impl Iterator<Item = bool> {
    let pairs = doubt.values(ours).into_iter().zip(doubt.values(theirs));
    pairs.map(|(ours, theirs)| (ours - theirs).abs() <= NEGLIGIBLE_SHARE * ours.abs())
}

/// `None` if the range is not known.
fn scaled(range: DrawnRange, scale: f64) -> Option<DrawnRange> {
    range.mean.is_finite().then_some(DrawnRange {
        mean: range.mean * scale,
        low: range.low * scale,
        median: range.median * scale,
        high: range.high * scale,
        ..range
    })
}
