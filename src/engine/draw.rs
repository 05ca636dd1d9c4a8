//! Random variates: Marsaglia and Tsang's ziggurats and gamma method, and spells built on them.
//!
//! rand_distr takes its logarithms and powers from the platform, whose last digit differs between
//! machines. So only the table-driven bodies of its ziggurats are used, and the rest is built on
//! them with libm: a seed then gives the same bytes everywhere.

use crate::model::{Branch, Spell};
use crate::streams::Stream;
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

/// Just short of where the exponential ziggurat's tail begins.
const EXPONENTIAL_TAIL: f64 = 7.5;
/// Just short of where the normal ziggurat's tail begins.
const NORMAL_TAIL: f64 = 3.5;

/// From 0 up to, but not including, 1.
#[inline]
pub(super) fn uniform(stream: &mut Stream) -> f64 {
    stream.random()
}

/// With mean 1, and never 0.
#[inline(always)]
pub(super) fn exponential(stream: &mut Stream) -> f64 {
    let mut offset = 0.0;
    loop {
        let draw: f64 = stream.sample(Exp1);
        if draw >= EXPONENTIAL_TAIL {
            // The distribution is memoryless, so the excess over the tail is a fresh draw.
            offset += EXPONENTIAL_TAIL;
        } else if draw > 0.0 {
            return offset + draw;
        }
    }
}

/// The time to the next event of a Poisson process: infinite, with nothing drawn, at rate 0.
#[inline(always)]
pub(super) fn wait(stream: &mut Stream, rate: f64) -> f64 {
    if rate > 0.0 { exponential(stream) * rate.recip() } else { f64::INFINITY }
}

/// The stage of one of the `branches`, each with its chance. Nothing is drawn if there is only one.
pub(super) fn choice(stream: &mut Stream, branches: &[Branch]) -> usize {
    let (last, others) = branches.split_last().expect("every stage leads somewhere");
    if others.is_empty() {
        return last.stage;
    }

    let mut remainder = uniform(stream);
    for branch in others {
        remainder -= branch.chance;
        if remainder < 0.0 {
            return branch.stage;
        }
    }
    last.stage
}

/// With mean 0 and variance 1.
fn normal(stream: &mut Stream) -> f64 {
    let draw: f64 = stream.sample(StandardNormal);
    if draw.abs() < NORMAL_TAIL {
        return draw;
    }

    // Marsaglia's method for the tail.
    loop {
        let excess = exponential(stream) / NORMAL_TAIL;
        if excess * excess < 2.0 * exponential(stream) {
            return (NORMAL_TAIL + excess).copysign(draw);
        }
    }
}

/// With scale 1, by Marsaglia and Tsang's method: propose d·v, where v = (1 + c·z)³ for a normal z,
/// and accept it by a uniform u.
fn gamma(stream: &mut Stream, shape: f64) -> f64 {
    if shape < 1.0 {
        // Gamma(a) is Gamma(a + 1) × U^(1/a).
        return gamma(stream, shape + 1.0) * libm::exp(-exponential(stream) / shape);
    }

    let d = shape - 1.0 / 3.0;
    let c = (9.0 * d).sqrt().recip();
    loop {
        let z = normal(stream);
        let u = uniform(stream);
        let cube_root = 1.0 + c * z;
        let v = cube_root * cube_root * cube_root;
        let z_squared = z * z;

        // The squeeze accepts most proposals without a logarithm.
        let passes_squeeze = u < 1.0 - 0.0331 * z_squared * z_squared;
        let passes_test = || libm::log(u) < z_squared / 2.0 + d * (1.0 - v + libm::log(v));
        if v > 0.0 && (passes_squeeze || passes_test()) {
            return d * v;
        }
    }
}

/// Draws the lengths of spells of one shape.
#[derive(Clone, Copy)]
pub(super) struct SpellSampler {
    spell: Spell,
    /// Brings the mean to 1.
    scale: f64,
}

/// The two parts of a spell, before and after some moment within it.
pub(super) struct SpellUnderWay {
    pub elapsed: f64,
    pub remaining: f64,
}

