//! The records once they are read: each person's history, in order of time.

use super::cells::CellSet;
use super::entry::{self, Entry};
use super::groups::{self, Joining};
use super::moves;
use super::stays::Stays;
use crate::input::time::clock::Clock;
use crate::input::time::reader::TimeNotation;
use crate::input::{Groups, Source};
use crate::monitor::Note;
use crate::text::quoted;
use crate::{Error, Result};
use indexmap::IndexSet;

/// The content of a file of records. It is the same for any order of the file's rows.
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
        moves::may_end_in_transfer(history, self.clock())
    }

    /// When the person with this history was there, by what was known at the `cutoff`.
    pub fn stays(&self, history: &[Entry], cutoff: f64) -> Stays {
        moves::stays_known_at(history, self.clock(), cutoff)
    }
}
