//! The scenario's JSON Schema, for editors. It checks each value alone, not the rules between keys.

use super::distribution::Distribution;
use super::doubt::{Form, bounds_of};
use super::figure;
use super::figure_quantity::FigureQuantity;
use super::keys::bounds::{
    ABOVE_ZERO, BELOW_ONE, Bounds, CHANCE, COLUMN_NUMBER, CountBounds, Dimension, FACTOR,
    FIRST_CASES, HEAD_COUNT, RATE, RATIO, SHARE, STAY, STEP_TIME,
};
use super::keys::{Key, Section, ValueKind, most_columns};
use super::value::FOREVER;
use crate::input::ClockUnit;
use crate::model::Occasion;
use serde_json::{Map, Value, json};

/// Matches a number with a unit, such as "150 per week" or "every 3 days".
const WITH_UNIT: &str = concat!(
    r"^\s*([0-9.][0-9._eE+-]*[ /]|[Ee]very ).*",
    r"([Ss]econd|[Mm]inute|[Hh]our|[Dd]ay|[Ww]eek|[Yy]ear)s?\s*$"
);

/// Gives the schema of a key's value in one part of a scenario, or `None` if it cannot stand there.
type SchemaOfKey = fn(Key) -> Option<Value>;

/// A key of an object, with the schema of its value.
type Property = (&'static str, Value);

pub(crate) fn schema() -> String {
    let run = json!({ "type": "object", "required": ["version"] });
    let mut properties = vec![(Key::Description.name(), one_value(Key::Description))];
    properties.extend(settings(|key| Some(one_value(key))));
    properties.retain(|&(name, _)| name != Section::Uncertain.name());
    properties.extend([
        (Section::Uncertain.name(), described(uncertain(), Section::Uncertain.help())),
        ("sweep", described(sweep(), "Values to try, in every combination.")),
        (
            "case",
            described(cases(), "Values that change together. Each case runs the whole sweep."),
        ),
        ("run", described(run, "What run.toml records of a run. Ignored.")),
        ("figure", described(list(figure()), "Figures to draw besides the usual ones.")),
    ]);

    let mut definitions: Map<_, _> =
        Key::ALL.iter().map(|&key| (key.name().into(), definition(key))).collect();
    definitions.insert("range".into(), described(range(), "Both ends are included."));

    let mut schema = with_dotted_r0(object(properties, &[]), &number(FACTOR));
    schema["$schema"] = json!("https://json-schema.org/draft/2020-12/schema");
    schema["title"] = json!("An epilag scenario");
    schema["$defs"] = definitions.into();
    format!("{schema:#}\n")
}

/// A reference to the key's [`definition`].
fn one_value(key: Key) -> Value {
    json!({ "$ref": format!("#/$defs/{}", key.name()) })
}

fn value_in_case(key: Key) -> Option<Value> {
    (!key.is_shared_by_all_points()).then(|| one_value(key))
}

/// A list of the key's values, or for a number a range.
fn swept_values(key: Key) -> Option<Value> {
    let kind = key.kind();
    let mut values = non_empty_list(one_value(key));
    if kind.bounds().is_some()
        || matches!(kind, ValueKind::Count(_) | ValueKind::People | ValueKind::Pool)
    {
        values = any_of([values, json!({ "$ref": "#/$defs/range" })]);
    }
    if key.takes_r0() {
        values = any_of([values, object([("r0", swept_r0())], &["r0"])]);
    }
    (!key.is_shared_by_all_points()).then(|| described(values, key.help()))
}

fn swept_r0() -> Value {
    any_of([non_empty_list(number(FACTOR)), json!({ "$ref": "#/$defs/range" })])
}

/// Allows each R0 under its dotted name.
fn with_dotted_r0(mut schema: Value, r0: &Value) -> Value {
    for key in Key::ALL.iter().filter(|key| key.takes_r0()) {
        schema["properties"][format!("{}.r0", key.name())] = r0.clone();
    }
    schema
}

fn range() -> Value {
    let keys = ["from", "to", "step"];
    object(keys.map(|key| (key, json!({ "type": "number" }))), &keys)
}

fn sweep() -> Value {
    let keys = with_dotted_r0(object(settings(swept_values), &[]), &swept_r0());
    with_dotted_tables(keys, swept_values)
}

fn cases() -> Value {
    let name = described(json!({ "type": "string" }), "What results call this case.");
    let mut properties = vec![("name", name)];
    properties.extend(settings(value_in_case));
    let keys = with_dotted_r0(object(properties, &[]), &number(FACTOR));
    list(with_dotted_tables(keys, value_in_case))
}

fn uncertain() -> Value {
    let mut properties = settings(doubt_of);
    properties.extend(Key::all_in(Section::Uncertain).map(|key| (key.leaf(), one_value(key))));
    let keys = with_dotted_r0(object(properties, &[]), &two_ends(FACTOR));
    let mut schema = with_dotted_tables(keys, doubt_of);
    schema["patternProperties"][r"^[a-z]+\..+\.factor$"] = two_ends(FACTOR);
    schema
}

/// A key's range, in any of its forms.
fn doubt_of(key: Key) -> Option<Value> {
    let in_form = |form: Form| {
        let ends = two_ends(bounds_of(key, form));
        match form.inner_key() {
            Some(inner) => object([(inner, ends)], &[inner]),
            None => ends,
        }
    };
    let forms: Vec<_> = Form::all_of(key).map(in_form).collect();
    (!forms.is_empty()).then(|| described(any_of(forms), key.help()))
}

fn two_ends(bounds: Bounds) -> Value {
    json!({ "type": "array", "minItems": 2, "maxItems": 2, "items": number(bounds) })
}

/// Each section, and each key again under its dotted name, which may be quoted whole.
fn settings(schema_of: SchemaOfKey) -> Vec<Property> {
    let mut properties = Vec::new();
    for section in Section::named() {
        let keys = Key::all_in(section).filter_map(|key| Some((key.leaf(), schema_of(key)?)));
        let keys: Vec<_> = keys.collect();
        if keys.is_empty() {
            continue;
        }
        let table = object(keys, &[]);
        let whole = if Section::OF_TABLES.contains(&section) { map(table) } else { table };
        properties.push((section.name(), described(whole, section.help())));
    }

    let dotted = Key::ALL.iter().filter(|key| Section::PLAIN.contains(&key.section()));
    for &key in [Key::TimeUnit].iter().chain(dotted) {
        properties.extend(schema_of(key).map(|schema| (key.name(), schema)));
    }
    properties
}

/// Allows the keys of each stage, assay and rule under their dotted names.
fn with_dotted_tables(mut schema: Value, schema_of: SchemaOfKey) -> Value {
    let pattern = |key: Key| format!(r"^{}\.[^.]+\.{}$", key.section().name(), key.leaf());
    let keys = Section::OF_TABLES.into_iter().flat_map(Key::all_in);
    let patterns = keys.filter_map(|key| Some((pattern(key), schema_of(key)?)));
    schema["patternProperties"] = Map::from_iter(patterns).into();
    schema
}

/// All that a key's value may be, with its help and its default.
fn definition(key: Key) -> Value {
    let mut schema = of_kind(key.kind());
    if let Some(quantity) = key.quantity() {
        let mut forms = vec![schema, choice(&["fit"])];
        if quantity.may_be_by_group() {
            forms.push(object([("fit", choice(&["by_group"]))], &["fit"]));
        }
        schema = any_of(forms);
    }

    let mut schema = described(schema, key.help());
    if let Some(default) = key.default().and_then(|text| text.parse::<toml::Value>().ok()) {
        schema["default"] = json!(default);
    }
    schema
}

fn of_kind(kind: ValueKind) -> Value {
    match kind {
        ValueKind::Text | ValueKind::Assay | ValueKind::DateFormat | ValueKind::UtcOffset => {
            json!({ "type": "string" })
        }
        ValueKind::Path => json!({ "type": "string", "minLength": 1 }),
        ValueKind::Flag => json!({ "type": "boolean" }),
        ValueKind::Number(bounds) => number(bounds),
        ValueKind::Count(bounds) => count(bounds),
        ValueKind::Choice(words) => choice(&words()),
        ValueKind::Chances => any_of([number(CHANCE), by_name("by_stage", SHARE)]),
        ValueKind::Stay => any_of([number(STAY), choice(&[FOREVER])]),
        ValueKind::Next => any_of([json!({ "type": "string" }), map(number(SHARE))]),
        ValueKind::Rates => rate_forms(RATE),
        ValueKind::Shares => rate_forms(SHARE),
        ValueKind::Factors => rate_forms(FACTOR),
        ValueKind::Steps => steps(),
        ValueKind::ContactTimes => contact_times(),
        ValueKind::RateOrR0 => any_of([number(RATE), object([("r0", number(FACTOR))], &["r0"])]),
        ValueKind::Times => any_of([number(STEP_TIME), non_empty_list(number(STEP_TIME))]),
        ValueKind::Names => {
            let name = json!({ "type": ["string", "integer"] });
            any_of([name.clone(), list(name)])
        }
        ValueKind::Occasions => {
            let occasion = choice(&Vec::from_iter(Occasion::ALL.iter().map(|on| on.name())));
            any_of([occasion.clone(), non_empty_list(occasion)])
        }
        ValueKind::Pool => pool(),
        ValueKind::Spell => spell(),
        ValueKind::Pattern => non_empty_list(json!({ "type": "number", "minimum": 0 })),
        ValueKind::HeadCounts => map(count(HEAD_COUNT)),
        ValueKind::Columns => pair_of_columns(),
        ValueKind::Window => {
            let time = json!({ "type": ["string", "number"] });
            json!({ "type": "array", "minItems": 2, "maxItems": 2, "items": time })
        }
        ValueKind::Fields(known) => {
            object(known.iter().map(|&field| (field, columns_of(field))), &[])
        }
        ValueKind::Words => words(),
        ValueKind::WordsOrThresholds => any_of([words(), thresholds()]),
        ValueKind::Conditions | ValueKind::CellsByAssay => map(words()),
        ValueKind::People => {
            let ids = list(json!({ "type": ["string", "integer"] }));
            any_of([count(FIRST_CASES), ids, map(count(FIRST_CASES))])
        }
        ValueKind::Baseline => json!({ "type": "object", "minProperties": 1 }),
        ValueKind::Weight => {
            let summed = object([("column", column())], &["column"]);
            any_of([choice(&["none", "rows", "cells"]), summed])
        }
    }
}

fn rate_forms(bounds: Bounds) -> Value {
    let shares = object([("total", number(bounds)), ("ratio", number(RATIO))], &["total"]);
    any_of([number(bounds), non_empty_list(number(bounds)), shares, by_name("by_group", bounds)])
}

/// Numbers by name under `key`, and perhaps a default.
fn by_name(key: &'static str, bounds: Bounds) -> Value {
    object([(key, map(number(bounds))), ("default", number(bounds))], &[key])
}

fn pool() -> Value {
    let keys = [
        ("size", count(HEAD_COUNT)),
        ("false_positive", of_kind(ValueKind::Chances)),
        ("false_negative", of_kind(ValueKind::Chances)),
    ];
    any_of([count(HEAD_COUNT), object(keys, &["size"])])
}

fn column() -> Value {
    any_of([count(COLUMN_NUMBER), json!({ "type": "string" })])
}

fn pair_of_columns() -> Value {
    json!({ "type": "array", "minItems": 2, "maxItems": 2, "items": column() })
}

/// A constant factor, or steps from two lists or from a file.
fn steps() -> Value {
    let one_or_more = |bounds| any_of([number(bounds), non_empty_list(number(bounds))]);
    let shared = [("repeat", number(STAY)), ("groups", words())];
    let listed = [("from", one_or_more(STEP_TIME)), ("value", one_or_more(FACTOR))];
    let file = [
        ("file", of_kind(ValueKind::Path)),
        ("columns", pair_of_columns()),
        ("header", of_kind(ValueKind::Flag)),
        ("decimal", of_kind(Key::EdgeDecimal.kind())),
        ("sheet", of_kind(ValueKind::Text)),
    ];
    any_of([
        number(FACTOR),
        object(listed.into_iter().chain(shared.clone()), &["value"]),
        object(file.into_iter().chain(date_keys()).chain(shared), &["file"]),
    ])
}

fn contact_times() -> Value {
    let names = ClockUnit::ALL.iter().map(|unit| unit.name());
    let plurals: Vec<_> = names.clone().map(|name| format!("{name}s")).collect();
    let mut units: Vec<&str> = names.collect();
    units.extend(plurals.iter().map(String::as_str));
    let own = [
        ("column", column()),
        ("unit", choice(&units)),
        ("duration", number(STAY)),
        ("repeat", number(STAY)),
    ];
    object(own.into_iter().chain(date_keys()), &["column", "duration"])
}

/// The keys that say how dates are read, which are those of the records.
fn date_keys() -> impl Iterator<Item = Property> {
    [Key::DateOrder, Key::DateFormat, Key::UtcOffset]
        .into_iter()
        .map(|key| (key.leaf(), one_value(key)))
}

/// The column, or columns, of a field of a table.
fn columns_of(field: &str) -> Value {
    let mut columns = list(column());
    if most_columns(field) < usize::MAX {
        columns["maxItems"] = most_columns(field).into();
    }
    any_of([column(), columns])
}

fn words() -> Value {
    let cell = json!({ "type": ["string", "number", "boolean"] });
    any_of([cell.clone(), list(cell)])
}

fn thresholds() -> Value {
    let properties = ["above", "below"].map(|name| (name, json!({ "type": "number" })));
    let mut thresholds = object(properties, &[]);
    thresholds["minProperties"] = 1.into();
    thresholds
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
    any_of(forms)
}

fn figure() -> Value {
    let mut quantities = figure::names(&FigureQuantity::of_points());
    for name in figure::names(FigureQuantity::OF_PEOPLE) {
        if !quantities.contains(&name) {
            quantities.push(name);
        }
    }

    let mut properties = Vec::new();
    for (name, help) in figure::FIELDS {
        let schema = match name {
            "name" => {
                let pattern = format!("^[A-Za-z0-9_-]{{1,{}}}$", figure::LONGEST_NAME);
                json!({ "type": "string", "pattern": pattern })
            }
            "title" | "x" => json!({ "type": "string" }),
            "y" => any_of([choice(&quantities), non_empty_list(choice(&quantities))]),
            _ => json!({ "type": "boolean" }),
        };
        properties.push((name, described(schema, help)));
    }
    object(properties, &["x", "y"])
}

fn number(bounds: Bounds) -> Value {
    let mut plain = json!({ "type": "number" });
    match bounds.least {
        ABOVE_ZERO => plain["exclusiveMinimum"] = 0.into(),
        least => plain["minimum"] = least.into(),
    }
    match bounds.most {
        f64::MAX => {}
        BELOW_ONE => plain["exclusiveMaximum"] = 1.into(),
        most => plain["maximum"] = most.into(),
    }
    if bounds.dimension == Dimension::None {
        return plain;
    }

    let mut forms = vec![plain];
    if bounds.or_zero {
        forms.push(json!({ "const": 0 }));
    }
    forms.push(json!({ "type": "string", "pattern": WITH_UNIT }));
    any_of(forms)
}

fn count(bounds: CountBounds) -> Value {
    json!({ "type": "integer", "minimum": bounds.least, "maximum": bounds.most })
}

/// Editors complete from the `enum`. The pattern allows any letter case and separators.
fn choice(words: &[&str]) -> Value {
    let patterns: Vec<_> = words.iter().map(|word| in_any_case(word)).collect();
    let pattern = format!("^({})$", patterns.join("|"));
    any_of([json!({ "enum": words }), json!({ "type": "string", "pattern": pattern })])
}

fn in_any_case(word: &str) -> String {
    let letters = word.chars().filter(|&c| c != '_');
    letters.map(|letter| format!("[{letter}{}][ _-]*", letter.to_ascii_uppercase())).collect()
}

/// A table with these keys and no others.
fn object(properties: impl IntoIterator<Item = Property>, required: &[&str]) -> Value {
    let properties: Map<_, _> =
        properties.into_iter().map(|(name, schema)| (name.into(), schema)).collect();
    let mut schema =
        json!({ "type": "object", "properties": properties, "additionalProperties": false });
    if !required.is_empty() {
        schema["required"] = json!(required);
    }
    schema
}

/// A table with any keys.
fn map(values: Value) -> Value {
    json!({ "type": "object", "additionalProperties": values })
}

fn list(items: Value) -> Value {
    json!({ "type": "array", "items": items })
}

fn non_empty_list(items: Value) -> Value {
    json!({ "type": "array", "minItems": 1, "items": items })
}

fn any_of(forms: impl Into<Vec<Value>>) -> Value {
    json!({ "anyOf": forms.into() })
}

fn described(mut schema: Value, help: &str) -> Value {
    schema["description"] = help.into();
    schema
}
