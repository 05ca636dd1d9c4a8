//! Newton's method with finite differences and backtracking, in the logarithms of one or two
//! positive numbers.

use super::allocation::Allocation;

/// Derivatives come from points this factor apart.
const PROBE: f64 = 1.001;
const LN_PROBE: f64 = 9.995_003_330_835_332e-4;
/// The longest step, as a logarithm. Short steps stay in the valley that they start in.
const LONGEST_STEP: f64 = 1.0;
/// After a Newton step this short, the next would change the score by about 1e-13 of itself.
const CONVERGED: f64 = 5e-4;
const MOST_STEPS: usize = 400;

/// The steps to try, in order, until one lowers the score. Along a flat valley the soft part is
/// mostly rounding, so it shrinks first.
const BACKTRACKING: &[Damping] = &[
    Damping { whole: 1.0, soft: 1.0 },
    Damping { whole: 1.0, soft: 0.25 },
    Damping { whole: 1.0, soft: 0.05 },
    Damping { whole: 1.0, soft: 0.0 },
    Damping { whole: 0.3, soft: 0.1 },
    Damping { whole: 0.05, soft: 0.1 },
    Damping { whole: 0.005, soft: 0.1 },
];

/// A point, or a step between the logarithms of two. A search on a line ignores `y`.
#[derive(Clone, Copy, Default)]
pub(super) struct Vector {
    pub x: f64,
    pub y: f64,
}

/// Walks downhill to a local minimum of `score`. It never goes uphill, and stops early at any
/// allocation that `is_hopeless`.
pub(super) struct Newton<S, H> {
    pub score: S,
    pub is_hopeless: H,
}

#[derive(Clone, Copy, PartialEq)]
enum Space {
    Line,
    Plane,
}

/// A point that has been evaluated.
struct Visit {
    point: Vector,
    allocation: Allocation,
    score: f64,
}

impl<S: Fn(&Allocation) -> f64, H: Fn(&Allocation) -> bool> Newton<S, H> {
    pub fn on_line(&self, start: f64, allocate: impl Fn(f64) -> Allocation) -> Allocation {
        self.minimise(Space::Line, Vector { x: start, y: 1.0 }, |point| allocate(point.x))
    }

    pub fn in_plane(&self, start: Vector, allocate: impl Fn(Vector) -> Allocation) -> Allocation {
        self.minimise(Space::Plane, start, allocate)
    }

    fn minimise(
        &self,
        space: Space,
        start: Vector,
        allocate: impl Fn(Vector) -> Allocation,
    ) -> Allocation {
        let visit = |point| {
            let allocation = allocate(point);
            Visit { point, allocation, score: (self.score)(&allocation) }
        };

        let mut here = visit(start);
        for _ in 0..MOST_STEPS {
            let step = Step::new(space, here.point, |point| visit(point).score - here.score);
            let has_converged = step.length() < CONVERGED;

            let tries = if has_converged { 1 } else { BACKTRACKING.len() };
            let lower = BACKTRACKING[..tries]
                .iter()
                .map(|damping| visit(step.taken_from(here.point, damping)))
                .find(|next| next.score < here.score);
            let Some(next) = lower else { break };

            let has_stalled = here.score - next.score <= 1e-15 * here.score.abs();
            here = next;
            if has_converged || has_stalled || (self.is_hopeless)(&here.allocation) {
                break;
            }
        }
        here.allocation
    }
}

/// A Newton step, split along the principal axes of the curvature.
struct Step {
    /// Along the more curved axis.
    stiff: Vector,
    soft: Vector,
}

/// The shares of a [`Step`] that are taken.
struct Damping {
    whole: f64,
    /// Multiplies the soft part further.
    soft: f64,
}

impl Step {
    /// `rise` is how much higher the score is at a point than at `from`.
    fn new(space: Space, from: Vector, rise: impl Fn(Vector) -> f64) -> Self {
        let Vector { x, y } = from;
        let along_x = Derivatives::of(|factor| rise(Vector { x: x * factor, y }));
        if space == Space::Line {
            return Self { stiff: Vector { x: along_x.step(), y: 0.0 }, soft: Vector::default() };
        }
        let along_y = Derivatives::of(|factor| rise(Vector { x, y: y * factor }));
        let diagonal = Derivatives::of(|factor| rise(Vector { x: x * factor, y: y * factor }));

        // The Hessian.
        let xx = along_x.curvature;
        let yy = along_y.curvature;
        let xy = (diagonal.curvature - xx - yy) / 2.0;

        // One Jacobi rotation makes it diagonal.
        let tau = (yy - xx) / (2.0 * xy);
        let tan =
            if xy == 0.0 { 0.0 } else { tau.signum() / (tau.abs() + (1.0 + tau * tau).sqrt()) };
        let cos = 1.0 / (1.0 + tan * tan).sqrt();
        let first_curvature = xx - tan * xy;
        let second_curvature = yy + tan * xy;

        let step_along = |axis: Vector, curvature: f64| {
            let slope = along_x.slope * axis.x + along_y.slope * axis.y;
            let length = Derivatives { slope, curvature }.step();
            Vector { x: length * axis.x, y: length * axis.y }
        };
        let first = step_along(Vector { x: cos, y: -tan * cos }, first_curvature);
        let second = step_along(Vector { x: tan * cos, y: cos }, second_curvature);
        if first_curvature.abs() < second_curvature.abs() {
            Self { stiff: second, soft: first }
        } else {
            Self { stiff: first, soft: second }
        }
    }

    fn length(&self) -> f64 {
        (self.stiff.x + self.soft.x).abs() + (self.stiff.y + self.soft.y).abs()
    }

    fn taken_from(&self, point: Vector, damping: &Damping) -> Vector {
        let factor =
            |stiff: f64, soft: f64| libm::exp(damping.whole * (stiff + damping.soft * soft));
        Vector {
            x: point.x * factor(self.stiff.x, self.soft.x),
            y: point.y * factor(self.stiff.y, self.soft.y),
        }
    }
}

/// The first two derivatives of the score along one direction.
struct Derivatives {
    slope: f64,
    curvature: f64,
}

impl Derivatives {
    /// By central differences. `rise` is the change in the score on moving by a factor.
    fn of(rise: impl Fn(f64) -> f64) -> Self {
        let ahead = rise(PROBE);
        let behind = rise(1.0 / PROBE);
        Self {
            slope: (ahead - behind) / (2.0 * LN_PROBE),
            curvature: (ahead + behind) / (LN_PROBE * LN_PROBE),
        }
    }

    /// Newton's step, which is downhill even where the curvature is negative.
    fn step(&self) -> f64 {
        let step = -self.slope / self.curvature.abs();
        if step.is_nan() { 0.0 } else { step.clamp(-LONGEST_STEP, LONGEST_STEP) }
    }
}
