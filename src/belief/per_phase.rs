//! Vectors with an entry for each phase of the illness, such as beliefs and likelihoods.
//!
//! Their length `N` is fixed at compile time, so that the loops run in SIMD registers. An illness
//! with fewer phases is padded with zeros.

use crate::model::HEALTHY;
use crate::numeric::Real;
use std::array::from_fn;

/// The phase that an infection enters. With two states it is the only one besides [`HEALTHY`].
pub(crate) const FIRST_PHASE: usize = 1;
/// The number of phases when people are either healthy or infected.
pub(crate) const TWO_STATES: usize = 2;

pub(crate) type PerPhase<const N: usize, T = f64> = [T; N];

/// A row for each phase that a person may start in, and a column for each that they may end in.
pub(crate) type PhaseMatrix<const N: usize> = [PerPhase<N>; N];

/// The belief that a person is surely in this phase.
pub(crate) fn certain_of<const N: usize>(phase: usize) -> PerPhase<N> {
    from_fn(|other| f64::from(other == phase))
}

/// The belief that a person has just been infected with this chance, and is otherwise healthy.
#[inline(always)]
pub(crate) fn newly_infected<const N: usize, T: Real>(chance: T) -> PerPhase<N, T> {
    let mut belief = [T::constant(0.0); N];
    belief[HEALTHY] = T::constant(1.0) - chance;
    belief[FIRST_PHASE] = chance;
    belief
}

/// Entry by entry.
#[inline(always)]
pub(crate) fn product<const N: usize, T: Real>(
    a: &PerPhase<N, T>,
    b: &PerPhase<N, T>,
) -> PerPhase<N, T> {
    from_fn(|phase| a[phase] * b[phase])
}

/// Pairwise summation, which unlike a running sum can use SIMD.
#[inline(always)]
pub(crate) fn sum<const N: usize, T: Real>(mut terms: PerPhase<N, T>) -> T {
    let mut count = N;
    while count > 1 {
        let half = count / 2;
        count -= half;
        for k in 0..half {
            terms[k] = terms[k] + terms[k + count];
        }
    }
    terms[0]
}

#[inline(always)]
pub(crate) fn dot<const N: usize>(a: &PerPhase<N>, b: &PerPhase<N>) -> f64 {
    sum(product(a, b))
}

/// The row vector `belief`, times `matrix`.
#[inline(always)]
pub(crate) fn times_matrix<const N: usize>(
    belief: &PerPhase<N>,
    matrix: &PhaseMatrix<N>,
) -> PerPhase<N> {
    let mut sums = [0.0; N];
    for (weight, row) in belief.iter().zip(matrix) {
        for (sum, cell) in sums.iter_mut().zip(row) {
            *sum += weight * cell;
        }
    }
    sums
}
