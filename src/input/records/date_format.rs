//! `records.date_format`: how to read dates that could be taken for something else.

use super::clock::SECONDS_A_DAY;
use super::dates::{Style, Timestamp, is_recent, whole_digits};
use super::time_of_day::{TimeOfDay, UtcOffset};
use crate::input::number;
use jiff::civil::{Date, DateTime, date};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::Offset;
use jiff::{SignedDuration, Span};

/// A moment whose parts all differ, on which a pattern is tried out.
const EXAMPLE: DateTime = date(2026, 11, 23).at(14, 35, 46, 0);
/// The day before a spreadsheet's day 1, for every date from March 1900 on.
const SERIAL_ORIGIN: Date = date(1899, 12, 30);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum DateFormat {
    /// The times are no dates.
    Numbers,
    /// A spreadsheet's serial numbers.
    Excel,
    Pattern(Pattern),
}

/// A strftime pattern that gives a whole date.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern {
    text: String,
    /// How many digits it gives, if it gives nothing else.
    digits: Option<usize>,
}

impl DateFormat {
    /// `None` for a pattern that is unsound, or that lacks the day, the month or the year.
    pub fn new(text: &str) -> Option<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "number" | "numbers" => Some(Self::Numbers),
            "excel" => Some(Self::Excel),
            _ => Pattern::new(text.trim()).map(Self::Pattern),
        }
    }

    /// Whatever the format, a cell may be a workbook's own date, or one such as 2026-03-14.
    pub(super) fn parse(&self, text: &str) -> Option<Timestamp> {
        let formatted = match self {
            Self::Numbers => return None,
            Self::Excel => parse_serial(text),
            Self::Pattern(pattern) => pattern.parse(whole_digits(text)),
        };
        formatted.or_else(|| parse_iso(text))
    }
}

/// A date that begins with a year and a hyphen.
pub(super) fn parse_iso(text: &str) -> Option<Timestamp> {
    Timestamp::parse(text).filter(|_| text.find('-') == Some(4) && number::is_digits(&text[..4]))
}

fn parse_serial(text: &str) -> Option<Timestamp> {
    let serial = number::read_ungrouped(text)?;
    (61.0..1e6).contains(&serial).then_some(())?;
    let seconds = (serial * SECONDS_A_DAY).round();
    let days = Span::new().days(seconds.div_euclid(SECONDS_A_DAY) as i64);
    let date = SERIAL_ORIGIN.checked_add(days).ok().filter(|date| is_recent(&date.year()))?;
    let time = TimeOfDay { seconds: seconds.rem_euclid(SECONDS_A_DAY), offset: None };
    Some(Timestamp::certain(date, Style::YearFirst, time))
}

impl Pattern {
    fn new(text: &str) -> Option<Self> {
        let mut example = BrokenDownTime::from(EXAMPLE);
        example.set_offset(Some(Offset::UTC));
        example.set_timestamp(Offset::UTC.to_timestamp(EXAMPLE).ok());
        let written = example.to_string(text).ok()?;
        let is_fixed = number::is_digits(&written) && text != "%s";
        let pattern = Self { text: text.into(), digits: is_fixed.then_some(written.len()) };
        let read_back = pattern.parse(&written)?.date(None);
        (read_back == Some(EXAMPLE.date())).then_some(pattern)
    }

    /// A cell may lack the pattern's time of day, or have one that the pattern lacks.
    fn parse(&self, cell: &str) -> Option<Timestamp> {
        let has_lost_zero = self.digits == Some(cell.len() + 1) && number::is_digits(cell);
        let cell = if has_lost_zero { &format!("0{cell}") } else { cell };
        // Without this, `1126` would pass for `%d%m%y`.
        let is_whole = self.digits.is_none_or(|digits| cell.len() >= digits);
        let whole = is_whole.then(|| parse_with(&self.text, cell)).flatten();
        whole.or_else(|| {
            let hours = ["%H", "%I", "%T", "%R", "%-H", "%-I"];
            let end = hours.iter().filter_map(|hour| self.text.find(hour)).min()?;
            parse_with(self.text[..end].trim_end_matches([' ', 'T', ':', '_', '-', ',']), cell)
        })
    }
}

fn parse_with(pattern: &str, cell: &str) -> Option<Timestamp> {
    let (parsed, length) = BrokenDownTime::parse_prefix(pattern, cell).ok()?;
    let (moment, offset) = match parsed.timestamp() {
        Some(instant) => (Offset::UTC.to_datetime(instant), Some(Offset::UTC)),
        None => (parsed.to_datetime().ok()?, parsed.offset()),
    };
    let rest = cell.get(length..)?;
    let time = if rest.is_empty() {
        let since_midnight: SignedDuration = moment.duration_since(moment.start_of_day());
        let offset = offset.map(|offset| UtcOffset { minutes: (offset.seconds() / 60) as i16 });
        TimeOfDay { seconds: since_midnight.as_secs_f64(), offset }
    } else if parsed.hour().is_none() {
        TimeOfDay::parse(rest.strip_prefix([' ', 'T', ':'])?.trim_start())?
    } else {
        return None;
    };
    let has_name = ["%b", "%B", "%h"].iter().any(|month| pattern.contains(month));
    let style = if has_name { Style::NamedMonth } else { Style::YearLast };
    is_recent(&moment.year()).then(|| Timestamp::certain(moment.date(), style, time))
}
