//! A person's true state and label, taken together.

use super::named;
use std::ops::{Index, IndexMut};

/// What the health service's list says of a person.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// Labelled healthy, and free to meet others.
    Healthy,
    /// Labelled infected, and isolated.
    Infected,
}
named!(Label { Healthy => "healthy", Infected => "infected" });

/// A person's truth (bit 0) and label (bit 1).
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
    pub const COUNT: usize = 4;
    pub const ALL: [Self; Self::COUNT] = [Self::Healthy, Self::Missed, Self::Stale, Self::Found];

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

/// A value for each [`State`], such as its share of the time or the rate at which it ends.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PerState<T = f64> {
    pub healthy: T,
    pub missed: T,
    pub stale: T,
    pub found: T,
}

impl<T> PerState<T> {
    #[inline]
    pub fn from_fn(value: impl FnMut(State) -> T) -> Self {
        State::ALL.map(value).into()
    }

    #[inline]
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> PerState<U> {
        self.into_array().map(change).into()
    }

    /// In the order of [`State::ALL`].
    #[inline]
    pub fn into_array(self) -> [T; State::COUNT] {
        [self.healthy, self.missed, self.stale, self.found]
    }
}

impl PerState {
    #[inline]
    pub fn total(self) -> f64 {
        self.into_array().iter().sum()
    }
}

impl<T> From<[T; State::COUNT]> for PerState<T> {
    #[inline]
    fn from([healthy, missed, stale, found]: [T; State::COUNT]) -> Self {
        Self { healthy, missed, stale, found }
    }
}

impl<T> Index<State> for PerState<T> {
    type Output = T;

    #[inline]
    fn index(&self, state: State) -> &T {
        match state {
            State::Healthy => &self.healthy,
            State::Missed => &self.missed,
            State::Stale => &self.stale,
            State::Found => &self.found,
        }
    }
}

impl<T> IndexMut<State> for PerState<T> {
    #[inline]
    fn index_mut(&mut self, state: State) -> &mut T {
        match state {
            State::Healthy => &mut self.healthy,
            State::Missed => &mut self.missed,
            State::Stale => &mut self.stale,
            State::Found => &mut self.found,
        }
    }
}
