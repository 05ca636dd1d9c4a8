//! The value of a test at any belief, from the alpha vectors. Every round needs it for everybody,
//! so the vectors are laid out for SIMD.

use super::points::POINTS;
use crate::belief::PerPhase;
use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use std::array::from_fn;

const LANES: usize = 16;

/// The alpha vector of each choice, at one point.
#[derive(Clone, Copy)]
pub(super) struct Choices<const N: usize> {
    pub wait: PerPhase<N>,
    /// Without the test's price.
    pub test: PerPhase<N>,
}

/// Alpha vectors by phase, and then by point.
type Table<const N: usize> = PerPhase<N, [f32; POINTS]>;

#[repr(C, align(64))]
pub(crate) struct PointBasedTestValues<const N: usize> {
    wait: Table<N>,
    test: Table<N>,
}

impl<const N: usize> PointBasedTestValues<N> {
    /// With no choices, every test has the value 0.
    pub(super) fn new(by_point: &[Choices<N>]) -> Self {
        // What all the vectors share cancels out, and would use up the digits of an `f32`.
        let table = |vector: fn(&Choices<N>) -> &PerPhase<N>| {
            from_fn(|phase| {
                from_fn(|point| match by_point.get(point) {
                    Some(choices) => (vector(choices)[phase] - by_point[0].wait[phase]) as f32,
                    None => 0.0,
                })
            })
        };
        Self { wait: table(|choices| &choices.wait), test: table(|choices| &choices.test) }
    }

    /// The cost to go after waiting, less that after a free test.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, belief: &PerPhase<N>) -> f64 {
        let mut wait_costs = [f32x16::splat(simd, 0.0); POINTS / LANES];
        let mut test_costs = wait_costs;
        for (phase, &chance) in belief.iter().enumerate() {
            add_scaled(simd, &mut wait_costs, &self.wait[phase], chance as f32);
            add_scaled(simd, &mut test_costs, &self.test[phase], chance as f32);
        }
        f64::from(least(wait_costs) - least(test_costs))
    }
}

/// A number for each point.
type PerPoint<S> = [f32x16<S>; POINTS / LANES];

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, sums: &mut PerPoint<S>, terms: &[f32; POINTS], scale: f32) {
    for (sum, terms) in sums.iter_mut().zip(terms.chunks_exact(LANES)) {
        *sum += f32x16::from_slice(simd, terms) * scale;
    }
}

#[inline(always)]
fn least<S: Simd>([first_half, second_half]: PerPoint<S>) -> f32 {
    first_half.min(second_half).reduce_min()
}
