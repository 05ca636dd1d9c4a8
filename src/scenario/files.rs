//! The files that a scenario names, each read once for each set of options.

use super::command::Command;
use super::document::PointSettings;
use super::factor::StepFile;
use super::fault::Fault;
use super::file_contents::{EdgeFile, FileId, PeopleFile, RateColumns, RecordFile, StayFile};
use super::file_options::{EDGE_OPTIONS, PEOPLE_OPTIONS, RECORD_OPTIONS, STAY_OPTIONS};
use super::keys::{Key, Section};
use super::toml_values::shown_path;
use super::value::Value;
use crate::input::{
    self, Culprit, DatedSteps, DrawTable, Export, Exports, Failure, Groups, Heading, Records,
    Roster, Source, StepRequest, StepTable, TimedContacts,
};
use crate::limits;
use crate::model::TimeUnit;
use crate::monitor::Note;
use crate::text::{brief, closest, limit};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How many of a folder's files are searched for one that a mistyped name may have meant.
const MOST_NEIGHBOURS: usize = 10_000;

/// What a data file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileRole {
    People,
    Records,
    Stays,
    Contacts,
    Factor,
    Draws,
}

/// A file that the scenario names.
pub(crate) struct DataFile {
    pub source: Source,
    /// The index of the first point that names it.
    pub first_point: usize,
    /// What that point reads it as.
    pub role: FileRole,
}

/// A file's path, and the value of each key that says how to read it.
#[derive(PartialEq, Eq, Hash)]
struct FileRequest {
    path: String,
    options: Vec<Option<String>>,
}

impl FileRequest {
    fn new(point: &PointSettings, path: &str, options: &[Key]) -> Self {
        let options = options.iter().map(|&key| point.value(key).map(Value::to_cell));
        Self { path: path.into(), options: options.collect() }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct RecordRequest {
    file: FileRequest,
    time_unit: Option<String>,
    assays: Vec<String>,
    keeps_leavers: bool,
}

/// The stays are read together with the records.
#[derive(PartialEq, Eq, Hash)]
struct StayRequest {
    stays: FileRequest,
    records: FileRequest,
    coverage: FileRequest,
    assays: Vec<String>,
}

/// An edge list is read against the people, so the request says who they are.
#[derive(PartialEq, Eq, Hash)]
struct EdgeRequest {
    file: FileRequest,
    table: Option<FileId>,
    people: Option<usize>,
    /// Only if the rows have times.
    time_unit: Option<TimeUnit>,
}

#[derive(Default)]
pub(super) struct Files {
    folder: PathBuf,
    people: HashMap<FileRequest, Arc<PeopleFile>>,
    records: HashMap<RecordRequest, Arc<RecordFile>>,
    stays: HashMap<StayRequest, Arc<StayFile>>,
    /// How many ids have been given out.
    ids: usize,
    edges: HashMap<EdgeRequest, Arc<EdgeFile>>,
    /// The people and contacts of all those edge lists together.
    size_of_edges: usize,
    data_files: Vec<DataFile>,
    /// Since they were last taken.
    pub notes: Vec<Note>,
}

impl Files {
    /// Paths are relative to `folder`.
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, ..Self::default() }
    }

