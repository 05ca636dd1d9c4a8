//! From TOML to checked points.
//!
//! `read` checks each value alone against the table in `keys`, and layers them in a `document`.
//! `validation` then checks and sizes every point, and `build` makes one when it is asked for.

mod baseline;
mod build;
mod command;
mod decimal;
mod distribution;
mod document;
mod fault;
mod figure;
mod files;
mod find;
mod fitting;
mod forms;
mod graphs;
mod keys;
mod node;
mod point;
mod population;
mod rates;
mod read;
mod rules;
mod schema;
mod size;
mod stages;
mod sweep;
mod syntax;
mod table_values;
#[cfg(test)]
mod tests;
mod units;
mod unknown;
mod unused_keys;
mod validation;
mod value;
mod write;

use crate::input::{self, Source};
use crate::monitor::Note;
use crate::{Error, Result, limits};
use build::Builder;
pub(crate) use command::Command;
use document::Document;
pub(crate) use document::SweptKey;
pub(crate) use figure::FigureRequest;
use files::Files;
pub(crate) use files::{DataFile, FileRole};
pub(crate) use find::find;
pub(crate) use keys::{Key, Phrase, Unit, Version};
pub(crate) use point::{Point, Size, StartKind};
pub(crate) use schema::schema;
use std::fmt;
use std::path::Path;
use validation::Outline;
pub(crate) use write::Scope;

/// People, tests and a policy, with the values to sweep, all checked.
///
/// ```
/// let scenario = epilag::Scenario::parse(
///     "ward",
///     r#"
///     population = { size = 20, infection_rate = 0.01, recovery_rate = 0.1 }
///     [sweep]
///     policy.budget = { from = 1, to = 5, step = 0.5 }
///     "#,
/// )?;
/// assert_eq!(scenario.swept_keys(), ["policy.budget"]);
///
/// let error = epilag::Scenario::parse("typo", "[policy]\nbugdet = 5").unwrap_err();
/// assert!(error.to_string().contains("did you mean `budget`?"));
/// # Ok::<(), epilag::Error>(())
/// ```
pub struct Scenario {
    name: String,
    document: Document,
    swept_keys: Vec<String>,
    outlines: Vec<Outline>,
    /// Whether any point uses each of the document's settings.
    used: Vec<bool>,
    notes: Vec<Note>,
    inputs: Vec<Source>,
    data_files: Vec<DataFile>,
    builder: Builder,
}

