//! One person under instant Poisson tests, with spells of any shape. The truth is an alternating
//! renewal process, and within each spell the label is a two-state Markov chain.

use super::integrals::{Decay, ExpectedAge, FlipRates, RightWrong, StretchShares};
use super::quadrature;
use crate::model::{Averages, PerLag, PerState, Person, Spell, Spells, Tests, TestsDone};
use crate::theory::ages::Ages;
use libm::{expm1, log1p};

/// Both of the person's rates and both of the rates of tests are above 0.
pub(super) fn averages(
    person: &Person,
    done: &TestsDone,
    spells: &Spells,
    tests: &Tests,
    ages: Ages,
) -> Averages {
    let lambda = person.infection_rate;
    let mu = person.recovery_rate;

    // Each spell's mean length is its unit of time.
    let flips = tests.flip_rates(done);
    let healthy_rates =
        FlipRates { to_wrong: flips.healthy / lambda, to_right: flips.stale / lambda };
    let infected_rates = FlipRates { to_wrong: flips.found / mu, to_right: flips.missed / mu };
    let healthy_spell = SpellIntegrals::new(spells.healthy, healthy_rates, ages);
    let infected_spell = SpellIntegrals::new(spells.infected, infected_rates, ages);

    let healthy = healthy_spell.shares(&infected_spell, mu / (lambda + mu));
    let infected = infected_spell.shares(&healthy_spell, lambda / (lambda + mu));
    let shares = PerState {
        healthy: healthy.right,
        missed: infected.wrong,
        stale: healthy.wrong,
        found: infected.right,
    };
    let mean_ages = PerLag {
        missed: ages.if_wanted(|| infected.age / mu),
        stale: ages.if_wanted(|| healthy.age / lambda),
    };
    Averages::from_shares(shares, mean_ages, done.tests_with(shares))
}

/// The expected integrals over a random spell whose mean length is 1.
struct SpellIntegrals {
    rates: FlipRates,
    /// Of the memory of the label that the spell began with: see [`Decay::mean`].
    remembered: f64,
    /// See [`Decay::lost`].
    lost: f64,
    /// See [`ExpectedAge::mean`]. It may be left 0 if ages are skipped.
    age: RightWrong,
}

impl SpellIntegrals {
    fn new(spell: Spell, rates: FlipRates, ages: Ages) -> Self {
        let closed_form = match spell {
            Spell::Exponential => Some(Self::exponential(rates)),
            Spell::Gamma { shape } => Self::gamma(shape, rates, ages),
            Spell::Weibull { .. } | Spell::LogNormal { .. } | Spell::Fixed => None,
        };
        closed_form.unwrap_or_else(|| Self::by_quadrature(spell, rates, ages))
    }

    fn exponential(rates: FlipRates) -> Self {
        let FlipRates { to_wrong, to_right } = rates;
        let remembered = 1.0 / (1.0 + to_wrong + to_right);
        let age = RightWrong {
            right: to_wrong * remembered / (1.0 + to_right),
            wrong: (1.0 + to_wrong) * remembered / (1.0 + to_right),
        };
        Self { rates, remembered, lost: remembered, age }
    }

    /// From the Laplace transform, unless its differences would cancel.
    fn gamma(shape: f64, rates: FlipRates, ages: Ages) -> Option<Self> {
        // m, t and the convolutions are named as in `ExpectedAge::new`.
        let to_wrong = rates.to_wrong;
        let m = rates.to_right;
        let t = rates.relaxation();
        let ages_cancel = m < 0.05 || (to_wrong > 0.0 && to_wrong < 1e-3 * t.max(1.0));
        if t < 1e-4 || (ages == Ages::Wanted && ages_cancel) {
            return None;
        }

        let remembered = gamma_survival_transform(shape, t);
        let mut age = RightWrong::default();
        if ages == Ages::Wanted {
            let om = if to_wrong == 0.0 { remembered } else { gamma_survival_transform(shape, m) };
            let omm = (om - (1.0 - m * om) / (1.0 + m / shape)) / m;
            let oomm = ((1.0 - om) / m - omm) / m;
            // These two are already multiplied by `to_wrong`.
            let ommt = if to_wrong == 0.0 { 0.0 } else { omm - (om - remembered) / to_wrong };
            let oommt = (to_wrong * oomm - ommt) / t;
            age = RightWrong { right: ommt + m * oommt, wrong: omm + m * oommt };
        }
        Some(Self { rates, remembered, lost: (1.0 - remembered) / t, age })
    }

    fn by_quadrature(spell: Spell, rates: FlipRates, ages: Ages) -> Self {
        let relaxation = rates.relaxation();
        let mut total_weight = 0.0;
        let mut remembered = 0.0;
        let mut lost = 0.0;
        let mut age = RightWrong::default();
        quadrature::visit_nodes(spell, relaxation, |quadrature::Node { length, weight }| {
            let decay = Decay::new(relaxation * length);
            total_weight += weight;
            remembered += weight * decay.mean;
            lost += weight * length * decay.lost;
            if ages == Ages::Wanted {
                let mean_age = ExpectedAge::new(rates.per(length)).mean;
                age.right += weight * length * mean_age.right;
                age.wrong += weight * length * mean_age.wrong;
            }
        });
        Self {
            rates,
            remembered: remembered / total_weight,
            lost: lost / total_weight,
            age: age.map(|sum| sum / total_weight),
        }
    }

    /// How much of the starting label is still remembered when the spell ends.
    fn remembered_at_end(&self) -> f64 {
        (1.0 - self.rates.relaxation() * self.remembered).max(0.0)
    }

    /// For spells that alternate with `previous` and take `time_share` of all time. The age is in
    /// units of their mean length.
    fn shares(&self, previous: &Self, time_share: f64) -> StretchShares {
        // A spell begins with the label wrong if the one before it ended with the label right.
        let from_last_cycle = previous.remembered_at_end() * self.remembered;
        let weights = RightWrong {
            right: previous.remembered * previous.rates.to_wrong
                + from_last_cycle * self.rates.to_right,
            wrong: previous.remembered * previous.rates.to_right
                + from_last_cycle * self.rates.to_wrong,
        };
        let scale = time_share / weights.total();
        let begin = weights.map(|weight| weight * scale);

        let forgotten = time_share * self.lost;
        StretchShares {
            right: begin.right * self.remembered + forgotten * self.rates.to_right,
            wrong: begin.wrong * self.remembered + forgotten * self.rates.to_wrong,
            age: begin.dot(self.age),
        }
    }
}

/// The Laplace transform at `rate` of the survival function of a gamma spell of mean 1.
fn gamma_survival_transform(shape: f64, rate: f64) -> f64 {
    -expm1(-shape * log1p(rate / shape)) / rate
}
