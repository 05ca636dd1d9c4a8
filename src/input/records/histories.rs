//! The records once they are read: each person's history, in order of time.

use super::cells::CellSet;
use super::entry::{self, Entry};
use super::groups::{self, Joining};
use super::moves;
use super::shown::{Blanks, Shown};
use super::stays::{MoveTiming, Stays};
use crate::input::time::clock::Clock;
use crate::input::time::reader::TimeNotation;
use crate::input::{Groups, Source};
use crate::monitor::Note;
use crate::text::quoted;
use crate::{Error, Result};
use indexmap::IndexSet;
use std::ops::Range;

/// What says who was there when.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum StaySource {
    /// The scenario has no `[stays]` table, and the rows of admissions and discharges tell.
    Unstated,
    /// A `[stays]` table with no file asks for those rows.
    Moves,
    /// A file of stays. The entries have its admissions and discharges, and its wards alone.
    File,
}

/// The content of a file of records, and of a file of stays if there is one. It is the same for any
/// order of their rows.
#[derive(Debug)]
pub(crate) struct Records {
    /// In natural order, with `P2` before `P10`.
    pub ids: Vec<Box<str>>,
    /// Each person's last group.
    pub groups: Option<Groups>,
    /// Every group that a row names.
    pub(super) group_names: CellSet,
    /// By person, then by time, then by finding. At least one is a result.
    pub entries: Vec<Entry>,
    pub(super) notation: TimeNotation,
    pub(super) timing: MoveTiming,
    pub(super) stay_source: StaySource,
    pub(super) window: Option<Range<f64>>,
    pub(super) shown_of_stays: Shown,
    pub(super) shown_of_records: Shown,
    pub source: Source,
    /// Notes on what was read. None has an id in it.
    pub notes: Vec<Note>,
    /// Notes that may quote a cell.
    pub private_notes: Vec<Note>,
}

impl Records {
    pub fn clock(&self) -> Clock {
        self.notation.clock
    }

    /// Whether the scenario has a `[stays]` table, with or without a file.
    pub fn has_stays(&self) -> bool {
        self.stay_source != StaySource::Unstated
    }

    /// Whether that table, or any row, says when someone came or went.
    pub fn tells_of_stays(&self) -> bool {
        self.has_stays() || self.entries.iter().any(|entry| entry.finding.is_move())
    }

    /// The time for which the stays are complete, both ends included. `None` without `[stays]`.
    pub fn window(&self) -> Option<Range<f64>> {
        self.window.clone()
    }

    /// The headings of the columns of `stays.show`, and then of `records.show`.
    pub fn shown_headings(&self) -> Vec<&str> {
        self.shown_of_stays.headings().chain(self.shown_of_records.headings()).collect()
    }

    /// The person's cell under each of those headings, from their latest row up to the `cutoff`.
    pub fn shown_cells(&self, id: &str, cutoff: f64) -> Vec<&str> {
        let of_stays = self.shown_of_stays.cells(id, cutoff, Blanks::Count);
        of_stays.chain(self.shown_of_records.cells(id, cutoff, Blanks::AreSkipped)).collect()
    }

    /// Each person's entries, in the order of `ids`.
    pub fn histories(&self) -> impl Iterator<Item = &[Entry]> {
        entry::by_person(&self.entries)
    }

    /// The last group of the person with this history. `None` if none of their rows names one.
    pub fn last_group(&self, history: &[Entry]) -> Option<&str> {
        let named = history.iter().find(|entry| entry.group.is_some())?;
        Some(self.groups.as_ref()?.name(named.person as usize))
    }

    /// Each group that the person with this history was in, in order.
    pub fn groups_joined(&self, history: &[Entry]) -> Vec<Joining<'_>> {
        groups::joined(history, &self.group_names)
    }

    /// The `known` groups, and then any others that a row names, in the order of their names.
    pub fn groups_after<'a>(&'a self, known: &'a [String]) -> Vec<&'a str> {
        let mut others: Vec<_> = self.group_names.iter().map(Box::as_ref).collect();
        others.sort_unstable();
        let names: IndexSet<_> = known.iter().map(String::as_str).chain(others).collect();
        names.into_iter().collect()
    }

    /// The time that `--on` names.
    pub fn read_time(&self, typed: &str) -> Result<f64> {
        self.notation.read(typed.trim()).map_err(|fix| {
            Error::input(format!("the day of the list cannot be {}; {fix}", quoted(typed)))
        })
    }

    pub fn first_time(&self) -> f64 {
        self.entries.iter().map(|entry| entry.time).fold(f64::INFINITY, f64::min)
    }

    /// The time of the latest sample, report or movement.
    pub fn last_time(&self) -> f64 {
        let times = self.entries.iter().flat_map(|entry| [Some(entry.time), entry.reported]);
        times.flatten().fold(f64::NEG_INFINITY, f64::max)
    }

    /// The time after which records are hidden from the list for the day `on`. From the day of the
    /// last record on, nothing is hidden, and the cutoff is infinite.
    pub fn cutoff(&self, on: Option<&str>) -> Result<f64> {
        let Some(on) = on else { return Ok(f64::INFINITY) };
        let time = self.read_time(on)?;

        let clock = self.clock();
        let last_time = self.last_time();
        let is_last_day = clock.begins_a_day(time) && clock.is_same_day(time, last_time);
        Ok(if time >= last_time || is_last_day { f64::INFINITY } else { time })
    }

    /// Whether someone who seems to have left may only have been transferred.
    pub fn may_end_in_transfer(&self, history: &[Entry]) -> bool {
        self.stay_source != StaySource::File && moves::may_end_in_transfer(history, self.timing)
    }

    /// When the person with this history was there, by what was known at the `cutoff`.
    pub fn stays(&self, history: &[Entry], cutoff: f64) -> Stays {
        match self.stay_source {
            StaySource::File => moves::exact_stays_known_at(history, self.timing, cutoff),
            StaySource::Unstated | StaySource::Moves => {
                moves::stays_known_at(history, self.timing, cutoff)
            }
        }
    }
}
