//! One person's best rates in the paper's first model: Δ, perfect Poisson tests, and a budget of
//! rates.
//!
//! The rates with error z lie on a straight line in (1/s, 1/c), so the cheapest of them are
//! (s, c) = (√α, √γ)·(√α + √γ)/z, where α = μ(θP − z), γ = λ((1 − θ)(1 − P) − z) and P is the
//! prevalence. Everything here follows from that. A gain is the fixed label's error less z.

use super::allocation::Allocation;
use crate::model::Person;
use crate::optimizer::rates::Rates;
use std::mem::swap;

/// The person, mirrored if need be so that the better fixed label is "healthy".
pub(super) struct ClosedForm {
    /// The rate to ask for, so that tests are done at λ + μ. The rates here are in units of λ + μ.
    unit: f64,
    lambda: f64,
    mu: f64,
    /// θ.
    missed_weight: f64,
    /// 1 − θ.
    stale_weight: f64,
    /// Whether healthy and infected have changed places.
    is_mirrored: bool,
    /// The error under the better fixed label.
    untested_error: f64,
    /// How much worse the other label is.
    margin: f64,
}

impl ClosedForm {
    /// The person gives some samples, and has some error under either fixed label.
    pub fn new(person: &Person, theta: f64) -> Self {
        let relaxation_rate = person.infection_rate + person.recovery_rate;
        let unit = relaxation_rate / person.uptake;
        let mut lambda = person.infection_rate / relaxation_rate;
        let mut mu = person.recovery_rate / relaxation_rate;
        let mut missed_weight = theta;
        let mut stale_weight = 1.0 - theta;

        let is_mirrored = lambda * missed_weight > mu * stale_weight;
        if is_mirrored {
            swap(&mut lambda, &mut mu);
            swap(&mut missed_weight, &mut stale_weight);
        }

        let untested_error = missed_weight * lambda / (lambda + mu);
        let other_error = stale_weight * mu / (lambda + mu);
        // Keeping a tie apart by one rounding error avoids 0/0 at no spend.
        let margin = (other_error - untested_error).max(f64::EPSILON * untested_error);
        Self { unit, lambda, mu, missed_weight, stale_weight, is_mirrored, untested_error, margin }
    }

    /// The allocation that gains most for what it spends.
    pub fn tangent(&self) -> Allocation {
        let Self { lambda, mu, untested_error, margin, .. } = *self;
        let root_odds = (mu / lambda).sqrt();
        let target = untested_error * margin;

        // The gain g solves g² + 2g·margin + root_odds·g·√(g(g + margin)) = target. That is convex
        // in g, so Newton's method comes down to it from above.
        let mut gain = (untested_error / 2.0).min((target / (1.0 + root_odds)).sqrt());
        for _ in 0..100 {
            let root = (gain * (gain + margin)).sqrt();
            let excess = gain * (gain + 2.0 * margin + root_odds * root) - target;
            let slope =
                2.0 * (gain + margin) + root_odds * gain * (2.0 * gain + 1.5 * margin) / root;
            gain -= excess / slope;
            if excess <= 1e-8 * slope * gain {
                break;
            }
        }
        self.cheapest_with(untested_error - gain, gain)
    }

    /// The local minimum of error + price·spend, if there is one.
    pub fn at_price(&self, price: f64) -> Option<Allocation> {
        let Self { lambda, mu, missed_weight, stale_weight, untested_error, margin, .. } = *self;
        let scale = price * self.unit * lambda * mu / (lambda + mu);

        // The error z solves z = √(scale·(1 + θt + (1 − θ)/t)) with t = c/s. The right side is
        // convex in z, so Newton's method climbs to the first root, or shows that there is none.
        let mut error = (scale * (1.0 + 2.0 * (missed_weight * stale_weight).sqrt())).sqrt();
        for _ in 0..100 {
            let gain = untested_error - error;
            if gain <= 0.0 {
                return None;
            }
            let ratio = self.retest_ratio(gain);
            let rising = missed_weight * ratio;
            let falling = stale_weight / ratio;
            let right_side = (scale * (1.0 + rising + falling)).sqrt();

            // The derivative of ln t² in z.
            let ratio_slope = margin / (gain * (gain + margin));
            let slope = 1.0 - scale * (rising - falling) * ratio_slope / (4.0 * right_side);
            if slope <= 0.0 {
                return None;
            }
            let step = (right_side - error) / slope;
            error += step;
            if step <= 1e-7 * error.min(gain) {
                break;
            }
        }

        // A NaN is passed on, so that the caller can tell failure from there being no minimum.
        if error >= untested_error {
            return None;
        }
        Some(self.cheapest_with(error, untested_error - error))
    }

    /// The best allocation with s + c = `spend`, if it beats the fixed label.
    pub fn at_spend(&self, spend: f64) -> Option<Allocation> {
        let Self { lambda, mu, untested_error, margin, .. } = *self;
        let spend = spend / self.unit;
        let surplus = spend * untested_error - lambda * margin;
        if surplus <= 0.0 {
            return None;
        }

        // The gain is the smaller root of a quadratic, in a form that subtracts nothing.
        let linear = surplus * (spend + lambda + mu);
        let product = lambda * mu;
        let root = (product * (surplus * surplus + margin * (linear + product * margin))).sqrt();
        let gain = surplus * surplus / (linear + 2.0 * (product * margin + root));

        let ratio = self.retest_ratio(gain);
        let rates = Rates { screen: spend / (1.0 + ratio), retest: spend * ratio / (1.0 + ratio) };
        Some(self.allocation(rates))
    }

    /// c/s in the cheapest allocation that gains this much over the fixed label.
    fn retest_ratio(&self, gain: f64) -> f64 {
        (self.lambda * (gain + self.margin) / (self.mu * gain)).sqrt()
    }

    /// `error` and `gain` sum to the untested error. Both are given, as either may be the tiny one.
    fn cheapest_with(&self, error: f64, gain: f64) -> Allocation {
        let ratio = self.retest_ratio(gain);
        let screen = self.mu * gain * (1.0 + ratio) / error;
        self.allocation(Rates { screen, retest: screen * ratio })
    }

    /// The real person's allocation, from rates in this struct's unit and mirror.
    fn allocation(&self, rates: Rates) -> Allocation {
        let Self { lambda, mu, missed_weight, stale_weight, .. } = *self;
        let Rates { screen: s, retest: c } = rates;
        let error = lambda * mu * (missed_weight * c + stale_weight * s)
            / ((lambda + mu) * (mu * c + lambda * s + c * s));

        let mut rates = rates.times(self.unit);
        if self.is_mirrored {
            swap(&mut rates.screen, &mut rates.retest);
        }
        Allocation { rates, error, spend: rates.screen + rates.retest }
    }
}
