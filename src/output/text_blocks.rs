//! The parts of an account of some results, which the terminal and a page both show, and their
//! plain text.

use crate::scenario::Scenario;
use crate::text::{TextRow, clipped, columns, printable};

/// One part of an account.
#[derive(Clone)]
pub(crate) enum TextBlock {
    /// What the reader must know, whatever they came for.
    Alert(String),
    /// What the reader came for.
    Answer(String),
    Heading(String),
    Text(String),
    /// A cell may have a second line.
    Table(Vec<TextRow>),
}

/// Wider cells are cut short in plain text.
const MAX_CELL_WIDTH: usize = 44;
/// The same for the last column, which pushes no other aside.
const MAX_LAST_CELL_WIDTH: usize = 300;

/// A few sentences, indented under the scenario's name.
pub(crate) fn brief_text(scenario: &Scenario, sentences: &[String]) -> String {
    let mut lines = vec![title(scenario)];
    lines.extend(sentences.iter().map(|sentence| format!("  {sentence}")));
    printable_lines(&lines)
}

/// An account as lines of plain text, under the scenario's name.
pub(crate) fn plain_text(scenario: &Scenario, blocks: &[TextBlock]) -> String {
    let mut lines = vec![title(scenario)];
    for block in blocks {
        match block {
            TextBlock::Alert(text) | TextBlock::Answer(text) => {
                lines.push(String::new());
                lines.extend(text.lines().map(String::from));
                lines.push(String::new());
            }
            TextBlock::Heading(text) => {
                lines.push(String::new());
                lines.push(text.clone());
            }
            TextBlock::Text(text) => lines.push(text.clone()),
            TextBlock::Table(rows) => lines.extend(aligned_lines(rows)),
        }
    }
    lines.push(String::new());

    lines.dedup_by(|line, previous| line.is_empty() && previous.is_empty());
    printable_lines(&lines)
}

fn title(scenario: &Scenario) -> String {
    match scenario.description().filter(|about| !about.is_empty()) {
        Some(about) => format!("{}: {about}", scenario.name()),
        None => scenario.name().into(),
    }
}

fn printable_lines(lines: &[String]) -> String {
    lines.iter().map(|line| printable(line) + "\n").collect()
}

/// A table, with the headings first. A row has a second line if any of its cells does.
fn aligned_lines(rows: &[TextRow]) -> Vec<String> {
    // The headings and each row get two lines, of which the blank ones are dropped at the end.
    let mut lines = vec![String::new(); 2 * (rows.len() + 1)];
    let columns = columns(rows);
    for (index, column) in columns.iter().enumerate() {
        let max_width =
            if index + 1 == columns.len() { MAX_LAST_CELL_WIDTH } else { MAX_CELL_WIDTH };
        let mut parts = Vec::new();
        for cell in column {
            let (first, second) = cell.split_once('\n').unwrap_or((cell, ""));
            parts.push(clipped(first, max_width));
            parts.push(clipped(second, max_width));
        }

        let width = parts.iter().map(|part| part.chars().count()).max().unwrap_or(0);
        for (line, part) in lines.iter_mut().zip(parts) {
            *line += &format!("  {part:width$}");
        }
    }

    let trimmed = lines.iter().map(|line| line.trim_end());
    trimmed.filter(|line| !line.is_empty()).map(String::from).collect()
}
