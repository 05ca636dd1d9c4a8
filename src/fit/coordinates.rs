//! The log-likelihood as a function of the unknowns, in coordinates that suit the search.
//!
//! Chances are their own coordinates. A rate r has the coordinate ln(1 + r / `rate_scale`): it is
//! logarithmic for rates that the records can show, and yet 0 is an ordinary boundary.

use super::bfgs::{Evaluation, SmoothFunction};
use super::likelihood::{Assessment, Likelihood};
use super::overview::Overview;
use super::parameters::{Parameter, Parameters, Unknown};
use super::request::{Quantity, Wanted};
use crate::monitor::Monitor;
use crate::numeric::Interval;
use crate::{Result, limits};

/// If the two errors summed to more than 1, the two states would only have swapped names.
pub(super) const LARGEST_TOTAL_ERROR: f64 = 0.995;

#[derive(Clone)]
pub(super) struct LikelihoodSurface<'a> {
    pub likelihood: &'a Likelihood<'a>,
    /// One for each coordinate.
    pub unknowns: &'a [Unknown],
    bounds: Vec<Interval>,
    rate_scale: f64,
    monitor: &'a dyn Monitor,
}

impl<'a> LikelihoodSurface<'a> {
    pub fn new(likelihood: &'a Likelihood, overview: &Overview, monitor: &'a dyn Monitor) -> Self {
        let rate_scale = rate_scale(likelihood, overview);
        let fastest_rate = (1e5 / overview.shortest_gap()).min(*limits::RATES.end());

        let unknowns = &likelihood.unknowns;
        let bounds = unknowns.iter().map(|unknown| {
            let high = match unknown.parameter {
                Parameter::Reported(
                    Quantity::InfectionRate | Quantity::RecoveryRate | Quantity::WithinGroup,
                ) => libm::log1p(fastest_rate / rate_scale),
                Parameter::Reported(Quantity::FalsePositive) => 0.5,
                Parameter::Reported(Quantity::FalseNegative) => 0.95,
                Parameter::Reported(Quantity::ArrivingInfected) | Parameter::FirstChance => 1.0,
            };
            Interval { low: 0.0, high }
        });
        Self { likelihood, bounds: bounds.collect(), unknowns, rate_scale, monitor }
    }

    /// The same coordinates for the likelihood of a `part` of the records.
    pub fn restricted_to(&self, part: &'a Likelihood) -> Self {
        Self { likelihood: part, ..self.clone() }
    }

    /// The value of the unknown `k` at this coordinate.
    pub fn value(&self, k: usize, coordinate: f64) -> f64 {
        if self.unknowns[k].parameter.is_rate() {
            self.rate_scale * libm::expm1(coordinate)
        } else {
            coordinate
        }
    }

    /// That of the value of the unknown `k`, by its coordinate.
    pub fn derivative(&self, k: usize, coordinate: f64) -> f64 {
        let is_rate = self.unknowns[k].parameter.is_rate();
        if is_rate { self.value(k, coordinate) + self.rate_scale } else { 1.0 }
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
        let groups = self.likelihood.request.groups.len();
        let mut by_group: Vec<_> = (0..groups).map(|group| self.known_parameters(group)).collect();
        for (k, unknown) in self.unknowns.iter().enumerate() {
            for group in unknown.groups(groups) {
                by_group[group][unknown.parameter] = self.value(k, point[k]);
            }
        }
        by_group
    }

    /// Those that are to be fitted, or have no part in the likelihood, are NaN.
    fn known_parameters(&self, group: usize) -> Parameters {
        Parameters::from_fn(|parameter| {
            if let Parameter::Reported(quantity) = parameter
                && let Some(Wanted::Known(values)) = self.likelihood.request.wanted(quantity)
            {
                values[group]
            } else {
                f64::NAN
            }
        })
    }

    /// Its gradients are by the coordinates. Fails only if the work is cancelled.
    pub fn assess(&self, point: &[f64]) -> Result<Assessment> {
        let by_group = self.parameters(point);
        let mut assessment = self.likelihood.assess(&by_group, self.monitor)?;
        self.to_coordinates(point, &mut assessment.log_likelihood);
        if let Some(infections) = &mut assessment.infections {
            self.to_coordinates(point, &mut infections.from_outside);
            self.to_coordinates(point, &mut infections.from_others);
        }

        // All groups have the same errors.
        let Parameters { false_positive, false_negative, .. } = by_group[0];
        if false_positive + false_negative >= LARGEST_TOTAL_ERROR {
            assessment.log_likelihood.value = f64::NEG_INFINITY;
        }
        Ok(assessment)
    }

    /// Turns a gradient by the unknowns into one by the coordinates.
    fn to_coordinates(&self, point: &[f64], evaluation: &mut Evaluation) {
        for (k, slope) in evaluation.gradient.iter_mut().enumerate() {
            *slope *= self.derivative(k, point[k]);
        }
    }
}

impl SmoothFunction for LikelihoodSurface<'_> {
    fn evaluate(&self, point: &[f64]) -> Result<Evaluation> {
        Ok(self.assess(point)?.log_likelihood)
    }

    fn bounds(&self) -> &[Interval] {
        &self.bounds
    }
}

/// The rate of so many events in all the time that people were followed.
fn rate_scale(likelihood: &Likelihood, overview: &Overview) -> f64 {
    let time_followed = overview.gaps.iter().sum::<f64>().max(overview.median_gap());
    // Beside other ways to be infected, a rate is often near 0, where the likelihood is not concave
    // in its logarithm. So the coordinate stays linear for about a standard error.
    let events = match likelihood.timeline() {
        Some(_) => (overview.total.positives as f64).sqrt().max(0.1),
        None => 0.1,
    };
    events / time_followed
}
