//! Maximises a function within a box, by projected BFGS with Levenberg–Marquardt damping.
//!
//! Maxima often lie on a face of the box, and a profile holds one coordinate fixed. The
//! optimisation crates that were considered allow for neither.

use crate::Result;
use crate::numeric::{Interval, dot};

/// The step for finite differences of the gradient.
const DIFFERENCE_STEP: f64 = 1e-6;

pub(super) trait SmoothFunction: Sync {
    /// Fails only if the work is cancelled.
    fn evaluate(&self, point: &[f64]) -> Result<Evaluation>;

    /// The range of each coordinate.
    fn bounds(&self) -> &[Interval];
}

#[derive(Clone)]
pub(super) struct Evaluation {
    /// −∞ or NaN where the function has none.
    pub value: f64,
    pub gradient: Vec<f64>,
}

/// How exact each search is, and how long it goes on before it gives up.
#[derive(Clone, Copy)]
pub(super) struct SearchLimits {
    /// Steps in one run of BFGS.
    pub steps: usize,
    /// Further runs, each with the curvature measured afresh, after one that is unfinished.
    pub restarts: usize,
    /// Points of a profile, in the search for one end of an interval.
    pub profile_points: usize,
    /// Moves to a higher maximum that a profile found.
    pub moves: usize,
    /// A step that promises a smaller gain in log-likelihood than this is not worth taking.
    pub negligible_gain: f64,
    /// How far the deviate at an end of an interval may be from its aim, as a share of it.
    pub tolerance: f64,
}

impl SearchLimits {
    pub const USUAL: Self = Self {
        steps: 300,
        restarts: 10,
        profile_points: 200,
        moves: 20,
        negligible_gain: 1e-9,
        tolerance: 1e-4,
    };

    /// For a likelihood that is costly, and an approximation anyway. An estimate or an end is then
    /// within about a hundredth of a standard error.
    pub const COARSE: Self = Self { negligible_gain: 1e-4, tolerance: 5e-3, ..Self::USUAL };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Termination {
    Converged,
    /// The maximum may be any amount higher.
    OutOfSteps,
    /// The function has no value at the start.
    ImpossibleStart,
}

/// Where a search ended, and why.
#[must_use]
pub(super) struct Optimum {
    pub iterate: Iterate,
    pub termination: Termination,
}

/// A point of the search, with what is known of the function there.
#[derive(Clone)]
pub(super) struct Iterate {
    pub point: Vec<f64>,
    pub value: f64,
    /// An estimate of minus the Hessian.
    curvature: Vec<Vec<f64>>,
}

impl Iterate {
    /// Measures the curvature by finite differences of the gradient.
    pub fn at(function: &impl SmoothFunction, point: Vec<f64>) -> Result<Self> {
        let here = function.evaluate(&point)?;
        let mut curvature = Vec::with_capacity(point.len());
        for (k, &Interval { low, high }) in function.bounds().iter().enumerate() {
            // Towards the middle, so as to stay in the box.
            let is_low = point[k] < (low + high) / 2.0;
            let step = if is_low { DIFFERENCE_STEP } else { -DIFFERENCE_STEP };
            let mut nearby = point.clone();
            nearby[k] += step;

            let changes = difference(&here.gradient, &function.evaluate(&nearby)?.gradient);
            let row = changes.iter().map(|change| change / step);
            curvature.push(row.map(|cell| if cell.is_finite() { cell } else { 0.0 }).collect());
        }
        Ok(Self { point, value: here.value, curvature })
    }

    /// Searches from here, with the coordinate `fixed` left as it is, and restarts if need be.
    pub fn maximise(
        self,
        function: &impl SmoothFunction,
        fixed: Option<usize>,
        limits: SearchLimits,
    ) -> Result<Optimum> {
        let mut optimum = self.maximise_once(function, fixed, limits)?;
        for _ in 0..limits.restarts {
            if optimum.termination != Termination::OutOfSteps {
                break;
            }
            let restart = Self::at(function, optimum.iterate.point)?;
            optimum = restart.maximise_once(function, fixed, limits)?;
        }
        Ok(optimum)
    }