impl SpellSampler {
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
            _ => self.fresh_of_any_shape(stream, rate),
        }
    }

    /// Apart from [`SpellSampler::fresh`], so that only the common case is inlined.
    fn fresh_of_any_shape(&self, stream: &mut Stream, rate: f64) -> f64 {
        if rate == 0.0 {
            return f64::INFINITY;
        }

        let length = match self.spell {
            Spell::Exponential => exponential(stream),
            Spell::Gamma { shape } => gamma(stream, shape),
            Spell::Weibull { shape } => libm::pow(exponential(stream), shape.recip()),
            Spell::LogNormal { sigma } => libm::exp(sigma * normal(stream)),
            Spell::Fixed => 1.0,
        };
        length * self.scale / rate
    }

    /// The spell that covers a random moment. Long spells cover more moments, so its length is
    /// drawn from the length-biased distribution, and the moment is uniform within it.
    pub fn under_way(&self, stream: &mut Stream, rate: f64) -> SpellUnderWay {
        if rate == 0.0 {
            return SpellUnderWay { elapsed: f64::INFINITY, remaining: f64::INFINITY };
        }

        let unscaled = match self.spell {
            // The two parts are independent, and each is like a fresh spell.
            Spell::Exponential => {
                let elapsed = wait(stream, rate);
                let remaining = wait(stream, rate);
                return SpellUnderWay { elapsed, remaining };
            }
            Spell::Gamma { shape } => gamma(stream, shape + 1.0),
            Spell::Weibull { shape } => {
                libm::pow(gamma(stream, 1.0 + shape.recip()), shape.recip())
            }
            Spell::LogNormal { sigma } => libm::exp(sigma * (normal(stream) + sigma)),
            Spell::Fixed => 1.0,
        };
        let length = unscaled * self.scale / rate;
        let share_elapsed = uniform(stream);
        SpellUnderWay { elapsed: length * share_elapsed, remaining: length * (1.0 - share_elapsed) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::streams::{Purpose, Streams};

    /// Allows four standard errors.
    fn assert_mean(
        what: &str,
        expected: f64,
        draws: usize,
        mut draw: impl FnMut(&mut Stream) -> f64,
    ) {
        let mut stream = Streams::new(1).get(Purpose::Illness, 0, 0);
        let values: Vec<f64> = (0..draws).map(|_| draw(&mut stream)).collect();

        let mean = values.iter().sum::<f64>() / draws as f64;
        let sum_of_squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let error = sum_of_squares.sqrt() / draws as f64;
        assert!((mean - expected).abs() <= 4.0 * error + 1e-9, "{what}: {mean} ± {error}");
    }

    #[test]
    fn every_spell_has_mean_one_over_its_rate_and_the_right_time_left() {
        const RATE: f64 = 5.0;
        const DRAWS: usize = 200_000;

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
            let sampler = SpellSampler::new(spell);
            let name = format!("{spell:?}");

            let mean_square = second_moment / (RATE * RATE);
            assert_mean(&name, 1.0 / RATE, DRAWS, |stream| sampler.fresh(stream, RATE));
            assert_mean(&name, mean_square, DRAWS, |stream| sampler.fresh(stream, RATE).powi(2));

            let mean_part = second_moment / (2.0 * RATE);
            assert_mean(&name, mean_part, DRAWS, |stream| sampler.under_way(stream, RATE).elapsed);
            assert_mean(&name, mean_part, DRAWS, |stream| {
                sampler.under_way(stream, RATE).remaining
            });
        }
    }

    #[test]
    fn the_rebuilt_tails_hold_the_right_mass() {
        const DRAWS: usize = 4_000_000;
        assert_mean("e^-8.5", 2.034_684e-4, DRAWS, |stream| f64::from(exponential(stream) > 8.5));
        assert_mean("2Φ(-3.8)", 1.446_961e-4, DRAWS, |stream| {
            f64::from(normal(stream).abs() > 3.8)
        });
    }
}
