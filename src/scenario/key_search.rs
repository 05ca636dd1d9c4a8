//! Finds the keys in a piece of TOML, however they are quoted, dotted or nested.

use super::document::{Layer, Origin, SectionMention, TableMention, TableName};
use super::fault::{Fault, Faults, Location};
use super::keys::{Key, Section, TableExample, TablePath, ValueKind};
use super::named_table;
use super::node::{Node, TableEntry};
use super::read_value::{read_r0, read_value};
use super::unknown::{unknown_key, unknown_range};
use super::value::Value;
use crate::text::{quoted, suggest};

/// A known key, with its value still unread.
#[derive(Clone, Copy)]
pub(super) struct Assignment<'a> {
    pub key: Key,
    /// Among the document's named tables, for a key of one.
    pub table: Option<usize>,
    /// Of the key.
    pub location: Location,
    pub node: Node<'a>,
    /// Whether `node` is only the key's `r0`.
    pub is_r0: bool,
    /// Whether `node` is only the `factor` of the key's range.
    pub is_factor: bool,
    /// Whether `node` is a swept key's only value, though it is a list.
    pub is_one_value: bool,
}

impl Assignment<'_> {
    /// Reads `node`, which is this assignment's value or one of those that it sweeps.
    pub fn read(&self, node: Node) -> Result<Value, Fault> {
        if self.is_r0 { read_r0(self.key.name(), node) } else { read_value(self.key, node) }
    }

    /// Whether the value is a list of names or times, as one value of its key would be.
    pub fn is_flat_list(&self) -> bool {
        matches!(self.key.kind(), ValueKind::Names | ValueKind::Times | ValueKind::Occasions)
            && self.node.items().is_some_and(|mut items| !items.any(|item| item.value.is_array()))
    }

    pub fn is_for(&self, key: Key, table: Option<usize>) -> bool {
        self.key == key && self.table == table
    }
}

/// What a walk has found.
#[derive(Default)]
pub(super) struct Found<'a> {
    pub assignments: Vec<Assignment<'a>>,
    /// It has the sections and tables, but no settings.
    pub layer: Layer,
    /// What `[uncertain]` has besides its own keys, named from there. They may name the tables of
    /// any case, so they are searched later.
    pub ranges: Vec<TableEntry<'a>>,
}

/// A walk through the file, a case, the sweep or an argument.
pub(super) struct KeySearch<'a, 'reader> {
    origin: Origin,
    /// The document's named tables, which the walk may add to.
    tables: &'reader mut Vec<TableName>,
    faults: &'reader mut Faults,
    /// Whether the walk is inside `[uncertain]`, where keys have ranges.
    is_of_ranges: bool,
    found: Found<'a>,
}

impl<'a, 'reader> KeySearch<'a, 'reader> {
    pub fn new(
        origin: Origin,
        tables: &'reader mut Vec<TableName>,
        faults: &'reader mut Faults,
    ) -> Self {
        Self { origin, tables, faults, is_of_ranges: false, found: Found::default() }
    }

