//! `records.show` and `stays.show`: cells, such as a name and a bed, to print beside an id.

use super::cells::{CellSet, intern};
use crate::Result;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::numeric::ordered_bits;
use hashbrown::HashMap;

/// Stands for the shown cells of one row.
#[derive(Clone, Copy, Debug)]
pub(super) struct CellsId(u32);

/// Keeps the shown cells of every row.
#[derive(Debug, Default)]
pub(super) struct ShownReader {
    columns: Vec<usize>,
    headings: Vec<String>,
    texts: CellSet,
    /// Indices into `texts`: one for each column, row after row.
    cells: Vec<u32>,
}

/// A row that holds for a person from this time on.
#[derive(Debug)]
pub(super) struct ShownRow {
    pub person: u32,
    pub time: f64,
    pub cells: CellsId,
}

impl ShownReader {
    /// `typed` are headers, or else the columns' numbers.
    pub fn new(table: &Table, typed: &[String]) -> Result<Self> {
        let key = format!("{}.show", table.section);
        let mut reader = Self::default();
        for name in typed {
            let column = table.locate_typed(name, &key)?;
            reader.columns.push(column);
            reader.headings.push(match table.heading(column) {
                "" => format!("column {}", column + 1),
                heading => heading.into(),
            });
        }
        Ok(reader)
    }

    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    pub fn read(&mut self, row: &Row) -> CellsId {
        let id = CellsId(self.cells.len().checked_div(self.columns.len()).unwrap_or(0) as u32);
        for &column in &self.columns {
            self.cells.push(intern(&mut self.texts, row.cell(column)));
        }
        id
    }

    fn cell(&self, CellsId(row): CellsId, column: usize) -> &str {
        &self.texts[self.cells[row as usize * self.columns.len() + column] as usize]
    }

    /// `ids` are those of the rows' people.
    pub fn finish(self, rows: impl IntoIterator<Item = ShownRow>, ids: &[Box<str>]) -> Shown {
        if self.columns.is_empty() {
            return Shown::default();
        }
        let mut by_id: HashMap<Box<str>, Vec<ShownRow>> = HashMap::new();
        for row in rows {
            by_id.entry(ids[row.person as usize].clone()).or_default().push(row);
        }
        // The text breaks ties, so that the order of the file's rows does not matter.
        let texts = |row: &ShownRow| {
            Vec::from_iter((0..self.columns.len()).map(|column| self.cell(row.cells, column)))
        };
        for rows in by_id.values_mut() {
            rows.sort_by_cached_key(|row| (ordered_bits(row.time), texts(row)));
        }
        Shown { reader: self, by_id }
    }
}

/// The shown cells of one file, by person.
#[derive(Debug, Default)]
pub(super) struct Shown {
    reader: ShownReader,
    /// In order of time.
    by_id: HashMap<Box<str>, Vec<ShownRow>>,
}

/// What a blank cell in someone's latest row means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Blanks {
    /// There is nothing to show, as when a stay has no bed yet.
    Count,
    /// An earlier row holds, as when an event's row has no name.
    AreSkipped,
}

impl Shown {
    pub fn headings(&self) -> impl Iterator<Item = &str> {
        self.reader.headings.iter().map(String::as_str)
    }

    /// For each heading, the cell of the person's latest row up to the `cutoff`.
    pub fn cells(&self, id: &str, cutoff: f64, blanks: Blanks) -> impl Iterator<Item = &str> {
        let rows = self.by_id.get(id).map_or(&[][..], Vec::as_slice);
        let known = &rows[..rows.partition_point(|row| row.time <= cutoff)];
        (0..self.reader.columns.len()).map(move |column| {
            let mut cells = known.iter().rev().map(|row| self.reader.cell(row.cells, column));
            cells.find(|cell| blanks == Blanks::Count || !cell.is_empty()).unwrap_or_default()
        })
    }

    /// Gives a person's rows to another id, unless that has its own.
    pub fn rename(&mut self, old: &str, new: &str) {
        if !self.by_id.contains_key(new)
            && let Some(rows) = self.by_id.remove(old)
        {
            self.by_id.insert(new.into(), rows);
        }
    }
}
