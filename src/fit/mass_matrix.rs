//! Hamiltonian Monte Carlo's mass matrix, whose inverse is a guess at the covariance.
//!
//! A poor guess slows a chain, but does not change what it draws.

use crate::numeric::{add_multiple, dot};

/// A chain that has hardly moved may shrink a standard deviation to this share, and no further.
const LEAST_SHRINKAGE: f64 = 0.1;

pub(super) struct MassMatrix {
    /// The covariance's Cholesky factor. Each row ends at the diagonal.
    rows: Vec<Vec<f64>>,
}

impl MassMatrix {
    /// For uncorrelated coordinates with these standard deviations.
    pub fn diagonal(deviations: &[f64]) -> Self {
        let row = |(k, &deviation)| [vec![0.0; k], vec![deviation]].concat();
        Self { rows: deviations.iter().enumerate().map(row).collect() }
    }

    /// The covariance of some points. Its correlations are shrunk where the points are few.
    pub fn adapted_to(&self, points: &[&[f64]]) -> Self {
        let size = self.rows.len();
        let count = points.len() as f64;
        let centred = |k: usize| -> Vec<f64> {
            let mean = points.iter().map(|point| point[k]).sum::<f64>() / count;
            points.iter().map(|point| point[k] - mean).collect()
        };
        let columns: Vec<_> = (0..size).map(centred).collect();
        let trust = count / (count + 2.0 * size as f64);

        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(size);
        for (column, old_row) in columns.iter().zip(&self.rows) {
            let mut row = Vec::new();
            for (j, earlier) in rows.iter().enumerate() {
                let covariance = trust * dot(column, &columns[j]) / count;
                row.push((covariance - dot(&row, earlier)) / earlier[j]);
            }
            let least_variance = LEAST_SHRINKAGE * LEAST_SHRINKAGE * dot(old_row, old_row);
            let variance = (dot(column, column) / count).max(least_variance);
            row.push((variance - dot(&row, &row)).sqrt());
            rows.push(row);
        }
        Self { rows }
    }

    /// How fast each coordinate changes. A momentum is in units in which it is standard normal.
    pub fn velocity(&self, momentum: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|row| dot(row, momentum)).collect()
    }

    /// Lets a gradient act on a momentum for some time.
    pub fn push(&self, momentum: &mut [f64], gradient: &[f64], time: f64) {
        for (row, slope) in self.rows.iter().zip(gradient) {
            add_multiple(momentum, time * slope, row);
        }
    }

    /// Reverses the velocity of the coordinate `k`, and keeps the energy.
    pub fn reflect(&self, momentum: &mut [f64], k: usize) {
        let normal = &self.rows[k];
        add_multiple(momentum, -2.0 * dot(normal, momentum) / dot(normal, normal), normal);
    }
}
