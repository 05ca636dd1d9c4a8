//! Reads the scenario and the `--set` arguments into a [`Document`], checking each value alone.

use super::command::Command;
use super::document::{Case, Document, Layer, Origin, Setting, SweptKey};
use super::fault::{Fault, Faults, Place};
use super::keys::{Key, Section};
use super::node::{Entry, Node};
use super::sweep::Axis;
use super::unknown::unknown_key;
use super::value::Value;
use super::{figure, stages, syntax};
use crate::limits;
use crate::model::TimeUnit;
use crate::text::{brief, grouped, limit};
use std::collections::HashMap;
use toml::Spanned;
use toml::de::{DeArray, DeValue};

/// What each text after the first begins with.
pub(super) const SET: &str = "--set ";

/// A known key, with its value still unread.
#[derive(Clone, Copy)]
struct Assignment<'a> {
    key: Key,
    stage: Option<usize>,
    place: Place,
    node: Node<'a>,
}

#[derive(Default)]
struct Reader {
    document: Document,
    faults: Faults,
}

/// `texts` are the scenario, then the arguments.
pub(super) fn read(texts: &[String], command: &Command) -> Result<Document, Faults> {
    let root = syntax::parse(&texts[0])?;
    let mut reader = Reader::default();
    let arguments = (1..texts.len()).map(|index| Argument::parse(&texts[index], index));
    let arguments: Vec<_> = arguments.filter_map(|parsed| reader.faults.keep(parsed)).collect();

    let mut root = Node::new(&root, &texts[0], 0, 0);
    root.unit = time_unit(root, &arguments);
    let part = |name| root.entries().find(|entry| entry.name == name).map(|entry| entry.node);
    // What `run.toml` adds to the settings, so that it can be run again as it is.
    let is_record =
        |entry: &Entry| entry.name == "run" && entry.node.value.get("version").is_some();
    let plain = root.entries().filter(|entry| !["sweep", "case", "figure"].contains(&entry.name));
    let plain = plain.filter(|entry| !is_record(entry));
    reader.defaults(command);
    reader.document.file = reader.layer(plain, Origin::File);
    for case in reader.tables("case", part("case")) {
        reader.case(case);
    }
    reader.refuse_twin_cases();
    let mut swept = part("sweep").map_or(Vec::new(), |sweep| reader.swept(sweep));
    for argument in &arguments {
        reader.argument(argument, root.unit, &mut swept);
    }
    reader.sweep(&swept);
    let figures = reader.tables("figure", part("figure"));
    let swept: Vec<_> = reader.document.sweep.iter().map(|swept| swept.name.as_str()).collect();
    reader.document.figures = figure::read(&figures, &swept, &mut reader.faults);
    reader.faults.or(reader.document)
}

/// The unit that holds for every point, which values must know as they are read.
fn time_unit(root: Node, arguments: &[Argument]) -> Option<TimeUnit> {
    let name = Key::TimeUnit.name();
    let mut layers = root
        .entries()
        .filter(|entry| ["sweep", "case"].contains(&entry.name))
        .flat_map(|entry| entry.node.items().map_or(vec![entry.node], Iterator::collect));
    let varies = layers.any(|layer| layer.value.get(name).is_some());
    let in_file = root.entries().find(|entry| entry.name == name).map(|entry| entry.node);
    let given = arguments
        .iter()
        .rfind(|argument| argument.key == name)
        .map(Argument::node)
        .or(in_file.filter(|_| !varies));
    match given.map(|node| Value::read(Key::TimeUnit, node)) {
        Some(Ok(Value::Choice(index, _))) => Some(TimeUnit::ALL[index]),
        // Records are expected to have dates, which make it a day.
        None if !varies && root.value.get("records").is_some() => Some(TimeUnit::Day),
        _ => None,
    }
}

impl Reader {
    fn defaults(&mut self, command: &Command) {
        for (key, text) in Key::ALL.iter().filter_map(|&key| Some((key, command.default_of(key)?)))
        {
            let parsed = DeValue::parse(text).expect("a default is TOML");
            let value =
                Value::read(key, Node::new(&parsed, text, 0, 0)).expect("a default is valid");
            let id = self.document.add(Setting {
                key,
                stage: None,
                value,
                origin: Origin::Default,
                place: None,
            });
            self.document.defaults.settings.push(id);
        }
    }

