//! An account of some results, which the terminal and a page both show.

use super::folder::Folder;
use super::staging::Staging;
use crate::Result;
use crate::monitor::Note;
use crate::text::TextRow;

pub(crate) enum Block {
    /// What the reader came for.
    Answer(String),
    Heading(String),
    Text(String),
    /// A cell may have a second line.
    Table(Vec<TextRow>),
}

/// What `fit` or `next` made.
#[derive(Default)]
pub(crate) struct Sheet {
    pub blocks: Vec<Block>,
    pub notes: Vec<Note>,
    /// Each file's name and content.
    pub files: Vec<(String, Vec<u8>)>,
}

impl Sheet {
    /// The files that `fit` and `next` may write.
    pub const FILES: [&str; 5] =
        [super::fit::FILE, "fit.html", "figures/fit.svg", "next.csv", "next.html"];

    /// Writes all the files or none, and leaves a run's files alone.
    pub fn write(&self, folder: &Folder) -> Result<()> {
        let staging = Staging::new(folder)?;
        let files = self
            .files
            .iter()
            .map(|(name, content)| staging.whole(name, content))
            .collect::<Result<Vec<_>>>()?;
        staging.commit(&files, Vec::new())
    }
}
