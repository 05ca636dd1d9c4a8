//! What `fit` or `next` presents, held in memory until it is written.

use super::csv_files::{CsvFiles, CsvPiece};
use super::folder::Folder;
use super::staging::Staging;
use super::tables::Table;
use super::text_blocks::TextBlock;
use crate::Result;
use crate::monitor::Note;

pub(crate) struct Sheet {
    /// The account for the terminal.
    pub blocks: Vec<TextBlock>,
    pub notes: Vec<Note>,
    /// The pieces of its tables, in order.
    pub(super) tables: Vec<Table>,
    /// Its page and its figures.
    pub(super) files: Vec<TextFile>,
}

/// A page or a figure, not yet written.
pub(crate) struct TextFile {
    /// The path within the scenario's folder.
    pub name: String,
    pub text: String,
}

impl TextFile {
    /// `figures/NAME.svg`.
    pub fn figure(name: &str, svg: String) -> Self {
        Self { name: format!("figures/{name}.svg"), text: svg }
    }
}

impl Sheet {
    /// Each alert as a warning, for a reader who may not see the account.
    pub fn alerts(&self) -> impl Iterator<Item = Note> {
        self.blocks.iter().filter_map(|block| match block {
            TextBlock::Alert(text) => Some(Note::warning(text.replace('\n', " "))),
            _ => None,
        })
    }

    /// Writes all the files or none, and leaves a run's files alone. Returns their names.
    pub fn write(&self, folder: &Folder) -> Result<Vec<String>> {
        let staging = Staging::new(folder)?;

        let mut csv_files = CsvFiles::default();
        for table in &self.tables {
            csv_files.append(&staging, &CsvPiece::of(table))?;
        }
        let mut written = csv_files.close()?;
        for file in &self.files {
            written.push(staging.write_whole(&file.name, &file.text)?);
        }

        staging.commit(&written, Vec::new())?;
        Ok(written.into_iter().map(|file| file.name).collect())
    }
}
