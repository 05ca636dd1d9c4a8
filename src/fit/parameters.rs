//! The parameters of the likelihood.

use super::request::Quantity;
use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Parameter {
    Reported(Quantity),
    /// The chance of infection at a person's first result. It is always fitted, since records need
    /// not begin in the steady state, and never reported.
    FirstChance,
}

impl Parameter {
    pub const COUNT: usize = 5;
    pub const ALL: [Self; Self::COUNT] = [
        Self::Reported(Quantity::InfectionRate),
        Self::Reported(Quantity::RecoveryRate),
        Self::Reported(Quantity::FalsePositive),
        Self::Reported(Quantity::FalseNegative),
        Self::FirstChance,
    ];

    /// Its position in [`Self::ALL`], and in a gradient.
    pub fn index(self) -> usize {
        match self {
            Self::Reported(quantity) => quantity as usize,
            Self::FirstChance => Quantity::ALL.len(),
        }
    }

    pub fn is_rate(self) -> bool {
        matches!(self, Self::Reported(quantity) if quantity.is_rate())
    }
}

/// A value of each [`Parameter`], for one group.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parameters<T = f64> {
    pub infection_rate: T,
    pub recovery_rate: T,
    pub false_positive: T,
    pub false_negative: T,
    pub first_chance: T,
}

impl<T> Parameters<T> {
    pub fn from_fn(value: impl Fn(Parameter) -> T) -> Self {
        let [infection_rate, recovery_rate, false_positive, false_negative, first_chance] =
            Parameter::ALL.map(value);
        Self { infection_rate, recovery_rate, false_positive, false_negative, first_chance }
    }
}

impl<T> Index<Parameter> for Parameters<T> {
    type Output = T;

    fn index(&self, parameter: Parameter) -> &T {
        match parameter {
            Parameter::Reported(Quantity::InfectionRate) => &self.infection_rate,
            Parameter::Reported(Quantity::RecoveryRate) => &self.recovery_rate,
            Parameter::Reported(Quantity::FalsePositive) => &self.false_positive,
            Parameter::Reported(Quantity::FalseNegative) => &self.false_negative,
            Parameter::FirstChance => &self.first_chance,
        }
    }
}

impl<T> IndexMut<Parameter> for Parameters<T> {
    fn index_mut(&mut self, parameter: Parameter) -> &mut T {
        match parameter {
            Parameter::Reported(Quantity::InfectionRate) => &mut self.infection_rate,
            Parameter::Reported(Quantity::RecoveryRate) => &mut self.recovery_rate,
            Parameter::Reported(Quantity::FalsePositive) => &mut self.false_positive,
            Parameter::Reported(Quantity::FalseNegative) => &mut self.false_negative,
            Parameter::FirstChance => &mut self.first_chance,
        }
    }
}
