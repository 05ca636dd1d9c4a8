//! A list's tables for the terminal: one for each task, with all the groups in it.

use super::rows::{GroupColumn, row};
use super::tasks::{Task, Tasks};
use crate::input::natural_sort_key;
use crate::output::text_blocks::TextBlock;
use crate::text::counted;
use crate::today::Today;

/// The most people under one heading.
const MAX_ROWS: usize = 60;

pub(super) fn sections(today: &Today, tasks: &Tasks) -> Vec<TextBlock> {
    let mut blocks = Vec::new();
    for (task, lines) in tasks.iter() {
        blocks.push(TextBlock::Heading(task.heading(today).into()));
        if task == Task::Nothing && lines.len() > MAX_ROWS {
            let others = counted(lines.len(), "other", "others");
            blocks.push(TextBlock::Text(format!("next.csv has the {others}.")));
            continue;
        }

        let mut first_lines = lines[..lines.len().min(MAX_ROWS)].to_vec();
        if !matches!(task, Task::Test | Task::WaitForRoom) {
            first_lines
                .sort_by_cached_key(|line| line.person.group.as_deref().map(natural_sort_key));
        }
        let rows = first_lines.into_iter().map(|line| row(today, task, line, GroupColumn::Shown));
        blocks.push(TextBlock::Table(rows.collect()));
        if lines.len() > MAX_ROWS {
            let more = lines.len() - MAX_ROWS;
            blocks.push(TextBlock::Text(format!("next.html and next.csv have {more} more.")));
        }
    }
    blocks
}
