//! Results as files: written aside, and moved into place only when all are whole.

mod cells;
mod differences;
mod earlier;
mod events;
mod fit;
mod folder;
mod index;
mod next;
mod record;
mod report;
mod sheet;
mod staging;
mod summary;
mod tables;
mod wording;

use crate::Result;
use crate::monitor::Monitor;
use crate::scenario::{Command, Scenario};
use crate::study::PointResult;
use cells::Rows;
use earlier::Earlier;
pub(crate) use folder::{Folder, Lock};
pub(crate) use index::{Index, IndexOutcome};
use rayon::prelude::*;
use record::Record;
use report::Report;
pub(crate) use sheet::{Block, Sheet, brief_text, plain_text};
use staging::{Staged, Staging};
pub(crate) use summary::Summary;
use tables::Table;

/// Rows are formatted side by side in chunks of this many people or time bins...
const CHUNK: usize = 2_048;
/// ...and written whenever about this many are ready.
const HELD: usize = 32 * CHUNK;

impl Sheet {
    /// What `next` makes, or else what `fit` does.
    pub fn of(command: &Command, scenario: &Scenario, monitor: &dyn Monitor) -> Result<Self> {
        match command {
            Command::Next(on) => next::next_sheet(scenario, on.as_deref(), monitor),
            Command::Fit | Command::Run => fit::fit_sheet(scenario),
        }
    }
}

/// The files of one scenario, while its results come in.
pub(crate) struct Writer<'a> {
    scenario: &'a Scenario,
    staging: Staging<'a>,
    /// Each is begun with its first row.
    tables: Vec<(Table, Option<Staged>)>,
    events: Option<Staged>,
    record: Record,
    report: Option<Report<'a>>,
    summary: Summary,
}

/// The files that a scenario's results may take the place of.
pub(crate) fn file_names(command: &Command, scenario: &Scenario) -> Vec<&'static str> {
    if !matches!(command, Command::Run) {
        return Sheet::FILES.into();
    }
    let mut names: Vec<_> = Table::of(scenario).map(Table::file).collect();
    names.extend(events::wanted(scenario).then_some(events::FILE));
    names.extend(differences::wanted(scenario).then_some(differences::FILE));
    names.extend(Report::new(scenario).map(|_| report::FILE));
    names.push(earlier::FILE);
    names
}

impl<'a> Writer<'a> {
    /// `fingerprint` is that of the simulation, and `None` when nothing is simulated.
    pub fn new(
        scenario: &'a Scenario,
        folder: &'a Folder,
        fingerprint: Option<&str>,
    ) -> Result<Self> {
        let staging = Staging::new(folder)?;
        let tables = Table::of(scenario).map(|table| (table, None)).collect();
        let events = events::wanted(scenario)
            .then(|| begin(&staging, scenario, events::FILE, &events::columns()))
            .transpose()?;
        let (record, report) = (Record::new(fingerprint), Report::new(scenario));
        Ok(Self { scenario, staging, tables, events, record, report, summary: Summary::default() })
    }

    pub fn add(&mut self, results: &[PointResult]) -> Result<()> {
        let scenario = self.scenario;
        for (table, file) in &mut self.tables {
            let chunks = results.iter().flat_map(|result| {
                let items = table.items(result);
                (0..items)
                    .step_by(CHUNK)
                    .map(move |first| (result, first..items.min(first + CHUNK)))
            });
            let chunks: Vec<_> = chunks.collect();
            let Some(longest) = chunks.iter().map(|(_, items)| items.len()).max() else { continue };
            let file = match file {
                Some(file) => file,
                None => {
                    file.insert(begin(&self.staging, scenario, table.file(), &table.columns())?)
                }
            };
            for held in chunks.chunks(HELD / longest) {
                let format = |(result, items): &(&PointResult, std::ops::Range<usize>)| {
                    let mut rows = Rows::new(scenario, &result.planned.point);
                    table.write(&mut rows, result, items.clone());
                    rows.take()
                };
                let formatted: Vec<_> = held.par_iter().map(format).collect();
                formatted.iter().try_for_each(|bytes| file.write(bytes))?;
            }
        }
        for result in results {
            if let Some(file) = &mut self.events {
                events::write(file, scenario, result)?;
            }
            self.record.add(result);
            self.summary.add(scenario, result);
            self.report.iter_mut().for_each(|report| report.add(result));
        }
        Ok(())
    }

    /// Moves everything into place.
    pub fn commit(mut self) -> Result<Summary> {
        let files = self.tables.into_iter().filter_map(|(_, file)| file).chain(self.events);
        let mut files = files.map(Staged::close).collect::<Result<Vec<_>>>()?;
        if differences::wanted(self.scenario) {
            files.push(differences::write(&self.staging, self.scenario, &self.summary.points)?);
        }
        for (name, text) in self.report.iter().flat_map(|report| report.files(&self.summary)) {
            files.push(self.staging.whole(&name, &text)?);
        }
        let disagrees = self.summary.verdict.as_ref().is_some_and(|verdict| verdict.fails());
        files.push(
            self.staging
                .whole(earlier::FILE, self.record.text(self.scenario, &files, disagrees))?,
        );
        self.summary.files = files.iter().map(|file| file.name.clone()).collect();
        self.staging
            .commit(&files, Earlier::read(&self.staging.folder.path).files)
            .map(|()| self.summary)
    }
}

fn begin(staging: &Staging, scenario: &Scenario, name: &str, columns: &[String]) -> Result<Staged> {
    let mut file = staging.create(name)?;
    file.write(&Rows::header(scenario, columns)).map(|()| file)
}
