//! Random lengths of time.
//!
//! rand_distr takes its logarithms and powers from the platform, whose last digit differs between
//! machines. So only the table-driven bodies of its ziggurats are used, and the rest is built on
//! them with libm: a seed then gives the same bytes everywhere.

use crate::model::{Branch, Spell};
use crate::streams::Stream;
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

/// Just short of where each ziggurat's tail begins.
const EXPONENTIAL_TAIL: f64 = 7.5;
const NORMAL_TAIL: f64 = 3.5;

/// From 0 up to, but not including, 1.
#[inline]
pub(super) fn uniform(stream: &mut Stream) -> f64 {
    stream.random()
}

/// With mean 1, and never 0.
#[inline(always)]
pub(super) fn exponential(stream: &mut Stream) -> f64 {
    let mut passed = 0.0;
    loop {
        let draw: f64 = stream.sample(Exp1);
        if draw >= EXPONENTIAL_TAIL {
            // The tail has no memory.
            passed += EXPONENTIAL_TAIL;
        } else if draw > 0.0 {
            return passed + draw;
        }
    }
}

/// The time to the next event of a Poisson process: infinite, with nothing drawn, at rate 0.
#[inline(always)]
pub(super) fn wait(stream: &mut Stream, rate: f64) -> f64 {
    if rate > 0.0 { exponential(stream) * rate.recip() } else { f64::INFINITY }
}

/// One of some `options`, each with its chance. Nothing is drawn if there is only one.
pub(super) fn choice(stream: &mut Stream, options: &[Branch]) -> usize {
    let (mut left, last) =
        (if options.len() > 1 { uniform(stream) } else { 0.0 }, options.len() - 1);
    let passes = |&&Branch { chance, .. }: &&Branch| {
        left -= chance;
        left < 0.0
    };
    options[..last].iter().find(passes).unwrap_or(&options[last]).stage
}

fn normal(stream: &mut Stream) -> f64 {
    let draw: f64 = stream.sample(StandardNormal);
    if draw.abs() < NORMAL_TAIL {
        return draw;
    }
    // Marsaglia's method for the tail.
    loop {
        let beyond = exponential(stream) / NORMAL_TAIL;
        if beyond * beyond < 2.0 * exponential(stream) {
            return (NORMAL_TAIL + beyond).copysign(draw);
        }
    }
}

/// With scale 1, by Marsaglia and Tsang's method.
fn gamma(stream: &mut Stream, shape: f64) -> f64 {
    if shape < 1.0 {
        return gamma(stream, shape + 1.0) * libm::exp(-exponential(stream) / shape);
    }
    let d = shape - 1.0 / 3.0;
    let spread = (9.0 * d).sqrt().recip();
    loop {
        let z = normal(stream);
        let root = 1.0 + spread * z;
        let (v, u, z2) = (root * root * root, uniform(stream), z * z);
        let squeezed = u < 1.0 - 0.0331 * z2 * z2;
        if v > 0.0 && (squeezed || libm::log(u) < z2 / 2.0 + d * (1.0 - v + libm::log(v))) {
            return d * v;
        }
    }
}

/// Draws spells of one shape.
#[derive(Clone, Copy)]
pub(super) struct Lengths {
    spell: Spell,
    /// Brings the mean to 1.
    scale: f64,
}

impl Lengths {
    pub fn new(spell: Spell) -> Self {
        let scale = match spell {
            Spell::Exponential | Spell::Fixed => 1.0,
            Spell::Gamma { shape } => shape.recip(),
            Spell::Weibull { shape } => libm::tgamma(1.0 + shape.recip()).recip(),
            Spell::LogNormal { sigma } => libm::exp(-sigma * sigma / 2.0),
        };
        Self { spell, scale }
    }

    /// A fresh spell with mean `1 / rate`.
    #[inline(always)]
    pub fn fresh(&self, stream: &mut Stream, rate: f64) -> f64 {
        match self.spell {
            Spell::Exponential => wait(stream, rate),
            _ => self.shaped(stream, rate),
        }
    }

