//! The sizes that Matrix Market and KONECT files state above their rows.

use super::columns::Format;
use super::ids::Ids;
use crate::input::row::{Mark, Row};
use crate::input::table::Table;
use crate::text::counted;
use crate::{Result, limits};

pub(super) struct Declared {
    line: u64,
    people: usize,
    entries: usize,
    /// KONECT counts a weighted row as several entries in some files.
    is_exact: bool,
}

impl Declared {
    pub fn find(table: &Table, format: Format) -> Result<Option<Self>> {
        let banner =
            table.preamble.first().map(|row| row.words().to_lowercase()).unwrap_or_default();
        let (row, [rows, columns, entries]) = match format {
            Format::MatrixMarket => {
                let row = table.preamble.iter().find(|row| row.mark == Mark::None);
                let found =
                    row.zip(row.and_then(three_counts)).filter(|_| banner.contains("coordinate"));
                found.ok_or_else(|| {
                    table.report.error(
                        "this Matrix Market file does not list pairs under a line of rows, \
                         columns and entries; save it in the `coordinate` format, or as CSV",
                    )
                })?
            }
            Format::Konect => match table.preamble.get(1).map(|row| (row, three_counts(row))) {
                Some((row, Some([entries, rows, columns]))) => (row, [rows, columns, entries]),
                _ => return Ok(None),
            },
            Format::Plain | Format::Networkx => return Ok(None),
        };
        let problem = if rows != columns {
            format!(
                "the matrix has {rows} rows and {columns} columns, so they are not the same \
                 people; give a square adjacency matrix, or a list of pairs"
            )
        } else if rows > limits::PEOPLE {
            format!("this is over the limit of {}", counted(limits::PEOPLE, "person", "people"))
        } else {
            let is_exact = format == Format::MatrixMarket || banner.contains("unweighted");
            return Ok(Some(Self { line: row.line, people: rows, entries, is_exact }));
        };
        Err(table.report.error_at(row.line, &problem))
    }

    /// Holds the rows that were read against the sizes, and adds the people with no contacts.
    pub fn settle(&self, table: &mut Table, ids: &mut Ids, format: Format) -> Result<()> {
        let is_strict = format == Format::MatrixMarket;
        let mut edits = Vec::new();
        if table.count != self.entries {
            let (declared, found) = (counted(self.entries, "entry is", "entries are"), table.count);
            let problem = format!(
                "{declared} declared, but the file has {found}; fetch it again, or mend the count"
            );
            edits.push((problem, is_strict || self.is_exact && found < self.entries));
        }
        if let Err(id) = ids.complete(self.people) {
            edits.push((
                format!(
                    "the people are declared as 1 to {}, but one is {id}; mend the sizes",
                    self.people
                ),
                is_strict,
            ));
        }
        for (problem, is_fatal) in edits {
            if is_fatal {
                return Err(table.report.error_at(self.line, &problem));
            }
            table.report.warn(problem);
        }
        Ok(())
    }
}

fn three_counts(row: &Row) -> Option<[usize; 3]> {
    let counts: Option<Vec<_>> =
        row.words().split_whitespace().map(|word| word.parse().ok()).collect();
    counts?.try_into().ok()
}
