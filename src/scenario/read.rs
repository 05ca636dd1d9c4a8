//! Reads the scenario and the `--set` arguments into a [`Document`], checking each value alone.

use super::argument::Argument;
use super::command::Command;
use super::document::{CaseTable, Document, Layer, Origin, Setting, SettingId, SweptKey};
use super::doubt::read_range;
use super::fault::{Fault, Faults, Location};
use super::key_search::{Assignment, Found, KeySearch};
use super::keys::{Key, ValueKind};
use super::node::{Node, TableEntry};
use super::read_value::read_value;
use super::sweep::Axis;
use super::value::Value;
use super::{figure, syntax};
use crate::input::ClockUnit;
use crate::limits;
use crate::model::TimeUnit;
use crate::text::{brief, grouped, limit};
use std::collections::HashMap;
use toml::de::DeValue;

/// `texts` are the scenario, then the arguments.
pub(super) fn read(texts: &[String], command: &Command) -> Result<Document, Faults> {
    let scenario = &texts[Location::SCENARIO];
    let parsed = syntax::parse(scenario)?;
    let document = Document { command: command.clone(), ..Document::default() };
    let mut reader = Reader { document, faults: Faults::default() };

    let mut arguments = Vec::new();
    for (index, text) in texts.iter().enumerate().skip(1) {
        if let Some(argument) = reader.faults.keep(Argument::parse(text, index)) {
            arguments.push(argument);
        }
    }
    let mut root = Node::root(&parsed, scenario);
    root.unit = time_unit(root, &arguments).map(ClockUnit::from);

    reader.add_defaults();
    let found = reader.search(Origin::File).run(root.entries().filter(holds_settings));
    reader.document.file = reader.layer(&found.assignments, found.layer, Origin::File);
    for case in reader.tables(root, "case") {
        reader.add_case(case);
    }
    reader.add_ranges(found.ranges);
    reader.refuse_twin_cases();

    let mut swept = reader.swept(root);
    for argument in &arguments {
        reader.add_argument(argument, root.unit, &mut swept);
    }
    reader.add_sweep(&swept);
    reader.add_figures(root);
    reader.faults.or(reader.document)
}

/// Whether an entry at the top of the file is a key or a section of keys.
fn holds_settings(entry: &TableEntry) -> bool {
    match entry.name {
        "sweep" | "case" | "figure" => false,
        // `run.toml` adds this to the settings, and can be run again as it is.
        "run" => entry.node.value.get("version").is_none(),
        _ => true,
    }
}

/// The unit that holds for every point, which values must know as they are read.
fn time_unit(root: Node, arguments: &[Argument]) -> Option<TimeUnit> {
    let name = Key::TimeUnit.name();
    let sweep_and_cases = ["sweep", "case"].into_iter().filter_map(|part| root.get(part));
    let varies = sweep_and_cases.flat_map(Node::items_or_self).any(|part| part.get(name).is_some());

    let given = match arguments.iter().rfind(|argument| argument.key == name) {
        Some(argument) => Some(argument.node()),
        None if varies => return None,
        None => root.get(name),
    };
    match given.map(|node| read_value(Key::TimeUnit, node)) {
        Some(Ok(Value::Choice { index, .. })) => Some(TimeUnit::ALL[index]),
        // Records and stays are expected to have dates, which make it a day.
        None if root.get("records").or(root.get("stays")).is_some() => Some(TimeUnit::Day),
        _ => None,
    }
}

/// Fills a document. It goes on after a fault, so that one message can list several.
struct Reader {
    document: Document,
    faults: Faults,
}

impl Reader {
    fn add_defaults(&mut self) {
        for &key in Key::ALL {
            if let Some(text) = self.document.command.default_of(key) {
                let id = self.add_default(key, text);
                self.document.defaults.settings.push(id);
            }
            if let Some(text) = self.document.command.default_with_stays(key) {
                let id = self.add_default(key, text);
                self.document.defaults_with_stays.settings.push(id);
            }
        }
    }

    fn add_default(&mut self, key: Key, text: &str) -> SettingId {
        let parsed = DeValue::parse(text).expect("a default is TOML");
        let value = read_value(key, Node::root(&parsed, text)).expect("a default is valid");
        self.document.add(Setting {
            key,
            table: None,
            value,
            origin: Origin::Default,
            location: None,
        })
    }