    fn layer<'a>(&mut self, entries: impl Iterator<Item = Entry<'a>>, origin: Origin) -> Layer {
        let mut layer = Layer::default();
        let mut found = Vec::new();
        for entry in entries {
            self.flatten("", entry, origin, &mut found, &mut layer);
        }
        layer.settings = found.iter().filter_map(|found| self.setting(found, origin)).collect();
        layer
    }

    fn setting(
        &mut self,
        &Assignment { key, stage, node, .. }: &Assignment,
        origin: Origin,
    ) -> Option<usize> {
        let is_sweep =
            node.value.is_array() && !key.kind().takes_list() || node.value.get("step").is_some();
        let value = Value::read(key, node).map_err(|fault| match origin {
            _ if !is_sweep || key == Key::Description => fault,
            Origin::Argument => fault.help(format!("to sweep it, set `sweep.{}`", key.name())),
            _ => fault.help(format!("to try each value, move it to [sweep] as `{}`", key.name())),
        });
        let value = self.faults.keep(value)?;
        Some(self.document.add(Setting { key, stage, value, origin, place: Some(node.place) }))
    }

    /// Finds the keys under `entry`, however they are quoted, dotted or nested.
    fn flatten<'a>(
        &mut self,
        prefix: &str,
        Entry { name, place, node }: Entry<'a>,
        origin: Origin,
        found: &mut Vec<Assignment<'a>>,
        layer: &mut Layer,
    ) {
        if self.faults.is_full() {
            return;
        }
        let path = format!("{prefix}{name}");
        let (general, stage) = match self.stage(&path, place, origin, layer) {
            Ok(found) => found,
            Err(fault) => return self.faults.push(fault),
        };
        if let Some(key) = Key::find(&general) {
            if key == Key::Description && matches!(origin, Origin::Case | Origin::Sweep) {
                let fault = Fault::new("a scenario has only one `description`").at(place);
                self.faults.push(fault.help("move it to the top of the file; a case has a `name`"));
            } else if let Some(first) =
                found.iter().find(|other| (other.key, other.stage) == (key, stage))
            {
                let fault = Fault::new(format!("`{path}` is given twice")).at(place);
                self.faults.push(fault.mark(first.place, "and here").help("delete one"));
            } else {
                found.push(Assignment { key, stage, place, node });
            }
        } else if ["stages", "stages.NAME"].contains(&&*general) {
            if !node.value.is_table() {
                let fix = "write a section for each stage, such as [stages.ill], with `mean = 6` \
                           below it";
                self.faults.push(node.is_not(&path, "a section").help(fix));
            }
            node.entries()
                .for_each(|entry| self.flatten(&format!("{path}."), entry, origin, found, layer));
        } else if let Some(section) = Section::find(&path).map(Section::name) {
            layer.sections.push((section, place));
            if !node.value.is_table() {
                let fix = match origin {
                    Origin::Sweep => "sweep one key at a time, or use a [[case]] for each".into(),
                    Origin::File => format!("write [{section}] on a line, and its keys below"),
                    _ => format!("name one of its keys, as in `{section}.KEY`"),
                };
                self.faults.push(node.is_not(section, "a section").help(fix));
            }
            for entry in node.entries() {
                self.flatten(&format!("{section}."), entry, origin, found, layer);
            }
        } else {
            self.faults.push(unknown_key(&path, place, node, origin == Origin::File));
        }
    }

    /// The path with `NAME` in place of its stage, and that stage. Only the file and its cases add one.
    fn stage(
        &mut self,
        path: &str,
        place: Place,
        origin: Origin,
        layer: &mut Layer,
    ) -> Result<(String, Option<usize>), Fault> {
        let Some(rest) = path.strip_prefix("stages.") else { return Ok((path.into(), None)) };
        let (name, leaf) = rest.split_at(rest.find('.').unwrap_or(rest.len()));
        let names = &mut self.document.stages;
        let stage = match names.iter().position(|known| known == name) {
            Some(stage) => stage,
            None => {
                stages::check_new(name, names, origin <= Origin::Case)
                    .map_err(|fault| fault.at(place))?;
                names.push(name.into());
                names.len() - 1
            }
        };
        if layer.stages.iter().all(|known| known.0 != stage) {
            layer.stages.push((stage, place));
        }
        Ok((format!("stages.NAME{leaf}"), Some(stage)))
    }

    /// The tables of `[[name]]`.
    fn tables<'a>(&mut self, name: &str, node: Option<Node<'a>>) -> Vec<Node<'a>> {
        let Some(node) = node else { return Vec::new() };
        match node.items().filter(|items| items.clone().all(|item| item.value.is_table())) {
            Some(items) => items.collect(),
            None => {
                let fix = format!("begin each with [[{name}]], in double brackets");
                self.faults.push(node.is_not(name, "a list of tables").help(fix));
                Vec::new()
            }
        }
    }

    fn case(&mut self, node: Node) {
        let named = node.entries().find(|entry| entry.name == "name").map(|entry| entry.node);
        let name = named.and_then(|name| self.faults.keep(name.text("case.name")));
        let name = name.filter(|name| !name.trim().is_empty());
        let name = name.map_or(format!("case {}", self.document.cases.len() + 1), String::from);
        let layer = self.layer(node.entries().filter(|entry| entry.name != "name"), Origin::Case);
        self.document.cases.push(Case { name, place: named.unwrap_or(node).place, layer });
    }

    fn refuse_twin_cases(&mut self) {
        let mut seen = HashMap::new();
        for case in &self.document.cases {
            if let Some(first) = seen.insert(&case.name, case.place) {
                let fault = Fault::new(format!("two cases are named `{}`", brief(&case.name)));
                let fault = fault.at(case.place).mark(first, "and here");
                self.faults.push(fault.help("rename one, so that their results can be told apart"));
            }
        }
    }

    fn swept<'a>(&mut self, sweep: Node<'a>) -> Vec<Assignment<'a>> {
        if !sweep.value.is_table() {
            self.faults.push(sweep.is_not("sweep", "a section").help("write [sweep], once"));
        }
        let mut swept = Vec::new();
        for entry in sweep.entries() {
            self.flatten("", entry, Origin::Sweep, &mut swept, &mut Layer::default());
        }
        // The parser gathers dotted keys by section, which is not the order of the file.
        swept.sort_by_key(|assignment| assignment.place);
        swept
    }

    fn argument<'a>(
        &mut self,
        argument: &'a Argument,
        unit: Option<TimeUnit>,
        swept: &mut Vec<Assignment<'a>>,
    ) {
        let mut node = argument.node();
        node.unit = unit;
        let entry = Entry { name: &argument.key, place: argument.place, node };
        let origin = if argument.sweeps { Origin::Sweep } else { Origin::Argument };
        let mut found = Vec::new();
        self.flatten("", entry, origin, &mut found, &mut Layer::default());
        for assignment in found {
            let Document { arguments, settings, .. } = &mut self.document;
            arguments.settings.retain(|&id| {
                (settings[id].key, settings[id].stage) != (assignment.key, assignment.stage)
            });
            if let Some(axis) = swept
                .iter_mut()
                .find(|axis| (axis.key, axis.stage) == (assignment.key, assignment.stage))
            {
                *axis = assignment;
            } else if argument.sweeps {
                swept.push(assignment);
            } else if let Some(id) = self.setting(&assignment, Origin::Argument) {
                self.document.arguments.settings.push(id);
            }
        }
    }

    fn sweep(&mut self, swept: &[Assignment]) {
        let axes = swept
            .iter()
            .map(|assignment| Axis::new(assignment.key, assignment.stage, assignment.node));
        let axes: Vec<_> = axes.filter_map(|axis| self.faults.keep(axis)).collect();
        let cases = self.document.cases.len().max(1) as u128;
        let points = axes.iter().fold(cases, |points, axis| points.saturating_mul(axis.count));
        if points > limits::POINTS as u128 {
            let most = limit(limits::POINTS as u64);
            let many = |n| if n < 1 << 60 { grouped(n) } else { "over 10^18".into() };
            let mut fault =
                Fault::new(format!("there are {} points, but the limit is {most}", many(points)));
            for axis in &axes {
                fault = fault.mark(axis.node.place, format!("{} values", many(axis.count)));
            }
            return self.faults.push(fault.help("take larger steps, or split the scenario"));
        }
        for axis in axes {
            let Some(values) = self.faults.keep(axis.values()) else { continue };
            let (key, first) = (axis.key, self.document.settings.len());
            for (value, place) in values {
                self.document.add(Setting {
                    key,
                    stage: axis.stage,
                    value,
                    origin: Origin::Sweep,
                    place: Some(place),
                });
            }
            let name = self.document.name(&self.document.settings[first]);
            self.document.sweep.push(SweptKey {
                key,
                name,
                stage: axis.stage.map(|stage| self.document.stages[stage].clone()),
                settings: first..self.document.settings.len(),
            });
            self.document.notes.extend(axis.shortfall());
        }
    }
}

