//! The number of draws, and the values that `[uncertain]` gives all points in each.

use super::drawn::{DrawSource, DrawnKey};
use super::headings::Headings;
use super::range::{Distribution, TypedRange};
use super::target::{Form, Target};
use crate::fit::FitDrawing;
use crate::input::{DrawTable, RowPlaces};
use crate::limits;
use crate::monitor::Note;
use crate::scenario::document::{Document, PointSettings};
use crate::scenario::fault::{Fault, Faults, Location};
use crate::scenario::files::Files;
use crate::scenario::keys::{Key, Section};
use crate::streams::Streams;
use crate::text::{brief, counted, grouped, limit};
use std::ops::RangeInclusive;
use std::sync::Arc;

const DEFAULT_DRAWS: usize = 200;
/// With fewer, not even one draw is expected beyond each end of a 95% range.
const FEW_DRAWS: usize = 40;

/// A range, or a column of the file.
pub(super) struct Input {
    pub target: Target,
    /// For each draw.
    pub values: Arc<[f64]>,
    /// The ends of a range, or a column's least and greatest value.
    pub span: RangeInclusive<f64>,
    /// `None` for a column.
    pub distribution: Option<Distribution>,
    /// Of the range, or of `uncertain.file`.
    pub location: Option<Location>,
}

impl Input {
    fn of_range(range: &TypedRange, count: usize, streams: Streams) -> Self {
        Self {
            target: range.target.clone(),
            values: range.draw(count, streams).into(),
            span: range.ends.clone(),
            distribution: Some(range.distribution()),
            location: Some(range.location),
        }
    }

    /// `location` is that of the file.
    fn of_column(
        target: Target,
        cells: impl Iterator<Item = f64>,
        location: Option<Location>,
    ) -> Self {
        let values: Arc<[f64]> = cells.map(|cell| target.rounded(cell)).collect();
        let least = values.iter().copied().fold(f64::INFINITY, f64::min);
        let greatest = values.iter().copied().fold(0.0, f64::max);
        Self { target, values, span: least..=greatest, distribution: None, location }
    }

    pub fn is_column(&self) -> bool {
        self.distribution.is_none()
    }

    /// "the range of `contacts.rate`", "the column `contacts.rate`".
    pub fn describe(&self) -> String {
        let noun = if self.is_column() { "the column" } else { "the range of" };
        format!("{noun} `{}`", brief(&self.target.name()))
    }

    pub fn drawn_key(&self) -> DrawnKey {
        let source = match self.target.form {
            Form::Factor => DrawSource::Factor,
            _ if self.is_column() => DrawSource::File,
            _ => DrawSource::Range,
        };
        let is_factor = source == DrawSource::Factor;
        DrawnKey {
            name: if is_factor { self.target.key_name() } else { self.target.name() },
            words: self.target.words(),
            source,
            values: self.values.clone(),
        }
    }
}

/// The draws that all points share.
pub(in crate::scenario) struct Inputs {
    /// At least 1.
    pub count: usize,
    streams: Streams,
    /// The ranges, and then the file's columns.
    pub(super) typed: Vec<Input>,
    rows: Option<RowPlaces>,
}

impl Inputs {
    /// `None` if nothing is to be drawn.
    pub fn read(document: &Document, files: &mut Files) -> Result<Option<Self>, Faults> {
        if !document.command.simulates() {
            return Ok(None);
        }
        // No point differs from the first in what is read of it here, but for the seed.
        let point = &document.point(0);
        let headings = Headings::new(&document.tables);
        let read_table = |path| files.draws(point, path, |heading| headings.meaning(heading));
        let table = point.text(Key::DrawFile).map(read_table).transpose()?;

        let count = draw_count(point, table.as_ref().map(|table| table.rows.count()))?;
        if let Some(note) = note_on_count(point, count) {
            files.add_note(note);
        }
        if count == 0 {
            return Ok(None);
        }

        let streams = Streams::new(point.count_or_zero(Key::Seed));
        let typed = document.ranges.iter().map(|range| Input::of_range(range, count, streams));
        let mut inputs = Self { count, streams, typed: typed.collect(), rows: None };
        if let Some(table) = table {
            inputs.add_columns(table, point.location(Key::DrawFile));
        }
        inputs.refuse_clashes(document)?;
        Ok(Some(inputs))
    }

    fn add_columns(&mut self, table: DrawTable<Target>, location: Option<Location>) {
        for column in table.columns {
            let rows = (0..self.count).map(|draw| row_of(draw, self.count, table.rows.count()));
            let cells = rows.map(|row| column.values[row]);
            self.typed.push(Input::of_column(column.meant, cells, location));
        }
        self.rows = Some(table.rows);
    }

