//! Reads one key's value from TOML, as the key's kind directs.

use super::contact_times::TypedContactTimes;
use super::distribution::TypedSpell;
use super::factor::TypedFactor;
use super::fault::Fault;
use super::forms::{ByName, HeadCounts, NamedNumber, RateForm};
use super::keys::bounds::{
    Bounds, CHANCE, FACTOR, FIRST_CASES, HEAD_COUNT, RATE, ROUND_SHARE, SHARE, STAY, STEP_TIME,
};
use super::keys::{Key, ValueKind};
use super::node::Node;
use super::table_keys::part;
use super::value::{BaselineValue, FOREVER, TypedPool, Value};
use super::{names, table_values};
use crate::model::Occasion;
use crate::text::brief;
use std::sync::Arc;
use toml::de::DeValue;

const LONGEST_PATTERN: usize = 10_000;
const MOST_TIMES: usize = 1_000;

pub(super) fn read_value(key: Key, node: Node) -> Result<Value, Fault> {
    if asks_for_fit(key, node) {
        return fit(key, node);
    }
    let name = key.name();
    Ok(match key.kind() {
        ValueKind::Text | ValueKind::Assay => Value::Text(node.text(name)?.into()),
        ValueKind::Path => Value::Path(table_values::path(name, node)?),
        ValueKind::Flag => Value::Flag(node.flag(name)?),
        ValueKind::Number(bounds) => Value::Number(node.number(name, bounds)?),
        ValueKind::Count(bounds) => Value::Count(node.count(name, bounds)?),
        ValueKind::Choice(words) => choice(name, node, &words())?,
        ValueKind::Rates => rates(name, node, RATE)?,
        ValueKind::Shares => rates(name, node, SHARE)?,
        ValueKind::Factors => rates(name, node, FACTOR)?,
        ValueKind::Steps if node.value.is_table() => {
            Value::Factor(Box::new(TypedFactor::read(name, node)?))
        }
        ValueKind::Steps => Value::Number(node.number(name, FACTOR)?),
        ValueKind::RateOrR0 => rate_or_r0(name, node)?,
        ValueKind::Chances => chances(name, node)?,
        ValueKind::Stay => stay(key, node)?,
        ValueKind::Times => times(name, node)?,
        ValueKind::Names => Value::Names(names::read(name, node)?),
        ValueKind::Occasions => Value::Occasions(occasions(name, node)?),
        ValueKind::Pool => pool(name, node)?,
        ValueKind::Next => match node.value.as_str() {
            Some(stage) => Value::Text(stage.into()),
            None => Value::Branches(ByName::read(name, node, None, SHARE)?),
        },
        ValueKind::Pattern => Value::Pattern(pattern(name, node)?),
        ValueKind::Spell => Value::Spell(TypedSpell::read(name, node)?),
        ValueKind::HeadCounts => Value::HeadCounts(Arc::new(HeadCounts::read(name, node)?)),
        ValueKind::Baseline => Value::Baseline(baseline("", node)?),
        ValueKind::People if node.value.is_table() => Value::StageCounts(stage_counts(name, node)?),
        ValueKind::People if !node.value.is_array() => Value::Count(node.count(name, FIRST_CASES)?),
        ValueKind::WordsOrThresholds if node.value.is_table() => {
            Value::Thresholds(table_values::thresholds(name, node)?)
        }
        ValueKind::People | ValueKind::Words | ValueKind::WordsOrThresholds => {
            Value::Words(table_values::words(name, node)?)
        }
        ValueKind::Conditions => Value::Conditions(table_values::conditions(name, node)?),
        ValueKind::CellsByAssay => Value::CellsByAssay(table_values::cells_by_assay(name, node)?),
        ValueKind::DateFormat => Value::Text(table_values::date_format(name, node)?),
        ValueKind::UtcOffset => Value::Text(table_values::utc_offset(name, node)?),
        ValueKind::Window => Value::Window(Box::new(table_values::window(name, node)?)),
        ValueKind::Columns => Value::Columns(Box::new(table_values::pair_of_columns(name, node)?)),
        ValueKind::Fields(known) => Value::Fields(table_values::fields(name, node, known)?),
        ValueKind::ContactTimes => {
            Value::ContactTimes(Box::new(TypedContactTimes::read(name, node)?))
        }
        ValueKind::Weight => Value::Weight(table_values::weight(name, node)?),
    })
}

