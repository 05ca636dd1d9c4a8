//! Fitted values, drawn jointly and in proportion to their likelihood.

use super::coordinates::LikelihoodSurface;
use super::likelihood::Likelihood;
use super::overview::Overview;
use super::posterior::Posterior;
use super::request::{Quantity, Request};
use super::result::{Fit, Fitted};
use super::sampler::{self, Shortfall};
use crate::monitor::{Monitor, Note};
use crate::streams::Streams;
use crate::{Result, limits};
use std::sync::Arc;

/// The draws that a scenario asks of each of its fits.
#[derive(Clone, Debug)]
pub(crate) struct FitDrawing {
    pub count: usize,
    pub streams: Streams,
    /// Those whose typed range or column takes the place of their draws.
    pub typed: Vec<Quantity>,
}

impl FitDrawing {
    /// The first value that would have to be drawn, and cannot be.
    pub fn undrawable<'a>(&self, fit: &'a Fit) -> Option<&'a Fitted> {
        let is_unbounded =
            |fitted: &Fitted| fitted.quantity.is_rate() && fitted.upper_end().is_none();
        let mut wanted = fit.fitted.iter().filter(|fitted| self.wants(fitted));
        wanted.find(|fitted| !fitted.is_converged || is_unbounded(fitted))
    }

    fn wants(&self, fitted: &Fitted) -> bool {
        self.count > 0 && !self.typed.contains(&fitted.quantity)
    }
}

/// One fitted value in each draw.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DrawnFitted {
    pub quantity: Quantity,
    /// `None` for a value that all groups share.
    pub group: Option<String>,
    pub values: Arc<[f64]>,
}

impl DrawnFitted {
    /// The key, with its group if it has one.
    pub(super) fn name(&self) -> String {
        self.quantity.name_in(self.group.as_deref())
    }
}

#[derive(Debug, Default)]
pub(crate) struct FitDraws {
    /// In the order of the fitted values.
    pub drawn: Vec<DrawnFitted>,
    pub warnings: Vec<Note>,
}

/// `fit` is that of the `request`, with nothing [undrawable](FitDrawing::undrawable). Fails only if
/// the work is cancelled.
pub(crate) fn draw(
    request: &Request,
    fit: &Fit,
    drawing: &FitDrawing,
    monitor: &dyn Monitor,
) -> Result<FitDraws> {
    let mut draws = FitDraws::default();
    if !fit.fitted.iter().any(|fitted| drawing.wants(fitted)) {
        return Ok(draws);
    }
    let likelihood = Likelihood::new(request);
    let overview = Overview::new(&likelihood.outcomes(), request.groups.len());
    let surface = LikelihoodSurface::new(&likelihood, &overview, monitor);
    let posterior = Posterior::new(&surface, fit);
    let sample = sampler::sample(&posterior, &posterior.start(), drawing.count, drawing.streams)?;

    for (coordinate, axis) in posterior.axes.iter().enumerate() {
        let fitted = fit.fitted.get(axis.unknown);
        let Some(fitted) = fitted.filter(|fitted| drawing.wants(fitted)) else { continue };
        let values = sample.points.iter().map(|point| axis.value(point[coordinate]));
        draws.drawn.push(DrawnFitted {
            quantity: fitted.quantity,
            group: fitted.group.clone(),
            values: values.map(|value| as_accepted(fitted.quantity, value)).collect(),
        });
    }
    if let Some(Shortfall { coordinate, effective_share }) = sample.shortfall {
        let slowest = fit.fitted.get(posterior.axes[coordinate].unknown);
        draws.warnings.push(poor_mixing(slowest, effective_share));
    }
    Ok(draws)
}

/// A scenario takes no rate between 0 and the least of [`limits::RATES`].
fn as_accepted(quantity: Quantity, value: f64) -> f64 {
    if quantity.is_rate() && value < *limits::RATES.start() { 0.0 } else { value }
}

/// `slowest` is `None` for the first chance.
fn poor_mixing(slowest: Option<&Fitted>, effective_share: f64) -> Note {
    let name = slowest.map_or("the share infected at first".to_owned(), Fitted::name);
    Note::warning(format!(
        "the fitted values were hard to draw: it takes {:.0} draws of {name} to be worth one \
         independent draw, so the ranges may be too narrow; raise simulation.draws, or fit fewer \
         values, by typing the test's errors or by fitting one rate for all groups",
        effective_share.recip()
    ))
}
