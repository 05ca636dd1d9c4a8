//! What to fit, and to which records.

use crate::input::{Entry, Records};
use crate::model::named;

/// A key of the scenario that can be fitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    InfectionRate,
    RecoveryRate,
    FalsePositive,
    FalseNegative,
}

named!(Quantity {
    InfectionRate => "population.infection_rate",
    RecoveryRate => "population.recovery_rate",
    FalsePositive => "tests.false_positive",
    FalseNegative => "tests.false_negative",
});

impl Quantity {
    pub fn is_rate(self) -> bool {
        matches!(self, Self::InfectionRate | Self::RecoveryRate)
    }
}

/// What the scenario says of a [`Quantity`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Wanted {
    /// Its value in each group.
    Known(Vec<f64>),
    Fitted,
    FittedByGroup,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WantedQuantities {
    pub infection_rate: Wanted,
    pub recovery_rate: Wanted,
    pub false_positive: Wanted,
    pub false_negative: Wanted,
}

impl WantedQuantities {
    pub fn of(&self, quantity: Quantity) -> &Wanted {
        match quantity {
            Quantity::InfectionRate => &self.infection_rate,
            Quantity::RecoveryRate => &self.recovery_rate,
            Quantity::FalsePositive => &self.false_positive,
            Quantity::FalseNegative => &self.false_negative,
        }
    }
}

pub(crate) struct Request<'a> {
    pub records: &'a Records,
    /// The groups' names. Never empty.
    pub groups: Vec<String>,
    /// The group of each person in the records.
    pub group_of: Vec<usize>,
    pub wanted: WantedQuantities,
    /// Those of each assay after the default, in order. They are never fitted.
    pub other_assays: Vec<KnownErrors>,
}

/// An assay's chances of a wrong result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KnownErrors {
    pub false_positive: f64,
    pub false_negative: f64,
}

impl Request<'_> {
    /// The errors of the assay of a result. `None` for the default, whose errors are `wanted`.
    pub(super) fn known_errors(&self, result: &Entry) -> Option<KnownErrors> {
        Some(self.other_assays[result.assay?.index().checked_sub(1)?])
    }
}
