//! The scenario's JSON Schema, for editors. It checks each value alone, not the rules between keys.

use super::distribution::Distribution;
use super::figure;
use super::keys::bounds::{ABOVE_ZERO, BELOW_ONE, Bounds, Dimension, RATE, RATIO, SHARE};
use super::keys::{Key, Section, ValueKind, most_columns};
use crate::limits;
use serde_json::{Map, Value, json};

pub(crate) fn schema() -> String {
    let plain = |key: Key| json!({ "$ref": format!("#/$defs/{}", key.name()) });
    let mut definitions: Map<_, _> =
        Key::ALL.iter().map(|&key| (key.name().into(), definition(key))).collect();

    let step = json!({ "type": "number" });
    let range = object(
        [("from", step.clone()), ("to", step.clone()), ("step", step)],
        &["from", "to", "step"],
    );
    definitions.insert("range".into(), described(range, "Both ends are included."));

    let swept = |key: Key| {
        let list = json!({ "type": "array", "minItems": 1, "items": plain(key) });
        let values = match key.kind() {
            kind if kind.bounds().is_some()
                || matches!(kind, ValueKind::Count(..) | ValueKind::People) =>
            {
                json!({ "anyOf": [list, { "$ref": "#/$defs/range" }] })
            }
            _ => list,
        };
        described(values, key.help())
    };
    let name = ("name", described(json!({ "type": "string" }), "What results call this case."));
    let case = with_stages(object([name].into_iter().chain(sections(plain)), &[]), plain);
    let list = |items| json!({ "type": "array", "items": items });
    let record = json!({ "type": "object", "required": ["version"] });
    let parts = [
        (
            "sweep",
            described(
                with_stages(object(sections(swept), &[]), swept),
                "Values to try, in every combination.",
            ),
        ),
        (
            "case",
            described(list(case), "Values that change together. Each case runs the whole sweep."),
        ),
        ("run", described(record, "What run.toml records of a run. Ignored.")),
        ("figure", described(list(figure()), "Figures to draw besides the usual ones.")),
    ];
    let description = (Key::Description.name(), plain(Key::Description));
    let mut schema = object([description].into_iter().chain(sections(plain)).chain(parts), &[]);
    schema["$schema"] = json!("https://json-schema.org/draft/2020-12/schema");
    schema["title"] = json!("An epilag scenario");
    schema["$defs"] = definitions.into();
    format!("{schema:#}\n")
}

/// Each section, and each key again under its dotted name, which may be quoted whole.
fn sections(of: impl Fn(Key) -> Value) -> Vec<(&'static str, Value)> {
    let keys = || Key::ALL.iter().copied().filter(|key| key.section() != Section::Top);
    let nested = Section::PLAIN.map(|section| {
        let within = keys().filter(|key| key.section() == section);
        (
            section.name(),
            described(object(within.map(|key| (key.leaf(), of(key))), &[]), section.help()),
        )
    });
    let stage =
        object(keys().filter(|key| key.is_of_stage()).map(|key| (key.leaf(), of(key))), &[]);
    let stages = json!({ "type": "object", "additionalProperties": stage });
    let stages =
        ("stages", described(stages, "The course of an infection, which enters the first stage."));
    let dotted = keys().filter(|key| !key.is_of_stage()).map(|key| (key.name(), of(key)));
    nested
        .into_iter()
        .chain([stages, (Key::TimeUnit.name(), of(Key::TimeUnit))])
        .chain(dotted)
        .collect()
}

/// Allows each stage's keys under their dotted names.
fn with_stages(mut schema: Value, of: impl Fn(Key) -> Value) -> Value {
    let keys = Key::ALL.iter().copied().filter(|key| key.is_of_stage());
    let patterns = keys.map(|key| (format!(r"^stages\.[^.]+\.{}$", key.leaf()), of(key)));
    schema["patternProperties"] = Map::from_iter(patterns).into();
    schema
}