    /// Refuses a key that is drawn twice, or that is also swept.
    fn refuse_clashes(&self, document: &Document) -> Result<(), Faults> {
        let mut faults = Faults::default();
        for (index, input) in self.typed.iter().enumerate() {
            let target = &input.target;
            let name = brief(&target.key_name());
            if let Some(other) = self.typed[..index].iter().find(|it| it.target.has_key_of(target))
            {
                let both = format!("{} and {}", other.describe(), input.describe());
                let fault = Fault::new(format!("`{name}` is drawn twice, by {both}"));
                let other_location = other.location.filter(|_| !other.is_column());
                faults.push(fault.at(input.location).at(other_location).help("delete one"));
            }

            let mut axes =
                document.sweep.iter().map(|swept| &document.settings[swept.settings.start]);
            if let Some(swept) =
                axes.find(|it| it.key == target.key && it.table == target.table_index())
            {
                let fault = Fault::new(format!("`{name}` is both uncertain and swept"))
                    .at(input.location)
                    .mark(swept.location, "swept here")
                    .help("delete one: sweep what you can choose, and draw what you do not know");
                faults.push(fault);
            }
        }
        faults.or(())
    }

    /// What each fit is to draw.
    pub fn fit_drawing(&self) -> FitDrawing {
        let targets = self.typed.iter().map(|input| &input.target);
        let (factors, values) = targets.partition(|target| target.form == Form::Factor);
        let quantities = |targets: Vec<&Target>| {
            targets.into_iter().filter_map(|target| target.key.quantity()).collect()
        };
        FitDrawing {
            count: self.count,
            streams: self.streams,
            typed: quantities(values),
            scaled: quantities(factors),
        }
    }

    /// Where the file has this draw: "draws.csv, line 3".
    pub(super) fn place_in_file(&self, draw: usize) -> Option<String> {
        self.rows.as_ref().map(|rows| rows.place(row_of(draw, self.count, rows.count())))
    }
}

/// The middle row of this `draw`'s share of the `rows`, so that every chain of a sample has a part.
fn row_of(draw: usize, draws: usize, rows: usize) -> usize {
    ((2 * draw as u64 + 1) * rows as u64 / (2 * draws as u64)) as usize
}

/// Where `[uncertain]` is opened, or else first used.
pub(super) fn section_location(point: &PointSettings) -> Option<Location> {
    let first_range = point.document.ranges.first().map(|range| range.location);
    point.section_location(Section::Uncertain).or(first_range)
}

/// `rows` are those of the file.
fn draw_count(point: &PointSettings, rows: Option<usize>) -> Result<usize, Fault> {
    let default = if section_location(point).is_some() { DEFAULT_DRAWS } else { 0 };
    let typed = point.count(Key::Draws).map(|count| count as usize);
    let count = typed.or(rows).unwrap_or(default);
    let draws = counted(count, "draw", "draws");

    if let Some(rows) = rows.filter(|&rows| count > rows) {
        let file_rows = counted(rows, "row", "rows");
        let message = format!("there are to be {draws}, but `uncertain.file` has only {file_rows}");
        let fix = format!("make `draws` at most {rows}, or delete it to use every row");
        return Err(point.clash(message, Key::Draws, Key::DrawFile).help(fix));
    }

    let points = point.document.point_count();
    if points as u128 * count as u128 > limits::DRAWN_POINTS as u128 {
        let message = format!(
            "{} points in each of {draws} are over the limit of {} in all",
            grouped(points as u128),
            limit(limits::DRAWN_POINTS as u64)
        );
        let most = limits::DRAWN_POINTS / points;
        return Err(Fault::new(message)
            .at(point.location(Key::Draws).or(section_location(point)))
            .help(format!("set simulation.draws to at most {most}, or sweep fewer values")));
    }
    Ok(count)
}

fn note_on_count(point: &PointSettings, count: usize) -> Option<Note> {
    match count {
        0 if section_location(point).is_some() => {
            Some(Note::info("[uncertain] is not used, as simulation.draws is 0"))
        }
        0 if point.has(Key::DrawReplications) => {
            Some(Note::info("simulation.draw_replications is not used without draws"))
        }
        1..FEW_DRAWS => Some(Note::warning(format!(
            "with only {}, the ends of a 95% range mean little; it takes {FEW_DRAWS} to expect one \
             beyond each end, and {DEFAULT_DRAWS} is usual for simulation.draws",
            counted(count, "draw", "draws")
        ))),
        _ => None,
    }
}
