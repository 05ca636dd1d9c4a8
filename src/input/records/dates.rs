//! Times as laboratories write them: numbers, or dates with or without a time of day.

use crate::model::TimeUnit;
use jiff::SignedDuration;
use jiff::civil::{Date, date};

/// Day 0. It is a Monday, so that a weekly pattern of rounds begins on one.
const ORIGIN: Date = date(1970, 1, 5);
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// A date in days from [`ORIGIN`], read in each [`DateOrder`]. NaN where that gives no date.
#[derive(Clone, Copy, Debug)]
pub(super) struct Readings(pub [f64; 2]);

impl Readings {
    /// `None` unless the text is a date in some order. An offset from UTC is ignored.
    pub fn of(text: &str) -> Option<Self> {
        Self::noting(text, &mut ShortDates::default())
    }

    /// The same, and adds the date to `short` if it is one of those.
    pub fn noting(text: &str, short: &mut ShortDates) -> Option<Self> {
        let (day, clock) = split_clock(text)?;
        let mut parts = [Part::Number(0, 0); 3];
        let mut found = parts_of(day);
        for part in &mut parts {
            *part = found.next()??;
        }
        let in_order = |year: Part, month: u32, day: u32| {
            let year = match year {
                Part::Number(year @ ..69, 2) => 2000 + year,
                Part::Number(year, 2) => 1900 + year,
                Part::Number(year, 4) => year,
                _ => return f64::NAN,
            };
            let date = Date::new(year as i16, month.min(99) as i8, day.min(99) as i8);
            date.map_or(f64::NAN, |date| {
                date.duration_since(ORIGIN).as_hours() as f64 / 24.0 + clock
            })
        };
        let readings = match parts {
            [
                year @ Part::Number(_, 4),
                Part::Number(month, _) | Part::Month(month),
                Part::Number(day, _),
            ]
            | [Part::Number(day, _), Part::Month(month), year]
            | [Part::Month(month), Part::Number(day, _), year] => [in_order(year, month, day); 2],
            [Part::Number(first, _), Part::Number(second, _), year] => {
                [in_order(year, second, first), in_order(year, first, second)]
            }
            _ => return None,
        };
        (found.next().is_none() && readings.iter().any(|days| !days.is_nan())).then(|| {
            short.add(parts);
            Self(readings)
        })
    }

