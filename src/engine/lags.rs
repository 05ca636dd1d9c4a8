//! The lengths of episodes of a wrong label, pooled over people.

use crate::model::{Lag, Model, TwoState};
use crate::programme::Programme;
use hdrhistogram::Histogram;

/// Ticks in a typical episode. A histogram holds whole numbers, so the tick comes from the rates
/// and not from the time unit: days and seconds then give the same lags.
const TYPICAL_TICKS: f64 = (1 << 24) as f64;
/// Lengths outside these many ticks are counted, but not known to within 1%.
const RESOLVED: std::ops::Range<u64> = 64..1 << 61;
/// A histogram's bucket is a float's exponent and the first ten bits of its fraction.
const DROPPED_BITS: u32 = 42;
const FIRST_BUCKET: u64 = 1f64.to_bits() >> DROPPED_BITS;
const BUCKETS: usize = 1 << 16;

/// A histogram for each [`Lag`], good to three digits.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LagHistograms {
    ticks_per_time: [f64; 2],
    histograms: [Histogram<u64>; 2],
}

impl LagHistograms {
    /// Saved work holds ticks, so their length must stay as it is.
    pub fn new(model: &Model, programme: Programme) -> Self {
        let interval = programme.protocol().map(|protocol| protocol.rounds.interval);
        // Episodes can end in more ways than the nearest two-state person's, which may never end.
        let is_general = TwoState::try_from(model).is_err();
        let stages = model.illness.stages.iter().filter(|_| is_general);
        let rates = stages.flat_map(|stage| [stage.rate.unwrap_or(0.0), stage.reporting_rate]);
        let timed = model.isolation.length.into_iter().chain(interval).map(f64::recip);
        let turnover = model.people.iter().map(|person| person.turnover_rate);
        let others = rates
            .chain(timed)
            .chain(turnover)
            .filter(|&rate| rate > 0.0)
            .reduce(f64::min)
            .unwrap_or(0.0);
        let model = model.nearest_two_state();
        let ticks_per_time = [Lag::Missed, Lag::Stale].map(|lag| {
            let ending_rates = model.people.iter().enumerate().map(|(place, person)| {
                person.leaving_rate(lag.state().infected())
                    + programme.schedule(place).rate(lag.state().labelled())
                    + others
            });
            let (slowest, fastest) = ending_rates
                .filter(|&rate| rate > 0.0)
                .fold((f64::MAX, 0.0), |(low, high), rate| (rate.min(low), rate.max(high)));
            // Episodes that slow are too rare to reach a quantile.
            TYPICAL_TICKS * slowest.max(1e-10 * fastest).sqrt() * f64::sqrt(fastest)
        });
        let empty = Histogram::new(3).expect("three digits are allowed");
        Self { ticks_per_time, histograms: [empty.clone(), empty] }
    }

    pub fn record_ticks(&mut self, lag: Lag, ticks: u64, episodes: u64) {
        let recorded = self.histograms[lag as usize].record_n(ticks.min(RESOLVED.end), episodes);
        recorded.expect("the histogram grows to hold 2^61");
    }

    /// Each bucket in use, as the ticks and episodes that [`LagHistograms::record_ticks`] takes.
    pub fn buckets(&self, lag: Lag) -> impl Iterator<Item = (u64, u64)> {
        let recorded = self.histograms[lag as usize].iter_recorded();
        recorded.map(|bucket| (bucket.value_iterated_to(), bucket.count_at_value()))
    }

    pub fn merge(&mut self, other: Self) {
        for (ours, theirs) in self.histograms.iter_mut().zip(other.histograms) {
            if ours.is_empty() {
                *ours = theirs;
            } else {
                ours.add(theirs).expect("the histogram grows as needed");
            }
        }
    }

    pub fn episodes(&self, lag: Lag) -> u64 {
        self.histograms[lag as usize].len()
    }

    /// NaN without episodes.
    pub fn quantile(&self, lag: Lag, quantile: f64) -> f64 {
        let histogram = &self.histograms[lag as usize];
        let ticks = histogram.median_equivalent(histogram.value_at_quantile(quantile));
        if histogram.is_empty() || !RESOLVED.contains(&ticks) {
            return f64::NAN;
        }
        ticks as f64 / self.ticks_per_time[lag as usize]
    }
}

/// Counts episodes in a byte for each of a histogram's buckets, and passes them on 256 at a time.
/// The bytes stay in the cache, and a length finds its own with a shift.
pub(super) struct Recorder {
    lags: LagHistograms,
    counts: Box<[[u8; BUCKETS]; 2]>,
}

impl Recorder {
    pub fn new(lags: LagHistograms) -> Self {
        Self { lags, counts: Box::new([[0; BUCKETS]; 2]) }
    }

    #[inline]
    pub fn record(&mut self, lag: Lag, length: f64) {
        self.count(slot(lag == Lag::Stale, length * self.lags.ticks_per_time[lag as usize]));
    }

    /// Records many episodes, of which the stale have negative lengths.
    #[inline(always)]
    pub fn record_signed(&mut self, lengths: &[f64]) {
        let [missed, stale] = self.lags.ticks_per_time;
        for lengths in lengths.chunks(128) {
            // A loop of its own, so that it runs in vectors.
            let mut slots = [0; 128];
            for (found, &length) in slots.iter_mut().zip(lengths) {
                let is_stale = length.is_sign_negative();
                *found = slot(is_stale, length.abs() * if is_stale { stale } else { missed });
            }
            slots[..lengths.len()].iter().for_each(|&slot| self.count(slot));
        }
    }

    #[inline(always)]
    fn count(&mut self, slot: u32) {
        let count = &mut self.counts.as_flattened_mut()[slot as usize % (2 * BUCKETS)];
        *count = count.wrapping_add(1);
        if *count == 0 {
            self.pass_on(Lag::ALL[slot as usize / BUCKETS], slot as usize % BUCKETS, 256);
        }
    }

    pub fn finish(mut self) -> LagHistograms {
        for &lag in Lag::ALL {
            // From the longest down, so that the histogram grows only once.
            for first in (0..BUCKETS).step_by(64).rev() {
                let (words, _) = self.counts[lag as usize][first..first + 64].as_chunks();
                if words.iter().fold(0, |any, &word| any | u64::from_ne_bytes(word)) == 0 {
                    continue;
                }
                let counts = self.counts[lag as usize][first..first + 64].iter();
                let mut used = counts.rfold(0, |bits, &count| bits << 1 | u64::from(count > 0));
                while used != 0 {
                    let bucket = first + used.trailing_zeros() as usize;
                    self.pass_on(lag, bucket, self.counts[lag as usize][bucket].into());
                    used &= used - 1;
                }
            }
        }
        self.lags
    }

    #[inline(never)]
    fn pass_on(&mut self, lag: Lag, bucket: usize, episodes: u64) {
        let ticks = f64::from_bits((FIRST_BUCKET + bucket as u64) << DROPPED_BITS);
        self.lags.record_ticks(lag, ticks as u64, episodes);
    }
}

/// Where a length is counted among the buckets of both lags.
#[inline(always)]
fn slot(stale: bool, ticks: f64) -> u32 {
    let bucket = (ticks.to_bits() >> DROPPED_BITS) as i32 - FIRST_BUCKET as i32;
    bucket.clamp(0, BUCKETS as i32 - 1) as u32 + u32::from(stale) * BUCKETS as u32
}
