//! Dates as laboratories write them, with or without a time of day.

use super::clock::{ORIGIN, SECONDS_A_DAY};
use super::time_of_day::{TimeOfDay, UtcOffset};
use crate::input::number;
use jiff::civil::Date;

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

/// One cell's date, in each way that it could be meant.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timestamp {
    day_first: Option<Date>,
    month_first: Option<Date>,
    /// What `25-12-22` is if it begins with its year.
    pub short_year_first: Option<Date>,
    pub style: Style,
    pub time: TimeOfDay,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Style {
    /// `2026-03-14`, which is also how a workbook's own dates arrive.
    YearFirst,
    /// `14/03/2026` or `3/14/26`.
    YearLast,
    /// `14 Mar 2026`.
    NamedMonth,
}

impl Timestamp {
    /// A date that can be meant in only one way.
    pub fn certain(date: Date, style: Style, time: TimeOfDay) -> Self {
        Self { day_first: Some(date), month_first: Some(date), short_year_first: None, style, time }
    }

    /// `None` unless the text is a date in some order of day and month.
    pub fn parse(text: &str) -> Option<Self> {
        let text = whole_digits(text);
        Self::parse_hl7(text).or_else(|| {
            let (day, time) = split_time(text)?;
            Self::parse_day(day, time)
        })
    }

    /// `20260314`, `20260314093000` or `20260314T0930+0100`.
    fn parse_hl7(text: &str) -> Option<Self> {
        let (day, rest) = text.split_at_checked(8).filter(|(day, _)| number::is_digits(day))?;
        let year = day[..4].parse().ok().filter(is_recent)?;
        let date = Date::new(year, day[4..6].parse().ok()?, day[6..].parse().ok()?).ok()?;
        let time = match rest.trim_start_matches(['T', ' ', '_']) {
            "" => TimeOfDay::default(),
            time => TimeOfDay::parse_packed(time).or_else(|| TimeOfDay::parse(time))?,
        };
        Some(Self::certain(date, Style::YearFirst, time))
    }

    fn parse_day(text: &str, time: TimeOfDay) -> Option<Self> {
        let parts = packed_year_last(text).or_else(|| three_parts(text))?;
        let short_year_first = match parts {
            [year @ Part::Number(_, 2), month, Part::Number(day, 2)] => {
                date_of(year, month.number(), day)
            }
            _ => None,
        };
        let (day_first, month_first, style) = match parts {
            [year @ Part::Number(_, 4), month, Part::Number(day, _)] => {
                let date = date_of(year, month.number(), day);
                (date, date, Style::YearFirst)
            }
            [Part::Number(day, _), Part::Month(month), year]
            | [Part::Month(month), Part::Number(day, _), year] => {
                let date = date_of(year, month, day);
                (date, date, Style::NamedMonth)
            }
            [Part::Number(first, _), Part::Number(second, _), year] => {
                (date_of(year, second, first), date_of(year, first, second), Style::YearLast)
            }
            _ => return None,
        };
        day_first.or(month_first)?;
        Some(Self { day_first, month_first, short_year_first, style, time })
    }

