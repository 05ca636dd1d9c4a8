//! Random numbers for a whole vector at once.
//!
//! Only plain sums, products and quotients are used, which round alike on every processor. A fused
//! multiply-add would not.

use fearless_simd::prelude::*;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

/// The lanes of the widest vector.
pub(super) const WIDEST: usize = 8;

const ONE: u64 = 1f64.to_bits();
const LOW: u64 = FRAC_1_SQRT_2.to_bits();
const FRACTION: u64 = (1 << 52) - 1;
/// A float whose last bit is worth 1.
const WHOLE: f64 = (1u64 << 52) as f64;

/// Fills `draws` with numbers between 0 and 1.
#[inline(always)]
pub(super) fn uniforms<S: Simd>(streams: &mut [S::u64s; 4], draws: &mut [S::f64s]) {
    for draw in draws {
        *draw = uniform::<S>(next::<S>(streams));
    }
}

/// Fills `waits` with exponentials of mean 1, and `choices` with numbers between 0 and 1. Short
/// loops overlap better in the processor than one long one, above all with a division in it.
#[inline(always)]
pub(super) fn waits_and_choices<S: Simd, const COUNT: usize>(
    streams: &mut [S::u64s; 4],
    waits: &mut [S::f64s; COUNT],
    choices: &mut [S::f64s; COUNT],
) {
    uniforms::<S>(streams, waits);
    let mut ratios = [waits[0]; COUNT];
    for ((&wait, ratio), choice) in waits.iter().zip(&mut ratios).zip(choices) {
        *ratio = self::ratio::<S>(wait);
        *choice = uniform::<S>(next::<S>(streams));
    }
    for (wait, &ratio) in waits.iter_mut().zip(&ratios) {
        *wait = minus_log::<S>(*wait, ratio);
    }
}

/// One step of xoshiro256++ in each lane.
#[inline(always)]
fn next<S: Simd>([a, b, c, d]: &mut [S::u64s; 4]) -> S::u64s {
    let sum = *a + *d;
    let (result, shifted) = (((sum << 23) | (sum >> 41)) + *a, *b << 17);
    *c ^= *a;
    *d ^= *b;
    *b ^= *c;
    *a ^= *d;
    *c ^= shifted;
    *d = (*d << 45) | (*d >> 19);
    result
}

/// The middle of one of 2^52 equal parts of 0..1, so never 0 or 1.
#[inline(always)]
fn uniform<S: Simd>(bits: S::u64s) -> S::f64s {
    S::f64s::from_bits((bits >> 12) | ONE) - (1.0 - f64::EPSILON / 2.0)
}

/// For a normal x = m × 2^k with m from √½ up to √2, the ratio s = (m − 1)/(m + 1).
#[inline(always)]
fn ratio<S: Simd>(x: S::f64s) -> S::f64s {
    let m = S::f64s::from_bits(((x.to_bits() + (ONE - LOW)) & FRACTION) + LOW);
    (m - 1.0) / (m + 1.0)
}

/// −ln x = −k ln 2 − 2 artanh s. As s² < 0.03, eight terms of the series leave 4e-14.
#[inline(always)]
fn minus_log<S: Simd>(x: S::f64s, s: S::f64s) -> S::f64s {
    let exponent = (x.to_bits() + (ONE - LOW)) >> 52;
    let k = S::f64s::from_bits(exponent | WHOLE.to_bits()) - (WHOLE + 1023.0);
    let s2 = s * s;
    let s4 = s2 * s2;
    let low = (s2 * (2.0 / 3.0) + 2.0) + s4 * (s2 * (2.0 / 7.0) + 2.0 / 5.0);
    let high = (s2 * (2.0 / 11.0) + 2.0 / 9.0) + s4 * (s2 * (2.0 / 15.0) + 2.0 / 13.0);
    k * -LN_2 - s * (low + s4 * s4 * high)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::processor::available;
    use crate::streams::{Purpose, Streams};
    use fearless_simd::dispatch;
    use rand::Rng;

    /// The first lane's words.
    fn draws<S: Simd>(simd: S, state: [u64; 4]) -> Vec<u64> {
        let mut state = state.map(|word| S::u64s::splat(simd, word));
        (0..1000).map(|_| next::<S>(&mut state)[0]).collect()
    }

    fn uniform_and_log<S: Simd>(simd: S, bits: u64) -> (f64, f64) {
        let x = uniform::<S>(S::u64s::splat(simd, bits));
        (x[0], minus_log::<S>(x, ratio::<S>(x))[0])
    }

    #[test]
    fn a_lane_draws_the_same_words_as_the_scalar_generator() {
        let streams = Streams::new(3);
        for (name, level) in available() {
            let mut scalar = streams.get(Purpose::Lane, 1, 2);
            let words = dispatch!(level, simd => draws(simd, streams.state(Purpose::Lane, 1, 2)));
            assert!(words.iter().all(|&word| word == scalar.next_u64()), "{name}");
        }
    }

    #[test]
    fn the_logarithm_is_good_to_twelve_digits_from_end_to_end() {
        let mut stream = Streams::new(1).get(Purpose::Lane, 0, 0);
        // Shifted words come close to 0, and their complements close to 1.
        let small: Vec<u64> = (0..20_000).map(|k| stream.next_u64() >> (k % 64)).collect();
        let seam = (FRAC_1_SQRT_2 * 2f64.powi(64)) as u64;
        let seams = (0..52).flat_map(|k| [(seam >> k) - 4096, seam >> k, (seam >> k) + 4096]);
        for bits in small.iter().flat_map(|&bits| [bits, !bits]).chain(seams).chain([0, !0]) {
            for (name, level) in available() {
                let (x, wait) = dispatch!(level, simd => uniform_and_log(simd, bits));
                assert!(0.0 < x && x < 1.0, "{name}: {x}");
                assert!((wait / -libm::log(x) - 1.0).abs() < 1e-12, "{name}: {x} gives {wait}");
            }
        }
    }
}
