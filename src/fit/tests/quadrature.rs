//! Distributions by brute force, on a grid, to hold draws to. It shares no code with them.

use crate::fit::Fitted;

/// The cells of one unknown, which are even in its square root, since its prior is smooth in that.
pub struct Cells {
    count: usize,
    largest: f64,
    /// The prior's density, by the square root, at a value.
    prior: Box<dyn Fn(f64) -> f64>,
}

impl Cells {
    /// The manual's prior of a rate, which so many `groups` have each their own of.
    pub fn of_rate(fitted: &Fitted, groups: usize, count: usize) -> Self {
        let end = fitted.high.value().unwrap();
        let prior = move |rate: f64| (rate + end / groups as f64).sqrt().recip();
        Self { count, largest: 4.0 * end, prior: Box::new(prior) }
    }

    /// That of a chance that all groups share.
    pub fn of_chance(largest: f64, count: usize) -> Self {
        Self { count, largest, prior: Box::new(|chance| (1.0 - chance).sqrt().recip()) }
    }

    /// That of one group's chance: its odds are like a rate.
    pub fn of_group_chance(fitted: &Fitted, groups: usize, count: usize) -> Self {
        let odds = |chance: f64| chance / (1.0 - chance);
        let end = odds(fitted.high.value().unwrap());
        let prior = move |chance: f64| {
            (odds(chance) + end / groups as f64).sqrt().recip() / (1.0 - chance).powf(1.5)
        };
        Self { count, largest: 4.0 * end / (1.0 + 4.0 * end), prior: Box::new(prior) }
    }

    /// The value so many cells from 0.
    fn value(&self, position: f64) -> f64 {
        self.largest * (position / self.count as f64).powi(2)
    }
}

pub struct Quadrature {
    axes: Vec<Cells>,
    nodes: Vec<Node>,
}

struct Node {
    values: Vec<f64>,
    /// They sum to 1.
    weight: f64,
}

impl Quadrature {
    pub fn new(axes: Vec<Cells>, log_likelihood: impl Fn(&[f64]) -> f64) -> Self {
        let mut nodes = vec![Node { values: Vec::new(), weight: 1.0 }];
        for axis in &axes {
            let mut finer = Vec::new();
            for node in &nodes {
                for cell in 0..axis.count {
                    let value = axis.value(cell as f64 + 0.5);
                    let values = [&node.values[..], &[value]].concat();
                    finer.push(Node { values, weight: node.weight * (axis.prior)(value) });
                }
            }
            nodes = finer;
        }

        let logarithms: Vec<_> = nodes.iter().map(|node| log_likelihood(&node.values)).collect();
        let highest = logarithms.iter().copied().fold(f64::MIN, f64::max);
        for (node, logarithm) in nodes.iter_mut().zip(logarithms) {
            node.weight *= (logarithm - highest).exp();
        }
        let total: f64 = nodes.iter().map(|node| node.weight).sum();
        nodes.iter_mut().for_each(|node| node.weight /= total);
        Self { axes, nodes }
    }

    fn mean(&self, of: impl Fn(&[f64]) -> f64) -> f64 {
        self.nodes.iter().map(|node| node.weight * of(&node.values)).sum()
    }

    /// Holds the draws of the unknown `k` to its distribution, at the edge of every cell.
    #[track_caller]
    pub fn assert_distribution(&self, k: usize, draws: &[f64]) {
        let count = draws.len() as f64;
        let mut edges_checked = 0;
        for cell in 1..self.axes[k].count {
            let edge = self.axes[k].value(cell as f64);
            let expected = self.mean(|values| f64::from(values[k] < edge));
            if (0.01..0.99).contains(&expected) {
                let found = draws.iter().filter(|&&draw| draw < edge).count() as f64 / count;
                // Draws are worth at least half as many independent ones.
                let std_error = (2.0 * expected * (1.0 - expected) / count).sqrt();
                let message = format!("unknown {k} is below {edge} in {found}, not {expected}");
                assert!((found - expected).abs() < 3.5 * std_error, "{message}");
                edges_checked += 1;
            }
        }
        assert!(edges_checked >= 5, "the grid is too coarse for unknown {k}");
    }

    pub fn correlation(&self, a: usize, b: usize) -> f64 {
        let covariance = |a: usize, b: usize| {
            let means = self.mean(|values| values[a]) * self.mean(|values| values[b]);
            self.mean(|values| values[a] * values[b]) - means
        };
        covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt()
    }
}
