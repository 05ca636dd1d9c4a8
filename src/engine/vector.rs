//! Random numbers for a whole SIMD vector at once: xoshiro256++ in each lane, and exponentials by
//! inversion.
//!
//! Only plain sums, products and quotients are used, which round alike on every processor. A fused
//! multiply-add would not.

use fearless_simd::prelude::*;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

/// The lanes of the widest vector.
pub(super) const WIDEST: usize = 8;
/// The words in the state of one generator.
pub(super) const STATE_WORDS: usize = 4;

const FRACTION_BITS: u32 = 52;
const FRACTION_MASK: u64 = (1 << FRACTION_BITS) - 1;
const EXPONENT_BIAS: f64 = 1023.0;
const BITS_OF_ONE: u64 = 1f64.to_bits();
const BITS_OF_ROOT_HALF: u64 = FRAC_1_SQRT_2.to_bits();
/// A float whose last bit is worth 1.
const TWO_TO_THE_52: f64 = (1u64 << FRACTION_BITS) as f64;

/// [`WIDEST`] generators in memory: a row for each word of the state, and a column for each lane.
pub(super) type StreamRows = [[u64; WIDEST]; STATE_WORDS];

/// As many generators as a vector has lanes, in registers.
pub(super) struct VectorStreams<S: Simd> {
    state: [S::u64s; STATE_WORDS],
}

impl<S: Simd> VectorStreams<S> {
    #[inline(always)]
    pub fn load(simd: S, rows: &StreamRows, first_lane: usize) -> Self {
        let mut state = [S::u64s::splat(simd, 0); STATE_WORDS];
        for (word, row) in state.iter_mut().zip(rows) {
            *word = S::u64s::from_slice(simd, &row[first_lane..first_lane + S::f64s::LEN]);
        }
        Self { state }
    }

    #[inline(always)]
    pub fn store(&self, rows: &mut StreamRows, first_lane: usize) {
        for (word, row) in self.state.iter().zip(rows) {
            word.store_slice(&mut row[first_lane..first_lane + S::f64s::LEN]);
        }
    }

    /// Fills `uniforms` with numbers between 0 and 1.
    #[inline(always)]
    pub fn fill_uniforms(&mut self, uniforms: &mut [S::f64s]) {
        for uniform in uniforms {
            *uniform = to_uniform::<S>(self.next_word());
        }
    }

    /// Fills `waits` with exponentials of mean 1, and `choices` with numbers between 0 and 1.
    ///
    /// Short loops overlap better in the processor than one long one, above all with a division in
    /// it. So the logarithm is taken in two passes.
    #[inline(always)]
    pub fn fill_waits_and_choices<const COUNT: usize>(
        &mut self,
        waits: &mut [S::f64s; COUNT],
        choices: &mut [S::f64s; COUNT],
    ) {
        self.fill_uniforms(waits);

        let mut ratios = [waits[0]; COUNT];
        for ((&uniform, ratio), choice) in waits.iter().zip(&mut ratios).zip(choices) {
            *ratio = mantissa_ratio::<S>(uniform);
            *choice = to_uniform::<S>(self.next_word());
        }

        for (wait, &ratio) in waits.iter_mut().zip(&ratios) {
            *wait = minus_log::<S>(*wait, ratio);
        }
    }

    /// One step of xoshiro256++ in each lane.
    #[inline(always)]
    fn next_word(&mut self) -> S::u64s {
        let [s0, s1, s2, s3] = &mut self.state;
        let result = rotate_left::<S>(*s0 + *s3, 23) + *s0;
        let shifted = *s1 << 17;

        *s2 ^= *s0;
        *s3 ^= *s1;
        *s1 ^= *s2;
        *s0 ^= *s3;
        *s2 ^= shifted;
        *s3 = rotate_left::<S>(*s3, 45);
        result
    }
}

#[inline(always)]
fn rotate_left<S: Simd>(word: S::u64s, bits: u32) -> S::u64s {
    (word << bits) | (word >> (u64::BITS - bits))
}

/// The middle of one of 2^52 equal parts of 0..1, so never 0 or 1.
#[inline(always)]
fn to_uniform<S: Simd>(word: S::u64s) -> S::f64s {
    let one_to_two = S::f64s::from_bits((word >> (u64::BITS - FRACTION_BITS)) | BITS_OF_ONE);
    one_to_two - (1.0 - f64::EPSILON / 2.0)
}

