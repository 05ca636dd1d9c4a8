//! The event queue of a large cluster, which keeps only the near future in order.
//!
//! Most events lie beyond it, and cost one store. The rest are sorted a bucket at a time,
//! which also tells who comes next early enough to fetch their memory.

use super::COMING;
use super::tournament::time_of;
use crate::numeric::ordered_bits;
use crate::processor::{self, prefetch};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A bucket holds about this many events, but between 1/64 and 1/16 of them all.
const BUCKET: usize = 1 << 11;
/// One person in this many is looked at to find where a bucket should end.
const SAMPLED: usize = 63;

/// Each entry is a time's ordered_bits and a person. It has lapsed if `times` no longer agrees with it.
pub(super) struct BucketQueue {
    times: Vec<f64>,
    /// Every event up to this time is in `sorted` or `added`.
    end: f64,
    /// The bucket as it was filled, with the earliest last.
    sorted: Vec<(i64, u32)>,
    /// How many of them [`BucketQueue::coming`] has not yet named.
    unannounced: usize,
    /// Those that were booked into it since.
    added: BinaryHeap<Reverse<(i64, u32)>>,
    level: Level,
}

impl BucketQueue {
    pub fn new(times: Vec<f64>) -> Self {
        let (sorted, added) = Default::default();
        Self {
            times,
            end: f64::NEG_INFINITY,
            sorted,
            unannounced: 0,
            added,
            level: processor::level(),
        }
    }

    pub fn peek(&mut self) -> (f64, usize) {
        loop {
            let (sorted, added) = (self.sorted.last(), self.added.peek().map(|entry| &entry.0));
            let Some(&next) = sorted.into_iter().chain(added).min() else {
                if self.end == f64::MAX {
                    return (f64::INFINITY, 0);
                }
                self.refill();
                continue;
            };
            let (time, person) = (time_of(next.0), next.1 as usize);
            if self.times[person] == time {
                return (time, person);
            } else if sorted == Some(&next) {
                self.sorted.pop();
            } else {
                self.added.pop();
            }
        }
    }

    #[inline]
    pub fn schedule(&mut self, person: usize, time: f64) {
        self.times[person] = time;
        if time <= self.end {
            self.added.push(Reverse((ordered_bits(time), person as u32)));
            // Lapsed entries must not pile up.
            if self.added.len() > self.times.len() {
                self.refill();
            }
        }
    }

    #[inline]
    pub fn coming(&mut self) -> Option<[usize; COMING]> {
        let next: &[_; COMING] =
            self.sorted.last_chunk().filter(|_| self.sorted.len() <= self.unannounced)?;
        self.unannounced = self.sorted.len() - COMING;
        Some(next.map(|(_, person)| person as usize))
    }

    #[inline]
    pub fn prefetch(&self, person: usize) {
        prefetch(&self.times[person]);
    }

    fn refill(&mut self) {
        let mut sample: Vec<f64> = self.times.iter().step_by(SAMPLED).copied().collect();
        let share = sample.len() / (self.times.len() / BUCKET).clamp(16, 64);
        self.end = sample.select_nth_unstable_by(share, f64::total_cmp).1.min(f64::MAX);
        self.added.clear();
        self.sorted.clear();
        self.unannounced = usize::MAX;
        dispatch!(self.level, simd => self.gather(simd));
        self.sorted.sort_unstable_by_key(|&(ordered_bits, person)| {
            Reverse(i128::from(ordered_bits) << 32 | i128::from(person))
        });
    }

    /// Puts every event up to `end` in `sorted`. A branch for each person would often be mispredicted.
    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S) {
        let (chunks, rest) = self.times.as_chunks::<64>();
        let last = std::array::from_fn(|place| rest.get(place).copied().unwrap_or(f64::INFINITY));
        for (times, first) in chunks.iter().chain([&last]).zip((0..).step_by(64)) {
            let mut due = 0;
            for (eight, place) in times.chunks_exact(8).zip((0..).step_by(8)) {
                due |= f64x8::from_slice(simd, eight).simd_le(self.end).to_bitmask() << place;
            }
            while due != 0 {
                let place = due.trailing_zeros();
                self.sorted.push((ordered_bits(times[place as usize]), first + place));
                due &= due - 1;
            }
        }
    }
}
