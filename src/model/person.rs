//! One person's rates, and what follows from them alone.

use super::PerState;
use crate::{Error, Result};

/// How often a person falls ill and recovers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Person {
    /// From outside, with the susceptibility already in it.
    pub(crate) infection_rate: f64,
    pub(crate) recovery_rate: f64,
    /// ν: how often the person leaves and a newcomer takes their place.
    pub(crate) turnover_rate: f64,
    /// The share of newcomers who are infected.
    pub(crate) arriving_infected: f64,
    /// A factor on infection by contacts and by mixing.
    pub(crate) susceptibility: f64,
    /// The chance that they give a sample that is asked for.
    pub(crate) uptake: f64,
}

/// The bits of a [`Person`], to hash and sort by. It is equal for alike people, and for no others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PersonKey {
    infection_rate: u64,
    recovery_rate: u64,
    turnover_rate: u64,
    arriving_infected: u64,
    susceptibility: u64,
    uptake: u64,
}

impl Person {
    /// A person with the paper's λ and μ. Either may be 0, but not both.
    pub fn new(infection_rate: f64, recovery_rate: f64) -> Result<Self> {
        let infection_rate = checked_rate("infection_rate", infection_rate)?;
        let recovery_rate = checked_rate("recovery_rate", recovery_rate)?;
        if infection_rate + recovery_rate == 0.0 {
            return Err(Error::input("infection_rate and recovery_rate are both 0; raise one"));
        }
        Ok(Self::without_turnover(infection_rate, recovery_rate))
    }

    pub(crate) fn without_turnover(infection_rate: f64, recovery_rate: f64) -> Self {
        Self {
            infection_rate,
            recovery_rate,
            turnover_rate: 0.0,
            arriving_infected: 0.0,
            susceptibility: 1.0,
            uptake: 1.0,
        }
    }

    /// λ: one over the mean healthy spell, leaving contacts and mixing aside. It already has the
    /// person's susceptibility as a factor.
    pub fn infection_rate(&self) -> f64 {
        self.infection_rate
    }

    /// μ: one over the mean time that an infection lasts.
    pub fn recovery_rate(&self) -> f64 {
        self.recovery_rate
    }

    /// The factor on every way in which this person is infected.
    pub fn susceptibility(&self) -> f64 {
        self.susceptibility
    }

    /// The chance that this person gives a sample that is asked for.
    pub fn uptake(&self) -> f64 {
        self.uptake
    }

    pub(crate) fn key(&self) -> PersonKey {
        let Self {
            infection_rate,
            recovery_rate,
            turnover_rate,
            arriving_infected,
            susceptibility,
            uptake,
        } = self;
        PersonKey {
            infection_rate: infection_rate.to_bits(),
            recovery_rate: recovery_rate.to_bits(),
            turnover_rate: turnover_rate.to_bits(),
            arriving_infected: arriving_infected.to_bits(),
            susceptibility: susceptibility.to_bits(),
            uptake: uptake.to_bits(),
        }
    }

    /// This person with each rate rounded to `bits` binary digits after the first, so that many
    /// people become alike.
    pub(crate) fn rounded(&self, bits: u32) -> Self {
        let dropped_bits = f64::MANTISSA_DIGITS - 1 - bits;
        let half = 1 << (dropped_bits - 1);
        let round =
            |rate: f64| f64::from_bits((rate.to_bits() + half) >> dropped_bits << dropped_bits);
        Self {
            infection_rate: round(self.infection_rate),
            recovery_rate: round(self.recovery_rate),
            turnover_rate: round(self.turnover_rate),
            arriving_infected: round(self.arriving_infected),
            susceptibility: round(self.susceptibility),
            uptake: round(self.uptake),
        }
    }

    /// This person, with any rate so small that a planner's products would underflow raised until
    /// they do not. No plan can tell the two people apart.
    pub(crate) fn plannable(self) -> Self {
        const LEAST_SUM: f64 = 1e-60;
        const LEAST_RATIO: f64 = 1e-45;

        let sum = self.infection_rate + self.recovery_rate;
        let is_tiny = 0.0 < sum && sum < LEAST_SUM;
        let least = LEAST_RATIO * sum.max(LEAST_SUM);
        let raised = |rate: f64| {
            let scaled = if is_tiny { rate / sum * LEAST_SUM } else { rate };
            if scaled > 0.0 { scaled.max(least) } else { 0.0 }
        };
        Self {
            infection_rate: raised(self.infection_rate),
            recovery_rate: raised(self.recovery_rate),
            ..self
        }
    }

    /// The long-run share of each state, as reached from a healthy start.
    ///
    /// Tests change the label at `flip_rates`. Contacts infect at the steady rate `exposure`,
    /// unless the person is isolated. By the Markov chain tree theorem each share is a sum over
    /// spanning trees, in which nothing is subtracted, so rare states stay accurate.
    #[inline]
    pub(crate) fn long_run_shares(
        &self,
        flip_rates: PerState,
        starts_labelled: bool,
        exposure: f64,
    ) -> PerState {
        let exposed_rate = self.infection_rate + exposure;
        let illness_rate = self.recovery_rate + exposed_rate;

        // Shares have no unit of time, so choose one in which products of rates do not underflow.
        let fastest = flip_rates.into_array().into_iter().fold(illness_rate, f64::max);
        let unit = if fastest < 1e-50 { fastest } else { 1.0 };
        let lambda = self.infection_rate / unit;
        let mu = self.recovery_rate / unit;
        let flip = flip_rates.map(|rate| rate / unit);

        // Each tree has one change of true state, whose rate is taken as a share of `illness_rate`.
        let recovery = self.recovery_rate / illness_rate;
        let infection_if_free = exposed_rate / illness_rate;
        let infection_if_isolated = self.infection_rate / illness_rate;

        // The trees by which both isolated states lead to release.
        let release = flip.stale * (mu + flip.found) + flip.found * lambda;
        let mut weights = PerState {
            healthy: recovery * (release + flip.stale * flip.missed),
            missed: infection_if_free * release + infection_if_isolated * flip.found * flip.healthy,
            stale: recovery
                * (flip.healthy * (mu + flip.missed + flip.found)
                    + flip.missed * exposed_rate / unit),
            found: infection_if_free * flip.missed * (lambda + flip.stale)
                + infection_if_isolated * flip.healthy * (mu + flip.missed),
        };

        let zeros = PerState::default();
        if weights == zeros {
            // No test ever changes the label, so it stays as it began.
            weights = if starts_labelled {
                PerState { stale: recovery, found: infection_if_isolated, ..zeros }
            } else {
                PerState { healthy: recovery, missed: infection_if_free, ..zeros }
            };
        }
        let total = weights.total();
        weights.map(|weight| weight / total)
    }

    /// The rate at which infection comes into a healthy place from outside, or with a newcomer.
    pub(crate) fn import_rate(&self) -> f64 {
        self.infection_rate + self.turnover_rate * self.arriving_infected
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

pub(super) fn checked_rate(name: &str, rate: f64) -> Result<f64> {
    if rate.is_finite() && rate >= 0.0 {
        // `abs` turns −0.0 into 0.0, whose inverse is the right infinity.
        Ok(rate.abs())
    } else {
        Err(Error::input(format!("{name} is {rate}; it must be a finite number, 0 or more")))
    }
}
