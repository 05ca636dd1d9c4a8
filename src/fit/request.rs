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
    ArrivingInfected,
    WithinGroup,
}

named!(Quantity {
    InfectionRate => "population.infection_rate",
    RecoveryRate => "population.recovery_rate",
    FalsePositive => "tests.false_positive",
    FalseNegative => "tests.false_negative",
    ArrivingInfected => "population.arriving_infected",
    WithinGroup => "mixing.within_group",
});

impl Quantity {
    /// The key, with a group if there is one.
    pub(super) fn name_in(self, group: Option<&str>) -> String {
        let key = self.name();
        group.map_or(key.into(), |group| format!("{key} of {group}"))
    }

    pub fn is_rate(self) -> bool {
        matches!(self, Self::InfectionRate | Self::RecoveryRate | Self::WithinGroup)
    }

    pub fn is_test_error(self) -> bool {
        matches!(self, Self::FalsePositive | Self::FalseNegative)
    }

    /// Whether it may have a value for each group.
    pub fn may_be_by_group(self) -> bool {
        !self.is_test_error() && self != Self::WithinGroup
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
    /// `None` if it is not given, or the records have no stays.
    pub arriving_infected: Option<Wanted>,
}

/// How people infect each other, and what isolation does to that.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spread {
    /// At least one of the two is given.
    pub within_group: Option<MixingRate>,
    pub everyone: Option<MixingRate>,
    /// The share of their contact that an isolated person keeps.
    pub leak: f64,
    /// Infinite if an isolation is for good.
    pub isolation_length: f64,
    /// By assay: the time from a sample to its result, where the records do not say.
    pub delays: Vec<f64>,
}

impl Spread {
    pub(super) fn is_within_groups(&self) -> bool {
        self.within_group.is_some()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MixingRate {
    Typed(f64),
    /// The rate then follows the recovery rate, which may be fitted.
    R0(f64),
    /// Only within groups.
    Fitted,
}

pub(crate) struct Request<'a> {
    pub records: &'a Records,
    /// The groups' names. Never empty.
    pub groups: Vec<String>,
    /// The group of each person in the records. With stays or spread, it holds only for those whose
    /// rows name none of the `groups`.
    pub group_of: Vec<usize>,
    pub wanted: WantedQuantities,
    /// Those of each assay after the default, in order. They are never fitted.
    pub other_assays: Vec<KnownErrors>,
    /// `None` if no one mixes.
    pub spread: Option<Spread>,
}

/// An assay's chances of a wrong result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KnownErrors {
    pub false_positive: f64,
    pub false_negative: f64,
}

impl Request<'_> {
    /// `None` for a quantity that has no part in the likelihood, or is a typed rate of mixing.
    pub(super) fn wanted(&self, quantity: Quantity) -> Option<&Wanted> {
        match quantity {
            Quantity::InfectionRate => Some(&self.wanted.infection_rate),
            Quantity::RecoveryRate => Some(&self.wanted.recovery_rate),
            Quantity::FalsePositive => Some(&self.wanted.false_positive),
            Quantity::FalseNegative => Some(&self.wanted.false_negative),
            Quantity::ArrivingInfected => self.wanted.arriving_infected.as_ref(),
            Quantity::WithinGroup => {
                let rate = self.spread.as_ref()?.within_group?;
                (rate == MixingRate::Fitted).then_some(&Wanted::Fitted)
            }
        }
    }

    pub(super) fn is_fitted(&self, quantity: Quantity) -> bool {
        matches!(self.wanted(quantity), Some(Wanted::Fitted | Wanted::FittedByGroup))
    }
    /// The errors of the assay of a result. `None` for the default, whose errors are `wanted`.
    pub(super) fn known_errors(&self, result: &Entry) -> Option<KnownErrors> {
        Some(self.other_assays[result.assay?.index().checked_sub(1)?])
    }
}
