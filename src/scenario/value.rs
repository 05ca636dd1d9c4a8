//! A key's checked value, and how it is written back.

use super::contact_times::TypedContactTimes;
use super::distribution::TypedSpell;
use super::factor::TypedFactor;
use super::fault::Location;
use super::forms::{ByName, HeadCounts, RateForm};
use super::names::TypedName;
use super::table_values::TypedCells;
use super::toml_values::{column_to_toml, columns_to_toml, number, numbers, shown_path, table};
use crate::input::{Column, Condition, Fields, Thresholds, TypedTime, Weight};
use crate::model::{Occasion, Spell};
use crate::text::show;
use std::ops::Range;
use std::sync::Arc;

/// The length of a stage, an isolation or a series of samples that never ends.
pub(super) const FOREVER: &str = "forever";

pub(super) enum Value {
    Text(String),
    Path(String),
    Flag(bool),
    Number(f64),
    Count(u64),
    /// One of the key's words, with its index among them.
    Choice {
        index: usize,
        word: &'static str,
    },
    /// A rate form other than a plain number.
    Rates(Box<RateForm>),
    /// A factor other than a plain number.
    Factor(Box<TypedFactor>),
    /// Mixing, by the number whom one case infects.
    R0(f64),
    /// The rounds' shares of the budget.
    Pattern(Vec<f64>),
    /// In rising order, and never empty.
    Times(Vec<f64>),
    Names(Vec<TypedName>),
    /// Never empty.
    Occasions(Vec<Occasion>),
    /// A pool other than a plain size.
    Pool(Box<TypedPool>),
    Spell(TypedSpell),
    HeadCounts(Arc<HeadCounts>),
    /// The two columns that hold a pair of people.
    Columns(Box<[Column; 2]>),
    Fields(Fields),
    Window(Box<Range<TypedTime>>),
    Weight(Weight),
    ContactTimes(Box<TypedContactTimes>),
    /// The chance of a wrong result in each stage.
    ByStage(ByName),
    /// The stages that may come next, with their chances.
    Branches(ByName),
    /// The number of first cases in each stage.
    StageCounts(ByName),
    /// To be fitted to the records.
    Fit {
        by_group: bool,
    },
    Words(Vec<String>),
    Thresholds(Thresholds),
    Conditions(Vec<Condition>),
    CellsByAssay(Vec<TypedCells>),
    Baseline(Vec<BaselineValue>),
}

/// A pool that may have its own chances of a wrong result.
pub(super) struct TypedPool {
    pub size: u64,
    pub false_positive: Option<Value>,
    pub false_negative: Option<Value>,
}

/// One entry of `output.baseline`.
pub(super) struct BaselineValue {
    /// A dotted key, or `case`.
    pub name: String,
    /// Of the name.
    pub location: Location,
    pub value: Value,
}

impl Value {
    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub fn as_spell(&self) -> Option<Spell> {
        if let Self::Spell(typed) = self { Some(typed.to_spell()) } else { None }
    }

    /// TOML that reads back as this value, except that an absolute path loses its folders.
    pub fn to_toml(&self) -> toml::Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Path(path) => shown_path(path).into(),
            Self::Flag(flag) => (*flag).into(),
            Self::Number(value) => number(*value),
            Self::Count(count) => (*count as i64).into(),
            Self::Choice { word, .. } => (*word).into(),
            Self::Rates(form) => form.to_toml(),
            Self::Factor(factor) => factor.to_toml(),
            Self::R0(r0) => table([("r0", number(*r0))]),
            Self::Pattern(shares) => numbers(shares),
            Self::Times(times) => numbers(times),
            Self::Names(names) => Vec::from_iter(names.iter().map(|typed| &*typed.name)).into(),
            Self::Occasions(occasions) => {
                item_or_list(occasions.iter().map(|occasion| occasion.name().into()).collect())
            }
            Self::Pool(pool) => pool_to_toml(pool),
            Self::Spell(typed) => typed.to_toml(),
            Self::HeadCounts(heads) => heads.to_toml(),
            Self::Columns(columns) => columns_to_toml(&**columns),
            Self::Fields(fields) => fields_to_toml(fields),
            Self::Window(window) => {
                Vec::from([&window.start, &window.end].map(time_to_toml)).into()
            }
            Self::Weight(weight) => weight_to_toml(weight),
            Self::ContactTimes(times) => times.to_toml(),
            Self::ByStage(chances) => chances.to_toml_under("by_stage"),
            Self::Branches(chances) => chances.to_toml(),
            Self::StageCounts(counts) => counts.to_toml(),
            Self::Fit { by_group: false } => "fit".into(),
            Self::Fit { by_group: true } => table([("fit", "by_group".into())]),
            Self::Words(words) => words.clone().into(),
            Self::Thresholds(thresholds) => thresholds_to_toml(thresholds),
            Self::Conditions(conditions) => {
                table(conditions.iter().map(|it| (&*it.column, cells_to_toml(&it.cells))))
            }
            Self::CellsByAssay(lists) => {
                table(lists.iter().map(|it| (&*it.assay.name, cells_to_toml(&it.cells))))
            }
            Self::Baseline(entries) => {
                table(entries.iter().map(|entry| (&*entry.name, entry.value.to_toml())))
            }
        }
    }

    /// As a cell of the results: plain for a word or number, and otherwise inline TOML.
    pub fn to_cell(&self) -> String {
        if let Self::Number(number) = self {
            return show(*number);
        }
        match self.to_toml() {
            toml::Value::String(text) => text,
            other => other.to_string(),
        }
    }
}

/// A list of one is written as its item.
fn item_or_list(mut items: Vec<toml::Value>) -> toml::Value {
    if items.len() == 1 { items.remove(0) } else { items.into() }
}

fn fields_to_toml(fields: &Fields) -> toml::Value {
    let mut entries = Vec::new();
    for of_one_field in fields.chunk_by(|(field, _), (next, _)| field == next) {
        let (field, _) = of_one_field[0];
        let columns = of_one_field.iter().map(|(_, column)| column_to_toml(column));
        entries.push((field, item_or_list(columns.collect())));
    }
    table(entries)
}

fn time_to_toml(time: &TypedTime) -> toml::Value {
    match time {
        TypedTime::Number(time) => number(*time),
        TypedTime::Date(text) => text.as_str().into(),
    }
}

fn pool_to_toml(pool: &TypedPool) -> toml::Value {
    let mut entries = vec![("size", (pool.size as i64).into())];
    entries.extend(pool.false_positive.iter().map(|chance| ("false_positive", chance.to_toml())));
    entries.extend(pool.false_negative.iter().map(|chance| ("false_negative", chance.to_toml())));
    table(entries)
}

fn weight_to_toml(weight: &Weight) -> toml::Value {
    match weight {
        Weight::None => "none".into(),
        Weight::Rows => "rows".into(),
        Weight::Cells => "cells".into(),
        Weight::Column(column) => table([("column", column_to_toml(column))]),
    }
}

fn thresholds_to_toml(thresholds: &Thresholds) -> toml::Value {
    let above = thresholds.above.map(|above| ("above", number(above)));
    let below = thresholds.below.map(|below| ("below", number(below)));
    table([above, below].into_iter().flatten())
}

fn cells_to_toml(cells: &[String]) -> toml::Value {
    item_or_list(cells.iter().map(|cell| cell.as_str().into()).collect())
}
