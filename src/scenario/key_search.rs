//! Finds the keys in a piece of TOML, however they are quoted, dotted or nested.

use super::document::{Layer, Origin, SectionMention, TableMention, TableName};
use super::fault::{Fault, Faults, Location};
use super::keys::{Key, Section, TableExample, TablePath, ValueKind};
use super::named_table;
use super::node::{Node, TableEntry};
use super::read_value::{read_r0, read_value};
use super::unknown::unknown_key;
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

/// A walk through the file, a case, the sweep or an argument.
pub(super) struct KeySearch<'a, 'reader> {
    origin: Origin,
    /// The document's named tables, which the walk may add to.
    tables: &'reader mut Vec<TableName>,
    faults: &'reader mut Faults,
    assignments: Vec<Assignment<'a>>,
    layer: Layer,
}

impl<'a, 'reader> KeySearch<'a, 'reader> {
    pub fn new(
        origin: Origin,
        tables: &'reader mut Vec<TableName>,
        faults: &'reader mut Faults,
    ) -> Self {
        Self { origin, tables, faults, assignments: Vec::new(), layer: Layer::default() }
    }

    /// The keys under `entries`, and a layer with their sections and tables but no settings.
    pub fn run(
        mut self,
        entries: impl IntoIterator<Item = TableEntry<'a>>,
    ) -> (Vec<Assignment<'a>>, Layer) {
        for entry in entries {
            self.visit(entry.name, entry);
        }
        (self.assignments, self.layer)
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

        let in_table = TablePath::parse(path);
        let table = match &in_table {
            Some(path) => Some(self.mention_table(path, location)?),
            None => None,
        };

        let whole =
            |key| Assignment { key, table, location, node, is_r0: false, is_one_value: false };
        if let Some(key) = Key::find_in_any_table(path) {
            return self.assign(path, whole(key));
        }
        if let Some(key) = Key::find_r0(path) {
            return self.assign(path, Assignment { is_r0: true, ..whole(key) });
        }
        let section = match (Section::find(path), in_table) {
            (Some(section), _) | (None, Some(TablePath { section, rest: "", .. })) => section,
            (None, in_table) => {
                let fault = unknown_key(path, location, node, self.origin);
                return Err(match in_table {
                    Some(path) => fault.in_table(path.name),
                    None => fault,
                });
            }
        };

        self.layer.sections.push(SectionMention { section, location });
        if !node.value.is_table() {
            return Err(node.is_not(path, "a section").help(self.how_to_open(section)));
        }
        for inner in node.entries() {
            self.visit(&format!("{path}.{}", inner.name), inner);
        }
        Ok(())
    }

    fn assign(&mut self, path: &str, assignment: Assignment<'a>) -> Result<(), Fault> {
        let Assignment { key, table, location, .. } = assignment;
        if key == Key::Description && matches!(self.origin, Origin::Case | Origin::Sweep) {
            let fault = Fault::new("a scenario has only one `description`").at(location);
            return Err(fault.help("move it to the top of the file; a case has a `name`"));
        }
        if let Some(first) = self.assignments.iter().find(|other| other.is_for(key, table)) {
            let fault = Fault::new(format!("`{path}` is given twice")).at(location);
            return Err(fault.mark(first.location, "and here").help("delete one"));
        }
        self.assignments.push(assignment);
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
        if !self.layer.names_table(index) {
            self.layer.tables.push(TableMention { index, location });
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
