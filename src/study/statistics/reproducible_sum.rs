//! Reproducible summation in bins: a long fixed-point accumulator, which sums exactly, cut down to
//! its highest digits. It gives the same bits in whatever order values are added and merged.

use serde::{Deserialize, Serialize};

const DIGIT_BITS: u32 = 32;
/// The bits of an `f64` below its exponent.
const FRACTION_BITS: u32 = 52;
/// The lowest bit of place 0 is worth 2 to this power, which is the least `f64`.
const LEAST_EXPONENT: i32 = -1074;
/// The most digits that the 53 bits of one value can touch.
const DIGITS_PER_VALUE: usize = 3;
/// Stands in `top_place` after a value that is not finite.
const NOT_FINITE: u8 = u8::MAX;

/// A sum of up to 2^32 numbers, none negative.
///
/// Each number is cut into 32-bit digits at fixed places, and each place is summed in a bin of its
/// own, with no carry. Only the `N` highest places in use are kept. Which those are, and what each
/// holds, does not depend on the order.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(bound = "[u64; N]: Serialize + serde::de::DeserializeOwned")]
// Packed, as there are nine for each of up to ten million people.
#[repr(Rust, packed)]
pub(crate) struct ReproducibleSum<const N: usize> {
    /// The place of the first bin.
    top_place: u8,
    /// The sum of the digits at each place, highest place first.
    bins: [u64; N],
}

impl<const N: usize> Default for ReproducibleSum<N> {
    fn default() -> Self {
        Self { top_place: 0, bins: [0; N] }
    }
}

impl<const N: usize> ReproducibleSum<N> {
    /// A subnormal value counts as 0.
    #[inline]
    pub fn add(&mut self, value: f64) {
        if !value.is_finite() {
            self.merge(Self { top_place: NOT_FINITE, bins: [0; N] });
        } else if value >= f64::MIN_POSITIVE {
            self.merge(Self::of(value));
        }
    }

    /// Cuts a positive, normal number into digits.
    #[inline]
    fn of(value: f64) -> Self {
        let bits = value.to_bits();
        let implicit_one = 1 << FRACTION_BITS;
        let significand = bits & (implicit_one - 1) | implicit_one;

        // Bits are numbered from the lowest of place 0.
        let lowest_bit = (bits >> FRACTION_BITS) as u32 - 1;
        let top_place = (lowest_bit + FRACTION_BITS) / DIGIT_BITS;

        // Line the value up so that its top digit is the highest digit of a `u128`.
        let top_shift = u128::BITS - DIGIT_BITS;
        let aligned = u128::from(significand) << (lowest_bit + top_shift - DIGIT_BITS * top_place);
        let bins = std::array::from_fn(|bin| {
            if bin < DIGITS_PER_VALUE {
                u64::from((aligned >> (top_shift - DIGIT_BITS * bin as u32)) as u32)
            } else {
                0
            }
        });
        Self { top_place: top_place as u8, bins }
    }

    #[inline]
    pub fn merge(&mut self, other: Self) {
        let (higher, lower) =
            if self.top_place >= other.top_place { (*self, other) } else { (other, *self) };
        let offset = usize::from(higher.top_place - lower.top_place);

        // A packed field cannot be borrowed, so it is copied.
        let mut bins = higher.bins;
        for (bin, more) in bins.iter_mut().skip(offset).zip(lower.bins) {
            *bin += more;
        }
        *self = Self { top_place: higher.top_place, bins };
    }

    /// NaN if any value was not finite.
    pub fn total(self) -> f64 {
        self.terms().rev().sum()
    }

    /// Numbers whose exact sum is the total, highest place first.
    pub(super) fn terms(self) -> impl DoubleEndedIterator<Item = f64> {
        let Self { top_place, bins } = self;
        bins.into_iter().enumerate().flat_map(move |(index, bin)| {
            if top_place == NOT_FINITE {
                return [f64::NAN, f64::NAN];
            }
            // A bin has more bits than an `f64` holds, so its carry is a term of its own.
            let place = i32::from(top_place) - index as i32;
            let carry = (bin >> DIGIT_BITS) as u32;
            [digit_value(carry, place + 1), digit_value(bin as u32, place)]
        })
    }
}

fn digit_value(digit: u32, place: i32) -> f64 {
    libm::scalbn(f64::from(digit), DIGIT_BITS as i32 * place + LEAST_EXPONENT)
}