    fn search<'a>(&mut self, origin: Origin) -> KeySearch<'a, '_> {
        KeySearch::new(origin, &mut self.document.tables, &mut self.faults)
    }

    /// Gives `layer` its settings.
    fn layer(&mut self, assignments: &[Assignment], mut layer: Layer, origin: Origin) -> Layer {
        for &assignment in assignments {
            if let Some(id) = self.add_setting(assignment, origin) {
                layer.settings.push(id);
            }
        }
        layer
    }

    /// A range overrides any earlier one for the same key.
    fn add_ranges(&mut self, entries: Vec<TableEntry>) {
        // Like an argument, a range names its key in full, and adds no stage or assay.
        let mut assignments = self.search(Origin::Argument).run_on_ranges(entries);
        assignments.sort_by_key(|assignment| assignment.location);
        for assignment in assignments {
            let range = read_range(assignment, &self.document.tables);
            let Some(range) = self.keep(range, assignment) else { continue };
            let ranges = &mut self.document.ranges;
            match ranges.iter_mut().find(|earlier| earlier.target.has_key_of(&range.target)) {
                Some(earlier) => *earlier = range,
                None => ranges.push(range),
            }
        }
    }

    /// Reads the value of an assignment. `None` if it has a fault.
    fn add_setting(&mut self, assignment: Assignment, origin: Origin) -> Option<SettingId> {
        let Assignment { key, table, node, .. } = assignment;
        let value = assignment.read(node).map_err(|fault| suggest_sweep(fault, assignment, origin));
        let value = self.keep(value, assignment)?;
        Some(self.document.add(Setting {
            key,
            table,
            value,
            origin,
            location: Some(node.location),
        }))
    }

    /// The outcome of reading an assignment, unless it is a fault, which is noted.
    fn keep<T>(&mut self, outcome: Result<T, Fault>, assignment: Assignment) -> Option<T> {
        self.faults.keep(outcome.map_err(|fault| match assignment.table {
            Some(table) => fault.in_table(&self.document.tables[table].name),
            None => fault,
        }))
    }

    /// The tables of `[[name]]`.
    fn tables<'a>(&mut self, root: Node<'a>, name: &str) -> Vec<Node<'a>> {
        let Some(node) = root.get(name) else { return Vec::new() };
        if let Some(items) = node.items()
            && items.clone().all(|item| item.value.is_table())
        {
            return items.collect();
        }
        let fix = format!("begin each with [[{name}]], in double brackets");
        self.faults.push(node.is_not(name, "a list of tables").help(fix));
        Vec::new()
    }

    fn add_case(&mut self, node: Node) {
        let name_node = node.get("name");
        let name = match name_node.and_then(|name| self.faults.keep(name.text("case.name"))) {
            Some(name) if !name.trim().is_empty() => name.to_owned(),
            _ => format!("case {}", self.document.cases.len() + 1),
        };
        let location = name_node.unwrap_or(node).location;
        let found =
            self.search(Origin::Case).run(node.entries().filter(|entry| entry.name != "name"));
        let layer = self.layer(&found.assignments, found.layer, Origin::Case);
        self.document.cases.push(CaseTable { name, location, layer });
    }

    fn refuse_twin_cases(&mut self) {
        let mut seen = HashMap::new();
        for case in &self.document.cases {
            if let Some(earlier) = seen.insert(&case.name, case.location) {
                let fault = Fault::new(format!("two cases are named `{}`", brief(&case.name)))
                    .at(case.location)
                    .mark(earlier, "and here")
                    .help("rename one, so that their results can be told apart");
                self.faults.push(fault);
            }
        }
    }

    /// The keys of `[sweep]`, in the order of the file.
    fn swept<'a>(&mut self, root: Node<'a>) -> Vec<Assignment<'a>> {
        let Some(sweep) = root.get("sweep") else { return Vec::new() };
        if !sweep.value.is_table() {
            self.faults.push(sweep.is_not("sweep", "a section").help("write [sweep], once"));
        }
        let mut swept = self.search(Origin::Sweep).run(sweep.entries()).assignments;
        // The parser gathers dotted keys by section, which is not the order of the file.
        swept.sort_by_key(|assignment| assignment.location);
        swept
    }

    /// An argument for a key that is swept replaces its axis.
    fn add_argument<'a>(
        &mut self,
        argument: &'a Argument,
        unit: Option<ClockUnit>,
        swept: &mut Vec<Assignment<'a>>,
    ) {
        let mut node = argument.node();
        node.unit = unit;
        let entry = TableEntry { name: &argument.key, location: argument.location, node };
        let origin = if argument.sweeps { Origin::Sweep } else { Origin::Argument };
        let Found { assignments, ranges, .. } = self.search(origin).run([entry]);
        self.add_ranges(ranges);

        for assignment in assignments {
            // It overrides any earlier argument for the same key.
            let Document { arguments, settings, .. } = &mut self.document;
            arguments
                .settings
                .retain(|&id| !assignment.is_for(settings[id].key, settings[id].table));

            let axis = swept.iter_mut().find(|axis| assignment.is_for(axis.key, axis.table));
            if let Some(axis) = axis {
                *axis = Assignment {
                    is_one_value: !argument.sweeps && assignment.is_flat_list(),
                    ..assignment
                };
            } else if argument.sweeps {
                swept.push(assignment);
            } else if let Some(id) = self.add_setting(assignment, Origin::Argument) {
                self.document.arguments.settings.push(id);
            }
        }
    }

    fn add_sweep(&mut self, swept: &[Assignment]) {
        let axes: Vec<_> = swept
            .iter()
            .filter_map(|&assignment| self.keep(Axis::new(assignment), assignment))
            .collect();
        if let Err(fault) = check_point_count(self.document.cases.len(), &axes) {
            self.faults.push(fault);
            return;
        }
        for axis in &axes {
            self.add_axis(axis);
        }
    }

    fn add_axis(&mut self, axis: &Axis) {
        let Some(settings) = self.keep(axis.settings(), axis.assignment) else { return };
        let document = &mut self.document;
        let first = document.settings.len();
        document.settings.extend(settings);

        let Assignment { key, table, is_r0, .. } = axis.assignment;
        let table = table.map(|table| document.tables[table].name.clone());
        document.sweep.push(SweptKey {
            key,
            is_r0,
            name: key.name_in(table.as_deref()) + if is_r0 { ".r0" } else { "" },
            table,
            settings: first..document.settings.len(),
        });
        if let Some(note) = axis.shortfall() {
            document.notes.push(note);
        }
    }

    fn add_figures(&mut self, root: Node) {
        let tables = self.tables(root, "figure");
        let swept: Vec<_> = self.document.sweep.iter().map(|swept| swept.name.as_str()).collect();
        self.document.figures = figure::read(&tables, &swept, &mut self.faults);
    }
}

