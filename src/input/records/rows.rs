//! Reads the rows of the records as they come.

use super::dates::{Clock, DateOrder, Readings, ShortDates};
use super::words::{self, Finding};
use super::{Entry, RecordOptions, columns};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::{number, typos};
use crate::model::TimeUnit;
use crate::text::{counted, listed, quoted};
use crate::{Result, limits};
use hashbrown::{DefaultHashBuilder, HashMap};
use indexmap::IndexSet;

type Names = IndexSet<Box<str>, DefaultHashBuilder>;

#[derive(Clone, Copy, Default)]
pub(super) struct Membership {
    /// The time of the latest row that names a group, and that group.
    pub last: Option<(f64, usize)>,
    pub has_moved: bool,
}

pub(super) struct Rows {
    pub ids: Names,
    pub entries: Vec<Entry>,
    pub memberships: Vec<Membership>,
    pub group_names: Names,
    pub clock: Clock,
    /// For each entry, its group, and its date in both orders until one is known.
    groups: Vec<Option<u32>>,
    dates: Vec<Readings>,
    short_dates: ShortDates,
    findings: HashMap<String, Option<Finding>>,
    /// The cells that were taken for the opposite of the listed results.
    opposites: Names,
}

impl Rows {
    pub fn read(table: &mut Table, options: &RecordOptions) -> Result<Self> {
        let columns = columns::find(table, &options.columns)?;
        let is_dated = table.sample().first().is_some_and(|row| {
            Readings::of(row.cell(columns.time)).is_some()
                || !number::is_number(row.cell(columns.time))
        });
        let (ids, entries, memberships, group_names, groups, dates, findings, opposites) =
            Default::default();
        let mut rows = Self {
            ids,
            entries,
            memberships,
            group_names,
            clock: Clock::Numbers,
            groups,
            dates,
            short_dates: ShortDates::default(),
            findings,
            opposites,
        };
        let mut row = Row::default();
        while table.next(&mut row)? {
            if table.count > limits::RECORDS {
                let most = counted(limits::RECORDS, "record", "records");
                return Err(table.report.error_at(
                    row.line,
                    &format!("this row goes over the limit of {most}; leave out the oldest"),
                ));
            }
            let person = rows.person(table, &row, &columns.id);
            let time = if is_dated {
                rows.date(table, &row, columns.time)
            } else {
                time(table, &row, columns.time)
            };
            let finding = rows.finding(table, &row, columns.result, options);
            if let (Some(person), Some(time), Some(finding)) = (person, time, finding) {
                rows.entries.push(Entry { time, person, finding, line: row.line as u32 });
                let group = columns
                    .group
                    .map(|column| row.cell(column))
                    .filter(|name| !name.is_empty() && !number::is_missing(name));
                rows.groups.push(group.map(|name| index_of(&mut rows.group_names, name)));
            }
        }
        if is_dated {
            rows.settle_dates(table, columns.time, options)?;
        }
        rows.settle_groups();
        rows.remark(table, options);
        Ok(rows)
    }

    fn person(&mut self, table: &mut Table, row: &Row, columns: &[usize]) -> Option<u32> {
        match *columns {
            [column] => table.name(row, column, "id").map(|id| index_of(&mut self.ids, id)),
            _ => {
                let parts = columns.iter().map(|&column| table.name(row, column, "id"));
                Some(index_of(&mut self.ids, &parts.collect::<Option<Vec<_>>>()?.join("-")))
            }
        }
    }

    /// The time is filled in later, when the order of day and month is known.
    fn date(&mut self, table: &mut Table, row: &Row, column: usize) -> Option<f64> {
        let Some(readings) = Readings::noting(row.cell(column), &mut self.short_dates) else {
            let problem = match row.cell(column) {
                "" => "the date is missing; fill it in, or delete the row".into(),
                cell => format!(
                    "{} is no date; write it like 2026-03-14, 14/03/2026 or 14 Mar 2026",
                    quoted(cell)
                ),
            };
            table.problem(row.line, column, &problem);
            return None;
        };
        self.dates.push(readings);
        Some(f64::NAN)
    }

    fn finding(
        &mut self,
        table: &mut Table,
        row: &Row,
        column: usize,
        options: &RecordOptions,
    ) -> Option<Finding> {
        let cell = row.cell(column);
        let finding = *self.findings.entry_ref(cell).or_insert_with(|| {
            let word = words::plain(cell);
            let is_listed = options.results.each_ref().map(|list| {
                list.as_ref().map(|list| list.iter().any(|listed| words::plain(listed) == word))
            });
            match (is_listed, words::usual(&word)) {
                ([Some(true), _], _) => Some(Finding::Negative),
                ([_, Some(true)], _) => Some(Finding::Positive),
                ([None, None], usual) => usual,
                (_, Some(usual)) if usual.result().is_none() => Some(usual),
                ([Some(_), Some(_)], _) => None,
                _ if cell == number::UNCALCULATED || number::is_failed_formula(cell) => None,
                ([negative, _], _) => {
                    self.opposites.insert(cell.into());
                    Some(if negative.is_some() { Finding::Positive } else { Finding::Negative })
                }
            }
        });
        if finding.is_none() {
            let problem = format!(
                "{} is no known result or event; write `pending` or `void` if there is no result, \
                 or else list it in records.positive or records.negative",
                quoted(cell)
            );
            table.problem(row.line, column, &problem);
        }
        finding
    }

