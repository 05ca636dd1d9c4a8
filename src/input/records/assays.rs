//! `records.columns.assay` and `records.assays`: which test each sample had.

use super::cells::CellValue;
use super::entry::Finding;
use crate::Result;
use crate::input::number::has_value;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::model::{Assay, AssayId};
use crate::text::{brief, either, quoted};
use hashbrown::HashMap;

/// One of the scenario's assays, with the cells that mean it besides its own name.
#[derive(Clone, Debug)]
pub(crate) struct AssayCells {
    pub name: String,
    pub cells: Vec<String>,
}

/// Reads the column of assays, and remembers each distinct cell.
pub(super) struct AssayReader<'a> {
    /// `None` if every sample had the default assay.
    column: Option<usize>,
    /// By id.
    names: Vec<&'a str>,
    listed: Vec<(CellValue, AssayId)>,
    seen: HashMap<Box<str>, SeenCell>,
}

struct SeenCell {
    /// `None` if the scenario does not know it.
    assay: Option<AssayId>,
    is_refused: bool,
}

impl<'a> AssayReader<'a> {
    pub fn new(table: &Table, assays: &'a [AssayCells], column: Option<usize>) -> Result<Self> {
        let mut listed: Vec<(CellValue, AssayId)> = Vec::new();
        for (id, assay) in AssayId::all(assays.len()).zip(assays) {
            for cell in &assay.cells {
                let value = CellValue::new(cell);
                if listed.iter().any(|(known, owner)| *known == value && *owner != id) {
                    return Err(table.report.error(format!(
                        "two lists in records.assays have {}; keep it in one",
                        quoted(cell)
                    )));
                }
                listed.push((value, id));
            }
        }

        let names = match assays {
            [] => vec![Assay::DEFAULT_NAME],
            assays => assays.iter().map(|assay| assay.name.as_str()).collect(),
        };
        Ok(Self { column, names, listed, seen: HashMap::new() })
    }

    /// The assay of a row with this finding. `None` if it needs none, and also after a problem,
    /// which is reported once for each distinct cell.
    pub fn read(&mut self, table: &mut Table, row: &Row, finding: Finding) -> Option<AssayId> {
        if finding.is_event() {
            return None;
        }
        let Some(column) = self.column else { return Some(AssayId::DEFAULT) };
        let cell = row.cell(column);
        if !self.seen.contains_key(cell) {
            let seen = SeenCell { assay: self.meaning(cell), is_refused: false };
            self.seen.insert(cell.into(), seen);
        }

        let seen = self.seen.get_mut(cell)?;
        let was_never_tested = matches!(finding, Finding::Void | Finding::Declined);
        let needs_none = was_never_tested && !has_value(cell);
        if seen.assay.is_none() && !needs_none && !seen.is_refused {
            seen.is_refused = true;
            table.problem(row.line, column, &unknown_cell(cell, &self.names));
        }
        seen.assay
    }

    /// The lists come first. Letter case counts only between two names that differ in nothing else.
    fn meaning(&self, cell: &str) -> Option<AssayId> {
        let value = CellValue::new(cell);
        if let Some(&(_, assay)) = self.listed.iter().find(|(listed, _)| *listed == value) {
            return Some(assay);
        }

        let named = AssayId::all(self.names.len()).zip(&self.names);
        let alike: Vec<_> = named.filter(|(_, name)| CellValue::new(name) == value).collect();
        match alike[..] {
            [(assay, _)] => Some(assay),
            _ => alike.iter().find(|(_, name)| **name == cell).map(|&(assay, _)| assay),
        }
    }
}

fn unknown_cell(cell: &str, names: &[&str]) -> String {
    let default = Assay::DEFAULT_NAME;
    if cell.is_empty() {
        return format!(
            "this sample has no assay; fill it in, or if a blank means the usual test, set \
             records.assays.{default} = [\"\"]"
        );
    }
    format!(
        "{} is no known assay; list it under {}, as in records.assays.{default} = [{:?}], or give \
         it a section of its own, as in [assays.NAME]. If it is for another infection, drop its \
         rows with records.where",
        quoted(cell),
        either(names.iter().copied()),
        brief(cell)
    )
}