/// Adds the fix for a list or a range that was given where one value belongs.
fn suggest_sweep(fault: Fault, assignment: Assignment, origin: Origin) -> Fault {
    let Assignment { key, node, is_r0, .. } = assignment;
    let name = format!("{}{}", key.name(), if is_r0 { ".r0" } else { "" });
    let is_stray_list = node.value.is_array() && !key.kind().takes_list();
    let looks_swept = is_stray_list || node.get("step").is_some();
    if !looks_swept || key == Key::Description {
        fault
    } else if is_stray_list && matches!(key.kind(), ValueKind::Steps) {
        fault.help(
            "give each value its time, as in { from = [0, 60], value = [1, 5] }; or to try each, \
             move it to [sweep]",
        )
    } else if origin == Origin::Argument {
        fault.help(format!("to sweep it, set `sweep.{name}`"))
    } else if key.may_be_uncertain() && node.items().is_some_and(|ends| ends.len() == 2) {
        fault.help(format!(
            "to try each value, move it to [sweep] as `{name}`; for a 95% range, state one value \
             here, and give the range under [uncertain]"
        ))
    } else {
        fault.help(format!("to try each value, move it to [sweep] as `{name}`"))
    }
}

fn check_point_count(cases: usize, axes: &[Axis]) -> Result<(), Fault> {
    let points =
        axes.iter().map(|axis| axis.count).fold(cases.max(1) as u128, u128::saturating_mul);
    if points <= limits::POINTS as u128 {
        return Ok(());
    }

    let shown = |count| if count < 1 << 60 { grouped(count) } else { "over 10^18".into() };
    let most = limit(limits::POINTS as u64);
    let mut fault =
        Fault::new(format!("there are {} points, but the limit is {most}", shown(points)));
    for axis in axes {
        fault = fault.mark(axis.assignment.node.location, format!("{} values", shown(axis.count)));
    }
    Err(fault.help("take larger steps, or split the scenario"))
}
