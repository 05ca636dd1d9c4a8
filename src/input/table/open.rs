//! Opens a file's table for a caller to read, twice if its decimal sign shows late.

use super::decimal::{KnownSign, SignOrigin};
use super::reader::Table;
use super::request::Request;
use crate::input::delimited::DelimitedRows;
use crate::input::diagnostics::Diagnostics;
use crate::input::file::Source;
use crate::input::table_file::{TableContent, TableFile};
use crate::input::workbook::Workbook;
use crate::monitor::Note;
use crate::text::listed;
use crate::{Error, Result};

/// What a caller made of a table's rows, with the file that they came from.
pub(crate) struct Reading<T> {
    pub value: T,
    pub source: Source,
    pub notes: Vec<Note>,
}

/// Hands the table to `read_rows`, and gives back its result.
///
/// `read_rows` is called a second time if a late number shows how an earlier one should have been
/// read, as `0,5` does for `1,234`.
pub(in crate::input) fn read<T>(
    request: &Request,
    read_rows: impl Fn(&mut Table) -> Result<T>,
) -> Result<Reading<T>> {
    let file = TableFile::open(request.path, request.shown)?;
    let mut sign =
        request.options.decimal.map(|decimal| KnownSign { decimal, origin: SignOrigin::Key });
    loop {
        let pass = with_table(&file, request, sign, |mut table| {
            let result = read_rows(&mut table);
            if table.decimal.must_reread {
                return Ok(Pass::Repeat { sign: table.decimal.sign });
            }
            Ok(Pass::Finished { value: result?, notes: table.into_notes() })
        })?;
        match pass {
            Pass::Finished { value, notes } => {
                return Ok(Reading { value, source: file.into_source()?, notes });
            }
            Pass::Repeat { sign: found } => sign = found,
        }
    }
}

/// How one pass over a file ended.
enum Pass<T> {
    Finished {
        value: T,
        notes: Vec<Note>,
    },
    /// The file must be read again, with this decimal sign known from the start.
    Repeat {
        sign: Option<KnownSign>,
    },
}

/// Opens the file's table from its beginning, as text or as a sheet, and calls `use_table` on it.
fn with_table<T>(
    file: &TableFile,
    request: &Request,
    sign: Option<KnownSign>,
    use_table: impl FnOnce(Table) -> Result<T>,
) -> Result<T> {
    let shown = file.shown.as_str();
    let section = request.section;
    match file.content()? {
        TableContent::Text(_) if request.options.sheet.is_some() => {
            Err(Error::input(format!("{shown} is text, and has no sheets; remove {section}.sheet")))
        }
        TableContent::Text(reader) => {
            let mut rows = DelimitedRows::new(reader, shown, request.known_names)?;
            let separator = rows.separator();
            let report = Diagnostics::new(shown, None);
            use_table(Table::new(&mut rows, Some(separator), report, request, sign)?)
        }
        TableContent::Workbook(file) => {
            let mut workbook = Workbook::open(file, shown)?;
            let sheet = match &request.options.sheet {
                Some(name) => workbook.named_sheet(name, section)?,
                None => workbook.guess_sheet(section, request.known_names)?,
            };

            let mut report = Diagnostics::new(shown, Some(&sheet.name));
            if !sheet.skipped.is_empty() {
                let skipped = listed(sheet.skipped.iter().map(String::as_str));
                report.note(format!("read only this sheet, and not {skipped}"));
            }
            let mut rows = workbook.rows(&sheet.name)?;
            use_table(Table::new(&mut rows, None, report, request, sign)?)
        }
    }
}
