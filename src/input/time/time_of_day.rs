//! Times of day, and their offsets from UTC.

use super::clock::{SECONDS_A_DAY, SECONDS_A_MINUTE, SECONDS_AN_HOUR};
use crate::input::number;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct UtcOffset {
    /// Ahead of UTC.
    pub(in crate::input) minutes: i16,
}

impl UtcOffset {
    /// `Z`, `UTC`, `+10`, `-0700`, `+05:30` or `GMT+1`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase().replace('−', "-");
        if matches!(text.as_str(), "z" | "utc" | "gmt") {
            return Some(Self { minutes: 0 });
        }

        let signed = text.trim_start_matches("utc").trim_start_matches("gmt");
        let sign = if signed.starts_with('-') { -1 } else { 1 };
        let unsigned = signed.strip_prefix(['+', '-'])?;

        let (hours, minutes) = match unsigned.split_once(':') {
            Some(parts) => parts,
            None if unsigned.len() == "hhmm".len() => unsigned.split_at_checked(2)?,
            None => (unsigned, "0"),
        };
        let hours = parse_up_to_two_digits(hours).filter(|&hours| hours < 24)?;
        let minutes = parse_up_to_two_digits(minutes).filter(|&minutes| minutes < 60)?;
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

fn parse_up_to_two_digits(text: &str) -> Option<i16> {
    if text.len() <= 2 && number::is_digits(text) { text.parse().ok() } else { None }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::input) struct TimeOfDay {
    /// Since midnight.
    pub seconds: f64,
    pub offset: Option<UtcOffset>,
}

impl TimeOfDay {
    /// Also stands for a time of day that is not given.
    pub const MIDNIGHT: Self = Self { seconds: 0.0, offset: None };

    /// `9:30`, `09:30:15.5`, `2:30 pm` or `09:30+01:00`.
    pub fn parse(text: &str) -> Option<Self> {
        let (digits, suffix) = split_after_digits(text, ":.,");
        let digits = digits.replace(',', ".");

        let mut fields = digits.split(':');
        let hours = fields.next()?.parse().ok()?;
        let minutes = fields.next()?.parse().ok()?;
        let seconds = fields.next().unwrap_or("0").parse().ok()?;
        if fields.next().is_some() {
            return None;
        }
        Self::new(hours, minutes, seconds, suffix)
    }

    /// HL7's `09`, `0930`, `093015` or `093015.5+0100`.
    pub fn parse_packed(text: &str) -> Option<Self> {
        let (digits, suffix) = split_after_digits(text, ".");
        let whole_length = digits.find('.').unwrap_or(digits.len());

        // Only the seconds may have a fraction.
        let has_fraction = whole_length < digits.len();
        let is_valid = whole_length == 6 || (matches!(whole_length, 2 | 4) && !has_fraction);
        if !is_valid {
            return None;
        }

        let hours = digits[..2].parse().ok()?;
        let minutes = if whole_length > 2 { digits[2..4].parse().ok()? } else { 0.0 };
        let seconds = if whole_length > 4 { digits[4..].parse().ok()? } else { 0.0 };
        Self::new(hours, minutes, seconds, suffix)
    }

    /// Reads a cell in a column that is known to hold times of day. There, `930` and a
    /// spreadsheet's `0.396` are times too.
    pub fn parse_cell(cell: &str) -> Option<Self> {
        if !number::has_value(cell) {
            return Some(Self::MIDNIGHT);
        }

        let has_lost_leading_zero = number::is_digits(cell) && matches!(cell.len(), 3 | 5);
        if has_lost_leading_zero {
            return Self::parse_packed(&format!("0{cell}"));
        }

        if let Some(share_of_day @ 0.0..1.0) = number::read_ungrouped(cell) {
            return Some(Self { seconds: (share_of_day * SECONDS_A_DAY).round(), offset: None });
        }

        if let Some(time) = Self::parse_without_date(cell) {
            return Some(time);
        }
        if cell.len() >= "hhmm".len() { Self::parse_packed(cell) } else { None }
    }

    /// Reads `5` or `45` as what is left of `0005` or `0045`.
    pub fn parse_minutes(cell: &str) -> Option<Self> {
        parse_up_to_two_digits(cell).and_then(|_| Self::parse_packed(&format!("{cell:0>4}")))
    }

    /// Whether a cell is one such as `930` or `1723`. Beside it, `14` is minutes and not hours.
    pub fn is_hhmm(cell: &str) -> bool {
        number::is_digits(cell) && matches!(cell.len(), 3 | 4)
    }

    /// Whether the cells of a column are all times of day, if its name says that they should be.
    pub fn fits_all(cells: &[&str]) -> bool {
        let has_hhmm = cells.iter().any(|cell| Self::is_hhmm(cell));
        // Beside seconds, as in `172300`, `234` would not be 02:34.
        let has_seconds = cells.iter().any(|cell| number::is_digits(cell) && cell.len() > 4);
        let fits = |cell: &&str| {
            Self::parse_cell(cell).is_some() || (has_hhmm && Self::parse_minutes(cell).is_some())
        };
        cells.iter().all(fits) && !(has_hhmm && has_seconds)
    }

    /// Reads a time with no date, or with the dummy date that programs give to a spreadsheet's
    /// times of day.
    pub fn parse_without_date(cell: &str) -> Option<Self> {
        const DUMMY_DATES: [&str; 3] = ["1899-12-30", "1899-12-31", "1900-01-01"];

        match DUMMY_DATES.iter().find_map(|date| cell.strip_prefix(date)) {
            Some(after_date) => Self::parse(after_date.trim_start_matches(['T', ' '])),
            None => Self::parse(cell),
        }
    }

    /// `suffix` may hold "am" or "pm", and then an offset.
    fn new(hours: f64, minutes: f64, seconds: f64, suffix: &str) -> Option<Self> {
        let suffix = suffix.trim().to_ascii_lowercase().replace('.', "");
        let (hours, zone) = match suffix.split_at_checked(2) {
            Some(("am", zone)) if hours <= 12.0 => (hours % 12.0, zone),
            Some(("pm", zone)) if hours <= 12.0 => (hours % 12.0 + 12.0, zone),
            _ => (hours, suffix.as_str()),
        };

        // The zone's name may follow its offset, as in `+01:00[Europe/Paris]`.
        let offset = match zone.trim().split([' ', '[', '(']).next()? {
            "" => None,
            offset => Some(UtcOffset::parse(offset)?),
        };

        // A minute with a leap second has 61.
        let is_valid = hours < 24.0 && minutes < 60.0 && seconds < 61.0;
        let since_midnight = hours * SECONDS_AN_HOUR + minutes * SECONDS_A_MINUTE + seconds;
        is_valid.then_some(Self { seconds: since_midnight, offset })
    }
}

/// The digits and `separators` that the text begins with, and the rest.
fn split_after_digits<'a>(text: &'a str, separators: &str) -> (&'a str, &'a str) {
    let end = text.find(|c: char| !c.is_ascii_digit() && !separators.contains(c));
    text.split_at(end.unwrap_or(text.len()))
}
