//! Climbs to a maximum within a box, by a projected quasi-Newton method.
//!
//! Maxima often lie on a face of the box, and a profile holds one coordinate still. The optimisation
//! crates that were considered do neither.

/// A smooth function and its gradient. Where it has no value it is −∞ or NaN.
pub(super) trait Surface: Sync {
    fn at(&self, point: &[f64]) -> (f64, Vec<f64>);
    /// The least and the greatest value of each coordinate.
    fn bounds(&self) -> &[[f64; 2]];
}

/// A gain in log-likelihood that is too small to go on for.
const SETTLED: f64 = 1e-9;

/// How long each search goes on before it gives up.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    /// Steps in one climb.
    pub steps: usize,
    /// Further climbs, each with the curvature measured afresh, after one that is unfinished.
    pub restarts: usize,
    /// Points of a profile, in the search for one end of an interval.
    pub profile_points: usize,
    /// Moves to a higher summit that a profile met.
    pub moves: usize,
}

impl Patience {
    pub const USUAL: Self = Self { steps: 300, restarts: 10, profile_points: 200, moves: 20 };
}

/// Why a climb ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ending {
    Converged,
    /// The maximum may be anywhere higher.
    OutOfSteps,
    /// The surface has no value at the start.
    Impossible,
}

#[must_use]
pub(super) struct Climb {
    pub reached: Summit,
    pub ending: Ending,
}

#[derive(Clone)]
pub(super) struct Summit {
    pub point: Vec<f64>,
    pub height: f64,
    /// About minus the second derivatives.
    pub curvature: Vec<Vec<f64>>,
}

impl Summit {
    /// Not yet a summit: a point, with its curvature from differences of the gradient.
    pub fn at(surface: &impl Surface, point: Vec<f64>) -> Self {
        let (height, here) = surface.at(&point);
        let row = |k: usize| {
            let (mut near, [low, high]) = (point.clone(), surface.bounds()[k]);
            let step = if point[k] < (low + high) / 2.0 { 1e-6 } else { -1e-6 };
            near[k] += step;
            let there = surface.at(&near).1;
            here.iter()
                .zip(there)
                .map(|(a, b)| Some((a - b) / step).filter(|x| x.is_finite()).unwrap_or(0.0))
                .collect()
        };
        Self { curvature: (0..point.len()).map(row).collect(), point, height }
    }

    /// Climbs from `self.point`, with the coordinate `held` as it is, and restarts if need be.
    pub fn climb(self, surface: &impl Surface, held: Option<usize>, patience: Patience) -> Climb {
        let mut climb = self.climb_once(surface, held, patience.steps);
        for _ in 0..patience.restarts {
            if climb.ending != Ending::OutOfSteps {
                break;
            }
            climb =
                Self::at(surface, climb.reached.point).climb_once(surface, held, patience.steps);
        }
        climb
    }

    /// As [`Self::climb`], with no restart.
    pub fn climb_once(
        mut self,
        surface: &impl Surface,
        held: Option<usize>,
        steps: usize,
    ) -> Climb {
        let bounds = surface.bounds();
        let mut gradient;
        (self.height, gradient) = surface.at(&self.point);
        if !self.height.is_finite() {
            return Climb { reached: self, ending: Ending::Impossible };
        }
        let mut damping = 0.0;
        for _ in 0..steps {
            let is_free = |&k: &usize| {
                Some(k) != held && self.point[k] != bounds[k][usize::from(gradient[k] > 0.0)]
            };
            let free: Vec<_> = (0..bounds.len()).filter(is_free).collect();
            let Some(step) = self.solve(&free, &gradient, damping) else {
                damping = (4.0 * damping).max(1e-4);
                continue;
            };
            let promise: f64 = free.iter().zip(&step).map(|(&k, step)| gradient[k] * step).sum();
            if promise < SETTLED + 1e-14 * self.height.abs() {
                return Climb { reached: self, ending: Ending::Converged };
            }
            let (mut next, longest) =
                (self.point.clone(), step.iter().fold(1.0, |most: f64, step| most.max(step.abs())));
            free.iter().zip(&step).for_each(|(&k, step)| {
                next[k] = (next[k] + step / longest).clamp(bounds[k][0], bounds[k][1])
            });
            let (height, slopes) = surface.at(&next);
            if height > self.height && slopes.iter().all(|slope| slope.is_finite()) {
                let differences =
                    |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a - b));
                let is_learnt =
                    self.learn(&differences(&next, &self.point), &differences(&gradient, &slopes));
                (self.point, self.height, gradient, damping) =
                    (next, height, slopes, damping / 8.0);
                if !is_learnt {
                    self = Self::at(surface, self.point);
                }
            } else {
                damping = (8.0 * damping).max(1e-2);
            }
        }
        Climb { reached: self, ending: Ending::OutOfSteps }
    }

    /// The update of Broyden, Fletcher, Goldfarb and Shanno, if the step shows the right curvature.
    fn learn(&mut self, step: &[f64], turn: &[f64]) -> bool {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let expected: Vec<_> = self.curvature.iter().map(|row| dot(row, step)).collect();
        let (seen, assumed) = (dot(step, turn), dot(step, &expected));
        if seen > 0.0 && assumed > 0.0 {
            for (i, row) in self.curvature.iter_mut().enumerate() {
                row.iter_mut().enumerate().for_each(|(j, cell)| {
                    *cell += turn[i] * turn[j] / seen - expected[i] * expected[j] / assumed
                });
            }
        }
        seen > 0.0 && assumed > 0.0
    }

    /// The Newton step in the `free` coordinates, with Marquardt's damping. `None` unless the damped
    /// curvature is positive.
    pub fn solve(&self, free: &[usize], gradient: &[f64], damping: f64) -> Option<Vec<f64>> {
        let cell = |i: usize, j: usize| {
            self.curvature[i][j]
                + if i == j { damping * (self.curvature[i][i].abs() + 0.01) + 1e-12 } else { 0.0 }
        };
        let mut rows: Vec<Vec<_>> = free
            .iter()
            .map(|&i| free.iter().map(|&j| cell(i, j)).chain([gradient[i]]).collect())
            .collect();
        for k in 0..rows.len() {
            let pivot = Some(rows[k].clone()).filter(|pivot| pivot[k] > 0.0)?;
            for (_, row) in
                rows.iter_mut().enumerate().filter(|&(i, ref row)| i != k && row[k] != 0.0)
            {
                let factor = row[k] / pivot[k];
                row.iter_mut()
                    .zip(&pivot)
                    .skip(k)
                    .for_each(|(cell, other)| *cell -= factor * other);
            }
        }
        Some(rows.iter().enumerate().map(|(k, row)| row[free.len()] / row[k]).collect())
    }
}
