//! The parameters of the likelihood.

use super::request::{KnownErrors, Quantity, Request, Wanted};
use crate::belief::{ResultChances, TWO_STATES};
use crate::numeric::Real;
use std::ops::{Index, IndexMut, Range};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Parameter {
    Reported(Quantity),
    /// The chance of infection at the first record of someone with no admission. It is fitted,
    /// since records need not begin in the steady state, and never reported. It also stands for
    /// `arriving_infected` where that is not given.
    FirstChance,
}

impl Parameter {
    pub fn is_rate(self) -> bool {
        matches!(self, Self::Reported(quantity) if quantity.is_rate())
    }
}

/// One value that is to be fitted.
#[derive(Clone, Copy)]
pub(super) struct Unknown {
    pub parameter: Parameter,
    /// `None` for a value that all groups share.
    pub group: Option<usize>,
}

impl Unknown {
    /// Those that are reported come first.
    pub fn all(request: &Request, has_first_chance: bool) -> Vec<Self> {
        let mut unknowns = Vec::new();
        let mut add = |parameter, is_by_group| {
            if is_by_group {
                let groups = 0..request.groups.len();
                unknowns.extend(groups.map(|group| Self { parameter, group: Some(group) }));
            } else {
                unknowns.push(Self { parameter, group: None });
            }
        };

        let is_by_group =
            |&quantity: &Quantity| request.wanted(quantity) == Some(&Wanted::FittedByGroup);
        for quantity in Quantity::ALL.iter().filter(|&&quantity| request.is_fitted(quantity)) {
            add(Parameter::Reported(*quantity), is_by_group(quantity));
        }
        if has_first_chance {
            add(Parameter::FirstChance, Quantity::ALL.iter().any(is_by_group));
        }
        unknowns
    }

    /// Those that have this value, of so many groups.
    pub fn groups(&self, count: usize) -> Range<usize> {
        self.group.map_or(0..count, |group| group..group + 1)
    }
}

/// A value of each [`Parameter`], for one group.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parameters<T = f64> {
    pub infection_rate: T,
    pub recovery_rate: T,
    pub false_positive: T,
    pub false_negative: T,
    pub arriving_infected: T,
    pub within_group: T,
    pub first_chance: T,
}

impl<T> Parameters<T> {
    pub fn from_fn(value: impl Fn(Parameter) -> T) -> Self {
        let reported = |quantity| value(Parameter::Reported(quantity));
        Self {
            infection_rate: reported(Quantity::InfectionRate),
            recovery_rate: reported(Quantity::RecoveryRate),
            false_positive: reported(Quantity::FalsePositive),
            false_negative: reported(Quantity::FalseNegative),
            arriving_infected: reported(Quantity::ArrivingInfected),
            within_group: reported(Quantity::WithinGroup),
            first_chance: value(Parameter::FirstChance),
        }
    }
}

impl<T: Real> Parameters<T> {
    /// Only the default assay's errors are parameters.
    pub fn chances_by_assay(&self, others: &[KnownErrors]) -> Vec<ResultChances<TWO_STATES, T>> {
        let default = ResultChances::with_errors(self.false_positive, self.false_negative);
        let others = others.iter().map(|known| {
            ResultChances::with_errors(
                T::constant(known.false_positive),
                T::constant(known.false_negative),
            )
        });
        std::iter::once(default).chain(others).collect()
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
            Parameter::Reported(Quantity::ArrivingInfected) => &self.arriving_infected,
            Parameter::Reported(Quantity::WithinGroup) => &self.within_group,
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
            Parameter::Reported(Quantity::ArrivingInfected) => &mut self.arriving_infected,
            Parameter::Reported(Quantity::WithinGroup) => &mut self.within_group,
            Parameter::FirstChance => &mut self.first_chance,
        }
    }
}
