//! A key's checked value: read from TOML, and written back.

use super::distribution::DISTRIBUTIONS;
use super::fault::{Fault, Place};
use super::forms::{ByName, RateForm, number, rate_list, rate_table, table, within_people_limit};
use super::keys::bounds::{Bounds, CHANCE, FIRST_CASES, HEAD_COUNT, RATE, SHARE, STAY};
use super::keys::{Key, Section, ValueKind};
use super::node::{Entry, Node};
use super::{syntax, table_values};
use crate::input::{Column, Condition, Fields, Thresholds, Weight};
use crate::model::Spell;
use crate::text::{brief, show};
use std::path::Path;
use std::sync::Arc;
use toml::de::DeValue;

pub(super) enum Value {
    Text(String),
    Path(String),
    Flag(bool),
    Number(f64),
    Count(u64),
    /// The index among the key's words, and the word.
    Choice(usize, &'static str),
    /// A rate form other than a plain number.
    Rates(Box<RateForm>),
    /// The index in [`DISTRIBUTIONS`], and the parameter.
    Spell(usize, f64),
    HeadCounts(Arc<HeadCounts>),
    Columns(Box<[Column; 2]>),
    Fields(Fields),
    Weight(Weight),
    ByStage(ByName),
    /// The stages that may come next, with their chances.
    Branches(ByName),
    Fit {
        by_group: bool,
    },
    Words(Vec<String>),
    Thresholds(Thresholds),
    Conditions(Vec<Condition>),
    /// Keys, or `case`, each with its place and its value.
    Baseline(Vec<(String, Place, Value)>),
}

pub(super) const FOREVER: &str = "forever";

pub(super) struct HeadCounts {
    pub names: Vec<String>,
    pub counts: Vec<usize>,
    pub total: usize,
}

impl Value {
    pub fn read(key: Key, node: Node) -> Result<Self, Fault> {
        let name = key.name();
        Ok(match key.kind() {
            ValueKind::Conditions => Self::Conditions(table_values::conditions(name, node)?),
            _ if node.value.get("fit").is_some()
                || key.kind().bounds().is_some() && node.choice(name, &["fit"]).is_ok() =>
            {
                fit(key, node)?
            }
            ValueKind::People if !node.value.is_array() => {
                Self::Count(node.count(name, FIRST_CASES)?)
            }
            ValueKind::WordsOrThresholds if node.value.is_table() => {
                Self::Thresholds(table_values::thresholds(name, node)?)
            }
            ValueKind::People | ValueKind::Words | ValueKind::WordsOrThresholds => {
                Self::Words(table_values::words(name, node)?)
            }
            ValueKind::DateFormat => Self::Text(table_values::date_format(name, node)?),
            ValueKind::UtcOffset => Self::Text(table_values::utc_offset(name, node)?),
            ValueKind::Baseline => Self::Baseline(baseline("", node)?),
            ValueKind::Text => Self::Text(node.text(name)?.into()),
            ValueKind::Path => Self::Path(path(name, node)?),
            ValueKind::Flag => Self::Flag(node.flag(name)?),
            ValueKind::Number(bounds) => Self::Number(node.number(name, bounds)?),
            ValueKind::Count(bounds) => Self::Count(node.count(name, bounds)?),
            ValueKind::Choice(words) => {
                let words = words();
                let index = node.choice(name, &words)?;
                Self::Choice(index, words[index])
            }
            kind @ (ValueKind::Rates | ValueKind::Shares) => {
                let bounds = kind.bounds().unwrap_or(RATE);
                match node.value {
                    DeValue::Array(_) => Self::Rates(Box::new(rate_list(name, node, bounds)?)),
                    DeValue::Table(_) => Self::Rates(Box::new(rate_table(name, node, bounds)?)),
                    _ => Self::Number(node.number(name, bounds)?),
                }
            }
            ValueKind::Chances if node.value.is_table() => {
                let [Some(stages), default] = node.fields(name, ["by_stage", "default"])? else {
                    let fix = "write, for example, { by_stage = { latent = 0.9 }, default = 0.2 }";
                    return Err(Fault::new(format!("`{name}` needs `by_stage`"))
                        .at(node.place)
                        .help(fix));
                };
                Self::ByStage(ByName::read(name, stages, default, SHARE)?)
            }
            ValueKind::Chances => Self::Number(node.number(name, CHANCE)?),
            ValueKind::Stay if node.choice(name, &[FOREVER]).is_ok() => Self::Choice(0, FOREVER),
            ValueKind::Stay => {
                Self::Number(node.number(name, STAY).map_err(|fault| {
                    fault.note("a stage that never ends has mean = \"forever\"")
                })?)
            }
            ValueKind::Next if let Some(stage) = node.value.as_str() => Self::Text(stage.into()),
            ValueKind::Next => Self::Branches(ByName::read(name, node, None, SHARE)?),
            ValueKind::Pattern => Self::Rates(Box::new(pattern(name, node)?)),
            ValueKind::Spell => spell(name, node)?,
            ValueKind::HeadCounts => Self::HeadCounts(Arc::new(head_counts(name, node)?)),
            ValueKind::Columns => {
                Self::Columns(Box::new(table_values::pair_of_columns(name, node)?))
            }
            ValueKind::Fields(known) => Self::Fields(table_values::fields(name, node, known)?),
            ValueKind::Weight => Self::Weight(table_values::weight(name, node)?),
        })
    }

