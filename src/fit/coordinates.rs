//! The log-likelihood as a function of the unknowns, in coordinates that suit the search.
//!
//! Chances are their own coordinates. A rate r has the coordinate ln(1 + r / `rate_scale`): it is
//! logarithmic for rates that the records can show, and yet 0 is an ordinary boundary.

use super::bfgs::{Evaluation, SmoothFunction};
use super::likelihood::log_likelihood;
use super::overview::Overview;
use super::parameters::{Parameter, Parameters};
use super::request::{Quantity, Request, Wanted};
use super::series::Series;
use crate::monitor::Monitor;
use crate::numeric::Interval;
use crate::{Result, limits};
use std::ops::Range;

/// If the two errors summed to more than 1, the two states would only have swapped names.
const LARGEST_TOTAL_ERROR: f64 = 0.995;

/// What one coordinate stands for.
#[derive(Clone, Copy)]
pub(super) struct Unknown {
    pub parameter: Parameter,
    /// `None` for a value that all groups share.
    pub group: Option<usize>,
}

#[derive(Clone)]
pub(super) struct LikelihoodSurface<'a> {
    pub request: &'a Request<'a>,
    pub series: &'a [Series],
    /// One for each coordinate.
    pub unknowns: Vec<Unknown>,
    bounds: Vec<Interval>,
    rate_scale: f64,
    monitor: &'a dyn Monitor,
}

impl<'a> LikelihoodSurface<'a> {
    pub fn new(
        request: &'a Request,
        series: &'a [Series],
        overview: &Overview,
        monitor: &'a dyn Monitor,
    ) -> Self {
        // A tenth of an event in all the time that people were followed.
        let time_followed = overview.gaps.iter().sum::<f64>().max(overview.median_gap());
        let rate_scale = 0.1 / time_followed;
        let fastest_rate = (1e5 / overview.shortest_gap()).min(*limits::RATES.end());

        let unknowns = unknowns(request);
        let bounds = unknowns.iter().map(|unknown| {
            let high = match unknown.parameter {
                Parameter::Reported(Quantity::InfectionRate | Quantity::RecoveryRate) => {
                    libm::log1p(fastest_rate / rate_scale)
                }
                Parameter::Reported(Quantity::FalsePositive) => 0.5,
                Parameter::Reported(Quantity::FalseNegative) => 0.95,
                Parameter::FirstChance => 1.0,
            };
            Interval { low: 0.0, high }
        });
        Self { request, series, bounds: bounds.collect(), unknowns, rate_scale, monitor }
    }

    /// The same function of only these series.
    pub fn restricted_to(&self, series: &'a [Series]) -> Self {
        Self { series, ..self.clone() }
    }

    /// The value of the unknown `k` at this coordinate.
    pub fn value(&self, k: usize, coordinate: f64) -> f64 {
        if self.unknowns[k].parameter.is_rate() {
            self.rate_scale * libm::expm1(coordinate)
        } else {
            coordinate
        }
    }

    /// The coordinate within bounds that is nearest to this value of the unknown `k`.
    pub fn coordinate(&self, k: usize, value: f64) -> f64 {
        let is_rate = self.unknowns[k].parameter.is_rate();
        let coordinate = if is_rate { libm::log1p(value / self.rate_scale) } else { value };
        coordinate.clamp(self.bounds[k].low, self.bounds[k].high)
    }

    /// The point at which every group has these values.
    pub fn point(&self, values: &Parameters) -> Vec<f64> {
        let unknowns = self.unknowns.iter().enumerate();
        unknowns.map(|(k, unknown)| self.coordinate(k, values[unknown.parameter])).collect()
    }

    /// Each group's parameters at a point.
    pub fn parameters(&self, point: &[f64]) -> Vec<Parameters> {
        let groups = 0..self.request.groups.len();
        let mut by_group: Vec<_> = groups.map(|group| self.known_parameters(group)).collect();
        for (k, unknown) in self.unknowns.iter().enumerate() {
            for group in self.groups_of(unknown) {
                by_group[group][unknown.parameter] = self.value(k, point[k]);
            }
        }
        by_group
    }

    /// Those that are to be fitted are NaN.
    fn known_parameters(&self, group: usize) -> Parameters {
        Parameters::from_fn(|parameter| {
            if let Parameter::Reported(quantity) = parameter
                && let Wanted::Known(values) = self.request.wanted.of(quantity)
            {
                values[group]
            } else {
                f64::NAN
            }
        })
    }

    fn groups_of(&self, unknown: &Unknown) -> Range<usize> {
        unknown.group.map_or(0..self.request.groups.len(), |group| group..group + 1)
    }
}

impl SmoothFunction for LikelihoodSurface<'_> {
    fn evaluate(&self, point: &[f64]) -> Result<Evaluation> {
        self.monitor.check()?;
        let by_group = self.parameters(point);
        let likelihood = log_likelihood(self.series, &by_group);

        let mut gradient = Vec::with_capacity(point.len());
        for (k, unknown) in self.unknowns.iter().enumerate() {
            let parameter = unknown.parameter;
            let groups = &likelihood.gradients[self.groups_of(unknown)];
            let by_value: f64 = groups.iter().map(|slopes| slopes[parameter]).sum();
            let value_by_coordinate =
                if parameter.is_rate() { self.value(k, point[k]) + self.rate_scale } else { 1.0 };
            gradient.push(by_value * value_by_coordinate);
        }

        // All groups have the same errors.
        let Parameters { false_positive, false_negative, .. } = by_group[0];
        let is_informative = false_positive + false_negative < LARGEST_TOTAL_ERROR;
        let value = if is_informative { likelihood.value } else { f64::NEG_INFINITY };
        Ok(Evaluation { value, gradient })
    }

    fn bounds(&self) -> &[Interval] {
        &self.bounds
    }
}

fn unknowns(request: &Request) -> Vec<Unknown> {
    let mut wanted = Quantity::ALL.iter().map(|&quantity| request.wanted.of(quantity));
    let is_any_by_group = wanted.any(|wanted| *wanted == Wanted::FittedByGroup);

    let mut unknowns = Vec::new();
    for parameter in Parameter::ALL {
        let wanted = match parameter {
            Parameter::Reported(quantity) => request.wanted.of(quantity),
            Parameter::FirstChance if is_any_by_group => &Wanted::FittedByGroup,
            Parameter::FirstChance => &Wanted::Fitted,
        };
        match wanted {
            Wanted::Known(_) => {}
            Wanted::Fitted => unknowns.push(Unknown { parameter, group: None }),
            Wanted::FittedByGroup => {
                let groups = 0..request.groups.len();
                unknowns.extend(groups.map(|group| Unknown { parameter, group: Some(group) }));
            }
        }
    }
    unknowns
}
