//! The ends of a 95% profile-likelihood interval.
//!
//! The profile of a coordinate is the maximum over all the others. An end is where it has fallen by
//! Z² / 2, so that the deviate √(2 × fall) is Z.

use super::bfgs::{Iterate, Optimum, SearchLimits, SmoothFunction, Termination};
use crate::Result;
use crate::numeric::{Bracket, Interval, Z_95};

pub(super) enum ProfileEnd {
    At(f64),
    /// The records allow every value up to the limit.
    Open {
        /// Whether they fit the limit as well as the estimate.
        is_flat: bool,
    },
    /// The profile found a higher value than the supposed maximum, at this point.
    Higher(Vec<f64>),
    /// The search ran out of steps, which says nothing of the records.
    NotFound,
}

/// Follows the profile of coordinate `k`, from the maximum towards `limit`.
pub(super) fn profile_end(
    function: &impl SmoothFunction,
    maximum: &Iterate,
    k: usize,
    limit: f64,
    limits: SearchLimits,
) -> Result<ProfileEnd> {
    let estimate = maximum.point[k];
    let room = (limit - estimate).abs();
    let direction = (limit - estimate).signum();

    let mut bracket = Bracket::default();
    let mut distance = (Z_95 * standard_error(function, maximum, k)).min(0.3).min(room);
    // Each search starts from the farthest one inside the interval, so as to stay on its ridge.
    let mut farthest_inside = maximum.clone();
    let mut distance_inside = 0.0;
    for _ in 0..limits.profile_points {
        let mut start = farthest_inside.clone();
        start.point[k] = if distance == room { limit } else { estimate + direction * distance };
        let Optimum { iterate, termination } = start.maximise(function, Some(k), limits)?;
        if iterate.value > maximum.value + 1e-3 {
            return Ok(ProfileEnd::Higher(iterate.point));
        }

        let fall =
            if iterate.value.is_finite() { maximum.value - iterate.value } else { f64::INFINITY };
        let deviate = (2.0 * fall.max(0.0)).sqrt();
        let overshoot = libm::log(deviate / Z_95);
        let is_inside = overshoot <= 0.0;
        // An unfinished search can show that a value is inside the interval, but no more.
        if termination == Termination::OutOfSteps && overshoot >= -limits.tolerance {
            return Ok(ProfileEnd::NotFound);
        }
        if is_inside && distance == room {
            return Ok(ProfileEnd::Open { is_flat: fall < 1e-4 && room > 0.0 });
        }
        if is_inside && distance > distance_inside {
            farthest_inside = iterate;
            distance_inside = distance;
        }

        match bracket.next(distance, overshoot.clamp(-0.7, 2.0)) {
            Some(next) if overshoot.abs() > limits.tolerance => {
                distance = next.min(room).min(distance_inside + 2.0);
            }
            // The deviate is near enough, or else the profile jumps past it here.
            _ => return Ok(ProfileEnd::At(estimate + direction * distance)),
        }
    }
    Ok(ProfileEnd::NotFound)
}

/// The Wald estimate, from the curvature, with coordinates on a bound held there. It may be NaN.
fn standard_error(function: &impl SmoothFunction, maximum: &Iterate, k: usize) -> f64 {
    let is_on_bound = |i: usize| {
        let Interval { low, high } = function.bounds()[i];
        maximum.point[i] == low || maximum.point[i] == high
    };
    let coordinates = 0..maximum.point.len();
    let free: Vec<_> = coordinates.clone().filter(|&i| i == k || !is_on_bound(i)).collect();
    let unit_vector: Vec<_> = coordinates.map(|i| f64::from(i == k)).collect();

    let Some(covariances) = maximum.newton_step(&free, &unit_vector, 0.0) else { return f64::NAN };
    covariances[free.partition_point(|&i| i < k)].sqrt()
}
