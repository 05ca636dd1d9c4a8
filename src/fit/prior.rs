//! The prior of the draws, as the coordinate of each unknown in which it is flat.
//!
//! Near 0 each is a square root, which is Jeffreys's prior, so an estimate of 0 is no obstacle.
//! That prior adds half an event to the records, and over many groups those would add up. So a
//! rate's coordinate turns into a logarithm, which adds none, and does so sooner the more groups
//! have a value of their own.

use super::result::Fitted;
use crate::limits;

/// No rate is drawn above this many times the upper end of its interval. The likelihood levels off
/// at rates too fast for the tests to see, so without a limit it would have no finite integral.
pub(super) const REACH: f64 = 4.0;

#[derive(Clone, Copy)]
pub(super) enum Scale {
    /// A chance p has the coordinate arcsin √p.
    Chance,
    /// A rate r has the coordinate arsinh √(r / `knee`).
    Rate { knee: f64, largest: f64 },
    /// The odds of one group's chance, which are treated as a rate.
    Odds { knee: f64, largest: f64 },
}

impl Scale {
    /// `None` for a rate with no upper bound. The records have so many `groups`.
    pub fn of(fitted: &Fitted, groups: usize) -> Option<Self> {
        let is_by_group = fitted.group.is_some();
        let values = if is_by_group { groups as f64 } else { 1.0 };
        let upper_end = fitted.upper_end().map(|end| end.max(*limits::RATES.start()));
        if fitted.quantity.is_rate() {
            return upper_end.map(|end| Self::Rate { knee: end / values, largest: REACH * end });
        }
        Some(match upper_end.filter(|&end| is_by_group && end < 1.0) {
            Some(end) => Self::Odds { knee: odds(end) / values, largest: REACH * odds(end) },
            None => Self::Chance,
        })
    }

    pub fn value(self, coordinate: f64) -> f64 {
        let square = |root: f64| root * root;
        match self {
            Self::Chance => square(libm::sin(coordinate)),
            Self::Rate { knee, .. } => knee * square(libm::sinh(coordinate)),
            Self::Odds { knee, .. } => {
                let odds = knee * square(libm::sinh(coordinate));
                odds / (1.0 + odds)
            }
        }
    }

    /// That of the value, by the coordinate.
    pub fn derivative(self, coordinate: f64) -> f64 {
        match self {
            Self::Chance => libm::sin(2.0 * coordinate),
            Self::Rate { knee, .. } => knee * libm::sinh(2.0 * coordinate),
            Self::Odds { knee, .. } => {
                let complement = 1.0 - self.value(coordinate);
                knee * libm::sinh(2.0 * coordinate) * complement * complement
            }
        }
    }

    /// The coordinate of this value, or of the largest that may be drawn.
    pub fn coordinate(self, value: f64) -> f64 {
        match self {
            Self::Chance => libm::asin(value.sqrt()),
            Self::Rate { knee, largest } => libm::asinh((value.min(largest) / knee).sqrt()),
            Self::Odds { knee, largest } => libm::asinh((odds(value).min(largest) / knee).sqrt()),
        }
    }
}

fn odds(chance: f64) -> f64 {
    chance / (1.0 - chance)
}
