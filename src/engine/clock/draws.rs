//! The random numbers of a block's ticks, drawn ahead in vectors.

use super::MOST_TICKS;
use crate::engine::vector::{WIDEST, uniforms, waits_and_choices};
use crate::streams::Stream;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use rand::Rng;

/// Numbers that each stream gives to each purpose at a time.
const DEPTH: usize = 16;
const FRESH: usize = DEPTH * WIDEST;
const ROOM: usize = MOST_TICKS + FRESH;

/// There are always [`WIDEST`] streams, however many of them a vector holds.
pub(super) struct Draws {
    level: Level,
    streams: [[u64; WIDEST]; 4],
    /// For each tick a wait of mean 1, and two numbers between 0 and 1.
    numbers: [[f64; ROOM]; 3],
    unspent: std::ops::Range<usize>,
}

impl Draws {
    pub fn new(level: Level, seeds: &mut Stream) -> Self {
        let streams = std::array::from_fn(|_| std::array::from_fn(|_| seeds.next_u64()));
        Self { level, streams, numbers: [[0.0; _]; _], unspent: 0..0 }
    }

    /// The numbers of the next `count` ticks.
    pub fn next(&mut self, count: usize) -> [&[f64]; 3] {
        while self.unspent.len() < count {
            self.numbers.iter_mut().for_each(|row| row.copy_within(self.unspent.clone(), 0));
            self.unspent = 0..self.unspent.len();
            dispatch!(self.level, simd => self.append(simd));
        }
        self.numbers.each_ref().map(|row| &row[self.unspent.start..][..count])
    }

    pub fn spend(&mut self, count: usize) {
        self.unspent.start += count;
    }

    #[inline(always)]
    fn append<S: Simd>(&mut self, simd: S) {
        let width = S::f64s::LEN;
        for lane in (0..WIDEST).step_by(width) {
            let mut streams = [S::u64s::splat(simd, 0); 4];
            for (stream, row) in streams.iter_mut().zip(&self.streams) {
                *stream = S::u64s::from_slice(simd, &row[lane..lane + width]);
            }
            let mut fresh = [[S::f64s::splat(simd, 0.0); DEPTH]; 3];
            let [waits, spots, levels] = &mut fresh;
            waits_and_choices::<S, DEPTH>(&mut streams, waits, spots);
            uniforms::<S>(&mut streams, levels);
            for (fresh, row) in fresh.iter().zip(&mut self.numbers) {
                for (vector, places) in
                    fresh.iter().zip(row[self.unspent.end..].chunks_exact_mut(WIDEST))
                {
                    vector.store_slice(&mut places[lane..lane + width]);
                }
            }
            for (stream, row) in streams.iter().zip(&mut self.streams) {
                stream.store_slice(&mut row[lane..lane + width]);
            }
        }
        self.unspent.end += FRESH;
    }
}
