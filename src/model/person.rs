//! One person: their rates, their states, and how they are tested.

use super::named;
use crate::{Error, Result};

/// How often a person falls ill and recovers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Person {
    pub(crate) infection_rate: f64,
    pub(crate) recovery_rate: f64,
}

impl Person {
    /// A person with the paper's λ and μ. Either may be 0, but not both.
    pub fn new(infection_rate: f64, recovery_rate: f64) -> Result<Self> {
        let infection_rate = checked_rate("infection_rate", infection_rate)?;
        let recovery_rate = checked_rate("recovery_rate", recovery_rate)?;
        if infection_rate + recovery_rate == 0.0 {
            return Err(Error::input("infection_rate and recovery_rate are both 0; raise one"));
        }
        Ok(Self { infection_rate, recovery_rate })
    }

    /// λ: one over the mean healthy spell, leaving contacts aside.
    pub fn infection_rate(&self) -> f64 {
        self.infection_rate
    }

    /// μ: one over the mean infected spell.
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
        let rates = if sum < LEAST_SUM { rates.map(|rate| rate / sum * LEAST_SUM) } else { rates };
        let least = LEAST_RATIO * sum.max(LEAST_SUM);
        let [infection_rate, recovery_rate] =
            rates.map(|rate| if rate > 0.0 { rate.max(least) } else { 0.0 });
        Self { infection_rate, recovery_rate }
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

/// How one person is tested.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    pub(crate) screen_rate: f64,
    pub(crate) retest_rate: f64,
    /// `Some` only when `screen_rate` is 0. A settled plan has it for everyone never tested.
    pub(crate) fixed_label: Option<Label>,
}

impl Schedule {
    /// Tests at `screen_rate` (s) while labelled healthy and `retest_rate` (c) while labelled
    /// infected. With both at 0, the person gets the fixed label that the objective prefers.
    pub fn new(screen_rate: f64, retest_rate: f64) -> Result<Self> {
        let screen_rate = checked_rate("screen_rate", screen_rate)?;
        Ok(Self::rates(screen_rate, checked_rate("retest_rate", retest_rate)?))
    }

    /// [`Schedule::new`] for rates known to be finite and not negative.
    pub(crate) fn rates(screen_rate: f64, retest_rate: f64) -> Self {
        // Someone never screened never leaves the healthy label, so is never retested either.
        let fixed_label = (screen_rate == 0.0 && retest_rate > 0.0).then_some(Label::Healthy);
        Self { screen_rate, retest_rate, fixed_label }
    }

    /// No tests, and `label` for good.
    pub fn untested(label: Label) -> Self {
        Self { screen_rate: 0.0, retest_rate: 0.0, fixed_label: Some(label) }
    }

    /// s: the rate of tests while labelled healthy.
    pub fn screen_rate(&self) -> f64 {
        self.screen_rate
    }

    /// c: the rate of tests while labelled infected.
    pub fn retest_rate(&self) -> f64 {
        self.retest_rate
    }

    /// The label of a person who is never tested.
    pub fn fixed_label(&self) -> Option<Label> {
        self.fixed_label
    }

    /// The rate of tests under a label.
    pub(crate) fn rate(&self, labelled_infected: bool) -> f64 {
        if labelled_infected { self.retest_rate } else { self.screen_rate }
    }

    /// Whether the label is "infected" at a healthy start.
    pub(crate) fn starts_labelled(&self) -> bool {
        self.fixed_label == Some(Label::Infected)
    }
}

fn checked_rate(name: &str, rate: f64) -> Result<f64> {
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Timing {
    #[default]
    Poisson,
    Periodic,
}
named!(Timing { Poisson => "poisson", Periodic => "periodic" });

/// What tests are like. The default is the paper's: perfect, at random times, and instant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tests {
    /// p. With q it sums to less than 1.
    pub false_positive: f64,
    /// q.
    pub false_negative: f64,
    pub timing: Timing,
    /// Time from sample to result.
    pub delay: f64,
}

impl Tests {
    /// The chance that a test of someone in `state` contradicts their label.
    pub fn flip_chance(&self, state: State) -> f64 {
        match state {
            State::Healthy => self.false_positive,
            State::Missed => 1.0 - self.false_negative,
            State::Stale => 1.0 - self.false_positive,
            State::Found => self.false_negative,
        }
    }

    /// [`Tests::flip_rate`] in each [`State`].
    pub fn flip_rates(&self, schedule: &Schedule) -> [f64; 4] {
        State::ALL.map(|state| self.flip_rate(schedule, state))
    }

    /// Whether tests come at random times and their results at once.
    pub fn are_instant_poisson(&self) -> bool {
        self.timing == Timing::Poisson && self.delay == 0.0
    }

    /// The rate at which instant Poisson tests change the label of someone in `state`.
    pub fn flip_rate(&self, schedule: &Schedule, state: State) -> f64 {
        schedule.rate(state.labelled()) * self.flip_chance(state)
    }
}
