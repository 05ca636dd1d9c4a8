//! What is kept of the few points that are shown person by person, and over time.

use super::breakdown::{Breakdown, Members, PeopleShown};
use crate::model::{Lag, Metric, Schedule, Stage};
use crate::numeric::{quantiles, thinned};
use crate::output::report::chart::{DataPoint, Datum, ValueRange, by_category};
use crate::scenario::FigureQuantity;
use crate::study::{BinEstimate, CURVE_BINS, LagQuantile, PointResult};
use indexmap::IndexSet;

pub(crate) struct PointDetail {
    /// The index among the scenario's points.
    pub point: usize,
    pub is_outbreak: bool,
    /// Whether anyone is tested at another rate while isolated.
    pub has_own_retest_rates: bool,
    /// For each [`Lag`], each quantile of its length.
    pub lags: Vec<DataPoint>,
    /// The share infected over time. Empty without a timeline.
    pub infected_timeline: Vec<DataPoint>,
    /// The same for the share missed.
    pub missed_timeline: Vec<DataPoint>,
    /// Empty without stages and a timeline.
    pub stages: Vec<StageCurve>,
    by_person: Breakdown,
    by_group: Breakdown,
}

/// The share of people in one stage over time.
pub(crate) struct StageCurve {
    pub name: String,
    pub is_infected: bool,
    pub shares: Vec<DataPoint>,
}

impl PointDetail {
    pub(super) fn new(
        result: &PointResult,
        person_quantities: &IndexSet<FigureQuantity>,
        people_shown: PeopleShown,
    ) -> Self {
        let has_two_rates = |schedule: &Schedule| schedule.screen_rate != schedule.retest_rate;
        Self {
            point: result.number() - 1,
            is_outbreak: !result.is_long_run(),
            has_own_retest_rates: result.planned.point.goal.retests
                && result.schedules().iter().any(has_two_rates),
            lags: lag_quantiles(result),
            infected_timeline: infected_timeline(result),
            missed_timeline: timeline(result, |bin| result.bin(bin, Metric::Missed)),
            stages: stage_curves(result),
            by_person: Breakdown::by_person(result, person_quantities, people_shown),
            by_group: Breakdown::by_group(result),
        }
    }

    pub fn breakdown(&self, members: Members) -> &Breakdown {
        match members {
            Members::People => &self.by_person,
            Members::Groups => &self.by_group,
        }
    }
}

fn lag_quantiles(result: &PointResult) -> Vec<DataPoint> {
    let datum = |length: LagQuantile| Datum {
        exact: length.theory,
        simulated: length.simulated,
        range: None,
    };
    by_category(Lag::ALL.iter().flat_map(|&lag| result.lags(lag)).map(datum))
}

/// A mean over time, in the same bins that single replications keep.
fn timeline(result: &PointResult, estimate_in: impl Fn(usize) -> BinEstimate) -> Vec<DataPoint> {
    let bins = thinned((0..result.planned.point.output.timeline).collect(), CURVE_BINS);
    let point_at = |bin| {
        let BinEstimate { time, estimate } = estimate_in(bin);
        DataPoint::new(time, estimate.into())
    };
    bins.into_iter().map(point_at).collect()
}

fn stage_curves(result: &PointResult) -> Vec<StageCurve> {
    let point = &result.planned.point;
    if point.stage_bins() == 0 {
        return Vec::new();
    }
    let curve = |(index, stage): (usize, &Stage)| StageCurve {
        name: stage.name.clone(),
        is_infected: stage.infected,
        shares: timeline(result, |bin| result.stage(bin, index)),
    };
    point.truth.illness.stages.iter().enumerate().map(curve).collect()
}

/// In an outbreak the band holds nine replications in ten, since what one outbreak may look like
/// matters more than how well their mean is known.
fn infected_timeline(result: &PointResult) -> Vec<DataPoint> {
    let mut data = timeline(result, |bin| result.bin(bin, Metric::Infected));
    if result.is_long_run() {
        return data;
    }
    for (place, point) in data.iter_mut().enumerate() {
        let shares = result.retained().iter().filter_map(|each| each.prevalence_curve.get(place));
        let [low, high] = quantiles(shares.copied().map(f64::from).collect(), [0.05, 0.95]);
        point.y.range = (!low.is_nan()).then_some(ValueRange { low, high });
    }
    data
}
