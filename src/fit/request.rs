//! What to fit, and to which records.

use crate::input::Records;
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
}
