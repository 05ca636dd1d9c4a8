//! What can be known of a person from their results alone: one filter for the fit, the adaptive
//! policy and `next`.
//!
//! A belief is a chance for each phase of the illness, with "healthy" first. Time moves it by the
//! illness's own rates, and evidence by Bayes' rule.

mod course;
mod late;
mod tracing;
mod tracker;

pub(crate) use course::{Course, Outlook, OutlookByPhase, Rates};
pub(crate) use tracing::Links;
pub(crate) use tracker::{Evidence, SURVEYED, Tracker};

/// A two-state belief after a time in which it keeps the share `kept` of its memory. The rest goes
/// to the long-run chances `settled`.
#[inline(always)]
pub(crate) fn relax([healthy, infected]: [f64; 2], settled: [f64; 2], kept: f64) -> [f64; 2] {
    let forgotten = (healthy + infected) * (1.0 - kept);
    [healthy * kept + forgotten * settled[0], infected * kept + forgotten * settled[1]]
}

/// Bayes' rule. Returns the chance that the belief gave to the evidence.
#[inline(always)]
pub(crate) fn weigh<const N: usize>(belief: &mut [f64; N], likelihood: &[f64; N]) -> f64 {
    let chance = dot(belief, likelihood);
    if chance > 0.0 {
        let scale = chance.recip();
        *belief = product(belief, likelihood).map(|weight| weight * scale);
    } else if let total @ f64::MIN_POSITIVE.. = likelihood.iter().sum::<f64>() {
        // The model held this to be impossible, so the evidence alone is believed.
        *belief = likelihood.map(|weight| weight / total);
    }
    chance
}

#[inline(always)]
pub(crate) fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    sum(product(a, b))
}

/// By halves, which runs in vectors.
#[inline(always)]
pub(crate) fn sum<const N: usize>(mut terms: [f64; N]) -> f64 {
    let mut count = N;
    while count > 1 {
        let half = count / 2;
        count -= half;
        (0..half).for_each(|k| terms[k] += terms[k + count]);
    }
    terms[0]
}

#[inline(always)]
pub(crate) fn product<const N: usize>(a: &[f64; N], b: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|phase| a[phase] * b[phase])
}

/// The row vector `belief`, times `matrix`.
#[inline(always)]
pub(crate) fn after<const N: usize>(belief: &[f64; N], matrix: &[[f64; N]; N]) -> [f64; N] {
    let mut sums = [0.0; N];
    for (weight, row) in belief.iter().zip(matrix) {
        sums.iter_mut().zip(row).for_each(|(sum, cell)| *sum += weight * cell);
    }
    sums
}

/// Certainty of one phase.
pub(crate) fn unit<const N: usize>(phase: usize) -> [f64; N] {
    std::array::from_fn(|other| f64::from(other == phase))
}