    /// The order that this date can only be in.
    pub fn proves(&self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// `None` if the date is not in this order, or if none is given and one is needed.
    pub fn date(&self, order: Option<DateOrder>) -> Option<Date> {
        match order.or(self.proves()) {
            Some(DateOrder::DayFirst) => self.day_first,
            Some(DateOrder::MonthFirst) => self.month_first,
            None => self.day_first.filter(|_| self.day_first == self.month_first),
        }
    }

    /// The days from [`ORIGIN`], where they begin at midnight in the offset `home`.
    pub fn days(&self, order: Option<DateOrder>, home: Option<UtcOffset>) -> Option<f64> {
        let offsets = self.time.offset.zip(home);
        let minutes_ahead = offsets.map_or(0, |(own, home)| own.minutes - home.minutes);
        let seconds = self.time.seconds - 60.0 * f64::from(minutes_ahead);
        // Whole days are kept apart, so that one moment is one number in every offset.
        let whole_days = day_number(self.date(order)?) + seconds.div_euclid(SECONDS_A_DAY);
        Some(whole_days + seconds.rem_euclid(SECONDS_A_DAY) / SECONDS_A_DAY)
    }
}

/// `20260314.0`, as pandas writes a column with a gap, without its fraction.
pub(super) fn whole_digits(text: &str) -> &str {
    text.strip_suffix(".0").filter(|digits| number::is_digits(digits)).unwrap_or(text)
}

/// The days from [`ORIGIN`].
pub(super) fn day_number(date: Date) -> f64 {
    date.duration_since(ORIGIN).as_hours() as f64 / 24.0
}

pub(super) fn is_recent(year: &i16) -> bool {
    (1900..2200).contains(year)
}

pub(super) fn is_weekday(text: &str) -> bool {
    abbreviated(text.as_bytes(), &WEEKDAYS).is_some()
}

#[derive(Clone, Copy)]
enum Part {
    /// With its number of digits.
    Number(u32, usize),
    Month(u32),
}

impl Part {
    fn number(self) -> u32 {
        let (Self::Number(number, _) | Self::Month(number)) = self;
        number
    }
}

fn date_of(year: Part, month: u32, day: u32) -> Option<Date> {
    let year = match year {
        Part::Number(year @ ..69, 2) => 2000 + year,
        Part::Number(year, 2) => 1900 + year,
        Part::Number(year, 4) => year,
        _ => return None,
    };
    Date::new(year as i16, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// `14032026`, or `1042026` where a spreadsheet dropped the zero.
fn packed_year_last(text: &str) -> Option<[Part; 3]> {
    let is_packed = [7, 8].contains(&text.len()) && number::is_digits(text);
    let digits: u32 = text.parse().ok().filter(|_| is_packed)?;
    let year = digits % 10_000;
    is_recent(&(year as i16)).then_some([
        Part::Number(digits / 1_000_000, 2),
        Part::Number(digits / 10_000 % 100, 2),
        Part::Number(year, 4),
    ])
}

/// The numbers and the month's name in a date, if there are three and nothing else of note.
fn three_parts(text: &str) -> Option<[Part; 3]> {
    let class = |byte: &u8| (byte.is_ascii_digit(), byte.is_ascii_alphabetic());
    let runs = text.as_bytes().chunk_by(|a, b| class(a) == class(b));
    let mut parts = runs.filter(|run| !is_filler(run)).map(part);
    let three = [parts.next()??, parts.next()??, parts.next()??];
    parts.next().is_none().then_some(three)
}

fn is_filler(run: &[u8]) -> bool {
    const WORDS: [&[u8]; 5] = [b"st", b"nd", b"rd", b"th", b"of"];
    run.iter().all(|byte| b" -/.,'".contains(byte))
        || WORDS.iter().any(|word| run.eq_ignore_ascii_case(word))
        || abbreviated(run, &WEEKDAYS).is_some()
}

fn part(run: &[u8]) -> Option<Part> {
    if run[0].is_ascii_digit() && run.len() <= 4 {
        let number = run.iter().fold(0, |number, digit| 10 * number + u32::from(digit - b'0'));
        return Some(Part::Number(number, run.len()));
    }
    abbreviated(run, &MONTHS).map(|month| Part::Month(month as u32 + 1))
}

/// The name that begins with these three or more letters.
fn abbreviated(word: &[u8], names: &[&str]) -> Option<usize> {
    let begins = |name: &&str| {
        name.as_bytes().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    if word.len() < 3 { None } else { names.iter().position(begins) }
}

/// The text of the date, and its time of day.
fn split_time(text: &str) -> Option<(&str, TimeOfDay)> {
    let Some((before, after)) = text.split_once(':') else {
        return Some((text, TimeOfDay::default()));
    };
    // SAS puts a colon after the year, as in `04JAN2026:07:40:00`.
    if !before.contains(' ') && three_parts(before).is_some() {
        return Some((before, TimeOfDay::parse(after)?));
    }
    let day = before.trim_end_matches(|c: char| c.is_ascii_digit());
    let time = TimeOfDay::parse(&text[day.len()..])?;
    Some((day.trim_end_matches(['T', ' ']), time))
}