    /// The keys under `entries`.
    pub fn run(mut self, entries: impl IntoIterator<Item = TableEntry<'a>>) -> Found<'a> {
        for entry in entries {
            self.visit(entry.name, entry);
        }
        self.found
    }

    /// The keys under the [`Found::ranges`] of another walk.
    pub fn run_on_ranges(self, ranges: Vec<TableEntry<'a>>) -> Vec<Assignment<'a>> {
        Self { is_of_ranges: true, ..self }.run(ranges).assignments
    }

    /// `path` is the entry's dotted name from the top.
    fn visit(&mut self, path: &str, entry: TableEntry<'a>) {
        if !self.faults.is_full()
            && let Err(fault) = self.try_visit(path, entry)
        {
            self.faults.push(fault);
        }
    }

    fn try_visit(&mut self, path: &str, entry: TableEntry<'a>) -> Result<(), Fault> {
        let TableEntry { location, node, .. } = entry;

        if !self.is_of_ranges && self.set_range_aside(path, entry)? {
            return Ok(());
        }

        let in_table = TablePath::parse(path);
        let table = match &in_table {
            Some(path) => Some(self.mention_table(path, location)?),
            None => None,
        };

        let whole = |key| Assignment {
            key,
            table,
            location,
            node,
            is_r0: false,
            is_factor: false,
            is_one_value: false,
        };
        if let Some(key) = Key::find_in_any_table(path) {
            return self.assign(path, whole(key));
        }
        if let Some(key) = Key::find_r0(path) {
            return self.assign(path, Assignment { is_r0: true, ..whole(key) });
        }
        if let Some(key) = Key::find_scaled(path).filter(|_| self.is_of_ranges) {
            return self.assign(path, Assignment { is_factor: true, ..whole(key) });
        }
        let section = match (Section::find(path), in_table) {
            (Some(section), _) | (None, Some(TablePath { section, rest: "", .. })) => section,
            (None, in_table) => {
                let fault = if self.is_of_ranges {
                    unknown_range(path, location, node)
                } else {
                    unknown_key(path, location, node, self.origin)
                };
                return Err(match in_table {
                    Some(path) => fault.in_table(path.name),
                    None => fault,
                });
            }
        };

        self.found.layer.sections.push(SectionMention { section, location });
        if !node.value.is_table() {
            return Err(node.is_not(path, "a section").help(self.how_to_open(section)));
        }
        for inner in node.entries() {
            self.visit(&format!("{path}.{}", inner.name), inner);
        }
        Ok(())
    }

    /// Whether `path` leads to a range of `[uncertain]`, which is then kept for later.
    fn set_range_aside(&mut self, path: &str, entry: TableEntry<'a>) -> Result<bool, Fault> {
        let (section, inside) = path.split_once('.').unwrap_or((path, ""));
        if section != Section::Uncertain.name() {
            return Ok(false);
        }
        if matches!(self.origin, Origin::Case | Origin::Sweep) {
            return Err(self.not_shared("[uncertain]", entry.location));
        }
        let is_range = !inside.is_empty() && Key::find(path).is_none();
        if is_range {
            let name = &entry.name[entry.name.len() - inside.len()..];
            self.found.ranges.push(TableEntry { name, ..entry });
        }
        Ok(is_range)
    }

    /// For a sweep or a case that gives `what`, which describes the draws.
    fn not_shared(&self, what: &str, location: Location) -> Fault {
        let how = if self.origin == Origin::Sweep { "swept" } else { "given in a case" };
        Fault::new(format!("{what} cannot be {how}, since all points share the draws"))
            .at(location)
            .help("give it once for the whole scenario; to try another, run again with --set")
    }

    fn assign(&mut self, path: &str, assignment: Assignment<'a>) -> Result<(), Fault> {
        let Assignment { key, table, location, .. } = assignment;
        if key == Key::Description && matches!(self.origin, Origin::Case | Origin::Sweep) {
            let fault = Fault::new("a scenario has only one `description`").at(location);
            return Err(fault.help("move it to the top of the file; a case has a `name`"));
        }
        if key.is_shared_by_all_points() && matches!(self.origin, Origin::Case | Origin::Sweep) {
            return Err(self.not_shared(&format!("`{path}`"), location));
        }
        if let Some(first) = self.found.assignments.iter().find(|other| other.is_for(key, table)) {
            let fault = Fault::new(format!("`{path}` is given twice")).at(location);
            return Err(fault.mark(first.location, "and here").help("delete one"));
        }
        self.found.assignments.push(assignment);
        Ok(())
    }

    /// The fix for a section that was given a plain value.
    fn how_to_open(&self, section: Section) -> String {
        let name = section.name();
        match self.origin {
            _ if Section::OF_TABLES.contains(&section) => {
                let TableExample { header, line } = section.example();
                let noun = section.noun();
                format!("write a section for each {noun}, such as {header}, with `{line}` below it")
            }
            Origin::Sweep => "sweep one key at a time, or use a [[case]] for each".into(),
            Origin::File => format!("write [{name}] on a line, and its keys below"),
            _ => format!("name one of its keys, as in `{name}.KEY`"),
        }
    }

    /// The index of the table that `path` leads into, which is added if it is new.
    fn mention_table(&mut self, path: &TablePath, location: Location) -> Result<usize, Fault> {
        let TablePath { section, name, .. } = *path;
        let is_meant = |known: &TableName| known.section == section && known.name == name;
        let index = match self.tables.iter().position(is_meant) {
            Some(index) => index,
            None => {
                self.check_new_table(section, name).map_err(|fault| fault.at(location))?;
                self.tables.push(TableName { section, name: name.into() });
                self.tables.len() - 1
            }
        };
        if !self.found.layer.names_table(index) {
            self.found.layer.tables.push(TableMention { index, location });
        }
        Ok(index)
    }

    /// Only the file and its cases may add a table.
    fn check_new_table(&self, section: Section, name: &str) -> Result<(), Fault> {
        let in_section = self.tables.iter().filter(|known| known.section == section);
        let known: Vec<_> = in_section.map(|known| known.name.as_str()).collect();
        if matches!(self.origin, Origin::File | Origin::Case) {
            return named_table::check_new(section, name, known.len());
        }

        let fix =
            if known.is_empty() { "add it to the file first".into() } else { suggest(name, known) };
        let message = format!("{} is no {} of this scenario", quoted(name), section.noun());
        Err(Fault::new(message).help(fix))
    }
}
