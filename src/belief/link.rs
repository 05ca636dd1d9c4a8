//! The pair approximation for two people who may infect each other.
//!
//! Their link keeps the covariance of their infections. It grows while one may infect the other,
//! and fades as they recover or are infected elsewhere.

use super::marginals::{ChanceUpdate, Marginals};
use crate::numeric::fast_min;

pub(super) struct AdvancedLink {
    /// At the end of the step.
    pub covariance: f32,
    pub force_on_first: f32,
    pub force_on_second: f32,
}

/// One implicit Euler step of a link's covariance, and the forces of infection along the link.
#[inline(always)]
pub(super) fn advance_link(
    first: Marginals,
    second: Marginals,
    rate: f32,
    covariance: f32,
    time: f32,
) -> AdvancedLink {
    // The chance that only one of them would be infected, if they were independent.
    let only_first = first.chance_infected * (1.0 - second.chance_infected);
    let only_second = second.chance_infected * (1.0 - first.chance_infected);
    let covariance = fast_min(covariance, fast_min(only_first, only_second));

    let growth = first.infectiousness * (1.0 - first.chance_infected) * second.susceptibility
        + second.infectiousness * (1.0 - second.chance_infected) * first.susceptibility;
    let fading = first.decay_rate
        + second.decay_rate
        + rate * fast_min(first.susceptibility, second.susceptibility);

    // Given that someone is healthy, their contact is less likely to be infected, by this factor.
    let given_healthy = |only_contact: f32| (only_contact - covariance) / (only_contact + 1e-20);
    AdvancedLink {
        // The small constant avoids subnormal numbers, which are slow.
        covariance: (covariance + time * rate * growth) / (1.0 + time * fading) + 1e-30,
        force_on_first: rate * second.infectiousness * given_healthy(only_second),
        force_on_second: rate * first.infectiousness * given_healthy(only_first),
    }
}

/// What evidence about one person does to each of their links, by linear regression.
#[derive(Clone, Copy)]
pub(super) struct Regression {
    variance: f32,
    shift_per_covariance: f32,
    /// The person's variance after the evidence, over that before it.
    pub variance_ratio: f32,
}

impl Regression {
    #[inline(always)]
    pub fn on(ChanceUpdate { before, after }: ChanceUpdate) -> Self {
        let variance = (before * (1.0 - before)).max(1e-20);
        Self {
            variance: variance as f32,
            shift_per_covariance: ((after - before) / variance) as f32,
            variance_ratio: (after * (1.0 - after) / variance) as f32,
        }
    }

    /// Updates a link's `covariance`, and returns the shift in the chance of the person at its
    /// other end: covariance / variance, times the change in this person's chance.
    #[inline(always)]
    pub fn apply(self, covariance: &mut f32) -> f32 {
        let before = fast_min(*covariance, self.variance);
        *covariance = before * self.variance_ratio;
        self.shift_per_covariance * before
    }
}
