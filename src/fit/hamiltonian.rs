//! Hamiltonian Monte Carlo in a box, off whose walls a path is reflected.
//!
//! It needs only the gradient that the search has already, and unlike importance sampling it
//! still works with a hundred unknowns. A path that is rejected gets extra chances, so that a point
//! is seldom repeated.

use super::bfgs::{Evaluation, SmoothFunction};
use super::mass_matrix::MassMatrix;
use crate::Result;
use crate::numeric::{Interval, dot, normal_quantile};
use crate::streams::Stream;
use rand::RngExt;
use rand::distr::Open01;

/// The mean length of a path. In π / 2, one through a normal distribution forgets where it began,
/// and one that is reflected needs a little more.
const PATH_LENGTH: f64 = 1.9;
const MOST_STEPS: f64 = 50.0;
/// How many times a path that is rejected may go on for as long again.
const EXTRA_CHANCES: usize = 3;
/// In one step, for each coordinate. Only a path that has gone astray has more.
const MOST_REFLECTIONS: usize = 10;

const FIRST_STEP_SIZE: f64 = 0.5;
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
    pub fn warm_up(&mut self, mass: &MassMatrix, moves: usize) -> Result<Vec<Vec<f64>>> {
        let mut points = Vec::with_capacity(moves);
        for done in 0..moves {
            let acceptance = self.advance(mass)?;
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
        mass: &MassMatrix,
        count: usize,
        spacing: usize,
    ) -> Result<Vec<Vec<f64>>> {
        let mut points = Vec::with_capacity(count);
        for _ in 0..count {
            for _ in 0..spacing {
                self.advance(mass)?;
            }
            points.push(self.state.point.clone());
        }
        Ok(points)
    }

    /// Makes one move, and returns the chance that its first path had of being accepted.
    fn advance(&mut self, mass: &MassMatrix) -> Result<f64> {
        // With one length, paths could keep returning. With one step size, they could stay stuck.
        let length = PATH_LENGTH * (0.7 + 0.6 * self.uniform());
        let step_size = self.step_size * (0.6 + 0.8 * self.uniform());
        let steps = (length / step_size).round().clamp(1.0, MOST_STEPS) as usize;

        let coordinates = 0..self.state.point.len();
        let momentum = coordinates.map(|_| normal_quantile(self.uniform())).collect();
        let mut particle = Particle { state: self.state.clone(), momentum };
        let energy_before = particle.energy();

        // One threshold for all the chances keeps the distribution exact.
        let threshold = self.uniform();
        let mut first_acceptance = None;
        for _ in 0..=EXTRA_CHANCES {
            let Some(moved) = particle.leapfrog(self.function, mass, step_size, steps)? else {
                break;
            };
            particle = moved;
            let acceptance = libm::exp(energy_before - particle.energy()).min(1.0);
            first_acceptance.get_or_insert(acceptance);
            if threshold < acceptance {
                self.state = particle.state;
                break;
            }
        }
        Ok(first_acceptance.unwrap_or(0.0))
    }

    fn uniform(&mut self) -> f64 {
        self.stream.sample(Open01)
    }
}

struct Particle {
    state: State,
    momentum: Vec<f64>,
}

impl Particle {
    fn energy(&self) -> f64 {
        dot(&self.momentum, &self.momentum) / 2.0 - self.state.evaluation.value
    }

    /// Follows a path by the leapfrog method. `None` if it goes where the function has no value.
    fn leapfrog(
        mut self,
        function: &impl SmoothFunction,
        mass: &MassMatrix,
        step_size: f64,
        steps: usize,
    ) -> Result<Option<Self>> {
        for _ in 0..steps {
            mass.push(&mut self.momentum, &self.state.evaluation.gradient, step_size / 2.0);
            let Some(point) = self.drift(step_size, mass, function.bounds()) else {
                return Ok(None);
            };
            self.state = State { evaluation: function.evaluate(&point)?, point };
            mass.push(&mut self.momentum, &self.state.evaluation.gradient, step_size / 2.0);
            if !self.energy().is_finite() {
                return Ok(None);
            }
        }
        Ok(Some(self))
    }

    /// Where it is after moving freely for some time. `None` if it meets too many walls.
    fn drift(
        &mut self,
        mut time_left: f64,
        mass: &MassMatrix,
        bounds: &[Interval],
    ) -> Option<Vec<f64>> {
        let mut point = self.state.point.clone();
        for _ in 0..=MOST_REFLECTIONS * point.len() {
            let velocity = mass.velocity(&self.momentum);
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
            mass.reflect(&mut self.momentum, k);
            time_left -= time;
        }
        None
    }
}
