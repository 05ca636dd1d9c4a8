//! Newton's method in the logarithms of one or two positive numbers.

use std::array::from_fn;

/// Derivatives come from points this factor apart.
const PROBE: f64 = 1.001;
const LN_PROBE: f64 = 9.995_003_330_835_332e-4;
/// The longest step, as a logarithm. Short steps stay in the valley that they start in.
const STRIDE: f64 = 1.0;
/// After a Newton step this short, the next would change the score by about 1e-13 of itself.
const ARRIVED: f64 = 5e-4;
const STEPS: usize = 400;

/// Walks downhill from `start` to a local minimum, and returns what `f` gave there beside the
/// score. It never goes uphill, and stops early at anything that is `hopeless`.
pub(super) fn descend<const N: usize, T>(
    start: [f64; N],
    f: impl Fn([f64; N]) -> (f64, T),
    hopeless: impl Fn(&T) -> bool,
) -> T {
    let (mut at, (mut score, mut found)) = (start, f(start));
    for _ in 0..STEPS {
        let [stiff, soft] = newton(at, score, |point| f(point).0);
        let whole: [f64; 2] = from_fn(|i| stiff[i] + soft[i]);
        let arrived = whole[0].abs() + whole[1].abs() < ARRIVED;
        let lower = |step: [f64; 2], share: f64| {
            let next = from_fn(|i| at[i] * libm::exp(share * step[i]));
            let (next_score, next_found) = f(next);
            (next_score < score).then_some((next, next_score, next_found))
        };
        // Along a flat valley the soft part is mostly rounding, so it shrinks first.
        let shorter = [(1.0, 0.25), (1.0, 0.05), (1.0, 0.0), (0.3, 0.1), (0.05, 0.1), (0.005, 0.1)];
        let mut shorter = shorter.into_iter().filter(|_| !arrived);
        let outcome = lower(whole, 1.0).or_else(|| {
            shorter.find_map(|(share, part)| lower(from_fn(|i| stiff[i] + part * soft[i]), share))
        });
        let Some((next, next_score, next_found)) = outcome else { break };
        let stalled = score - next_score <= 1e-15 * score.abs();
        (at, score, found) = (next, next_score, next_found);
        if arrived || stalled || hopeless(&found) {
            break;
        }
    }
    found
}

/// The step along each principal axis of the curvature, the more curved one first.
fn newton<const N: usize>(at: [f64; N], here: f64, f: impl Fn([f64; N]) -> f64) -> [[f64; 2]; 2] {
    // The slope and the curvature along a direction.
    let probe = |moves: [bool; 2]| {
        let by = |factor: f64| f(from_fn(|i| if moves[i] { at[i] * factor } else { at[i] })) - here;
        let (ahead, behind) = (by(PROBE), by(1.0 / PROBE));
        ((ahead - behind) / (2.0 * LN_PROBE), (ahead + behind) / (LN_PROBE * LN_PROBE))
    };
    let length = |slope: f64, curvature: f64| match -slope / curvature.abs() {
        step if step.is_nan() => 0.0,
        step => step.clamp(-STRIDE, STRIDE),
    };
    let (slope_x, xx) = probe([true, false]);
    if N == 1 {
        return [[length(slope_x, xx), 0.0], [0.0; 2]];
    }
    let (slope_y, yy) = probe([false, true]);
    let xy = (probe([true, true]).1 - xx - yy) / 2.0;
    // One Jacobi rotation makes the curvature diagonal.
    let tilt = (yy - xx) / (2.0 * xy);
    let tan =
        if xy == 0.0 { 0.0 } else { tilt.signum() / (tilt.abs() + (1.0 + tilt * tilt).sqrt()) };
    let cos = 1.0 / (1.0 + tan * tan).sqrt();
    let mut axes = [([cos, -tan * cos], xx - tan * xy), ([tan * cos, cos], yy + tan * xy)];
    if axes[0].1.abs() < axes[1].1.abs() {
        axes.swap(0, 1);
    }
    axes.map(|([x, y], curvature)| {
        let step = length(slope_x * x + slope_y * y, curvature);
        [step * x, step * y]
    })
}
