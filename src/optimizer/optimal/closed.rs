//! One person in the paper's first model: Δ, perfect Poisson tests, and a budget of rates.
//!
//! The plans with error z lie on a straight line in (1/s, 1/c), so the cheapest of them has
//! (s, c) = (√α, √γ)·(√α + √γ)/z, where α = μ(θP − z), γ = λ((1 − θ)(1 − P) − z) and P is the
//! prevalence. Everything here follows from that.

use super::allocation::Allocation;
use crate::model::Person;

/// The person, mirrored if need be so that the better fixed label is "healthy".
pub(super) struct Closed {
    /// λ + μ, in which the other rates here are measured.
    unit: f64,
    lambda: f64,
    mu: f64,
    theta: f64,
    /// 1 − θ.
    rest: f64,
    mirrored: bool,
    /// The error under the better fixed label.
    untested: f64,
    /// How much worse the other label is.
    margin: f64,
}

impl Closed {
    /// The person has some error under either fixed label.
    pub fn new(person: &Person, theta: f64) -> Self {
        let unit = person.infection_rate + person.recovery_rate;
        let mut sides =
            [(person.infection_rate / unit, theta), (person.recovery_rate / unit, 1.0 - theta)];
        let mirrored = sides[0].0 * sides[0].1 > sides[1].0 * sides[1].1;
        if mirrored {
            sides.swap(0, 1);
        }
        let [(lambda, theta), (mu, rest)] = sides;
        let untested = theta * lambda / (lambda + mu);
        // Keeping a tie apart by one rounding error avoids 0/0 at no spend.
        let margin = (rest * mu / (lambda + mu) - untested).max(f64::EPSILON * untested);
        Self { unit, lambda, mu, theta, rest, mirrored, untested, margin }
    }

    /// The plan that gains most for what it spends.
    pub fn entry(&self) -> Allocation {
        let (margin, odds) = (self.margin, (self.mu / self.lambda).sqrt());
        let goal = self.untested * margin;
        // The gain g solves g² + 2g·margin + odds·g·√(g(g + margin)) = goal. That is convex in g,
        // so Newton's method comes down to it from above.
        let mut gain = (self.untested / 2.0).min((goal / (1.0 + odds)).sqrt());
        for _ in 0..100 {
            let root = (gain * (gain + margin)).sqrt();
            let excess = gain * (gain + 2.0 * margin + odds * root) - goal;
            let slope = 2.0 * (gain + margin) + odds * gain * (2.0 * gain + 1.5 * margin) / root;
            gain -= excess / slope;
            if excess <= 1e-8 * slope * gain {
                break;
            }
        }
        self.with_error(self.untested - gain, gain)
    }

    /// The local minimum of error + price·spend, if there is one.
    pub fn at_price(&self, price: f64) -> Option<Allocation> {
        let scale = price * self.unit * self.lambda * self.mu / (self.lambda + self.mu);
        // The error z solves z = √(scale·(1 + θt + (1 − θ)/t)) with t = c/s. The right side is
        // convex in z, so Newton's method climbs to the first root, or shows that there is none.
        let mut error = (scale * (1.0 + 2.0 * (self.theta * self.rest).sqrt())).sqrt();
        for _ in 0..100 {
            let gain = self.untested - error;
            if gain <= 0.0 {
                return None;
            }
            let ratio = self.ratio(gain);
            let (up, down) = (self.theta * ratio, self.rest / ratio);
            let right = (scale * (1.0 + up + down)).sqrt();
            let turning = self.margin / (gain * (gain + self.margin));
            let slope = 1.0 - scale * (up - down) * turning / (4.0 * right);
            if slope <= 0.0 {
                return None;
            }
            let step = (right - error) / slope;
            error += step;
            if step <= 1e-7 * error.min(gain) {
                break;
            }
        }
        (error < self.untested || error.is_nan())
            .then(|| self.with_error(error, self.untested - error))
    }

    /// The best plan with s + c = `spend`, if it beats the fixed label.
    pub fn at_spend(&self, spend: f64) -> Option<Allocation> {
        let Self { lambda, mu, margin, .. } = *self;
        let spend = spend / self.unit;
        let spare = spend * self.untested - lambda * margin;
        if spare <= 0.0 {
            return None;
        }
        // The gain is the smaller root of a quadratic.
        let (reach, both) = (spare * (spend + lambda + mu), lambda * mu);
        let root = (both * (spare * spare + margin * (reach + both * margin))).sqrt();
        let ratio = self.ratio(spare * spare / (reach + 2.0 * (both * margin + root)));
        Some(self.choice(spend / (1.0 + ratio), spend * ratio / (1.0 + ratio)))
    }

    /// c/s in the cheapest plan that gains this much over the fixed label.
    fn ratio(&self, gain: f64) -> f64 {
        (self.lambda * (gain + self.margin) / (self.mu * gain)).sqrt()
    }

    /// `error` and `gain` sum to the untested error. Either may be the tiny one.
    fn with_error(&self, error: f64, gain: f64) -> Allocation {
        let ratio = self.ratio(gain);
        let s = self.mu * gain * (1.0 + ratio) / error;
        self.choice(s, s * ratio)
    }

    fn choice(&self, s: f64, c: f64) -> Allocation {
        let Self { lambda, mu, theta, rest, .. } = *self;
        let error =
            lambda * mu * (theta * c + rest * s) / ((lambda + mu) * (mu * c + lambda * s + c * s));
        let (s, c) = (s * self.unit, c * self.unit);
        Allocation { rates: if self.mirrored { [c, s] } else { [s, c] }, error, spend: s + c }
    }
}
