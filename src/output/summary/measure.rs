//! The quantities that an answer tells: a planner's totals, or the paper's metrics.

use super::Scored;
use crate::model::Metric;
use crate::output::wording::{Wording, symbol};
use crate::study::Outcome;
use crate::text::{medium, rounded};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    /// For everyone, over a year or an outbreak.
    Total(Outcome),
    Metric(Metric),
}

impl Measure {
    pub fn metric(self) -> Metric {
        match self {
            Self::Total(outcome) => outcome.metric(),
            Self::Metric(metric) => metric,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Total(outcome) => noun(outcome),
            Self::Metric(metric) => symbol(metric),
        }
    }

    /// What a point's metric is multiplied by.
    pub fn scale(self, point: &Scored, wording: Wording) -> f64 {
        match self {
            Self::Total(outcome) => point.scale(outcome, wording),
            Self::Metric(_) => 1.0,
        }
    }

    /// How its numbers are written.
    pub fn number(self) -> fn(f64) -> String {
        match self {
            Self::Total(_) => rounded,
            Self::Metric(_) => medium,
        }
    }
}

/// What an outcome counts. Times are told only with a unit, and then in days.
pub(crate) fn noun(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::MissedTime => "days of missed infection",
        Outcome::StaleTime => "days of needless isolation",
        Outcome::IsolatedTime => "days of isolation",
        Outcome::Infections | Outcome::Tests => outcome.name(),
    }
}