/// Write a normal float as x = m × 2^k, with m from √½ up to √2. These are the bits of x, offset so
/// that the exponent field holds k and the fraction field how far m's bits lie above those of √½.
#[inline(always)]
fn offset_bits<S: Simd>(x: S::f64s) -> S::u64s {
    x.to_bits() + (BITS_OF_ONE - BITS_OF_ROOT_HALF)
}

/// s = (m − 1)/(m + 1), with m as in [`offset_bits`].
#[inline(always)]
fn mantissa_ratio<S: Simd>(x: S::f64s) -> S::f64s {
    let m = S::f64s::from_bits((offset_bits::<S>(x) & FRACTION_MASK) + BITS_OF_ROOT_HALF);
    (m - 1.0) / (m + 1.0)
}

/// −ln x = −k ln 2 − 2 artanh s, where s is the [`mantissa_ratio`] of x.
#[inline(always)]
fn minus_log<S: Simd>(x: S::f64s, s: S::f64s) -> S::f64s {
    // Putting an integer in the last bits of 2^52 converts it to a float.
    let biased_exponent = offset_bits::<S>(x) >> FRACTION_BITS;
    let k = S::f64s::from_bits(biased_exponent | TWO_TO_THE_52.to_bits())
        - (TWO_TO_THE_52 + EXPONENT_BIAS);

    // The series of artanh, by Estrin's scheme. As s² < 0.03, eight terms leave an error of 4e-14.
    let s2 = s * s;
    let s4 = s2 * s2;
    let low_terms = (s2 * (2.0 / 3.0) + 2.0) + s4 * (s2 * (2.0 / 7.0) + 2.0 / 5.0);
    let high_terms = (s2 * (2.0 / 11.0) + 2.0 / 9.0) + s4 * (s2 * (2.0 / 15.0) + 2.0 / 13.0);
    k * -LN_2 - s * (low_terms + s4 * s4 * high_terms)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::processor::available;
    use crate::streams::{Purpose, Streams};
    use fearless_simd::dispatch;
    use rand::Rng;

    fn first_lane_words<S: Simd>(simd: S, state: [u64; STATE_WORDS]) -> Vec<u64> {
        let mut streams = VectorStreams::load(simd, &state.map(|word| [word; WIDEST]), 0);
        (0..1000).map(|_| streams.next_word()[0]).collect()
    }

    fn uniform_and_wait<S: Simd>(simd: S, word: u64) -> (f64, f64) {
        let uniform = to_uniform::<S>(S::u64s::splat(simd, word));
        let wait = minus_log::<S>(uniform, mantissa_ratio::<S>(uniform));
        (uniform[0], wait[0])
    }

    #[test]
    fn a_lane_draws_the_same_words_as_the_scalar_generator() {
        let streams = Streams::new(3);
        let state = streams.state(Purpose::Lane, 1, 2);
        for (name, level) in available() {
            let mut scalar = streams.get(Purpose::Lane, 1, 2);
            let words = dispatch!(level, simd => first_lane_words(simd, state));
            assert!(words.iter().all(|&word| word == scalar.next_u64()), "{name}");
        }
    }

    #[test]
    fn the_logarithm_is_good_to_twelve_digits_from_end_to_end() {
        let mut words = vec![0, u64::MAX];

        // Shifted words come close to 0, and their complements close to 1.
        let mut stream = Streams::new(1).get(Purpose::Lane, 0, 0);
        for index in 0..20_000 {
            let small = stream.next_u64() >> (index % 64);
            words.extend([small, !small]);
        }

        // The exponent k steps at √½ times each power of two.
        let root_half = (FRAC_1_SQRT_2 * 2f64.powi(64)) as u64;
        for shift in 0..52 {
            let step = root_half >> shift;
            words.extend([step - 4096, step, step + 4096]);
        }

        for word in words {
            for (name, level) in available() {
                let (uniform, wait) = dispatch!(level, simd => uniform_and_wait(simd, word));
                assert!(0.0 < uniform && uniform < 1.0, "{name}: {uniform}");

                let error = (wait / -libm::log(uniform) - 1.0).abs();
                assert!(error < 1e-12, "{name}: {uniform} gives {wait}");
            }
        }
    }
}
