//! Quadrature over the length-biased distribution of a spell, which is that of the spell covering a
//! random instant.
//!
//! This is the trapezoid rule in the logarithm of the length, where the integrands are smooth and
//! die away, so that its error falls exponentially with the step.

use crate::model::Spell;
use libm::{exp, expm1, lgamma, log1p};

/// The size of a term that ends the sum. The largest weight is 1.
const NEGLIGIBLE: f64 = 1e-12;

pub(super) struct Node {
    /// In units of the spell's mean.
    pub length: f64,
    /// The weights do not sum to 1.
    pub weight: f64,
}

/// Visits the nodes for integrands that decay at the rate `relaxation`.
pub(super) fn visit_nodes(spell: Spell, relaxation: f64, mut visit: impl FnMut(Node)) {
    match spell {
        Spell::Fixed => visit(Node { length: 1.0, weight: 1.0 }),
        Spell::Exponential => visit_nodes(Spell::Gamma { shape: 1.0 }, relaxation, visit),
        Spell::Gamma { shape } => {
            let power = shape + 1.0;
            let peak = 1.0 + 1.0 / shape;
            let step = 1.0 / (9.0 + 1.8 * power).sqrt();
            walk(step, relaxation, visit, |offset| Node {
                length: peak * exp(offset),
                weight: log_gamma_weight(power, offset),
            });
        }
        Spell::Weibull { shape } => {
            // The length to the power of the shape is a gamma variable.
            let power = 1.0 + 1.0 / shape;
            let peak = exp(log1p(1.0 / shape) / shape - lgamma(power));
            let step = (0.29 * shape).min(0.27);
            walk(step, relaxation, visit, |offset| Node {
                length: peak * exp(offset / shape),
                weight: log_gamma_weight(power, offset),
            });
        }
        Spell::LogNormal { sigma } => {
            let step = 1.0 / (1.6 + 9.0 * sigma * sigma).sqrt();
            walk(step, relaxation, visit, |offset| Node {
                length: exp(sigma * (offset + 0.5 * sigma)),
                weight: exp(-0.5 * offset * offset),
            });
        }
    }
}

/// The density of the logarithm of a gamma variable at `offset` from its mode, over that at the
/// mode.
fn log_gamma_weight(shape: f64, offset: f64) -> f64 {
    exp(shape * (offset - expm1(offset)))
}

/// Steps out both ways from the peak of the weight, at offset 0, until the terms no longer count.
fn walk(step: f64, relaxation: f64, mut visit: impl FnMut(Node), node_at: impl Fn(f64) -> Node) {
    for (first, stride) in [(0.0, step), (-step, -step)] {
        for steps in 0.. {
            let node = node_at(first + f64::from(steps) * stride);
            let term = largest_term(&node, relaxation);
            if !term.is_finite() || term < NEGLIGIBLE {
                break;
            }
            visit(node);
        }
    }
}

/// About the most that a node adds to any of the integrals, relative to that integral.
fn largest_term(&Node { length, weight }: &Node, relaxation: f64) -> f64 {
    // Ages grow with the square of a long spell, and short spells hold most of the memory.
    let if_long = length.min(1.0 / relaxation) * length;
    let if_short = relaxation.min(1.0 / length);
    weight * (1.0 + if_long + length + if_short)
}
