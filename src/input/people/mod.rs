//! The people table.

pub(super) mod columns;

use super::row::Row;
use super::table::{self, Request, Table};
use super::{Fields, Groups, Roster, Source, TableOptions, joined, typos};
use crate::monitor::Note;
use crate::text::{counted, quoted};
use crate::{Result, limits};
pub(crate) use columns::FIELDS as PEOPLE_FIELDS;
use columns::{COUNT, Columns, GROUP, ID, RATES};
use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;
use std::iter::repeat_n;
use std::path::Path;

/// Each list has an item for each person, and is `None` if the table has no such column.
#[derive(Debug)]
pub(crate) struct PeopleTable {
    pub roster: Roster,
    pub people: usize,
    pub infection_rate: Option<Vec<f64>>,
    pub recovery_rate: Option<Vec<f64>>,
    pub screen_rate: Option<Vec<f64>>,
    pub retest_rate: Option<Vec<f64>>,
    pub source: Source,
    pub notes: Vec<Note>,
}

pub(crate) fn read_people(
    path: &Path,
    shown: &str,
    options: &TableOptions,
    told: &Fields,
) -> Result<PeopleTable> {
    let names = &|row: &Row| columns::known_names(row, told);
    let request = Request { path, shown, options, section: "population", names };
    let (entries, source, notes) =
        table::read(&request, |table| Entries::read(table, options, told))?;
    let Entries { columns, people, ids, counts, group_names, groups, rates, .. } = entries;

    let ids = columns[ID].map(|_| match columns[COUNT] {
        None => ids,
        Some(_) => {
            let numbered = |(id, &count)| (1..=count).map(move |n| format!("{id}#{n}").into());
            ids.iter().zip(&counts).flat_map(numbered).collect()
        }
    });
    let groups = columns[GROUP].map(|_| Groups {
        names: group_names.into_iter().map(String::from).collect(),
        of_person: repeated(&groups, &counts),
    });
    let [infection_rate, recovery_rate, screen_rate, retest_rate] =
        std::array::from_fn(|rate| columns[RATES[rate]].map(|_| repeated(&rates[rate], &counts)));
    let roster = Roster { ids, groups };
    Ok(PeopleTable {
        roster,
        people,
        infection_rate,
        recovery_rate,
        screen_rate,
        retest_rate,
        source,
        notes,
    })
}

fn repeated<T: Copy>(values: &[T], counts: &[u32]) -> Vec<T> {
    values.iter().zip(counts).flat_map(|(&value, &count)| repeat_n(value, count as usize)).collect()
}

/// The rows, before each is repeated `count` times. The lists line up unless a row had a problem.
#[derive(Default)]
struct Entries {
    columns: Columns,
    people: usize,
    lines: Vec<u64>,
    id_parts: Vec<usize>,
    /// Each row's [`joined::key`], until the rows are read and these become `ids`.
    keys: IndexSet<Box<str>, DefaultHashBuilder>,
    ids: Vec<Box<str>>,
    counts: Vec<u32>,
    group_names: IndexSet<Box<str>, DefaultHashBuilder>,
    groups: Vec<u32>,
    rates: [Vec<f64>; 4],
}

impl Entries {
    fn read(table: &mut Table, options: &TableOptions, told: &Fields) -> Result<Self> {
        let columns = columns::find(table, options.header, told)?;
        let id_parts = columns::id_parts(table, &columns, told)?;
        let mut entries = Self { columns, id_parts, ..Self::default() };
        let mut row = Row::default();
        let (mut last_line, mut for_nobody) = (0, 0);
        while table.next(&mut row)? {
            let first = row.filled().next().map(|(column, _)| column);
            let mut labels =
                [first, entries.columns[ID].filter(|&id| Some(id) != first)].into_iter().flatten();
            if labels.any(|column| table.refuse_total(&row, column)) {
                continue;
            }
            match entries.count(table, &row)? {
                Some(0) => for_nobody += 1,
                count => {
                    entries.add(table, &row, count.unwrap_or(0));
                    last_line = row.line;
                }
            }
        }
        if entries.people == 0 {
            return Err(table.report.error("every count is 0, so there are no people"));
        }
        entries.look_for_total(table, last_line)?;
        let keys = std::mem::take(&mut entries.keys);
        entries.ids = joined::ids(keys.into_iter().collect(), &mut table.report);

        if for_nobody > 0 {
            table
                .report
                .note(format!("dropped {} with a count of 0", counted(for_nobody, "row", "rows")));
        }
        typos::warn_of_twins(&entries.group_names, "groups", &mut table.report);
        let groups = match entries.group_names.len() {
            0 => String::new(),
            groups => format!(" in {}", counted(groups, "group", "groups")),
        };
        let people = counted(entries.people, "person", "people");
        table.report.summary(format!("{people}{groups} from {}", table.describe()));
        Ok(entries)
    }

