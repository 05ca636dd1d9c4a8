//! A scenario's summary on the terminal.

use super::console::Console;
use crate::monitor::Note;
use crate::output::Summary;
use crate::scenario::Scenario;
use crate::text::{TextRow, clipped, printable};
use std::path::Path;

/// Wider cells are cut short.
const WIDEST: usize = 32;

pub(super) fn show(console: &Console, scenario: &Scenario, summary: &Summary, folder: &Path) {
    let name = scenario.name();
    summary.notes().for_each(|note| console.note(name, &Note::info(note)));
    summary.warnings().for_each(|warning| console.note(name, &Note::warning(warning)));
    let about =
        scenario.description().filter(|about| !about.is_empty()).map(|about| format!(": {about}"));
    let mut lines = vec![format!("{name}{}", about.unwrap_or_default()), String::new()];
    lines.extend(table(&summary.rows));
    lines.extend(summary.left_out().map(|more| format!("  {more}")));
    lines.extend([String::new(), summary.plan.headline.clone()]);
    lines.extend(table(&summary.plan.rows));
    lines.extend(summary.plan.remarks.iter().cloned().chain([String::new()]));
    if let Some(verdict) = &summary.verdict {
        lines.push(verdict.to_string());
        lines.extend(verdict.disagreements().map(|row| format!("  {row}")));
    }
    lines.extend([format!("Results are in {}", folder.display()), String::new()]);
    console.print(&lines.iter().map(|line| printable(line) + "\n").collect::<String>());
}

/// Aligned lines, the headings first.
fn table(rows: &[TextRow]) -> Vec<String> {
    let mut lines = vec![String::new(); rows.len() + 1];
    for column in crate::text::columns(rows) {
        let cells: Vec<_> = column.iter().map(|cell| clipped(cell, WIDEST)).collect();
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        lines.iter_mut().zip(cells).for_each(|(line, cell)| *line += &format!("  {cell:width$}"));
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}
