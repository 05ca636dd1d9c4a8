//! The rows of an `.xlsx` sheet, streamed cell by cell.

use super::file::over_unpacked_limit;
use super::layout::{Names, SAMPLE_ROWS};
use super::number;
use super::row::{self, CellKind, Mark, Row, Rows};
use crate::text::{listed, quoted};
use crate::{Error, Result, limits};
use calamine::{
    DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxCellReader,
    XlsxError,
};
use flate2::bufread::DeflateDecoder;
use std::collections::HashSet;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

pub(super) struct Workbook<'a> {
    xlsx: Xlsx<BufReader<&'a File>>,
    shown: &'a str,
    /// Programs that write formulas without their results ask for this, and save 0 for each.
    wants_recalculation: bool,
}

/// The sheet to read.
pub(super) struct Choice {
    pub name: String,
    /// The sheets with cells that were passed over, unless the scenario chose.
    pub others: Vec<String>,
}

impl<'a> Workbook<'a> {
    pub fn open(file: &'a File, shown: &'a str) -> Result<Self> {
        let failed = |cause: &dyn Display| Error::input(format!("cannot read {shown}: {cause}"));
        // calamine holds all the text of a workbook at once, however much it unpacks to.
        if unpacks_past(file, limits::UNPACKED_BYTES).map_err(|cause| failed(&cause))? {
            return Err(failed(&over_unpacked_limit()));
        }
        let wants_recalculation = wants_recalculation(file).unwrap_or(false);
        match Xlsx::new(BufReader::new(file)) {
            Ok(xlsx) => Ok(Self { xlsx, shown, wants_recalculation }),
            Err(XlsxError::FileNotFound(_) | XlsxError::RelationshipNotFound) => {
                Err(Error::input(format!(
                    "{shown} is a zip archive, but no .xlsx workbook; unpack it and name the \
                     table itself, or save the table as .xlsx or CSV"
                )))
            }
            Err(cause) => Err(damaged(shown, &cause)),
        }
    }

    /// The sheet of that name, or else the only visible one with cells, or with a known header.
    pub fn choose(&mut self, wanted: Option<&str>, section: &str, names: Names) -> Result<Choice> {
        let mut sheets = self.xlsx.sheets_metadata().to_vec();
        sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        let shown = self.shown;
        if let Some(wanted) = wanted {
            let mut titles = sheets.iter().map(|sheet| sheet.name.as_str());
            let all = listed(titles.clone());
            let found =
                titles.find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
            return found.map(|name| Choice { name: name.into(), others: Vec::new() }).ok_or_else(
                || {
                    let wanted = quoted(wanted);
                    Error::input(format!(
                        "{shown} has no sheet {wanted}; set {section}.sheet to one of {all}"
                    ))
                },
            );
        }
        let (mut filled, mut headed) = (Vec::new(), Vec::new());
        for sheet in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
            let (mut rows, mut row) = (self.sheet(&sheet.name, Flaws::default())?, Row::default());
            filled.extend(rows.ahead.is_some().then_some(sheet.name.as_str()));
            for _ in 0..SAMPLE_ROWS {
                // A sheet of notes may well mention one name in a row, but hardly two.
                if rows.next(&mut row)? && names(&row) >= 2 {
                    headed.push(sheet.name.as_str());
                    break;
                }
            }
        }
        match (&filled[..], &headed[..]) {
            (&[only], _) | (_, &[only]) => {
                let others = filled.iter().filter(|&&name| name != only).map(|&name| name.into());
                Ok(Choice { name: only.into(), others: others.collect() })
            }
            ([], _) => {
                Err(Error::input(format!("{shown} has no visible sheet with anything in it")))
            }
            _ => Err(Error::input(format!(
                "{shown} has several sheets; set {section}.sheet to one of {}",
                listed(filled)
            ))),
        }
    }

    /// The sheet, with its merged cells and uncalculated formulas known.
    pub fn inspected_sheet<'b>(&'b mut self, name: &str) -> Result<Sheet<'b, 'a>> {
        let flaws = self.flaws(name).map_err(|cause| damaged(self.shown, &cause))?;
        self.sheet(name, flaws)
    }

    fn flaws(&mut self, name: &str) -> Result<Flaws, XlsxError> {
        let mut flaws =
            Flaws { merged: self.xlsx.merge_cells_by_sheet_name(name)?, ..Flaws::default() };
        let (mut zeros, mut others) = (0, 0);
        let mut cells = self.xlsx.worksheet_cells_reader(name)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata()? {
            let is_zero = matches!(cell.value, DataRef::Float(0.0) | DataRef::Int(0));
            if cell.formula.is_none() {
                continue;
            }
            if cell.value == DataRef::Empty || is_zero && self.wants_recalculation {
                flaws.uncalculated.insert(cell.pos);
            } else if is_zero {
                zeros += 1;
            } else {
                others += 1;
            }
        }
        flaws.formulas_are_all_zero = zeros > 0 && others == 0;
        Ok(flaws)
    }

    fn sheet<'b>(&'b mut self, name: &str, flaws: Flaws) -> Result<Sheet<'b, 'a>> {
        let shown = self.shown;
        let cells =
            self.xlsx.worksheet_cells_reader(name).map_err(|cause| damaged(shown, &cause))?;
        let mut sheet = Sheet { cells, shown, flaws, ahead: None, room: limits::UNPACKED_BYTES };
        sheet.ahead = sheet.next_cell()?;
        Ok(sheet)
    }
}

