//! Swept values that are tables or lists, in words. They come as cells of inline TOML.
//!
//! Nothing that tells two values apart is left out, since a figure knows a series by its label.

use crate::scenario::Key;
use crate::text::show;
use toml::{Table, Value};

/// The number in `{ r0 = 1.5 }`.
pub(super) fn r0(cell: &str) -> Option<f64> {
    number(parse(cell)?.get("r0")?)
}

/// `None` for a value that has no better form than its cell.
pub(super) fn describe(key: Key, cell: &str) -> Option<String> {
    if matches!(key, Key::Rules | Key::RuleGroups | Key::On | Key::At) {
        return items(cell);
    }
    let table = parse(cell)?;
    match key {
        Key::InfectionFactor | Key::ContactFactor | Key::MixingFactor => factor(&table),
        Key::FirstCases => list(&table, |stage, count| format!("{count} {stage}")),
        Key::Susceptibility | Key::Uptake => by_group(&table),
        Key::Pool | Key::AssayPool => pool(&table),
        _ => None,
    }
}

fn parse(cell: &str) -> Option<Table> {
    if !cell.starts_with('{') {
        return None;
    }
    cell.parse::<Value>().ok()?.try_into().ok()
}

/// "admission + weekly". A comma would run into those between a point's settings.
fn items(cell: &str) -> Option<String> {
    let list = cell.parse::<Value>().ok()?;
    let item = |item: &Value| shown_number(item).or_else(|| item.as_str().map(String::from));
    let items = list.as_array()?.iter().map(item).collect::<Option<Vec<_>>>()?;
    (!items.is_empty()).then(|| items.join(" + "))
}

/// "5 with false_negative 0.3".
fn pool(table: &Table) -> Option<String> {
    let mut chances = table.clone();
    let size = shown_number(&chances.remove("size")?)?;
    let chances = list(&chances, |name, chance| format!("{name} {chance}"))?;
    Some(if chances.is_empty() { size } else { format!("{size} with {chances}") })
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or_else(|| value.as_integer().map(|whole| whole as f64))
}

fn shown_number(value: &Value) -> Option<String> {
    number(value).map(show)
}

/// "1 → 5 at 60 → 1 at 90", with any period and groups.
fn factor(table: &Table) -> Option<String> {
    let mut text = match table.get("file") {
        Some(_) if table.contains_key("columns") => return None,
        Some(file) => format!("from {}", file.as_str()?),
        None => steps(table.get("from")?.as_array()?, table.get("value")?.as_array()?)?,
    };
    if let Some(period) = table.get("repeat") {
        text += &format!(" in every {}", shown_number(period)?);
    }
    if let Some(groups) = table.get("groups") {
        let names: Vec<_> = groups.as_array()?.iter().filter_map(Value::as_str).collect();
        text += &format!(" for {}", names.join(" and "));
    }
    Some(text)
}

fn steps(times: &[Value], values: &[Value]) -> Option<String> {
    let mut text = shown_number(values.first()?)?;
    for (time, value) in times.iter().zip(values).skip(1) {
        text += &format!(" → {} at {}", shown_number(value)?, shown_number(time)?);
    }
    Some(text)
}

/// "0.4 for vaccinated and 1 for others".
fn by_group(table: &Table) -> Option<String> {
    let groups = table.get("by_group")?.as_table()?;
    let mut text = list(groups, |group, value| format!("{value} for {group}"))?;
    if let Some(default) = table.get("default") {
        text += &format!(" and {} for others", shown_number(default)?);
    }
    Some(text)
}

/// A phrase for each name and its number.
fn list(table: &Table, phrase: impl Fn(&str, &str) -> String) -> Option<String> {
    let phrases = table.iter().map(|(name, value)| Some(phrase(name, &shown_number(value)?)));
    Some(phrases.collect::<Option<Vec<_>>>()?.join(" and "))
}