    /// The order that this date can only be in.
    pub fn proves(self) -> Option<DateOrder> {
        match self.0.map(f64::is_nan) {
            [false, true] => Some(DateOrder::DayFirst),
            [true, false] => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    pub fn days(self, order: Option<DateOrder>) -> Option<f64> {
        let days = match order.or(self.proves()) {
            Some(order) => self.0[order as usize],
            None if self.0[0] == self.0[1] => self.0[0],
            None => f64::NAN,
        };
        Some(days).filter(|days| !days.is_nan())
    }
}

/// The first and the last numbers seen in dates such as `25-03-14`, as sets of bits.
#[derive(Default)]
pub(super) struct ShortDates([u128; 2]);

impl ShortDates {
    fn add(&mut self, parts: [Part; 3]) {
        if let [Part::Number(first, 2), _, Part::Number(last, 2)] = parts {
            self.0 = [self.0[0] | 1 << first, self.0[1] | 1 << last];
        }
    }

    /// Many years and few days are more likely to be the other way round.
    pub fn may_begin_with_year(&self) -> bool {
        let [firsts, lasts] = self.0.map(u128::count_ones);
        lasts > 2 * firsts
    }
}

#[derive(Clone, Copy)]
enum Part {
    /// With its number of digits.
    Number(u32, usize),
    Month(u32),
}

/// The numbers and month names of a date. An item is `None` where there is anything else.
fn parts_of(text: &str) -> impl Iterator<Item = Option<Part>> {
    // 20240305 has no separators.
    let is_packed = text.len() == 8
        && text.starts_with(['1', '2'])
        && text.bytes().all(|byte| byte.is_ascii_digit());
    let packed = is_packed.then(|| [&text[..4], &text[4..6], &text[6..]].map(str::as_bytes));
    let class = |byte: &u8| (byte.is_ascii_digit(), byte.is_ascii_alphabetic());
    let runs =
        text.as_bytes().chunk_by(move |a, b| class(a) == class(b)).filter(move |_| !is_packed);
    let begins = |word: &[u8], names: &[&str]| {
        names.iter().position(|name| {
            word.len() >= 3
                && name
                    .as_bytes()
                    .get(..word.len())
                    .is_some_and(|start| start.eq_ignore_ascii_case(word))
        })
    };
    let is_filler = move |run: &[u8]| {
        run.iter().all(|byte| b" -/.,'".contains(byte))
            || ["st", "nd", "rd", "th", "of"]
                .iter()
                .any(|word| run.eq_ignore_ascii_case(word.as_bytes()))
            || begins(run, &WEEKDAYS).is_some()
    };
    packed
        .into_iter()
        .flatten()
        .chain(runs)
        .filter(move |run| run[0].is_ascii_digit() || !is_filler(run))
        .map(move |run| {
            if run[0].is_ascii_digit() && run.len() <= 4 {
                return Some(Part::Number(
                    run.iter().fold(0, |number, digit| 10 * number + u32::from(digit - b'0')),
                    run.len(),
                ));
            }
            begins(run, &MONTHS).map(|month| Part::Month(month as u32 + 1))
        })
}

/// The text of the date, and its time of day as a share of a day.
fn split_clock(text: &str) -> Option<(&str, f64)> {
    let Some(colon) = text.find(':') else { return Some((text, 0.0)) };
    let (day, clock) =
        text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let (digits, rest) = clock.split_at(
        clock.find(|c: char| !c.is_ascii_digit() && !":.".contains(c)).unwrap_or(clock.len()),
    );
    let mut numbers = digits.split(':').map(|number| number.parse::<f64>().ok());
    let (hours, minutes, seconds) =
        (numbers.next()??, numbers.next()??, numbers.next().unwrap_or(Some(0.0))?);
    let hours = match rest.trim().to_ascii_lowercase().replace('.', "").as_str() {
        "am" if hours <= 12.0 => hours % 12.0,
        "pm" if hours <= 12.0 => hours % 12.0 + 12.0,
        "" | "z" | "utc" | "gmt" => hours,
        offset if offset.starts_with(['+', '-']) => hours,
        _ => return None,
    };
    let is_time = hours < 24.0 && minutes < 60.0 && seconds < 61.0 && numbers.next().is_none();
    is_time.then(|| {
        (day.trim_end_matches(['T', ' ']), (hours * 3600.0 + minutes * 60.0 + seconds) / 86_400.0)
    })
}

/// How a file of records tells the time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clock {
    Numbers,
    /// Times are counted in this unit.
    Dates(TimeUnit, Option<DateOrder>),
}

impl Clock {
    /// A time typed as the file has them, or else the fix.
    pub fn read(self, text: &str) -> Result<f64, &'static str> {
        match self {
            Self::Numbers => text
                .parse()
                .ok()
                .filter(|time: &f64| time.is_finite())
                .ok_or("the records' times are numbers, so give a number"),
            Self::Dates(unit, order) => {
                let days = Readings::of(text).and_then(|readings| readings.days(order));
                days.map(|days| Self::in_units(days, unit))
                    .ok_or("the records have dates, so give one such as 2026-03-14")
            }
        }
    }

    pub(super) fn in_units(days: f64, unit: TimeUnit) -> f64 {
        if unit == TimeUnit::Day { days } else { days * 24.0 / unit.hours() }
    }

    /// A number, or an ISO date with its time of day if it has one.
    pub fn show(self, time: f64) -> String {
        self.format(time, "")
    }

    /// For a heading: "Monday 2026-03-16", or "time 12".
    pub fn name(self, time: f64) -> String {
        if self == Self::Numbers {
            format!("time {}", self.show(time))
        } else {
            self.format(time, "%A ")
        }
    }

    fn format(self, time: f64, before: &str) -> String {
        let Self::Dates(unit, _) = self else { return crate::text::show(time) };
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_form_gives_the_same_day() {
        let clock = Clock::Dates(TimeUnit::Day, None);
        for text in [
            "2024-03-15",
            "2024/3/15",
            "20240315",
            "15/03/2024",
            "3/15/24",
            "15.3.24",
            "15-Mar-24",
            "15MAR2024",
            "March 15th, 2024",
            "Fri 15 March 2024",
            "2024-03-15T00:00:00Z",
            "3/15/2024 12:00 AM",
        ] {
            assert_eq!(
                clock.read(text).map(|time| clock.name(time)),
                Ok("Friday 2024-03-15".into()),
                "{text}"
            );
        }
        for text in ["2024-03-15 14:30", "2024-03-15T14:30:00.0+01:00", "15 Mar 2024 2:30pm"] {
            assert_eq!(
                clock.read(text).map(|time| clock.show(time)),
                Ok("2024-03-15 14:30".into()),
                "{text}"
            );
        }
        for text in [
            "03/04/2024",
            "2023-02-29",
            "31/31/2024",
            "15/03",
            "15/03/2024/1",
            "15 Foo 2024",
            "2024-03-15 25:00",
            "12:30",
            "é:1",
        ] {
            assert!(clock.read(text).is_err(), "{text}");
        }
    }
}
