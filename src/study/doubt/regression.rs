//! The expected value of a result, given one input: a regression on a natural cubic spline.
//!
//! The spline is in the input's normal scores, so its scale does not matter. Its number of knots is
//! chosen by generalised cross-validation, and may be none, so that noise is seldom taken for
//! influence.

use crate::numeric::{add_multiple, dot, normal_quantile};

/// The shares of the draws below the two outer knots, beyond which the spline is straight.
const OUTER_KNOTS: [f64; 2] = [0.005, 0.995];
/// The same for the inner knots, in the order in which they are added.
const INNER_KNOTS: [f64; 7] = [0.5, 0.85, 0.15, 0.7, 0.3, 0.95, 0.05];
/// Each coefficient needs this many draws.
const DRAWS_PER_TERM: usize = 4;
/// Cross-validation tends to fit too closely, unless each coefficient counts for more than one.
const COST_OF_TERM: f64 = 1.4;
/// For 1 to 8 coefficients, the χ² that chance passes once in a thousand times.
const BEYOND_CHANCE: [f64; 8] = [10.83, 13.82, 16.27, 18.47, 20.52, 22.46, 24.32, 26.12];

/// Regresses any results on one input.
pub(super) struct Smoother {
    /// Orthonormal, with a mean of 0 and a value for each draw. The first few are the plainest.
    terms: Vec<Vec<f64>>,
}

/// What one input explains of a result.
pub(super) struct Smoothed {
    /// For each draw.
    pub expected: Vec<f64>,
    /// The share of the result's variance, less what as many terms would explain by chance.
    pub share_explained: f64,
    /// Whether it explains more than chance well could, by the ratio of likelihoods.
    pub is_beyond_chance: bool,
}

impl Smoother {
    pub fn new(input: &[f64]) -> Self {
        let scores = normal_scores(input);
        let mut smoother = Self { terms: Vec::new() };
        smoother.add_term(scores.clone());

        let [first, last] = OUTER_KNOTS.map(normal_quantile);
        let cubic_from = |knot: f64, score: f64| {
            let cube = |distance: f64| distance.max(0.0) * distance * distance;
            (cube(score - knot) - cube(score - last)) / (last - knot)
        };
        for knot in INNER_KNOTS.map(normal_quantile) {
            let term = |&score: &f64| cubic_from(first, score) - cubic_from(knot, score);
            smoother.add_term(scores.iter().map(term).collect());
        }
        smoother.terms.truncate(input.len() / DRAWS_PER_TERM);
        smoother
    }

    /// Gram–Schmidt. An input with few distinct values leaves nothing new in its later terms.
    fn add_term(&mut self, mut term: Vec<f64>) {
        let whole_length = dot(&term, &term).sqrt();
        centre(&mut term);
        for earlier in &self.terms {
            let overlap = dot(&term, earlier);
            add_multiple(&mut term, -overlap, earlier);
        }
        let length = dot(&term, &term).sqrt();
        if length > 1e-8 * whole_length {
            self.terms.push(term.iter().map(|value| value / length).collect());
        }
    }

    /// `results` has a value for each draw.
    pub fn smooth(&self, results: &[f64]) -> Smoothed {
        let draws = results.len() as f64;
        let mut deviations = results.to_vec();
        let mean = centre(&mut deviations);
        let total = dot(&deviations, &deviations);
        let coefficients: Vec<_> = self.terms.iter().map(|term| dot(&deviations, term)).collect();

        let residual = |count: usize| {
            let used = &coefficients[..count];
            (total - dot(used, used)).max(0.0)
        };
        let score = |count: usize| {
            let freedom = draws - 1.0 - COST_OF_TERM * count as f64;
            residual(count) / (freedom * freedom)
        };
        let counts = 0..=coefficients.len();
        let count = counts.min_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0);

        let mut expected = vec![mean; results.len()];
        for (term, &coefficient) in self.terms.iter().zip(&coefficients[..count]) {
            add_multiple(&mut expected, coefficient, term);
        }
        let unexplained = residual(count) / total * (draws - 1.0) / (draws - 1.0 - count as f64);
        let share_explained = if count == 0 { 0.0 } else { (1.0 - unexplained).max(0.0) };
        let chi_squared = (draws - 1.0 - count as f64) * libm::log(total / residual(count));
        let is_beyond_chance = count > 0 && chi_squared > BEYOND_CHANCE[count - 1];
        Smoothed { expected, share_explained, is_beyond_chance }
    }
}

/// The normal quantile of each value's rank. Equal values share their middle rank.
fn normal_scores(values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));

    let mut scores = vec![0.0; values.len()];
    let mut below = 0.0;
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let count = tied.len() as f64;
        let score = normal_quantile((below + count / 2.0) / values.len() as f64);
        for &draw in tied {
            scores[draw] = score;
        }
        below += count;
    }
    scores
}

/// Takes the mean from each value, and returns it.
fn centre(values: &mut [f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    for value in values {
        *value -= mean;
    }
    mean
}
