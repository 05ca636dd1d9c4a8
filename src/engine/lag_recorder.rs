//! A write buffer in front of the [`LagHistograms`].
//!
//! It counts episodes in one byte for each bucket of a histogram, and passes a count on when its
//! byte overflows. The bytes stay in the cache, and a shift of a length's bits finds its bucket.

use super::lags::LagHistograms;
use crate::model::Lag;
use std::hint::select_unpredictable;

/// A histogram's bucket is a float's exponent and the first ten bits of its fraction.
const DROPPED_BITS: u32 = 42;
/// The bucket of one tick, before buckets are numbered from 0.
const FIRST_BUCKET: u64 = 1f64.to_bits() >> DROPPED_BITS;
const BUCKETS: usize = 1 << 16;
const LAGS: usize = Lag::ALL.len();

/// The episodes that make a byte wrap round to 0.
const OVERFLOW: u64 = 1 << u8::BITS;
/// Lengths whose counters are found together.
const CHUNK_LENGTHS: usize = 128;
/// Buckets that are searched together: one for each bit of a word.
const GROUP_BUCKETS: usize = u64::BITS as usize;

/// By [`Lag`] and bucket. A counter is an index into the two rows laid end to end.
type Counts = [[u8; BUCKETS]; LAGS];

pub(super) struct LagRecorder {
    lags: LagHistograms,
    /// `None` if no one wants the lags, on which a short batch would spend most of its time.
    counts: Option<Box<Counts>>,
}

impl LagRecorder {
    pub fn new(lags: LagHistograms, is_wanted: bool) -> Self {
        Self { lags, counts: is_wanted.then(|| Box::new([[0; BUCKETS]; LAGS])) }
    }

    #[inline(always)]
    pub fn record(&mut self, lag: Lag, length: f64) {
        let scales = self.lags.ticks_per_time();
        let ticks_per_time = select_unpredictable(lag == Lag::Stale, scales.stale, scales.missed);
        if let Some(counts) = &mut self.counts {
            increment(counts, counter_of(lag, length * ticks_per_time), &mut self.lags);
        }
    }

    /// Records many episodes, of which the stale have negative lengths.
    #[inline(always)]
    pub fn record_signed(&mut self, lengths: &[f64]) {
        let Some(counts) = &mut self.counts else { return };
        let scales = self.lags.ticks_per_time();
        for lengths in lengths.chunks(CHUNK_LENGTHS) {
            // A loop of its own, so that the compiler can vectorise it.
            let mut counters = [0; CHUNK_LENGTHS];
            for (counter, &length) in counters.iter_mut().zip(lengths) {
                let is_stale = length.is_sign_negative();
                let lag = if is_stale { Lag::Stale } else { Lag::Missed };
                let ticks_per_time = if is_stale { scales.stale } else { scales.missed };
                *counter = counter_of(lag, length.abs() * ticks_per_time);
            }

            for &counter in &counters[..lengths.len()] {
                increment(counts, counter, &mut self.lags);
            }
        }
    }

    /// The histograms, with every episode that was recorded.
    pub fn finish(self) -> LagHistograms {
        let Self { mut lags, counts } = self;
        let Some(counts) = counts else { return lags };
        for &lag in Lag::ALL {
            // From the longest down, so that the histogram grows only once.
            for first_bucket in (0..BUCKETS).step_by(GROUP_BUCKETS).rev() {
                flush_group(&counts, lag, first_bucket, &mut lags);
            }
        }
        lags
    }
}

#[inline(always)]
fn increment(counts: &mut Counts, counter: u32, lags: &mut LagHistograms) {
    let counter = counter as usize;
    // The remainder changes nothing, but spares a bounds check.
    let count = &mut counts.as_flattened_mut()[counter % (LAGS * BUCKETS)];
    *count = count.wrapping_add(1);
    if *count == 0 {
        flush(Lag::ALL[counter / BUCKETS], counter % BUCKETS, OVERFLOW, lags);
    }
}

#[inline]
fn flush_group(counts: &Counts, lag: Lag, first_bucket: usize, lags: &mut LagHistograms) {
    let group = &counts[lag as usize][first_bucket..first_bucket + GROUP_BUCKETS];
    // Most groups are empty, which is quickest to see eight bytes at a time.
    let (words, _) = group.as_chunks();
    if words.iter().fold(0, |any, &word| any | u64::from_ne_bytes(word)) == 0 {
        return;
    }

    let mut in_use = group.iter().rfold(0, |bits, &count| (bits << 1) | u64::from(count > 0));
    while in_use != 0 {
        let offset = in_use.trailing_zeros() as usize;
        flush(lag, first_bucket + offset, group[offset].into(), lags);
        in_use &= in_use - 1;
    }
}

#[inline(never)]
fn flush(lag: Lag, bucket: usize, episodes: u64, lags: &mut LagHistograms) {
    let ticks = f64::from_bits((FIRST_BUCKET + bucket as u64) << DROPPED_BITS);
    lags.record_ticks(lag, ticks as u64, episodes);
}

/// Where an episode is counted among the buckets of both lags.
#[inline(always)]
fn counter_of(lag: Lag, ticks: f64) -> u32 {
    let bucket = (ticks.to_bits() >> DROPPED_BITS) as i32 - FIRST_BUCKET as i32;
    bucket.clamp(0, BUCKETS as i32 - 1) as u32 + lag as u32 * BUCKETS as u32
}