/// One `--set KEY=VALUE`.
struct Argument<'a> {
    text: &'a str,
    key: String,
    place: Place,
    /// Whether the key began with `sweep.`.
    sweeps: bool,
    value: Spanned<DeValue<'a>>,
    /// Where the value begins.
    offset: usize,
}

impl<'a> Argument<'a> {
    fn node(&self) -> Node<'_> {
        Node::new(&self.value, self.text, self.place.text, self.offset)
    }

    fn parse(text: &'a str, index: usize) -> Result<Self, Fault> {
        let halves = text[SET.len()..].split_once('=');
        let Some((key, value)) = halves.filter(|(_, value)| !value.trim().is_empty()) else {
            let fault =
                Fault::new("--set takes KEY=VALUE").at(Place::new(index, SET.len()..text.len()));
            return Err(fault.help("write, for example, --set policy.budget=20"));
        };
        let place = Place::new(index, SET.len()..SET.len() + key.len());
        let key = key.trim().replace(['"', '\''], "");
        let (sweeps, key) = key.strip_prefix("sweep.").map_or((false, &*key), |key| (true, key));
        let (offset, value) = (text.len() - value.trim_start().len(), value.trim());

        let is_text = Key::find(key).is_some_and(|key| key.kind().is_text());
        let bare = || Spanned::new(0..value.len(), DeValue::String(value.into()));
        let value = match DeValue::parse(value) {
            Ok(parsed) if !is_text || value.starts_with(['"', '\'', '[']) => parsed,
            Err(_) if let Some(words) = bare_list(value) => words,
            Err(error) if value.starts_with(['"', '\'', '[', '{', '“', '‘']) => {
                let at = offset + error.span().map_or(0, |span| span.start);
                let slip =
                    syntax::known_slip(text, index, 0..text.len(), text.floor_char_boundary(at));
                let fault = slip.unwrap_or_else(|| {
                    syntax::unexplained(&error, index, offset).help("the value must be TOML")
                });
                return Err(
                    fault.note("a shell keeps quotes only if the argument is in other quotes")
                );
            }
            _ => bare(),
        };
        Ok(Self { text, key: key.into(), place, sweeps, value, offset })
    }
}

/// `[optimal, uniform]`, which is what a shell leaves of a list of quoted words.
fn bare_list(list: &str) -> Option<Spanned<DeValue<'_>>> {
    let (mut words, mut start) = (DeArray::new(), 1);
    for item in list.strip_prefix('[')?.strip_suffix(']')?.split(',') {
        let word = item.trim();
        if !word.starts_with(char::is_alphabetic) || word.contains(['"', '\'', '[', ']']) {
            return None;
        }
        let first = start + item.len() - item.trim_start().len();
        words.push(Spanned::new(first..first + word.len(), DeValue::String(word.into())));
        start += item.len() + 1;
    }
    Some(Spanned::new(0..list.len(), DeValue::Array(words)))
}
