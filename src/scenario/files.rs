//! The files that a scenario names, each read once for each set of options.

use super::command::Command;
use super::document::Chosen;
use super::fault::Fault;
use super::keys::Key;
use super::rates::cohorts;
use super::value::{Value, shown_path};
use crate::input::{
    self, DateFormat, DateOrder, Decimal, EdgeOptions, Groups, RecordOptions, Records, Roster,
    SameDay, Source, TableOptions, UtcOffset, Weight, WordLists,
};
use crate::limits;
use crate::model::Graph;
use crate::monitor::Note;
use crate::text::{brief, closest, limit};
use indexmap::IndexSet;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) const PEOPLE_OPTIONS: [Key; 4] =
    [Key::PeopleHeader, Key::PeopleDecimal, Key::PeopleSheet, Key::PeopleColumns];
pub(super) const EDGE_OPTIONS: [Key; 5] =
    [Key::EdgeHeader, Key::EdgeDecimal, Key::EdgeSheet, Key::Columns, Key::Weight];

pub(super) const RECORD_OPTIONS: [Key; 13] = [
    Key::RecordHeader,
    Key::RecordDecimal,
    Key::RecordSheet,
    Key::RecordColumns,
    Key::Where,
    Key::Positive,
    Key::Negative,
    Key::Void,
    Key::Declined,
    Key::SameDay,
    Key::DateOrder,
    Key::DateFormat,
    Key::UtcOffset,
];

pub(super) struct PeopleFile {
    /// Differs between any two files that were read.
    pub id: usize,
    pub shown: String,
    pub people: usize,
    pub roster: Arc<Roster>,
    columns: Vec<(Key, Option<Vec<f64>>)>,
}

impl PeopleFile {
    pub fn column(&self, key: Key) -> Option<&[f64]> {
        self.columns.iter().find(|(name, _)| *name == key)?.1.as_deref()
    }
}

pub(super) struct EdgeFile {
    pub graph: Arc<Graph>,
    /// The people, if the population left them to this file.
    pub roster: Option<Arc<Roster>>,
    /// The mean strength and degree in each of the [`cohorts`].
    pub means: Vec<(f64, f64)>,
    /// The largest sum of one person's weights.
    pub strongest: f64,
}

/// What a data file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileRole {
    People,
    Records,
    Contacts,
}

/// A file that the scenario names.
pub(crate) struct DataFile {
    pub source: Source,
    /// The index of the first point that names it.
    pub first_point: usize,
    /// What that point reads it as.
    pub role: FileRole,
}

/// A file's path and options, as results would show them.
type Request = Vec<Option<String>>;

#[derive(Default)]
pub(super) struct Files {
    folder: PathBuf,
    people: HashMap<Request, Arc<PeopleFile>>,
    /// Also by who the people are: their file's id, and their number.
    edges: HashMap<(Request, Option<usize>, Option<usize>), Arc<EdgeFile>>,
    /// The people and contacts of all those edge lists together.
    held: usize,
    /// Each with the people whom it names.
    records: HashMap<Request, (Arc<Records>, Option<Arc<PeopleFile>>)>,
    /// What the scenario is read for. The day of a list decides who is there.
    pub command: Command,
    pub own_file: Option<Source>,
    pub data_files: Vec<DataFile>,
    pub notes: IndexSet<Note>,
}

