//! What the `fit` command presents: its table, the same in words, and a page with a figure.

use super::fit::{chart, sentences};
use super::report::page;
use super::sheet::{Sheet, TextFile};
use super::tables::fit::Row;
use super::text_blocks::TextBlock;
use super::wording::Wording;
use super::{csv_files, tables};
use crate::fit::{Bound, Fit};
use crate::scenario::{Point, Scenario};
use crate::text::{TextRow, cell, medium};
use std::sync::Arc;

const PAGE_FILE: &str = "fit.html";
const FIGURE_FILE: &str = "figures/fit.svg";
/// The most different fits that are told in words.
const MAX_FITS_TOLD: usize = 6;

/// The files that [`fit_sheet`] may write.
pub(crate) fn fit_file_names() -> Vec<String> {
    vec![csv_files::file_name(tables::fit::NAME), PAGE_FILE.into(), FIGURE_FILE.into()]
}

/// `points` are all the scenario's. `None` if none of them has a fit.
pub(crate) fn fit_sheet(scenario: &Scenario, points: &[Point]) -> Option<Sheet> {
    let fits = distinct_fits(points);
    let first = fits.first()?;

    let mut blocks = Vec::new();
    for PointFit { point, fit } in &fits {
        if fits.len() > 1 {
            blocks.push(TextBlock::Heading(format!("Point {}", point.number)));
        }
        blocks.push(TextBlock::Answer(sentences(fit, Wording::of(point)).join("\n")));
        blocks.push(TextBlock::Table(tables::fit::rows(fit).iter().map(text_row).collect()));
    }
    let unit = points.first()?.time_unit.map_or("unit time", |unit| unit.name());
    blocks.push(TextBlock::Text(format!(
        "Rates are per {unit}. Intervals are 95% profile-likelihood ones, with an open end where \
         the records set no bound."
    )));

    let mut figures = Vec::new();
    if let Some(svg) = chart(first.fit, Wording::of(first.point)).svg() {
        figures.push(TextFile { name: FIGURE_FILE.into(), text: svg });
    }
    let page_notes: Vec<_> = scenario.shareable_notes().cloned().collect();
    let page = page::sheet(scenario, &blocks, &page_notes, &figures);

    let mut files = vec![TextFile { name: PAGE_FILE.into(), text: page }];
    files.extend(figures);
    let tables = points.iter().map(|point| tables::fit::table(scenario, point)).collect();
    Some(Sheet { blocks, notes: Vec::new(), tables, files })
}

/// A fit, with the first point that uses it.
struct PointFit<'a> {
    point: &'a Point,
    fit: &'a Arc<Fit>,
}

/// The first few different fits. Points share one unless they differ in something that it rests on.
fn distinct_fits(points: &[Point]) -> Vec<PointFit<'_>> {
    let mut fits: Vec<PointFit> = Vec::new();
    for point in points {
        if let Some(fit) = &point.fit
            && fits.len() < MAX_FITS_TOLD
            && fits.iter().all(|known| !Arc::ptr_eq(known.fit, fit))
        {
            fits.push(PointFit { point, fit });
        }
    }
    fits
}

fn text_row(row: &Row) -> TextRow {
    let estimate = match row.estimate {
        Some(value) => medium(value),
        None if row.is_converged => "unknown".into(),
        None => "not found".into(),
    };

    vec![
        cell("key", row.key.to_owned()),
        cell("group", row.group.map(String::from)),
        cell("estimate", estimate),
        cell("low", interval_end(row.low)),
        cell("high", interval_end(row.high)),
    ]
}

fn interval_end(end: Bound) -> String {
    match end {
        Bound::At(value) => medium(value),
        Bound::NotFound => "not found".into(),
        Bound::Open => "open".into(),
    }
}