    /// The number of people that the row stands for, which joins the total.
    fn count(&mut self, table: &mut Table, row: &Row) -> Result<Option<u32>> {
        let column = self.columns[COUNT];
        let Some(count) = column.map_or(Some(1.0), |column| table.number(row, column, true)) else {
            return Ok(None);
        };
        let column = column.unwrap_or(0);
        if count.fract() != 0.0 {
            let problem = format!("{} is not a whole number of people", quoted(row.cell(column)));
            table.problem(row.line, column, &problem);
            return Ok(None);
        }
        if self.people as f64 + count > limits::PEOPLE as f64 {
            let limit = counted(limits::PEOPLE, "person", "people");
            table.problem(row.line, column, &format!("this row goes over the limit of {limit}"));
            return table.check().map(|()| None);
        }
        self.people += count as usize;
        Ok(Some(count as u32))
    }

    fn add(&mut self, table: &mut Table, row: &Row, count: u32) {
        self.counts.push(count);
        if let Some(column) = self.columns[ID]
            && let Some(key) = joined::key(table, row, &self.id_parts)
        {
            match self.keys.insert_full((*key).into()) {
                (_, true) => self.lines.push(row.line),
                (earlier, false) => {
                    let id = quoted(&joined::hyphenated(&key));
                    let earlier = table.report.line(self.lines[earlier]);
                    let problem = format!("the id {id} is on {earlier} too; give each row its own");
                    table.problem(row.line, column, &problem);
                }
            }
        }
        if let Some(column) = self.columns[GROUP]
            && let Some(name) = table.name(row, column, "group")
        {
            let known = self.group_names.get_index_of(name);
            let group = known.unwrap_or_else(|| self.group_names.insert_full(name.into()).0);
            self.groups.push(group as u32);
        }
        let rates =
            RATES.map(|field| self.columns[field].and_then(|column| rate(table, row, column)));
        if let ([Some(0.0), Some(0.0), ..], Some(column)) = (rates, self.columns[RATES[1]]) {
            table.problem(
                row.line,
                column,
                "infection_rate and recovery_rate are both 0; raise one",
            );
        }
        for (list, rate) in self.rates.iter_mut().zip(rates) {
            list.extend(rate);
        }
    }

    /// A row of totals may have any label, or none. It shows in being the sum of the others.
    fn look_for_total(&self, table: &mut Table, line: u64) -> Result<()> {
        let counts =
            self.columns[COUNT].map(|_| self.counts.iter().map(|&n| f64::from(n)).collect());
        let lists = self.rates.iter().chain(&counts).filter_map(|list| list.split_last());
        let misses: Vec<f64> = lists
            .filter(|&(&last, _)| last > 0.0)
            .map(|(last, above)| (above.iter().sum::<f64>() / last - 1.0).abs())
            .collect();
        let within = |share| !misses.is_empty() && misses.iter().all(|&miss| miss < share);
        let sum = "the numbers are the sums of those above";
        // In a short or narrow table it may well be chance.
        if within(1e-9) && misses.len() >= 2 && self.counts.len() >= 4 {
            let problem = format!("{sum}; delete this row of totals, or move it up if it is none");
            return Err(table.report.error_at(line, &problem));
        }
        if within(1e-3) && self.counts.len() >= 3 {
            let line = table.report.line(line);
            table.report.warn(format!("on {line} {sum}; if it is a row of totals, delete it"));
        }
        Ok(())
    }
}

fn rate(table: &mut Table, row: &Row, column: usize) -> Option<f64> {
    let rate = table.number(row, column, false)?;
    if rate == 0.0 || limits::RATES.contains(&rate) {
        return Some(rate);
    }
    let (text, low, high) = (quoted(row.cell(column)), limits::RATES.start(), limits::RATES.end());
    let problem = format!(
        "{text} is outside the limits for a rate other than 0, {low:e} to {high:e}; use another \
         time unit"
    );
    table.problem(row.line, column, &problem);
    None
}
