//! A loaded scenario, and what the rest of the crate asks of it.

use super::build::{self, Builder};
use super::document::{Document, SweptKey};
use super::doubt::{DrawnKey, DrawnWorld};
use super::figure::FigureRequest;
use super::files::DataFile;
use super::keys::Key;
use super::point::{Point, Size};
use super::validation::CheckedPoint;
use super::write::{self, Scope, WrittenSettings};
use crate::input::Source;
use crate::monitor::Note;
use crate::text::short;
use crate::{Error, Result, limits};
use std::fmt;

/// People, tests and a policy, with the values to sweep, all checked.
///
/// ```
/// let scenario = epilag::Scenario::parse(
///     "ward",
///     r#"
///     population = { size = 20, infection_rate = 0.01, recovery_rate = 0.1 }
///     [sweep]
///     policy.budget = { from = 1, to = 5, step = 0.5 }
///     "#,
/// )?;
/// assert_eq!(scenario.swept_keys(), ["policy.budget"]);
///
/// let error = epilag::Scenario::parse("typo", "[policy]\nbugdet = 5").unwrap_err();
/// assert!(error.to_string().contains("did you mean `budget`?"));
/// # Ok::<(), epilag::Error>(())
/// ```
pub struct Scenario {
    pub(super) name: String,
    pub(super) document: Document,
    pub(super) swept_keys: Vec<String>,
    pub(super) points: Vec<CheckedPoint>,
    /// Whether any point uses each of the document's settings.
    pub(super) is_used: Vec<bool>,
    pub(super) drawn_keys: Vec<DrawnKey>,
    pub(super) has_susceptibility: bool,
    pub(super) notes: Vec<Note>,
    pub(super) inputs: Vec<Source>,
    pub(super) data_files: Vec<DataFile>,
    pub(super) builder: Builder,
}

impl Scenario {
    /// The file's name without its extension, which also names the folder of results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The `description` key.
    pub fn description(&self) -> Option<&str> {
        self.document.point(0).text(Key::Description)
    }

    /// The dotted names of the swept keys. The first changes slowest.
    pub fn swept_keys(&self) -> &[String] {
        &self.swept_keys
    }

    /// The swept keys, in the order of [`Self::swept_keys`].
    pub(crate) fn sweep(&self) -> &[SweptKey] {
        &self.document.sweep
    }

    /// The index of `policy.kind` among the swept keys.
    pub(crate) fn swept_policy(&self) -> Option<usize> {
        self.sweep().iter().position(|swept| swept.key == Key::Policy)
    }

    pub(crate) fn point_count(&self) -> usize {
        self.points.len()
    }

    /// Builds the point with this index, from 0. Any thread may call it.
    pub(crate) fn point(&self, index: usize) -> Point {
        self.builder.point(&self.document.point(index), &self.points[index])
    }

    /// The number of draws, which all points share. 0 if no input is in doubt.
    pub(crate) fn draw_count(&self) -> u32 {
        self.size(0).simulation.draws
    }

    /// The inputs that are drawn: the typed ones in order, and then the fitted ones.
    pub(crate) fn drawn_keys(&self) -> &[DrawnKey] {
        &self.drawn_keys
    }

    /// The values of one of the [`Self::drawn_keys`] at a point, if the point draws it.
    pub(crate) fn drawn_values(&self, index: usize, key: usize) -> Option<&[f64]> {
        self.points[index].draws.values(key)
    }

    /// Builds the world of one of its points in one draw, from 0. Any thread may call it.
    pub(crate) fn drawn_world(&self, stated: &Point, draw: u32) -> DrawnWorld {
        let index = stated.number - 1;
        let checked = &self.points[index];
        let point = self.document.point(index);
        let overlay = checked.draws.overlay(&point, draw as usize);
        build::drawn_world(&point.under(&overlay), checked, stated)
    }

    /// The index of the point that this one is compared with.
    pub(crate) fn baseline(&self, index: usize) -> Option<usize> {
        self.points[index].baseline
    }

    /// The number of cases, at least 1, and then of each swept key's values.
    pub(crate) fn axes(&self) -> Vec<usize> {
        self.document.grid().lengths
    }

    /// A point's position on each of the [`Self::axes`].
    pub(crate) fn positions(&self, index: usize) -> Vec<usize> {
        let grid = self.document.grid();
        (0..grid.lengths.len()).map(|axis| grid.position(index, axis)).collect()
    }

    pub(crate) fn size(&self, index: usize) -> Size {
        self.points[index].size
    }

    pub(crate) fn sizes(&self) -> impl Iterator<Item = Size> {
        self.points.iter().map(|point| point.size)
    }