    pub fn to_spell(&self) -> Spell {
        let &Self::Spell(index, parameter) = self else { return Spell::Exponential };
        match DISTRIBUTIONS[index].0 {
            "gamma" => Spell::Gamma { shape: parameter },
            "weibull" => Spell::Weibull { shape: parameter },
            "lognormal" if parameter > 0.0 => Spell::LogNormal { sigma: parameter },
            "lognormal" | "fixed" => Spell::Fixed,
            _ => Spell::Exponential,
        }
    }

    /// TOML that reads back as this value, except that an absolute path loses its folders.
    pub fn to_toml(&self) -> toml::Value {
        let column = |column: &Column| match column {
            Column::Number(number) => toml::Value::from(*number as i64),
            Column::Name(name) => name.as_str().into(),
        };
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Path(path) => shown_path(path).into(),
            Self::Flag(flag) => (*flag).into(),
            Self::Number(value) => number(*value),
            Self::Count(count) => (*count as i64).into(),
            Self::Choice(_, word) => (*word).into(),
            Self::Rates(form) => form.to_toml(),
            Self::Fit { by_group: false } => "fit".into(),
            Self::Fit { by_group: true } => table([("fit", "by_group".into())]),
            Self::Words(words) => words.clone().into(),
            Self::Thresholds(Thresholds { above, below }) => {
                let parts = [("above", above), ("below", below)].into_iter();
                table(parts.filter_map(|(name, value)| Some((name, number((*value)?)))))
            }
            Self::Conditions(conditions) => {
                let cells = |condition: &Condition| match &condition.cells[..] {
                    [cell] => cell.as_str().into(),
                    cells => cells.to_vec().into(),
                };
                table(conditions.iter().map(|condition| (&*condition.column, cells(condition))))
            }
            Self::Baseline(values) => {
                table(values.iter().map(|(name, _, value)| (&**name, value.to_toml())))
            }
            Self::ByStage(chances) => chances.to_toml(Some("by_stage")),
            Self::Branches(chances) => chances.to_toml(None),
            Self::Spell(index, value) => {
                let (distribution, parameter) = DISTRIBUTIONS[*index];
                let parameter = parameter.map(|(name, _)| (name, number(*value)));
                table([("distribution", distribution.into())].into_iter().chain(parameter))
            }
            Self::HeadCounts(heads) => {
                let counts = heads.counts.iter().map(|&count| (count as i64).into());
                table(heads.names.iter().map(String::as_str).zip(counts))
            }
            Self::Columns(columns) => toml::Value::Array(columns.iter().map(column).collect()),
            Self::Weight(Weight::None) => "none".into(),
            Self::Weight(Weight::Cells) => "cells".into(),
            Self::Fields(fields) => {
                table(fields.chunk_by(|a, b| a.0 == b.0).map(|same| match same {
                    [(name, which)] => (*name, column(which)),
                    _ => (
                        same[0].0,
                        toml::Value::Array(same.iter().map(|(_, which)| column(which)).collect()),
                    ),
                }))
            }
            Self::Weight(Weight::Rows) => "rows".into(),
            Self::Weight(Weight::Column(which)) => table([("column", column(which))]),
        }
    }

    /// As a cell of the results: plain for a word or number, and otherwise inline TOML.
    pub fn to_cell(&self) -> String {
        match (self, self.to_toml()) {
            (Self::Number(number), _) => show(*number),
            (_, toml::Value::String(text)) => text,
            (_, other) => other.to_string(),
        }
    }
}

/// A path as results may show it: as typed, or only its last part if it is absolute.
pub(super) fn shown_path(typed: &str) -> &str {
    let has_drive = typed.as_bytes().get(1) == Some(&b':');
    if Path::new(typed).has_root() || typed.starts_with('\\') || has_drive {
        typed.rsplit(['/', '\\']).next().unwrap_or(typed)
    } else {
        typed
    }
}

fn path(name: &str, node: Node) -> Result<String, Fault> {
    let path = node.text(name)?;
    if path.contains(char::is_control) && node.typed().contains('\\') {
        return Err(syntax::backslashes(node.typed().trim_matches('"'), node.place));
    }
    if path.trim().is_empty() {
        let fault = Fault::new(format!("`{name}` is empty")).at(node.place);
        return Err(fault.help("name a file, or delete the key"));
    }
    Ok(path.into())
}