impl Scenario {
    /// Reads a scenario file and the files that it names, and checks every point.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &[] as &[&str])
    }

    /// [`Scenario::load`] with overrides such as `"policy.budget=20"`, as `--set` takes them.
    pub fn load_with(path: impl AsRef<Path>, overrides: &[impl AsRef<str>]) -> Result<Self> {
        Self::load_for(&Command::Run, path.as_ref(), overrides)
    }

    pub(crate) fn load_for(
        command: &Command,
        path: &Path,
        overrides: &[impl AsRef<str>],
    ) -> Result<Self> {
        let is_table = |end: &std::ffi::OsStr| {
            ["csv", "tsv", "xlsx"].iter().any(|table| end.eq_ignore_ascii_case(table))
        };
        Self::read_file(command, path, overrides).map_err(|error| {
            if !path.extension().is_some_and(is_table) {
                return error;
            }
            Error::input(format!(
                "{} is a table, not a scenario; name it in one, as records.file, population.file \
                 or contacts.file. `epilag example ward-swabs` prints one to start from",
                path.display()
            ))
        })
    }

    fn read_file(command: &Command, path: &Path, overrides: &[impl AsRef<str>]) -> Result<Self> {
        let read = input::read_text(path)?;
        let mut files = Files::new(path.parent().unwrap_or(path));
        files.own_file = Some(read.source);
        files.notes.extend(read.notes);
        Self::new(find::stem(path)?, &path.to_string_lossy(), read.text, overrides, files, command)
    }

    /// Reads a scenario from text. Its paths are relative to the working folder.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::parse_for(&Command::Run, name, text, &[] as &[&str])
    }

    pub(crate) fn parse_for(
        command: &Command,
        name: &str,
        text: &str,
        overrides: &[impl AsRef<str>],
    ) -> Result<Self> {
        find::check_name(name)?;
        if text.len() as u64 > limits::SCENARIO_BYTES {
            let most = limits::SCENARIO_BYTES >> 20;
            return Err(Error::input(format!(
                "{name} is over the limit of {most} MiB for a scenario; give its people in a file"
            )));
        }
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        Self::new(name.into(), name, text, overrides, Files::default(), command)
    }

    /// Messages call the text `file`.
    fn new(
        name: String,
        file: &str,
        text: String,
        overrides: &[impl AsRef<str>],
        mut files: Files,
        command: &Command,
    ) -> Result<Self> {
        files.command = command.clone();
        let overrides = overrides.iter().map(|each| format!("{}{}", read::SET, each.as_ref()));
        let mut texts: Vec<_> = [text].into_iter().chain(overrides).collect();
        syntax::lower_flags(&mut texts[0]);
        let failed = |faults: fault::Faults| fault::to_error(&faults, file, &texts);
        let document = read::read(&texts, command).map_err(failed)?;
        files.notes.extend(document.notes.iter().map(Note::info));
        let (outlines, used) = validation::validate(&document, &mut files).map_err(failed)?;
        let sources = files.data_files.iter().map(|file| file.source.clone());
        Ok(Self {
            name,
            swept_keys: document.sweep.iter().map(|swept| swept.name.clone()).collect(),
            document,
            outlines,
            used,
            notes: files.notes.into_iter().collect(),
            inputs: files.own_file.into_iter().chain(sources).collect(),
            data_files: files.data_files,
            builder: Builder::default(),
        })
    }

    /// The file's name without its extension, which also names the folder of results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The `description` key.
    pub fn description(&self) -> Option<&str> {
        self.document.choose(0).text(Key::Description)
    }

    /// The dotted names of the swept keys. The first changes slowest.
    pub fn swept_keys(&self) -> &[String] {
        &self.swept_keys
    }

    /// The swept keys, in the order of [`Self::swept_keys`].
    pub(crate) fn sweep(&self) -> &[SweptKey] {
        &self.document.sweep
    }

    /// The place of `policy.kind` among the swept keys.
    pub(crate) fn swept_policy(&self) -> Option<usize> {
        self.document.sweep.iter().position(|swept| swept.key == Key::Policy)
    }

    pub(crate) fn point_count(&self) -> usize {
        self.outlines.len()
    }

    /// Builds the point with this index, from 0. Any thread may call it.
    pub(crate) fn point(&self, index: usize) -> Point {
        self.builder.point(&self.document.choose(index), &self.outlines[index])
    }

    pub(crate) fn size(&self, index: usize) -> Size {
        self.outlines[index].size
    }

    /// The index of the point that this one is compared with.
    pub(crate) fn baseline(&self, index: usize) -> Option<usize> {
        self.outlines[index].baseline
    }

    /// The number of cases, at least 1, and then of each swept key's values.
    pub(crate) fn axes(&self) -> Vec<usize> {
        self.document.axes()
    }

    /// A point's place on each of the [`Self::axes`].
    pub(crate) fn places(&self, index: usize) -> Vec<usize> {
        let axes = self.axes();
        (0..axes.len())
            .map(|axis| index / axes[axis + 1..].iter().product::<usize>() % axes[axis])
            .collect()
    }

    pub(crate) fn has_fit(&self) -> bool {
        self.outlines.iter().any(|outline| outline.population.fit.is_some())
    }

    /// The notes that a file may hold, since they cannot quote a record.
    pub(crate) fn shareable_notes(&self) -> impl Iterator<Item = &Note> {
        let records =
            || self.outlines.iter().filter_map(|outline| outline.population.records.as_ref());
        self.notes
            .iter()
            .filter(move |note| records().all(|records| !records.private_notes.contains(note)))
    }

    /// What was read, merged, dropped or assumed.
    pub(crate) fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The scenario's file, if it has one, and every file that it names.
    pub(crate) fn inputs(&self) -> &[Source] {
        &self.inputs
    }

    /// The files that it names.
    pub(crate) fn data_files(&self) -> &[DataFile] {
        &self.data_files
    }

    /// A scenario with the same points, with defaults filled in and no absolute path.
    pub(crate) fn settings(&self) -> write::Settings {
        write::settings(&self.document, &self.used, Scope::Shown)
    }

    /// Some of the settings, by which saved work is known.
    pub(crate) fn settings_in(&self, scope: Scope) -> String {
        write::settings(&self.document, &self.used, scope).to_hashed_text()
    }

    pub(crate) fn figures(&self) -> &[FigureRequest] {
        &self.document.figures
    }
}

impl fmt::Debug for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Scenario");
        fields
            .field("name", &self.name)
            .field("points", &self.point_count())
            .finish_non_exhaustive()
    }
}
