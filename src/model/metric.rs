//! What is measured.

use super::{PerState, State, named};
use serde::{Deserialize, Serialize};
use std::ops::{Add, AddAssign, Index, IndexMut, Mul};

/// A time average that a run reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// Δ1: the share of people infected and labelled healthy.
    Missed,
    /// Δ2: the share healthy and labelled infected.
    Stale,
    /// Δ = θ·missed + (1 − θ)·stale.
    Delta,
    /// Δ^e = missed + stale, which the paper calls Δ^d with contacts.
    DeltaE,
    /// Δ^s: the age of incorrect information, as a mean over people.
    DeltaS,
    /// Δ^s1: the part of Δ^s from missed infections.
    DeltaSMissed,
    /// Δ^s2: the part of Δ^s from stale labels.
    DeltaSStale,
    /// The share infected.
    Infected,
    /// The share labelled infected.
    Isolated,
    /// The share of contacts with both people infected. Reported only with contacts.
    BothInfected,
    /// Tests done per unit time.
    Tests,
    /// New infections per unit time, in the whole population.
    Infections,
    /// Money per unit time, for the whole population. It is 0 where nothing has a price, and the
    /// tables then leave it out.
    Cost,
}
named!(Metric {
    Missed => "missed",
    Stale => "stale",
    Delta => "delta",
    DeltaE => "delta_e",
    DeltaS => "delta_s",
    DeltaSMissed => "delta_s_missed",
    DeltaSStale => "delta_s_stale",
    Infected => "infected",
    Isolated => "isolated",
    BothInfected => "both_infected",
    Tests => "tests",
    Infections => "infections",
    Cost => "cost",
});

impl Metric {
    /// Whether it measures wrong labels.
    pub(crate) fn is_error(self) -> bool {
        use Metric::*;
        matches!(self, Missed | Stale | Delta | DeltaE | DeltaS | DeltaSMissed | DeltaSStale)
    }
}

/// The two kinds of episode of a wrong label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lag {
    /// Infected, but labelled healthy.
    Missed = 0,
    /// Healthy, but labelled infected.
    Stale = 1,
}
named!(Lag { Missed => "missed", Stale => "stale" });

impl Lag {
    /// The quantiles that are reported.
    pub(crate) const QUANTILES: [f64; 3] = [0.5, 0.9, 0.99];

    /// The episode that a state is, if its label is wrong.
    pub(crate) fn of(state: State) -> Option<Self> {
        match state {
            State::Missed => Some(Self::Missed),
            State::Stale => Some(Self::Stale),
            State::Healthy | State::Found => None,
        }
    }

    pub(crate) fn state(self) -> State {
        match self {
            Self::Missed => State::Missed,
            Self::Stale => State::Stale,
        }
    }
}

/// A value for each [`Lag`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PerLag<T = f64> {
    pub missed: T,
    pub stale: T,
}

impl<T> PerLag<T> {
    #[inline]
    pub fn from_fn(mut value: impl FnMut(Lag) -> T) -> Self {
        Self { missed: value(Lag::Missed), stale: value(Lag::Stale) }
    }
}

impl<T> Index<Lag> for PerLag<T> {
    type Output = T;

    #[inline]
    fn index(&self, lag: Lag) -> &T {
        match lag {
            Lag::Missed => &self.missed,
            Lag::Stale => &self.stale,
        }
    }
}

impl<T> IndexMut<Lag> for PerLag<T> {
    #[inline]
    fn index_mut(&mut self, lag: Lag) -> &mut T {
        match lag {
            Lag::Missed => &mut self.missed,
            Lag::Stale => &mut self.stale,
        }
    }
}

/// The time averages of one person, or their sum over people. Every metric follows from them.
///
/// NaN stands for "not known", so that it spreads to whatever is computed from it. An age is
/// infinite when a wrong label lasts for ever. Neither reaches a user: both become empty cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Averages {
    pub missed: f64,
    pub stale: f64,
    pub infected: f64,
    pub isolated: f64,
    pub missed_age: f64,
    pub stale_age: f64,
    pub tests: f64,
    pub infections: f64,
}

