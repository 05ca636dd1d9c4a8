//! How many were infected while present, and what share of them by others, with intervals.
//!
//! Both follow from the fitted values. To profile one, it is made a coordinate of its own, which a
//! steep penalty ties to the rest.

use super::bfgs::{Evaluation, Iterate, SearchLimits, SmoothFunction};
use super::coordinates::LikelihoodSurface;
use super::pair_filter::Infections;
use super::profile::{ProfileEnd, profile_end};
use super::request::{Quantity, Wanted};
use super::result::{Acquisitions, Bound, Derived};
use crate::Result;
use crate::numeric::Interval;

/// The penalty's standard deviation, times the root of the number of infections. That is a small
/// part of what the records leave unknown, so it widens an interval by only about 1%.
const SLACK: f64 = 0.2;
/// The logarithm of the number of infections is followed this far above its estimate.
const FARTHEST_RISE: f64 = 7.0;

/// `None` unless the records have a timeline, and some rate of infection is fitted to them.
pub(super) fn acquisitions(
    surface: &LikelihoodSurface,
    maximum: &[f64],
    limits: SearchLimits,
) -> Result<Option<Acquisitions>> {
    let request = surface.likelihood.request;
    let is_spread_fitted = request.is_fitted(Quantity::WithinGroup);
    let typed_rates = match &request.wanted.infection_rate {
        Wanted::Known(rates) => Some(rates),
        Wanted::Fitted | Wanted::FittedByGroup => None,
    };
    let Some(timeline) = surface.likelihood.timeline() else { return Ok(None) };
    let days_present = timeline.counts.time_present / request.records.clock().days_to_time(1.0);
    if days_present == 0.0 || (typed_rates.is_some() && !is_spread_fitted) {
        return Ok(None);
    }
    let Some(infections) = surface.assess(maximum)?.infections else { return Ok(None) };

    let count = infections.from_outside.value + infections.from_others.value;
    let profiler = Profiler { surface, maximum, infections: &infections, count, limits };
    let has_two_sources = request.spread.is_some()
        && typed_rates.is_none_or(|rates| rates.iter().any(|&rate| rate > 0.0));
    let (log_count, share) = rayon::join(
        || profiler.profile(Measure::LogCount),
        || (has_two_sources && count > 0.0).then(|| profiler.profile(Measure::Share)).transpose(),
    );
    Ok(Some(Acquisitions {
        days_present,
        per_thousand_days: log_count?.map(|log| 1_000.0 * libm::expm1(log) / days_present),
        share_from_others: share?,
    }))
}

#[derive(Clone, Copy)]
enum Measure {
    /// ln(1 + the number of infections).
    LogCount,
    /// The share of them that came from others.
    Share,
}

impl Measure {
    fn of(self, Infections { from_outside, from_others }: &Infections<Evaluation>) -> Evaluation {
        let count = from_outside.value + from_others.value;
        let slopes = from_outside.gradient.iter().zip(&from_others.gradient);
        match self {
            Self::LogCount => Evaluation {
                value: libm::log1p(count),
                gradient: slopes
                    .map(|(outside, others)| (outside + others) / (1.0 + count))
                    .collect(),
            },
            Self::Share => {
                let share = from_others.value / count;
                let slope = |(outside, others)| ((1.0 - share) * others - share * outside) / count;
                Evaluation { value: share, gradient: slopes.map(slope).collect() }
            }
        }
    }
}

struct Profiler<'a> {
    surface: &'a LikelihoodSurface<'a>,
    maximum: &'a [f64],
    /// At the maximum, as is their `count`.
    infections: &'a Infections<Evaluation>,
    count: f64,
    limits: SearchLimits,
}

impl Profiler<'_> {
    fn profile(&self, measure: Measure) -> Result<Derived> {
        let estimate = measure.of(self.infections).value;
        let highest = match measure {
            Measure::LogCount => estimate + FARTHEST_RISE,
            Measure::Share => 1.0,
        };
        let tied = Tied {
            surface: self.surface,
            measure,
            stiffness: (1.0 + self.count) / (SLACK * SLACK),
            bounds: [self.surface.bounds(), &[Interval { low: 0.0, high: highest }]].concat(),
        };
        let start = Iterate::at(&tied, [self.maximum, &[estimate]].concat())?;

        let end = |limit, at_limit| -> Result<Bound> {
            Ok(match profile_end(&tied, &start, self.maximum.len(), limit, self.limits)? {
                ProfileEnd::At(value) => Bound::At(value),
                ProfileEnd::Open { .. } => at_limit,
                ProfileEnd::Higher(_) | ProfileEnd::NotFound => Bound::NotFound,
            })
        };
        let at_highest = match measure {
            Measure::LogCount => Bound::Open,
            Measure::Share => Bound::At(1.0),
        };
        let (low, high) = rayon::join(|| end(0.0, Bound::At(0.0)), || end(highest, at_highest));
        Ok(Derived { estimate, low: low?, high: high? })
    }
}

/// The log-likelihood, less a penalty on the gap between a measure and one more coordinate.
struct Tied<'a> {
    surface: &'a LikelihoodSurface<'a>,
    measure: Measure,
    stiffness: f64,
    bounds: Vec<Interval>,
}

impl SmoothFunction for Tied<'_> {
    fn evaluate(&self, point: &[f64]) -> Result<Evaluation> {
        let (&target, others) = point.split_last().expect("the measure has a coordinate");
        let assessment = self.surface.assess(others)?;
        let measured = self.measure.of(&assessment.infections.expect("there is a timeline"));
        let gap = measured.value - target;
        let pull = self.stiffness * gap;

        let Evaluation { value, mut gradient } = assessment.log_likelihood;
        for (slope, measure_slope) in gradient.iter_mut().zip(measured.gradient) {
            *slope -= pull * measure_slope;
        }
        gradient.push(pull);
        Ok(Evaluation { value: value - pull * gap / 2.0, gradient })
    }

    fn bounds(&self) -> &[Interval] {
        &self.bounds
    }
}
