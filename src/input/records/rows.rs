//! Reads the rows of the records, in the order of the file.

use super::assays::AssayReader;
use super::cells::{CellSet, intern};
use super::column_profile::filled_cells;
use super::columns::{Columns, LongColumns, TableShape};
use super::entry::{Entry, Finding};
use super::filter::{Importance, RowFilter};
use super::findings::FindingReader;
use super::ids::{self, IdReader};
use super::mixed_results::MixedResultsCheck;
use super::options::RecordOptions;
use super::shown::{CellsId, Shown, ShownReader, ShownRow};
use super::vocabulary::Vocabulary;
use super::wide::{self, TimedColumn};
use super::{column_choice, finding_checks, header};
use crate::input::number::has_value;
use crate::input::row::{Row, simplified};
use crate::input::table::Table;
use crate::input::time::reader::{TimeIndex, TimeNotation, TimeReader};
use crate::input::typos;
use crate::model::AssayId;
use crate::text::{counted, quoted};
use crate::{Result, limits};

/// The table's content, in the order of its rows.
pub(super) struct UnsortedRecords {
    /// Indexed by the entries' people.
    pub ids: Vec<Box<str>>,
    pub entries: Vec<Entry>,
    /// Indexed by the entries' groups.
    pub group_names: CellSet,
    pub notation: TimeNotation,
    pub shown: Shown,
    /// A column that names the people, if the one that was taken for it only numbers the rows.
    pub better_id_column: Option<usize>,
}

impl UnsortedRecords {
    /// `better_id_column` comes from an earlier reading of the same table.
    pub fn read(
        table: &mut Table,
        options: &RecordOptions,
        better_id_column: Option<usize>,
    ) -> Result<Self> {
        let vocabulary =
            Vocabulary::new(&options.words, options.table.decimal).map_err(|cell| {
                let cell = quoted(cell);
                table.report.error(format!("two lists in [records] have {cell}; keep it in one"))
            })?;
        let filter = RowFilter::new(table, &options.conditions, "result")?;
        let shown = ShownReader::new(table, &options.show)?;
        let filtered_columns = filter.columns();
        let columns = column_choice::choose(
            table,
            options,
            &vocabulary,
            &filtered_columns,
            better_id_column,
        )?;
        let (times, wide_columns) = match &columns.shape {
            TableShape::Long(long) => (time_reader(table, options, long.time)?, Vec::new()),
            TableShape::Wide { results } => wide::read_header(table, options, results)?,
        };

        let mut reader = RowReader {
            columns: &columns,
            filter,
            shown,
            ids: IdReader::new(&columns.id),
            times,
            findings: FindingReader::new(&vocabulary),
            assays: AssayReader::new(table, &options.assays, columns.assay)?,
            mixed_results: MixedResultsCheck::new(table, &columns),
            group_names: CellSet::default(),
            drafts: Vec::new(),
        };
        reader.read_rows(table, &wide_columns)?;

        if let Some(column) = better_id_column {
            ids::warn_of_better_column(table, column);
        }
        reader.finish(table, options)
    }
}

/// A reader for the times of a long table, which are in `column`.
fn time_reader<'a>(
    table: &mut Table,
    options: &'a RecordOptions,
    column: usize,
) -> Result<TimeReader<'a>> {
    let first_rows = table.sample();
    let first_cells = filled_cells(&first_rows, column);
    let column_name = table.heading(column).to_owned();
    TimeReader::new(table, options.time_options(), &column_name, &first_cells)
}

/// An [`Entry`] whose times are not known until every date has been read.
struct DraftEntry {
    time: TimeIndex,
    reported: Option<TimeIndex>,
    person: u32,
    finding: Finding,
    assay: Option<AssayId>,
    group: Option<u32>,
    line: u32,
    shown: CellsId,
}

impl DraftEntry {
    fn with_times(&self, times: &[f64]) -> Entry {
        Entry {
            time: self.time.get(times),
            reported: self.reported.map(|index| index.get(times)),
            person: self.person,
            finding: self.finding,
            assay: self.assay,
            group: self.group,
            line: self.line,
        }
    }
}

/// What has been gathered from the rows so far.
struct RowReader<'a> {
    columns: &'a Columns,
    filter: RowFilter<'a>,
    shown: ShownReader,
    ids: IdReader<'a>,
    times: TimeReader<'a>,
    findings: FindingReader<'a>,
    assays: AssayReader<'a>,
    mixed_results: MixedResultsCheck,
    group_names: CellSet,
    drafts: Vec<DraftEntry>,
}

