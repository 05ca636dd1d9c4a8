//! The ids of the people in a table that may have several rows for each.

use super::cells::{CellSet, intern};
use super::entry::Entry;
use super::header;
use crate::Result;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::{joined, typos};
use crate::text::quoted;

/// The columns that say whose row it is.
pub(super) struct IdColumns {
    /// The columns that make up an id. Never empty.
    pub parts: Vec<usize>,
    /// Another column that may name the people, where a bare `id` may only number the rows.
    pub alternative: Option<usize>,
}

impl IdColumns {
    pub fn first(&self) -> usize {
        self.parts[0]
    }
}

/// Numbers people in the order in which they first appear.
pub(super) struct IdReader<'a> {
    columns: &'a IdColumns,
    /// Each person's [`joined::key`].
    keys: CellSet,
    /// The distinct cells of [`IdColumns::alternative`].
    alternative_ids: CellSet,
    /// The first id that a spreadsheet rounded.
    rounded: Option<RoundedId>,
}

struct RoundedId {
    line: u64,
    cell: String,
}

impl RoundedId {
    fn problem(&self) -> String {
        format!(
            "{} is a long id that a spreadsheet rounded, which merges people and parts them from \
             their results; export the file again, and open it only with ids as text",
            quoted(&self.cell)
        )
    }
}

impl<'a> IdReader<'a> {
    pub fn new(columns: &'a IdColumns) -> Self {
        Self {
            columns,
            keys: CellSet::default(),
            alternative_ids: CellSet::default(),
            rounded: None,
        }
    }

    /// The number of the row's person. After a `None` the table has a problem.
    pub fn read(&mut self, table: &mut Table, row: &Row) -> Option<u32> {
        if let Some(column) = self.columns.alternative {
            intern(&mut self.alternative_ids, row.cell(column));
        }
        let key = joined::key(table, row, &self.columns.parts)?;
        if self.rounded.is_none() {
            let mut cells = self.columns.parts.iter().map(|&column| row.cell(column));
            let cell = cells.find(|cell| typos::is_rounded(cell));
            self.rounded = cell.map(|cell| RoundedId { line: row.line, cell: cell.into() });
        }
        Some(intern(&mut self.keys, &key))
    }

    /// For a table that is joined with another by its ids.
    pub fn refuse_rounded(&self, table: &Table) -> Result<()> {
        match &self.rounded {
            Some(id) => Err(table.report.error_at(id.line, &id.problem())),
            None => Ok(()),
        }
    }

    /// Ids that never repeat may be those of rows or samples. Returns the alternative column if it
    /// surely names the people, and warns if some other column may.
    pub fn check_for_row_numbers(
        &self,
        table: &mut Table,
        row_count: usize,
        unused_columns: &[usize],
    ) -> Option<usize> {
        let ids_repeat = self.keys.len() < row_count;
        if ids_repeat {
            return None;
        }

        let alternative_repeats = self.alternative_ids.len() < row_count;
        if let Some(alternative) = self.columns.alternative
            && alternative_repeats
        {
            let is_name = header::simplified_name(table, alternative).ends_with("name");
            // A few people may share a name, but hardly one in five.
            let may_be_namesakes = is_name && 5 * self.alternative_ids.len() > 4 * row_count;
            let has_blanks = self.alternative_ids.contains("");
            if !may_be_namesakes && !has_blanks {
                return Some(alternative);
            }
            self.warn_of_row_numbers(table, alternative);
        } else if let Some(&first_unused) = unused_columns.first()
            && row_count > 2
            && self.are_rising_numbers()
        {
            self.warn_of_row_numbers(table, self.columns.alternative.unwrap_or(first_unused));
        }
        None
    }

    fn are_rising_numbers(&self) -> bool {
        let numbers: Option<Vec<i64>> = self.keys.iter().map(|key| key.parse().ok()).collect();
        numbers.is_some_and(|numbers| numbers.is_sorted())
    }

    fn warn_of_row_numbers(&self, table: &mut Table, suggested_column: usize) {
        table.report.warn(format!(
            "{} never repeats, so each row was read as another person; if it numbers rows or \
             samples, name the people's column, as in {}.columns.id = {}",
            table.column(self.columns.first()),
            table.section,
            header::as_toml(table, suggested_column)
        ));
    }

    /// Each person's id, by their number. Warns of ids that were rounded, or look alike.
    pub fn finish(self, table: &mut Table) -> Vec<Box<str>> {
        if let Some(id) = &self.rounded {
            table.report.warn(format!("on {}, {}", table.report.line(id.line), id.problem()));
        }
        let ids = joined::ids(self.keys.into_iter().collect(), &mut table.report);
        typos::warn_of_twins(&ids, "ids", &mut table.report);
        ids
    }
}

/// Says that the people were taken from `column`, since the column `id` only numbers the rows.
pub(super) fn warn_of_better_column(table: &mut Table, column: usize) {
    table.report.warn(format!(
        "the column `id` never repeats, so it was taken to number the rows, and the people were \
         taken from {}; name the right one in {}.columns.id",
        table.column(column),
        table.section
    ));
}

/// The `names` in natural sort order, with `P2` before `P10`, and the new index of each.
pub(super) fn in_natural_order(names: &[Box<str>]) -> (Vec<Box<str>>, Vec<u32>) {
    let mut order: Vec<_> = (0..names.len()).collect();
    // The name itself breaks ties, such as that between `p2` and `P02`.
    order.sort_by_cached_key(|&index| (natural_sort_key(&names[index]), &names[index]));

    let mut new_indices = vec![0; names.len()];
    for (new_index, &old_index) in order.iter().enumerate() {
        new_indices[old_index] = new_index as u32;
    }
    (order.iter().map(|&index| names[index].clone()).collect(), new_indices)
}

/// Numbers the entries' people in the natural order of their ids, and returns the ids in that
/// order.
pub(super) fn renumber_people(ids: &[Box<str>], entries: &mut [Entry]) -> Vec<Box<str>> {
    let (ids, new_numbers) = in_natural_order(ids);
    for entry in entries {
        entry.person = new_numbers[entry.person as usize];
    }
    ids
}

/// The id in lower case, with its numbers padded so that they sort by size.
pub(crate) fn natural_sort_key(id: &str) -> String {
    const NUMBER_WIDTH: usize = 20;

    let mut key = String::new();
    for run in id.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let run = String::from_utf8_lossy(run);
        if run.starts_with(|c: char| c.is_ascii_digit()) {
            key += &format!("{run:0>NUMBER_WIDTH$}");
        } else {
            key += &run.to_lowercase();
        }
    }
    key
}
