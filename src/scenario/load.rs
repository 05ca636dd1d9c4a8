//! The ways to load a scenario: from a file, or from text.

use super::build::Builder;
use super::command::Command;
use super::files::Files;
use super::loaded::Scenario;
use super::pipeline::{self, LoadError};
use super::{argument, fault, find, read, syntax};
use crate::input::{self, Source};
use crate::monitor::{Monitor, Note};
use crate::{Error, Result, limits};
use indexmap::IndexSet;
use std::path::{Path, PathBuf};

const NO_OVERRIDES: &[&str] = &[];

impl Scenario {
    /// Reads a scenario file and the files that it names, and checks every point.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, NO_OVERRIDES)
    }

    /// [`Scenario::load`] with overrides such as `"policy.budget=20"`, as `--set` takes them.
    pub fn load_with(path: impl AsRef<Path>, overrides: &[impl AsRef<str>]) -> Result<Self> {
        Self::load_for(&Command::Run, path.as_ref(), overrides, &())
    }

    /// Reads a scenario from text. Its paths are relative to the working folder.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::parse_for(&Command::Run, name, text, NO_OVERRIDES, &())
    }

    /// [`Scenario::load_with`] for any command. The monitor can cancel it.
    pub(crate) fn load_for(
        command: &Command,
        path: &Path,
        overrides: &[impl AsRef<str>],
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let loaded =
            ScenarioText::read(path).and_then(|text| text.load(command, overrides, monitor));
        if loaded.is_err() && is_table(path) {
            return Err(Error::input(format!(
                "{} is a table, not a scenario; name it in one, as records.file, population.file \
                 or contacts.file. `epilag example ward-swabs` prints one to start from",
                path.display()
            )));
        }
        loaded
    }

    /// [`Scenario::parse`] for any command, with overrides. The monitor can cancel it.
    pub(crate) fn parse_for(
        command: &Command,
        name: &str,
        text: &str,
        overrides: &[impl AsRef<str>],
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        ScenarioText::given(name, text)?.load(command, overrides, monitor)
    }
}

fn is_table(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["csv", "tsv", "xlsx"].iter().any(|table| extension.eq_ignore_ascii_case(table))
}

/// A scenario's TOML, and where it came from.
#[derive(Default)]
pub(super) struct ScenarioText {
    pub name: String,
    /// What messages call the text.
    pub shown: String,
    pub toml: String,
    /// Paths are relative to it.
    pub folder: PathBuf,
    /// The file that held the text, if one did.
    pub source: Option<Source>,
    /// From reading that file.
    pub notes: Vec<Note>,
}

impl ScenarioText {
    fn read(path: &Path) -> Result<Self> {
        let file = input::read_text(path)?;
        Ok(Self {
            name: find::stem(path)?,
            shown: path.to_string_lossy().into(),
            toml: file.text,
            folder: path.parent().unwrap_or(path).into(),
            source: Some(file.source),
            notes: file.notes,
        })
    }

    fn given(name: &str, text: &str) -> Result<Self> {
        find::check_name(name)?;
        if text.len() as u64 > limits::SCENARIO_BYTES {
            let most = limits::SCENARIO_BYTES >> 20;
            return Err(Error::input(format!(
                "{name} is over the limit of {most} MiB for a scenario; give its people in a file"
            )));
        }
        let toml = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        Ok(Self { name: name.into(), shown: name.into(), toml, ..Self::default() })
    }

    /// Reads the text into a document, and takes each of its points through the pipeline.
    pub fn load(
        mut self,
        command: &Command,
        overrides: &[impl AsRef<str>],
        monitor: &dyn Monitor,
    ) -> Result<Scenario> {
        syntax::lower_flags(&mut self.toml);
        let mut texts = vec![self.toml];
        texts.extend(overrides.iter().map(|each| format!("{}{}", argument::SET, each.as_ref())));
        let explain = |faults| fault::to_error(&faults, &self.shown, &texts);

        let document = read::read(&texts, command).map_err(explain)?;
        let mut notes = IndexSet::from_iter(self.notes);
        notes.extend(document.notes.iter().map(Note::info));

        let mut files = Files::new(self.folder);
        let checked = match pipeline::run(&document, &mut files, &mut notes, monitor) {
            Ok(checked) => checked,
            Err(LoadError::Faults(faults)) => return Err(explain(faults)),
            Err(LoadError::Cancelled(error)) => return Err(error),
        };

        // The scenario's own file is not data, even if the scenario names it as such.
        let mut data_files = files.into_data_files();
        if let Some(own) = &self.source {
            data_files.retain(|file| file.source.path != own.path);
        }
        let mut inputs = Vec::from_iter(self.source);
        inputs.extend(data_files.iter().map(|file| file.source.clone()));

        let has_susceptibility = checked.points.iter().any(|point| point.has_susceptibility);
        Ok(Scenario {
            has_susceptibility,
            name: self.name,
            swept_keys: document.sweep.iter().map(|swept| swept.name.clone()).collect(),
            document,
            points: checked.points,
            is_used: checked.is_used,
            drawn_keys: checked.drawn_keys,
            notes: notes.into_iter().collect(),
            inputs,
            data_files,
            builder: Builder::default(),
        })
    }
}
