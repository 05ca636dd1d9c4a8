//! The point that each point is compared with.

use super::document::{Chosen, Document};
use super::fault::Fault;
use super::keys::Key;
use super::value::Value;
use crate::monitor::Note;
use crate::text::{either, quoted};
use indexmap::IndexSet;

impl Document {
    /// The number of values on each axis: the cases, and then each swept key.
    pub fn axes(&self) -> Vec<usize> {
        [self.cases.len().max(1)]
            .into_iter()
            .chain(self.sweep.iter().map(|swept| swept.settings.len()))
            .collect()
    }

    /// `None` for a point that is its own baseline.
    pub fn baseline(
        &self,
        chosen: &Chosen,
        notes: &mut IndexSet<Note>,
    ) -> Result<Option<usize>, Fault> {
        let mut wanted = Vec::new();
        if let Some(Value::Baseline(values)) = chosen.value(Key::Baseline) {
            for (name, place, value) in values {
                let is_set = self.settings.iter().any(|setting| {
                    self.name(setting) == *name
                        && setting.place.is_some_and(|place| place.is_argument())
                });
                match self.find(name, value) {
                    Ok(found) => wanted.push(found),
                    Err(_) if is_set && !place.is_argument() => {
                        _ = notes.insert(Note::info(format!(
                            "output.baseline is not used for {name}, which --set has changed"
                        )))
                    }
                    Err(fault) => return Err(fault.at(*place)),
                }
            }
        }
        let axes = self.axes();
        if wanted.is_empty() {
            let kinds = self
                .sweep
                .iter()
                .position(|swept| swept.key == Key::Policy && swept.settings.len() > 1);
            let axis = kinds.map(|key| 1 + key).or((axes[0] > 1).then_some(0));
            wanted =
                axis.map_or(0..axes.len(), |axis| axis..axis + 1).map(|axis| (axis, 0)).collect();
        }
        let baseline = wanted.into_iter().fold(chosen.index, |index, (axis, place)| {
            let stride: usize = axes[axis + 1..].iter().product();
            index - index / stride % axes[axis] * stride + place * stride
        });
        Ok((baseline != chosen.index).then_some(baseline))
    }

    /// The axis called `name`, and the place of `value` on it.
    fn find(&self, name: &str, value: &Value) -> Result<(usize, usize), Fault> {
        let (axis, cells): (_, Vec<_>) =
            match self.sweep.iter().position(|swept| swept.name == name) {
                Some(key) => (
                    1 + key,
                    self.settings[self.sweep[key].settings.clone()]
                        .iter()
                        .map(|setting| setting.value.to_cell())
                        .collect(),
                ),
                None if name == "case" && !self.cases.is_empty() => {
                    (0, self.cases.iter().map(|case| case.name.clone()).collect())
                }
                None => {
                    return Err(Fault::new(format!(
                        "the baseline names {}, which does not vary",
                        quoted(name)
                    ))
                    .help("name a key of [sweep], or the `case` among several"));
                }
            };
        let wanted = value.to_cell();
        let is_close = |cell: &str| {
            cell.parse::<f64>()
                .ok()
                .zip(wanted.parse::<f64>().ok())
                .is_some_and(|(a, b)| (a - b).abs() <= 1e-12 * b.abs())
        };
        let place =
            cells.iter().position(|cell| *cell == wanted || is_close(cell)).ok_or_else(|| {
                Fault::new(format!("no point has {name} = {}", quoted(&wanted)))
                    .help(format!("use {}", either(cells.iter().map(String::as_str))))
            })?;
        Ok((axis, place))
    }
}
