//! Reads the rows of the records as they come.

use super::candidates::filled_cells;
use super::column_doubts::as_value;
use super::columns::{self, Columns, SampleColumns, Shape};
use super::filter::Filter;
use super::findings::Findings;
use super::splits::Splits;
use super::times::{Notation, TimeIndex, Times};
use super::vocabulary::Vocabulary;
use super::words::Finding;
use super::{Entry, Names, RecordOptions, header, index_of, wide};
use crate::input::row::{Row, simplified};
use crate::input::table::Table;
use crate::input::{joined, number, typos};
use crate::text::{counted, quoted};
use crate::{Result, limits};

/// The table's content, in the order of its rows.
pub(super) struct Rows {
    pub ids: Vec<Box<str>>,
    pub entries: Vec<Entry>,
    /// The entries' groups index these.
    pub group_names: Names,
    pub notation: Notation,
    /// A column that names the people, if the one that was taken for it only counts the rows.
    pub better_id: Option<usize>,
}

/// An entry whose times are yet to be settled.
struct Draft {
    time: TimeIndex,
    reported: Option<TimeIndex>,
    person: u32,
    finding: Finding,
    group: Option<u32>,
    line: u32,
}

struct Reader<'a> {
    columns: &'a Columns,
    filter: Filter<'a>,
    findings: Findings<'a>,
    times: Times<'a>,
    splits: Splits,
    drafts: Vec<Draft>,
    group_names: Names,
    /// Each person's [`joined::key`].
    keys: Names,
    /// The different cells of [`Columns::rival_id`].
    rival_ids: Names,
}

impl Rows {
    /// `better_id` is that of an earlier reading.
    pub fn read(
        table: &mut Table,
        options: &RecordOptions,
        better_id: Option<usize>,
    ) -> Result<Self> {
        let vocabulary =
            Vocabulary::new(&options.words, options.table.decimal).map_err(|cell| {
                let cell = quoted(cell);
                table.report.error(format!("two lists in [records] have {cell}; keep it in one"))
            })?;
        let filter = Filter::new(table, &options.conditions)?;
        let columns = columns::find(table, options, &vocabulary, &filter.columns(), better_id)?;
        let (times, header_times) = match &columns.shape {
            Shape::Long(sample) => {
                let first_rows = table.sample();
                let name = table.heading(sample.time).to_owned();
                let cells = filled_cells(&first_rows, sample.time);
                (Times::new(table, options, &name, &cells)?, Vec::new())
            }
            Shape::Wide(results) => wide::header_times(table, options, results)?,
        };
        let mut reader = Reader {
            columns: &columns,
            splits: Splits::new(table, &columns, &filter.columns()),
            filter,
            findings: Findings::new(&vocabulary),
            times,
            drafts: Vec::new(),
            group_names: Names::default(),
            keys: Names::default(),
            rival_ids: Names::default(),
        };
        let mut row = Row::default();
        while table.next(&mut row)? {
            match columns.shape {
                Shape::Long(sample) => reader.long_row(table, &row, sample),
                Shape::Wide(_) => reader.wide_row(table, &row, &header_times),
            }
            if reader.drafts.len() > limits::RECORDS {
                let most = counted(limits::RECORDS, "record", "records");
                let problem =
                    format!("this row goes over the limit of {most}; leave out the oldest");
                return Err(table.report.error_at(row.line, &problem));
            }
        }
        if let Some(column) = better_id {
            table.report.warn(format!(
                "the column `id` never repeats, so it was taken to number the rows, and the people \
                 were taken from {}; name the right one in records.columns.id",
                table.column(column)
            ));
        }
        reader.finish(table, options)
    }
}

