//! Writes a study's files, as its results come in one window of points at a time.

use super::csv_files::{self, CsvFiles, CsvPiece};
use super::earlier::EarlierRun;
use super::folder::Folder;
use super::record::{self, RunRecord};
use super::report::{self, Report};
use super::staging::Staging;
use super::summary::{Appraisal, Draws, Summary};
use super::tables::{
    MAX_PIECE_ITEMS, Piece, ResultTable, costs, differences, doubt, events, result_tables,
};
use crate::Result;
use crate::scenario::Scenario;
use crate::study::PointResult;
use rayon::prelude::*;

/// The rows of about this many people, time bins or replications are held as text at a time.
const MAX_HELD_ITEMS: usize = 32 * MAX_PIECE_ITEMS;

/// The files that a study's results may take the place of.
pub(crate) fn study_file_names(scenario: &Scenario) -> Vec<String> {
    let mut names: Vec<_> = table_names(scenario).into_iter().map(csv_files::file_name).collect();
    if Report::new(scenario).is_some() {
        names.push(report::FILE.into());
    }
    names.push(record::FILE.into());
    names
}

/// The tables that a study may fill.
fn table_names(scenario: &Scenario) -> Vec<&'static str> {
    let mut names: Vec<_> = result_tables(scenario).iter().map(|table| table.name).collect();
    if events::is_wanted(scenario) {
        names.push(events::NAME);
    }
    if differences::is_wanted(scenario) {
        names.push(differences::NAME);
    }
    if scenario.has_prices() {
        names.push(costs::NAME);
    }
    if scenario.draw_count() > 0 {
        names.extend([doubt::NAME, doubt::INFLUENCE_NAME]);
    }
    names
}

/// The unfinished files of one scenario. Nothing is in place until [`Self::commit`].
pub(crate) struct Writer<'a> {
    scenario: &'a Scenario,
    staging: Staging<'a>,
    tables: Vec<&'static ResultTable>,
    csv_files: CsvFiles,
    record: RunRecord,
    report: Option<Report<'a>>,
    summary: Summary,
}

impl<'a> Writer<'a> {
    /// `fingerprint` is that of the simulation, and `None` when nothing is simulated.
    pub fn new(
        scenario: &'a Scenario,
        folder: &'a Folder,
        fingerprint: Option<&str>,
    ) -> Result<Self> {
        Ok(Self {
            scenario,
            staging: Staging::new(folder)?,
            tables: result_tables(scenario),
            csv_files: CsvFiles::in_order(table_names(scenario)),
            record: RunRecord::new(fingerprint),
            report: Report::new(scenario),
            summary: Summary::default(),
        })
    }

    /// Takes the next window of results.
    pub fn add(&mut self, results: &[PointResult]) -> Result<()> {
        for table in self.tables.clone() {
            self.write_pieces(&table.pieces(self.scenario, results))?;
        }

        for result in results {
            events::each_piece(self.scenario, result, |table| {
                self.csv_files.append(&self.staging, &CsvPiece::of(&table))
            })?;
            self.record.add(result);
            self.summary.add(self.scenario, result);
            if let Some(report) = &mut self.report {
                report.add(result);
            }
        }
        Ok(())
    }

    /// Builds and formats pieces in parallel, a batch at a time, and writes them in order.
    fn write_pieces(&mut self, pieces: &[Piece]) -> Result<()> {
        let most_items = pieces.iter().map(|piece| piece.items.len()).max().unwrap_or(1);
        for batch in pieces.chunks(MAX_HELD_ITEMS / most_items) {
            let formatted: Vec<_> =
                batch.par_iter().map(|piece| CsvPiece::of(&piece.build())).collect();
            for piece in &formatted {
                self.csv_files.append(&self.staging, piece)?;
            }
        }
        Ok(())
    }

    /// Writes the files that need every point, and moves everything into place.
    pub fn commit(self) -> Result<Summary> {
        let Self { scenario, staging, mut csv_files, record, report, mut summary, .. } = self;

        for index in 0..summary.points.len() {
            if let Some(table) = differences::table(scenario, &summary.points, index) {
                csv_files.append(&staging, &CsvPiece::of(&table))?;
            }
        }
        let options = summary.options(scenario);
        if let Some(appraisal) = Appraisal::new(&options) {
            for index in 0..summary.points.len() {
                csv_files.append(&staging, &CsvPiece::of(&costs::table(&appraisal, index)))?;
            }
        }
        if let Some(draws) = Draws::new(&options) {
            for table in doubt::pieces(&draws).chain([doubt::influence(&draws)]) {
                csv_files.append(&staging, &CsvPiece::of(&table))?;
            }
        }
        let mut files = csv_files.close()?;

        if let Some(report) = report {
            for file in report.files(&summary) {
                files.push(staging.write_whole(&file.name, &file.text)?);
            }
        }

        let record_text = record.text(scenario, &files, summary.verdict.as_ref());
        files.push(staging.write_whole(record::FILE, &record_text)?);

        let earlier = EarlierRun::read(&staging.folder.path);
        staging.commit(&files, earlier.files)?;

        summary.files = files.into_iter().map(|file| file.name).collect();
        Ok(summary)
    }
}
