//! What a point's replications measured.

use super::planned::PlannedPoint;
use super::statistics::student_t;
use super::totals::{LagSummary, PointTotals};
use crate::model::{Lag, PerLag};

/// Up to this share of unfinished episodes, the quantiles of the others stand for all.
const HARMLESS_CENSORING: f64 = 0.05;

#[derive(Debug)]
pub(super) struct SimulatedPoint {
    pub totals: PointTotals,
    pub lags: PerLag<LagSummary>,
    /// The engine's name.
    pub engine: &'static str,
    /// The other releases that did any of the work.
    pub other_versions: Vec<String>,
}

/// Right-censoring: the share of one kind of episode that the horizon cut off.
pub(super) struct Censoring {
    pub lag: Lag,
    pub share: f64,
}

impl Censoring {
    /// Whether it calls for a warning, and not just a note.
    pub fn is_heavy(&self) -> bool {
        self.share > 0.2
    }
}

impl SimulatedPoint {
    /// `None` unless it biases the quantiles.
    ///
    /// In the long run it does not: episodes that began before time 0 make up for those cut off.
    pub fn censoring(&self, planned: &PlannedPoint, lag: Lag) -> Option<Censoring> {
        let unfinished = self.totals.unfinished?.of(lag) as f64;
        let share = unfinished / (unfinished + self.lags[lag].episodes as f64);
        let is_biased = !planned.is_long_run() && share > HARMLESS_CENSORING;
        is_biased.then_some(Censoring { lag, share })
    }

    /// The greater [`Self::censoring`], among the kinds of episode that have any quantile.
    pub fn worst_censoring(&self, planned: &PlannedPoint) -> Option<Censoring> {
        Lag::ALL
            .iter()
            .filter(|&&lag| self.lags[lag].episodes > 0)
            .filter_map(|&lag| self.censoring(planned, lag))
            .max_by(|a, b| a.share.total_cmp(&b.share))
    }
}

/// Whether `precision` is set and the objective's interval is still too wide for it.
pub(super) fn lacks_precision(planned: &PlannedPoint, totals: &PointTotals) -> bool {
    let Some(precision) = planned.point.simulation.precision else { return false };
    let goal = &planned.point.goal;
    let mean = totals.population.mean(goal.objective.metric(), totals.count());

    // A mean of 0 has an interval of no width, which only shows that no episode has been seen yet.
    let is_unseen = mean.value == 0.0 && goal.value(&planned.theory.mean) != 0.0;
    is_unseen || student_t::critical_value(totals.count()) * mean.std_error > precision * mean.value
}
