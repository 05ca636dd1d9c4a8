//! One person under instant Poisson tests, with spells of any shape.

use super::person::Ages;
use super::two_state_integrals::{Ageing, Fading, dot};
use crate::model::{Averages, Person, Schedule, Spell, Spells, Tests};
use libm::{exp, expm1, lgamma, log1p};

/// Both of the person's rates and both of the schedule's are above 0.
pub(super) fn averages(
    person: &Person,
    schedule: &Schedule,
    spells: &Spells,
    tests: &Tests,
    ages: Ages,
) -> Averages {
    let (lambda, mu) = (person.infection_rate, person.recovery_rate);
    let [up0, up1, down0, down1] = tests.flip_rates(schedule).to_array();
    let well = Within::new(spells.healthy, up0 / lambda, down0 / lambda, ages);
    let ill = Within::new(spells.infected, down1 / mu, up1 / mu, ages);

    let during = |this: &Within, before: &Within, share: f64, rate: f64| {
        // A spell begins with the label wrong if the one before it ended with the label right.
        let begin = [
            before.mean * before.spoil + before.end() * this.mean * this.mend,
            before.mean * before.mend + before.end() * this.mean * this.spoil,
        ];
        let scale = share / (begin[0] + begin[1]);
        let begin = begin.map(|weight| weight * scale);
        let mixed = share * this.gone;
        let age = ages.if_wanted(|| dot(begin, this.age) / rate);
        (begin[0] * this.mean + mixed * this.mend, begin[1] * this.mean + mixed * this.spoil, age)
    };
    let (clear, stale, stale_age) = during(&well, &ill, mu / (lambda + mu), lambda);
    let (found, missed, missed_age) = during(&ill, &well, lambda / (lambda + mu), mu);
    let done = schedule.screen_rate * (clear + missed) + schedule.retest_rate * (stale + found);
    Averages::from_shares(
        [clear, missed, stale, found].into(),
        crate::model::PerLag { missed: missed_age, stale: stale_age },
        done,
    )
}

/// The expected integrals of [`Fading`] and [`Ageing`] over a spell of mean 1.
struct Within {
    spoil: f64,
    mend: f64,
    mean: f64,
    gone: f64,
    age: [f64; 2],
}

impl Within {
    fn new(spell: Spell, spoil: f64, mend: f64, ages: Ages) -> Self {
        let closed = match spell {
            Spell::Exponential => Some(Self::exponential(spoil, mend)),
            Spell::Gamma { shape } => Self::gamma(shape, spoil, mend, ages),
            _ => None,
        };
        closed.unwrap_or_else(|| Self::by_quadrature(spell, spoil, mend, ages))
    }

    /// How much of the starting label is remembered when the spell ends.
    fn end(&self) -> f64 {
        (1.0 - (self.spoil + self.mend) * self.mean).max(0.0)
    }

    fn exponential(spoil: f64, mend: f64) -> Self {
        let mean = 1.0 / (1.0 + spoil + mend);
        let age = [spoil, 1.0 + spoil].map(|wrong| wrong * mean / (1.0 + mend));
        Self { spoil, mend, mean, gone: mean, age }
    }

    /// From the Laplace transform, unless its differences would cancel.
    fn gamma(shape: f64, spoil: f64, mend: f64, ages: Ages) -> Option<Self> {
        let turn = spoil + mend;
        let fading = |rate: f64| -expm1(-shape * log1p(rate / shape)) / rate;
        let ages_cancel = mend < 0.05 || (spoil > 0.0 && spoil < 1e-3 * turn.max(1.0));
        if turn < 1e-4 || (ages == Ages::Wanted && ages_cancel) {
            return None;
        }
        let mean = fading(turn);
        let mut age = [0.0; 2];
        if ages == Ages::Wanted {
            // Named as in `Ageing::new`; the last two are already multiplied by `spoil`.
            let om = if spoil == 0.0 { mean } else { fading(mend) };
            let omm = (om - (1.0 - mend * om) / (1.0 + mend / shape)) / mend;
            let oomm = ((1.0 - om) / mend - omm) / mend;
            let ommt = if spoil == 0.0 { 0.0 } else { omm - (om - mean) / spoil };
            let oommt = (spoil * oomm - ommt) / turn;
            age = [ommt + mend * oommt, omm + mend * oommt];
        }
        Some(Self { spoil, mend, mean, gone: (1.0 - mean) / turn, age })
    }

    fn by_quadrature(spell: Spell, spoil: f64, mend: f64, ages: Ages) -> Self {
        let turn = spoil + mend;
        let (mut total, mut mean, mut gone, mut age) = (0.0, 0.0, 0.0, [0.0; 2]);
        each_length(spell, turn, |length, weight| {
            let fading = Fading::new(turn * length);
            total += weight;
            mean += weight * fading.mean;
            gone += weight * length * fading.gone;
            if ages == Ages::Wanted {
                let ageing = Ageing::new(spoil * length, mend * length);
                age = [0, 1].map(|begin| age[begin] + weight * length * ageing.mean[begin]);
            }
        });
        let age = age.map(|sum| sum / total);
        Self { spoil, mend, mean: mean / total, gone: gone / total, age }
    }
}

/// Visits lengths and weights that stand for the spell which covers a random instant.
///
/// This is the trapezoid rule in the logarithm of the length, where the integrands are smooth and
/// die away, so that its error falls exponentially with the step.
fn each_length(spell: Spell, turn: f64, mut visit: impl FnMut(f64, f64)) {
    match spell {
        Spell::Fixed => visit(1.0, 1.0),
        Spell::Exponential => each_length(Spell::Gamma { shape: 1.0 }, turn, visit),
        Spell::Gamma { shape } => {
            let (power, peak) = (shape + 1.0, 1.0 + 1.0 / shape);
            let step = 1.0 / (9.0 + 1.8 * power).sqrt();
            walk(step, turn, visit, |v| (peak * exp(v), exp(power * (v - expm1(v)))));
        }
        Spell::Weibull { shape } => {
            let power = 1.0 + 1.0 / shape;
            let peak = exp(log1p(1.0 / shape) / shape - lgamma(power));
            let step = (0.29 * shape).min(0.27);
            walk(step, turn, visit, |v| (peak * exp(v / shape), exp(power * (v - expm1(v)))));
        }
        Spell::LogNormal { sigma } => {
            let step = 1.0 / (1.6 + 9.0 * sigma * sigma).sqrt();
            walk(step, turn, visit, |z| (exp(sigma * (z + 0.5 * sigma)), exp(-0.5 * z * z)));
        }
    }
}

/// Steps out both ways from the peak of the weight, at 0, until the terms no longer count.
fn walk(step: f64, turn: f64, mut visit: impl FnMut(f64, f64), at: impl Fn(f64) -> (f64, f64)) {
    const NEGLIGIBLE: f64 = 1e-12;
    for (first, direction) in [(0.0, step), (-step, -step)] {
        for k in 0.. {
            let (length, weight) = at(first + f64::from(k) * direction);
            // Ages grow with the square of a long spell, and short ones hold most of the memory.
            let (long, short) = (length.min(1.0 / turn), turn.min(1.0 / length));
            let term = weight * (1.0 + long * length + length + short);
            if !term.is_finite() || term < NEGLIGIBLE {
                break;
            }
            visit(length, weight);
        }
    }
}
