//! Chooses the beliefs at which the cost to go is worked out.

use crate::belief::PerPhase;

pub(super) const POINTS: usize = 32;

/// A typical belief is passed over if its squared distance from a chosen one is below this.
const LEAST_DISTANCE: f64 = 1e-4;

/// Half of the points are typical of `path`. Each of the others is the farthest from those so far.
pub(super) fn choose_points<const N: usize>(path: &[PerPhase<N>]) -> Vec<PerPhase<N>> {
    // Distances are between fourth roots, so that small chances count too.
    let roots: Vec<_> =
        path.iter().map(|belief| belief.map(|chance| chance.sqrt().sqrt())).collect();
    let mut distances = vec![f64::INFINITY; path.len()];

    let mut points = Vec::with_capacity(POINTS);
    for point in 0..POINTS {
        let typical = (point / 2 + 1) * path.len() / (POINTS / 2 + 1);
        let takes_typical = point.is_multiple_of(2) && distances[typical] > LEAST_DISTANCE;
        let chosen = if takes_typical { typical } else { index_of_greatest(&distances) };
        points.push(path[chosen]);
        for (distance, root) in distances.iter_mut().zip(&roots) {
            *distance = distance.min(squared_distance(root, &roots[chosen]));
        }
    }
    points
}

/// The first, if several tie.
fn index_of_greatest(values: &[f64]) -> usize {
    (0..values.len()).fold(0, |best, index| if values[index] > values[best] { index } else { best })
}

fn squared_distance<const N: usize>(a: &PerPhase<N>, b: &PerPhase<N>) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}
