//! The quantities that an answer gives: a planner's totals, an outbreak's shares, a hospital's
//! rates, or the paper's metrics.

use super::point_summary::PointSummary;
use crate::model::{Metric, OutbreakShare, Statistic};
use crate::output::wording::{Wording, share_name, symbol};
use crate::study::Outcome;
use crate::text::{medium, rounded};

/// The totals that a planner is given of each option.
pub(super) const PLANNER_TOTALS: &[Measure] = &[
    Measure::Total(Outcome::Infections),
    Measure::Total(Outcome::MissedTime),
    Measure::Total(Outcome::StaleTime),
    Measure::Total(Outcome::Tests),
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    /// For everyone, over a year or an outbreak.
    Total(Outcome),
    Metric(Metric),
    /// In per cent.
    Share(OutbreakShare),
    /// Infections per 1,000 days that people spend on their stays.
    Acquisitions,
    /// The mean number who are there and labelled infected.
    BedsInIsolation,
}

impl Measure {
    pub fn is_total(self) -> bool {
        matches!(self, Self::Total(_))
    }

    pub fn statistic(self) -> Statistic {
        match self {
            Self::Total(total) => total.metric().into(),
            Self::Metric(metric) => metric.into(),
            Self::Share(share) => share.into(),
            Self::Acquisitions => Metric::Infections.into(),
            Self::BedsInIsolation => Metric::Isolated.into(),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Total(total) => total_name(total),
            Self::Metric(metric) => symbol(metric),
            Self::Share(share) => share_name(share),
            Self::Acquisitions => "acquisitions per 1,000 bed-days",
            Self::BedsInIsolation => "beds in isolation",
        }
    }

    /// The factor that turns a point's metric into this measure.
    pub fn scale(self, point: &PointSummary, wording: Wording) -> f64 {
        match self {
            Self::Total(total) => point.scale(total, wording),
            Self::Metric(_) => 1.0,
            Self::Share(_) => 100.0,
            Self::Acquisitions => 1000.0 / (point.scoring.people * wording.days_per_unit()),
            Self::BedsInIsolation => point.scoring.people,
        }
    }

    /// One of its values, with the digits that suit it.
    pub fn format(self, value: f64) -> String {
        match self {
            Self::Metric(_) => medium(value),
            _ => rounded(value),
        }
    }

    /// "247 (234 to 260)", or "247" if the ends look the same.
    pub fn with_range(self, value: f64, low: f64, high: f64) -> String {
        let value = self.format(value);
        let low = self.format(low);
        let high = self.format(high);
        if low == high { value } else { format!("{value} ({low} to {high})") }
    }

    /// [`Self::format`], with a share's per cent sign. A change in a share is in points instead.
    pub fn with_unit(self, value: f64) -> String {
        let unit = if matches!(self, Self::Share(_)) { "%" } else { "" };
        self.format(value) + unit
    }
}

/// What a total counts. Totals of time are shown only if there is a unit, and then in days.
pub(crate) fn total_name(total: Outcome) -> &'static str {
    match total {
        Outcome::MissedTime => "days of missed infection",
        Outcome::StaleTime => "days of needless isolation",
        Outcome::IsolatedTime => "days of isolation",
        Outcome::Infections | Outcome::Tests | Outcome::Cost => total.name(),
    }
}
