//! The time of the list, and what a date with no time of day means beside the rounds.

use crate::Result;
use crate::input::{Clock, Records};
use crate::model::{Goal, Rounds};
use crate::programme::Procedure;

/// How far ahead a round with tests is looked for.
const MOST_EMPTY_ROUNDS: i64 = 100_000;
/// A move that misses a round by this share of a day does so only by rounding.
const ROUNDING_IN_DAYS: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct ListTime {
    pub time: f64,
    /// See [`Records::cutoff`].
    pub cutoff: f64,
}

impl ListTime {
    /// The first round after the records that has tests.
    pub fn after(records: &Records, procedure: &Procedure, goal: &Goal) -> Self {
        let rounds = &procedure.rounds;
        let first = rounds.last_until(last_record(records, rounds)) + 1;
        let mut later = first..first.saturating_add(MOST_EMPTY_ROUNDS);
        let round = later.find(|&round| procedure.has_tests(round, goal)).unwrap_or(first);
        Self { time: rounds.time(round), cutoff: f64::INFINITY }
    }

    /// The latest round, if it has tests and is on the day of the last record. It uses every row.
    pub fn of_last_day(records: &Records, procedure: &Procedure, goal: &Goal) -> Option<Self> {
        let rounds = &procedure.rounds;
        let clock = records.clock();
        let last = last_record(records, rounds);
        let round = rounds.last_until(last);
        let time = rounds.time(round);
        (clock.day(time) == clock.day(last) && procedure.has_tests(round, goal))
            .then(|| Self::new(records, procedure, time, f64::INFINITY))
    }

    /// The day or time `on`, as the user typed it.
    pub fn asked_for(records: &Records, procedure: &Procedure, on: &str) -> Result<Self> {
        let typed = records.read_time(on)?;
        let time = with_time_of_day(typed, records.clock(), &procedure.rounds);
        let mut cutoff = records.cutoff(Some(on))?;
        if time > typed {
            cutoff = cutoff.max(time + records.clock().days_to_time(ROUNDING_IN_DAYS));
        }
        Ok(Self::new(records, procedure, time, cutoff))
    }

    fn new(records: &Records, procedure: &Procedure, mut time: f64, cutoff: f64) -> Self {
        // Rules count from the very times of their triggers. So a list that uses that day's later
        // rows is for the time of the last.
        if procedure.follows_rules() && cutoff == f64::INFINITY {
            time = time.max(records.last_time());
        }
        Self { time: procedure.rounds.snap(time), cutoff }
    }
}

/// How far each of a hospital's two exports goes.
#[derive(Clone, Copy)]
pub(crate) struct ExportEnds {
    /// The latest admission, transfer or discharge.
    pub stays: f64,
    /// The latest sample or report.
    pub laboratory: f64,
}

impl ExportEnds {
    /// `None` without `[stays]`, or if no one comes or goes.
    pub(super) fn of(records: &Records) -> Option<Self> {
        let moves = records.entries.iter().filter(|row| row.finding.is_move());
        let samples = records.entries.iter().filter(|row| !row.finding.is_event());
        let ends = Self {
            stays: moves.map(|row| row.time).reduce(f64::max)?,
            laboratory: samples
                .flat_map(|row| row.reported.into_iter().chain([row.time]))
                .reduce(f64::max)?,
        };
        records.has_stays().then_some(ends)
    }
}

/// A date alone, of a sample or of a list, stands for the time of day at which rounds fall.
pub(super) fn with_time_of_day(time: f64, clock: Clock, rounds: &Rounds) -> f64 {
    if !clock.is_date_only(time) {
        return time;
    }
    let midnight = clock.start_of_day(rounds.origin);
    time + (rounds.origin - midnight)
}

/// A discharge with only a date, or at the very time of the rounds, comes just after that day's. A
/// list of that time does not yet know of it.
pub(super) fn just_after_round(time: f64, clock: Clock, rounds: &Rounds) -> f64 {
    let stated = with_time_of_day(time, clock, rounds);
    if clock.is_date_only(time) || rounds.includes(time) {
        stated + clock.days_to_time(2.0 * ROUNDING_IN_DAYS)
    } else {
        time
    }
}

/// The time of the latest sample, report or movement.
pub(super) fn last_record(records: &Records, rounds: &Rounds) -> f64 {
    let samples = records.entries.iter().filter(|row| !row.finding.is_event());
    let times = samples.map(|row| with_time_of_day(row.time, records.clock(), rounds));
    times.fold(records.last_time(), f64::max)
}