    fn settle_dates(
        &mut self,
        table: &mut Table,
        column: usize,
        options: &RecordOptions,
    ) -> Result<()> {
        if options.date_order.is_none() && self.short_dates.may_begin_with_year() {
            return Err(table.report.error(
                "the dates may begin with a two-digit year; write it with four digits, or if it \
                 comes last, set records.date_order = \"dmy\" or \"mdy\"",
            ));
        }
        let proof = self
            .dates
            .iter()
            .zip(&self.entries)
            .find_map(|(date, entry)| Some((date.proves()?, entry.line)));
        let order = options.date_order.or(proof.map(|(order, _)| order));
        let unit = options.time_unit.unwrap_or(TimeUnit::Day);
        self.clock = Clock::Dates(unit, order);
        for (entry, date) in self.entries.iter_mut().zip(std::mem::take(&mut self.dates)) {
            let first = if order == Some(DateOrder::DayFirst) { "day" } else { "month" };
            let problem = match (date.days(order), options.date_order, proof) {
                (Some(days), ..) => {
                    entry.time = Clock::in_units(days, unit);
                    continue;
                }
                (_, Some(_), _) => format!(
                    "this date cannot have the {first} first, as records.date_order says; mend \
                     one of them"
                ),
                (_, _, Some((_, line))) => format!(
                    "this date cannot have the {first} first, as {} has; write all dates alike",
                    table.report.line(line.into())
                ),
                _ => "this date could have the day or the month first, and no other shows which; \
                      set records.date_order = \"dmy\" or \"mdy\""
                    .into(),
            };
            table.problem(entry.line.into(), column, &problem);
            break;
        }
        table.check()
    }

    fn settle_groups(&mut self) {
        self.memberships.resize(self.ids.len(), Membership::default());
        for (entry, group) in self.entries.iter().zip(std::mem::take(&mut self.groups)) {
            let (membership, Some(group)) =
                (&mut self.memberships[entry.person as usize], group.map(|group| group as usize))
            else {
                continue;
            };
            membership.has_moved |= membership.last.is_some_and(|(_, last)| last != group);
            // On the day of a transfer, the group that was left is the earlier one.
            let time =
                if entry.finding == Finding::Left { entry.time.next_down() } else { entry.time };
            if membership.last.is_none_or(|(latest, last)| {
                (latest, &self.group_names[last]) < (time, &self.group_names[group])
            }) {
                membership.last = Some((time, group));
            }
        }
    }

    fn remark(&self, table: &mut Table, options: &RecordOptions) {
        let (word, finding) = if options.results[0].is_some() {
            ("positive", Finding::Positive)
        } else {
            ("negative", Finding::Negative)
        };
        let note = format!("read as {word}: {}", listed(self.opposites.iter().map(|cell| &**cell)));
        // Codes such as 2 and 3 may well share a meaning, but different words seldom do.
        let words: IndexSet<_> = self
            .opposites
            .iter()
            .filter(|cell| cell.len() > 2)
            .map(|cell| words::plain(cell))
            .collect();
        let is_doubtful =
            |word: &String| words::usual(word).map_or(words.len() > 1, |usual| usual != finding);
        if words.iter().any(is_doubtful) {
            table.report.warn(
                note + "; if some are not, list them in the scenario, or write `pending` or \
                        `void` for them",
            );
        } else if !self.opposites.is_empty() {
            table.report.note(note);
        }
        typos::warn_of_twins(&self.ids, "ids", &mut table.report);
        typos::warn_of_twins(&self.group_names, "groups", &mut table.report);
    }
}

fn index_of(names: &mut Names, name: &str) -> u32 {
    names.get_index_of(name).unwrap_or_else(|| names.insert_full(name.into()).0) as u32
}

/// A time that is a number, which may be negative.
fn time(table: &mut Table, row: &Row, column: usize) -> Option<f64> {
    let negative = row.cell(column).parse().ok().filter(|&time: &f64| time < 0.0);
    let time = negative.or_else(|| table.number(row, column, false))?;
    if time.abs() > 1e12 {
        table.problem(row.line, column, "this time is beyond 1e12; use a longer time unit");
    }
    Some(time)
}
