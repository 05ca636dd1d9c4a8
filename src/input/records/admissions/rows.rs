//! Reads the rows of a stays file, as they stand.

use super::columns::{self, StayColumns};
use super::options::{Export, StayOptions};
use crate::input::number::has_value;
use crate::input::records::cells::{CellSet, intern};
use crate::input::records::column_profile::filled_cells;
use crate::input::records::filter::{Importance, RowFilter};
use crate::input::records::ids::{self, IdReader};
use crate::input::records::shown::{CellsId, ShownReader};
use crate::input::row::Row;
use crate::input::table::{self, Reading, Request, Table};
use crate::input::time::clock::{Clock, SECONDS_A_DAY, day_number};
use crate::input::time::reader::{TimeIndex, TimeNotation, TimeReader};
use crate::input::time::time_of_day::TimeOfDay;
use crate::input::{Groups, typos};
use crate::text::{counted, limit};
use crate::{Result, limits};
use jiff::civil::{Date, date};
use std::ops::Range;

/// Databases put a date outside these years where a stay has no end yet.
const REAL_DISCHARGES: Range<Date> = date(1901, 1, 1)..date(2099, 1, 1);

/// One stay as its row gives it. Its end may be before its start.
#[derive(Clone, Copy, Debug)]
pub(super) struct StayRow {
    pub person: u32,
    pub ward: u32,
    pub from: f64,
    /// Infinite for someone who is still there.
    pub to: f64,
    pub line: u32,
    pub shown: CellsId,
}

impl StayRow {
    pub fn is_open(&self) -> bool {
        self.to == f64::INFINITY
    }
}

pub(super) struct StayRows {
    /// In natural order, as are the wards.
    pub ids: Vec<Box<str>>,
    /// Empty if there is no column for them.
    pub wards: Vec<Box<str>>,
    /// In the order of the file.
    pub rows: Vec<StayRow>,
    pub notation: TimeNotation,
    pub shown: ShownReader,
    /// The rows that `stays.where` leaves out, as far as they can be read.
    pub left_out: Vec<LeftOut>,
    /// A column that names the people, if the one that was taken for it only numbers the rows.
    better_id_column: Option<usize>,
}

/// A stay that `stays.where` leaves out.
pub(super) struct LeftOut {
    pub id: String,
    /// Infinite if it has no end.
    pub to: f64,
}

/// Reads the table, and reads it again if the column taken for the ids only numbers the rows.
pub(super) fn read(export: &Export<StayOptions>) -> Result<Reading<StayRows>> {
    let options = &export.options;
    let request = Request {
        path: &export.path,
        shown: export.shown,
        options: &options.table,
        section: "stays",
        known_names: &|row: &Row| columns::count_known_names(row, options),
    };
    let reading = table::read(&request, |table| read_table(table, options, None))?;
    match reading.value.better_id_column {
        None => Ok(reading),
        column => table::read(&request, |table| read_table(table, options, column)),
    }
}

fn read_table(
    table: &mut Table,
    options: &StayOptions,
    better_id_column: Option<usize>,
) -> Result<StayRows> {
    let filter = RowFilter::new(table, &options.conditions, "stay")?;
    let shown = ShownReader::new(table, &options.show)?;
    let other_uses = [&filter.columns(), shown.columns()].concat();
    let columns = columns::choose(table, options, &other_uses, better_id_column)?;

    let first_rows = table.sample();
    let first_cells = filled_cells(&first_rows, columns.from.time);
    let heading = table.heading(columns.from.time).to_owned();
    let mut reader = RowReader {
        columns: &columns,
        filter,
        shown,
        ids: IdReader::new(&columns.id),
        times: TimeReader::new(table, options.time_options(), &heading, &first_cells)?,
        wards: CellSet::default(),
        drafts: Vec::new(),
        left_out: Vec::new(),
    };

    let mut row = Row::default();
    while table.next(&mut row)? {
        reader.read_row(table, &row);
        if reader.drafts.len() > limits::STAYS {
            let limit = counted(limits::STAYS, "stay", "stays");
            let problem = format!("this row goes over the limit of {limit}; leave out the oldest");
            return Err(table.report.error_at(row.line, &problem));
        }
    }
    if let Some(column) = better_id_column {
        ids::warn_of_better_column(table, column);
    }
    reader.finish(table, options)
}

/// A [`StayRow`] whose times are not known until every date has been read.
struct Draft {
    person: u32,
    ward: u32,
    from: TimeIndex,
    to: Option<TimeIndex>,
    line: u32,
    shown: CellsId,
}

/// A [`LeftOut`] as it is written. Nothing in such a row is a fault, or tells how dates are read.
struct LeftOutDraft {
    id: String,
    end: Box<str>,
    time_of_day: Option<TimeOfDay>,
}

impl LeftOutDraft {
    fn new(row: &Row, columns: &StayColumns) -> Self {
        let parts: Vec<_> = columns.id.parts.iter().map(|&column| row.cell(column)).collect();
        let time_of_day = columns.to.time_of_day.map(|column| row.cell(column));
        Self {
            id: parts.join("-"),
            end: row.cell(columns.to.time).into(),
            time_of_day: time_of_day.and_then(TimeOfDay::parse_cell),
        }
    }