impl Files {
    /// Paths are relative to `folder`.
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.into(), ..Self::default() }
    }

    pub fn people(&mut self, chosen: &Chosen, typed: &str) -> Result<Arc<PeopleFile>, Fault> {
        let request = request(chosen, typed, &PEOPLE_OPTIONS);
        if let Some(file) = self.people.get(&request) {
            return Ok(file.clone());
        }
        let (path, shown) = (self.locate(chosen, Key::PeopleFile, typed)?, shown_path(typed));
        let table = input::read_people(
            &path,
            shown,
            &table_options(chosen, &PEOPLE_OPTIONS),
            &chosen.fields(Key::PeopleColumns),
        )
        .map_err(|error| unreadable(chosen, Key::PeopleFile, &error))?;
        self.record(chosen, FileRole::People, table.source, table.notes);
        let file = Arc::new(PeopleFile {
            id: self.people.len() + self.records.len(),
            shown: shown.into(),
            people: table.people,
            roster: Arc::new(table.roster),
            columns: vec![
                (Key::InfectionRate, table.infection_rate),
                (Key::RecoveryRate, table.recovery_rate),
                (Key::ScreenRate, table.screen_rate),
                (Key::RetestRate, table.retest_rate),
            ],
        });
        self.people.insert(request, file.clone());
        Ok(file)
    }

    /// The records, and those of their people who have not left. An edge list may name any of them.
    pub fn records(
        &mut self,
        chosen: &Chosen,
        typed: &str,
        keeps_all: bool,
    ) -> Result<(Arc<Records>, Option<Arc<PeopleFile>>), Fault> {
        let mut request = request(chosen, typed, &RECORD_OPTIONS);
        request.extend([chosen.text(Key::TimeUnit).map(String::from), keeps_all.then(String::new)]);
        if let Some(found) = self.records.get(&request) {
            return Ok(found.clone());
        }
        let (path, shown) = (self.locate(chosen, Key::RecordFile, typed)?, shown_path(typed));
        let records = input::read_records(&path, shown, &record_options(chosen))
            .map_err(|error| unreadable(chosen, Key::RecordFile, &error))?;
        self.record(
            chosen,
            FileRole::Records,
            records.source.clone(),
            [&records.notes[..], &records.private_notes].concat(),
        );
        let cutoff = records
            .cutoff(self.command.day_of_list())
            .map_err(|error| Fault::new(error.to_string()))?;
        let present = records
            .histories()
            .enumerate()
            .filter(|(_, history)| keeps_all || records.stays(history, cutoff).is_there());
        let present: Vec<_> = present.map(|(person, _)| person).collect();
        let groups = (records.groups.as_ref())
            .map(|groups| Groups::of(present.iter().map(|&person| groups.name(person))));
        let roster = Arc::new(Roster {
            ids: Some(present.iter().map(|&person| records.ids[person].clone()).collect()),
            groups,
        });
        let (id, columns) = (self.people.len() + self.records.len(), Vec::new());
        let people = (!present.is_empty()).then(|| {
            Arc::new(PeopleFile { id, shown: shown.into(), people: present.len(), roster, columns })
        });
        Ok(self.records.entry(request).or_insert((Arc::new(records), people)).clone())
    }

    /// `people` is `None` when the edge list is to say who they are.
    pub fn edges(
        &mut self,
        chosen: &Chosen,
        typed: &str,
        table: Option<&PeopleFile>,
        people: Option<usize>,
    ) -> Result<Arc<EdgeFile>, Fault> {
        let request = (request(chosen, typed, &EDGE_OPTIONS), table.map(|table| table.id), people);
        if let Some(file) = self.edges.get(&request) {
            return Ok(file.clone());
        }
        self.refuse_pile(chosen)?;
        let options = EdgeOptions {
            table: table_options(chosen, &EDGE_OPTIONS),
            columns: match chosen.value(Key::Columns) {
                Some(Value::Columns(columns)) => Some((**columns).clone()),
                _ => None,
            },
            weight: match chosen.value(Key::Weight) {
                Some(Value::Weight(weight)) => weight.clone(),
                _ => Weight::None,
            },
        };
        let numbered = Roster::default();
        let known = people.map(|people| (table.map_or(&numbered, |table| &table.roster), people));
        let path = self.locate(chosen, Key::EdgeFile, typed)?;
        let list = input::read_edges(&path, shown_path(typed), &options, known)
            .map_err(|error| unreadable(chosen, Key::EdgeFile, &error))?;
        self.record(chosen, FileRole::Contacts, list.source, list.notes);
        let graph = list.graph;
        self.held += graph.people() + graph.pair_count();
        let means = cohorts(graph.people()).map(|cohort| {
            let strength: f64 = cohort.clone().map(|person| graph.strength(person)).sum();
            let ends = graph.slots(cohort.end - 1).end - graph.slots(cohort.start).start;
            (strength / cohort.len() as f64, ends as f64 / cohort.len() as f64)
        });
        let file = Arc::new(EdgeFile {
            means: means.collect(),
            strongest: (0..graph.people()).map(|person| graph.strength(person)).fold(0.0, f64::max),
            graph: Arc::new(graph),
            roster: list.ids.map(|ids| Arc::new(Roster { ids: Some(ids), groups: None })),
        });
        self.edges.insert(request, file.clone());
        Ok(file)
    }

    /// Every edge list is kept for the whole run, and a sweep of the size reads one at each step.
    fn refuse_pile(&self, chosen: &Chosen) -> Result<(), Fault> {
        if self.held <= limits::CONTACTS {
            return Ok(());
        }
        let most = limit(limits::CONTACTS as u64);
        let message = format!(
            "the points' edge lists together are over the limit of {most} people and contacts"
        );
        let fault = Fault::new(message).at(chosen.place(Key::EdgeFile));
        Err(fault.note("a list counts once for each population").help("split the scenario"))
    }

    fn record(&mut self, chosen: &Chosen, role: FileRole, source: Source, notes: Vec<Note>) {
        let mut known = self.own_file.iter().chain(self.data_files.iter().map(|file| &file.source));
        if known.all(|known| known.path != source.path) {
            self.data_files.push(DataFile { source, first_point: chosen.index, role });
        }
        self.notes.extend(notes);
    }

    fn locate(&self, chosen: &Chosen, key: Key, typed: &str) -> Result<PathBuf, Fault> {
        // A scenario that was written on Windows should run anywhere.
        let paths = [typed, &typed.replace('\\', "/")].map(|path| self.folder.join(path));
        // A file that may exist but cannot be reached is the reader's to explain.
        if let Some(path) = paths.iter().find(|path| path.try_exists().unwrap_or(true)) {
            return Ok(path.clone());
        }
        let path = &paths[1];
        let beside = Path::new(".").join(path.parent().unwrap_or(path)).read_dir();
        let names = beside.into_iter().flatten().flatten().take(10_000);
        let mut names: Vec<_> =
            names.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.sort();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let others = names.iter().map(String::as_str).filter(|name| !name.ends_with(".toml"));
        let fix = match closest(&name, others) {
            Some(meant) => format!("did you mean `{}`?", brief(meant)),
            None => "a path is relative to the folder that holds the scenario".into(),
        };
        let fault = Fault::new(format!("there is no file `{}`", brief(typed)));
        let fault = fault.at(chosen.place(key)).help(fix);
        let is_elsewhere = Path::new(typed).is_relative() && self.folder != Path::new("");
        Err(if is_elsewhere {
            fault.note(format!("looked in {}", self.folder.display()))
        } else {
            fault
        })
    }
}