/// Whether the value is "fit" in place of a number, or `{ fit = ... }`.
fn asks_for_fit(key: Key, node: Node) -> bool {
    // A column or an assay may be called `fit`.
    if matches!(key.kind(), ValueKind::Conditions | ValueKind::CellsByAssay) {
        return false;
    }
    let takes_number = key.kind().bounds().is_some();
    node.value.get("fit").is_some() || (takes_number && node.is_word("fit"))
}

fn fit(key: Key, node: Node) -> Result<Value, Fault> {
    let name = key.name();
    let Some(quantity) = key.quantity() else {
        let fix = "only infection_rate, recovery_rate, arriving_infected, within_group, \
                   false_positive and false_negative can; type a number";
        return Err(Fault::new(format!("`{name}` cannot be fitted")).at(node.location).help(fix));
    };
    let [Some(how)] = node.fields(name, ["fit"])? else {
        return Ok(Value::Fit { by_group: false });
    };

    how.choice(&format!("{name}.fit"), &["by_group"])?;
    if !quantity.may_be_by_group() {
        let fault = Fault::new(if quantity.is_test_error() {
            "a test's errors are the same in every group"
        } else {
            "the rate of mixing is the same in every group"
        });
        return Err(fault.at(node.location).help("write \"fit\""));
    }
    Ok(Value::Fit { by_group: true })
}

