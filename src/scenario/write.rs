//! A scenario written back as TOML, with defaults filled in and arguments applied.

use super::document::{CaseTable, Document, Layer, Origin, PointSettings, SettingId, TableName};
use super::figure::FigureRequest;
use super::keys::{Key, Section, Version};
use super::toml_values::number;
use super::{unused_keys, why_unused};
use crate::optimizer::PolicyKind;
use std::fmt;
use toml::{Table, Value};
use toml_writer::ToTomlKey;

/// A table that prints as scenarios are written: a line for each key, in order.
///
/// A plain [`Table`] prints lists of tables last, which would reorder the axes of a sweep.
pub(crate) struct WrittenSettings {
    pub table: Table,
}

/// Puts a key in quotes. The name of a table can be any text.
type Quote = fn(&str) -> String;

impl WrittenSettings {
    /// The text by which saved work is known. It need not be TOML, but it must never change.
    pub fn to_hashed_text(&self) -> String {
        self.to_text(|key| Value::from(key).to_string())
    }

    fn to_text(&self, quote: Quote) -> String {
        let mut text = String::new();
        for (name, value) in &self.table {
            match value {
                Value::Table(_) => {
                    let gap = if text.is_empty() { "" } else { "\n" };
                    text += &format!("{gap}[{name}]\n{}", lines(value, quote));
                }
                Value::Array(tables) => {
                    for table in tables {
                        text += &format!("\n[[{name}]]\n{}", lines(table, quote));
                    }
                }
                _ => text += &format!("{name} = {value}\n"),
            }
        }
        text
    }
}

impl fmt::Display for WrittenSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(|key| key.to_toml_key()))
    }
}

/// A line for each key of a table.
fn lines(table: &Value, quote: Quote) -> String {
    let line = |key: &str, value: &Value| {
        // A swept key keeps its dots unquoted.
        let is_bare = key.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
        let key = if is_bare { key.into() } else { quote(key) };
        format!("{key} = {value}\n")
    };
    let Value::Table(table) = table else { return String::new() };
    table.iter().map(|(key, value)| line(key, value)).collect()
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

/// `is_used` says whether any point uses each setting. The rest are left out: in the file they
/// would be errors, without the argument that overrode them.
pub(super) fn settings(document: &Document, is_used: &[bool], scope: Scope) -> WrittenSettings {
    let writer = Writer { document, is_used, scope };

    let mut root = writer.sections(|key| writer.top_setting(key));
    writer.add_tables(&mut root, &document.file);
    for range in &document.ranges {
        let (name, ends) = range.to_toml();
        open(&mut root, Section::Uncertain).insert(name, ends);
    }
    if !document.sweep.is_empty() {
        root.insert("sweep".into(), writer.sweep().into());
    }
    if !document.cases.is_empty() {
        let cases = document.cases.iter().enumerate().map(|(index, case)| writer.case(index, case));
        root.insert("case".into(), cases.collect::<Vec<_>>().into());
    }
    if !document.figures.is_empty() && scope != Scope::Numbers {
        let figures = document.figures.iter().map(FigureRequest::to_toml);
        root.insert("figure".into(), figures.collect::<Vec<_>>().into());
    }
    WrittenSettings { table: root }
}

struct Writer<'a> {
    document: &'a Document,
    is_used: &'a [bool],
    scope: Scope,
}

