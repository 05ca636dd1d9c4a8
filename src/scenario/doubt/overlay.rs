//! The values that one point draws, and the settings that they make in one draw.

use super::drawn::DrawSource;
use crate::scenario::document::{Origin, Overlay, PointSettings, Setting};
use crate::scenario::fault::Location;
use crate::scenario::forms::{ByName, NamedNumber, RateForm};
use crate::scenario::keys::Key;
use crate::scenario::value::Value;
use std::sync::Arc;

/// Empty without draws.
#[derive(Default)]
pub(in crate::scenario) struct PointDraws {
    /// The groups of one fitted key stand together.
    pub(super) uses: Vec<KeyUse>,
}

/// How one point uses one of the scenario's drawn keys.
pub(super) struct KeyUse {
    /// Among those keys.
    pub index: usize,
    pub key: Key,
    /// Among the document's named tables.
    pub table: Option<usize>,
    /// For each draw.
    pub values: Arc<[f64]>,
    pub base: Base,
    pub effect: Effect,
    /// `Range`, `File` or `Fit`, for a factor too.
    pub source: DrawSource,
    /// Of the range, the file, or the word "fit".
    pub location: Option<Location>,
}

/// What a key's drawn values multiply.
pub(super) enum Base {
    /// 1, or for a factor the stated value, or the largest of several.
    Fixed(f64),
    /// For a fitted value, the typed factor on it in each draw.
    Factors(Arc<[f64]>),
}

/// What a drawn value does to the settings.
pub(super) enum Effect {
    SetsNumber,
    SetsR0,
    /// It is the value of the group with this name.
    SetsGroup(String),
    /// It multiplies the chance of a wrong result in each stage.
    ScalesStages,
    /// It multiplies every person's value, or every step.
    ScalesAll,
    /// It is the [`Base`] of the key's fitted values, which are drawn too.
    ScalesFitted,
}

impl KeyUse {
    /// The key's value in a draw, or the largest of its values.
    pub fn result(&self, draw: usize) -> f64 {
        let base = match &self.base {
            Base::Fixed(base) => *base,
            Base::Factors(factors) => factors[draw],
        };
        self.values[draw] * base
    }

    fn in_group(&self, draw: usize) -> Option<NamedNumber> {
        let Effect::SetsGroup(name) = &self.effect else { return None };
        Some(NamedNumber {
            name: name.clone(),
            location: self.location?,
            number: self.result(draw),
        })
    }

    /// The errors that `point` states by stage, times this draw's factor.
    fn scaled_stages(&self, point: &PointSettings, draw: usize) -> Option<ByName> {
        let ids = self.table.map_or(&point.ids, |table| &point.ids_by_table[table]);
        let Value::ByStage(chances) = &point.setting_with_id(ids[self.key as usize]?).value else {
            return None;
        };
        Some(chances.scaled(self.values[draw]))
    }
}

impl PointDraws {
    /// The values of the scenario's drawn key with this `index`, if the point draws it.
    pub fn values(&self, index: usize) -> Option<&[f64]> {
        self.uses.iter().find(|used| used.index == index).map(|used| &*used.values)
    }

    /// What a `draw` lays over the stated `point`.
    pub fn overlay(&self, point: &PointSettings, draw: usize) -> Overlay {
        let mut overlay = Overlay::default();
        let set_together =
            |a: &KeyUse, b: &KeyUse| (a.key, a.table, a.source) == (b.key, b.table, b.source);
        for of_key in self.uses.chunk_by(set_together) {
            let used = &of_key[0];
            let KeyUse { key, table, location, .. } = *used;
            let value = match used.effect {
                Effect::SetsNumber if key == Key::FirstCases => {
                    Value::Count(used.result(draw).round() as u64)
                }
                Effect::SetsNumber => Value::Number(used.result(draw)),
                Effect::SetsR0 => Value::R0(used.result(draw)),
                Effect::SetsGroup(_) => {
                    let given = of_key.iter().filter_map(|used| used.in_group(draw)).collect();
                    Value::Rates(Box::new(RateForm::ByGroup(ByName { given, default: None })))
                }
                Effect::ScalesStages => {
                    Value::ByStage(used.scaled_stages(point, draw).expect("it is stated by stage"))
                }
                Effect::ScalesAll => {
                    overlay.factors.push((key, used.values[draw]));
                    continue;
                }
                Effect::ScalesFitted => continue,
            };
            overlay.settings.push(Setting { key, table, value, origin: Origin::Draw, location });
        }
        overlay
    }
}
