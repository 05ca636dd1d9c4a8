//! A check of the fit: observed against expected results, by the time since the person's last.

use super::overview::Outcome;

/// About how many bins there are after each kind of result.
const BINS: usize = 8;
/// A bin has at least this many results, if there are so many.
const FEWEST_RESULTS: usize = 25;
/// The square of the normal deviate of a 95% interval.
const Z_SQUARED: f64 = 3.84;

#[derive(Debug, Default)]
pub(crate) struct Calibration {
    pub after_negative: Vec<CalibrationBin>,
    pub after_positive: Vec<CalibrationBin>,
}

/// Results that came about equally long after the one before.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CalibrationBin {
    /// The mean of that time.
    pub gap: f64,
    /// The share that the fit expects to be positive.
    pub expected: f64,
    /// The share that were.
    pub observed: f64,
    /// The ends of that share's 95% Wilson score interval.
    pub low: f64,
    pub high: f64,
}

/// What the filter expected of a result that follows another.
struct Forecast {
    gap: f64,
    chance_positive: f64,
    positive: bool,
}

impl Calibration {
    /// `chances` are those that the fit gives to the `outcomes`.
    pub(super) fn new(outcomes: &[Outcome], chances: &[f64]) -> Self {
        let mut after_negative = Vec::new();
        let mut after_positive = Vec::new();
        for (&Outcome { positive, gap, follows_positive, .. }, &chance) in
            outcomes.iter().zip(chances)
        {
            let Some(gap) = gap else { continue };
            let chance_positive = if positive { chance } else { 1.0 - chance };
            let forecast = Forecast { gap, chance_positive, positive };
            if follows_positive {
                after_positive.push(forecast);
            } else {
                after_negative.push(forecast);
            }
        }
        Self { after_negative: in_bins(after_negative), after_positive: in_bins(after_positive) }
    }
}

fn in_bins(mut forecasts: Vec<Forecast>) -> Vec<CalibrationBin> {
    forecasts.sort_by(|a, b| a.gap.total_cmp(&b.gap));
    let size = FEWEST_RESULTS.max(forecasts.len() / BINS);

    let mut bins = Vec::new();
    let mut rest = &forecasts[..];
    while !rest.is_empty() {
        // Equal gaps stay together, and a few results that are left over join the last bin.
        let longest_gap = rest[size.min(rest.len()) - 1].gap;
        let mut count = rest.partition_point(|forecast| forecast.gap <= longest_gap);
        if rest.len() - count < FEWEST_RESULTS {
            count = rest.len();
        }
        bins.push(bin(&rest[..count]));
        rest = &rest[count..];
    }
    bins
}

fn bin(forecasts: &[Forecast]) -> CalibrationBin {
    let count = forecasts.len() as f64;
    let mean = |value: fn(&Forecast) -> f64| forecasts.iter().map(value).sum::<f64>() / count;
    let observed = mean(|forecast| f64::from(forecast.positive));

    let shrinkage = Z_SQUARED / count;
    let centre = (observed + shrinkage / 2.0) / (1.0 + shrinkage);
    let variance = shrinkage * (observed * (1.0 - observed) + shrinkage / 4.0);
    let half_width = variance.sqrt() / (1.0 + shrinkage);
    CalibrationBin {
        gap: mean(|forecast| forecast.gap),
        expected: mean(|forecast| forecast.chance_positive),
        observed,
        low: (centre - half_width).min(observed),
        high: (centre + half_width).max(observed),
    }
}
