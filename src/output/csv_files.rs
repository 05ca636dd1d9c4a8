//! Tables as CSV files, in which numbers round-trip and users' text stays text.

use super::record::RecordedFile;
use super::staging::{StagedFile, Staging};
use super::tables::{Cells, Column, Table};
use crate::Result;
use indexmap::IndexMap;

pub(super) fn file_name(table_name: &str) -> String {
    format!("{table_name}.csv")
}

/// A file for each table, which is begun when its first piece comes.
#[derive(Default)]
pub(super) struct CsvFiles {
    by_table_name: IndexMap<&'static str, Option<StagedFile>>,
}

impl CsvFiles {
    /// The files of these tables will be listed in this order, whichever is begun first.
    pub fn in_order(table_names: Vec<&'static str>) -> Self {
        Self { by_table_name: table_names.into_iter().map(|name| (name, None)).collect() }
    }

    pub fn append(&mut self, staging: &Staging, piece: &CsvPiece) -> Result<()> {
        match self.by_table_name.entry(piece.table_name).or_default() {
            Some(file) => file.write(&piece.text[piece.header_length..]),
            not_begun => {
                let file = staging.create(&file_name(piece.table_name))?;
                not_begun.insert(file).write(&piece.text)
            }
        }
    }

    /// Closes the files that were begun, and lists them.
    pub fn close(self) -> Result<Vec<RecordedFile>> {
        self.by_table_name.into_values().flatten().map(StagedFile::close).collect()
    }
}

/// A piece of a table as text. Formatting is apart from writing, so that it can run in parallel.
pub(super) struct CsvPiece {
    table_name: &'static str,
    /// The header, and then the rows.
    text: Vec<u8>,
    header_length: usize,
}

impl CsvPiece {
    pub fn of(table: &Table) -> Self {
        // Enough for most pieces, so that the text is seldom moved as it grows.
        const BYTES_PER_CELL: usize = 16;
        let column_count = table.point_columns.len() + table.columns.len();
        let mut text =
            CsvText::with_capacity((table.row_count + 1) * column_count * BYTES_PER_CELL);

        for column in table.point_columns.iter().chain(&table.columns) {
            text.push_user_text(&column.name);
        }
        text.end_line();
        let header_length = text.bytes.len();

        // The point's cells are formatted once, and copied into every row.
        let mut row_start = CsvText::with_capacity(table.point_columns.len() * BYTES_PER_CELL);
        row_start.push_cells(&table.point_columns, 0);
        for row in 0..table.row_count {
            text.bytes.extend_from_slice(&row_start.bytes);
            text.push_cells(&table.columns, row);
            text.end_line();
        }

        Self { table_name: table.name, text: text.bytes, header_length }
    }
}

/// CSV being written, quoted as in RFC 4180. Each cell is pushed with a comma after it.
///
/// The `csv` crate's writer gives the same bytes, but it scans numbers for quotes too, and that is
/// a large part of the time that a big table takes.
struct CsvText {
    bytes: Vec<u8>,
}

impl CsvText {
    fn with_capacity(capacity: usize) -> Self {
        Self { bytes: Vec::with_capacity(capacity) }
    }

    fn push_cells(&mut self, columns: &[Column], row: usize) {
        for column in columns {
            match &column.cells {
                Cells::Numbers(numbers) => self.push_number(numbers[row]),
                Cells::Counts(counts) => {
                    self.push_number(counts[row].map_or(f64::NAN, |count| count as f64));
                }
                Cells::Flags(flags) => self.push_unquoted(if flags[row] { "1" } else { "0" }),
                Cells::Words(words) => self.push_text(words.get(row)),
                Cells::UserText(texts) => self.push_user_text(texts.get(row)),
            }
        }
    }

    /// The shortest text that reads back as `value`, with no `.0` on a whole number. NaN is empty.
    fn push_number(&mut self, value: f64) {
        if value.is_nan() {
            return self.push_unquoted("");
        }
        let mut buffer = ryu::Buffer::new();
        // Adding 0 turns −0 into 0.
        let text = buffer.format(value + 0.0);
        self.push_unquoted(text.strip_suffix(".0").unwrap_or(text));
    }

    /// Puts an apostrophe before text that a spreadsheet would run (CSV injection).
    fn push_user_text(&mut self, text: &str) {
        if is_formula(text) { self.push_text(&format!("'{text}")) } else { self.push_text(text) }
    }

    fn push_text(&mut self, text: &str) {
        let needs_quotes = text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\r' | b'\n'));
        if needs_quotes {
            self.push_unquoted(&format!("\"{}\"", text.replace('"', "\"\"")));
        } else {
            self.push_unquoted(text);
        }
    }

    fn push_unquoted(&mut self, cell: &str) {
        self.bytes.extend_from_slice(cell.as_bytes());
        self.bytes.push(b',');
    }

    /// A line break takes the place of the last comma.
    fn end_line(&mut self) {
        self.bytes.pop();
        self.bytes.push(b'\n');
    }
}

/// Whether a spreadsheet would take `text` for a formula.
fn is_formula(text: &str) -> bool {
    // Nearly every cell is settled here.
    if text.as_bytes().first().is_none_or(u8::is_ascii_alphanumeric) {
        return false;
    }

    let starts_like_formula = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let is_negative_number = text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite);
    starts_like_formula && !is_negative_number
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A line with one cell of a user's text.
    fn line_of(user_text: &str) -> String {
        let mut text = CsvText::with_capacity(0);
        text.push_user_text(user_text);
        text.end_line();
        String::from_utf8(text.bytes).unwrap()
    }

    #[test]
    fn formulas_are_defused_and_ordinary_text_is_left() {
        for formula in ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", "  =1", "-inf"] {
            assert_eq!(line_of(formula), format!("'{formula}\n"));
        }
        for plain in ["007", "-5", "-1e-3", "a=b", "Zoë", ""] {
            assert_eq!(line_of(plain), format!("{plain}\n"));
        }
    }

    #[test]
    fn every_ascii_character_is_quoted_as_the_csv_crate_quotes_it() {
        for character in '\0'..='\x7f' {
            let cell = format!("a{character}é{character}");
            let mut writer = csv::Writer::from_writer(Vec::new());
            writer.write_record([&cell]).unwrap();
            assert_eq!(line_of(&cell).into_bytes(), writer.into_inner().unwrap(), "{cell:?}");
        }
    }
}
