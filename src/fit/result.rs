//! What a fit found.

use super::calibration::Calibration;
use super::request::Quantity;
use crate::monitor::Note;

#[derive(Debug)]
pub(crate) struct Fit {
    pub setting: Setting,
    pub fitted: Vec<Fitted>,
    /// `None` unless a rate of infection was fitted to records with stays or spread, and found.
    pub acquisitions: Option<Acquisitions>,
    /// What the records cannot tell, and what would help.
    pub warnings: Vec<Note>,
    /// Empty unless the fit converged.
    pub calibration: Calibration,
    /// Where the search ended, in its coordinates. Unlike `fitted`, it has every unknown.
    pub maximum: Vec<f64>,
}

impl Fit {
    /// The value that applies to a group: its own, or the one for everybody.
    pub fn find(&self, quantity: Quantity, group: Option<&str>) -> Option<&Fitted> {
        self.fitted.iter().find(|fitted| {
            fitted.quantity == quantity
                && fitted.group.as_deref().is_none_or(|own| Some(own) == group)
        })
    }
}

/// What the likelihood had in it, which decides what its rates mean.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Setting {
    pub has_stays: bool,
    pub has_spread: bool,
}

/// The infections of people who were present, as the fitted values expect them.
#[derive(Debug)]
pub(crate) struct Acquisitions {
    /// The sum over people, at risk or not. With no time unit, a day has the length 1.
    pub days_present: f64,
    pub per_thousand_days: Derived,
    /// `None` unless people can be infected both by others and from outside.
    pub share_from_others: Option<Derived>,
}

/// A number that follows from the fitted values, with its 95% interval.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Derived {
    pub estimate: f64,
    pub low: Bound,
    pub high: Bound,
}

impl Derived {
    /// `rising` must keep the order of numbers.
    pub(super) fn map(self, rising: impl Fn(f64) -> f64) -> Self {
        let end = |end: Bound| end.value().map_or(end, |value| Bound::At(rising(value)));
        Self { estimate: rising(self.estimate), low: end(self.low), high: end(self.high) }
    }
}

/// One fitted value, with its 95% interval.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fitted {
    pub quantity: Quantity,
    /// `None` for a value that all groups share.
    pub group: Option<String>,
    /// Where the search ended.
    pub value: f64,
    /// Whether that is the maximum, and not only where the steps ran out.
    pub is_converged: bool,
    /// False if the records were found to fit much larger values just as well.
    pub is_identified: bool,
    pub low: Bound,
    pub high: Bound,
}

impl Fitted {
    /// The value, if it may be shown as a result.
    pub fn estimate(&self) -> Option<f64> {
        (self.is_converged && self.is_identified).then_some(self.value)
    }

    /// The upper end of the interval, if the records were found to set one.
    pub(super) fn upper_end(&self) -> Option<f64> {
        self.high.value().filter(|_| self.is_identified)
    }

    /// The middle of the interval of a person's rate, or of the share who arrive infected, if it is
    /// fitted as 0 or as good as 0. A list cannot rest on that estimate, since no result could then
    /// move anyone's chance.
    pub fn in_place_of_zero(&self) -> Option<f64> {
        let high = self.high.value()?;
        let reaches_zero = self.low.value().is_none_or(|low| low == 0.0);
        let is_negligible = self.value < 1e-3 * high;
        let sets_prior = !self.quantity.is_test_error() && self.quantity != Quantity::WithinGroup;
        (sets_prior && reaches_zero && is_negligible).then_some(high / 2.0)
    }

    /// Whether this is a rate of infection or of spread that the records cannot tell.
    pub(super) fn is_unknown_force(&self) -> bool {
        matches!(self.quantity, Quantity::InfectionRate | Quantity::WithinGroup)
            && !self.is_identified
    }

    /// The key, with its group if it has one.
    pub fn name(&self) -> String {
        self.quantity.name_in(self.group.as_deref())
    }

    /// Whether the search for an end of the interval ran out of steps.
    pub fn has_lost_end(&self) -> bool {
        self.low == Bound::NotFound || self.high == Bound::NotFound
    }
}

/// One end of an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bound {
    At(f64),
    /// The records were found to set no bound on this side.
    Open,
    /// The search ran out of steps.
    NotFound,
}

impl Bound {
    /// The end, if it may be shown as a result.
    pub fn value(self) -> Option<f64> {
        match self {
            Self::At(value) => Some(value),
            Self::Open | Self::NotFound => None,
        }
    }
}
