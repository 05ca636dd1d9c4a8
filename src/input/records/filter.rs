//! `records.where` and `stays.where`: keeps only the rows that have given cells in given columns.

use super::cells::CellValue;
use super::header;
use crate::Result;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::text::{counted, either, listed};
use indexmap::IndexMap;

/// How many distinct cells of a column are remembered. Any others are matched anew on each row.
const MAX_REMEMBERED_CELLS: usize = 1_000;

/// A row is kept only if it has one of these cells in this column.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    /// A header, or else a column's number.
    pub column: String,
    pub cells: Vec<String>,
}

/// How much it would matter if a row were dropped by mistake.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Importance {
    Ordinary,
    /// Such as a positive result. Dropping it gives a warning if it seems to belong.
    High,
}

/// Applies every [`Condition`], and remembers what it dropped.
pub(super) struct RowFilter<'a> {
    column_filters: Vec<ColumnFilter<'a>>,
    dropped_count: usize,
    /// What a row is, such as "result".
    noun: &'static str,
}

impl<'a> RowFilter<'a> {
    pub fn new(table: &Table, conditions: &'a [Condition], noun: &'static str) -> Result<Self> {
        let column_filters = conditions
            .iter()
            .map(|condition| ColumnFilter::new(table, condition))
            .collect::<Result<_>>()?;
        Ok(Self { column_filters, dropped_count: 0, noun })
    }

    pub fn columns(&self) -> Vec<usize> {
        self.column_filters.iter().map(|filter| filter.column).collect()
    }

    /// Whether the row meets every condition.
    pub fn keeps(&mut self, row: &Row, importance: Importance) -> bool {
        // Every filter sees every row, or one might report that a wanted cell never occurs.
        let mut is_kept = true;
        for filter in &mut self.column_filters {
            is_kept &= filter.keeps(row, importance);
        }
        if !is_kept {
            self.dropped_count += 1;
        }
        is_kept
    }

    /// After the last row, says what was dropped. Fails if no row met one of the conditions.
    pub fn report(&self, table: &mut Table) -> Result<()> {
        for filter in self.column_filters.iter().filter(|filter| !filter.seen.is_empty()) {
            filter.check_wanted_cells_occur(table, self.noun)?;
            filter.warn_of_dropped_cells(table, self.noun);
        }

        if self.dropped_count > 0 {
            let dropped = counted(self.dropped_count, self.noun, &format!("{}s", self.noun));
            let cells = listed(self.column_filters.iter().flat_map(ColumnFilter::unwanted_cells));
            let section = table.section;
            table.report.note(format!("{section}.where dropped {dropped}, with {cells}"));
        }
        Ok(())
    }
}

/// Applies one [`Condition`].
struct ColumnFilter<'a> {
    column: usize,
    wanted: Vec<WantedCell<'a>>,
    /// The column's distinct cells so far.
    seen: IndexMap<Box<str>, FilteredCell>,
}

/// A cell that the condition lists.
struct WantedCell<'a> {
    text: &'a str,
    value: CellValue,
    /// Whether any row has had it.
    has_occurred: bool,
}

/// What is known of a cell that the column has.
struct FilteredCell {
    is_wanted: bool,
    is_in_important_row: bool,
}

impl<'a> ColumnFilter<'a> {
    fn new(table: &Table, condition: &'a Condition) -> Result<Self> {
        let column = table.locate_typed(&condition.column, &format!("{}.where", table.section))?;
        let wanted = condition
            .cells
            .iter()
            .map(|text| WantedCell { text, value: CellValue::new(text), has_occurred: false })
            .collect();
        Ok(Self { column, wanted, seen: IndexMap::new() })
    }

    fn keeps(&mut self, row: &Row, importance: Importance) -> bool {
        let cell = row.cell(self.column);
        let is_in_important_row = importance == Importance::High;
        if let Some(seen) = self.seen.get_mut(cell) {
            seen.is_in_important_row |= is_in_important_row;
            return seen.is_wanted;
        }

        let value = CellValue::new(cell);
        let mut is_wanted = false;
        for wanted in self.wanted.iter_mut().filter(|wanted| wanted.value == value) {
            wanted.has_occurred = true;
            is_wanted = true;
        }

        if self.seen.len() < MAX_REMEMBERED_CELLS {
            self.seen.insert(cell.into(), FilteredCell { is_wanted, is_in_important_row });
        }
        is_wanted
    }

    /// Fails if none of the wanted cells occurred, and warns if only some did.
    fn check_wanted_cells_occur(&self, table: &mut Table, noun: &str) -> Result<()> {
        let absent: Vec<_> = self.wanted.iter().filter(|wanted| !wanted.has_occurred).collect();
        let problem = format!(
            "{}.where asks for {}, but no {noun} has that in {}; they have {}",
            table.section,
            either(absent.iter().map(|wanted| wanted.text)),
            table.column(self.column),
            listed(self.seen.keys().map(Box::as_ref))
        );

        if absent.len() == self.wanted.len() {
            return Err(table.report.error(problem));
        }
        if !absent.is_empty() {
            table.report.warn(problem);
        }
        Ok(())
    }

    /// Warns of dropped blanks, and of important rows from another group or with a similar cell.
    fn warn_of_dropped_cells(&self, table: &mut Table, noun: &str) {
        let column_name = header::simplified_name(table, self.column);
        let is_group_column = header::GROUP_NAMES.contains(&column_name.as_str());

        let mut suspect_cells = Vec::new();
        for (cell, seen) in self.seen.iter().filter(|(_, seen)| !seen.is_wanted) {
            let may_belong =
                seen.is_in_important_row && (is_group_column || self.resembles_wanted(cell));
            if cell.is_empty() || may_belong {
                suspect_cells.push(cell.as_ref());
            }
        }

        if !suspect_cells.is_empty() {
            table.report.warn(format!(
                "{}.where dropped the {noun}s with {} in {}, which may be a carrier's; to \
                 keep them, add those cells to its list, with \"\" for a blank",
                table.section,
                listed(suspect_cells),
                table.column(self.column)
            ));
        }
    }

    /// Whether a cell has the first word of a wanted one. `MRSA PCR` resembles `MRSA screen`, and
    /// `VRE screen` does not.
    fn resembles_wanted(&self, cell: &str) -> bool {
        let cell_words: Vec<_> = lowercase_words(cell).collect();
        self.wanted
            .iter()
            .filter_map(|wanted| lowercase_words(wanted.text).next())
            .any(|first_word| cell_words.contains(&first_word))
    }

    fn unwanted_cells(&self) -> impl Iterator<Item = &str> {
        self.seen.iter().filter(|(_, seen)| !seen.is_wanted).map(|(cell, _)| cell.as_ref())
    }
}

fn lowercase_words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
}