    /// What the readers have noted since the last call.
    pub fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.notes)
    }

    pub fn add_note(&mut self, note: Note) {
        self.notes.push(note);
    }

    /// Every file that was read, once.
    pub fn into_data_files(self) -> Vec<DataFile> {
        self.data_files
    }

    /// The table of people whose path is `typed`.
    pub fn people(&mut self, point: &PointSettings, typed: &str) -> Result<Arc<PeopleFile>, Fault> {
        let request = FileRequest::new(point, typed, PEOPLE_OPTIONS);
        if let Some(file) = self.people.get(&request) {
            return Ok(file.clone());
        }

        let path = self.locate(point, Key::PeopleFile, typed)?;
        let shown = shown_path(typed);
        let fields = point.fields(Key::PeopleColumns);
        let table = input::read_people(&path, shown, &point.people_options(), &fields)
            .map_err(|error| unreadable(point, Key::PeopleFile, &error))?;
        self.add_data_file(point, FileRole::People, table.source);
        self.notes.extend(table.notes);

        let file = Arc::new(PeopleFile {
            id: self.next_id(),
            shown: shown.into(),
            people: table.people,
            roster: Arc::new(table.roster),
            columns: RateColumns {
                infection_rate: table.infection_rate,
                recovery_rate: table.recovery_rate,
                screen_rate: table.screen_rate,
                retest_rate: table.retest_rate,
                susceptibility: table.susceptibility,
                uptake: table.uptake,
            },
        });
        self.people.insert(request, file.clone());
        Ok(file)
    }

    /// The records whose path is `typed`.
    pub fn records(
        &mut self,
        point: &PointSettings,
        typed: &str,
    ) -> Result<Arc<RecordFile>, Fault> {
        let is_for_list = matches!(point.command(), Command::Next(_));
        let follows_leavers = point.has_mixing() || !point.rules_in_force()?.is_empty();
        let request = RecordRequest {
            file: FileRequest::new(point, typed, RECORD_OPTIONS),
            time_unit: point.text(Key::TimeUnit).map(String::from),
            assays: point.assay_names().into_iter().map(String::from).collect(),
            keeps_leavers: point.edge_path().is_some() || (is_for_list && follows_leavers),
        };
        if let Some(file) = self.records.get(&request) {
            return Ok(file.clone());
        }

        let path = self.locate(point, Key::RecordFile, typed)?;
        let shown = shown_path(typed);
        let records = input::read_records(&path, shown, &point.record_options()?)
            .map_err(|error| unreadable(point, Key::RecordFile, &error))?;
        self.add_data_file(point, FileRole::Records, records.source.clone());
        self.notes.extend(records.notes.iter().chain(&records.private_notes).cloned());

        // The day of a list decides who is there.
        let cutoff = records
            .cutoff(point.command().day_of_list())
            .map_err(|error| Fault::new(error.to_string()))?;
        let mut present = Vec::new();
        for (person, history) in records.histories().enumerate() {
            if request.keeps_leavers || records.stays(history, cutoff).is_there() {
                present.push(person);
            }
        }

        let id = self.next_id();
        let present = (!present.is_empty())
            .then(|| PeopleFile::of_roster(id, shown, roster_of(&records, &present)));
        let file = Arc::new(RecordFile {
            id,
            has_unstated_moves: records.entries.iter().any(|entry| entry.finding.is_move()),
            records: Arc::new(records),
            present: present.map(Arc::new),
        });
        self.records.insert(request, file.clone());
        Ok(file)
    }

    /// The stays of a point that has a `[stays]` table, with its records.
    pub fn stays(&mut self, point: &PointSettings) -> Result<Arc<StayFile>, Fault> {
        let path_of = |key| point.text(key).unwrap_or_default();
        let request = StayRequest {
            stays: FileRequest::new(point, path_of(Key::StayFile), STAY_OPTIONS),
            records: FileRequest::new(point, path_of(Key::RecordFile), RECORD_OPTIONS),
            coverage: FileRequest::new(point, "", &[Key::StayWindow, Key::StayGap, Key::TimeUnit]),
            assays: point.assay_names().into_iter().map(String::from).collect(),
        };
        if let Some(file) = self.stays.get(&request) {
            return Ok(file.clone());
        }

        let (admissions, records) = input::read_exports(self.exports(point)?, &point.coverage())
            .map_err(|Failure { culprit, error }| match culprit {
                Culprit::Records => unreadable(point, Key::RecordFile, &error),
                Culprit::Stays if point.has(Key::StayFile) => {
                    unreadable(point, Key::StayFile, &error)
                }
                Culprit::Stays => {
                    Fault::new(error.to_string()).at(point.section_location(Section::Stays))
                }
                Culprit::Window => {
                    Fault::new(error.to_string()).at(point.location(Key::StayWindow))
                }
            })?;
        if let Some(records) = &records {
            self.add_data_file(point, FileRole::Records, records.source.clone());
            self.notes.extend(records.notes.iter().chain(&records.private_notes).cloned());
        }
        self.add_data_file(point, FileRole::Stays, admissions.source.clone());
        self.notes.extend(admissions.notes.iter().chain(&admissions.private_notes).cloned());

        let id = self.next_id();
        let records = records.map(|records| {
            Arc::new(RecordFile {
                id,
                records: Arc::new(records),
                present: None,
                has_unstated_moves: false,
            })
        });
        let file = Arc::new(StayFile { id, admissions, records });
        self.stays.insert(request, file.clone());
        Ok(file)
    }

    fn exports<'a>(&self, point: &PointSettings<'a>) -> Result<Exports<'a>, Fault> {
        let records = self.export(point, Key::RecordFile, point.record_options()?)?;
        let stays = self.export(point, Key::StayFile, point.stay_options())?;
        match (records, stays) {
            (Some(records), Some(stays)) => Ok(Exports::Both(records, Box::new(stays))),
            (Some(records), None) => Ok(Exports::Records(records)),
            (None, Some(stays)) => Ok(Exports::Stays(stays)),
            (None, None) => Err(point
                .missing(Key::StayFile, "\"admissions.csv\"")
                .note("only records with rows of admitted and discharged can take its place")),
        }
    }

    /// The file that `key` names, if it names one.
    fn export<'a, Options>(
        &self,
        point: &PointSettings<'a>,
        key: Key,
        options: Options,
    ) -> Result<Option<Export<'a, Options>>, Fault> {
        let Some(typed) = point.text(key) else { return Ok(None) };
        Ok(Some(Export {
            path: self.locate(point, key, typed)?,
            shown: shown_path(typed),
            options,
        }))
    }

    /// The edge list whose path is `typed`. `people` is `None` if the list is to say who they are.
    pub fn edges(
        &mut self,
        point: &PointSettings,
        typed: &str,
        table: Option<&PeopleFile>,
        people: Option<usize>,
        time_unit: Option<TimeUnit>,
    ) -> Result<Arc<EdgeFile>, Fault> {
        let request = EdgeRequest {
            file: FileRequest::new(point, typed, EDGE_OPTIONS),
            table: table.map(|table| table.id),
            people,
            time_unit: time_unit.filter(|_| point.has(Key::ContactTime)),
        };
        if let Some(file) = self.edges.get(&request) {
            return Ok(file.clone());
        }
        self.refuse_too_many_edges(point)?;

        let numbered = Roster::default();
        let roster = table.map_or(&numbered, |table| &table.roster);
        let known = people.map(|people| (roster, people));
        let path = self.locate(point, Key::EdgeFile, typed)?;
        let list =
            input::read_edges(&path, shown_path(typed), &point.edge_options(time_unit), known)
                .map_err(|error| unreadable(point, Key::EdgeFile, &error))?;
        self.add_data_file(point, FileRole::Contacts, list.source);
        self.notes.extend(list.notes);

        let graph = list.graph;
        let (timetable, first_day) = match list.timed {
            Some(TimedContacts { timetable, first_day }) => (Some(Arc::new(timetable)), first_day),
            None => (None, None),
        };
        let timed_rows = timetable.as_ref().map_or(0, |timetable| timetable.encounters.len());
        self.size_of_edges += graph.people() + graph.pair_count() + timed_rows;
        let roster = list.ids.map(|ids| Arc::new(Roster { ids: Some(ids), groups: None }));
        let file = Arc::new(EdgeFile {
            first_day,
            roster,
            ..EdgeFile::new(self.next_id(), graph, timetable)
        });
        self.edges.insert(request, file.clone());
        Ok(file)
    }

    /// The steps in the file of the factor `key`.
    pub fn steps(
        &mut self,
        point: &PointSettings,
        key: Key,
        file: &StepFile,
        period: Option<f64>,
        time_unit: Option<TimeUnit>,
    ) -> Result<DatedSteps, Fault> {
        let request = StepRequest {
            path: &self.locate(point, key, &file.path)?,
            shown: shown_path(&file.path),
            key: key.name(),
            options: &file.options,
            period,
            time_unit,
        };
        let StepTable { dated, source, notes } =
            input::read_steps(&request).map_err(|error| unreadable(point, key, &error))?;
        self.add_data_file(point, FileRole::Factor, source);
        self.notes.extend(notes);
        Ok(dated)
    }

    /// The table of draws whose path is `typed`. `meaning` says what each heading stands for.
    pub fn draws<Meant>(
        &mut self,
        point: &PointSettings,
        typed: &str,
        meaning: impl Fn(&str) -> Heading<Meant>,
    ) -> Result<DrawTable<Meant>, Fault> {
        let path = self.locate(point, Key::DrawFile, typed)?;
        let reading = input::read_draws(&path, shown_path(typed), &point.draw_options(), meaning)
            .map_err(|error| unreadable(point, Key::DrawFile, &error))?;
        self.add_data_file(point, FileRole::Draws, reading.source);
        self.notes.extend(reading.notes);
        Ok(reading.value)
    }

    /// Every edge list is held for the whole run, and a sweep of the size reads one at each step.
    fn refuse_too_many_edges(&self, point: &PointSettings) -> Result<(), Fault> {
        if self.size_of_edges <= limits::CONTACTS {
            return Ok(());
        }
        let most = limit(limits::CONTACTS as u64);
        let message = format!(
            "the points' edge lists together are over the limit of {most} people and contacts"
        );
        Err(Fault::new(message)
            .at(point.location(Key::EdgeFile))
            .note("a list counts once for each population")
            .help("split the scenario"))
    }

    pub fn next_id(&mut self) -> FileId {
        self.ids += 1;
        FileId(self.ids)
    }

    fn add_data_file(&mut self, point: &PointSettings, role: FileRole, source: Source) {
        if self.data_files.iter().all(|known| known.source.path != source.path) {
            self.data_files.push(DataFile { source, first_point: point.index, role });
        }
    }

    /// The path of the file that `key` names as `typed`.
    fn locate(&self, point: &PointSettings, key: Key, typed: &str) -> Result<PathBuf, Fault> {
        let as_typed = self.folder.join(typed);
        // A scenario that was written on Windows should run anywhere.
        let with_slashes = self.folder.join(typed.replace('\\', "/"));
        for path in [&as_typed, &with_slashes] {
            // A file that may exist but cannot be reached is the reader's to explain.
            if path.try_exists().unwrap_or(true) {
                return Ok(path.clone());
            }
        }

        let fix = match similar_file(&with_slashes) {
            Some(meant) => format!("did you mean `{}`?", brief(&meant)),
            None => "a path is relative to the folder that holds the scenario".into(),
        };
        let mut fault =
            Fault::new(format!("there is no file `{}`", brief(typed))).at(point.location(key));
        if Path::new(typed).is_relative() && self.folder != Path::new("") {
            fault = fault.note(format!("looked in {}", self.folder.display()));
        }
        Err(fault.help(fix))
    }
}

/// The roster of some of the records' people.
fn roster_of(records: &Records, people: &[usize]) -> Roster {
    let ids = people.iter().map(|&person| records.ids[person].clone()).collect();
    let groups = records
        .groups
        .as_ref()
        .map(|groups| Groups::of(people.iter().map(|&person| groups.name(person))));
    Roster { ids: Some(ids), groups }
}

/// The name of the data file beside `missing` that is most like it.
fn similar_file(missing: &Path) -> Option<String> {
    let folder = Path::new(".").join(missing.parent().unwrap_or(missing));
    let entries = folder.read_dir().ok()?.flatten().take(MOST_NEIGHBOURS);
    let mut names: Vec<_> =
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.retain(|name| !name.ends_with(".toml"));
    names.sort();

    let typed = missing.file_name().unwrap_or_default().to_string_lossy();
    closest(&typed, names.iter().map(String::as_str)).map(String::from)
}

fn unreadable(point: &PointSettings, key: Key, error: &crate::Error) -> Fault {
    Fault::new(error.to_string()).mark(point.location(key), "while reading this file")
}
