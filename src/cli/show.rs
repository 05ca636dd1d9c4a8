//! An account of some results, on the terminal.

use super::console::Console;
use crate::monitor::Note;
use crate::output::Block;
use crate::scenario::Scenario;
use crate::text::{TextRow, clipped, columns, printable};
use std::path::Path;

/// Wider cells are cut short.
const WIDEST: usize = 44;

pub(super) fn show(
    console: &Console,
    scenario: &Scenario,
    blocks: &[Block],
    notes: impl IntoIterator<Item = Note>,
    folder: &Path,
) {
    let about =
        scenario.description().filter(|about| !about.is_empty()).map(|about| format!(": {about}"));
    let mut lines = vec![format!("{}{}", scenario.name(), about.unwrap_or_default())];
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
    lines.extend([String::new(), format!("Results are in {}", folder.display()), String::new()]);
    lines.dedup_by(|next, last| next.is_empty() && last.is_empty());
    console.print(&lines.iter().map(|line| printable(line) + "\n").collect::<String>());
    notes.into_iter().for_each(|note| console.note(scenario.name(), &note));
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
