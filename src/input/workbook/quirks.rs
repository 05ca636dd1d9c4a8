//! What makes a sheet's saved values differ from what its author saw.

use calamine::{DataRef, Dimensions, Xlsx, XlsxError};
use std::collections::HashSet;
use std::fs::File;
use std::io::{BufReader, Read};

/// Rows and columns count from 0 here, as in calamine.
#[derive(Default)]
pub(super) struct SheetQuirks {
    merged_ranges: Vec<Dimensions>,
    /// The row and column of each formula that was saved without its result.
    uncalculated: HashSet<(u32, u32)>,
    /// Whether there are formulas with results, and every result is 0.
    pub formulas_are_all_zero: bool,
}

impl SheetQuirks {
    /// In a workbook that [`wants_recalculation`], a result of 0 counts as no result.
    pub fn find(
        xlsx: &mut Xlsx<BufReader<&File>>,
        sheet: &str,
        wants_recalculation: bool,
    ) -> Result<Self, XlsxError> {
        let merged_ranges = xlsx.merge_cells_by_sheet_name(sheet)?;

        let mut uncalculated = HashSet::new();
        let mut has_zero_result = false;
        let mut has_other_result = false;
        let mut cells = xlsx.worksheet_cells_reader(sheet)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata()? {
            if cell.formula.is_none() {
                continue;
            }
            let is_zero = matches!(cell.value, DataRef::Float(0.0) | DataRef::Int(0));
            if cell.value == DataRef::Empty || (is_zero && wants_recalculation) {
                uncalculated.insert(cell.pos);
            } else if is_zero {
                has_zero_result = true;
            } else {
                has_other_result = true;
            }
        }

        let formulas_are_all_zero = has_zero_result && !has_other_result;
        Ok(Self { merged_ranges, uncalculated, formulas_are_all_zero })
    }

    pub fn is_uncalculated(&self, row: u32, column: u32) -> bool {
        self.uncalculated.contains(&(row, column))
    }

    /// Whether the cell is in a merged range, and is not the first, which holds the value.
    pub fn is_merged_away(&self, row: u32, column: u32) -> bool {
        let mut ranges = self.merged_ranges.iter();
        ranges.any(|range| range.contains(row, column) && range.start != (row, column))
    }
}

/// Whether the workbook asks to be recalculated when it is opened. Programs that write formulas
/// without their results ask for that, and save 0 for each.
pub(super) fn wants_recalculation(file: &File) -> bool {
    let Some(xml) = workbook_xml(file) else { return false };
    let Some((_, quoted_value)) = xml.split_once("fullCalcOnLoad=") else { return false };
    // XML writes a true value as `1` or `true`.
    quoted_value.get(1..).is_some_and(|value| value.starts_with(['1', 't']))
}

fn workbook_xml(file: &File) -> Option<String> {
    let mut archive = zip::ZipArchive::new(file).ok()?;
    let mut entry = archive.by_name("xl/workbook.xml").ok()?;
    let mut xml = String::new();
    entry.read_to_string(&mut xml).ok()?;
    Some(xml)
}
