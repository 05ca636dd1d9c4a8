//! Test records: a row for each sample, admission or discharge, in any order.

pub(super) mod columns;
mod dates;
mod rows;
mod words;

use super::row::Row;
use super::table::{self, Request};
use super::{Fields, Groups, Source, TableOptions};
use crate::Result;
use crate::model::TimeUnit;
use crate::monitor::Note;
use crate::text::{counted, listed, percent};
pub(crate) use columns::FIELDS as RECORD_FIELDS;
pub(crate) use dates::{Clock, DateOrder};
use indexmap::IndexSet;
use std::path::Path;
pub(crate) use words::Finding;

#[derive(Clone, Debug, Default)]
pub(crate) struct RecordOptions {
    pub table: TableOptions,
    pub columns: Fields,
    /// The cells that mean a negative result, and a positive one, if the scenario says.
    pub results: [Option<Vec<String>>; 2],
    pub date_order: Option<DateOrder>,
    pub time_unit: Option<TimeUnit>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entry {
    pub time: f64,
    pub person: u32,
    pub finding: Finding,
    pub line: u32,
}

/// The same records give the same content in any order of rows.
#[derive(Debug)]
pub(crate) struct Records {
    /// In natural order, with `P2` before `P10`.
    pub ids: Vec<Box<str>>,
    /// Each person's last group.
    pub groups: Option<Groups>,
    /// By person, then by time, then by finding. Never empty.
    pub entries: Vec<Entry>,
    pub clock: Clock,
    pub source: Source,
    /// What was read, with no id in it.
    pub notes: Vec<Note>,
    /// Notes that may quote a cell.
    pub private_notes: Vec<Note>,
}

pub(crate) fn read_records(path: &Path, shown: &str, options: &RecordOptions) -> Result<Records> {
    let names = &|row: &Row| columns::known_names(row, &options.columns);
    let request = Request { path, shown, options: &options.table, section: "records", names };
    let (rows, source, private_notes) =
        table::read(&request, |table| rows::Rows::read(table, options))?;
    let rows::Rows { ids, mut entries, memberships, group_names, clock, .. } = rows;

    let mut ids: Vec<_> = ids.into_iter().zip(0..).collect();
    ids.sort_by_cached_key(|(id, _)| natural(id));
    let mut places = vec![0; ids.len()];
    ids.iter().zip(0..).for_each(|(&(_, old), new): (&(_, usize), u32)| places[old] = new);
    entries.iter_mut().for_each(|entry| entry.person = places[entry.person as usize]);
    entries.sort_unstable_by_key(|entry| {
        (entry.person, crate::numeric::rank(entry.time), entry.finding, entry.line)
    });

    let mut names = IndexSet::new();
    let group = |&(_, old): &(_, usize)| {
        names
            .insert_full(
                memberships[old].last.map_or("(no group)", |(_, group)| &group_names[group]),
            )
            .0 as u32
    };
    let of_person = ids.iter().map(group).collect();
    let groups = (!group_names.is_empty())
        .then(|| Groups { names: names.into_iter().map(String::from).collect(), of_person });
    let ids = ids.into_iter().map(|(id, _)| id).collect();
    let mut records =
        Records { ids, groups, entries, clock, source, notes: Vec::new(), private_notes };
    records.notes =
        records.describe(memberships.iter().filter(|membership| membership.has_moved).count());
    Ok(records)
}

/// A key that sorts the numbers within ids by their size.
fn natural(id: &str) -> (String, Box<str>) {
    let runs = id
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
        .map(String::from_utf8_lossy);
    let padded = runs.map(|run| {
        if run.starts_with(|c: char| c.is_ascii_digit()) {
            format!("{run:0>20}")
        } else {
            run.to_lowercase()
        }
    });
    (padded.collect(), id.into())
}

impl Records {
    /// Each person's entries, in the order of `ids`.
    pub fn histories(&self) -> impl Iterator<Item = &[Entry]> {
        self.entries.chunk_by(|a, b| a.person == b.person)
    }

    /// The time that `--on` names.
    pub fn read_time(&self, typed: &str) -> Result<f64> {
        self.clock.read(typed.trim()).map_err(|fix| {
            crate::Error::input(format!(
                "the day of the list cannot be {}; {fix}",
                crate::text::quoted(typed)
            ))
        })
    }

    /// The times of the first and the last entry.
    pub fn span(&self) -> [f64; 2] {
        self.entries.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[first, last], entry| {
            [first.min(entry.time), last.max(entry.time)]
        })
    }

