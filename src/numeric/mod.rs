//! Arithmetic that comes out the same on any processor and any number of threads.

mod dual;
mod matrix;
mod normal;
mod order;
mod parallel;
mod roots;
mod summaries;
mod vectors;

pub(crate) use dual::{Dual, Real};
pub(crate) use matrix::{Matrix, MatrixExponential};
pub(crate) use normal::{Z_95, normal_quantile};
pub(crate) use order::{fast_max, fast_min, known, ordered_bits};
pub(crate) use parallel::{CHUNK, par_sum, par_update};
pub(crate) use roots::{Bracket, Interval, bisect, solve_rising, solve_rising_up_to};
pub(crate) use summaries::{SampleMean, quantiles, thinned};
pub(crate) use vectors::{add_multiple, dot};
