//! The log-likelihood in the coordinates in which the prior of the draws is flat.
//!
//! A chance p has the coordinate arcsin √p, which gives Jeffreys's prior. A rate r has
//! arsinh √(r / h), where h is the upper end of its interval: that is Jeffreys's prior near 0, so
//! that an estimate of 0 is no obstacle, and tends to one that is flat in ln r.

use super::bfgs::{Evaluation, SmoothFunction};
use super::coordinates::LikelihoodSurface;
use super::result::{Fit, Fitted};
use super::sampler::Start;
use crate::numeric::{Interval, Z_95};
use crate::{Result, limits};

/// No rate is drawn above this many times the upper end of its interval. The likelihood levels off
/// at rates too fast for the tests to see, so without a limit it would have no finite integral.
pub(super) const RATE_REACH: f64 = 10.0;

pub(super) struct Posterior<'a> {
    surface: &'a LikelihoodSurface<'a>,
    fit: &'a Fit,
    /// One for each coordinate. An unknown that has none is held at its fitted value.
    pub axes: Vec<Axis>,
    bounds: Vec<Interval>,
}

/// The coordinate of one unknown.
pub(super) struct Axis {
    /// Its index among the unknowns, and so among the fitted values if it is reported.
    pub unknown: usize,
    scale: Scale,
}

#[derive(Clone, Copy)]
enum Scale {
    Chance,
    Rate { upper_end: f64 },
}

impl<'a> Posterior<'a> {
    /// Rates with no upper bound are held.
    pub fn new(surface: &'a LikelihoodSurface<'a>, fit: &'a Fit) -> Self {
        let mut axes = Vec::new();
        let mut bounds = Vec::new();
        for (k, unknown) in surface.unknowns.iter().enumerate() {
            let mut largest = surface.value(k, surface.bounds()[k].high);
            let mut scale = Scale::Chance;
            if unknown.parameter.is_rate() {
                let Some(upper_end) = fit.fitted[k].upper_end() else { continue };
                let upper_end = upper_end.max(*limits::RATES.start());
                largest = largest.min(RATE_REACH * upper_end);
                scale = Scale::Rate { upper_end };
            }
            let axis = Axis { unknown: k, scale };
            bounds.push(Interval { low: 0.0, high: axis.coordinate(largest) });
            axes.push(axis);
        }
        Self { surface, fit, axes, bounds }
    }

    /// The maximum, with the spread that the intervals suggest.
    pub fn start(&self) -> Start {
        let coordinate = |axis: &Axis| {
            let k = axis.unknown;
            axis.coordinate(self.surface.value(k, self.fit.maximum[k]))
        };
        let deviation = |(axis, bounds): (&Axis, &Interval)| {
            let Some(Fitted { low, high, .. }) = self.fit.fitted.get(axis.unknown) else {
                return self.first_chance_deviation(axis);
            };
            let low = low.value().map_or(bounds.low, |end| axis.coordinate(end));
            let high = high.value().map_or(bounds.high, |end| axis.coordinate(end));
            ((high - low) / (2.0 * Z_95)).max(f64::EPSILON)
        };
        Start {
            point: self.axes.iter().map(coordinate).collect(),
            deviations: self.axes.iter().zip(&self.bounds).map(deviation).collect(),
        }
    }

    /// It has no interval. This is the standard error if everyone's first state were known.
    fn first_chance_deviation(&self, axis: &Axis) -> f64 {
        let request = self.surface.likelihood.request;
        let groups = self.surface.unknowns[axis.unknown].groups(request.groups.len());
        let people = request.group_of.iter().filter(|group| groups.contains(group)).count();
        0.5 / (people as f64 + 1.0).sqrt()
    }
}

impl SmoothFunction for Posterior<'_> {
    fn evaluate(&self, point: &[f64]) -> Result<Evaluation> {
        let mut on_surface = self.fit.maximum.clone();
        for (axis, &coordinate) in self.axes.iter().zip(point) {
            let k = axis.unknown;
            on_surface[k] = self.surface.coordinate(k, axis.value(coordinate));
        }
        let Evaluation { value, gradient } = self.surface.evaluate(&on_surface)?;

        let slope = |(axis, &coordinate): (&Axis, &f64)| {
            let k = axis.unknown;
            gradient[k] / self.surface.derivative(k, on_surface[k]) * axis.derivative(coordinate)
        };
        Ok(Evaluation { value, gradient: self.axes.iter().zip(point).map(slope).collect() })
    }

    fn bounds(&self) -> &[Interval] {
        &self.bounds
    }
}

impl Axis {
    pub fn value(&self, coordinate: f64) -> f64 {
        let square = |root: f64| root * root;
        match self.scale {
            Scale::Chance => square(libm::sin(coordinate)),
            Scale::Rate { upper_end } => upper_end * square(libm::sinh(coordinate)),
        }
    }

    /// That of the value, by the coordinate.
    fn derivative(&self, coordinate: f64) -> f64 {
        match self.scale {
            Scale::Chance => libm::sin(2.0 * coordinate),
            Scale::Rate { upper_end } => upper_end * libm::sinh(2.0 * coordinate),
        }
    }

    fn coordinate(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Chance => libm::asin(value.sqrt()),
            Scale::Rate { upper_end } => libm::asinh((value / upper_end).sqrt()),
        }
    }
}
