//! The log-likelihood in the coordinates of `prior`, where it is the log-posterior too.

use super::bfgs::{Evaluation, SmoothFunction};
use super::coordinates::LikelihoodSurface;
use super::prior::Scale;
use super::result::{Fit, Fitted};
use super::sampler::Start;
use crate::Result;
use crate::numeric::{Interval, Z_95};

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
    pub scale: Scale,
}

impl<'a> Posterior<'a> {
    /// Rates with no upper bound are held.
    pub fn new(surface: &'a LikelihoodSurface<'a>, fit: &'a Fit) -> Self {
        let mut axes = Vec::new();
        let mut bounds = Vec::new();
        let groups = surface.likelihood.request.groups.len();
        for (k, searched) in surface.bounds().iter().enumerate() {
            let scale = match fit.fitted.get(k) {
                Some(fitted) => Scale::of(fitted, groups),
                None => Some(Scale::Chance),
            };
            let Some(scale) = scale else { continue };
            let high = scale.coordinate(surface.value(k, searched.high));
            bounds.push(Interval { low: 0.0, high });
            axes.push(Axis { unknown: k, scale });
        }
        Self { surface, fit, axes, bounds }
    }

    /// The maximum, with the spread that the intervals suggest.
    pub fn start(&self) -> Start {
        let coordinate = |axis: &Axis| {
            let k = axis.unknown;
            axis.scale.coordinate(self.surface.value(k, self.fit.maximum[k]))
        };
        let deviation = |(axis, bounds): (&Axis, &Interval)| {
            let Some(Fitted { low, high, .. }) = self.fit.fitted.get(axis.unknown) else {
                return self.first_chance_deviation(axis);
            };
            let low = low.value().map_or(bounds.low, |end| axis.scale.coordinate(end));
            let high = high.value().map_or(bounds.high, |end| axis.scale.coordinate(end));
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
            on_surface[k] = self.surface.coordinate(k, axis.scale.value(coordinate));
        }
        let Evaluation { value, gradient } = self.surface.evaluate(&on_surface)?;

        let slope = |(axis, &coordinate): (&Axis, &f64)| {
            let k = axis.unknown;
            let by_value = gradient[k] / self.surface.derivative(k, on_surface[k]);
            by_value * axis.scale.derivative(coordinate)
        };
        Ok(Evaluation { value, gradient: self.axes.iter().zip(point).map(slope).collect() })
    }

    fn bounds(&self) -> &[Interval] {
        &self.bounds
    }
}
