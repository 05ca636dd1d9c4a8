//! What is measured of an outbreak as a whole, beside the time averages.

use super::{Metric, named};

/// A share that one replication has after a healthy start, and that is no time average.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum OutbreakShare {
    /// The share of people who are infected at least once.
    AttackRate,
    /// The share of infectiousness that falls while labelled infected.
    InfectiousnessIsolated,
    /// The share infected, in the bin of the timeline that has the most.
    PeakInfected,
    /// The same for the share labelled infected.
    PeakIsolated,
}
named!(OutbreakShare {
    AttackRate => "attack_rate",
    InfectiousnessIsolated => "infectiousness_isolated",
    PeakInfected => "peak_infected",
    PeakIsolated => "peak_isolated",
});

impl OutbreakShare {
    pub fn needs_timeline(self) -> bool {
        matches!(self, Self::PeakInfected | Self::PeakIsolated)
    }
}

/// Any number that one replication gives for the whole population.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Statistic {
    Metric(Metric),
    Share(OutbreakShare),
    /// The cost per unit time, but for the price of the infections themselves. It is what is set
    /// against infections, which must not count on both sides.
    CostBeforeInfections,
}

impl Statistic {
    pub fn name(self) -> &'static str {
        match self {
            Self::Metric(metric) => metric.name(),
            Self::Share(share) => share.name(),
            Self::CostBeforeInfections => "cost_before_infections",
        }
    }

    /// Whether it measures wrong labels.
    pub fn is_error(self) -> bool {
        matches!(self, Self::Metric(metric) if metric.is_error())
    }
}

impl From<Metric> for Statistic {
    fn from(metric: Metric) -> Self {
        Self::Metric(metric)
    }
}

impl From<OutbreakShare> for Statistic {
    fn from(share: OutbreakShare) -> Self {
        Self::Share(share)
    }
}