/// What makes a sheet's saved values differ from what its author saw.
#[derive(Default)]
struct Flaws {
    merged: Vec<Dimensions>,
    uncalculated: HashSet<(u32, u32)>,
    formulas_are_all_zero: bool,
}

pub(super) struct Sheet<'b, 'a> {
    flaws: Flaws,
    cells: XlsxCellReader<'b, BufReader<&'a File>>,
    shown: &'a str,
    /// The first cell of the next row.
    ahead: Option<Cell>,
    /// Cells may all point to one long text, which unpacks anew for each.
    room: u64,
}

struct Cell {
    row: u32,
    column: u32,
    text: String,
    kind: CellKind,
}

impl Sheet<'_, '_> {
    /// The next cell that is not empty.
    fn next_cell(&mut self) -> Result<Option<Cell>> {
        loop {
            let next = self.cells.next_cell_with_style_id();
            let Some((cell, style)) = next.map_err(|cause| damaged(self.shown, &cause))? else {
                return Ok(None);
            };
            let (text, kind) = match cell.get_value() {
                _ if self.flaws.uncalculated.contains(&cell.get_position()) => {
                    (number::UNCALCULATED.into(), CellKind::Quoted)
                }
                DataRef::Empty => continue,
                DataRef::Int(value) => (self.padded(value.to_string(), style), CellKind::Number),
                DataRef::Float(value) => (self.padded(value.to_string(), style), CellKind::Number),
                DataRef::SharedString(text) => ((*text).to_owned(), CellKind::Quoted),
                DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                    (text.clone(), CellKind::Quoted)
                }
                DataRef::Bool(value) => (value.to_string().to_uppercase(), CellKind::Quoted),
                DataRef::DateTime(date) => (date_text(date), CellKind::Quoted),
                DataRef::Error(error) => (error.to_string(), CellKind::Quoted),
            };
            let (row, column) = cell.get_position();
            let over =
                || Error::input(format!("cannot read {}: {}", self.shown, over_unpacked_limit()));
            self.room = self.room.checked_sub(text.len() as u64 + 1).ok_or_else(over)?;
            if !row::trim(&text).is_empty() {
                return Ok(Some(Cell { row, column, text, kind }));
            }
        }
    }

    /// 7 in the format `000` is the id `007`.
    fn padded(&self, number: String, style: usize) -> String {
        let format = self.cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        match format.map(|format| format.format_code.as_str()) {
            Some(code) if code.bytes().all(|c| c == b'0') && number::is_digits(&number) => {
                "0".repeat(code.len().saturating_sub(number.len())) + &number
            }
            _ => number,
        }
    }
}

