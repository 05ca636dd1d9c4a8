//! Takes every point through four steps: read its files, fit its rates, validate it, and do the
//! same in each draw.
//!
//! A point finishes all four before the next begins. So a fault in the first point is reported
//! without waiting for the fits of the others, and notes come in the order of the points.

use super::document::{Document, PointSettings};
use super::doubt::{self, DrawnKey, Inputs, Matcher};
use super::fault::{Fault, Faults};
use super::files::Files;
use super::fitting::{self, FitError, Fits, SharedFit};
use super::keys::Key;
use super::point_notes;
use super::population::Population;
use super::rules::{IdleRules, World};
use super::stays::StayPopulations;
use super::unused_keys::UnusedKeys;
use super::validation::{CheckedPoint, PointData, Validator};
use super::variation::Factors;
use crate::error::Problems;
use crate::fit::FitDrawing;
use crate::monitor::{Monitor, Note};
use crate::{Error, ErrorKind};
use indexmap::IndexSet;

/// Why a scenario did not load.
pub(super) enum LoadError {
    Faults(Faults),
    Cancelled(Error),
}

impl From<Faults> for LoadError {
    fn from(faults: Faults) -> Self {
        Self::Faults(faults)
    }
}

impl From<Fault> for LoadError {
    fn from(fault: Fault) -> Self {
        Self::Faults(fault.into())
    }
}

impl LoadError {
    /// Puts faults that were found earlier before these.
    fn after(self, mut earlier: Faults) -> Self {
        let Self::Faults(Problems(later)) = self else { return self };
        for fault in later {
            earlier.push(fault);
        }
        Self::Faults(earlier)
    }

    /// Says which point the faults are of.
    fn at_point(self, point: &PointSettings) -> Self {
        let Self::Faults(Problems(faults)) = self else { return self };
        let note = format!("at {}", point.describe());
        Self::Faults(Problems(faults.into_iter().map(|fault| fault.note(&note)).collect()))
    }
}

pub(super) struct CheckedPoints {
    pub points: Vec<CheckedPoint>,
    /// Whether any point uses each of the document's settings.
    pub is_used: Vec<bool>,
    pub drawn_keys: Vec<DrawnKey>,
}

/// Checks every point, and stops at the first that has a fault.
pub(super) fn run(
    document: &Document,
    files: &mut Files,
    notes: &mut IndexSet<Note>,
    monitor: &dyn Monitor,
) -> Result<CheckedPoints, LoadError> {
    let inputs = Inputs::read(document, files)?;
    let mut pipeline = Pipeline {
        files,
        fit_drawing: inputs.as_ref().map(Inputs::fit_drawing),
        matcher: inputs.map(Matcher::new),
        stay_populations: StayPopulations::default(),
        factors: Factors::default(),
        fits: Fits::default(),
        validator: Validator::default(),
        monitor,
    };
    let mut unused_keys = UnusedKeys::new(document);
    let mut idle_rules = IdleRules::default();
    let mut points = Vec::with_capacity(document.point_count());

    for index in 0..document.point_count() {
        monitor.check().map_err(LoadError::Cancelled)?;
        let point = document.point(index);
        let mut checked = match pipeline.check(&point) {
            Ok(checked) => checked,
            Err(error) if document.point_count() == 1 => return Err(error),
            Err(error) => return Err(error.at_point(&point)),
        };

        notes.extend(pipeline.files.take_notes());
        notes.extend(point_notes::notes(&point, &checked));
        unused_keys.record(&point, |key| checked.population.column(key).is_some());
        idle_rules.record(&world(&point, &checked), notes);
        checked.baseline = document.baseline(&point, notes)?;
        points.push(checked);
    }

    idle_rules.finish(notes)?;
    let is_used = unused_keys.finish(document, notes)?;
    let drawn_keys = match pipeline.matcher {
        Some(matcher) => matcher.finish(&document.point(0), notes)?,
        None => Vec::new(),
    };
    Ok(CheckedPoints { points, is_used, drawn_keys })
}

fn world<'a>(point: &'a PointSettings, checked: &'a CheckedPoint) -> World<'a> {
    World {
        point,
        rules: &checked.rules,
        assays: &checked.assays,
        has_turnover: checked.has_turnover,
        has_reports: checked.illness.has_reports(),
    }
}

/// The steps. Each remembers its work, as many points share a file, a fit or their rates.
struct Pipeline<'a> {
    files: &'a mut Files,
    stay_populations: StayPopulations,
    factors: Factors,
    fits: Fits,
    fit_drawing: Option<FitDrawing>,
    /// `None` without draws.
    matcher: Option<Matcher>,
    validator: Validator,
    monitor: &'a dyn Monitor,
}

impl Pipeline<'_> {
    fn check(&mut self, point: &PointSettings) -> Result<CheckedPoint, LoadError> {
        // These do not stop the later steps, so that one message can list more faults.
        let faults = point.check_keys();
        let mut checked = match self.read_and_fit(point) {
            Ok(data) => self.validator.validate(point, data, faults)?,
            Err(error) => return Err(error.after(faults)),
        };
        self.check_draws(point, &mut checked)?;
        Ok(checked)
    }

    /// Gives a point its draws, and adds their work to its size.
    fn check_draws(
        &mut self,
        point: &PointSettings,
        checked: &mut CheckedPoint,
    ) -> Result<(), LoadError> {
        let Some(matcher) = &mut self.matcher else { return Ok(()) };
        let draws = matcher.draws_of(point, checked, &mut self.files.notes)?;
        let Matcher { inputs, keys, .. } = matcher;

        let mut size = checked.size;
        for draw in 0..inputs.count {
            self.monitor.check().map_err(LoadError::Cancelled)?;
            let explain = |faults| doubt::in_draw(faults, &draws, keys, inputs, draw);
            doubt::check_bounds(&draws, keys, draw).map_err(|fault| explain(fault.into()))?;
            let overlay = draws.overlay(point, draw);
            self.validator
                .validate_draw(&point.under(&overlay), point, checked, &mut size)
                .map_err(explain)?;
        }
        checked.size = size;
        checked.draws = draws;
        Ok(())
    }

    fn read_and_fit(&mut self, point: &PointSettings) -> Result<PointData, LoadError> {
        let illness = point.illness()?;
        let population = if point.has_stays() {
            point.check_beside_stays()?;
            Population::of_stays(point, self.files, &mut self.stay_populations)?
        } else {
            Population::read(point, self.files)?
        };
        let variation = self.factors.variation(point, &population, self.files)?;
        let fit = self.fit(point, &population)?;
        Ok(PointData { illness, population, variation, fit })
    }

    /// `None` if nothing is to be fitted.
    fn fit(
        &mut self,
        point: &PointSettings,
        population: &Population,
    ) -> Result<Option<SharedFit>, LoadError> {
        let Some(question) = fitting::question(point, population)? else { return Ok(None) };
        match self.fits.answer(question, self.fit_drawing.as_ref(), self.monitor) {
            Ok(fit) => Ok(Some(fit)),
            Err(FitError::Undrawable(fault)) => Err(fault.into()),
            Err(FitError::Failed(error)) if error.kind() == ErrorKind::Run => {
                Err(LoadError::Cancelled(error))
            }
            Err(FitError::Failed(error)) => {
                Err(Fault::new(error.to_string()).at(point.location(Key::RecordFile)).into())
            }
        }
    }
}
