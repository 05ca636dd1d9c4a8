//! Fitted values, drawn jointly and in proportion to their likelihood.

use super::coordinates::LikelihoodSurface;
use super::likelihood::Likelihood;
use super::overview::Overview;
use super::posterior::Posterior;
use super::prior::REACH;
use super::request::{Quantity, Request};
use super::result::{Fit, Fitted};
use super::sampler::{self, Shortfall};
use crate::monitor::{Monitor, Note};
use crate::streams::Streams;
use crate::text::listed;
use crate::{Result, limits};
use std::sync::Arc;

/// A rate is loosely bounded if this share of its draws are this many times its upper end, or more.
const LOOSE_SHARE: f64 = 0.05;
const LOOSE_FACTOR: f64 = 2.0;

/// A group's value is vague if its interval reaches this many times the estimate, which it does
/// with fewer than about seven events. So many such groups are warned of.
const VAGUE_FACTOR: f64 = 2.0;
const MANY_VAGUE_GROUPS: usize = 5;

/// The draws that a scenario asks of each of its fits.
#[derive(Clone, Debug)]
pub(crate) struct FitDrawing {
    pub count: usize,
    pub streams: Streams,
    /// Those whose typed range or column takes the place of their draws.
    pub typed: Vec<Quantity>,
    /// Those with a typed factor. It scales their draws, or their estimates if they have none.
    pub scaled: Vec<Quantity>,
}

impl FitDrawing {
    /// The first value that would have to be drawn, and cannot be.
    pub fn undrawable<'a>(&self, fit: &'a Fit) -> Option<&'a Fitted> {
        fit.fitted.iter().find(|fitted| self.wants(fit, fitted.quantity) && !can_be_drawn(fitted))
    }

    fn wants(&self, fit: &Fit, quantity: Quantity) -> bool {
        let mut values = fit.fitted.iter().filter(|fitted| fitted.quantity == quantity);
        let has_only_factor = self.scaled.contains(&quantity) && !values.all(can_be_drawn);
        self.count > 0 && !self.typed.contains(&quantity) && !has_only_factor
    }
}

fn can_be_drawn(fitted: &Fitted) -> bool {
    let is_unbounded = fitted.quantity.is_rate() && fitted.upper_end().is_none();
    fitted.is_converged && !is_unbounded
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
    let is_wanted = |fitted: &Fitted| drawing.wants(fit, fitted.quantity);
    if !fit.fitted.iter().any(is_wanted) {
        return Ok(draws);
    }
    let likelihood = Likelihood::new(request);
    let overview = Overview::new(&likelihood.outcomes(), request.groups.len());
    let surface = LikelihoodSurface::new(&likelihood, &overview, monitor);
    let posterior = Posterior::new(&surface, fit);
    let sample = sampler::sample(&posterior, &posterior.start(), drawing.count, drawing.streams)?;

    for (coordinate, axis) in posterior.axes.iter().enumerate() {
        let fitted = fit.fitted.get(axis.unknown);
        let Some(fitted) = fitted.filter(|fitted| is_wanted(fitted)) else { continue };
        let values = sample.points.iter().map(|point| axis.scale.value(point[coordinate]));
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
    draws.warnings.extend(loose_rates(fit, &draws.drawn));
    draws.warnings.extend(vague_groups(fit, drawing));
    Ok(draws)
}

/// A scenario takes no rate between 0 and the least of [`limits::RATES`].
fn as_accepted(quantity: Quantity, value: f64) -> f64 {
    if quantity.is_rate() && value < *limits::RATES.start() { 0.0 } else { value }
}

/// Rates whose likelihood levels off soon after their interval ends.
fn loose_rates(fit: &Fit, drawn: &[DrawnFitted]) -> Option<Note> {
    let is_loose = |drawn: &&DrawnFitted| {
        let fitted = fit.find(drawn.quantity, drawn.group.as_deref());
        let Some(upper_end) = fitted.and_then(Fitted::upper_end) else { return false };
        let far = drawn.values.iter().filter(|&&value| value >= LOOSE_FACTOR * upper_end).count();
        // One or two are chance, however few the draws.
        far > 2 && far as f64 >= LOOSE_SHARE * drawn.values.len() as f64
    };
    let rates = drawn.iter().filter(|drawn| drawn.quantity.is_rate());
    let names: Vec<_> = rates.filter(is_loose).map(DrawnFitted::name).collect();
    (!names.is_empty()).then(|| {
        Note::warning(format!(
            "the records barely put an upper bound on {}, so the draws go far beyond the fitted \
             interval, up to a limit of {REACH} times its end; give a range under [uncertain], \
             or retest some people much sooner",
            listed(names.iter().map(String::as_str))
        ))
    })
}

/// Such groups differ more in a draw than in truth, which shifts any result that is not linear.
fn vague_groups(fit: &Fit, drawing: &FitDrawing) -> Option<Note> {
    let is_vague = |fitted: &&Fitted| {
        let is_wide = fitted.upper_end().is_none_or(|end| end > VAGUE_FACTOR * fitted.value);
        fitted.group.is_some() && drawing.wants(fit, fitted.quantity) && is_wide
    };
    fit.fitted.chunk_by(|a, b| a.quantity == b.quantity).find_map(|of_quantity| {
        let groups = of_quantity.iter().filter(is_vague).count();
        (groups >= MANY_VAGUE_GROUPS).then(|| {
            Note::warning(format!(
                "{} rests on few events in {groups} groups, which therefore differ more in the \
                 draws than they may in truth, so a 95% range may miss more often than 1 time in \
                 20; join some groups, or fit one value for all",
                of_quantity[0].quantity.name()
            ))
        })
    })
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