impl Rows for Sheet<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Some(number) = self.ahead.as_ref().map(|cell| cell.row) else { return Ok(false) };
        row.begin(u64::from(number) + 1, Mark::None);
        while let Some(cell) = self.ahead.take_if(|cell| cell.row <= number) {
            let place = || format!("{}, row {}", self.shown, row.line);
            if cell.row < number || (cell.column as usize) < row.len() {
                let problem = "the cells are out of order; open the workbook and save it again";
                return Err(Error::input(format!("{}: {problem}", place())));
            }
            if row.bytes() + cell.column as usize + cell.text.len() > limits::LINE_BYTES {
                let limit = limits::LINE_BYTES >> 20;
                return Err(Error::input(format!(
                    "{}: over the limit of {limit} MiB a row",
                    place()
                )));
            }
            while row.len() < cell.column as usize {
                row.push("", CellKind::Bare);
            }
            row.push(&cell.text, cell.kind);
            self.ahead = self.next_cell()?;
        }
        if row.cell(0).starts_with("# ") && !row.has_several() {
            row.mark = Mark::Comment('#');
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<String> {
        let note = "every formula gives 0; if they were never calculated, open the workbook in a \
                    spreadsheet program, recalculate it and save it";
        self.flaws.formulas_are_all_zero.then(|| note.into()).into_iter().collect()
    }

    fn is_merged(&self, line: u64, column: usize) -> bool {
        let cell = (line.saturating_sub(1) as u32, column as u32);
        self.flaws.merged.iter().any(|block| block.contains(cell.0, cell.1) && block.start != cell)
    }
}

fn wants_recalculation(file: &File) -> Option<bool> {
    let mut text = String::new();
    zip::ZipArchive::new(file)
        .ok()?
        .by_name("xl/workbook.xml")
        .ok()?
        .read_to_string(&mut text)
        .ok()?;
    let value = text.split_once("fullCalcOnLoad=")?.1.get(1..)?;
    Some(value.starts_with(['1', 't']))
}

fn date_text(date: &ExcelDateTime) -> String {
    // The days up to the year 9999, which is as far as a spreadsheet goes.
    if !(0.0..2_958_466.0).contains(&date.as_f64()) {
        return format!("day {}", date.as_f64());
    }
    match date.to_ymd_hms_milli() {
        // A spreadsheet stores a time of day as a moment of its day 0.
        (.., hour, minute, second, _) if date.as_f64() < 1.0 => {
            format!("{hour:02}:{minute:02}:{second:02}")
        }
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}

/// Whether a zip archive's entries unpack to more than `limit` bytes, whatever sizes they claim.
pub(super) fn unpacks_past(mut archive: impl Read + Seek, limit: u64) -> io::Result<bool> {
    const DEFLATE: u16 = 8;
    const BEST_RATIO: u64 = 1032;
    if archive.seek(SeekFrom::End(0))? < limit / BEST_RATIO {
        return Ok(false);
    }
    archive.rewind()?;
    let mut reader = BufReader::new(archive);
    let mut unpacked = 0;
    while unpacked <= limit && reader.skip_until(b'P')? > 0 {
        let mut header = [0; 29];
        if reader.read_exact(&mut header).is_err() {
            break;
        }
        // Offsets as the zip format gives them, which count the `P`.
        let field = |offset: usize| u16::from_le_bytes([header[offset - 1], header[offset]]);
        if !header.starts_with(b"K\x03\x04") || field(8) != DEFLATE {
            reader.seek_relative(-(header.len() as i64))?;
            continue;
        }
        reader.seek_relative(i64::from(field(26)) + i64::from(field(28)))?;
        let mut entry = DeflateDecoder::new(&mut reader).take(limit - unpacked + 1);
        // Damage is for calamine to report.
        io::copy(&mut entry, &mut io::sink()).ok();
        unpacked += entry.get_ref().total_out();
    }
    Ok(unpacked > limit)
}

fn damaged(shown: &str, cause: &XlsxError) -> Error {
    Error::input(format!(
        "{shown} is a damaged workbook or zip archive ({}); save the table again as .xlsx or CSV",
        quoted(&cause.to_string())
    ))
}