fn choice(name: &str, node: Node, words: &[&'static str]) -> Result<Value, Fault> {
    let index = node.choice(name, words)?;
    Ok(Value::Choice { index, word: words[index] })
}

fn rates(name: &str, node: Node, bounds: Bounds) -> Result<Value, Fault> {
    let form = match node.value {
        DeValue::Array(_) => RateForm::read_list(name, node, bounds)?,
        DeValue::Table(_) => RateForm::read_table(name, node, bounds)?,
        _ => return Ok(Value::Number(node.number(name, bounds)?)),
    };
    Ok(Value::Rates(Box::new(form)))
}

fn rate_or_r0(name: &str, node: Node) -> Result<Value, Fault> {
    if !node.value.is_table() {
        return Ok(Value::Number(node.number(name, RATE)?));
    }
    let forms = "write a rate, such as 0.2, or { r0 = 1.5 }";
    match node.fields(name, ["r0"]).map_err(|fault| fault.help(forms))? {
        [Some(r0)] => read_r0(name, r0),
        [None] => Err(Fault::new(format!("`{name}` needs `r0`")).at(node.location).help(forms)),
    }
}

/// The `r0` of the key called `name`.
pub(super) fn read_r0(name: &str, node: Node) -> Result<Value, Fault> {
    Ok(Value::R0(node.number(&format!("{name}.r0"), FACTOR)?))
}

fn stage_counts(name: &str, node: Node) -> Result<ByName, Fault> {
    let mut given = Vec::new();
    for entry in node.entries() {
        let count = entry.node.count(&format!("{name}.{}", brief(entry.name)), FIRST_CASES)?;
        given.push(NamedNumber {
            name: entry.name.into(),
            location: entry.location,
            number: count as f64,
        });
    }
    if given.is_empty() {
        let fault = Fault::new(format!("`{name}` names no stage")).at(node.location);
        return Err(fault.help("write a number, or for example { ill = 10, immune = 1500 }"));
    }
    Ok(ByName { given, default: None })
}

fn chances(name: &str, node: Node) -> Result<Value, Fault> {
    if !node.value.is_table() {
        return Ok(Value::Number(node.number(name, CHANCE)?));
    }
    let [Some(stages), default] = node.fields(name, ["by_stage", "default"])? else {
        let fix = "write, for example, { by_stage = { latent = 0.9 }, default = 0.2 }";
        return Err(Fault::new(format!("`{name}` needs `by_stage`")).at(node.location).help(fix));
    };
    Ok(Value::ByStage(ByName::read(name, stages, default, SHARE)?))
}

fn stay(key: Key, node: Node) -> Result<Value, Fault> {
    if node.is_word(FOREVER) {
        return Ok(Value::Choice { index: 0, word: FOREVER });
    }
    let endless = match key {
        Key::StageMean => "a stage that never ends has mean = \"forever\"",
        _ => "for no end, write \"forever\"",
    };
    node.number(key.name(), STAY).map(Value::Number).map_err(|fault| fault.note(endless))
}

fn times(name: &str, node: Node) -> Result<Value, Fault> {
    let Some(items) = node.items() else { return node.number(name, STEP_TIME).map(Value::Number) };
    if !(1..=MOST_TIMES).contains(&items.len()) {
        let fault = Fault::new(format!("`{name}` must have from 1 to 1,000 times"));
        let fix = "write, for example, [0, 2, 4]; `every` gives a long series";
        return Err(fault.at(node.location).help(fix));
    }
    let mut times = Vec::new();
    for item in items {
        let time = item.number(name, STEP_TIME)?;
        if times.contains(&time) {
            let fault = Fault::new(format!("`{name}` has the same time twice")).at(item.location);
            return Err(fault.help("delete one: a rule takes one sample at a time"));
        }
        times.push(time);
    }
    times.sort_by(f64::total_cmp);
    Ok(Value::Times(times))
}

fn occasions(name: &str, node: Node) -> Result<Vec<Occasion>, Fault> {
    let words: Vec<_> = Occasion::ALL.iter().map(|occasion| occasion.name()).collect();
    let mut occasions = Vec::new();
    for item in node.items_or_self() {
        let occasion = Occasion::ALL[item.choice(name, &words)?];
        if !occasions.contains(&occasion) {
            occasions.push(occasion);
        }
    }
    if occasions.is_empty() {
        let fault = Fault::new(format!("`{name}` is an empty list")).at(node.location);
        return Err(fault.help("name a trigger; or for a rule that always runs, delete `on`"));
    }
    Ok(occasions)
}

fn pool(name: &str, node: Node) -> Result<Value, Fault> {
    if !node.value.is_table() {
        return Ok(Value::Count(node.count(name, HEAD_COUNT)?));
    }
    let [Some(size), ..] = node.fields(name, ["size", "false_positive", "false_negative"])? else {
        let fix = "write, for example, { size = 5, false_negative = 0.3 }";
        return Err(Fault::new(format!("`{name}` needs `size`")).at(node.location).help(fix));
    };
    Ok(Value::Pool(Box::new(TypedPool {
        size: size.count(&format!("{name}.size"), HEAD_COUNT)?,
        false_positive: part(name, node, "false_positive", chances)?,
        false_negative: part(name, node, "false_negative", chances)?,
    })))
}

fn pattern(name: &str, node: Node) -> Result<Vec<f64>, Fault> {
    let example = "for weekdays only, write [1, 1, 1, 1, 1, 0, 0]";
    let Some(items) = node.items().filter(|items| items.len() <= LONGEST_PATTERN) else {
        return Err(node.is_not(name, "a list of up to 10,000 shares").help(example));
    };
    let shares = items.map(|item| item.number(name, ROUND_SHARE)).collect::<Result<Vec<_>, _>>()?;
    if shares.iter().all(|&share| share == 0.0) {
        let fault = Fault::new(format!("`{name}` gives no round any tests"));
        return Err(fault.at(node.location).help(example));
    }
    Ok(shares)
}

/// The keys under `node`, however they are quoted or dotted. Their names begin with `prefix`.
fn baseline(prefix: &str, node: Node) -> Result<Vec<BaselineValue>, Fault> {
    let example = "write, for example, { \"policy.budget\" = 0 } or { case = \"PCR\" }";
    if node.entries().next().is_none() {
        let fault = node.is_not("output.baseline", "a table of swept keys and their values");
        return Err(fault.help(example));
    }

    let mut found = Vec::new();
    for entry in node.entries() {
        let mut name = format!("{prefix}{}", entry.name);
        let value = if let Some(key) = Key::find_in_any_table(&name) {
            read_value(key, entry.node)?
        } else if let Some(key) = Key::find_r0(&name) {
            name = key.name().into();
            read_r0(&name, entry.node)?
        } else if name == "case" {
            Value::Text(entry.node.text("case")?.into())
        } else if entry.node.value.is_table() {
            found.extend(baseline(&format!("{name}."), entry.node)?);
            continue;
        } else {
            let message = format!("unknown key `{}` in `output.baseline`", brief(&name));
            return Err(Fault::new(message).at(entry.location).help(example));
        };
        found.push(BaselineValue { name, location: entry.location, value });
    }
    Ok(found)
}
