//! A scenario written back as TOML, with defaults filled in and arguments applied.

use super::document::{Chosen, Document, Layer, Origin};
use super::keys::{Key, Section, Version};
use super::unused_keys::unused;
use std::fmt;
use toml::{Table, Value};
use toml_writer::ToTomlKey;

/// A table that prints as scenarios are written: a line for each key, in order.
///
/// A plain [`Table`] prints lists of tables last, which would reorder the axes of a sweep.
pub(crate) struct Settings(pub Table);

impl Settings {
    /// The text by which saved work is known. It need not be TOML, but it must never change.
    pub fn to_hashed_text(&self) -> String {
        self.to_text(|key| if is_bare(key) { key.into() } else { Value::from(key).to_string() })
    }

    /// `written` quotes the keys inside a section, since the name of a stage can be any text.
    fn to_text(&self, written: fn(&str) -> String) -> String {
        let lines = |table: &Value| -> String {
            let entries = table.as_table().into_iter().flatten();
            entries.map(|(key, value)| format!("{} = {value}\n", written(key))).collect()
        };
        let mut text = String::new();
        for (name, value) in &self.0 {
            let gap = if text.is_empty() { "" } else { "\n" };
            text += &match value {
                Value::Table(_) => format!("{gap}[{name}]\n{}", lines(value)),
                Value::Array(tables) => {
                    tables.iter().map(|table| format!("\n[[{name}]]\n{}", lines(table))).collect()
                }
                _ => format!("{name} = {value}\n"),
            };
        }
        text
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(|key| if is_bare(key) { key.into() } else { key.to_toml_key() }))
    }
}

/// A swept key keeps its dots unquoted.
fn is_bare(key: &str) -> bool {
    key.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
}

/// Which settings to write.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// Those that `run.toml` and the report show, which read back as the same scenario.
    Shown,
    /// Those that differ from their default and can change a number, so that new keys add nothing.
    Numbers,
    /// All that are given, and the defaults of the keys that this version had.
    AsOf(Version),
}

/// `used` says whether any point uses each setting. The rest are left out: in the file they would
/// be errors, unexcused by the argument that overrode them.
pub(super) fn settings(document: &Document, used: &[bool], scope: Scope) -> Settings {
    let given = |layer: &Layer, key| {
        layer
            .settings
            .iter()
            .copied()
            .find(|&id| document.settings[id].key == key && !key.is_of_stage() && used[id])
    };
    // What is said of contacts depends on the case, as a case may be the one to add them.
    let contact_default = |chosen: Chosen, key: Key| {
        let applies = key.section() == Section::Contacts
            && chosen.has_contacts()
            && unused(&chosen, key).is_none();
        chosen.id(key).filter(|&id| applies && document.settings[id].origin == Origin::Default)
    };
    let replications = document.settings.iter().filter(|setting| setting.key == Key::Replications);
    let most = replications.filter_map(|setting| setting.value.to_toml().as_integer()).max();

    let mut root = layer(document, |key| {
        let default = || match key {
            _ if key.section() == Section::Contacts => {
                contact_default(document.choose(0), key).filter(|_| document.cases.is_empty())
            }
            // This default gives way to more replications, which a typed value does not.
            Key::MaxReplications => given(&document.defaults, key)
                .filter(|&id| document.settings[id].value.to_toml().as_integer() >= most),
            _ => given(&document.defaults, key),
        };
        let is_default = |id: usize| {
            let value = |id: usize| document.settings[id].value.to_toml();
            document
                .defaults
                .settings
                .iter()
                .any(|&usual| document.settings[usual].key == key && value(usual) == value(id))
        };
        let id =
            given(&document.arguments, key).or_else(|| given(&document.file, key)).or_else(default);
        id.filter(|&id| match scope {
            // Unless it is given, `next` takes the long-run share, and a typed 0 would stop that.
            Scope::Shown => {
                key != Key::ArrivingInfected || document.settings[id].origin != Origin::Default
            }
            Scope::Numbers => key.affects_numbers() && !is_default(id),
            Scope::AsOf(version) => {
                key.since() <= version || document.settings[id].origin != Origin::Default
            }
        })
    });

    root.extend(stages(document, &document.file));
    let sweep = document.sweep.iter().map(|swept| {
        let values = document.settings[swept.settings.clone()].iter();
        (swept.name.clone(), Value::Array(values.map(|setting| setting.value.to_toml()).collect()))
    });
    if !document.sweep.is_empty() {
        root.insert("sweep".into(), Value::Table(sweep.collect()));
    }

    let cases = document.cases.iter().enumerate().map(|(index, case)| {
        let first = || document.choose(index * document.points_per_case());
        let is_shown = scope != Scope::Numbers;
        let mut table =
            Table::from_iter(is_shown.then(|| ("name".into(), case.name.as_str().into())));
        table.extend(layer(document, |key| {
            given(&case.layer, key)
                .or_else(|| contact_default(first(), key))
                .filter(|_| is_shown || key.affects_numbers())
        }));
        table.extend(stages(document, &case.layer));
        Value::Table(table)
    });
    let figures =
        document.figures.iter().filter(|_| scope != Scope::Numbers).map(|figure| figure.to_toml());
    for (name, tables) in [("case", cases.collect::<Vec<_>>()), ("figure", figures.collect())] {
        if !tables.is_empty() {
            root.insert(name.into(), Value::Array(tables));
        }
    }
    Settings(root)
}

/// The stages that a layer names, with the arguments applied.
fn stages(document: &Document, layer: &Layer) -> Option<(String, Value)> {
    let stage = |&(stage, _): &(usize, _)| {
        let all = layer
            .settings
            .iter()
            .chain(&document.arguments.settings)
            .map(|&id| &document.settings[id]);
        let own = all.filter(|setting| setting.stage == Some(stage));
        let keys = own.map(|setting| (setting.key.leaf().to_owned(), setting.value.to_toml()));
        (document.stages[stage].clone(), Value::Table(keys.collect()))
    };
    (!layer.stages.is_empty())
        .then(|| ("stages".into(), Value::Table(layer.stages.iter().map(stage).collect())))
}

/// The setting that `pick` gives for each key, in sections.
fn layer(document: &Document, pick: impl Fn(Key) -> Option<usize>) -> Table {
    let mut root = Table::new();
    for &key in Key::ALL {
        let Some(id) = pick(key) else { continue };
        let (leaf, value) = (key.leaf().into(), document.settings[id].value.to_toml());
        if key.section() == Section::Top {
            root.insert(leaf, value);
        } else if let Value::Table(section) =
            root.entry(key.section().name()).or_insert(Table::new().into())
        {
            section.insert(leaf, value);
        }
    }
    root
}
