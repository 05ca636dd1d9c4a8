//! What may be said of the difference between two options.

use super::basis::Basis;
use super::measure::Measure;
use super::point_summary::PointSummary;
use crate::model::Statistic;
use crate::study::Estimate;

/// Two searches for the same plan agree to about this share.
pub(super) const NEGLIGIBLE_SHARE: f64 = 1e-6;

/// Gives our option's value less theirs: at the stated values, or over the draws. `None` for totals
/// over different numbers of people or times.
pub(super) type Changes<'a> = &'a dyn Fn(usize, usize, Measure) -> Option<Change>;

/// One option's value less another's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Change {
    /// One of them has no value.
    Unknown,
    /// Too small for anyone to act on.
    Negligible,
    Exact(f64),
    /// Simulated, with a 95% interval that leaves out 0.
    Significant {
        value: f64,
        low: f64,
        high: f64,
    },
    /// Simulated, with a 95% interval that holds 0.
    WithinChance,
    /// Simulated with no interval, as by one replication.
    NoInterval(f64),
    /// The mean over draws, and the range of 95% of them, which may hold 0.
    Drawn {
        value: f64,
        low: f64,
        high: f64,
    },
}

impl Change {
    pub fn between(
        ours: &PointSummary,
        theirs: &PointSummary,
        statistic: Statistic,
        basis: Basis,
    ) -> Self {
        let difference = ours.minus(theirs, statistic);
        let our_size = ours.estimate(statistic).best().unwrap_or(0.0).abs();
        let is_negligible = |value: f64| value.abs() <= NEGLIGIBLE_SHARE * our_size;
        let means = ours.estimate(statistic).simulated.zip(theirs.estimate(statistic).simulated);

        if let Some(exact) = difference.theory {
            if is_negligible(exact) {
                return Self::Negligible;
            }
            if basis == Basis::Exact || means.is_none() {
                return Self::Exact(exact);
            }
        }

        let Estimate { simulated: Some(value), ci_low: Some(low), ci_high: Some(high), .. } =
            difference
        else {
            return match means {
                Some((our_mean, their_mean)) => Self::NoInterval(our_mean - their_mean),
                None => Self::Unknown,
            };
        };
        if is_negligible(low) && is_negligible(high) {
            Self::Negligible
        } else if low > 0.0 || high < 0.0 {
            Self::Significant { value, low, high }
        } else {
            Self::WithinChance
        }
    }

    /// The change, if its sign is sure.
    pub fn sure_value(self) -> Option<f64> {
        match self {
            Self::Exact(value) | Self::Significant { value, .. } => Some(value),
            Self::Drawn { value, low, high } if low > 0.0 || high < 0.0 => Some(value),
            _ => None,
        }
    }

    /// The change if its sign is sure, or else its mean over draws.
    pub fn expected_value(self) -> Option<f64> {
        match self {
            Self::Drawn { value, .. } => Some(value),
            _ => self.sure_value(),
        }
    }

    /// Whether it is a rise in some draws of its range, and a fall in others.
    pub fn has_both_signs(self) -> bool {
        matches!(self, Self::Drawn { low, high, .. } if low < 0.0 && high > 0.0)
    }

    /// The change, if it is surely above 0.
    pub fn sure_rise(self) -> Option<f64> {
        self.sure_value().filter(|&value| value > 0.0)
    }

    pub fn lacks_interval(self) -> bool {
        matches!(self, Self::NoInterval(_))
    }

    pub fn times(self, factor: f64) -> Self {
        // A negative factor swaps the ends.
        let ends = |low: f64, high: f64| {
            if factor < 0.0 { (high * factor, low * factor) } else { (low * factor, high * factor) }
        };
        match self {
            Self::Exact(value) => Self::Exact(value * factor),
            Self::NoInterval(value) => Self::NoInterval(value * factor),
            Self::Significant { value, low, high } => {
                let (low, high) = ends(low, high);
                Self::Significant { value: value * factor, low, high }
            }
            Self::Drawn { value, low, high } => {
                let (low, high) = ends(low, high);
                Self::Drawn { value: value * factor, low, high }
            }
            Self::Unknown | Self::Negligible | Self::WithinChance => self,
        }
    }

    /// As the second line of a table's cell: "+247 (234 to 260)", or "within chance".
    pub fn in_cell(self, measure: Measure) -> Option<String> {
        let amount = self.amount(measure);
        let plus = if amount.starts_with('-') { "" } else { "+" };
        match self {
            Self::Unknown => None,
            Self::Negligible => Some("none".into()),
            Self::WithinChance => Some("within chance".into()),
            Self::NoInterval(_) => Some(format!("{plus}{amount}, no interval")),
            Self::Exact(_) | Self::Significant { .. } | Self::Drawn { .. } => {
                Some(format!("{plus}{amount}"))
            }
        }
    }

    /// "247 (234 to 260)", with the digits that suit `measure`. Empty where there is no amount.
    pub fn amount(self, measure: Measure) -> String {
        match self {
            Self::Significant { value, low, high } | Self::Drawn { value, low, high } => {
                measure.with_range(value, low, high)
            }
            Self::Exact(value) | Self::NoInterval(value) => measure.format(value),
            Self::Unknown | Self::Negligible | Self::WithinChance => String::new(),
        }
    }
}
