//! The ends of a 95% profile-likelihood interval.

use super::ascent::{Climb, Ending, Patience, Summit, Surface};
use crate::numeric::Bracket;

/// The normal deviate of a 95% interval.
const Z: f64 = 1.959_963_984_540_054;
/// How far the deviate at an end may be from [`Z`], as a share of it.
const TOLERANCE: f64 = 1e-4;

#[derive(Clone)]
pub(super) enum End {
    At(f64),
    /// The records allow every value up to the limit, and may not even prefer the estimate to it.
    Open {
        is_flat: bool,
    },
    /// The profile met a higher summit.
    Higher(Summit),
    /// The search ran out of steps, which says nothing of the records.
    NotFound,
}

/// Where the profile of coordinate `k` has fallen enough, on the way from the summit to `limit`.
pub(super) fn end(
    surface: &impl Surface,
    summit: &Summit,
    k: usize,
    limit: f64,
    patience: Patience,
) -> End {
    let (room, side) = ((limit - summit.point[k]).abs(), (limit - summit.point[k]).signum());
    let is_inside = |&i: &usize| i == k || !surface.bounds()[i].contains(&summit.point[i]);
    let free: Vec<_> = (0..summit.point.len()).filter(is_inside).collect();
    let unit: Vec<_> = (0..summit.point.len()).map(|i| f64::from(i == k)).collect();
    let variance = summit
        .solve(&free, &unit, 0.0)
        .map_or(f64::NAN, |row| row[free.partition_point(|&i| i < k)]);
    let (mut bracket, mut distance) =
        (Bracket::default(), (Z * variance.sqrt()).min(0.3).min(room));
    let (mut inside, mut travelled) = (summit.clone(), 0.0);
    for _ in 0..patience.profile_points {
        // Each climb starts from the farthest one inside the interval, so as to stay on its ridge.
        let mut start = inside.clone();
        start.point[k] = if distance == room { limit } else { summit.point[k] + side * distance };
        let Climb { reached, ending } = start.climb(surface, Some(k), patience);
        if reached.height > summit.height + 1e-3 {
            return End::Higher(reached);
        }
        let fall =
            if reached.height.is_finite() { summit.height - reached.height } else { f64::INFINITY };
        let miss = libm::log((2.0 * fall.max(0.0)).sqrt() / Z);
        // An unfinished climb can show that a value is inside the interval, but no more.
        if ending == Ending::OutOfSteps && miss >= -TOLERANCE {
            return End::NotFound;
        }
        if miss <= 0.0 && distance == room {
            return End::Open { is_flat: fall < 1e-4 && room > 0.0 };
        }
        if miss <= 0.0 && distance > travelled {
            (inside, travelled) = (reached, distance);
        }
        match bracket.next(distance, miss.clamp(-0.7, 2.0)) {
            Some(next) if miss.abs() > TOLERANCE => distance = next.min(room).min(travelled + 2.0),
            // With no place left to try, the profile jumps here.
            _ => return End::At(summit.point[k] + side * distance),
        }
    }
    End::NotFound
}
