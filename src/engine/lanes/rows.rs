//! Values for every lane: as rows in memory, and as vectors and masks in registers.
//!
//! A function that takes `S: Simd` must be inlined into the `dispatch!` that chose `S`, or it loses
//! the vector instructions. So each has `#[inline(always)]`, and uses plain loops and no closures.

use crate::engine::vector::WIDEST;
use crate::model::PerState;
use fearless_simd::prelude::*;

/// The steps in a stretch, after which the lanes are checked for any that is out of time. It
/// decides which draws a warm-up leaves unused, so it is part of every result.
pub(super) const STEPS: usize = 16;

/// A value for each lane. A narrower vector uses only the first few.
pub(super) type Row = [f64; WIDEST];

/// The states of `N` members before each step of a stretch, and after the last.
pub(super) type Trajectory<S, const N: usize> = [[StateMasks<S>; N]; STEPS + 1];

/// One member's state in each lane.
#[derive(Clone, Copy)]
pub(super) struct StateMasks<S: Simd> {
    pub infected: S::mask64s,
    pub labelled: S::mask64s,
}

impl<S: Simd> StateMasks<S> {
    /// Each lane's entry in a `table`, by its state.
    #[inline(always)]
    pub fn look_up(self, simd: S, table: &PerState<Row>) -> S::f64s {
        let PerState { healthy, missed, stale, found } = table;
        let if_unlabelled = self.infected.select(load(simd, missed), load(simd, healthy));
        let if_labelled = self.infected.select(load(simd, found), load(simd, stale));
        self.labelled.select(if_labelled, if_unlabelled)
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, row: &Row) -> S::f64s {
    S::f64s::from_slice(simd, &row[..S::f64s::LEN])
}

#[inline(always)]
pub(super) fn store<S: Simd>(vector: S::f64s, row: &mut Row) {
    vector.store_slice(&mut row[..S::f64s::LEN]);
}

#[inline(always)]
pub(super) fn add_to_row<S: Simd>(simd: S, term: S::f64s, row: &mut Row) {
    store::<S>(load(simd, row) + term, row);
}

/// Adds `term` to `sum` in the lanes where `condition` holds.
#[inline(always)]
pub(super) fn add_where<S: Simd>(condition: S::mask64s, term: S::f64s, sum: &mut S::f64s) {
    *sum = condition.select(*sum + term, *sum);
}
