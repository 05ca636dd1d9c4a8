//! How the records tell the time, and how a time is shown.

use crate::model::TimeUnit;
use jiff::SignedDuration;
use jiff::civil::{Date, date};

/// Day 0. It is a Monday, so that a weekly pattern of rounds begins on one.
pub(super) const ORIGIN: Date = date(1970, 1, 5);
pub(super) const SECONDS_A_DAY: f64 = 86_400.0;
/// A time that misses midnight by this share of a day does so only by rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clock {
    /// In the scenario's unit, if it has one.
    Numbers(Option<TimeUnit>),
    /// Times are counted in this unit.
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

    /// The length of so many days. With no unit, a day has the length 1.
    pub(super) fn days(self, days: f64) -> f64 {
        match self.unit() {
            None | Some(TimeUnit::Day) => days,
            Some(unit) => days * 24.0 / unit.hours(),
        }
    }

    /// The number of the day that holds `time`.
    pub fn day(self, time: f64) -> i64 {
        (time / self.days(1.0) + ROUNDING).floor() as i64
    }

    pub(super) fn begins_a_day(self, time: f64) -> bool {
        time / self.days(1.0) - (self.day(time) as f64) < ROUNDING
    }

    /// Whether a time is a date with no time of day. Programs write those as midnight too.
    pub fn is_date_only(self, time: f64) -> bool {
        self.has_dates() && self.begins_a_day(time)
    }

    /// A number, or an ISO date with its time of day if it has one.
    pub fn show(self, time: f64) -> String {
        self.format(time, "")
    }

    /// The same with no time of day.
    pub fn show_day(self, time: f64) -> String {
        self.show(if self.has_dates() { self.days(self.day(time) as f64) } else { time })
    }

    /// For a sentence: "2026-03-16", or "time 12".
    pub fn date(self, time: f64) -> String {
        if self.has_dates() { self.show_day(time) } else { self.name(time) }
    }

    /// For a heading: "Monday 2026-03-16", or "time 12".
    pub fn name(self, time: f64) -> String {
        if self.has_dates() {
            self.format(time, "%A ")
        } else {
            format!("time {}", self.show(time))
        }
    }

    fn format(self, time: f64, before: &str) -> String {
        let Self::Dates(unit) = self else { return crate::text::show(time) };
        let seconds = (time * unit.hours() * 3600.0).round() as i64;
        let moment = ORIGIN.at(0, 0, 0, 0).saturating_add(SignedDuration::from_secs(seconds));
        let clock = if seconds % 86_400 == 0 {
            ""
        } else if seconds % 60 == 0 {
            " %H:%M"
        } else {
            " %H:%M:%S"
        };
        moment.strftime(&format!("{before}%Y-%m-%d{clock}")).to_string()
    }
}
