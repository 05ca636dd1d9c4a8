//! Reads a table from a sheet of an `.xlsx` workbook.

mod open;
mod quirks;
mod sheet;

pub(super) use open::Workbook;