    fn shaped(&self, stream: &mut Stream, rate: f64) -> f64 {
        let length = match self.spell {
            _ if rate == 0.0 => return f64::INFINITY,
            Spell::Exponential => exponential(stream),
            Spell::Gamma { shape } => gamma(stream, shape),
            Spell::Weibull { shape } => libm::pow(exponential(stream), shape.recip()),
            Spell::LogNormal { sigma } => libm::exp(sigma * normal(stream)),
            Spell::Fixed => 1.0,
        };
        length * self.scale / rate
    }

    /// The time passed and the time left in the spell that covers a random moment. Long spells
    /// cover more moments, so its length is drawn in proportion to itself.
    pub fn under_way(&self, stream: &mut Stream, rate: f64) -> (f64, f64) {
        let length = match self.spell {
            Spell::Exponential => return (wait(stream, rate), wait(stream, rate)),
            _ if rate == 0.0 => return (f64::INFINITY, f64::INFINITY),
            Spell::Gamma { shape } => gamma(stream, shape + 1.0),
            Spell::Weibull { shape } => {
                libm::pow(gamma(stream, 1.0 + shape.recip()), shape.recip())
            }
            Spell::LogNormal { sigma } => libm::exp(sigma * (normal(stream) + sigma)),
            Spell::Fixed => 1.0,
        };
        let (length, passed) = (length * self.scale / rate, uniform(stream));
        (length * passed, length * (1.0 - passed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::streams::{Purpose, Streams};

    fn assert_mean(
        what: &str,
        expected: f64,
        draws: usize,
        mut draw: impl FnMut(&mut Stream) -> f64,
    ) {
        let mut stream = Streams::new(1).get(Purpose::Illness, 0, 0);
        let values: Vec<f64> = (0..draws).map(|_| draw(&mut stream)).collect();
        let n = draws as f64;
        let mean = values.iter().sum::<f64>() / n;
        let error = (values.iter().map(|v| (v - mean).powi(2)).sum::<f64>()).sqrt() / n;
        assert!((mean - expected).abs() <= 4.0 * error + 1e-9, "{what}: {mean} ± {error}");
    }

    #[test]
    fn every_spell_has_mean_one_over_its_rate_and_the_right_time_left() {
        // Each with E[L²] at mean 1, from the distribution's textbook moments.
        for (spell, second_moment) in [
            (Spell::Exponential, 2.0),
            (Spell::Gamma { shape: 0.25 }, 5.0),
            (Spell::Gamma { shape: 4.0 }, 1.25),
            (Spell::Weibull { shape: 0.5 }, 6.0),
            (Spell::Weibull { shape: 2.0 }, 4.0 / std::f64::consts::PI),
            (Spell::LogNormal { sigma: 0.5 }, 1.284_025_416_7),
            (Spell::Fixed, 1.0),
        ] {
            let (lengths, name) = (Lengths::new(spell), format!("{spell:?}"));
            assert_mean(&name, 0.2, 200_000, |s| lengths.fresh(s, 5.0));
            assert_mean(&name, second_moment / 25.0, 200_000, |s| lengths.fresh(s, 5.0).powi(2));
            assert_mean(&name, second_moment / 10.0, 200_000, |s| lengths.under_way(s, 5.0).0);
            assert_mean(&name, second_moment / 10.0, 200_000, |s| lengths.under_way(s, 5.0).1);
        }
    }

    #[test]
    fn the_rebuilt_tails_hold_the_right_mass() {
        assert_mean("e^-8.5", 2.034_684e-4, 4_000_000, |s| f64::from(exponential(s) > 8.5));
        assert_mean("2Φ(-3.8)", 1.446_961e-4, 4_000_000, |s| f64::from(normal(s).abs() > 3.8));
    }
}