impl Averages {
    pub const UNKNOWN: Self = Self {
        missed: f64::NAN,
        stale: f64::NAN,
        infected: f64::NAN,
        isolated: f64::NAN,
        missed_age: f64::NAN,
        stale_age: f64::NAN,
        tests: f64::NAN,
        infections: f64::NAN,
    };

    /// From the share of time in each state and the mean age of each lag. Infections are unknown.
    pub fn from_shares(shares: PerState, ages: PerLag, tests: f64) -> Self {
        Self {
            missed: shares.missed,
            stale: shares.stale,
            infected: shares.missed + shares.found,
            isolated: shares.stale + shares.found,
            missed_age: ages.missed,
            stale_age: ages.stale,
            tests,
            infections: f64::NAN,
        }
    }

    /// The share of time in each state.
    pub fn shares(&self) -> PerState {
        let &Self { missed, stale, infected, isolated, .. } = self;
        // A label that never changes must not get a chance of changing from rounding.
        let healthy = if isolated == 1.0 { 0.0 } else { (1.0 - infected - stale).max(0.0) };
        let found = if isolated == 0.0 { 0.0 } else { (infected - missed).max(0.0) };
        PerState { healthy, missed, stale, found }
    }

    /// NaN for [`Metric::BothInfected`] and [`Metric::Cost`], which take a
    /// [`Scoring`](super::Scoring).
    pub fn metric(&self, metric: Metric, theta: f64) -> f64 {
        match metric {
            Metric::Missed => self.missed,
            Metric::Stale => self.stale,
            // A part that has no weight need not be known.
            Metric::Delta if theta == 0.0 => self.stale,
            Metric::Delta if theta == 1.0 => self.missed,
            Metric::Delta => theta * self.missed + (1.0 - theta) * self.stale,
            Metric::DeltaE => self.missed + self.stale,
            Metric::DeltaS => self.missed_age + self.stale_age,
            Metric::DeltaSMissed => self.missed_age,
            Metric::DeltaSStale => self.stale_age,
            Metric::Infected => self.infected,
            Metric::Isolated => self.isolated,
            Metric::BothInfected | Metric::Cost => f64::NAN,
            Metric::Tests => self.tests,
            Metric::Infections => self.infections,
        }
    }

    /// Turns a sum over `people` into what is reported: means, but totals of tests and infections.
    pub fn as_reported(self, people: f64) -> Self {
        // Where no one is ever there, rounding must not turn 0 / 0 into a number.
        let mean = self.zip(self, |sum, _| if people > 0.0 { sum / people } else { f64::NAN });
        Self { tests: self.tests, infections: self.infections, ..mean }
    }

    /// Combines the two, field by field.
    pub fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            missed: combine(self.missed, other.missed),
            stale: combine(self.stale, other.stale),
            infected: combine(self.infected, other.infected),
            isolated: combine(self.isolated, other.isolated),
            missed_age: combine(self.missed_age, other.missed_age),
            stale_age: combine(self.stale_age, other.stale_age),
            tests: combine(self.tests, other.tests),
            infections: combine(self.infections, other.infections),
        }
    }
}

impl Add for Averages {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl AddAssign for Averages {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<f64> for Averages {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self.zip(self, |a, _| a * factor)
    }
}

impl std::iter::Sum for Averages {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

/// The whole population's averages over a stretch of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PopulationAverages {
    /// Means over people, but totals of tests and infections.
    pub mean: Averages,
    /// The share of contacts with both people infected. NaN without contacts.
    pub both_infected: f64,
    /// Money spent on tests per unit time. Only a simulated service has it, and it is read only if
    /// its assays differ in price.
    pub test_cost: f64,
}

impl PopulationAverages {
    /// With no account of the money spent on tests.
    pub fn new(mean: Averages, both_infected: f64) -> Self {
        Self { mean, both_infected, test_cost: f64::NAN }
    }
}