    pub(crate) fn expected_events(&self) -> f64 {
        self.sizes().map(|size| size.all_events).sum()
    }

    /// Fails if simulating would take more time or memory than anyone is likely to have meant.
    pub(crate) fn refuse_endless(&self) -> Result<()> {
        for size in self.sizes() {
            if size.results_under_way > limits::RESULTS_UNDER_WAY + size.people as f64 {
                return Err(Error::input(format!(
                    "{} would hold about {} results under way at once, over the limit of 10^7; \
                     lower tests.delay or the rate of tests, or run with --force",
                    self.name(),
                    short(size.results_under_way)
                )));
            }
        }

        let events = self.expected_events();
        if events <= limits::EVENTS {
            return Ok(());
        }
        let has_stays = self.sizes().all(|size| size.has_stays);
        let time = if has_stays { "" } else { "simulation.horizon or " };
        let draw_events: f64 = self.sizes().map(|size| size.draw_events).sum();
        let fix = if draw_events > self.sizes().map(|size| size.events).sum() {
            "lower simulation.draws or simulation.draw_replications, narrow a range".into()
        } else {
            format!("lower {time}simulation.replications, ask for less precision")
        };
        Err(Error::input(format!(
            "{} would take about {} events, over the limit of 10^13 expected events; {fix}, or run \
             with --force",
            self.name(),
            short(events),
        )))
    }

    /// Whether a key or a column gives the people of any point a susceptibility.
    pub(crate) fn has_susceptibility(&self) -> bool {
        self.has_susceptibility
    }

    /// Whether every point has a `[costs]` table.
    pub(crate) fn has_costs_throughout(&self) -> bool {
        (0..self.point_count()).all(|index| self.document.point(index).costs().is_some())
    }

    /// Whether any point has a `[costs]` table, or an assay with a price.
    pub(crate) fn has_prices(&self) -> bool {
        let is_priced = |index: usize| {
            self.points[index].assays.iter().any(|assay| assay.cost > 0.0)
                || self.document.point(index).costs().is_some()
        };
        (0..self.point_count()).any(is_priced)
    }

    /// Whether any rule is in force at this point.
    pub(crate) fn has_rules(&self, index: usize) -> bool {
        !self.points[index].rules.is_empty()
    }

    /// Whether this point has rules in force, pools, or isolation for ever.
    pub(crate) fn has_written_programme(&self, index: usize) -> bool {
        let has_pools = self.points[index].assays.iter().any(|assay| assay.pooling.is_some());
        let is_for_ever = self.document.point(index).isolation().lasts_for_ever();
        self.has_rules(index) || has_pools || is_for_ever
    }

    /// Whether any point has a `[stays]` table.
    pub(crate) fn has_stays(&self) -> bool {
        self.points.iter().any(|point| point.population.stays.is_some())
    }

    pub(crate) fn has_fit(&self) -> bool {
        self.points.iter().any(|point| point.fit.is_some())
    }

    /// What was read, merged, dropped or assumed.
    pub(crate) fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The notes that a file may hold, since they cannot quote a record.
    pub(crate) fn shareable_notes(&self) -> impl Iterator<Item = &Note> {
        self.notes.iter().filter(|note| !self.is_private(note))
    }

    fn is_private(&self, note: &Note) -> bool {
        let mut files = self.points.iter().filter_map(|point| point.population.records.as_ref());
        let mut stays = self.points.iter().filter_map(|point| point.population.stays.as_ref());
        files.any(|file| file.records.private_notes.contains(note))
            || stays.any(|stays| stays.file.admissions.private_notes.contains(note))
    }

    /// The scenario's file, if it has one, and every file that it names.
    pub(crate) fn inputs(&self) -> &[Source] {
        &self.inputs
    }

    /// The files that it names.
    pub(crate) fn data_files(&self) -> &[DataFile] {
        &self.data_files
    }

    /// A scenario with the same points, with defaults filled in and no absolute path.
    pub(crate) fn settings(&self) -> WrittenSettings {
        write::settings(&self.document, &self.is_used, Scope::Shown)
    }

    /// Some of the settings, as the text by which saved work is known.
    pub(crate) fn settings_in(&self, scope: Scope) -> String {
        let mut text = write::settings(&self.document, &self.is_used, scope).to_hashed_text();
        // Earlier versions ignored this column, so their work on the same files is not this work.
        if self.points.iter().any(|point| point.population.column(Key::Susceptibility).is_some()) {
            text += "susceptibility from a column\n";
        }
        text
    }

    pub(crate) fn figures(&self) -> &[FigureRequest] {
        &self.document.figures
    }
}

impl fmt::Debug for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scenario")
            .field("name", &self.name)
            .field("points", &self.point_count())
            .finish_non_exhaustive()
    }
}
