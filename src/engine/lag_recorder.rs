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

pub(super) struct LagRecorder {
    lags: LagHistograms,
    /// By [`Lag`] and bucket. A counter is an index into the two rows laid end to end.
    counts: Box<[[u8; BUCKETS]; LAGS]>,
}

impl LagRecorder {
    pub fn new(lags: LagHistograms) -> Self {
        Self { lags, counts: Box::new([[0; BUCKETS]; LAGS]) }
    }

    #[inline(always)]
    pub fn record(&mut self, lag: Lag, length: f64) {
        let scales = self.lags.ticks_per_time();
        let ticks_per_time = select_unpredictable(lag == Lag::Stale, scales.stale, scales.missed);
        self.increment(counter_of(lag, length * ticks_per_time));
    }

    /// Records many episodes, of which the stale have negative lengths.
    #[inline(always)]
    pub fn record_signed(&mut self, lengths: &[f64]) {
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
                self.increment(counter);
            }
        }
    }

    /// The histograms, with every episode that was recorded.
    pub fn finish(mut self) -> LagHistograms {
        for &lag in Lag::ALL {
            // From the longest down, so that the histogram grows only once.
            for first_bucket in (0..BUCKETS).step_by(GROUP_BUCKETS).rev() {
                self.flush_group(lag, first_bucket);
            }
        }
        self.lags
    }

    #[inline(always)]
    fn increment(&mut self, counter: u32) {
        let counter = counter as usize;
        // The remainder changes nothing, but spares a bounds check.
        let count = &mut self.counts.as_flattened_mut()[counter % (LAGS * BUCKETS)];
        *count = count.wrapping_add(1);
        if *count == 0 {
            self.flush(Lag::ALL[counter / BUCKETS], counter % BUCKETS, OVERFLOW);
        }
    }

    #[inline]
    fn flush_group(&mut self, lag: Lag, first_bucket: usize) {
        let counts = &self.counts[lag as usize][first_bucket..first_bucket + GROUP_BUCKETS];
        // Most groups are empty, which is quickest to see eight bytes at a time.
        let (words, _) = counts.as_chunks();
        if words.iter().fold(0, |any, &word| any | u64::from_ne_bytes(word)) == 0 {
            return;
        }

        let mut in_use = counts.iter().rfold(0, |bits, &count| (bits << 1) | u64::from(count > 0));
        while in_use != 0 {
            let bucket = first_bucket + in_use.trailing_zeros() as usize;
            self.flush(lag, bucket, self.counts[lag as usize][bucket].into());
            in_use &= in_use - 1;
        }
    }

    #[inline(never)]
    fn flush(&mut self, lag: Lag, bucket: usize, episodes: u64) {
        let ticks = f64::from_bits((FIRST_BUCKET + bucket as u64) << DROPPED_BITS);
        self.lags.record_ticks(lag, ticks as u64, episodes);
    }
}

/// Where an episode is counted among the buckets of both lags.
#[inline(always)]
fn counter_of(lag: Lag, ticks: f64) -> u32 {
    let bucket = (ticks.to_bits() >> DROPPED_BITS) as i32 - FIRST_BUCKET as i32;
    bucket.clamp(0, BUCKETS as i32 - 1) as u32 + lag as u32 * BUCKETS as u32
}
