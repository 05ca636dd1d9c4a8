//! What may be said of the difference between two options.

use super::Scored;
use crate::model::Metric;
use crate::study::Estimate;

/// Two searches for the same plan agree to about this share.
const NEGLIGIBLE: f64 = 1e-6;

/// Which of an [`Estimate`]'s two values is told. The other stands in where it is missing.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Exact,
    Simulated,
}

impl Basis {
    pub fn of(self, estimate: Estimate) -> Option<f64> {
        match self {
            Self::Exact => estimate.theory.or(estimate.simulated),
            Self::Simulated => estimate.simulated.or(estimate.theory),
        }
    }
}

/// One option's value less another's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Change {
    /// One of them has no value.
    Unknown,
    /// Too small for anyone to act on.
    Negligible,
    Exact(f64),
    /// Simulated, with a 95% interval that leaves out 0.
    Clear {
        value: f64,
        low: f64,
        high: f64,
    },
    WithinChance,
    /// Simulated with no interval, as by one replication.
    NoInterval(f64),
}

impl Change {
    pub fn between(ours: &Scored, theirs: &Scored, metric: Metric, basis: Basis) -> Self {
        let difference = ours.less(theirs, metric);
        let size = ours.estimate(metric).best().unwrap_or(0.0).abs();
        let is_negligible = |value: f64| value.abs() <= NEGLIGIBLE * size;
        let means = ours.estimate(metric).simulated.zip(theirs.estimate(metric).simulated);
        match difference.theory {
            Some(exact) if is_negligible(exact) => return Self::Negligible,
            Some(exact) if basis == Basis::Exact || means.is_none() => return Self::Exact(exact),
            _ => {}
        }
        match difference {
            Estimate { simulated: Some(value), ci_low: Some(low), ci_high: Some(high), .. } => {
                if is_negligible(low) && is_negligible(high) {
                    Self::Negligible
                } else if low > 0.0 || high < 0.0 {
                    Self::Clear { value, low, high }
                } else {
                    Self::WithinChance
                }
            }
            _ => means.map_or(Self::Unknown, |(ours, theirs)| Self::NoInterval(ours - theirs)),
        }
    }

    /// The change, if its sign is sure.
    pub fn sure_value(self) -> Option<f64> {
        match self {
            Self::Exact(value) | Self::Clear { value, .. } => Some(value),
            _ => None,
        }
    }

    pub fn times(self, factor: f64) -> Self {
        match self {
            Self::Exact(value) => Self::Exact(value * factor),
            Self::NoInterval(value) => Self::NoInterval(value * factor),
            Self::Clear { value, low, high } => Self::Clear {
                value: value * factor,
                low: (low * factor).min(high * factor),
                high: (low * factor).max(high * factor),
            },
            Self::Unknown | Self::Negligible | Self::WithinChance => self,
        }
    }

    /// "247 (234 to 260)", with numbers written by `number`. Empty where there is no amount.
    pub fn amount(self, number: fn(f64) -> String) -> String {
        match self {
            Self::Clear { value, low, high } if number(low) != number(high) => {
                format!("{} ({} to {})", number(value), number(low), number(high))
            }
            Self::Clear { value, .. } | Self::Exact(value) | Self::NoInterval(value) => {
                number(value)
            }
            Self::Unknown | Self::Negligible | Self::WithinChance => String::new(),
        }
    }
}
