//! An account of some results, which the terminal and a page both show.

use super::folder::Folder;
use super::staging::Staging;
use crate::monitor::Note;
use crate::text::{TextRow, clipped, columns, printable};
use crate::{Result, Scenario};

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

/// Wider cells are cut short in plain text.
const WIDEST: usize = 44;

fn title(scenario: &Scenario) -> String {
    match scenario.description().filter(|about| !about.is_empty()) {
        Some(about) => format!("{}: {about}", scenario.name()),
        None => scenario.name().into(),
    }
}

/// A few sentences, indented under the scenario's name.
pub(crate) fn brief_text(scenario: &Scenario, sentences: &[String]) -> String {
    let lines = sentences.iter().map(|sentence| format!("  {sentence}"));
    [title(scenario)].into_iter().chain(lines).map(|line| printable(&line) + "\n").collect()
}

/// An account as lines of plain text, under the scenario's name.
pub(crate) fn plain_text(scenario: &Scenario, blocks: &[Block]) -> String {
    let mut lines = vec![title(scenario)];
    for block in blocks {
        match block {
            Block::Answer(text) => {
                lines.extend([""].into_iter().chain(text.lines()).chain([""]).map(String::from))
            }
            Block::Heading(text) => lines.extend([String::new(), text.clone()]),
            Block::Text(text) => lines.push(text.clone()),
            Block::Table(rows) => lines.extend(table(rows)),
        }
    }
    lines.push(String::new());
    lines.dedup_by(|next, last| next.is_empty() && last.is_empty());
    lines.iter().map(|line| printable(line) + "\n").collect()
}

/// Aligned lines, the headings first. A row has a second line if any of its cells does.
fn table(rows: &[TextRow]) -> Vec<String> {
    let mut lines = vec![String::new(); 2 * (rows.len() + 1)];
    for column in columns(rows) {
        let halves = column
            .iter()
            .flat_map(|cell| <[&str; 2]>::from(cell.split_once('\n').unwrap_or((cell, ""))));
        let cells: Vec<_> = halves.map(|half| clipped(half, WIDEST)).collect();
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        lines.iter_mut().zip(cells).for_each(|(line, cell)| *line += &format!("  {cell:width$}"));
    }
    lines.iter().map(|line| line.trim_end().to_owned()).filter(|line| !line.is_empty()).collect()
}