impl Reader<'_> {
    fn long_row(&mut self, table: &mut Table, row: &Row, columns: SampleColumns) {
        if !self.keeps(row, columns.result) {
            return;
        }
        let person = self.person(table, row);
        let time = self.times.read(table, row, columns.time, columns.time_of_day);
        let finding = self.findings.read(table, row, columns.result);
        let (Some(person), Some(time), Some(finding)) = (person, time, finding) else { return };
        let reported = (columns.reported)
            .filter(|&column| finding.result().is_some() && is_filled(row.cell(column)))
            .and_then(|column| self.times.read(table, row, column, None));
        self.add(row, person, finding, time, reported);
    }

    /// `columns` are those of results, each with its time. A blank there is no sample.
    fn wide_row(&mut self, table: &mut Table, row: &Row, columns: &[(usize, TimeIndex)]) {
        let mut cells: Vec<_> =
            columns.iter().copied().filter(|&(column, _)| !row.cell(column).is_empty()).collect();
        let is_untested = cells.is_empty();
        // pandas may put the name of its index on a row of its own.
        if is_untested && header::IDS.contains(&&*simplified(row.cell(self.columns.id[0]))) {
            return;
        }
        cells.retain(|&(column, _)| self.keeps(row, column));
        let is_kept = if is_untested { self.filter.keeps(row, false) } else { !cells.is_empty() };
        let Some(person) = is_kept.then(|| self.person(table, row)).flatten() else { return };
        for (column, time) in cells {
            if let Some(finding) = self.findings.read(table, row, column) {
                self.add(row, person, finding, time, None);
            }
        }
        // Someone who was never tested belongs on the list too.
        if is_untested {
            let (_, time) = columns[0];
            self.add(row, person, Finding::Void, time, None);
        }
    }

    fn keeps(&mut self, row: &Row, result: usize) -> bool {
        let finding = self.findings.peek(row.cell(result));
        let is_positive = finding == Some(Finding::Positive);
        finding.is_some_and(Finding::is_event) || self.filter.keeps(row, is_positive)
    }

    fn person(&mut self, table: &mut Table, row: &Row) -> Option<u32> {
        if let Some(column) = self.columns.rival_id {
            index_of(&mut self.rival_ids, row.cell(column));
        }
        let key = joined::key(table, row, &self.columns.id)?;
        Some(index_of(&mut self.keys, &key))
    }

    fn add(
        &mut self,
        row: &Row,
        person: u32,
        finding: Finding,
        time: TimeIndex,
        reported: Option<TimeIndex>,
    ) {
        if finding.result().is_some() {
            self.splits.add(row);
        }
        let name = self.columns.group.map(|column| row.cell(column)).filter(|name| is_filled(name));
        let group = name.map(|name| index_of(&mut self.group_names, name));
        self.drafts.push(Draft { time, reported, person, finding, group, line: row.line as u32 });
    }

    fn finish(self, table: &mut Table, options: &RecordOptions) -> Result<Rows> {
        self.filter.remark(table)?;
        self.findings.remark(table);
        table.check()?;
        self.refuse_no_result(table, options)?;
        let better_id = self.doubt_ids(table, options);

        let (notation, times) = self.times.settle(table)?;
        let time = |index: TimeIndex| times[index.0 as usize];
        let entry = |draft: &Draft| Entry {
            time: time(draft.time),
            reported: draft.reported.map(time),
            person: draft.person,
            finding: draft.finding,
            group: draft.group,
            line: draft.line,
        };
        let entries: Vec<_> = self.drafts.iter().map(entry).collect();
        self.splits.remark(table, &entries, notation.clock, options.same_day);
        let ids = joined::ids(self.keys.into_iter().collect(), &mut table.report);
        typos::warn_of_twins(&ids, "ids", &mut table.report);
        typos::warn_of_twins(&self.group_names, "groups", &mut table.report);
        Ok(Rows { ids, entries, group_names: self.group_names, notation, better_id })
    }

    fn refuse_no_result(&self, table: &Table, options: &RecordOptions) -> Result<()> {
        let is_status = !options.names_column("result") && self.findings.are_all_final();
        if self.drafts.iter().any(|draft| draft.finding.result().is_some()) && !is_status {
            return Ok(());
        }
        let place = match self.columns.shape {
            Shape::Long(sample) => table.column(sample.result),
            Shape::Wide(_) => "the columns of results".into(),
        };
        Err(table.report.error(format!(
            "there is no positive or negative result in {place}; name the column that has them in \
             records.columns.result, or export the results too"
        )))
    }

    /// Ids that never repeat may be those of rows or samples. Returns a column that is surely better.
    fn doubt_ids(&self, table: &mut Table, options: &RecordOptions) -> Option<usize> {
        let rows = self.drafts.len();
        let is_long = matches!(self.columns.shape, Shape::Long(_));
        if !is_long || options.names_column("id") || self.keys.len() < rows {
            return None;
        }
        let rival = self.columns.rival_id.filter(|_| self.rival_ids.len() < rows);
        let is_name = rival.is_some_and(|column| header::name(table, column).ends_with("name"));
        // A few people may share a name, but hardly one in five.
        let may_be_namesakes = is_name && 5 * self.rival_ids.len() > 4 * rows;
        if rival.is_some() && !may_be_namesakes && !self.rival_ids.contains("") {
            return rival;
        }
        let numbers: Option<Vec<i64>> = self.keys.iter().map(|key| key.parse().ok()).collect();
        let counts_up = numbers.is_some_and(|numbers| rows > 2 && numbers.is_sorted());
        if rival.is_some() || counts_up && !self.columns.unused.is_empty() {
            let likely = self.columns.rival_id.unwrap_or_else(|| self.columns.unused[0]);
            table.report.warn(format!(
                "{} never repeats, so each row was read as another person; if it numbers rows or \
                 samples, name the people's column, as in records.columns.id = {}",
                table.column(self.columns.id[0]),
                as_value(table, likely)
            ));
        }
        None
    }
}

fn is_filled(cell: &str) -> bool {
    !cell.is_empty() && !number::is_missing(cell)
}