impl RowReader<'_> {
    /// `wide_columns` are a wide table's columns of results.
    fn read_rows(&mut self, table: &mut Table, wide_columns: &[TimedColumn]) -> Result<()> {
        let mut row = Row::default();
        while table.next(&mut row)? {
            match self.columns.shape {
                TableShape::Long(long) => self.read_long_row(table, &row, long),
                TableShape::Wide { .. } => self.read_wide_row(table, &row, wide_columns),
            }

            if self.drafts.len() > limits::RECORDS {
                let limit = counted(limits::RECORDS, "record", "records");
                let problem =
                    format!("this row goes over the limit of {limit}; leave out the oldest");
                return Err(table.report.error_at(row.line, &problem));
            }
        }
        Ok(())
    }

    fn read_long_row(&mut self, table: &mut Table, row: &Row, columns: LongColumns) {
        if !self.passes_filter(row, columns.result) {
            return;
        }

        // All three are read before giving up, so that each reports its own problem.
        let person = self.ids.read(table, row);
        let time = self.times.read(table, row, columns.time, columns.time_of_day);
        let finding = self.findings.read(table, row, columns.result);
        let (Some(person), Some(time), Some(finding)) = (person, time, finding) else { return };

        let reported = match columns.reported {
            Some(column) if finding.is_result() && has_value(row.cell(column)) => {
                self.times.read(table, row, column, None)
            }
            _ => None,
        };
        self.add_entry(table, row, person, finding, time, reported);
    }

    fn read_wide_row(&mut self, table: &mut Table, row: &Row, columns: &[TimedColumn]) {
        // In a wide table, a blank means that there was no sample.
        let mut samples: Vec<_> =
            columns.iter().filter(|timed| !row.cell(timed.column).is_empty()).collect();
        if samples.is_empty() {
            self.read_untested_person(table, row, columns[0].time);
            return;
        }

        samples.retain(|sample| self.passes_filter(row, sample.column));
        if samples.is_empty() {
            return;
        }

        let Some(person) = self.ids.read(table, row) else { return };
        for sample in samples {
            if let Some(finding) = self.findings.read(table, row, sample.column) {
                self.add_entry(table, row, person, finding, sample.time, None);
            }
        }
    }

    /// Someone in a wide table who was never tested belongs on the list too, so they get a void
    /// entry at `time`.
    fn read_untested_person(&mut self, table: &mut Table, row: &Row, time: TimeIndex) {
        // pandas may put the name of its index on a row of its own.
        let id = simplified(row.cell(self.columns.id.first()));
        let is_index_name = header::ID_NAMES.contains(&id.as_str());
        if is_index_name || !self.filter.keeps(row, Importance::Ordinary) {
            return;
        }

        if let Some(person) = self.ids.read(table, row) {
            self.add_entry(table, row, person, Finding::Void, time, None);
        }
    }

    /// Whether `records.where` keeps the finding in this cell. It keeps every event.
    fn passes_filter(&mut self, row: &Row, result_column: usize) -> bool {
        match self.findings.peek(row.cell(result_column)) {
            Some(finding) if finding.is_event() => true,
            Some(Finding::Positive) => self.filter.keeps(row, Importance::High),
            _ => self.filter.keeps(row, Importance::Ordinary),
        }
    }

    fn add_entry(
        &mut self,
        table: &mut Table,
        row: &Row,
        person: u32,
        finding: Finding,
        time: TimeIndex,
        reported: Option<TimeIndex>,
    ) {
        if finding.is_result() {
            self.mixed_results.add_result(row);
        }
        let assay = self.assays.read(table, row, finding);
        let group = self.read_group(row);
        let line = row.line as u32;
        let shown = self.shown.read(row);
        self.drafts.push(DraftEntry { time, reported, person, finding, assay, group, line, shown });
    }

    fn read_group(&mut self, row: &Row) -> Option<u32> {
        let name = row.cell(self.columns.group?);
        has_value(name).then(|| intern(&mut self.group_names, name))
    }

    /// Runs the checks that need every row, and gives the entries their times.
    fn finish(self, table: &mut Table, options: &RecordOptions) -> Result<UnsortedRecords> {
        self.filter.report(table)?;
        finding_checks::check(table, &self.findings);
        table.check()?;
        if options.has_stays_file {
            self.ids.refuse_rounded(table)?;
        }
        self.require_a_result(table, options)?;

        let is_long = matches!(self.columns.shape, TableShape::Long(_));
        let better_id_column = if is_long && !options.names_column("id") {
            self.ids.check_for_row_numbers(table, self.drafts.len(), &self.columns.unused)
        } else {
            None
        };

        let (notation, times) = self.times.resolve(table)?;
        let entries: Vec<_> = self.drafts.iter().map(|draft| draft.with_times(&times)).collect();
        self.mixed_results.warn(table, &entries, notation.clock, options.same_day);

        let ids = self.ids.finish(table);
        let group_names = self.group_names;
        typos::warn_of_twins(&group_names, "groups", &mut table.report);
        let shown_rows = self.drafts.iter().map(|draft| ShownRow {
            person: draft.person,
            time: draft.time.get(&times),
            cells: draft.shown,
        });
        let shown = self.shown.finish(shown_rows, &ids);
        Ok(UnsortedRecords { ids, entries, group_names, notation, shown, better_id_column })
    }

    fn require_a_result(&self, table: &Table, options: &RecordOptions) -> Result<()> {
        let has_result = self.drafts.iter().any(|draft| draft.finding.is_result());
        let is_status_column = !options.names_column("result") && self.findings.are_all_hl7_final();
        if has_result && !is_status_column {
            return Ok(());
        }

        let place = match self.columns.shape {
            TableShape::Long(long) => table.column(long.result),
            TableShape::Wide { .. } => "the columns of results".into(),
        };
        Err(table.report.error(format!(
            "there is no positive or negative result in {place}; name the column that has them in \
             records.columns.result, or export the results too"
        )))
    }
}