    /// A history's arrivals and departures in order: each one's time, and whether the person is
    /// there after it. Both at one time are a transfer, which is neither, or else a short visit.
    pub fn moves(history: &[Entry]) -> Vec<(f64, bool)> {
        let mut moves: Vec<(f64, bool)> = Vec::new();
        for instant in history.chunk_by(|a, b| a.time == b.time) {
            let (time, has) =
                (instant[0].time, |finding| instant.iter().any(|entry| entry.finding == finding));
            let was_there = moves.last().map_or(time > history[0].time, |&(_, is_there)| is_there);
            if !(was_there && has(Finding::Arrived) && has(Finding::Left)) {
                moves.extend(has(Finding::Arrived).then_some((time, true)));
                moves.extend(has(Finding::Left).then_some((time, false)));
            }
        }
        moves
    }

    /// Whether someone is there at `time`. Only an arrival that is their first entry shows that they were not before.
    pub fn is_present(history: &[Entry], time: f64) -> bool {
        let last = Self::moves(history).into_iter().rfind(|&(at, _)| at <= time);
        last.map_or(history[0].finding != Finding::Arrived, |(_, is_there)| is_there)
    }

    fn describe(&self, moved: usize) -> Vec<Note> {
        let count = |findings: &[Finding]| {
            self.entries.iter().filter(|entry| findings.contains(&entry.finding)).count()
        };
        let ([first, last], results) = (
            self.span().map(|time| self.clock.show(time)),
            count(&[Finding::Negative, Finding::Positive]),
        );
        let share = percent(count(&[Finding::Positive]) as f64 / results.max(1) as f64);
        let mut notes = vec![Note::info(format!(
            "{} of {}, from {first} to {last}, {share} positive",
            counted(results, "result", "results"),
            counted(self.ids.len(), "person", "people")
        ))];
        let repeats = self.entries.windows(2).filter(|pair| {
            pair[0].finding.result().is_some()
                && Entry { line: 0, ..pair[0] } == Entry { line: 0, ..pair[1] }
        });
        let is_ghost = |history: &&[Entry]| {
            Self::moves(history).last().is_some_and(|&(left, is_there)| {
                !is_there
                    && history
                        .iter()
                        .any(|entry| entry.time > left && entry.finding.result().is_some())
            })
        };
        for (count, note, one, many) in [
            (
                count(&[Finding::Pending, Finding::Void]),
                Note::info as fn(String) -> Note,
                "row has no result, being pending or void",
                "rows have no result, being pending or void",
            ),
            (
                count(&[Finding::Arrived, Finding::Left, Finding::Symptoms]),
                Note::info,
                "row is an arrival, a departure or symptoms",
                "rows are arrivals, departures or symptoms",
            ),
            (
                repeats.count(),
                Note::info,
                "row repeats a person, time and result, and counts as another test",
                "rows repeat a person, time and result, and count as more tests",
            ),
            (
                moved,
                Note::info,
                "person changed group, and counts in their last",
                "people changed group, and count in their last",
            ),
            (
                self.histories().filter(is_ghost).count(),
                Note::warning,
                "person has a result after leaving; if they came back, add a row that says \
                 admitted",
                "people have results after leaving; if they came back, add rows that say admitted",
            ),
        ] {
            notes.extend((count > 0).then(|| note(counted(count, one, many))));
        }
        notes.extend(self.far_times());
        notes
            .iter_mut()
            .for_each(|note| note.text = format!("{}: {}", self.source.shown, note.text));
        notes
    }

    /// A mistyped year would stretch the span, and move the day of the next list.
    fn far_times(&self) -> Option<Note> {
        let mut times: Vec<_> = self.entries.iter().map(|entry| entry.time).collect();
        times.sort_unstable_by(f64::total_cmp);
        let trimmed = times.len().div_ceil(20).min((times.len() - 1) / 2);
        let (low, high) = (times[trimmed], times[times.len() - 1 - trimmed]);
        let least = if let Clock::Dates(unit, _) = self.clock {
            90.0 * TimeUnit::Day.per(unit)
        } else {
            10.0 * (high - low)
        };
        let reach = (2.0 * (high - low)).max(least);
        let far: Vec<_> = self
            .entries
            .iter()
            .filter(|entry| reach > 0.0 && (entry.time < low - reach || entry.time > high + reach))
            .collect();
        let (line, shown) = (
            far.first()?.line,
            far.iter().map(|entry| self.clock.show(entry.time)).collect::<IndexSet<_>>(),
        );
        Some(Note::warning(format!(
            "{} far from the rest ({}), as on line {line}; check for a slip",
            counted(far.len(), "time is", "times are"),
            listed(shown.iter().map(String::as_str))
        )))
    }
}
