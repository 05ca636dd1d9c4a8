//! A person's two rates of tests, as a search handles them.

use crate::limits;
use crate::model::{Goal, Objective, Person, Schedule};
use std::ops::{Index, IndexMut};

/// One of a person's two rates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RateKind {
    Screen,
    Retest,
}

impl RateKind {
    /// The rates that a plan chooses. With one rate a person, `Screen` stands for both.
    pub fn chosen(goal: &Goal) -> &'static [Self] {
        if goal.has_two_rates() { &[Self::Screen, Self::Retest] } else { &[Self::Screen] }
    }
}

/// A value for each of a person's two rates, such as a factor or a slope.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PerRate<T = f64> {
    /// For s, the rate of tests while labelled healthy.
    pub screen: T,
    /// For c, the rate of tests while labelled infected.
    pub retest: T,
}

/// The rates themselves.
pub(super) type Rates = PerRate<f64>;

impl<T: Copy> PerRate<T> {
    #[inline]
    pub const fn both(value: T) -> Self {
        Self { screen: value, retest: value }
    }

    #[inline]
    pub fn map<U>(self, change: impl Fn(T) -> U) -> PerRate<U> {
        PerRate { screen: change(self.screen), retest: change(self.retest) }
    }

    #[inline]
    pub fn values(self) -> impl Iterator<Item = T> {
        [self.screen, self.retest].into_iter()
    }
}

impl PerRate {
    /// Factors that multiply one rate by `factor`, and leave the other.
    pub fn factor_on(kind: RateKind, factor: f64) -> Self {
        let mut factors = Self::both(1.0);
        factors[kind] = factor;
        factors
    }

    #[inline]
    pub fn of(schedule: &Schedule) -> Self {
        Self { screen: schedule.screen_rate, retest: schedule.retest_rate }
    }

    #[inline]
    pub fn to_schedule(self) -> Schedule {
        Schedule::rates(self.screen, self.retest)
    }

    /// `schedule` with these rates, and with its fixed label as it is.
    #[inline]
    pub fn put_in(self, schedule: &Schedule) -> Schedule {
        Schedule { screen_rate: self.screen, retest_rate: self.retest, ..*schedule }
    }

    #[inline]
    pub fn times(self, factor: f64) -> Self {
        self.map(|rate| rate * factor)
    }

    /// Multiplies each chosen rate by its factor. With one rate a person, the screening rate's
    /// factor serves for both.
    #[inline]
    pub fn times_each(self, factors: Self, goal: &Goal) -> Self {
        let retest_factor = if goal.has_two_rates() { factors.retest } else { factors.screen };
        Self { screen: self.screen * factors.screen, retest: self.retest * retest_factor }
    }

    /// What to ask of `person`, so that tests are done at these rates.
    pub fn to_ask_of(self, person: &Person) -> Self {
        self.map(|rate| if rate > 0.0 { rate / person.uptake } else { 0.0 }).capped()
    }

    /// Lowered to the fastest rate that a scenario may state.
    #[inline]
    pub fn capped(self) -> Self {
        self.map(|rate| rate.min(*limits::RATES.end()))
    }

    /// A tested person's rates, raised to the least retest rate.
    #[inline]
    pub fn floored(self, goal: &Goal) -> Self {
        let retest = self.retest.max(goal.min_retest_rate);
        let is_one_rate = goal.objective != Objective::Delta && goal.retests;
        if is_one_rate { Self::both(retest) } else { Self { retest, ..self } }
    }
}

impl<T> Index<RateKind> for PerRate<T> {
    type Output = T;

    #[inline]
    fn index(&self, kind: RateKind) -> &T {
        match kind {
            RateKind::Screen => &self.screen,
            RateKind::Retest => &self.retest,
        }
    }
}

impl<T> IndexMut<RateKind> for PerRate<T> {
    #[inline]
    fn index_mut(&mut self, kind: RateKind) -> &mut T {
        match kind {
            RateKind::Screen => &mut self.screen,
            RateKind::Retest => &mut self.retest,
        }
    }
}

/// Multiplies a tested person's rates, and keeps them within their limits. With symptoms, someone
/// who is never screened may be retested, and so counts as tested.
pub(super) fn scaled(goal: &Goal, schedule: &Schedule, factor: f64) -> Schedule {
    if !schedule.is_tested() {
        return *schedule;
    }
    Rates::of(schedule).times(factor).capped().floored(goal).put_in(schedule)
}

/// Whether everyone is tested at the same rate under both labels. The tests done then follow from
/// the rates alone.
pub(super) fn ignores_labels(plan: &[Schedule]) -> bool {
    plan.iter().all(|schedule| schedule.screen_rate == schedule.retest_rate)
}

/// The spend of a plan whose budget counts rates, or which [`ignores_labels`].
pub(super) fn spend_from_rates(
    goal: &Goal,
    people: &[Person],
    plan: impl Iterator<Item = Schedule>,
) -> f64 {
    people.iter().zip(plan).map(|(person, schedule)| goal.spend_from_rates(person, &schedule)).sum()
}
