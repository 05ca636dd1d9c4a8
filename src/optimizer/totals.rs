//! Two sums in one pass.

use crate::numeric::par_sum;

#[derive(Default)]
struct Pair([f64; 2]);

impl std::ops::Add for Pair {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1]])
    }
}

pub(super) fn totals<T: Sync>(items: &[T], term: impl Fn(&T) -> [f64; 2] + Sync) -> [f64; 2] {
    par_sum(items, |item| Pair(term(item))).0
}
