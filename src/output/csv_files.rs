//! Tables as CSV files, in which numbers round-trip and users' text stays text.

use super::record::RecordedFile;
use super::staging::{StagedFile, Staging};
use super::tables::{Cells, Column, Table};
use crate::Result;
use csv::ByteRecord;
use indexmap::IndexMap;
use std::borrow::Cow;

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
        const NEVER_FAILS: &str = "rows of equal length are written to memory";
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut record = ByteRecord::new();

        for column in table.point_columns.iter().chain(&table.columns) {
            record.push_field(escape_formula(&column.name).as_bytes());
        }
        writer.write_byte_record(&record).expect(NEVER_FAILS);
        writer.flush().expect(NEVER_FAILS);
        let header_length = writer.get_ref().len();

        // The point's cells are formatted once, and stay at the start of the record.
        record.clear();
        push_row(&mut record, &table.point_columns, 0);
        for row in 0..table.row_count {
            record.truncate(table.point_columns.len());
            push_row(&mut record, &table.columns, row);
            writer.write_byte_record(&record).expect(NEVER_FAILS);
        }

        let text = writer.into_inner().expect(NEVER_FAILS);
        Self { table_name: table.name, text, header_length }
    }
}

fn push_row(record: &mut ByteRecord, columns: &[Column], row: usize) {
    let mut buffer = ryu::Buffer::new();
    for column in columns {
        let cell: Cow<str> = match &column.cells {
            Cells::Numbers(numbers) => format_number(&mut buffer, numbers[row]).into(),
            Cells::Counts(counts) => {
                let count = counts[row].map_or(f64::NAN, |count| count as f64);
                format_number(&mut buffer, count).into()
            }
            Cells::Flags(flags) => if flags[row] { "1" } else { "0" }.into(),
            Cells::Words(words) => words.get(row).into(),
            Cells::UserText(texts) => escape_formula(texts.get(row)),
        };
        record.push_field(cell.as_bytes());
    }
}

/// The shortest text that reads back as `value`, with no `.0` on a whole number. NaN is empty.
fn format_number(buffer: &mut ryu::Buffer, value: f64) -> &str {
    if value.is_nan() {
        return "";
    }
    // Adding 0 turns −0 into 0.
    let text = buffer.format(value + 0.0);
    text.strip_suffix(".0").unwrap_or(text)
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula (CSV injection).
fn escape_formula(text: &str) -> Cow<'_, str> {
    let starts_like_formula = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let is_negative_number = text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite);

    if starts_like_formula && !is_negative_number {
        Cow::Owned(format!("'{text}"))
    } else {
        Cow::Borrowed(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_defused_and_ordinary_text_is_left() {
        for formula in ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", "  =1", "-inf"] {
            assert_eq!(escape_formula(formula), format!("'{formula}"));
        }
        for plain in ["007", "-5", "-1e-3", "a=b", "Zoë", ""] {
            assert_eq!(escape_formula(plain), plain);
        }
    }
}
