//! Times of day, and their offsets from UTC.

use super::clock::SECONDS_A_DAY;
use crate::input::number;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct UtcOffset {
    pub(super) minutes: i16,
}

impl UtcOffset {
    pub(super) const ZERO: Self = Self { minutes: 0 };

    /// `Z`, `UTC`, `+10`, `-0700`, `+05:30` or `GMT+1`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase().replace('−', "-");
        if ["z", "utc", "gmt"].contains(&&*text) {
            return Some(Self::ZERO);
        }
        let signed = text.trim_start_matches("utc").trim_start_matches("gmt");
        let digits = signed.strip_prefix(['+', '-'])?;
        let (hours, minutes) = match digits.split_once(':') {
            Some(parts) => parts,
            None if digits.len() == 4 => digits.split_at_checked(2)?,
            None => (digits, "0"),
        };
        let hours = two_digits(hours).filter(|&hours| hours < 24)?;
        let minutes = two_digits(minutes).filter(|&minutes| minutes < 60)?;
        let sign = if signed.starts_with('-') { -1 } else { 1 };
        Some(Self { minutes: sign * (60 * hours + minutes) })
    }
}

impl fmt::Display for UtcOffset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.minutes < 0 { '-' } else { '+' };
        let minutes = self.minutes.abs();
        write!(f, "{sign}{:02}:{:02}", minutes / 60, minutes % 60)
    }
}

fn two_digits(text: &str) -> Option<i16> {
    text.parse().ok().filter(|_| text.len() <= 2 && number::is_digits(text))
}

/// Midnight by default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct TimeOfDay {
    pub seconds: f64,
    pub offset: Option<UtcOffset>,
}

impl TimeOfDay {
    /// `9:30`, `09:30:15.5`, `2:30 pm` or `09:30+01:00`.
    pub fn parse(text: &str) -> Option<Self> {
        let (digits, suffix) = split_digits(text, ":.,");
        let digits = digits.replace(',', ".");
        let mut numbers = digits.split(':').map(|number| number.parse::<f64>().ok());
        let hours = numbers.next()??;
        let minutes = numbers.next()??;
        let seconds = numbers.next().unwrap_or(Some(0.0))?;
        numbers.next().is_none().then_some(())?;
        Self::new(hours, minutes, seconds, suffix)
    }

    /// HL7's `09`, `0930`, `093015` or `093015.5+0100`.
    pub fn parse_packed(text: &str) -> Option<Self> {
        let (digits, suffix) = split_digits(text, ".");
        let whole = digits.split('.').next()?.len();
        (whole == 6 || whole == digits.len() && [2, 4].contains(&whole)).then_some(())?;
        let hours = digits[..2].parse().ok()?;
        let minutes = if whole > 2 { digits[2..4].parse().ok()? } else { 0.0 };
        let seconds = if whole > 4 { digits[4..].parse().ok()? } else { 0.0 };
        Self::new(hours, minutes, seconds, suffix)
    }

    /// A cell in a column of times of day, where `930` and a spreadsheet's `0.396` can be no other.
    pub fn parse_cell(cell: &str) -> Option<Self> {
        if cell.is_empty() || number::is_missing(cell) {
            return Some(Self::default());
        }
        if number::is_digits(cell) && [3, 5].contains(&cell.len()) {
            return Self::parse_packed(&format!("0{cell}"));
        }
        if let Some(share @ 0.0..1.0) = number::read_ungrouped(cell) {
            return Some(Self { seconds: (share * SECONDS_A_DAY).round(), offset: None });
        }
        Self::parse_alone(cell).or_else(|| Self::parse_packed(cell).filter(|_| cell.len() >= 4))
    }

    /// A time with no date, or with the one that programs give to a spreadsheet's times of day.
    pub fn parse_alone(cell: &str) -> Option<Self> {
        const DAY_ZERO: [&str; 3] = ["1899-12-30", "1899-12-31", "1900-01-01"];
        let dateless = DAY_ZERO.iter().find_map(|date| cell.strip_prefix(date));
        Self::parse(dateless.map_or(cell, |rest| rest.trim_start_matches(['T', ' '])))
    }

    /// `suffix` may hold "am" or "pm", and then an offset.
    fn new(hours: f64, minutes: f64, seconds: f64, suffix: &str) -> Option<Self> {
        let suffix = suffix.trim().to_ascii_lowercase().replace('.', "");
        let (hours, zone) = match suffix.split_at_checked(2) {
            Some(("am", zone)) if hours <= 12.0 => (hours % 12.0, zone),
            Some(("pm", zone)) if hours <= 12.0 => (hours % 12.0 + 12.0, zone),
            _ => (hours, &*suffix),
        };
        // The zone's name may follow its offset, as in `+01:00[Europe/Paris]`.
        let offset = match zone.trim().split([' ', '[', '(']).next()? {
            "" => None,
            offset => Some(UtcOffset::parse(offset)?),
        };
        let is_time = hours < 24.0 && minutes < 60.0 && seconds < 61.0;
        is_time.then_some(Self { seconds: hours * 3600.0 + minutes * 60.0 + seconds, offset })
    }
}

/// The digits and `signs` that the text begins with, and the rest.
fn split_digits<'a>(text: &'a str, signs: &str) -> (&'a str, &'a str) {
    let end = text.find(|c: char| !c.is_ascii_digit() && !signs.contains(c));
    text.split_at(end.unwrap_or(text.len()))
}