    /// An end that cannot be read may not have come yet.
    fn with_end(self, notation: &TimeNotation) -> LeftOut {
        let clock = notation.clock;
        let end = notation.read(&self.end).ok().filter(|&end| !is_placeholder(end, clock));
        let days = self.time_of_day.map_or(0.0, |time| time.seconds / SECONDS_A_DAY);
        LeftOut { id: self.id, to: end.map_or(f64::INFINITY, |end| end + clock.days_to_time(days)) }
    }
}

/// What has been gathered from the rows so far.
struct RowReader<'a> {
    columns: &'a StayColumns,
    filter: RowFilter<'a>,
    shown: ShownReader,
    ids: IdReader<'a>,
    times: TimeReader<'a>,
    wards: CellSet,
    drafts: Vec<Draft>,
    left_out: Vec<LeftOutDraft>,
}

impl RowReader<'_> {
    fn read_row(&mut self, table: &mut Table, row: &Row) {
        if !self.filter.keeps(row, Importance::Ordinary) {
            self.left_out.push(LeftOutDraft::new(row, self.columns));
            return;
        }

        // All three are read before giving up, so that each reports its own problem.
        let StayColumns { from, to, .. } = self.columns;
        let person = self.ids.read(table, row);
        let start = self.times.read(table, row, from.time, from.time_of_day);
        let has_end = has_value(row.cell(to.time));
        let end = if has_end { self.times.read(table, row, to.time, to.time_of_day) } else { None };
        let (Some(person), Some(start)) = (person, start) else { return };

        let ward = self.columns.group.map_or(0, |column| {
            let name = row.cell(column);
            intern(&mut self.wards, if has_value(name) { name } else { Groups::NONE })
        });
        let shown = self.shown.read(row);
        let line = row.line as u32;
        self.drafts.push(Draft { person, ward, from: start, to: end, line, shown });
    }

    fn finish(self, table: &mut Table, options: &StayOptions) -> Result<StayRows> {
        self.filter.report(table)?;
        if self.drafts.is_empty() {
            return Err(table.report.error("stays.where keeps no row; ask for less"));
        }
        self.ids.refuse_rounded(table)?;
        self.check_wards(table)?;

        let is_id_named = options.columns.iter().any(|(field, _)| *field == "id");
        let better_id_column = match self.columns.id.alternative {
            Some(_) if !is_id_named => {
                self.ids.check_for_row_numbers(table, self.drafts.len(), &self.columns.unused)
            }
            _ => None,
        };

        let (notation, times) = self.times.resolve(table)?;
        let (ids, person_numbers) = ids::in_natural_order(&self.ids.finish(table));
        let (wards, ward_numbers) = ids::in_natural_order(&Vec::from_iter(self.wards));
        let with_times = |draft: &Draft| StayRow {
            person: person_numbers[draft.person as usize],
            ward: ward_numbers.get(draft.ward as usize).copied().unwrap_or(0),
            from: draft.from.get(&times),
            to: draft.to.map_or(f64::INFINITY, |to| to.get(&times)),
            line: draft.line,
            shown: draft.shown,
        };
        let mut rows: Vec<_> = self.drafts.iter().map(with_times).collect();
        open_placeholder_ends(table, &mut rows, notation.clock);
        let left_out = self.left_out.into_iter().map(|row| row.with_end(&notation)).collect();
        Ok(StayRows { ids, wards, rows, notation, shown: self.shown, left_out, better_id_column })
    }

    fn check_wards(&self, table: &mut Table) -> Result<()> {
        let Some(column) = self.columns.group else { return Ok(()) };
        if self.wards.len() > limits::WARDS {
            return Err(table.report.error(format!(
                "{} has {}, but the limit is {}; name the column of wards in stays.columns.group",
                table.column(column),
                counted(self.wards.len(), "ward", "wards"),
                limit(limits::WARDS as u64)
            )));
        }
        typos::warn_of_twins(&self.wards, "wards", &mut table.report);

        let blank = self.wards.get_index_of(Groups::NONE);
        let mut unplaced = self.drafts.iter().filter(|draft| Some(draft.ward as usize) == blank);
        if let Some(first) = unplaced.next() {
            table.report.warn(format!(
                "{} no ward, as on {}, and all such count as one ward, `{}`; fill them in, or keep \
                 the other wards with stays.where",
                counted(1 + unplaced.count(), "stay has", "stays have"),
                table.report.line(first.line.into()),
                Groups::NONE
            ));
        }
        Ok(())
    }
}

/// Whether an end is one such as 9999-12-31 or 1900-01-01.
fn is_placeholder(end: f64, clock: Clock) -> bool {
    let time_of = |date| clock.days_to_time(day_number(date));
    let real = time_of(REAL_DISCHARGES.start)..time_of(REAL_DISCHARGES.end);
    clock.has_dates() && !real.contains(&end)
}

/// Takes such an end for an empty one.
fn open_placeholder_ends(table: &mut Table, rows: &mut [StayRow], clock: Clock) {
    let mut example = None;
    for row in rows.iter_mut().filter(|row| !row.is_open() && is_placeholder(row.to, clock)) {
        example.get_or_insert(row.to);
        row.to = f64::INFINITY;
    }
    if let Some(end) = example {
        let end = clock.show_day(end);
        table.report.note(format!("an end such as {end} was taken to mean still there"));
    }
}