fn definition(key: Key) -> Value {
    let rate = || number(key.kind().bounds().unwrap_or(RATE));
    let map = |values| json!({ "type": "object", "additionalProperties": values });
    let column = || json!({ "anyOf": [count(1, limits::LINE_BYTES as u64), { "type": "string" }] });
    let schema = match key.kind() {
        ValueKind::Text | ValueKind::DateFormat | ValueKind::UtcOffset => {
            json!({ "type": "string" })
        }
        ValueKind::Path => json!({ "type": "string", "minLength": 1 }),
        ValueKind::Flag => json!({ "type": "boolean" }),
        ValueKind::Number(bounds) => number(bounds),
        ValueKind::Count(bounds) => count(bounds.least, bounds.most),
        ValueKind::Choice(words) => choice(&words()),
        ValueKind::Chances => {
            json!({ "anyOf": [rate(), object([("by_stage", map(number(SHARE))), ("default", number(SHARE))], &["by_stage"])] })
        }
        ValueKind::Stay => json!({ "anyOf": [rate(), choice(&[super::value::FOREVER])] }),
        ValueKind::Next => json!({ "anyOf": [{ "type": "string" }, map(number(SHARE))] }),
        ValueKind::Rates | ValueKind::Shares => json!({ "anyOf": [
            rate(),
            { "type": "array", "minItems": 1, "items": rate() },
            object([("total", rate()), ("ratio", number(RATIO))], &["total"]),
            object([("by_group", map(rate())), ("default", rate())], &["by_group"]),
        ] }),
        ValueKind::Spell => spell(),
        ValueKind::Pattern => {
            json!({ "type": "array", "minItems": 1, "items": { "type": "number", "minimum": 0 } })
        }
        ValueKind::HeadCounts => map(count(1, limits::PEOPLE as u64)),
        ValueKind::Columns => {
            json!({ "type": "array", "minItems": 2, "maxItems": 2, "items": column() })
        }
        ValueKind::Fields(known) => {
            let columns = |field: &str| {
                let mut list = json!({ "type": "array", "items": column() });
                if most_columns(field) < usize::MAX {
                    list["maxItems"] = most_columns(field).into();
                }
                json!({ "anyOf": [column(), list] })
            };
            object(known.iter().map(|&field| (field, columns(field))), &[])
        }
        ValueKind::Words => words(),
        ValueKind::WordsOrThresholds => {
            let parts = ["above", "below"].map(|name| (name, json!({ "type": "number" })));
            let mut thresholds = object(parts, &[]);
            thresholds["minProperties"] = 1.into();
            json!({ "anyOf": [words(), thresholds] })
        }
        ValueKind::Conditions => map(words()),
        ValueKind::People => {
            json!({ "anyOf": [count(0, limits::PEOPLE as u64), { "type": "array", "items": { "type": ["string", "integer"] } }] })
        }
        ValueKind::Baseline => json!({ "type": "object", "minProperties": 1 }),
        ValueKind::Weight => {
            let summed = object([("column", column())], &["column"]);
            json!({ "anyOf": [choice(&["none", "rows", "cells"]), summed] })
        }
    };
    let fitted = match key.quantity() {
        Some(_) if key.section() == Section::Tests => vec![choice(&["fit"])],
        Some(_) => vec![choice(&["fit"]), object([("fit", choice(&["by_group"]))], &["fit"])],
        None => Vec::new(),
    };
    let schema = if fitted.is_empty() {
        schema
    } else {
        json!({ "anyOf": ([vec![schema], fitted].concat()) })
    };
    let mut schema = described(schema, key.help());
    if let Some(default) = key.default().and_then(|text| text.parse::<toml::Value>().ok()) {
        schema["default"] = json!(default);
    }
    schema
}

fn words() -> Value {
    let cell = json!({ "type": ["string", "number", "boolean"] });
    json!({ "anyOf": [cell, { "type": "array", "items": cell }] })
}

/// A table for each distribution, or the bare name of one that has no parameter.
fn spell() -> Value {
    let mut forms = Vec::new();
    let mut bare_names = Vec::new();
    for distribution in Distribution::ALL {
        let mut fields = vec![("distribution", choice(&[distribution.name()]))];
        match distribution.parameter() {
            Some(parameter) => fields.push((parameter.name, number(parameter.bounds))),
            None => bare_names.push(distribution.name()),
        }
        let required: Vec<_> = fields.iter().map(|&(name, _)| name).collect();
        forms.push(object(fields, &required));
    }
    forms.push(choice(&bare_names));
    json!({ "anyOf": forms })
}

fn figure() -> Value {
    let mut drawn = figure::of_points();
    drawn.extend(figure::OF_PEOPLE.iter().filter(|name| !figure::of_points().contains(name)));
    let list = json!({ "type": "array", "minItems": 1, "items": choice(&drawn) });
    let fields = figure::FIELDS.map(|(name, help)| {
        let schema = match name {
            "name" => {
                let pattern = format!("^[A-Za-z0-9_-]{{1,{}}}$", figure::LONGEST_NAME);
                json!({ "type": "string", "pattern": pattern })
            }
            "title" | "x" => json!({ "type": "string" }),
            "y" => json!({ "anyOf": [choice(&drawn), list] }),
            _ => json!({ "type": "boolean" }),
        };
        (name, described(schema, help))
    });
    object(fields, &["x", "y"])
}

fn object<'a>(fields: impl IntoIterator<Item = (&'a str, Value)>, required: &[&str]) -> Value {
    let properties: Map<_, _> =
        fields.into_iter().map(|(name, schema)| (name.into(), schema)).collect();
    let mut schema =
        json!({ "type": "object", "properties": properties, "additionalProperties": false });
    if !required.is_empty() {
        schema["required"] = json!(required);
    }
    schema
}

fn described(mut schema: Value, help: &str) -> Value {
    schema["description"] = help.into();
    schema
}

fn number(bounds: Bounds) -> Value {
    let mut within = json!({ "type": "number" });
    match bounds.least {
        ABOVE_ZERO => within["exclusiveMinimum"] = 0.into(),
        least => within["minimum"] = least.into(),
    }
    match bounds.most {
        f64::MAX => {}
        BELOW_ONE => within["exclusiveMaximum"] = 1.into(),
        most => within["maximum"] = most.into(),
    }
    let worded = json!({ "type": "string", "pattern": r"^\s*[0-9.][0-9._eE+-]*[ /].*([Hh]our|[Dd]ay|[Ww]eek|[Yy]ear)s?\s*$" });
    match (bounds.dimension, bounds.or_zero) {
        (Dimension::None, _) => within,
        (_, false) => json!({ "anyOf": [within, worded] }),
        (_, true) => json!({ "anyOf": [within, { "const": 0 }, worded] }),
    }
}

fn count(least: u64, most: u64) -> Value {
    json!({ "type": "integer", "minimum": least, "maximum": most })
}

/// Editors complete from the `enum`. The pattern allows any letter case and separators.
fn choice(words: &[&str]) -> Value {
    let any_case = |word: &&str| {
        let letters = word.chars().filter(|&c| c != '_');
        letters.map(|c| format!("[{c}{}][ _-]*", c.to_ascii_uppercase())).collect::<String>()
    };
    let pattern = format!("^({})$", words.iter().map(any_case).collect::<Vec<_>>().join("|"));
    json!({ "anyOf": [{ "enum": words }, { "type": "string", "pattern": pattern }] })
}
