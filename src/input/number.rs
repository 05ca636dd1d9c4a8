//! Numbers as spreadsheets write them, in any country.

/// The sign between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }

    /// The decimal sign, and the sign between thousands that goes with it.
    pub(super) fn signs(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// A cell's value with a decimal point and with a decimal comma, where it has one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    /// `12`
    Same(f64),
    /// `0,5` or `1,234.5`
    Only(Decimal, f64),
    /// `1,234`
    Either { point: f64, comma: f64 },
}

/// `None` unless the text is a finite number.
pub(super) fn read(text: &str) -> Option<Reading> {
    // Nearly every cell is of this kind, and needs no copy.
    if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        match text.find('.') {
            None => return finite(text).map(Reading::Same),
            Some(at)
                if (text.len() - at != 4 || text.starts_with('0'))
                    && text.rfind('.') == Some(at) =>
            {
                return finite(text).map(|value| Reading::Only(Decimal::Point, value));
            }
            Some(_) => {}
        }
    }
    let text: String = text.chars().map(plain).collect();
    match (read_as(&text, Decimal::Point), read_as(&text, Decimal::Comma)) {
        (Some(point), Some(comma)) if point == comma => Some(Reading::Same(point)),
        (Some(point), Some(comma)) => Some(Reading::Either { point, comma }),
        (Some(value), None) => Some(Reading::Only(Decimal::Point, value)),
        (None, Some(value)) => Some(Reading::Only(Decimal::Comma, value)),
        (None, None) => None,
    }
}

/// A number with either decimal sign, where thousands are never set apart.
pub(super) fn read_ungrouped(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok()
}

pub(super) fn is_number(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_alphabetic()) && read(text).is_some()
}

pub(super) fn is_zero(text: &str) -> bool {
    text.starts_with('0') && matches!(read(text), Some(Reading::Same(0.0) | Reading::Only(_, 0.0)))
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether two names are one word with a number after each, as `node1` and `node7` are.
pub(super) fn share_a_stem(name: &str, other: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    !stem.is_empty() && stem != name && other.strip_prefix(stem).is_some_and(is_digits)
}

/// How programs write "no value".
pub(super) const MISSING: [&str; 11] =
    ["na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n", "-", "?", "."];

pub(super) fn is_missing(text: &str) -> bool {
    MISSING.iter().any(|missing| text.eq_ignore_ascii_case(missing))
}

/// Stands in a workbook's row for a formula that has no result yet.
pub(super) const UNCALCULATED: &str = "(uncalculated)";

/// Whether the text starts with what a spreadsheet shows for a failed formula.
pub(super) fn is_failed_formula(text: &str) -> bool {
    const FAILURES: [&str; 8] =
        ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"];
    text.starts_with('#') && FAILURES.iter().any(|failure| text.starts_with(failure))
}

/// Why a cell that [`read`] refuses is no number, and the fix. It follows the cell's text.
pub(super) fn flaw(text: &str) -> String {
    let percent = text.strip_suffix('%').map(str::trim_end).filter(|text| is_number(text));
    let is_infinite = text.parse().is_ok_and(f64::is_infinite);
    match percent.map(|percent| (percent, read(percent))) {
        Some((percent, Some(Reading::Same(value) | Reading::Only(_, value)))) => {
            let share: f64 = format!("{value}e-2").parse().unwrap_or(value / 100.0);
            format!("could mean {share} or {percent}; write the number without the % sign")
        }
        Some(_) => "is a percentage; write the number without the % sign".into(),
        None if text == UNCALCULATED => "is a formula that was never calculated; open the \
                                         workbook in a spreadsheet program, recalculate it and \
                                         save it"
            .into(),
        None if is_missing(text) => "is a missing value; give a number, or delete the row".into(),
        None if is_infinite => "is not finite; give an ordinary number".into(),
        None => "is not a number; write it like 0.25 or 1e-3, with no unit".into(),
    }
}

/// The ASCII character that a typeset one stands for in a number.
pub(super) fn plain(c: char) -> char {
    match c {
        '−' | '–' => '-',
        '\u{a0}' | '\u{2009}' | '\u{202f}' | '\'' | '’' => ' ',
        '！'..='～' => char::from((c as u32 - 0xfee0) as u8),
        _ => c,
    }
}

fn read_as(text: &str, decimal: Decimal) -> Option<f64> {
    let (point, thousands) = decimal.signs();
    let (sign, text) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    let (digits, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let (whole, fraction) = digits.split_once(point).unwrap_or((digits, ""));

    let mut groups = whole.split([thousands, ' ']);
    let first = groups.next().unwrap_or_default();
    let is_grouped = first.len() < whole.len();
    let groups_well = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && exponent.is_empty()
        && groups.all(|group| group.len() == 3);
    let whole = whole.replace([thousands, ' '], "");
    let all_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    if !all_digits || (is_grouped && !groups_well) {
        return None;
    }
    finite(&format!("{sign}{whole}.{fraction}{exponent}"))
}

fn finite(text: &str) -> Option<f64> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite())?;
    if value != 0.0 {
        return Some(value);
    }
    // 1e-999 must not pass for 0, nor −0 for a negative number.
    let mut digits = text.bytes().take_while(|byte| !matches!(byte, b'e' | b'E'));
    let is_zero = !digits.any(|digit| matches!(digit, b'1'..=b'9'));
    Some(if is_zero { 0.0 } else { f64::MIN_POSITIVE.copysign(value) })
}
