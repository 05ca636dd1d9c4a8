//! The two steps of the forward algorithm: predict over time, and update by Bayes' rule.
//!
//! They are generic over the number type. Beliefs use `f64`. The fit uses dual numbers, and so gets
//! the gradient of its likelihood from the same code.

use super::per_phase::{FIRST_PHASE, PerPhase, TWO_STATES, product, sum};
use crate::model::HEALTHY;
use crate::numeric::Real;

/// The prediction step for someone who is either healthy or infected. Over time, the belief decays
/// exponentially towards the long-run chances.
#[derive(Clone, Copy)]
pub(crate) struct TwoStateTransition<T = f64> {
    /// The weight that stays on the old belief: e^(−(λ + μ)t).
    pub decay: T,
    /// The weight that moves to the long run: 1 − `decay`.
    pub renewed: T,
    /// μ / (λ + μ).
    pub long_run_healthy: T,
    /// λ / (λ + μ).
    pub long_run_infected: T,
}

impl<T: Real> TwoStateTransition<T> {
    /// It is linear in `belief`, which need not sum to 1.
    #[inline(always)]
    pub fn predict<const N: usize>(&self, belief: &PerPhase<N, T>) -> PerPhase<N, T> {
        let healthy = belief[HEALTHY];
        let infected = belief[FIRST_PHASE];
        let renewed = (healthy + infected) * self.renewed;

        let mut predicted = [T::constant(0.0); N];
        predicted[HEALTHY] = healthy * self.decay + renewed * self.long_run_healthy;
        predicted[FIRST_PHASE] = infected * self.decay + renewed * self.long_run_infected;
        predicted
    }
}

/// The update step, which is Bayes' rule. `likelihood` is the chance of the evidence in each phase.
/// Returns the chance that the old belief gave to the evidence.
#[inline(always)]
pub(crate) fn condition_on<const N: usize, T: Real>(
    belief: &mut PerPhase<N, T>,
    likelihood: &PerPhase<N, T>,
) -> T {
    let joint = product(belief, likelihood);
    let chance = sum(joint);
    if chance.value() > 0.0 {
        let scale = chance.recip();
        *belief = joint.map(|weight| weight * scale);
        return chance;
    }

    // The belief ruled the evidence out, so the evidence alone is believed.
    let total = likelihood.iter().fold(T::constant(0.0), |total, &weight| total + weight);
    if total.value() >= f64::MIN_POSITIVE {
        *belief = likelihood.map(|weight| weight.divide(total));
    }
    chance
}

/// One assay's chance of each result, in each phase.
#[derive(Clone, Copy)]
pub(crate) struct ResultChances<const N: usize, T = f64> {
    pub negative: PerPhase<N, T>,
    pub positive: PerPhase<N, T>,
}

impl<const N: usize, T> ResultChances<N, T> {
    /// The likelihood of this result.
    #[inline(always)]
    pub fn of(&self, positive: bool) -> &PerPhase<N, T> {
        if positive { &self.positive } else { &self.negative }
    }
}

impl<T: Real> ResultChances<TWO_STATES, T> {
    pub fn with_errors(false_positive: T, false_negative: T) -> Self {
        let one = T::constant(1.0);
        Self {
            negative: [one - false_positive, false_negative],
            positive: [false_positive, one - false_negative],
        }
    }
}

impl<const N: usize> ResultChances<N> {
    /// The same without the padding, for an illness that has only two phases.
    pub fn two_state(&self) -> ResultChances<TWO_STATES> {
        let unpadded = |chances: &PerPhase<N>| [chances[HEALTHY], chances[FIRST_PHASE]];
        ResultChances { negative: unpadded(&self.negative), positive: unpadded(&self.positive) }
    }
}
