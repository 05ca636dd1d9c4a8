//! Hamiltonian Monte Carlo in a box, off whose walls a path is reflected.
//!
//! It needs only the gradient that the search has already, and unlike importance sampling it
//! still works with a hundred unknowns.

use super::bfgs::{Evaluation, SmoothFunction, dot};
use super::metric::Metric;
use crate::Result;
use crate::numeric::{Interval, normal_quantile};
use crate::streams::Stream;
use rand::RngExt;
use rand::distr::Open01;

/// The mean length of a path. In π / 2, one through a normal distribution forgets where it began.
const PATH_LENGTH: f64 = 1.6;
const MOST_STEPS: f64 = 100.0;
/// In one step, for each coordinate. Only a path that has gone astray has more.
const MOST_REFLECTIONS: usize = 10;

const FIRST_STEP_SIZE: f64 = 0.4;
const LARGEST_STEP_SIZE: f64 = 0.8;
/// High, so that the steps are short enough for a ridge's narrow end too.
const WANTED_ACCEPTANCE: f64 = 0.88;

/// A Markov chain whose states come in proportion to the exponential of a function.
pub(super) struct Chain<'a, F> {
    function: &'a F,
    state: State,
    step_size: f64,
    stream: Stream,
}

#[derive(Clone)]
struct State {
    point: Vec<f64>,
    evaluation: Evaluation,
}

impl<'a, F: SmoothFunction> Chain<'a, F> {
    pub fn new(function: &'a F, point: Vec<f64>, stream: Stream) -> Result<Self> {
        let state = State { evaluation: function.evaluate(&point)?, point };
        Ok(Self { function, state, step_size: FIRST_STEP_SIZE, stream })
    }

    /// Tunes the step size over so many moves, and returns the points on the way.
    pub fn warm_up(&mut self, metric: &Metric, moves: usize) -> Result<Vec<Vec<f64>>> {
        let mut points = Vec::with_capacity(moves);
        for done in 0..moves {
            let acceptance = self.advance(metric)?;
            // The Robbins–Monro method.
            let gain = 5.0 / (done as f64 + 5.0);
            let factor = libm::exp(gain * (acceptance - WANTED_ACCEPTANCE));
            self.step_size = (self.step_size * factor).min(LARGEST_STEP_SIZE);
            points.push(self.state.point.clone());
        }
        Ok(points)
    }

    /// The next `count` points, which are `spacing` moves apart.
    pub fn sample(
        &mut self,
        metric: &Metric,
        count: usize,
        spacing: usize,
    ) -> Result<Vec<Vec<f64>>> {
        let mut points = Vec::with_capacity(count);
        for _ in 0..count {
            for _ in 0..spacing {
                self.advance(metric)?;
            }
            points.push(self.state.point.clone());
        }
        Ok(points)
    }

    /// Proposes one move, and returns the chance that it had of being accepted.
    fn advance(&mut self, metric: &Metric) -> Result<f64> {
        // With one length, paths could keep returning. With one step size, they could stay stuck.
        let length = PATH_LENGTH * (0.5 + self.uniform());
        let step_size = self.step_size * (0.6 + 0.8 * self.uniform());
        let steps = (length / step_size).round().clamp(1.0, MOST_STEPS) as usize;

        let coordinates = 0..self.state.point.len();
        let mut momentum: Vec<_> = coordinates.map(|_| normal_quantile(self.uniform())).collect();
        let energy_before = self.state.energy(&momentum);

        let mut proposal = self.state.clone();
        for _ in 0..steps {
            // The leapfrog integrator.
            metric.push(&mut momentum, &proposal.evaluation.gradient, step_size / 2.0);
            let bounds = self.function.bounds();
            let Some(point) = drift(proposal.point, &mut momentum, step_size, metric, bounds)
            else {
                return Ok(0.0);
            };
            proposal = State { evaluation: self.function.evaluate(&point)?, point };
            metric.push(&mut momentum, &proposal.evaluation.gradient, step_size / 2.0);
            if !proposal.energy(&momentum).is_finite() {
                return Ok(0.0);
            }
        }

        let acceptance = libm::exp(energy_before - proposal.energy(&momentum)).min(1.0);
        if self.uniform() < acceptance {
            self.state = proposal;
        }
        Ok(acceptance)
    }

    fn uniform(&mut self) -> f64 {
        self.stream.sample(Open01)
    }
}

impl State {
    fn energy(&self, momentum: &[f64]) -> f64 {
        dot(momentum, momentum) / 2.0 - self.evaluation.value
    }
}

/// Where a point is after moving freely for some time. `None` if it meets too many walls.
fn drift(
    mut point: Vec<f64>,
    momentum: &mut [f64],
    mut time_left: f64,
    metric: &Metric,
    bounds: &[Interval],
) -> Option<Vec<f64>> {
    for _ in 0..=MOST_REFLECTIONS * point.len() {
        let velocity = metric.velocity(momentum);
        let mut time = time_left;
        let mut wall = None;
        for (k, &Interval { low, high }) in bounds.iter().enumerate() {
            let room = if velocity[k] > 0.0 { high - point[k] } else { point[k] - low };
            if room < time * velocity[k].abs() {
                time = room / velocity[k].abs();
                wall = Some(k);
            }
        }

        for (k, &Interval { low, high }) in bounds.iter().enumerate() {
            point[k] = (point[k] + time * velocity[k]).clamp(low, high);
        }
        let Some(k) = wall else { return Some(point) };
        metric.reflect(momentum, k);
        time_left -= time;
    }
    None
}
