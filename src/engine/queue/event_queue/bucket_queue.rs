//! The event queue of a large cluster: a two-list queue with lazy deletion.
//!
//! Only the near future, the bucket, is kept in order. Most events lie beyond it, and cost one
//! store. When the bucket runs out, a scan of everybody fills the next. Sorting it also tells who
//! comes next, early enough to prefetch their memory.

use super::booking::{Booking, NextEvent};
use crate::processor::{self, prefetch};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How many people the queue announces at a time.
pub(crate) const COMING: usize = 32;

/// A bucket holds about this many events, but between 1/64 and 1/16 of them all.
const BUCKET_EVENTS: usize = 1 << 11;
const FEWEST_BUCKETS: usize = 16;
const MOST_BUCKETS: usize = 64;
/// One person in this many is looked at to find where a bucket should end.
const SAMPLE_STRIDE: usize = 63;

/// People who are scanned together: one for each bit of a word.
const SCAN_PEOPLE: usize = u64::BITS as usize;
/// The lanes of an `f64x8`.
const VECTOR_PEOPLE: usize = 8;

pub(super) struct BucketQueue {
    /// Each person's next event. A booking that disagrees with this has lapsed.
    times: Vec<f64>,
    /// Every event up to this time is in `sorted` or `added`.
    bucket_end: f64,
    /// The bucket as it was filled, with the earliest last.
    sorted: Vec<Booking<u32>>,
    /// How many of `sorted` [`BucketQueue::coming`] has not yet named.
    unannounced: usize,
    /// What was booked into the bucket since it was filled.
    added: BinaryHeap<Reverse<Booking<u32>>>,
    level: Level,
}

impl BucketQueue {
    pub fn new(times: Vec<f64>) -> Self {
        Self {
            times,
            bucket_end: f64::NEG_INFINITY,
            sorted: Vec::new(),
            unannounced: 0,
            added: BinaryHeap::new(),
            level: processor::level(),
        }
    }

    pub fn peek(&mut self) -> NextEvent {
        loop {
            let first_sorted = self.sorted.last();
            let first_added = self.added.peek().map(|Reverse(booking)| booking);
            let first = match (first_sorted, first_added) {
                (Some(sorted), Some(added)) => sorted.min(added),
                (Some(only), None) | (None, Some(only)) => only,
                (None, None) if self.bucket_end == f64::MAX => {
                    return NextEvent { time: f64::INFINITY, who: 0 };
                }
                (None, None) => {
                    self.refill();
                    continue;
                }
            };

            let event = NextEvent { time: first.time(), who: first.who as usize };
            if self.times[event.who] == event.time {
                return event;
            }

            // The booking has lapsed.
            if first_sorted == Some(first) {
                self.sorted.pop();
            } else {
                self.added.pop();
            }
        }
    }

    #[inline]
    pub fn schedule(&mut self, who: usize, time: f64) {
        self.times[who] = time;
        if time <= self.bucket_end {
            self.added.push(Reverse(Booking::new(time, who as u32)));
            // Lapsed bookings must not pile up.
            if self.added.len() > self.times.len() {
                self.refill();
            }
        }
    }

    /// The next people in `sorted`, once all who were last announced have had their turn.
    #[inline]
    pub fn coming(&mut self) -> Option<[usize; COMING]> {
        if self.sorted.len() > self.unannounced {
            return None;
        }

        let next: &[_; COMING] = self.sorted.last_chunk()?;
        self.unannounced = self.sorted.len() - COMING;
        Some(next.map(|booking| booking.who as usize))
    }

    #[inline]
    pub fn prefetch(&self, who: usize) {
        prefetch(&self.times[who]);
    }

    fn refill(&mut self) {
        self.bucket_end = self.next_bucket_end();
        self.added.clear();
        self.sorted.clear();
        self.unannounced = usize::MAX;

        dispatch!(self.level, simd => self.gather(simd));
        // The same order as a booking's own, in one comparison.
        self.sorted.sort_unstable_by_key(|booking| {
            Reverse((i128::from(booking.key) << 32) | i128::from(booking.who))
        });
    }

    /// A low quantile of a sample of the times. It is finite, so that no bucket holds the events
    /// that never happen.
    fn next_bucket_end(&self) -> f64 {
        let mut sample: Vec<f64> = self.times.iter().step_by(SAMPLE_STRIDE).copied().collect();
        let buckets = (self.times.len() / BUCKET_EVENTS).clamp(FEWEST_BUCKETS, MOST_BUCKETS);
        let rank = sample.len() / buckets;
        let (_, &mut quantile, _) = sample.select_nth_unstable_by(rank, f64::total_cmp);
        quantile.min(f64::MAX)
    }

    /// Puts every event up to `bucket_end` in `sorted`. It compares in vectors, as a branch for
    /// each person would often be mispredicted.
    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S) {
        let (full_chunks, rest) = self.times.as_chunks::<SCAN_PEOPLE>();
        let mut padded_rest = [f64::INFINITY; SCAN_PEOPLE];
        padded_rest[..rest.len()].copy_from_slice(rest);

        for (chunk, times) in full_chunks.iter().chain([&padded_rest]).enumerate() {
            let mut due = 0;
            for (vector, times) in times.chunks_exact(VECTOR_PEOPLE).enumerate() {
                let is_due = f64x8::from_slice(simd, times).simd_le(self.bucket_end);
                due |= is_due.to_bitmask() << (vector * VECTOR_PEOPLE);
            }

            while due != 0 {
                let offset = due.trailing_zeros() as usize;
                let who = chunk * SCAN_PEOPLE + offset;
                self.sorted.push(Booking::new(times[offset], who as u32));
                due &= due - 1;
            }
        }
    }
}