    /// [`Self::maximise`] with no restart.
    pub fn maximise_once(
        mut self,
        function: &impl SmoothFunction,
        fixed: Option<usize>,
        limits: SearchLimits,
    ) -> Result<Optimum> {
        let Evaluation { value, mut gradient } = function.evaluate(&self.point)?;
        self.value = value;
        if !value.is_finite() {
            return Ok(Optimum { iterate: self, termination: Termination::ImpossibleStart });
        }

        let mut damping = 0.0;
        for _ in 0..limits.steps {
            let free = self.free_coordinates(function.bounds(), &gradient, fixed);
            let Some(step) = self.newton_step(&free, &gradient, damping) else {
                damping = (4.0 * damping).max(1e-4);
                continue;
            };
            let gain: f64 = free.iter().zip(&step).map(|(&k, step)| gradient[k] * step).sum();
            if gain < limits.negligible_gain + 1e-14 * self.value.abs() {
                return Ok(Optimum { iterate: self, termination: Termination::Converged });
            }

            let point = self.projected(&free, &step, function.bounds());
            let there = function.evaluate(&point)?;
            let is_better =
                there.value > self.value && there.gradient.iter().all(|slope| slope.is_finite());
            if !is_better {
                damping = (8.0 * damping).max(1e-2);
                continue;
            }

            let step_taken = difference(&point, &self.point);
            let gradient_fall = difference(&gradient, &there.gradient);
            self = if self.update_curvature(&step_taken, &gradient_fall) {
                Self { point, value: there.value, curvature: self.curvature }
            } else {
                Self::at(function, point)?
            };
            gradient = there.gradient;
            damping /= 8.0;
        }
        Ok(Optimum { iterate: self, termination: Termination::OutOfSteps })
    }

    /// All but the `fixed` one, and those that the gradient presses against a bound.
    fn free_coordinates(
        &self,
        bounds: &[Interval],
        gradient: &[f64],
        fixed: Option<usize>,
    ) -> Vec<usize> {
        let is_free = |&k: &usize| {
            let bound_ahead = if gradient[k] > 0.0 { bounds[k].high } else { bounds[k].low };
            Some(k) != fixed && self.point[k] != bound_ahead
        };
        (0..bounds.len()).filter(is_free).collect()
    }

    /// Where `step` leads, if it is cut down to at most 1 in any coordinate and kept in the box.
    fn projected(&self, free: &[usize], step: &[f64], bounds: &[Interval]) -> Vec<f64> {
        let longest = step.iter().fold(1.0, |longest: f64, step| longest.max(step.abs()));
        let mut point = self.point.clone();
        for (&k, step) in free.iter().zip(step) {
            point[k] = (point[k] + step / longest).clamp(bounds[k].low, bounds[k].high);
        }
        point
    }

    /// The BFGS update. Returns false, and changes nothing, unless the step shows concavity.
    fn update_curvature(&mut self, step: &[f64], gradient_fall: &[f64]) -> bool {
        let expected_fall: Vec<_> = self.curvature.iter().map(|row| dot(row, step)).collect();
        let observed = dot(step, gradient_fall);
        let expected = dot(step, &expected_fall);
        let is_concave = observed > 0.0 && expected > 0.0;
        if is_concave {
            for (i, row) in self.curvature.iter_mut().enumerate() {
                for (j, cell) in row.iter_mut().enumerate() {
                    *cell += gradient_fall[i] * gradient_fall[j] / observed
                        - expected_fall[i] * expected_fall[j] / expected;
                }
            }
        }
        is_concave
    }

    /// Solves (curvature + damping) × step = gradient in the `free` coordinates, by Gauss–Jordan
    /// elimination. `None` unless the damped curvature is positive definite.
    pub fn newton_step(&self, free: &[usize], gradient: &[f64], damping: f64) -> Option<Vec<f64>> {
        let mut rows = Vec::with_capacity(free.len());
        for (position, &i) in free.iter().enumerate() {
            let mut row: Vec<_> = free.iter().map(|&j| self.curvature[i][j]).collect();
            row[position] += damping * (self.curvature[i][i].abs() + 0.01) + 1e-12;
            row.push(gradient[i]);
            rows.push(row);
        }

        for k in 0..rows.len() {
            let pivot_row = rows[k].clone();
            let pivot = pivot_row[k];
            if pivot.is_nan() || pivot <= 0.0 {
                return None;
            }
            for (i, row) in rows.iter_mut().enumerate() {
                if i == k || row[k] == 0.0 {
                    continue;
                }
                let factor = row[k] / pivot;
                for (cell, pivot_cell) in row.iter_mut().zip(&pivot_row).skip(k) {
                    *cell -= factor * pivot_cell;
                }
            }
        }
        Some(rows.iter().enumerate().map(|(k, row)| row[free.len()] / row[k]).collect())
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}
