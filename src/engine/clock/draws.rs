//! The random numbers of a block's ticks, drawn ahead in SIMD vectors.

use crate::engine::vector::{StreamRows, VectorStreams, WIDEST};
use crate::streams::Stream;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use rand::Rng;
use std::ops::Range;

/// The ticks of the longest burst.
pub(super) const MOST_TICKS: usize = 256;

/// The ticks that each stream draws for in one refill, and that all of them do.
const TICKS_PER_STREAM: usize = 16;
const TICKS_PER_REFILL: usize = TICKS_PER_STREAM * WIDEST;
const ROOM: usize = MOST_TICKS + TICKS_PER_REFILL;

/// The three random numbers of each tick.
pub(super) struct TickDraws<T> {
    /// Exponentials of mean 1, for the time since the last tick.
    pub waits: T,
    /// From 0 to 1, to pick a cell of a list.
    pub picks: T,
    /// From 0 to 1, to pick what happens to the person there.
    pub heights: T,
}

pub(super) struct DrawBuffer {
    level: Level,
    /// There are always [`WIDEST`] streams, however many of them a vector holds, so that results do
    /// not depend on the processor.
    streams: StreamRows,
    draws: TickDraws<[f64; ROOM]>,
    unspent: Range<usize>,
}

impl DrawBuffer {
    pub fn new(level: Level, seeds: &mut Stream) -> Self {
        let mut streams = StreamRows::default();
        for word in streams.as_flattened_mut() {
            *word = seeds.next_u64();
        }

        let draws = TickDraws { waits: [0.0; ROOM], picks: [0.0; ROOM], heights: [0.0; ROOM] };
        Self { level, streams, draws, unspent: 0..0 }
    }

    /// The numbers of the next `count` ticks. They stay the next until they are spent.
    pub fn peek(&mut self, count: usize) -> TickDraws<&[f64]> {
        while self.unspent.len() < count {
            self.move_unspent_to_front();
            dispatch!(self.level, simd => self.refill(simd));
        }

        let next = self.unspent.start..self.unspent.start + count;
        TickDraws {
            waits: &self.draws.waits[next.clone()],
            picks: &self.draws.picks[next.clone()],
            heights: &self.draws.heights[next],
        }
    }

    pub fn spend(&mut self, count: usize) {
        self.unspent.start += count;
    }

    fn move_unspent_to_front(&mut self) {
        let TickDraws { waits, picks, heights } = &mut self.draws;
        for numbers in [waits, picks, heights] {
            numbers.copy_within(self.unspent.clone(), 0);
        }
        self.unspent = 0..self.unspent.len();
    }

    #[inline(always)]
    fn refill<S: Simd>(&mut self, simd: S) {
        let end = self.unspent.end;
        let zeros = [S::f64s::splat(simd, 0.0); TICKS_PER_STREAM];
        for first_lane in (0..WIDEST).step_by(S::f64s::LEN) {
            let mut fresh = TickDraws { waits: zeros, picks: zeros, heights: zeros };
            let mut streams = VectorStreams::load(simd, &self.streams, first_lane);
            streams.fill_waits_and_choices(&mut fresh.waits, &mut fresh.picks);
            streams.fill_uniforms(&mut fresh.heights);
            streams.store(&mut self.streams, first_lane);

            interleave::<S>(&fresh.waits, first_lane, &mut self.draws.waits[end..]);
            interleave::<S>(&fresh.picks, first_lane, &mut self.draws.picks[end..]);
            interleave::<S>(&fresh.heights, first_lane, &mut self.draws.heights[end..]);
        }
        self.unspent.end += TICKS_PER_REFILL;
    }
}

/// Stores the `vectors` of the streams from `first_lane` on, so that all streams take turns.
#[inline(always)]
fn interleave<S: Simd>(vectors: &[S::f64s], first_lane: usize, numbers: &mut [f64]) {
    for (vector, turn) in vectors.iter().zip(numbers.chunks_exact_mut(WIDEST)) {
        vector.store_slice(&mut turn[first_lane..first_lane + S::f64s::LEN]);
    }
}
