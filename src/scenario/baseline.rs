//! The point that each point is compared with.

use super::document::{Document, PointSettings, SweepGrid};
use super::fault::{Fault, Location};
use super::keys::Key;
use super::value::{BaselineValue, Value};
use crate::monitor::Note;
use crate::text::{either, quoted};
use indexmap::IndexSet;

/// One value on one axis of the [`SweepGrid`].
struct Coordinate {
    axis: usize,
    position: usize,
}

impl Document {
    /// The index of the point to compare with. `None` for a point that is its own baseline.
    pub fn baseline(
        &self,
        point: &PointSettings,
        notes: &mut IndexSet<Note>,
    ) -> Result<Option<usize>, Fault> {
        let grid = self.grid();
        let mut coordinates = self.typed_baseline(point, notes)?;
        if coordinates.is_empty() {
            coordinates = self.default_baseline(&grid);
        }

        let mut baseline = point.index;
        for Coordinate { axis, position } in coordinates {
            baseline = grid.moved(baseline, axis, position);
        }
        Ok((baseline != point.index).then_some(baseline))
    }

    /// What `output.baseline` says.
    fn typed_baseline(
        &self,
        point: &PointSettings,
        notes: &mut IndexSet<Note>,
    ) -> Result<Vec<Coordinate>, Fault> {
        let Some(Value::Baseline(values)) = point.value(Key::Baseline) else {
            return Ok(Vec::new());
        };
        let mut coordinates = Vec::new();
        for BaselineValue { name, location, value } in values {
            match self.coordinate(name, value) {
                Ok(coordinate) => coordinates.push(coordinate),
                Err(_) if !location.is_argument() && self.is_set_by_argument(name) => {
                    notes.insert(Note::info(format!(
                        "output.baseline is not used for {name}, which --set has changed"
                    )));
                }
                Err(fault) => return Err(fault.at(*location)),
            }
        }
        Ok(coordinates)
    }

    fn is_set_by_argument(&self, name: &str) -> bool {
        self.settings.iter().any(|setting| {
            setting.location.is_some_and(Location::is_argument) && self.name(setting) == name
        })
    }

    /// The first policy if policies vary, or else the first case, or else the first point.
    fn default_baseline(&self, grid: &SweepGrid) -> Vec<Coordinate> {
        let policies = self
            .sweep
            .iter()
            .position(|swept| swept.key == Key::Policy && swept.settings.len() > 1);
        let axes = match policies {
            Some(index) => vec![SweepGrid::axis_of_swept(index)],
            None if self.cases.len() > 1 => vec![SweepGrid::CASE_AXIS],
            None => (0..grid.lengths.len()).collect(),
        };
        axes.into_iter().map(|axis| Coordinate { axis, position: 0 }).collect()
    }

    /// Finds `value` on the axis called `name`.
    fn coordinate(&self, name: &str, value: &Value) -> Result<Coordinate, Fault> {
        let axis = match self
            .sweep
            .iter()
            .position(|swept| swept.key.name_in(swept.table.as_deref()) == name)
        {
            Some(index) => SweepGrid::axis_of_swept(index),
            None if name == "case" && !self.cases.is_empty() => SweepGrid::CASE_AXIS,
            None => {
                let message = format!("the baseline names {}, which does not vary", quoted(name));
                let fix = "name a key of [sweep], or the `case` among several";
                return Err(Fault::new(message).help(fix));
            }
        };

        let cells = self.cells_on(axis);
        let wanted = value.to_cell();
        match cells.iter().position(|cell| *cell == wanted || is_same_number(cell, &wanted)) {
            Some(position) => Ok(Coordinate { axis, position }),
            None => Err(Fault::new(format!("no point has {name} = {}", quoted(&wanted)))
                .help(format!("use {}", either(cells.iter().map(String::as_str))))),
        }
    }

    /// An axis's values, as results show them.
    fn cells_on(&self, axis: usize) -> Vec<String> {
        match axis {
            SweepGrid::CASE_AXIS => self.cases.iter().map(|case| case.name.clone()).collect(),
            _ => self.values_of(&self.sweep[axis - 1]).map(Value::to_cell).collect(),
        }
    }
}

/// Whether two cells are numbers that differ only by rounding.
fn is_same_number(cell: &str, wanted: &str) -> bool {
    match (cell.parse::<f64>(), wanted.parse::<f64>()) {
        (Ok(cell), Ok(wanted)) => (cell - wanted).abs() <= 1e-12 * wanted.abs(),
        _ => false,
    }
}