impl Writer<'_> {
    fn value(&self, id: SettingId) -> Value {
        self.document.settings[id].value.to_toml()
    }

    fn is_typed(&self, id: SettingId) -> bool {
        self.document.settings[id].origin != Origin::Default
    }

    /// A layer's setting of `key`, if any point uses it. Named tables are written apart.
    fn used_in(&self, layer: &Layer, key: Key) -> Option<SettingId> {
        if key.is_in_named_table() {
            return None;
        }
        let mut ids = layer.settings.iter().copied();
        ids.find(|&id| self.document.settings[id].key == key && self.is_used[id])
    }

    /// The setting of `key` to write outside the sweep and the cases.
    fn top_setting(&self, key: Key) -> Option<SettingId> {
        let id = self
            .used_in(&self.document.arguments, key)
            .or_else(|| self.used_in(&self.document.file, key))
            .or_else(|| self.top_default(key))?;
        let is_in_scope = match self.scope {
            // Unless it is given, `next` takes the long-run share, and a typed 0 would stop that.
            Scope::Shown => key != Key::ArrivingInfected || self.is_typed(id),
            Scope::Numbers => key.affects_numbers() && !self.equals_default(key, id),
            Scope::AsOf(version) => key.since() <= version || self.is_typed(id),
        };
        is_in_scope.then_some(id)
    }

    fn equals_default(&self, key: Key, id: SettingId) -> bool {
        self.document.defaults.settings.iter().any(|&default| {
            self.document.settings[default].key == key && self.value(default) == self.value(id)
        })
    }

    /// The default of `key`, if it would mean the same at every point once it is typed.
    fn top_default(&self, key: Key) -> Option<SettingId> {
        let document = self.document;
        if key.section() == Section::Contacts {
            // With cases, each writes its own, as a case may be the one to add contacts.
            let has_cases = !document.cases.is_empty();
            return if has_cases { None } else { self.contact_default(&document.point(0), key) };
        }

        // The budget of `rules` counts tests whatever this default says, but not if it is typed.
        if key == Key::BudgetCounts && self.has_policy(PolicyKind::Rules) {
            return None;
        }

        let usual = self.used_in(&document.defaults, key);
        let id = match self.used_in(&document.defaults_with_stays, key) {
            Some(_) if usual.is_some() => return None,
            with_stays => with_stays.or(usual)?,
        };
        // This default gives way to more replications, which a typed value does not.
        let gives_way =
            key == Key::MaxReplications && self.value(id).as_integer() < self.most_replications();
        (!gives_way).then_some(id)
    }

    fn has_policy(&self, kind: PolicyKind) -> bool {
        let mut settings = self.document.settings.iter().zip(self.is_used);
        settings.any(|(setting, &is_used)| {
            is_used && setting.key == Key::Policy && setting.value.to_cell() == kind.name()
        })
    }

    fn most_replications(&self) -> Option<i64> {
        let settings = self.document.settings.iter();
        let replications = settings.filter(|setting| setting.key == Key::Replications);
        replications.filter_map(|setting| setting.value.to_toml().as_integer()).max()
    }

    /// The default of a key of `[contacts]`, if it holds at this point.
    fn contact_default(&self, point: &PointSettings, key: Key) -> Option<SettingId> {
        let applies = key.section() == Section::Contacts
            && point.has_contacts()
            && why_unused::applies(point, key);
        point.id(key).filter(|&id| applies && !self.is_typed(id))
    }

    fn sweep(&self) -> Table {
        let mut sweep = Table::new();
        for swept in &self.document.sweep {
            let values = self
                .document
                .values_of(swept)
                .map(|value| swept.bare_r0(value).map_or_else(|| value.to_toml(), number));
            sweep.insert(swept.name.clone(), Value::Array(values.collect()));
        }
        sweep
    }

    fn case(&self, index: usize, case: &CaseTable) -> Table {
        let first_point = self.document.point(index * self.document.points_per_case());
        let is_numbers_only = self.scope == Scope::Numbers;

        let mut table = Table::new();
        if !is_numbers_only {
            table.insert("name".into(), case.name.as_str().into());
        }
        table.extend(self.sections(|key| {
            if is_numbers_only && !key.affects_numbers() {
                return None;
            }
            self.used_in(&case.layer, key).or_else(|| self.contact_default(&first_point, key))
        }));
        self.add_tables(&mut table, &case.layer);
        table
    }

    /// Adds the named tables of a layer to `root`, with the arguments applied.
    fn add_tables(&self, root: &mut Table, layer: &Layer) {
        // Even with no keys, these ask for the answer in money, for the stays, and for draws.
        for section in [Section::Costs, Section::Stays, Section::Uncertain] {
            if layer.sections.iter().any(|mention| mention.section == section) {
                open(root, section);
            }
        }
        for mention in &layer.tables {
            let TableName { section, name } = &self.document.tables[mention.index];
            let is_in_force =
                || unused_keys::uses_table(self.document, self.is_used, mention.index);
            if *section == Section::Rules && !is_in_force() {
                continue;
            }
            open(root, *section).insert(name.clone(), self.table_keys(layer, mention.index).into());
        }
    }

    /// The keys that a layer and the arguments give the named table with this index.
    fn table_keys(&self, layer: &Layer, index: usize) -> Table {
        let Document { settings, tables, file, arguments, .. } = self.document;
        let is_rule = tables[index].section == Section::Rules;
        // In a case that leaves a rule out, an argument for it would read back as an error.
        let is_left_to_file = is_rule && !std::ptr::eq(layer, file) && file.names_table(index);
        let arguments = if is_left_to_file { &[] } else { &arguments.settings[..] };

        let mut keys = Table::new();
        for &id in layer.settings.iter().chain(arguments) {
            if settings[id].table == Some(index) && (self.is_used[id] || !is_rule) {
                keys.insert(settings[id].key.leaf().into(), self.value(id));
            }
        }
        keys
    }

    /// The setting that `pick` gives for each key, in sections.
    fn sections(&self, pick: impl Fn(Key) -> Option<SettingId>) -> Table {
        let mut root = Table::new();
        for &key in Key::ALL {
            let Some(id) = pick(key) else { continue };
            if key.section() == Section::Top {
                root.insert(key.leaf().into(), self.value(id));
                continue;
            }
            open(&mut root, key.section()).insert(key.leaf().into(), self.value(id));
        }
        root
    }
}

/// The table of a section, which is added to `root` if it is new.
fn open(root: &mut Table, section: Section) -> &mut Table {
    let table = root.entry(section.name()).or_insert(Table::new().into());
    table.as_table_mut().expect("a section is a table")
}
