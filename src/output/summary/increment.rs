//! What one option costs and averts in place of another, and what may be said of their ratio.

use super::change::Change;
use crate::study::Ratio;

/// Both changes are per unit time.
#[derive(Clone, Copy)]
pub(crate) struct Increment {
    /// Before the price of infections.
    pub(super) extra_cost: Change,
    pub(super) averted: Change,
    pub finding: Finding,
    /// The extra cost of each infection averted, or the saving for each one added. Its ends are NaN
    /// if it is exact. `None` unless the infections surely differ.
    pub ratio: Option<Ratio>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    /// It averts infections, and may cost more.
    Averts,
    AvertsAndSaves,
    /// It adds infections, and may cost less.
    Adds,
    AddsAndCosts,
    AvertsNone,
    /// The infections averted are within chance of none, so the ratio may be anything.
    Unbounded,
    /// As from one replication.
    NoInterval,
    /// Only a simulation could tell.
    Unknown,
}

impl Finding {
    /// As `costs.csv` has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Averts => "averts",
            Self::AvertsAndSaves => "averts_and_saves",
            Self::Adds => "adds",
            Self::AddsAndCosts => "adds_and_costs",
            Self::AvertsNone => "averts_none",
            Self::Unbounded => "unbounded",
            Self::NoInterval => "no_interval",
            Self::Unknown => "",
        }
    }
}

impl Increment {
    /// `simulated_ratio` gives Fieller's interval, if that is bounded.
    pub(super) fn new(
        extra_cost: Change,
        averted: Change,
        simulated_ratio: impl FnOnce() -> Option<Ratio>,
    ) -> Self {
        let exact = |value: f64| Some(Ratio { value, low: f64::NAN, high: f64::NAN });
        let ratio = match (extra_cost, averted) {
            (Change::Exact(cost), Change::Exact(averted)) => exact(cost / averted),
            (Change::Negligible, Change::Exact(_)) => exact(0.0),
            (_, Change::Significant { .. }) => simulated_ratio(),
            _ => None,
        };

        let saves = extra_cost.times(-1.0).sure_rise().is_some();
        let costs = extra_cost.sure_rise().is_some();
        let finding = match (extra_cost, averted) {
            (_, Change::Negligible) => Finding::AvertsNone,
            (Change::Unknown, _) | (_, Change::Unknown) => Finding::Unknown,
            (Change::NoInterval(_), _) | (_, Change::NoInterval(_)) => Finding::NoInterval,
            _ if ratio.is_none() => Finding::Unbounded,
            _ if averted.sure_rise().is_some() && saves => Finding::AvertsAndSaves,
            _ if averted.sure_rise().is_some() => Finding::Averts,
            _ if costs => Finding::AddsAndCosts,
            _ => Finding::Adds,
        };
        Self { extra_cost, averted, finding, ratio }
    }

    /// The ratio, where it is a price that someone could weigh.
    pub fn trade_off(&self) -> Option<Ratio> {
        self.ratio.filter(|_| matches!(self.finding, Finding::Averts | Finding::Adds))
    }
}