fn request(chosen: &Chosen, path: &str, options: &[Key]) -> Request {
    let options = options.iter().map(|&key| chosen.value(key).map(Value::to_cell));
    options.chain([Some(path.into())]).collect()
}

fn record_options(chosen: &Chosen) -> RecordOptions {
    let list = |key| chosen.words(key).map(Vec::from);
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    RecordOptions {
        table: table_options(chosen, &RECORD_OPTIONS),
        columns: chosen.fields(Key::RecordColumns),
        conditions: match chosen.value(Key::Where) {
            Some(Value::Conditions(conditions)) => conditions.clone(),
            _ => Vec::new(),
        },
        words: WordLists {
            positive: list(Key::Positive),
            negative: list(Key::Negative),
            void: list(Key::Void),
            declined: list(Key::Declined),
            thresholds: match chosen.value(Key::Positive) {
                Some(&Value::Thresholds(thresholds)) => Some(thresholds),
                _ => None,
            },
        },
        same_day: chosen.id(Key::SameDay).map(|_| chosen.choice(Key::SameDay, SameDay::ALL)),
        date_order: chosen.id(Key::DateOrder).map(|_| chosen.choice(Key::DateOrder, &orders)),
        date_format: chosen.text(Key::DateFormat).and_then(DateFormat::new),
        utc_offset: chosen.text(Key::UtcOffset).and_then(UtcOffset::parse),
        time_unit: chosen.time_unit(),
    }
}

/// `keys` begin with those of the header, the decimal mark and the sheet.
fn table_options(chosen: &Chosen, keys: &[Key]) -> TableOptions {
    let decimal = |mark| if mark == "," { Decimal::Comma } else { Decimal::Point };
    TableOptions {
        header: chosen.flag(keys[0]),
        decimal: chosen.text(keys[1]).map(decimal),
        sheet: chosen.text(keys[2]).map(String::from),
    }
}

fn unreadable(chosen: &Chosen, key: Key, error: &crate::Error) -> Fault {
    Fault::new(error.to_string()).mark(chosen.place(key), "while reading this file")
}
