//! Whether a table's times are numbers or dates, and how a time is shown.

use crate::model::TimeUnit;
use jiff::SignedDuration;
use jiff::civil::{Date, date};

/// Day 0. It is a Monday, so that a weekly pattern of rounds begins on one.
const ORIGIN: Date = date(1970, 1, 5);

const HOURS_A_DAY: f64 = 24.0;
pub(in crate::input) const SECONDS_A_MINUTE: f64 = 60.0;
pub(in crate::input) const SECONDS_AN_HOUR: f64 = 3_600.0;
pub(in crate::input) const SECONDS_A_DAY: f64 = 86_400.0;

/// A time that misses midnight by less than this share of a day does so only by rounding.
const MIDNIGHT_TOLERANCE: f64 = 1e-9;

/// The days from [`ORIGIN`] to `date`.
pub(in crate::input) fn day_number(date: Date) -> f64 {
    date.duration_since(ORIGIN).as_hours() as f64 / HOURS_A_DAY
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clock {
    /// The file has numbers, which are in the scenario's unit if it has one.
    Numbers(Option<TimeUnit>),
    /// The file has dates, which become times in this unit since [`ORIGIN`].
    Dates(TimeUnit),
}

impl Clock {
    pub fn unit(self) -> Option<TimeUnit> {
        match self {
            Self::Numbers(unit) => unit,
            Self::Dates(unit) => Some(unit),
        }
    }

    pub fn has_dates(self) -> bool {
        matches!(self, Self::Dates(_))
    }

    /// So many days in the clock's unit. With no unit, a day has the length 1.
    pub fn days_to_time(self, days: f64) -> f64 {
        match self.unit() {
            None | Some(TimeUnit::Day) => days,
            Some(unit) => days * HOURS_A_DAY / unit.hours(),
        }
    }

    fn time_to_days(self, time: f64) -> f64 {
        time / self.days_to_time(1.0)
    }

    /// The midnight that begins the day that holds `time`.
    pub fn start_of_day(self, time: f64) -> f64 {
        self.days_to_time(self.day(time) as f64)
    }

    /// The last second of the day that holds `time`.
    pub fn end_of_day(self, time: f64) -> f64 {
        const SECOND: f64 = 1.0 / 86_400.0;
        self.days_to_time((self.day(time) + 1) as f64 - SECOND)
    }

    /// The number of the day that holds `time`.
    pub fn day(self, time: f64) -> i64 {
        (self.time_to_days(time) + MIDNIGHT_TOLERANCE).floor() as i64
    }

    pub(in crate::input) fn is_same_day(self, time: f64, other_time: f64) -> bool {
        self.day(time) == self.day(other_time)
    }

    pub(in crate::input) fn begins_a_day(self, time: f64) -> bool {
        self.time_to_days(time) - (self.day(time) as f64) < MIDNIGHT_TOLERANCE
    }

    /// Whether a time is a date with no time of day. Programs write those as midnight too.
    pub fn is_date_only(self, time: f64) -> bool {
        self.has_dates() && self.begins_a_day(time)
    }

    /// A number, or an ISO date with its time of day if it has one.
    pub fn show(self, time: f64) -> String {
        self.format(time, "%Y-%m-%d")
    }

    /// A number, or an ISO date with no time of day.
    pub fn show_day(self, time: f64) -> String {
        if self.has_dates() { self.show(self.start_of_day(time)) } else { self.show(time) }
    }

    /// For a sentence: "2026-03-16", or "time 12".
    pub fn date(self, time: f64) -> String {
        if self.has_dates() { self.show_day(time) } else { self.name(time) }
    }

    /// For a heading: "Monday 2026-03-16", or "time 12".
    pub fn name(self, time: f64) -> String {
        if self.has_dates() {
            self.format(time, "%A %Y-%m-%d")
        } else {
            format!("time {}", self.show(time))
        }
    }

    /// A number, or a date in this strftime pattern with as much of its time of day as is not 0.
    fn format(self, time: f64, date_pattern: &str) -> String {
        let Self::Dates(unit) = self else { return crate::text::show(time) };
        let seconds = (time * unit.hours() * SECONDS_AN_HOUR).round() as i64;
        let moment = ORIGIN.at(0, 0, 0, 0).saturating_add(SignedDuration::from_secs(seconds));

        let time_pattern = if seconds % SECONDS_A_DAY as i64 == 0 {
            ""
        } else if seconds % SECONDS_A_MINUTE as i64 == 0 {
            " %H:%M"
        } else {
            " %H:%M:%S"
        };
        moment.strftime(&format!("{date_pattern}{time_pattern}")).to_string()
    }
}
