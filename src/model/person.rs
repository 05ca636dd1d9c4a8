//! One person: their rates, their states and the shapes of their spells.

use super::named;
use crate::{Error, Result};

/// How often a person falls ill and recovers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Person {
    pub(crate) infection_rate: f64,
    pub(crate) recovery_rate: f64,
    /// ν: how often the person leaves and a newcomer takes their place.
    pub(crate) turnover_rate: f64,
    /// The share of newcomers who are infected.
    pub(crate) arriving_infected: f64,
}

impl Person {
    /// A person with the paper's λ and μ. Either may be 0, but not both.
    pub fn new(infection_rate: f64, recovery_rate: f64) -> Result<Self> {
        let infection_rate = checked_rate("infection_rate", infection_rate)?;
        let recovery_rate = checked_rate("recovery_rate", recovery_rate)?;
        if infection_rate + recovery_rate == 0.0 {
            return Err(Error::input("infection_rate and recovery_rate are both 0; raise one"));
        }
        Ok(Self::staying(infection_rate, recovery_rate))
    }

    pub(crate) fn staying(infection_rate: f64, recovery_rate: f64) -> Self {
        Self { infection_rate, recovery_rate, turnover_rate: 0.0, arriving_infected: 0.0 }
    }

    /// Equal for alike people, and for no others.
    pub(crate) fn key(&self) -> [u64; 4] {
        [self.infection_rate, self.recovery_rate, self.turnover_rate, self.arriving_infected]
            .map(f64::to_bits)
    }

    /// This person with each rate kept to `bits` binary digits after the first, so that many become alike.
    pub(crate) fn rounded(&self, bits: u32) -> Self {
        let round =
            |rate: u64| f64::from_bits((rate + (1 << (51 - bits))) >> (52 - bits) << (52 - bits));
        let [infection_rate, recovery_rate, turnover_rate, arriving_infected] =
            self.key().map(round);
        Self { infection_rate, recovery_rate, turnover_rate, arriving_infected }
    }

    /// λ: one over the mean healthy spell, leaving contacts aside.
    pub fn infection_rate(&self) -> f64 {
        self.infection_rate
    }

    /// μ: one over the mean time that an infection lasts.
    pub fn recovery_rate(&self) -> f64 {
        self.recovery_rate
    }

    /// This person, with rates so small that a planner's products of them would vanish raised to
    /// where they do not. No plan can tell the two apart.
    pub(crate) fn plannable(self) -> Self {
        const LEAST_SUM: f64 = 1e-60;
        const LEAST_RATIO: f64 = 1e-45;
        let rates = [self.infection_rate, self.recovery_rate];
        let sum = rates[0] + rates[1];
        let rates = if 0.0 < sum && sum < LEAST_SUM {
            rates.map(|rate| rate / sum * LEAST_SUM)
        } else {
            rates
        };
        let least = LEAST_RATIO * sum.max(LEAST_SUM);
        let [infection_rate, recovery_rate] =
            rates.map(|rate| if rate > 0.0 { rate.max(least) } else { 0.0 });
        Self { infection_rate, recovery_rate, ..self }
    }

    /// The long-run share of each [`State`], as reached from a healthy start. Tests change the
    /// label at the rates `flips`, and contacts infect at the steady rate `exposure` unless isolated.
    #[inline]
    pub(crate) fn long_run(
        &self,
        flips: [f64; 4],
        starts_labelled: bool,
        exposure: f64,
    ) -> [f64; 4] {
        let illness = [self.infection_rate, self.recovery_rate, self.infection_rate + exposure];
        // Shares have no time unit, so it is free to be one in which products of rates do not vanish.
        let pace = illness[1] + illness[2];
        let fastest = flips.into_iter().fold(pace, f64::max);
        let unit = if fastest < 1e-50 { fastest } else { 1.0 };
        let [lambda, mu, _] = illness.map(|rate| rate / unit);
        let [up0, up1, down0, down1] = flips.map(|rate| rate / unit);
        let [outside, well, caught] = illness.map(|rate| rate / pace);
        // Sums over the chain's spanning trees: nothing is subtracted, so rare states stay accurate.
        let freed = down0 * (mu + down1) + down1 * lambda;
        let mut weights = [
            well * (freed + down0 * up1),
            caught * freed + outside * down1 * up0,
            well * (up0 * (mu + up1 + down1) + up1 * illness[2] / unit),
            caught * up1 * (lambda + down0) + outside * up0 * (mu + up1),
        ];
        if weights == [0.0; 4] {
            // No test ever changes the label, so it stays as it began.
            weights =
                if starts_labelled { [0.0, 0.0, well, outside] } else { [well, caught, 0.0, 0.0] };
        }
        let total: f64 = weights.iter().sum();
        weights.map(|weight| weight / total)
    }

    /// The rate at which a spell ends by itself.
    pub(crate) fn leaving_rate(&self, infected: bool) -> f64 {
        if infected { self.recovery_rate } else { self.infection_rate }
    }

    /// The long-run share of time infected, leaving contacts aside.
    pub(crate) fn prevalence(&self) -> f64 {
        self.infection_rate / (self.infection_rate + self.recovery_rate)
    }

    /// Infections per unit time in the long run, leaving contacts aside.
    pub(crate) fn incidence(&self) -> f64 {
        self.prevalence() * self.recovery_rate
    }
}

/// What the health service's list says of a person.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// Labelled healthy, and free to meet others.
    Healthy,
    /// Labelled infected, and isolated.
    Infected,
}
named!(Label { Healthy => "healthy", Infected => "infected" });

pub(super) fn checked_rate(name: &str, rate: f64) -> Result<f64> {
    if rate.is_finite() && rate >= 0.0 {
        // `abs` turns −0.0 into 0.0, whose inverse is the right infinity.
        Ok(rate.abs())
    } else {
        Err(Error::input(format!("{name} is {rate}; it must be a finite number, 0 or more")))
    }
}

/// A person's truth (bit 0) and label (bit 1). Arrays of four are indexed by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// Healthy, and labelled so.
    Healthy = 0,
    /// Infected, but labelled healthy.
    Missed = 1,
    /// Healthy, but labelled infected.
    Stale = 2,
    /// Infected, and labelled so.
    Found = 3,
}

impl State {
    pub const ALL: [Self; 4] = [Self::Healthy, Self::Missed, Self::Stale, Self::Found];

    pub fn new(infected: bool, labelled: bool) -> Self {
        Self::ALL[usize::from(infected) | usize::from(labelled) << 1]
    }

    pub fn infected(self) -> bool {
        self as u8 & 1 != 0
    }

    pub fn labelled(self) -> bool {
        self as u8 & 2 != 0
    }
}

/// The shape of a spell's length. Its mean is always one over the person's rate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Spell {
    #[default]
    Exponential,
    Gamma {
        shape: f64,
    },
    Weibull {
        shape: f64,
    },
    LogNormal {
        sigma: f64,
    },
    Fixed,
}

impl Spell {
    /// The mean square of a length whose mean is 1.
    pub fn second_moment(self) -> f64 {
        match self {
            Self::Exponential => 2.0,
            Self::Gamma { shape } => 1.0 + 1.0 / shape,
            Self::Weibull { shape } => {
                libm::exp(libm::lgamma(1.0 + 2.0 / shape) - 2.0 * libm::lgamma(1.0 + 1.0 / shape))
            }
            Self::LogNormal { sigma } => libm::exp(sigma * sigma),
            Self::Fixed => 1.0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spells {
    pub healthy: Spell,
    pub infected: Spell,
}

impl Spells {
    pub fn are_exponential(&self) -> bool {
        *self == Self::default()
    }
}
