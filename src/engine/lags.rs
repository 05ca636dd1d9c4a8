//! HDR histograms of the lengths of episodes of a wrong label, pooled over people.

use crate::model::{Lag, Model, PerLag, TwoState};
use crate::programme::Programme;
use hdrhistogram::Histogram;
use std::ops::Range;

/// Ticks in a typical episode. A histogram holds whole numbers, so the tick comes from the rates
/// and not from the time unit: days and seconds then give the same lags.
const TYPICAL_TICKS: f64 = (1 << 24) as f64;
/// Lengths outside this range of ticks are counted, but not known to within 1%.
const RESOLVED_TICKS: Range<u64> = 64..1 << 61;
const SIGNIFICANT_DIGITS: u8 = 3;
/// Episodes that end slower than this share of the fastest rate are too rare to reach a quantile.
const SLOWEST_SHARE: f64 = 1e-10;

/// A histogram for each [`Lag`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LagHistograms {
    ticks_per_time: PerLag,
    histograms: PerLag<Histogram<u64>>,
}

impl LagHistograms {
    /// Saved work holds ticks, so their length must stay as it is.
    pub fn new(model: &Model, programme: Programme) -> Self {
        let nearest = model.nearest_two_state();
        let other_rate = slowest_other_rate(model, programme);
        let empty = Histogram::new(SIGNIFICANT_DIGITS).expect("three digits are allowed");
        Self {
            ticks_per_time: PerLag::from_fn(|lag| {
                ticks_per_time(&nearest, programme, lag, other_rate)
            }),
            histograms: PerLag::from_fn(|_| empty.clone()),
        }
    }

    #[inline(always)]
    pub(super) fn ticks_per_time(&self) -> PerLag {
        self.ticks_per_time
    }

    pub fn record_ticks(&mut self, lag: Lag, ticks: u64, episodes: u64) {
        let ticks = ticks.min(RESOLVED_TICKS.end);
        self.histograms[lag].record_n(ticks, episodes).expect("the histogram grows to hold 2^61");
    }

    /// Each bucket in use, as the ticks and episodes that [`LagHistograms::record_ticks`] takes.
    pub fn buckets(&self, lag: Lag) -> impl Iterator<Item = (u64, u64)> {
        let recorded = self.histograms[lag].iter_recorded();
        recorded.map(|bucket| (bucket.value_iterated_to(), bucket.count_at_value()))
    }

    pub fn merge(&mut self, other: Self) {
        merge_histogram(&mut self.histograms.missed, other.histograms.missed);
        merge_histogram(&mut self.histograms.stale, other.histograms.stale);
    }

    pub fn episodes(&self, lag: Lag) -> u64 {
        self.histograms[lag].len()
    }

    /// NaN without episodes, or if the length is too short or too long to be resolved.
    pub fn quantile(&self, lag: Lag, quantile: f64) -> f64 {
        let histogram = &self.histograms[lag];
        let ticks = histogram.median_equivalent(histogram.value_at_quantile(quantile));
        if histogram.is_empty() || !RESOLVED_TICKS.contains(&ticks) {
            return f64::NAN;
        }
        ticks as f64 / self.ticks_per_time[lag]
    }
}

fn merge_histogram(ours: &mut Histogram<u64>, theirs: Histogram<u64>) {
    if ours.is_empty() {
        *ours = theirs;
    } else {
        ours.add(theirs).expect("the histogram grows as needed");
    }
}

/// Takes a typical episode to end at the geometric mean of people's slowest and fastest rates.
fn ticks_per_time(model: &TwoState, programme: Programme, lag: Lag, other_rate: f64) -> f64 {
    let state = lag.state();
    let mut slowest = f64::MAX;
    let mut fastest: f64 = 0.0;
    for (index, person) in model.people.iter().enumerate() {
        let test_rate = programme.schedule(index).done_by(person).rate(state.labelled());
        let ending_rate = person.leaving_rate(state.infected()) + test_rate + other_rate;
        if ending_rate > 0.0 {
            slowest = slowest.min(ending_rate);
            fastest = fastest.max(ending_rate);
        }
    }
    TYPICAL_TICKS * slowest.max(SLOWEST_SHARE * fastest).sqrt() * fastest.sqrt()
}

/// The slowest rate of the ways to end an episode that the nearest two-state model lacks, or 0 if
/// there are none. Without them, that model's episodes might never end.
fn slowest_other_rate(model: &Model, programme: Programme) -> f64 {
    let stages = if TwoState::try_from(model).is_ok() { &[] } else { &model.illness.stages[..] };
    let stage_rates =
        stages.iter().flat_map(|stage| [stage.rate.unwrap_or(0.0), stage.reporting_rate]);
    let release_rate = model.isolation.length.map(f64::recip);
    let round_rate = programme.protocol().map(|protocol| protocol.rounds.interval.recip());
    let turnover_rates = model.people.iter().map(|person| person.turnover_rate);

    let window_rate = model.variation.stays.as_ref().map(|census| census.length.recip());

    let rates = stage_rates.chain(release_rate).chain(round_rate).chain(turnover_rates);
    let rates = rates.chain(window_rate);
    rates.filter(|&rate| rate > 0.0).reduce(f64::min).unwrap_or(0.0)
}
