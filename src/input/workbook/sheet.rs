//! The rows of a sheet, streamed cell by cell.

use super::quirks::SheetQuirks;
use crate::input::number;
use crate::input::row::{self, CellKind, Mark, Row, Rows};
use crate::input::unpack::over_unpacked_limit;
use crate::text::quoted;
use crate::{Error, Result, limits};
use calamine::{DataRef, ExcelDateTime, Xlsx, XlsxCellReader, XlsxError};
use std::fs::File;
use std::io::BufReader;

pub(in crate::input) struct SheetRows<'book, 'file> {
    cells: XlsxCellReader<'book, BufReader<&'file File>>,
    /// What messages call the file.
    shown: &'file str,
    quirks: SheetQuirks,
    /// The first cell that has not been given out in a row.
    next_cell: Option<SheetCell>,
    /// How much more text may be read. Cells may all point to one long text, which is copied for
    /// each, so the size of the archive does not bound it.
    bytes_left: u64,
}

/// A cell that is not empty. Rows and columns count from 0.
struct SheetCell {
    row: u32,
    column: usize,
    text: String,
    kind: CellKind,
}

impl<'book, 'file> SheetRows<'book, 'file> {
    pub(super) fn new(
        xlsx: &'book mut Xlsx<BufReader<&'file File>>,
        sheet: &str,
        shown: &'file str,
        quirks: SheetQuirks,
    ) -> Result<Self> {
        let cells = xlsx.worksheet_cells_reader(sheet).map_err(|cause| damaged(shown, &cause))?;
        let mut rows =
            Self { cells, shown, quirks, next_cell: None, bytes_left: limits::UNPACKED_BYTES };
        rows.next_cell = rows.read_cell()?;
        Ok(rows)
    }

    pub(super) fn has_more(&self) -> bool {
        self.next_cell.is_some()
    }

    /// Reads on to a cell that is not empty.
    fn read_cell(&mut self) -> Result<Option<SheetCell>> {
        loop {
            let next = self.cells.next_cell_with_style_id();
            let Some((cell, style)) = next.map_err(|cause| damaged(self.shown, &cause))? else {
                return Ok(None);
            };

            let (row, column) = cell.get_position();
            let (text, kind) = if self.quirks.is_uncalculated(row, column) {
                (number::UNCALCULATED.into(), CellKind::Quoted)
            } else if let Some(content) = self.text_and_kind(cell.get_value(), style) {
                content
            } else {
                continue;
            };

            let Some(bytes_left) = self.bytes_left.checked_sub(text.len() as u64 + 1) else {
                let shown = self.shown;
                return Err(Error::input(format!(
                    "cannot read {shown}: {}",
                    over_unpacked_limit()
                )));
            };
            self.bytes_left = bytes_left;
            if !row::trim(&text).is_empty() {
                return Ok(Some(SheetCell { row, column: column as usize, text, kind }));
            }
        }
    }

    /// `None` if the cell has no value.
    fn text_and_kind(&self, value: &DataRef, style: usize) -> Option<(String, CellKind)> {
        let number = |digits| (self.zero_padded(digits, style), CellKind::Number);
        let text = |text| (text, CellKind::Quoted);
        Some(match value {
            DataRef::Empty => return None,
            DataRef::Int(value) => number(value.to_string()),
            DataRef::Float(value) => number(value.to_string()),
            DataRef::SharedString(value) => text((*value).to_owned()),
            DataRef::String(value) | DataRef::DateTimeIso(value) | DataRef::DurationIso(value) => {
                text(value.clone())
            }
            DataRef::Bool(value) => text(value.to_string().to_uppercase()),
            DataRef::DateTime(date) => text(date_text(date)),
            DataRef::Error(error) => text(error.to_string()),
        })
    }

    /// Adds the zeros that a cell's style shows: 7 in the format `000` is the id `007`.
    fn zero_padded(&self, number: String, style: usize) -> String {
        let format = self.cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        match format.map(|format| format.format_code.as_str()) {
            Some(code) if code.bytes().all(|byte| byte == b'0') && number::is_digits(&number) => {
                "0".repeat(code.len().saturating_sub(number.len())) + &number
            }
            _ => number,
        }
    }

    fn error_in(&self, row: &Row, problem: &str) -> Error {
        Error::input(format!("{}, row {}: {problem}", self.shown, row.line))
    }
}

impl Rows for SheetRows<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Some(row_index) = self.next_cell.as_ref().map(|cell| cell.row) else {
            return Ok(false);
        };
        row.begin(u64::from(row_index) + 1, Mark::None);

        while let Some(cell) = self.next_cell.take_if(|cell| cell.row <= row_index) {
            if cell.row < row_index || cell.column < row.len() {
                let problem = "the cells are out of order; open the workbook and save it again";
                return Err(self.error_in(row, problem));
            }
            if row.bytes() + cell.column + cell.text.len() > limits::LINE_BYTES {
                let limit = limits::LINE_BYTES >> 20;
                return Err(self.error_in(row, &format!("over the limit of {limit} MiB a row")));
            }

            while row.len() < cell.column {
                row.push("", CellKind::Bare);
            }
            row.push(&cell.text, cell.kind);
            self.next_cell = self.read_cell()?;
        }

        if row.cell(0).starts_with("# ") && !row.has_several_cells() {
            row.mark = Mark::Comment('#');
        }
        Ok(true)
    }

    fn warnings(&self) -> Vec<String> {
        if !self.quirks.formulas_are_all_zero {
            return Vec::new();
        }
        let warning = "every formula gives 0; if they were never calculated, open the workbook in \
                       a spreadsheet program, recalculate it and save it";
        vec![warning.into()]
    }

    fn is_merged(&self, line: u64, column: usize) -> bool {
        self.quirks.is_merged_away(line.saturating_sub(1) as u32, column as u32)
    }
}

/// A date, a time of day or both, year first.
fn date_text(date: &ExcelDateTime) -> String {
    /// The day after the year 9999, which is as far as a spreadsheet goes.
    const END_OF_CALENDAR: f64 = 2_958_466.0;

    let days = date.as_f64();
    if !(0.0..END_OF_CALENDAR).contains(&days) {
        return format!("day {days}");
    }

    let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
    let is_midnight = hour == 0 && minute == 0 && second == 0;
    if days < 1.0 {
        // A spreadsheet stores a time of day as a moment of its day 0.
        format!("{hour:02}:{minute:02}:{second:02}")
    } else if is_midnight {
        format!("{year}-{month:02}-{day:02}")
    } else {
        format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
    }
}

/// The error for a workbook that calamine cannot read.
pub(super) fn damaged(shown: &str, cause: &XlsxError) -> Error {
    Error::input(format!(
        "{shown} is a damaged workbook or zip archive ({}); save the table again as .xlsx or CSV",
        quoted(&cause.to_string())
    ))
}
