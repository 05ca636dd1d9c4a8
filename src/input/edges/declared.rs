//! The sizes that Matrix Market and KONECT files state above their rows.

use super::format::EdgeFormat;
use super::ids::PersonIds;
use crate::input::row::{Mark, Row};
use crate::input::table::Table;
use crate::text::{counted, quoted};
use crate::{Result, limits};

/// The sizes of a sparse adjacency matrix.
pub(super) struct DeclaredSizes {
    format: EdgeFormat,
    /// The line that states them.
    line: u64,
    rows: usize,
    columns: usize,
    entries: usize,
    /// Whether `entries` is the number of rows in the file. Some KONECT files count a weighted row
    /// as several entries.
    is_one_entry_a_row: bool,
}

impl DeclaredSizes {
    /// `None` if the file states no sizes.
    pub fn find(table: &Table, format: EdgeFormat) -> Result<Option<Self>> {
        let sizes = match format {
            EdgeFormat::MatrixMarket => Self::of_matrix_market(table).ok_or_else(|| {
                table.report.error(
                    "this Matrix Market file does not list pairs under a line of rows, columns \
                     and entries; save it in the `coordinate` format, or as CSV",
                )
            })?,
            EdgeFormat::Konect => match Self::of_konect(table) {
                Some(sizes) => sizes,
                None => return Ok(None),
            },
            EdgeFormat::Plain | EdgeFormat::Networkx => return Ok(None),
        };

        let Self { line, rows, columns, .. } = sizes;
        if rows != columns {
            let problem = format!(
                "the matrix has {rows} rows and {columns} columns, so they are not the same \
                 people; give a square adjacency matrix, or a list of pairs"
            );
            return Err(table.report.error_at(line, &problem));
        }
        if rows > limits::PEOPLE {
            let limit = counted(limits::PEOPLE, "person", "people");
            return Err(table.report.error_at(line, &format!("this is over the limit of {limit}")));
        }
        Ok(Some(sizes))
    }

    /// The sizes are on the first line that is not a comment.
    fn of_matrix_market(table: &Table) -> Option<Self> {
        if !banner_contains(table, "coordinate") {
            return None;
        }
        let row = table.preamble.iter().find(|row| row.mark == Mark::None)?;
        let [rows, columns, entries] = three_counts(row)?;
        let format = EdgeFormat::MatrixMarket;
        Some(Self { format, line: row.line, rows, columns, entries, is_one_entry_a_row: true })
    }

    /// The sizes are in the comment under the banner, if anywhere.
    fn of_konect(table: &Table) -> Option<Self> {
        let row = table.preamble.get(1)?;
        let [entries, rows, columns] = three_counts(row)?;
        let is_one_entry_a_row = banner_contains(table, "unweighted");
        let format = EdgeFormat::Konect;
        Some(Self { format, line: row.line, rows, columns, entries, is_one_entry_a_row })
    }

    /// Compares the rows that were read with the sizes, and adds the people with no contacts.
    ///
    /// In Matrix Market any mismatch is an error. In KONECT only missing rows are, and the rest
    /// are warnings.
    pub fn apply(&self, table: &mut Table, ids: &mut PersonIds) -> Result<()> {
        let is_strict = self.format == EdgeFormat::MatrixMarket;

        let found = table.rows_read;
        if found != self.entries {
            let declared = counted(self.entries, "entry is", "entries are");
            let problem = format!(
                "{declared} declared, but the file has {found}; fetch it again, or mend the count"
            );
            let is_cut_short = self.is_one_entry_a_row && found < self.entries;
            if is_strict || is_cut_short {
                return Err(table.report.error_at(self.line, &problem));
            }
            table.report.warn(problem);
        }

        let people = self.rows;
        if let Err(id) = ids.add_unnamed_up_to(people) {
            let problem = format!(
                "the people are declared as 1 to {people}, but one is {}; mend the sizes",
                quoted(&id)
            );
            if is_strict {
                return Err(table.report.error_at(self.line, &problem));
            }
            table.report.warn(problem);
        }
        Ok(())
    }
}

/// Whether the file's first line has this lower-case word, in any case.
fn banner_contains(table: &Table, word: &str) -> bool {
    table.preamble.first().is_some_and(|banner| banner.words().to_lowercase().contains(word))
}

/// The row's numbers, if it is just three whole numbers.
fn three_counts(row: &Row) -> Option<[usize; 3]> {
    let counts: Option<Vec<_>> =
        row.words().split_whitespace().map(|word| word.parse().ok()).collect();
    counts?.try_into().ok()
}
