//! Comparing floats, and telling numbers from "not known".

/// An integer that sorts as `value` does, and compares faster. The value is never NaN.
#[inline]
pub(crate) fn ordered_bits(value: f64) -> i64 {
    // Adding 0 turns −0 into 0.
    let bits = (value + 0.0).to_bits() as i64;
    bits ^ ((bits >> 63) & i64::MAX)
}

/// `min` for numbers that are never NaN, for which it needs no care.
#[inline(always)]
pub(crate) fn fast_min<T: PartialOrd>(a: T, b: T) -> T {
    if b < a { b } else { a }
}

/// The same for `max`.
#[inline(always)]
pub(crate) fn fast_max<T: PartialOrd>(a: T, b: T) -> T {
    if b > a { b } else { a }
}

/// NaN and infinity stand for "not known" inside the crate, and stop here.
pub(crate) fn known(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}
