//! Opens a workbook, and chooses the sheet to read.

use super::quirks::{SheetQuirks, wants_recalculation};
use super::sheet::{SheetRows, damaged};
use crate::input::row::{Row, Rows};
use crate::input::sample::{NameCounter, SAMPLE_ROWS};
use crate::input::unpack::{over_unpacked_limit, zip_unpacks_past};
use crate::text::{listed, quoted};
use crate::{Error, Result, limits};
use calamine::{Reader, Sheet, SheetType, SheetVisible, Xlsx, XlsxError};
use std::fs::File;
use std::io::BufReader;

pub(in crate::input) struct Workbook<'a> {
    xlsx: Xlsx<BufReader<&'a File>>,
    /// What messages call the file.
    shown: &'a str,
    wants_recalculation: bool,
}

/// The sheet to read.
pub(in crate::input) struct ChosenSheet {
    pub name: String,
    /// If the sheet was guessed, the other visible sheets that have cells.
    pub skipped: Vec<String>,
}

impl<'a> Workbook<'a> {
    pub fn open(file: &'a File, shown: &'a str) -> Result<Self> {
        // calamine holds all the text of a workbook at once, however much it unpacks to.
        let is_too_large = zip_unpacks_past(file, limits::UNPACKED_BYTES)
            .map_err(|cause| Error::input(format!("cannot read {shown}: {cause}")))?;
        if is_too_large {
            return Err(Error::input(format!("cannot read {shown}: {}", over_unpacked_limit())));
        }

        let wants_recalculation = wants_recalculation(file);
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

    /// The sheet that the scenario's `section` names, in any case.
    pub fn named_sheet(&self, wanted: &str, section: &str) -> Result<ChosenSheet> {
        let sheets = self.worksheets();
        let names = || sheets.iter().map(|sheet| sheet.name.as_str());
        match names().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase()) {
            Some(name) => Ok(ChosenSheet { name: name.into(), skipped: Vec::new() }),
            None => Err(Error::input(format!(
                "{} has no sheet {}; set {section}.sheet to one of {}",
                self.shown,
                quoted(wanted),
                listed(names())
            ))),
        }
    }

    /// The only visible sheet with cells, or else the only one with a known header.
    pub fn guess_sheet(&mut self, section: &str, known_names: NameCounter) -> Result<ChosenSheet> {
        let shown = self.shown;
        let sheets = self.worksheets();
        let mut with_cells = Vec::new();
        let mut with_header = Vec::new();
        for sheet in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
            let name = sheet.name.as_str();
            let mut rows = SheetRows::new(&mut self.xlsx, name, shown, SheetQuirks::default())?;
            if rows.has_more() {
                with_cells.push(name);
            }
            if has_known_header(&mut rows, known_names)? {
                with_header.push(name);
            }
        }

        match (&with_cells[..], &with_header[..]) {
            (&[chosen], _) | (_, &[chosen]) => {
                let others = with_cells.iter().filter(|&&name| name != chosen);
                let skipped = others.map(|&name| name.into()).collect();
                Ok(ChosenSheet { name: chosen.into(), skipped })
            }
            ([], _) => {
                Err(Error::input(format!("{shown} has no visible sheet with anything in it")))
            }
            _ => Err(Error::input(format!(
                "{shown} has several sheets; set {section}.sheet to one of {}",
                listed(with_cells)
            ))),
        }
    }

    /// The rows of a sheet, after a first pass to find its merged cells and uncalculated formulas.
    pub fn rows<'book>(&'book mut self, sheet: &str) -> Result<SheetRows<'book, 'a>> {
        let quirks = SheetQuirks::find(&mut self.xlsx, sheet, self.wants_recalculation)
            .map_err(|cause| damaged(self.shown, &cause))?;
        SheetRows::new(&mut self.xlsx, sheet, self.shown, quirks)
    }

    /// The sheets that hold cells, and not a chart or macros.
    fn worksheets(&self) -> Vec<Sheet> {
        let sheets = self.xlsx.sheets_metadata().iter();
        sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned().collect()
    }
}

fn has_known_header(rows: &mut SheetRows, known_names: NameCounter) -> Result<bool> {
    let mut row = Row::default();
    for _ in 0..SAMPLE_ROWS {
        // A sheet of notes may well mention one name in a row, but hardly two.
        if rows.next(&mut row)? && known_names(&row) >= 2 {
            return Ok(true);
        }
    }
    Ok(false)
}