fn spell(name: &str, node: Node) -> Result<Value, Fault> {
    let example = "write, for example, { distribution = \"gamma\", shape = 4 }";
    let fields = match node.value {
        DeValue::String(_) => [Some(node), None, None],
        DeValue::Table(_) => node
            .fields(name, ["distribution", "shape", "sigma"])
            .map_err(|fault| fault.note("a spell's mean is always one over the person's rate"))?,
        _ => return Err(node.is_not(name, "a distribution").help(example)),
    };
    let [Some(distribution), shape, sigma] = fields else {
        let fault = Fault::new(format!("`{name}` needs a `distribution`"));
        return Err(fault.at(node.place).help(example));
    };
    let words = DISTRIBUTIONS.map(|(word, _)| word);
    let index = distribution.choice(&format!("{name}.distribution"), &words)?;
    let (word, parameter) = DISTRIBUTIONS[index];
    let fix = || match parameter {
        Some((wanted, _)) => format!("write {{ distribution = \"{word}\", {wanted} = ... }}"),
        None => format!("write {{ distribution = \"{word}\" }}"),
    };
    let mut value = None;
    for (field, given) in [("shape", shape), ("sigma", sigma)] {
        match (given, parameter) {
            (None, _) => {}
            (Some(given), Some((wanted, bounds))) if wanted == field => {
                value = Some(given.number(&format!("{name}.{field}"), bounds)?);
            }
            (Some(given), _) => {
                let fault = Fault::new(format!("the {word} distribution has no `{field}`"));
                return Err(fault.at(given.place).help(fix()));
            }
        }
    }
    if let (Some((wanted, _)), None) = (parameter, value) {
        let fault = Fault::new(format!("the {word} distribution needs a `{wanted}`"));
        return Err(fault.at(node.place).help(fix()));
    }
    Ok(Value::Spell(index, value.unwrap_or(0.0)))
}

fn pattern(name: &str, node: Node) -> Result<RateForm, Fault> {
    let example = "for weekdays only, write [1, 1, 1, 1, 1, 0, 0]";
    let items = node
        .items()
        .filter(|items| items.len() <= 10_000)
        .ok_or_else(|| node.is_not(name, "a list of up to 10,000 shares").help(example))?;
    let shares = items
        .map(|item| item.number(name, Bounds::new(0.0, 1e12, "from 0 to 1e12")))
        .collect::<Result<Vec<_>, _>>()?;
    if shares.iter().all(|&share| share == 0.0) {
        return Err(Fault::new(format!("`{name}` gives no round any tests"))
            .at(node.place)
            .help(example));
    }
    Ok(RateForm::List(shares))
}

fn fit(key: Key, node: Node) -> Result<Value, Fault> {
    let name = key.name();
    if key.quantity().is_none() {
        let fault = Fault::new(format!("`{name}` cannot be fitted")).at(node.place);
        return Err(fault.help(
            "only infection_rate, recovery_rate, false_positive and false_negative can; type a \
             number",
        ));
    }
    let [Some(how)] = node.fields(name, ["fit"])? else {
        return Ok(Value::Fit { by_group: false });
    };
    how.choice(&format!("{name}.fit"), &["by_group"])?;
    if key.section() == Section::Tests {
        return Err(Fault::new("a test's errors are the same in every group")
            .at(node.place)
            .help("write \"fit\""));
    }
    Ok(Value::Fit { by_group: true })
}

/// The keys under `node`, however they are quoted or dotted.
fn baseline(prefix: &str, node: Node) -> Result<Vec<(String, Place, Value)>, Fault> {
    let example = "write, for example, { \"policy.budget\" = 0 } or { case = \"PCR\" }";
    if node.entries().next().is_none() {
        return Err(node
            .is_not("output.baseline", "a table of swept keys and their values")
            .help(example));
    }
    let mut found = Vec::new();
    for Entry { name, place, node } in node.entries() {
        let name = format!("{prefix}{name}");
        let of_stage = name
            .strip_prefix("stages.")
            .and_then(|rest| rest.split_once('.'))
            .map(|(_, leaf)| format!("stages.NAME.{leaf}"));
        match Key::find(of_stage.as_ref().unwrap_or(&name)) {
            Some(key) => found.push((name, place, Value::read(key, node)?)),
            None if name == "case" => {
                found.push((name, place, Value::Text(node.text("case")?.into())))
            }
            None if node.value.is_table() => found.extend(baseline(&format!("{name}."), node)?),
            None => {
                return Err(Fault::new(format!(
                    "unknown key `{}` in `output.baseline`",
                    brief(&name)
                ))
                .at(place)
                .help(example));
            }
        }
    }
    Ok(found)
}

fn head_counts(name: &str, node: Node) -> Result<HeadCounts, Fault> {
    let mut heads = HeadCounts { names: Vec::new(), counts: Vec::new(), total: 0 };
    for entry in node.entries() {
        if entry.name.trim().is_empty() {
            return Err(Fault::new("a group needs a name").at(entry.place));
        }
        let name = format!("{name}.{}", brief(entry.name));
        let count = entry.node.count(&name, HEAD_COUNT)? as usize;
        heads.names.push(entry.name.into());
        heads.counts.push(count);
        heads.total += count;
    }
    if heads.total == 0 {
        let fault = Fault::new(format!("`{name}` must give each group's head count"));
        return Err(fault.at(node.place).help("write, for example, { nurse = 20, clerk = 80 }"));
    }
    within_people_limit(heads.total, name, node)?;
    Ok(heads)
}
