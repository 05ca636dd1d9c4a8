//! Picks the best of a few items.

/// The item with the least `key`. A later item must be strictly lower to win, so the earliest wins
/// a tie, and a later key of NaN never wins.
#[inline]
pub(super) fn least_by<T>(
    first: T,
    others: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> f64,
) -> T {
    others.into_iter().fold(first, |best, item| if key(&item) < key(&best) { item } else { best })
}
